//! A YAML value with its place. Scalars stay as written until a declared type reads them.

use std::sync::Arc;

use super::{Span, keys, walk};
use crate::diagnostic::{Diagnostic, Diagnostics, Result, quoted_list};

#[derive(Clone, Debug)]
pub struct Node {
    pub shape: Shape,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Null,
    Scalar {
        text: Arc<str>,
        quoted: bool,
    },
    /// Shared, since each locale has a copy of a page with its blocks.
    List(Arc<Vec<Node>>),
    Map(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Entry {
    /// The key as written.
    pub name: &'static str,
    /// The key in the form of [`keys::canonical`].
    pub key: &'static str,
    pub span: Span,
    pub value: Node,
    /// A comment follows the value that looks like a part of it.
    pub is_cut: bool,
}

impl Entry {
    pub fn new(name: &str, span: Span, value: Node) -> Self {
        let (name, key) = keys::intern(name);
        Self { key, name, span, value, is_cut: false }
    }

    /// Whether this key is one of `names`, which are in snake case.
    pub fn is_one_of(&self, names: &[&str]) -> bool {
        names.iter().any(|name| name.bytes().filter(|&byte| byte != b'_').eq(self.key.bytes()))
    }

    pub fn sets_same_field(&self, other: &Self) -> bool {
        let is_content = |entry: &Self| matches!(entry.key, "content" | "markdown");
        self.key == other.key || (is_content(self) && is_content(other))
    }

    pub fn unknown(&self, known: &[&str]) -> Diagnostic {
        Diagnostic::error(format!("unknown key `{}`", self.name)).at(&self.span).suggest(
            &keys::snake_case(self.name),
            known,
            format!("the keys here are {}", quoted_list(known)),
        )
    }
}

/// The value, if it would print exactly as it was written: `3`, but not `03` or `1.10`.
pub fn parse_exactly<T: std::str::FromStr + ToString>(text: &str) -> Option<T> {
    text.parse().ok().filter(|value: &T| value.to_string() == text)
}

pub fn parse_bool(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "y" | "on" | "1" => Some(true),
        "false" | "no" | "n" | "off" | "0" => Some(false),
        _ => None,
    }
}

impl Node {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.span)
    }

    fn mismatch(&self, expected: &str, hint: &str) -> Diagnostic {
        let found = match &self.shape {
            Shape::Null => "nothing".to_owned(),
            Shape::Scalar { text, .. } => format!(
                "`{}`",
                text.chars().take_while(|&c| c != '\n').take(60).collect::<String>()
            ),
            Shape::List(_) => "a list".to_owned(),
            Shape::Map(_) => "a map".to_owned(),
        };
        self.error(format!("expected {expected}, found {found}")).hint(hint)
    }

    pub fn is_null(&self) -> bool {
        matches!(self.shape, Shape::Null)
    }

    /// Null, or text with nothing in it.
    pub fn is_blank(&self) -> bool {
        self.as_text().map_or(self.is_null(), |text| text.chars().all(char::is_whitespace))
    }

    pub fn as_text(&self) -> Option<&str> {
        match &self.shape {
            Shape::Scalar { text, .. } => Some(text),
            _ => None,
        }
    }

    pub fn text(&self) -> Result<&str> {
        self.shared_text().map(|text| &**text)
    }

    pub fn shared_text(&self) -> Result<&Arc<str>> {
        match &self.shape {
            Shape::Scalar { text, .. } => Ok(text),
            _ => Err(self.mismatch(
                "text",
                "put the text in quotes if it starts with `[` or `{`, or holds `: `",
            )),
        }
    }

    /// Text that names something, without the spaces around it.
    pub fn name(&self) -> Result<&str> {
        self.text().map(str::trim)
    }

    /// A path that leads nowhere outside: empty, or with a final slash.
    pub fn folder(&self, hint: &str) -> Result<String> {
        match self.name()?.trim_matches('/') {
            "" => Ok(String::new()),
            folder if walk::is_contained(folder) => Ok(format!("{folder}/")),
            _ => Err(self.error("this is not a folder's path").hint(hint)),
        }
    }

    pub fn boolean(&self) -> Result<bool> {
        self.as_text().and_then(parse_bool).ok_or_else(|| {
            self.mismatch(
                "true or false",
                "`true`, `yes` and `1` are true; `false`, `no` and `0` are false",
            )
        })
    }

    pub fn integer(&self) -> Result<i64> {
        let digits = self.as_text().map(|text| match text.trim().split_once('.') {
            Some((whole, "0" | "00")) => whole,
            _ => text.trim(),
        });
        digits
            .and_then(|digits| digits.parse().ok())
            .ok_or_else(|| self.mismatch("a whole number", "write digits only, such as 1200"))
    }

    pub fn integer_in(&self, range: std::ops::RangeInclusive<u32>) -> Result<u32> {
        u32::try_from(self.integer()?).ok().filter(|number| range.contains(number)).ok_or_else(
            || {
                self.mismatch(
                    "a number in range",
                    &format!("use a number from {} to {}", range.start(), range.end()),
                )
            },
        )
    }

    pub fn decimal(&self) -> Result<f64> {
        self.as_text()
            .and_then(|text| text.trim().parse().ok())
            .filter(|number: &f64| number.is_finite())
            .ok_or_else(|| {
                self.mismatch(
                    "a number",
                    "write it with a point and no separators, such as 1200.50",
                )
            })
    }

    /// The value paired with the word that this node spells, in any letter case.
    pub fn choice<T: Copy>(&self, what: &str, choices: &[(&str, T)]) -> Result<T> {
        let position =
            self.position_in(what, &choices.iter().map(|(word, _)| *word).collect::<Vec<_>>())?;
        Ok(choices[position].1)
    }

    /// Which of `words` this node spells, in any letter case.
    pub fn position_in<S: AsRef<str>>(&self, what: &str, words: &[S]) -> Result<usize> {
        let given = self.name()?;
        let exact = words.iter().position(|word| word.as_ref() == given);
        exact
            .or_else(|| {
                words.iter().position(|word| word.as_ref().to_lowercase() == given.to_lowercase())
            })
            .ok_or_else(|| {
                self.error(format!(
                    "`{given}` is not {what}; the choices are {}",
                    quoted_list(words)
                ))
                .suggest(given, words, "use one of the choices")
            })
    }

    /// The items of a list. A single value counts as a list of one, and null as an empty list.
    pub fn items(&self) -> &[Node] {
        match &self.shape {
            Shape::Null => &[],
            Shape::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The entries of a map whose keys are ids, so that spelling matters. Null is an empty map.
    pub fn entries(&self) -> Result<&[Entry]> {
        match &self.shape {
            Shape::Null => Ok(&[]),
            Shape::Map(entries) => Ok(entries),
            Shape::Scalar { text, .. } if text.contains(":\u{a0}") => Err(self.mismatch(
                "keys and values",
                "the space after the colon is a no-break space; type an ordinary one",
            )),
            _ => Err(self
                .mismatch("keys and values", "write `key: value`, with a space after the colon")),
        }
    }

    /// The entries of a map whose keys match in any spelling, reporting a key that is given twice.
    pub fn settings(&self, diagnostics: &Diagnostics) -> &[Entry] {
        self.distinct_entries(|_, _| true, diagnostics)
    }

    /// The same for a record's fields, among which two words for one key are two fields.
    pub fn record_fields(&self, diagnostics: &Diagnostics) -> &[Entry] {
        self.distinct_entries(|a, b| keys::literal(a.name) == keys::literal(b.name), diagnostics)
    }

    /// `is_same` is asked of two entries that have one canonical key.
    fn distinct_entries(
        &self,
        is_same: fn(&Entry, &Entry) -> bool,
        diagnostics: &Diagnostics,
    ) -> &[Entry] {
        let entries = diagnostics.keep(self.entries()).unwrap_or_default();
        for (index, entry) in entries.iter().enumerate() {
            if entry.is_cut {
                diagnostics.push(
                    Diagnostic::warning(
                        "YAML takes ` #` for the start of a comment, so this value ends there",
                    )
                    .at(&entry.value.span)
                    .hint("put the value in quotes; if it is a comment, put a space after the `#`"),
                );
            }

            let mut earlier = entries[..index].iter();
            if let Some(first) =
                earlier.find(|other| other.key == entry.key && is_same(other, entry))
            {
                let hint = if keys::literal(first.name) == keys::literal(entry.name) {
                    "keys match without regard to case or underscores; keep one"
                } else {
                    "these are two words for one key; keep one"
                };
                diagnostics.push(
                    Diagnostic::error(format!(
                        "`{}` and `{}` are the same key",
                        first.name, entry.name
                    ))
                    .at(&entry.span)
                    .related("first given here", &first.span)
                    .hint(hint),
                );
            }
        }
        entries
    }

    /// An error unless this is a map with only these keys.
    pub fn check_keys(&self, known: &[&str], diagnostics: &Diagnostics) -> Result<()> {
        self.entries()?;
        let unknown = self.settings(diagnostics).iter().find(|entry| !entry.is_one_of(known));
        unknown.map_or(Ok(()), |entry| Err(entry.unknown(known)))
    }

    /// The value under a canonical key, unless it is blank.
    pub fn get(&self, key: &str) -> Option<&Node> {
        let Shape::Map(entries) = &self.shape else { return None };
        entries
            .iter()
            .find(|entry| entry.key == key)
            .map(|entry| &entry.value)
            .filter(|value| !value.is_blank())
    }

    /// Removes a key and returns its value.
    pub fn take(&mut self, key: &str) -> Option<Node> {
        let Shape::Map(entries) = &mut self.shape else { return None };
        let position = entries.iter().position(|entry| entry.key == key)?;
        Some(entries.remove(position).value)
    }

    pub fn into_items(self) -> Vec<Node> {
        match self.shape {
            Shape::Null => Vec::new(),
            Shape::List(items) => Arc::unwrap_or_clone(items),
            _ => vec![self],
        }
    }
}
