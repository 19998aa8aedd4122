//! Reads the pages that Silverstripe's GraphQL module gives, from saved replies or from an endpoint.

mod classes;
mod endpoint;
mod fields;
mod pages;
mod query;
mod reply;

use ::url::Url;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};

use crate::model::{Access, Export};
use crate::options::Options;
use crate::source::Source;
use reply::Reply;

pub(crate) fn read_saved(
    sources: &[&Source],
    options: &Options,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let mut replies = Vec::new();
    for source in sources {
        // Its one long line may hold pages that are not public.
        let file = source.file();
        let parsed = reply::parse(&source.text()?, &file)?;
        let all = if let serde_json::Value::Array(all) = parsed { all } else { vec![parsed] };
        replies.extend(
            all.into_iter()
                .map(|json| Reply::new(json, file.whole()))
                .collect::<Result<Vec<_>>>()?,
        );
    }
    reply::check_whole(&replies, diagnostics)?;
    convert(&replies, Asker::Unknown, options, diagnostics)
}

pub(crate) fn read_endpoint(
    url: &Url,
    options: &Options,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let (replies, has_token) = endpoint::read(url, options, diagnostics)?;
    let mut export = convert(
        &replies,
        if has_token { Asker::Token } else { Asker::Visitor },
        options,
        diagnostics,
    )?;
    export.assets_url = url.join("assets/").ok();
    Ok(export)
}

/// The CMS gives each only the pages that it may view.
#[derive(PartialEq)]
enum Asker {
    Visitor,
    Token,
    Unknown,
}

fn convert(
    replies: &[Reply],
    asker: Asker,
    options: &Options,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let Some(first) = replies.iter().find(|reply| !reply.nodes.is_empty()) else {
        return Err(Diagnostic::error("the result has no pages")
            .hint("check that the query's user may view them"));
    };
    if asker != Asker::Visitor && reply::get(&first.nodes[0], "canviewtype").is_none() {
        let severity = if asker == Asker::Token { Diagnostic::warning } else { Diagnostic::note };
        diagnostics.push(
            severity("the pages have no `canViewType`, so all of them are taken for public")
                .at(&first.span)
                .hint("ask for that field, or query as an anonymous visitor"),
        );
    }
    let nodes = || replies.iter().flat_map(|reply| &reply.nodes);
    let has_tree = nodes()
        .any(|node| pages::path(node).is_some() || pages::reference(node, "parent").is_some());
    if !has_tree && nodes().any(|node| fields::access(node) == Access::Restricted) {
        return Err(Diagnostic::error(
            "some pages are restricted, and the result does not say which are below them",
        )
        .at(&first.span)
        .hint("add `parentID` to the query"));
    }
    pages::to_export(replies, options, diagnostics)
}
