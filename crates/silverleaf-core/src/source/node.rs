//! A YAML value with its span. Scalars stay as written until a declared type reads them.

use std::ops::RangeInclusive;
use std::str::FromStr;
use std::sync::Arc;

use super::keys;
use crate::diagnostic::{Diagnostic, Diagnostics, Result, quoted_list};
use crate::location::Span;
use crate::paths;

/// How much of a wrong value a message quotes.
const MAX_QUOTED_CHARACTERS: usize = 60;

/// A value from a YAML or JSON file, or from front matter.
#[derive(Clone, Debug)]
pub struct Node {
    /// The value itself.
    pub shape: Shape,
    /// Where the value starts.
    pub span: Span,
}

/// The kind of a [`Node`], with its contents.
#[derive(Clone, Debug)]
pub enum Shape {
    /// `null`, `~`, or no value at all.
    Null,
    /// Text, which may spell a number, a Boolean or a date.
    Scalar {
        /// The text, without its quotes and escapes.
        text: Arc<str>,
        /// Whether it was written between quotes or as a block, and so is meant as text.
        quoted: bool,
    },
    /// A list. It is shared, since each locale has a copy of a page with its blocks.
    List(Arc<Vec<Node>>),
    /// A map, in the order in which it is written.
    Map(Vec<Entry>),
}

/// A key of a map, with its value.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The key as written.
    pub name: &'static str,
    /// The key in the form of [`keys::canonical`].
    pub key: &'static str,
    /// Where the key is.
    pub span: Span,
    /// The value under the key.
    pub value: Node,
    /// Whether a comment follows the value that looks like a part of it, as in `Room #4`.
    pub is_cut: bool,
}

impl Entry {
    /// An entry whose key is written as `name`, at `span`.
    pub fn new(name: &str, span: Span, value: Node) -> Self {
        let (name, key) = keys::intern(name);
        Self { key, name, span, value, is_cut: false }
    }

    /// Whether this key is one of `names`, which are in snake case.
    pub fn is_one_of(&self, names: &[&str]) -> bool {
        names.iter().any(|name| name.bytes().filter(|&byte| byte != b'_').eq(self.key.bytes()))
    }

    /// Whether two entries set one field of a page, as `content` and `markdown` do too.
    pub fn sets_same_field(&self, other: &Self) -> bool {
        self.key == other.key || (self.is_content() && other.is_content())
    }

    fn is_content(&self) -> bool {
        matches!(self.key, "content" | "markdown")
    }

    /// The error for a key that is not one of `known`.
    pub fn unknown_key_error(&self, known: &[&str]) -> Diagnostic {
        let error = Diagnostic::error(format!("unknown key `{}`", self.name)).at(&self.span);
        let listing = format!("the keys here are {}", quoted_list(known));
        error.suggest(&keys::snake_case(self.name), known, listing)
    }

    fn cut_warning(&self) -> Diagnostic {
        Diagnostic::warning("YAML takes ` #` for the start of a comment, so this value ends there")
            .at(&self.value.span)
            .hint("put the value in quotes; if it is a comment, put a space after the `#`")
    }

    /// Whether two keys differ at most in letter case and separators, and are not synonyms.
    fn is_same_word(&self, other: &Self) -> bool {
        keys::literal(self.name) == keys::literal(other.name)
    }

    fn duplicate_error(&self, first: &Self) -> Diagnostic {
        let hint = if self.is_same_word(first) {
            "keys match without regard to case or underscores; keep one"
        } else {
            "these are two words for one key; keep one"
        };
        Diagnostic::error(format!("`{}` and `{}` are the same key", first.name, self.name))
            .at(&self.span)
            .related("first given here", &first.span)
            .hint(hint)
    }
}

/// Parses a value, if it would print exactly as it was written: `3`, but not `03` or `1.10`.
pub fn parse_exactly<T: FromStr + ToString>(text: &str) -> Option<T> {
    text.parse().ok().filter(|value: &T| value.to_string() == text)
}

/// Parses any of the usual words for true and false, in any letter case.
pub fn parse_bool(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "y" | "on" | "1" => Some(true),
        "false" | "no" | "n" | "off" | "0" => Some(false),
        _ => None,
    }
}

