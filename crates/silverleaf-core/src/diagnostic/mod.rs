//! Errors, warnings and notes as data: severity, span, message and hint. Only the command line
//! prints them.

mod collector;
mod report;
mod wording;

pub use collector::Diagnostics;
pub use report::{Details, Diagnostic, DiagnosticKey, Result, Severity};
pub use wording::{counted, nearest, quoted_list};
