//! Parses a `.ss` template into a tree.
//!
//! `tree` has the types. The `parser` is a cursor, to which `expressions`, `tags`, `caching` and
//! `translations` each add their part of the grammar.
//!
//! A fuzz target includes this module by path, so it must import nothing from outside itself.

mod caching;
mod expressions;
mod parser;
mod tags;
mod translations;
mod tree;
mod walk;

use parser::Parser;
pub use tree::{
    Argument, CacheTag, Call, Condition, Lookup, Node, SyntaxError, Test, TextRange, Translation,
    key_of,
};
pub use walk::{Part, walk};

/// Parses a whole template, and stops at the first error.
pub fn parse(source: &str) -> Result<Vec<Node>, SyntaxError> {
    Parser::new(source).template()
}

/// Parses a text that is exactly one call, as follows `require` in its tag.
pub fn parse_call(source: &str) -> Option<Call> {
    let mut parser = Parser::new(source.trim());
    let call = parser.call().ok()?;
    if parser.rest().is_empty() { call } else { None }
}
