//! One reply to `readPages`, and whether some replies together are the whole site.

use serde_json::Value as Json;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted};
use silverleaf_core::source::{SourceFile, Span};

use super::json::{entries, get, items, key, page_info, scalar, text};

/// How many characters of a server's message are quoted.
const MAX_MESSAGE_LENGTH: usize = 300;
/// How many pages the CMS gives without a `limit`.
pub(super) const USUAL_LIMIT: usize = 100;
const PAGE_QUERIES: [&str; 2] = ["readpages", "readsitetrees"];

/// The pages in one reply, with the site's settings and what it says of the other replies.
pub(super) struct Reply {
    pub nodes: Vec<Json>,
    pub settings: Option<Json>,
    pub has_next: Option<bool>,
    has_previous: Option<bool>,
    total: Option<u64>,
    pub span: Span,
}

/// Parses the text of a saved reply.
pub(super) fn parse(text: &str, file: &SourceFile) -> Result<Json> {
    serde_json::from_str(text).map_err(|error| {
        let message =
            if error.is_eof() { "this JSON is cut off" } else { "this is not valid JSON" };
        Diagnostic::error(message)
            .at(&file.span(error.line(), error.column(), 1))
            .hint("save the whole reply again")
    })
}

/// What a reply's `errors` say, fit to print.
pub(super) fn errors(json: &Json) -> Option<String> {
    let errors =
        get(json, "errors").filter(|errors| errors.as_array().is_none_or(|all| !all.is_empty()))?;
    let all = errors.as_array().map_or(std::slice::from_ref(errors), Vec::as_slice);
    let first = text(&all[0], "message").or_else(|| scalar(&all[0])).unwrap_or_default();
    let first: String =
        first.replace(char::is_control, " ").chars().take(MAX_MESSAGE_LENGTH).collect();
    Some(format!("the reply has {}: {first}", counted(all.len(), "error")))
}

impl Reply {
    /// Finds the pages and the settings in a reply. It fails if the reply has errors or no pages.
    pub(super) fn new(json: Json, span: Span) -> Result<Self> {
        if let Some(errors) = errors(&json) {
            return Err(Diagnostic::error(errors)
                .at(&span)
                .hint("its data may be only a part of the site, so mend the query or the server"));
        }

        let data = get(&json, "data").unwrap_or(&json);
        let pages = PAGE_QUERIES
            .iter()
            .find_map(|name| get(data, name))
            .or_else(|| only_list_of_pages(data));
        let Some((pages, nodes)) = pages.zip(pages.and_then(items)) else {
            return Err(Diagnostic::error("this JSON has no `readPages` with `nodes` or `edges`")
                .at(&span)
                .hint("save the reply to such a query"));
        };

        Ok(Self {
            nodes: nodes.into_iter().cloned().collect(),
            settings: find_settings(data).cloned(),
            has_next: page_info(pages, "hasnextpage").and_then(Json::as_bool),
            has_previous: page_info(pages, "haspreviouspage").and_then(Json::as_bool),
            total: page_info(pages, "totalcount")
                .or(get(pages, "totalcount"))
                .and_then(Json::as_u64),
            span,
        })
    }
}

fn is_settings_query(name: &str) -> bool {
    key(name).contains("siteconfig")
}

/// The site's settings, which may come alone or as the first of a list.
fn find_settings(data: &Json) -> Option<&Json> {
    let (_, value) = entries(data).find(|(name, _)| is_settings_query(name))?;
    match items(value) {
        Some(list) => list.first().copied(),
        None => Some(value),
    }
}

/// The result of a query with another name, if it is the only list and has nothing but pages.
fn only_list_of_pages(data: &Json) -> Option<&Json> {
    let mut lists =
        entries(data).filter(|(name, value)| items(value).is_some() && !is_settings_query(name));
    let (_, list) = lists.next()?;

    let has_only_pages = items(list)?
        .iter()
        .all(|node| get(node, "urlsegment").is_some() || get(node, "link").is_some());
    if has_only_pages && lists.next().is_none() { Some(list) } else { None }
}

/// Checks that saved replies are together the whole site, as far as they show.
pub(super) fn check_whole(replies: &[Reply], diagnostics: &Diagnostics) -> Result<()> {
    let Some(first) = replies.first() else { return Ok(()) };
    if replies
        .iter()
        .any(|reply| reply.has_next == Some(false) && reply.has_previous == Some(false))
    {
        return Ok(());
    }

    let total = replies.iter().filter_map(|reply| reply.total).max();
    if let Some(reason) = why_partial(replies, total) {
        let hint = "name a file for each `offset`, with `pageInfo { hasNextPage hasPreviousPage \
                    totalCount }`, or import from the endpoint";
        return Err(Diagnostic::error(format!("this is only a part of the result: {reason}"))
            .at(&first.span)
            .hint(hint));
    }

    if total.is_none() {
        diagnostics.push(
            Diagnostic::note("the result has no `totalCount`, so it is taken to be the whole site")
                .at(&first.span),
        );
    }
    Ok(())
}

/// What shows that some replies are missing, if anything does.
fn why_partial(replies: &[Reply], total: Option<u64>) -> Option<String> {
    if replies.iter().all(|reply| reply.has_next == Some(true)) {
        return Some("`hasNextPage` is true".to_owned());
    }
    if replies.iter().all(|reply| reply.has_previous == Some(true)) {
        return Some("`hasPreviousPage` is true".to_owned());
    }
    if let Some(total) = total
        && total > capacity(replies) as u64
    {
        return Some(format!("`totalCount` is {total}"));
    }

    let are_full_and_unmarked = total.is_none()
        && replies.iter().all(|reply| reply.has_next.is_none() && reply.nodes.len() == USUAL_LIMIT);
    if are_full_and_unmarked {
        return Some(format!("it has exactly {USUAL_LIMIT} pages, which is the CMS's limit"));
    }
    None
}

/// How many pages the distinct replies may stand for.
///
/// The CMS counts the pages that it then hides from a visitor, so fewer than the total can be all.
fn capacity(replies: &[Reply]) -> usize {
    let mut distinct: Vec<&[Json]> = Vec::new();
    for reply in replies {
        if reply.nodes.is_empty() || !distinct.contains(&reply.nodes.as_slice()) {
            distinct.push(&reply.nodes);
        }
    }

    let longest = distinct.iter().map(|nodes| nodes.len()).max().unwrap_or(0);
    distinct.len() * longest
}
