//! Reads the address that a redirect starts at.

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::walk;
use silverleaf_core::url;

/// The longest name that a file system takes.
const MAX_SEGMENT_BYTES: usize = 255;

/// The address that a redirect starts at.
pub struct RedirectSource {
    /// The decoded path, which may end in `*`.
    pub path: String,
    /// The `name=value` pairs of the query.
    pub query: Vec<String>,
}

/// Reads the `from` of a redirect rule as a path, and the `name=value` pairs of its query.
pub fn redirect_source(written: &str) -> Result<RedirectSource> {
    let Some((path, query)) = written.split_once('?') else {
        return Ok(RedirectSource { path: read_path(written)?, query: Vec::new() });
    };
    let Some(pairs) = query.split('&').map(normalise_pair).collect() else {
        return Err(refusal(written).hint("write each part of the query as `name=value`"));
    };
    Ok(RedirectSource { path: read_path(path)?, query: pairs })
}

fn normalise_pair(pair: &str) -> Option<String> {
    let (name, value) = pair.split_once('=')?;
    if name.is_empty() {
        return None;
    }
    Some(format!("{}={}", normalise_encoding(name), normalise_encoding(value)))
}

fn normalise_encoding(text: &str) -> String {
    url::encode_component(&url::decode(&text.replace('+', " ")))
}

/// Reads an old path, which may end in `*`, and decodes it.
pub(super) fn read_path(written: &str) -> Result<String> {
    let path = format!("/{}", url::decode(written).trim_start_matches('/'));
    let inner = path.strip_suffix('*').unwrap_or(&path).trim_matches('/');

    let is_plain =
        url::scheme(written).is_none() && !written.contains(['?', '#']) && !inner.contains('*');
    let can_be_file = (inner.is_empty() || walk::is_contained(inner))
        && inner.split('/').all(|segment| segment.len() <= MAX_SEGMENT_BYTES);
    if !is_plain || !can_be_file {
        return Err(refusal(written).hint(
            "write a path within the site, such as /old/page/ or /old/*, without a host or `..`; \
             only a rule in site.yml may have a query",
        ));
    }
    Ok(path)
}

fn refusal(written: &str) -> Diagnostic {
    Diagnostic::error(format!("`{}` cannot be redirected", written.escape_debug()))
}
