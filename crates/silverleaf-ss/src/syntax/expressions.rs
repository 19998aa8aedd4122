//! Parses lookups, arguments and conditions. Each method returns `None` if its kind is not next.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::parser::{ParseResult, Parser, is_word_char, starts_word};
use super::{Argument, Call, Condition, Lookup, Test};

/// The characters that end a text without quotes.
const DELIMITERS: &str = ",)%!=><|&";
/// The comparison operators, each with the orderings that pass it.
const OPERATORS: [(&str, &[Ordering]); 7] = [
    ("!=", &[Less, Greater]),
    ("==", &[Equal]),
    (">=", &[Greater, Equal]),
    (">", &[Greater]),
    ("<=", &[Less, Equal]),
    ("<", &[Less]),
    ("=", &[Equal]),
];
const CONDITION_HINT: &str = "a condition is made of `$Name`, `not $Name`, comparisons such as \
                              `$A == 'b'`, `&&` and `||`, without brackets";

/// What a word without `$` or quotes is taken for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum BareWord {
    Lookup,
    Text,
    /// Text, among arguments that only spaces divide.
    SpacedText,
}

/// Normalizes a class name, which may be written with one backslash or with two.
pub(super) fn single_backslashes(text: &str) -> String {
    text.replace("\\\\", "\\")
}

