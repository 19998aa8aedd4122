//! One reply to `readPages`, and whether some replies together are the whole site.

use serde_json::Value as Json;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, counted};
use silverleaf_core::source::{SourceFile, Span};

/// What the CMS gives without a `limit`.
pub(super) const USUAL_LIMIT: usize = 100;
const PAGE_QUERIES: [&str; 2] = ["readpages", "readsitetrees"];

pub(super) struct Reply {
    pub nodes: Vec<Json>,
    pub settings: Option<Json>,
    pub has_next: Option<bool>,
    has_previous: Option<bool>,
    total: Option<u64>,
    pub span: Span,
}

/// A field's name in lower case, without the start that makes an alias unique.
pub(super) fn key(name: &str) -> String {
    own_name(name).replace('_', "").to_lowercase()
}

pub(super) fn own_name(name: &str) -> &str {
    name.split_once("__").filter(|(start, _)| !start.is_empty()).map_or(name, |(_, name)| name)
}

/// A field that is not null, in any spelling.
pub(super) fn get<'a>(node: &'a Json, wanted: &str) -> Option<&'a Json> {
    let mut fields = node.as_object()?.iter();
    fields.find(|(name, value)| !value.is_null() && key(name) == wanted).map(|(_, value)| value)
}

pub(super) fn scalar(value: &Json) -> Option<String> {
    match value {
        Json::String(text) => Some(text.clone()).filter(|text| !text.is_empty()),
        // A tool that has passed the reply on may write an id as `1.0`.
        Json::Number(number) => Some(number.to_string().trim_end_matches(".0").to_owned()),
        Json::Bool(_) => Some(value.to_string()),
        _ => None,
    }
}

pub(super) fn text(node: &Json, wanted: &str) -> Option<String> {
    scalar(get(node, wanted)?)
}

/// The items of a list, or of a connection in either of its forms.
pub(super) fn items(value: &Json) -> Option<Vec<&Json>> {
    let plain = value.as_array().or_else(|| get(value, "nodes")?.as_array());
    let in_edges = || {
        Some(get(value, "edges")?.as_array()?.iter().filter_map(|edge| get(edge, "node")).collect())
    };
    plain.map(|items| items.iter().filter(|item| !item.is_null()).collect()).or_else(in_edges)
}

fn page_info<'a>(connection: &'a Json, name: &str) -> Option<&'a Json> {
    get(get(connection, "pageinfo")?, name)
}

pub(super) fn has_more(connection: &Json) -> bool {
    page_info(connection, "hasnextpage").and_then(Json::as_bool) == Some(true)
}

pub(super) fn parse(text: &str, file: &SourceFile) -> Result<Json> {
    serde_json::from_str(text).map_err(|error| {
        let message =
            if error.is_eof() { "this JSON is cut off" } else { "this is not valid JSON" };
        Diagnostic::error(message)
            .at(&file.span(error.line(), error.column(), 1))
            .hint("save the whole reply again")
    })
}

/// What its `errors` say, fit to print.
pub(super) fn errors(json: &Json) -> Option<String> {
    let errors =
        get(json, "errors").filter(|errors| errors.as_array().is_none_or(|all| !all.is_empty()))?;
    let all = errors.as_array().map_or(std::slice::from_ref(errors), Vec::as_slice);
    let first = text(&all[0], "message").or_else(|| scalar(&all[0])).unwrap_or_default();
    let first: String = first.replace(char::is_control, " ").chars().take(300).collect();
    Some(format!("the reply has {}: {first}", counted(all.len(), "error")))
}

impl Reply {
    pub(super) fn new(json: Json, span: Span) -> Result<Self> {
        let refuse = |message: String, hint: &str| Diagnostic::error(message).at(&span).hint(hint);
        if let Some(errors) = errors(&json) {
            return Err(refuse(
                errors,
                "its data may be only a part of the site, so mend the query or the server",
            ));
        }
        let data = get(&json, "data").unwrap_or(&json);
        let roots = || data.as_object().into_iter().flatten();
        let is_settings = |name: &str| key(name).contains("siteconfig");
        let mut lists =
            roots().filter(|(name, value)| items(value).is_some() && !is_settings(name));
        let only = lists.next().filter(|_| lists.next().is_none()).map(|(_, value)| value);
        let has_pages = |value: &&Json| {
            let is_page =
                |node: &&Json| ["urlsegment", "link"].iter().any(|key| get(node, key).is_some());
            items(value).is_some_and(|nodes| nodes.iter().all(is_page))
        };
        let pages = PAGE_QUERIES.iter().find_map(|name| get(data, name)).or(only.filter(has_pages));
        let (pages, nodes) =
            pages.and_then(|pages| Some((pages, items(pages)?))).ok_or_else(|| {
                refuse(
                    "this JSON has no `readPages` with `nodes` or `edges`".to_owned(),
                    "save the reply to such a query",
                )
            })?;
        let settings = roots().find(|(name, _)| is_settings(name)).map(|(_, value)| value);
        Ok(Self {
            nodes: nodes.into_iter().cloned().collect(),
            settings: settings
                .and_then(|it| items(it).map_or(Some(it), |all| all.first().copied()))
                .cloned(),
            has_next: page_info(pages, "hasnextpage").and_then(Json::as_bool),
            has_previous: page_info(pages, "haspreviouspage").and_then(Json::as_bool),
            total: page_info(pages, "totalcount")
                .or(get(pages, "totalcount"))
                .and_then(Json::as_u64),
            span,
        })
    }
}

/// The CMS counts the pages that it then hides from a visitor, so fewer than the total can be all.
pub(super) fn check_whole(replies: &[Reply], diagnostics: &Diagnostics) -> Result<()> {
    let Some(first) = replies.first() else { return Ok(()) };
    let all = |test: fn(&Reply) -> bool| replies.iter().all(test);
    let mut distinct: Vec<&[Json]> = Vec::new();
    for reply in replies {
        distinct.extend(
            (!distinct.contains(&&reply.nodes[..]) || reply.nodes.is_empty())
                .then_some(&reply.nodes[..]),
        );
    }
    let longest = distinct.iter().map(|nodes| nodes.len()).max().unwrap_or(0);
    let total = replies.iter().filter_map(|reply| reply.total).max();
    let is_alone =
        replies.iter().any(|it| it.has_next == Some(false) && it.has_previous == Some(false));
    let is_unmarked = all(|reply| reply.has_next.is_none() && reply.total.is_none());
    let reason = match total {
        _ if is_alone => return Ok(()),
        _ if all(|reply| reply.has_next == Some(true)) => "`hasNextPage` is true".to_owned(),
        _ if all(|reply| reply.has_previous == Some(true)) => {
            "`hasPreviousPage` is true".to_owned()
        }
        Some(total) if total > (distinct.len() * longest) as u64 => {
            format!("`totalCount` is {total}")
        }
        _ if is_unmarked && all(|reply| reply.nodes.len() == USUAL_LIMIT) => {
            format!("it has exactly {USUAL_LIMIT} pages, which is the CMS's limit")
        }
        _ => {
            let doubt = Diagnostic::note(
                "the result has no `totalCount`, so it is taken to be the whole site",
            );
            diagnostics.extend(total.is_none().then(|| doubt.at(&first.span)));
            return Ok(());
        }
    };
    Err(Diagnostic::error(format!("this is only a part of the result: {reason}")).at(&first.span).hint(
        "name a file for each `offset`, with `pageInfo { hasNextPage hasPreviousPage totalCount }`, or import from the endpoint",
    ))
}
