//! The cursor over a template's source, which every part of the grammar shares.

use std::collections::HashSet;

use super::{SyntaxError, TextRange};

/// How deeply tags, and calls within arguments, may nest in one file.
const MAX_DEPTH: usize = 100;

/// What a part of the grammar gives.
pub(super) type ParseResult<T> = Result<T, SyntaxError>;

/// A recursive-descent parser, which backtracks by resetting its `offset`.
pub(super) struct Parser<'a> {
    pub source: &'a str,
    /// How many bytes have been read.
    pub offset: usize,
    depth: usize,
    /// The offsets at which a word turned out to start a text and not a lookup. Trying each again
    /// for every call around it would take exponential time.
    pub dead_ends: HashSet<usize>,
}

impl<'a> Parser<'a> {
    /// A parser at the start of `source`.
    pub(super) fn new(source: &'a str) -> Self {
        Self { source, offset: 0, depth: 0, dead_ends: HashSet::new() }
    }

    /// The source that has not been read.
    pub(super) fn rest(&self) -> &'a str {
        &self.source[self.offset..]
    }

    /// Reads `text` if it is next, and returns whether it was.
    pub(super) fn eat(&mut self, text: &str) -> bool {
        if !self.rest().starts_with(text) {
            return false;
        }
        self.offset += text.len();
        true
    }

    /// Reads `text` if it is next after any spaces. If it is not, the spaces stay unread too.
    pub(super) fn eat_spaced(&mut self, text: &str) -> bool {
        let start = self.offset;
        self.skip_space();
        if self.eat(text) {
            return true;
        }
        self.offset = start;
        false
    }

    /// Reads characters for as long as they match.
    pub(super) fn take_while(&mut self, matches: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.len() - rest.trim_start_matches(matches).len();
        self.offset += length;
        &rest[..length]
    }

    /// Skips whitespace, and returns whether there was any.
    pub(super) fn skip_space(&mut self) -> bool {
        !self.take_while(char::is_whitespace).is_empty()
    }

    /// Reads an identifier, if one is next.
    pub(super) fn word(&mut self) -> Option<&'a str> {
        if !starts_word(self.rest()) {
            return None;
        }
        Some(self.take_while(is_word_char))
    }

    /// The range from `start` to what has been read.
    pub(super) fn since(&self, start: usize) -> TextRange {
        TextRange { start, end: self.offset }
    }

    /// Runs `parse` one level deeper, unless that is deep enough to endanger the stack.
    pub(super) fn nested<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> ParseResult<T>,
    ) -> ParseResult<T> {
        if self.depth >= MAX_DEPTH {
            return Err(SyntaxError {
                text_range: self.since(self.offset),
                message: format!("this is nested more than {MAX_DEPTH} deep"),
                hint: "check that each tag above it is closed, or move a part into an include",
            });
        }

        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// An error that points at the whole tag that begins at `start`.
    pub(super) fn tag_error(
        &self,
        start: usize,
        message: impl Into<String>,
        hint: &'static str,
    ) -> SyntaxError {
        let end = match self.source[start..].find("%>") {
            Some(length) => start + length + "%>".len(),
            None => self.source.len(),
        };
        SyntaxError { text_range: TextRange { start, end }, message: message.into(), hint }
    }

    /// The error for a tag whose contents do not fit its grammar.
    pub(super) fn malformed_tag(&self, start: usize, hint: &'static str) -> SyntaxError {
        self.tag_error(start, "this tag cannot be read", hint)
    }

    /// Reads the `%>` of the tag that begins at `start`.
    pub(super) fn close_tag(&mut self, start: usize, hint: &'static str) -> ParseResult<()> {
        if self.eat_spaced("%>") { Ok(()) } else { Err(self.malformed_tag(start, hint)) }
    }
}

/// Whether `text` starts with an identifier.
pub(super) fn starts_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

/// Whether a character can continue an identifier.
pub(super) fn is_word_char(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}
