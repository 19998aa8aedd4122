//! The `redirects` section of `site.yml`.

use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::source::Node;

const KEYS: [&str; 3] = ["from", "to", "status"];
const STATUSES: [(&str, u16); 5] =
    [("301", 301), ("302", 302), ("303", 303), ("307", 307), ("308", 308)];

/// `from` and `to` stay nodes until the site's pages are known.
#[derive(Clone)]
pub struct RedirectRule {
    pub from: Node,
    pub to: Node,
    pub status: u16,
}

impl RedirectRule {
    pub(super) fn read(node: &Node, diagnostics: &Diagnostics) -> Result<Self> {
        node.check_keys(&KEYS, diagnostics)?;
        let required = |key: &str| {
            node.get(key).cloned().ok_or_else(|| {
                node.error(format!("this redirect has no `{key}`"))
                    .hint("write it as `{from: /old/, to: /new/}`")
            })
        };
        let status = node
            .get("status")
            .map_or(Ok(301), |status| status.choice("a redirect status", &STATUSES))?;
        Ok(Self { from: required("from")?, to: required("to")?, status })
    }
}
