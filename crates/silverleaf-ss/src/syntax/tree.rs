//! The syntax tree of a template.

use std::cmp::Ordering;

/// A part of a template's source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextRange {
    /// The offset of its first byte.
    pub start: usize,
    /// The offset after its last byte.
    pub end: usize,
}

/// Why a template cannot be parsed.
#[derive(Debug)]
pub struct SyntaxError {
    /// The part of the source to point at.
    pub text_range: TextRange,
    /// What is wrong.
    pub message: String,
    /// How to fix it.
    pub hint: &'static str,
}

/// One piece of a template's body.
#[derive(Clone, Debug)]
pub enum Node {
    /// Text that is printed as it is.
    Text(String),
    /// `$Name` or `{$Name}`.
    Print(Lookup),
    /// `<% if %>`.
    If {
        /// The condition and the body of the `if`, and of each `else_if`.
        branches: Vec<(Condition, Vec<Node>)>,
        /// The body of the `else`.
        otherwise: Vec<Node>,
    },
    /// `<% loop %>`, with its list and its body.
    Loop(Lookup, Vec<Node>),
    /// `<% with %>`, with its item and its body.
    With(Lookup, Vec<Node>),
    /// `<% include %>`.
    Include {
        /// The template's name, with `/` between its parts.
        name: String,
        /// The arguments, each with its name.
        arguments: Vec<(String, Argument)>,
        /// The tag, up to the end of the name.
        text_range: TextRange,
    },
    /// The body of a `<% cached %>`, or a run of it between the cache tags that are nested in it.
    Cached(CacheTag, Vec<Node>),
    /// `<%t %>`, or one of its older forms.
    Translate(Translation),
    /// `<% require %>`.
    Require(Call),
}

/// A path such as `$Parent.Link('a')`, as the calls between its dots. It is never empty.
pub type Lookup = Vec<Call>;

/// A name with its arguments, if it has any.
#[derive(Clone, Debug)]
pub struct Call {
    /// The name as it is written.
    pub name: String,
    /// The name in lower case, without underscores.
    pub key: String,
    /// What stands between the brackets.
    pub arguments: Vec<Argument>,
    /// Where the name is.
    pub text_range: TextRange,
}

impl Call {
    /// A call without arguments.
    pub(super) fn bare(name: &str, text_range: TextRange) -> Self {
        Self { name: name.to_owned(), key: key_of(name), arguments: Vec::new(), text_range }
    }
}

/// The key by which a name is looked up: in lower case, without underscores.
pub fn key_of(name: &str) -> String {
    name.replace('_', "").to_ascii_lowercase()
}

/// An argument of a call or a tag, or a side of a comparison.
#[derive(Clone, Debug)]
pub enum Argument {
    /// A value to look up.
    Lookup(Lookup),
    /// A text, with or without quotes.
    Text(String),
    /// A number.
    Number(f64),
    /// `true` or `false`.
    Bool(bool),
    /// `null`.
    Null,
}

/// Groups of tests, with `||` between the groups and `&&` within each.
pub type Condition = Vec<Vec<Test>>;

/// One term of a condition.
#[derive(Clone, Debug)]
pub enum Test {
    /// `$Name`, which passes if the value exists.
    Exists(Argument),
    /// `not $Name`, which passes if it does not.
    Not(Argument),
    /// A comparison, whose operator is given as the orderings that pass it.
    Compare(Argument, &'static [Ordering], Argument),
}

/// The settings of a `<% cached %>` tag.
#[derive(Clone, Debug)]
pub struct CacheTag {
    /// The parts of the key.
    pub key: Vec<Argument>,
    /// The condition for caching, with `true` after `if` and `false` after `unless`.
    pub condition: Option<(Condition, bool)>,
    /// The offset of the cached text, which tells it from the others in its file.
    pub start: usize,
}

/// A message to be translated.
#[derive(Clone, Debug, Default)]
pub struct Translation {
    /// The message's key in a catalogue, as it is written.
    pub key: String,
    /// The text to use if no catalogue has the key.
    pub default: Option<String>,
    /// The note for translators, which follows `is`.
    pub comment: Option<String>,
    /// The values for placeholders such as `{name}`.
    pub named: Vec<(String, Argument)>,
    /// The values for the placeholders of `sprintf`.
    pub positional: Vec<Argument>,
    /// The offset of the tag.
    pub start: usize,
}
