//! A redirect, wherever it was written.

use silverleaf_core::source::Span;

/// A redirect from a redirector page, an alias or a rule in `site.yml`.
#[derive(Clone)]
pub struct Redirect {
    /// The old path. One that ends in `*` stands for everything below it.
    pub from: String,
    /// The `name=value` pairs that the request's query must have.
    pub query: Vec<String>,
    /// The target: a link, or a URL on another site.
    pub to: String,
    /// The HTTP status.
    pub status: u16,
    /// Whether a refresh page at `from` stands in on hosts that do not read redirect rules.
    pub has_page: bool,
    /// Where it is written.
    pub span: Span,
}
