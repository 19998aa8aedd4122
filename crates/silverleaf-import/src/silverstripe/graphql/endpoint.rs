//! Asks an endpoint for one page of results after another.

use std::collections::HashSet;

use ::url::Url;
use serde_json::{Value as Json, json};
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::SourceFile;
use silverleaf_http::{Client, Request};

use super::query;
use super::reply::{self, Reply, USUAL_LIMIT};
use crate::download;
use crate::options::Options;

const TOKEN: &str = "SILVERLEAF_GRAPHQL_TOKEN";
/// Results in a row without a new page, after which the paging is taken to be broken.
const MAX_STALLS: usize = 200;

struct Endpoint<'a> {
    url: &'a Url,
    client: Client,
    headers: silverleaf_http::Headers,
}

impl Endpoint<'_> {
    fn ask(&self, query: &str, variables: Json) -> Result<Json> {
        let body = json!({ "query": query, "variables": variables }).to_string();
        let action = &format!("query {}", self.url);
        let request = Request {
            method: "POST",
            url: self.url.to_string(),
            headers: self.headers.clone(),
            body: body.as_bytes(),
            action,
        };
        let reply = self.client.ask(&request, &|_| Ok(Vec::new()))?;
        match reply.json() {
            json if reply.status == 200 && json.is_object() => Ok(json),
            // Some servers answer a faulty query with 400.
            json if reply.status == 400 && reply::errors(&json).is_some() => Ok(json),
            _ if reply.status == 200 => {
                Err(self.client.failure(action, "the reply is not JSON, or is cut off"))
            }
            _ if matches!(reply.status, 401 | 403) => {
                Err(self.client.refusal(action, &reply).hint(format!("check the token in {TOKEN}")))
            }
            _ => Err(self.client.refusal(action, &reply)),
        }
    }

    fn query(&self, options: &Options, diagnostics: &Diagnostics) -> Result<String> {
        let Some(path) = options.query else {
            let described = self.ask(query::INTROSPECTION, json!({}))?;
            return Ok(query::for_schema(&described["data"]["__schema"], options.drafts).unwrap_or_else(|| {
                diagnostics.push(
                    Diagnostic::warning("the endpoint does not describe `readPages`, so only the fields of every page are asked for")
                        .hint("for blocks and your own fields, write a query and name it with --query"),
                );
                query::PLAIN.to_owned()
            }));
        };
        let file = SourceFile::at(path);
        let query = file.text()?;
        match ["$limit", "$offset", "hasNextPage"].into_iter().find(|part| !query.contains(part)) {
            None => Ok(query),
            Some(part) => Err(Diagnostic::error(format!("this query has no `{part}`, so it cannot reach every page"))
                .at(&file.whole())
                .hint("write `query($limit: Int, $offset: Int) { readPages(limit: $limit, offset: $offset) { nodes { … } pageInfo { hasNextPage } } }`")),
        }
    }
}

/// Also says whether a token was sent.
pub(super) fn read(
    url: &Url,
    options: &Options,
    diagnostics: &Diagnostics,
) -> Result<(Vec<Reply>, bool)> {
    let client = download::client(6);
    let token =
        silverleaf_http::variable(TOKEN).map(|_| client.token(TOKEN, url.as_str())).transpose()?;
    let mut headers = ["Content-Type", "Accept"]
        .map(|name| silverleaf_http::header(name, "application/json"))
        .to_vec();
    headers.extend(
        token
            .iter()
            .map(|token| silverleaf_http::header("Authorization", &format!("Bearer {token}"))),
    );
    let (endpoint, span) =
        (Endpoint { url, client, headers }, SourceFile::confidential(url.as_str()).whole());
    let query = endpoint.query(options, diagnostics)?;
    let (mut replies, mut seen) = (Vec::new(), HashSet::new());
    let (mut offset, mut stride, mut stalls) = (0, 1, 0);
    while stalls < MAX_STALLS {
        let json = endpoint.ask(&query, json!({ "limit": USUAL_LIMIT, "offset": offset }))?;
        let mut reply = Reply::new(json, span.clone()).map_err(|diagnostic| {
            let hint = diagnostic.hint.clone().unwrap_or_default();
            Diagnostic::error(endpoint.client.quote(&diagnostic.message)).at(&span).hint(hint)
        })?;
        // The server may have a lower limit, and may hide pages after it has counted them. The
        // longest result so far is then a step that passes over none.
        stride = stride.max(reply.nodes.len());
        offset += stride;
        reply.nodes.retain(|node| seen.insert(blake3::hash(node.to_string().as_bytes())));
        stalls = if reply.nodes.is_empty() { stalls + 1 } else { 0 };
        let has_next = reply.has_next;
        replies.push(reply);
        match has_next {
            Some(true) => {}
            Some(false) => return Ok((replies, token.is_some())),
            None => break,
        }
    }
    Err(Diagnostic::error("the results never say that they are at their end")
        .at(&span)
        .hint("pass `$offset` to `readPages`, and ask for its `pageInfo { hasNextPage }`"))
}