/// Parses a whole number, which may be written as `3.0` or `3.00`.
fn parse_integer(text: &str) -> Option<i64> {
    let text = text.trim();
    match text.split_once('.') {
        Some((whole, "0" | "00")) => whole.parse().ok(),
        _ => text.parse().ok(),
    }
}

fn parse_decimal(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

// Reading a scalar.
impl Node {
    /// An error that points at this value.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.span)
    }

    fn mismatch(&self, expected: &str, hint: &str) -> Diagnostic {
        let actual = match &self.shape {
            Shape::Null => "nothing".to_owned(),
            Shape::Scalar { text, .. } => {
                let first_line = text.chars().take_while(|&c| c != '\n');
                format!("`{}`", first_line.take(MAX_QUOTED_CHARACTERS).collect::<String>())
            }
            Shape::List(_) => "a list".to_owned(),
            Shape::Map(_) => "a map".to_owned(),
        };
        self.error(format!("expected {expected}, found {actual}")).hint(hint)
    }

    /// Whether the value is null.
    pub fn is_null(&self) -> bool {
        matches!(self.shape, Shape::Null)
    }

    /// Whether the value is null, or text with nothing but white space in it.
    pub fn is_blank(&self) -> bool {
        match self.as_text() {
            Some(text) => text.chars().all(char::is_whitespace),
            None => self.is_null(),
        }
    }

    /// The text of a scalar, or `None` for any other value.
    pub fn as_text(&self) -> Option<&str> {
        match &self.shape {
            Shape::Scalar { text, .. } => Some(text),
            _ => None,
        }
    }

    /// Reads the value as text.
    pub fn text(&self) -> Result<&str> {
        Ok(self.shared_text()?)
    }

    /// Reads the value as text that can be kept without a copy.
    pub fn shared_text(&self) -> Result<&Arc<str>> {
        let Shape::Scalar { text, .. } = &self.shape else {
            let hint = "put the text in quotes if it starts with `[` or `{`, or holds `: `";
            return Err(self.mismatch("text", hint));
        };
        Ok(text)
    }

    /// Reads text that names something, without the spaces around it.
    pub fn name(&self) -> Result<&str> {
        self.text().map(str::trim)
    }

    /// Reads the path of a folder that leads nowhere outside. It is empty, or has a final slash.
    pub fn folder(&self, hint: &str) -> Result<String> {
        match self.name()?.trim_matches('/') {
            "" => Ok(String::new()),
            folder if paths::is_contained(folder) => Ok(format!("{folder}/")),
            _ => Err(self.error("this is not a folder's path").hint(hint)),
        }
    }

    /// Reads the value as a Boolean, in any spelling of [`parse_bool`].
    pub fn boolean(&self) -> Result<bool> {
        let hint = "`true`, `yes` and `1` are true; `false`, `no` and `0` are false";
        self.as_text().and_then(parse_bool).ok_or_else(|| self.mismatch("true or false", hint))
    }

    /// Reads the value as a whole number.
    pub fn integer(&self) -> Result<i64> {
        let hint = "write digits only, such as 1200";
        self.as_text().and_then(parse_integer).ok_or_else(|| self.mismatch("a whole number", hint))
    }

    /// Reads the value as a whole number within `range`.
    pub fn integer_in(&self, range: RangeInclusive<u32>) -> Result<u32> {
        if let Ok(number) = u32::try_from(self.integer()?)
            && range.contains(&number)
        {
            return Ok(number);
        }

        let hint = format!("use a number from {} to {}", range.start(), range.end());
        Err(self.mismatch("a number in range", &hint))
    }

    /// Reads the value as a finite number.
    pub fn decimal(&self) -> Result<f64> {
        let hint = "write it with a point and no separators, such as 1200.50";
        self.as_text().and_then(parse_decimal).ok_or_else(|| self.mismatch("a number", hint))
    }

    /// The value that `choices` pairs with the word that this node spells, in any letter case.
    /// `what` completes "`x` is not …".
    pub fn choice<T: Copy>(&self, what: &str, choices: &[(&str, T)]) -> Result<T> {
        let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
        let (_, value) = choices[self.position_in(what, &words)?];
        Ok(value)
    }

    /// Which of `words` this node spells, in any letter case. An exact match wins.
    /// `what` completes "`x` is not …".
    pub fn position_in<S: AsRef<str>>(&self, what: &str, words: &[S]) -> Result<usize> {
        let given = self.name()?;
        if let Some(position) = words.iter().position(|word| word.as_ref() == given) {
            return Ok(position);
        }

        let lower = given.to_lowercase();
        let position = words.iter().position(|word| word.as_ref().to_lowercase() == lower);
        position.ok_or_else(|| {
            let message =
                format!("`{given}` is not {what}; the choices are {}", quoted_list(words));
            self.error(message).suggest(given, words, "use one of the choices")
        })
    }
}

