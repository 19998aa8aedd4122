//! The steps of building nodes that the full parser and the fast path share.

use crate::diagnostic::{Diagnostic, Result};
use crate::source::node::{Entry, Shape};

/// The value of a scalar without quotes, which may spell null.
pub(super) fn plain_scalar(text: &str) -> Shape {
    match text {
        "" | "~" | "null" | "NULL" => Shape::Null,
        _ => Shape::Scalar { text: text.into(), quoted: false },
    }
}

/// The value of a scalar that is between quotes, or is a block.
pub(super) fn quoted_scalar(text: &str) -> Shape {
    Shape::Scalar { text: text.into(), quoted: true }
}

/// Moves the items into a vector without spare capacity.
///
/// `shrink_to_fit` leaves a block where it is if it is half full, and a large site has millions.
pub(super) fn shrink<T>(mut items: Vec<T>) -> Vec<T> {
    let mut exact = Vec::with_capacity(items.len());
    exact.append(&mut items);
    exact
}

/// Checks that no two keys of a map are spelt exactly alike.
pub(super) fn reject_duplicates(entries: &[Entry]) -> Result<()> {
    let mut by_name: Vec<&Entry> = entries.iter().collect();
    by_name.sort_by_key(|entry| entry.name);

    for [first, second] in by_name.array_windows() {
        if first.name == second.name {
            return Err(Diagnostic::error(format!("duplicate key `{}`", second.name))
                .at(&second.span)
                .related("first given here", &first.span)
                .hint("keep one of them; if a new list item starts here, it needs a `-`"));
        }
    }
    Ok(())
}
