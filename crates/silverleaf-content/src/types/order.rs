//! Sort orders, as `children_order` and `default_sort` write them.

use std::cmp::Ordering;

use silverleaf_core::diagnostic::Result;
use silverleaf_core::source::{Node, Span, keys};

use crate::value::{Fields, Value};

/// One term of a sort order, such as `date desc`.
#[derive(Clone)]
pub struct SortKey {
    /// The name of the field, in snake case.
    pub field: String,
    /// Whether the greatest value comes first.
    pub descending: bool,
    /// Where it is written.
    pub span: Span,
}

impl SortKey {
    /// Sorts `items` stably by the field, in any spelling. Returns whether any item has it.
    pub fn sort<'a, T: Copy>(&self, items: &mut [T], fields: impl Fn(T) -> &'a Fields) -> bool {
        let mut names = items.iter().flat_map(|&item| &fields(item).0).map(|(name, _)| *name);
        let Some(name) = names.find(|name| keys::same(name, &self.field)) else { return false };

        let mut keyed: Vec<_> = items.iter().map(|&item| (fields(item).get(name), item)).collect();
        keyed.sort_by(|(a, _), (b, _)| self.compare(a, b));
        for (slot, (_, item)) in items.iter_mut().zip(keyed) {
            *slot = item;
        }
        true
    }

    /// An item without the field comes last in either direction.
    fn compare(&self, a: &Value, b: &Value) -> Ordering {
        let by_presence = a.is_empty().cmp(&b.is_empty());
        by_presence.then_with(|| if self.descending { b.compare(a) } else { a.compare(b) })
    }
}

/// Reads an order such as `date desc, title`, also with the CMS's quotes and capitals.
pub(crate) fn read_order(node: &Node) -> Result<Vec<SortKey>> {
    let mut order = Vec::new();
    for item in node.items() {
        for term in item.text()?.replace('"', "").split(',') {
            order.push(read_term(term, item)?);
        }
    }
    Ok(order)
}

fn read_term(term: &str, node: &Node) -> Result<SortKey> {
    let words: Vec<&str> = term.split_whitespace().collect();
    let descending = match words[..] {
        [_] => false,
        [_, direction] if direction.eq_ignore_ascii_case("asc") => false,
        [_, direction] if direction.eq_ignore_ascii_case("desc") => true,
        _ => {
            return Err(node
                .error(format!("`{}` is not an order", term.trim()))
                .hint("write a field and `asc` or `desc`, such as `date desc, title`"));
        }
    };
    Ok(SortKey { field: keys::snake_case(words[0]), descending, span: node.span.clone() })
}
