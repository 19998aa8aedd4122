//! Languages: their codes, their messages, and how they write dates and numbers.

pub mod code;
pub mod dates;
mod formula;
mod message;
pub mod numbers;
pub mod placeholders;

pub use formula::PluralFormula;
pub use message::Message;

/// The folder of a site or a theme that holds its catalogues of messages.
pub const FOLDER: &str = "lang";
