//! Why a dump cannot be read. No message quotes the dump, which holds private data.

use std::io;

/// The hint for any export that ends early.
pub(crate) const CUT_OFF_HINT: &str =
    "export or copy it again, and check that the disk has room and the transfer finishes";
const SYNTAX_HINT: &str = "export the database again with mysqldump, or with pg_dump in its plain \
                           format, and do not edit the result";

/// The fault at which reading a dump stops.
#[derive(Debug, PartialEq)]
pub(crate) struct Error {
    pub line: usize,
    pub message: String,
    pub hint: &'static str,
}

/// The result of reading a part of a dump.
pub(super) type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The dump ends too early. `how` says what shows that.
    pub(super) fn cut_off(line: usize, how: &str) -> Self {
        Self { line, message: format!("the dump is cut off: {how}"), hint: CUT_OFF_HINT }
    }

    /// The dump's bytes cannot be read or decompressed.
    pub(crate) fn unreadable(line: usize, error: &io::Error) -> Self {
        if error.kind() == io::ErrorKind::UnexpectedEof {
            return Self::cut_off(line, "its compressed data ends early");
        }
        let message = format!("the dump is damaged or unreadable: {error}");
        Self { line, message, hint: CUT_OFF_HINT }
    }

    /// The dump has SQL that no dump tool writes.
    pub(super) fn syntax(line: usize, message: impl Into<String>) -> Self {
        Self { line, message: message.into(), hint: SYNTAX_HINT }
    }
}
