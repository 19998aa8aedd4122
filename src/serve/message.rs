//! A request and its answer, without the types of the HTTP library.

use silverleaf_core::source::SourceFile;

/// The parts of a request that decide its answer.
#[derive(Clone)]
pub(super) struct Request {
    /// The path as it was sent, still encoded.
    pub path: String,
    /// The query as it was sent, without its `?`.
    pub query: String,
    /// Where the browser finds the preview.
    pub origin: String,
    /// Whether it comes from this machine.
    pub is_local: bool,
}

impl Request {
    /// The value of an argument in the query, still encoded.
    pub(super) fn argument(&self, name: &str) -> Option<&str> {
        self.query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
    }
}

/// What a host would send.
pub(super) enum Answer {
    Redirect {
        status: u16,
        to: String,
    },
    Bytes {
        status: u16,
        content_type: &'static str,
        bytes: Vec<u8>,
    },
    /// A file that is streamed from disk.
    File {
        status: u16,
        content_type: &'static str,
        file: SourceFile,
    },
}
