//! Languages: their codes, their messages, and how they write dates and numbers.

pub(crate) mod code;
pub(crate) mod dates;
mod formula;
mod message;
pub(crate) mod numbers;
pub(crate) mod placeholders;

pub(crate) use formula::PluralFormula;
pub(crate) use message::Message;

/// The folder of a site or a theme that holds its catalogues of messages.
pub(crate) const FOLDER: &str = "lang";
