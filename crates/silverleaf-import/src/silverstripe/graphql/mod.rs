//! Reads the pages that Silverstripe's GraphQL module gives, from saved replies or from an endpoint.

mod classes;
mod endpoint;
mod fields;
mod json;
mod node;
mod pages;
mod query;
mod reply;

use ::url::Url;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};

use crate::model::{Access, Export};
use crate::options::ImportOptions;
use crate::source::Source;
use reply::Reply;

/// Reads files that each hold one reply, or an array of replies.
pub(crate) fn read_saved(
    sources: &[&Source],
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let mut replies = Vec::new();
    for source in sources {
        // Its one long line may hold pages that are not public.
        let file = source.file();
        let parsed = reply::parse(&source.text()?, &file)?;
        let documents = match parsed {
            serde_json::Value::Array(documents) => documents,
            document => vec![document],
        };
        for document in documents {
            replies.push(Reply::new(document, file.whole())?);
        }
    }

    reply::check_whole(&replies, diagnostics)?;
    convert(&replies, Asker::Unknown, options, diagnostics)
}

/// Queries an endpoint for all its pages.
pub(crate) fn read_endpoint(
    url: &Url,
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let endpoint = endpoint::Endpoint::new(url)?;
    let replies = endpoint.read_pages(options, diagnostics)?;

    let asker = if endpoint.has_token { Asker::Token } else { Asker::Visitor };
    let mut export = convert(&replies, asker, options, diagnostics)?;
    export.assets_url = url.join("assets/").ok();
    Ok(export)
}

/// Who made the query. The CMS gives each only the pages that it may view.
#[derive(PartialEq)]
enum Asker {
    Visitor,
    Token,
    Unknown,
}

/// Checks that the replies say enough about who may view their pages, and makes the export.
fn convert(
    replies: &[Reply],
    asker: Asker,
    options: &ImportOptions,
    diagnostics: &Diagnostics,
) -> Result<Export> {
    let Some(first) = replies.iter().find(|reply| !reply.nodes.is_empty()) else {
        return Err(Diagnostic::error("the result has no pages")
            .hint("check that the query's user may view them"));
    };
    if asker != Asker::Visitor && json::get(&first.nodes[0], "canviewtype").is_none() {
        let severity = if asker == Asker::Token { Diagnostic::warning } else { Diagnostic::note };
        diagnostics.push(
            severity("the pages have no `canViewType`, so all of them are taken for public")
                .at(&first.span)
                .hint("ask for that field, or query as an anonymous visitor"),
        );
    }

    let mut nodes = replies.iter().flat_map(|reply| &reply.nodes);
    let has_tree = nodes
        .clone()
        .any(|node| node::path(node).is_some() || node::reference(node, "parent").is_some());
    if !has_tree && nodes.any(|node| node::access(node) == Access::Restricted) {
        return Err(Diagnostic::error(
            "some pages are restricted, and the result does not say which are below them",
        )
        .at(&first.span)
        .hint("add `parentID` to the query"));
    }
    pages::to_export(replies, options, diagnostics)
}
