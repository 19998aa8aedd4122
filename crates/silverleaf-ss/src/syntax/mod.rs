//! A `.ss` template as a tree. This module uses nothing else of the crate, so that it can be fuzzed.

mod expressions;
mod tags;
mod walk;

use std::collections::HashSet;

pub use walk::{Part, walk};

/// How deeply tags, and calls within arguments, may nest in one file.
const MAX_DEPTH: usize = 100;

/// In bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextRange {
    pub start: usize,
    pub end: usize,
}

#[derive(Debug)]
pub struct SyntaxError {
    pub text_range: TextRange,
    pub message: String,
    pub hint: &'static str,
}

#[derive(Clone, Debug)]
pub enum Node {
    Text(String),
    Print(Lookup),
    If { branches: Vec<(Condition, Vec<Node>)>, otherwise: Vec<Node> },
    Loop(Lookup, Vec<Node>),
    With(Lookup, Vec<Node>),
    Include { name: String, arguments: Vec<(String, Argument)>, text_range: TextRange },
    Cached(Cache, Vec<Node>),
    Translate(Translation),
    Require(Call),
}

/// The steps between the dots. Never empty.
pub type Lookup = Vec<Call>;

#[derive(Clone, Debug)]
pub struct Call {
    pub name: String,
    /// The name in lower case, without underscores.
    pub key: String,
    pub arguments: Vec<Argument>,
    /// Of the name.
    pub text_range: TextRange,
}

#[derive(Clone, Debug)]
pub enum Argument {
    Lookup(Lookup),
    Text(String),
    Number(f64),
    Bool(bool),
    Null,
}

/// It holds if all the tests of any one group do.
pub type Condition = Vec<Vec<Test>>;

#[derive(Clone, Debug)]
pub enum Test {
    /// With the answer that passes.
    Exists(Argument, bool),
    /// With the orders that pass.
    Compare(Argument, &'static [std::cmp::Ordering], Argument),
}

#[derive(Clone, Debug)]
pub struct Cache {
    pub key: Vec<Argument>,
    /// With the answer under which the text is kept.
    pub condition: Option<(Condition, bool)>,
    /// Tells it from the others in its file.
    pub start: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Translation {
    pub key: String,
    pub default: Option<String>,
    pub comment: Option<String>,
    pub named: Vec<(String, Argument)>,
    /// For `sprintf`.
    pub in_order: Vec<Argument>,
    pub start: usize,
}

type Parsed<T> = Result<T, SyntaxError>;

struct Parser<'a> {
    source: &'a str,
    at: usize,
    depth: usize,
    /// Where a word turned out to start a text. Trying each again for every call around it would
    /// take exponential time.
    dead_ends: HashSet<usize>,
}

pub fn parse(source: &str) -> Parsed<Vec<Node>> {
    Parser::new(source).template()
}

/// What follows `require` in its tag.
pub fn parse_call(source: &str) -> Option<Call> {
    let mut parser = Parser::new(source.trim());
    parser.call().ok().flatten().filter(|_| parser.rest().is_empty())
}

pub fn key_of(name: &str) -> String {
    name.replace('_', "").to_ascii_lowercase()
}

impl Call {
    fn bare(name: &str, text_range: TextRange) -> Self {
        Self { name: name.to_owned(), key: key_of(name), arguments: Vec::new(), text_range }
    }
}

impl<'a> Parser<'a> {
    fn new(source: &'a str) -> Self {
        Self { source, at: 0, depth: 0, dead_ends: HashSet::new() }
    }

    fn rest(&self) -> &'a str {
        &self.source[self.at..]
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.rest().starts_with(text);
        self.at += if is_next { text.len() } else { 0 };
        is_next
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.len() - rest.trim_start_matches(is_wanted).len();
        self.at += length;
        &rest[..length]
    }

    /// Says whether there was any.
    fn skip_space(&mut self) -> bool {
        !self.take_while(char::is_whitespace).is_empty()
    }

    /// Spaces may come before it. If it is not there, they are not skipped.
    fn eat_spaced(&mut self, text: &str) -> bool {
        let start = self.at;
        self.skip_space();
        let is_next = self.eat(text);
        self.at = if is_next { self.at } else { start };
        is_next
    }

    fn word(&mut self) -> Option<&'a str> {
        starts_word(self.rest()).then(|| self.take_while(is_in_word))
    }

    fn since(&self, start: usize) -> TextRange {
        TextRange { start, end: self.at }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_DEPTH {
            return Err(SyntaxError {
                text_range: self.since(self.at),
                message: format!("this is nested more than {MAX_DEPTH} deep"),
                hint: "check that each tag above it is closed, or move a part into an include",
            });
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }
}

fn starts_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}