// Reading a list or a map.
impl Node {
    /// The items of a list. A single value counts as a list of one, and null as an empty list.
    pub fn items(&self) -> &[Node] {
        match &self.shape {
            Shape::Null => &[],
            Shape::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// Like [`Self::items`], but takes the items out of the node.
    pub fn into_items(self) -> Vec<Node> {
        match self.shape {
            Shape::Null => Vec::new(),
            Shape::List(items) => Arc::unwrap_or_clone(items),
            _ => vec![self],
        }
    }

    /// The entries of a map whose keys are ids, so that spelling matters. Null is an empty map.
    pub fn entries(&self) -> Result<&[Entry]> {
        let hint = match &self.shape {
            Shape::Null => return Ok(&[]),
            Shape::Map(entries) => return Ok(entries),
            Shape::Scalar { text, .. } if text.contains(":\u{a0}") => {
                "the space after the colon is a no-break space; type an ordinary one"
            }
            _ => "write `key: value`, with a space after the colon",
        };
        Err(self.mismatch("keys and values", hint))
    }

    /// The entries of a map whose keys match in any spelling. It reports a key that is given twice.
    pub fn settings(&self, diagnostics: &Diagnostics) -> &[Entry] {
        self.checked_entries(|_, _| true, diagnostics)
    }

    /// The fields of a record. Unlike in [`Self::settings`], two words for one key are two fields.
    pub fn record_fields(&self, diagnostics: &Diagnostics) -> &[Entry] {
        self.checked_entries(Entry::is_same_word, diagnostics)
    }

    /// The entries of a map, after reporting duplicate keys and values that a comment cut short.
    ///
    /// `is_duplicate` is asked of two entries that have one canonical key.
    fn checked_entries(
        &self,
        is_duplicate: fn(&Entry, &Entry) -> bool,
        diagnostics: &Diagnostics,
    ) -> &[Entry] {
        let entries = diagnostics.keep(self.entries()).unwrap_or_default();
        for (index, entry) in entries.iter().enumerate() {
            if entry.is_cut {
                diagnostics.push(entry.cut_warning());
            }

            let mut earlier = entries[..index].iter();
            let first = earlier.find(|other| other.key == entry.key && is_duplicate(other, entry));
            if let Some(first) = first {
                diagnostics.push(entry.duplicate_error(first));
            }
        }
        entries
    }

    /// Checks that this is a map with only the keys in `known`, which are in snake case.
    pub fn check_keys(&self, known: &[&str], diagnostics: &Diagnostics) -> Result<()> {
        self.entries()?;
        for entry in self.settings(diagnostics) {
            if !entry.is_one_of(known) {
                return Err(entry.unknown_key_error(known));
            }
        }
        Ok(())
    }

    /// The value under a canonical key, unless it is blank.
    pub fn get(&self, key: &str) -> Option<&Node> {
        let Shape::Map(entries) = &self.shape else { return None };
        let value = &entries.iter().find(|entry| entry.key == key)?.value;
        if value.is_blank() { None } else { Some(value) }
    }

    /// Removes a canonical key from a map, and returns its value.
    pub fn take(&mut self, key: &str) -> Option<Node> {
        let Shape::Map(entries) = &mut self.shape else { return None };
        let position = entries.iter().position(|entry| entry.key == key)?;
        Some(entries.remove(position).value)
    }
}
