//! Finds redirects that contradict each other.

use std::collections::HashMap;
use std::iter::successors;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::url::BaseUrl;

use crate::load::redirector::local_path;
use crate::model::Redirect;

/// Reports wildcard redirects that have the same `from` and query. Other duplicates are caught when
/// their output files clash.
pub(super) fn report_rival_wildcards(redirects: &[Redirect], diagnostics: &Diagnostics) {
    let mut by_source = HashMap::new();
    for redirect in redirects.iter().filter(|redirect| redirect.from.ends_with('*')) {
        if let Some(first) = by_source.insert((&redirect.from, &redirect.query), &redirect.span) {
            let error = Diagnostic::error(format!("two redirects start at {}", redirect.from));
            diagnostics
                .push(error.at(&redirect.span).related("the other one", first).hint("keep one"));
        }
    }
}

/// Reports each cycle of redirects once.
pub(super) fn report_cycles(redirects: &[Redirect], base: &BaseUrl, diagnostics: &Diagnostics) {
    let next = next_redirects(redirects, base);

    // For each redirect, the start of the walk that first reached it.
    let mut reached_from = vec![None; redirects.len()];
    for start in 0..redirects.len() {
        for position in successors(Some(start), |&position| next[position]) {
            let Some(earlier_start) = reached_from[position] else {
                reached_from[position] = Some(start);
                continue;
            };
            // Meeting this walk's own trail is a cycle. An earlier walk's trail is checked already.
            if earlier_start == start {
                diagnostics.push(cycle_error(position, redirects, &next));
            }
            break;
        }
    }
}

/// For each redirect, the position of the one that starts where it ends.
fn next_redirects(redirects: &[Redirect], base: &BaseUrl) -> Vec<Option<usize>> {
    // Hosts match a rule with or without its trailing slash.
    let by_source: HashMap<&str, usize> = redirects
        .iter()
        .enumerate()
        .filter(|(_, redirect)| redirect.query.is_empty())
        .map(|(position, redirect)| (redirect.from.trim_end_matches('/'), position))
        .collect();

    let targets = redirects.iter().map(|redirect| local_path(&redirect.to, base));
    targets.map(|path| by_source.get(path?.trim_end_matches('/')).copied()).collect()
}

fn cycle_error(first: usize, redirects: &[Redirect], next: &[Option<usize>]) -> Diagnostic {
    let mut paths = vec![redirects[first].from.as_str()];
    for position in successors(next[first], |&position| next[position]) {
        paths.push(&redirects[position].from);
        if position == first {
            break;
        }
    }
    Diagnostic::error(format!("redirects go in a circle: {}", paths.join(" → ")))
        .at(&redirects[first].span)
        .hint("point one of them at a page with content")
}
