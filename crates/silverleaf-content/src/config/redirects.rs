//! The `redirects` section of `site.yml`.

use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::source::Node;

const KEYS: [&str; 3] = ["from", "to", "status"];
const DEFAULT_STATUS: u16 = 301;
const STATUSES: [(&str, u16); 5] =
    [("301", 301), ("302", 302), ("303", 303), ("307", 307), ("308", 308)];

/// A redirect as it is written. `from` and `to` stay nodes until the site's pages are known.
#[derive(Clone)]
pub struct RedirectRule {
    /// The old path, perhaps with a query or a final `*`.
    pub from: Node,
    /// The new path or URL.
    pub to: Node,
    /// The HTTP status.
    pub status: u16,
}

/// Reads the section. A rule with an error is reported and left out.
pub(super) fn read(node: &Node, diagnostics: &Diagnostics) -> Vec<RedirectRule> {
    node.items().iter().filter_map(|rule| diagnostics.keep(read_rule(rule, diagnostics))).collect()
}

fn read_rule(node: &Node, diagnostics: &Diagnostics) -> Result<RedirectRule> {
    node.check_keys(&KEYS, diagnostics)?;
    let status = match node.get("status") {
        Some(status) => status.choice("a redirect status", &STATUSES)?,
        None => DEFAULT_STATUS,
    };
    Ok(RedirectRule { from: required(node, "from")?, to: required(node, "to")?, status })
}

fn required(rule: &Node, key: &str) -> Result<Node> {
    rule.get(key).cloned().ok_or_else(|| {
        rule.error(format!("this redirect has no `{key}`"))
            .hint("write it as `{from: /old/, to: /new/}`")
    })
}