impl Parser<'_> {
    /// Reads `Name` or `Name(arguments)`. A bracket that does not hold arguments is left as text.
    pub(super) fn call(&mut self) -> ParseResult<Option<Call>> {
        let start = self.offset;
        let Some(name) = self.word() else { return Ok(None) };
        let mut call = Call::bare(name, self.since(start));

        if self.eat("(") {
            let arguments = self.nested(Self::arguments)?;
            if self.eat_spaced(")") {
                call.arguments = arguments;
            } else {
                self.offset = call.text_range.end;
            }
        }
        Ok(Some(call))
    }

    /// Reads arguments that commas divide.
    pub(super) fn arguments(&mut self) -> ParseResult<Vec<Argument>> {
        let mut arguments = Vec::new();
        while let Some(argument) = self.argument(BareWord::Text)? {
            arguments.push(argument);
            if !self.eat_spaced(",") {
                break;
            }
        }
        Ok(arguments)
    }

    /// Reads any number of `Name=value`. `None` if a name has no value.
    pub(super) fn named_arguments(
        &mut self,
        bare_word: BareWord,
    ) -> ParseResult<Option<Vec<(String, Argument)>>> {
        let mut arguments = Vec::new();
        loop {
            self.eat_spaced(",");
            self.skip_space();
            let Some(name) = self.word() else { return Ok(Some(arguments)) };

            if !self.eat_spaced("=") {
                return Ok(None);
            }
            let Some(value) = self.argument(bare_word)? else { return Ok(None) };
            arguments.push((name.to_owned(), value));
        }
    }

    /// Reads calls that dots divide, after any `$`.
    pub(super) fn lookup(&mut self) -> ParseResult<Option<Lookup>> {
        let Some(first) = self.call()? else { return Ok(None) };

        let mut calls = vec![first];
        while self.rest().strip_prefix('.').is_some_and(starts_word) {
            self.eat(".");
            calls.extend(self.call()?);
        }
        Ok(Some(calls))
    }

    /// Reads a text in single or double quotes. A backslash escapes only the quote and itself.
    pub(super) fn quoted(&mut self) -> Option<String> {
        let mut characters = self.rest().chars();
        let quote = characters.next().filter(|first| matches!(first, '"' | '\''))?;

        let mut text = String::new();
        loop {
            match characters.next()? {
                end if end == quote => break,
                '\\' => {
                    let next = characters.next()?;
                    if next != quote && next != '\\' {
                        text.push('\\');
                    }
                    text.push(next);
                }
                other => text.push(other),
            }
        }

        self.offset = self.source.len() - characters.as_str().len();
        Some(text)
    }

    /// Whether an argument without quotes can end here.
    fn is_at_argument_end(&self, bare_word: BareWord) -> bool {
        bare_word == BareWord::SpacedText
            || self.rest().trim_start().chars().next().is_none_or(|next| DELIMITERS.contains(next))
    }

    /// Reads `null`, a Boolean or a number. It moves on even if it finds none.
    fn literal(&mut self) -> Option<Argument> {
        let text = self.take_while(|c| is_word_char(c) || "+-.".contains(c));
        let digits = text.trim_start_matches(['+', '-']);
        Some(match text.to_ascii_lowercase().as_str() {
            "null" => Argument::Null,
            "true" => Argument::Bool(true),
            "false" => Argument::Bool(false),
            _ if !digits.starts_with(|c: char| c.is_ascii_digit() || c == '.') => return None,
            // With a leading zero or an `e`, it is a colour or a code.
            _ if digits.len() > 1 && digits.starts_with('0') && !digits.contains('.') => {
                Argument::Text(text.to_owned())
            }
            _ if digits.contains(['e', 'E']) => Argument::Text(text.to_owned()),
            _ => Argument::Number(text.parse().ok()?),
        })
    }

    /// Reads one argument, as the first that fits of `$Lookup`, a quoted text, a literal, a lookup
    /// without `$`, and a text without quotes.
    pub(super) fn argument(&mut self, bare_word: BareWord) -> ParseResult<Option<Argument>> {
        self.skip_space();
        let start = self.offset;
        if self.rest().strip_prefix('$').is_some_and(starts_word) {
            self.eat("$");
            return Ok(self.lookup()?.map(Argument::Lookup));
        }
        if let Some(text) = self.quoted() {
            return Ok(Some(Argument::Text(text)));
        }
        if let Some(literal) = self.literal()
            && self.is_at_argument_end(bare_word)
        {
            return Ok(Some(literal));
        }

        self.offset = start;
        if !self.dead_ends.contains(&start)
            && let Some(mut calls) = self.lookup()?
            && self.is_at_argument_end(bare_word)
        {
            let is_one_word = calls.len() == 1 && calls[0].arguments.is_empty();
            if is_one_word && bare_word != BareWord::Lookup {
                return Ok(Some(Argument::Text(calls.remove(0).name)));
            }
            return Ok(Some(Argument::Lookup(calls)));
        }

        self.offset = start;
        self.dead_ends.insert(start);
        let text = self.take_while(|c| !DELIMITERS.contains(c)).trim();
        if text.is_empty() {
            return Ok(None);
        }
        Ok(Some(Argument::Text(single_backslashes(text))))
    }

    /// Reads the condition that the tag at `tag_start` must have here.
    pub(super) fn condition(&mut self, tag_start: usize) -> ParseResult<Condition> {
        let mut groups = Vec::new();
        let mut group = Vec::new();
        loop {
            let Some(test) = self.test()? else {
                return Err(self.malformed_tag(tag_start, CONDITION_HINT));
            };
            group.push(test);
            if self.eat_spaced("&&") {
                continue;
            }

            groups.push(std::mem::take(&mut group));
            if !self.eat_spaced("||") {
                return Ok(groups);
            }
        }
    }

    /// Reads the rest of an `if` or `else_if` tag, which begins at `tag_start`.
    pub(super) fn condition_tag(&mut self, tag_start: usize) -> ParseResult<Condition> {
        let condition = self.condition(tag_start)?;
        self.close_tag(tag_start, CONDITION_HINT)?;
        Ok(condition)
    }

    /// Reads one term of a condition. As in the CMS, `not` cannot negate a comparison: it is a part
    /// of the text on the left.
    fn test(&mut self) -> ParseResult<Option<Test>> {
        let start = self.offset;
        let Some(left) = self.argument(BareWord::Lookup)? else { return Ok(None) };
        for (operator, orderings) in OPERATORS {
            if self.eat_spaced(operator) {
                let right = self.argument(BareWord::Text)?;
                return Ok(right.map(|right| Test::Compare(left, orderings, right)));
            }
        }

        // It is no comparison, so read it again to see whether it is negated.
        let end = self.offset;
        self.offset = start;
        if self.eat_spaced("not") && (self.skip_space() || self.rest().starts_with('$')) {
            let subject = self.argument(BareWord::Lookup)?;
            return Ok(subject.map(Test::Not));
        }

        self.offset = end;
        Ok(Some(Test::Exists(left)))
    }
}
