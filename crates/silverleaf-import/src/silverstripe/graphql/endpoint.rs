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
use crate::options::ImportOptions;

/// The environment variable with the bearer token.
const TOKEN: &str = "SILVERLEAF_GRAPHQL_TOKEN";
/// Results in a row without a new page, after which the paging is taken to be broken.
const MAX_STALLS: usize = 200;

/// A GraphQL endpoint, with the client and headers to ask it.
pub(super) struct Endpoint<'a> {
    /// Whether the queries are sent with a token.
    pub has_token: bool,
    url: &'a Url,
    client: Client,
    headers: silverleaf_http::Headers,
}

impl<'a> Endpoint<'a> {
    /// Prepares to ask this URL, with the token from the environment if there is one.
    pub(super) fn new(url: &'a Url) -> Result<Self> {
        let client = download::client(6);
        let mut headers = vec![
            silverleaf_http::header("Content-Type", "application/json"),
            silverleaf_http::header("Accept", "application/json"),
        ];

        let has_token = silverleaf_http::env_var(TOKEN).is_some();
        if has_token {
            let token = client.token(TOKEN, url.as_str())?;
            headers.push(silverleaf_http::header("Authorization", &format!("Bearer {token}")));
        }
        Ok(Self { has_token, url, client, headers })
    }

    /// Sends one query, and returns the JSON of the reply.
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

        let reply = self.client.send_allowing_refusal(&request, &|_| Ok(Vec::new()))?;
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

    /// The query that the endpoint's schema allows, or else one that any endpoint should answer.
    fn default_query(&self, options: &ImportOptions, diagnostics: &Diagnostics) -> Result<String> {
        let description = self.ask(query::INTROSPECTION, json!({}))?;
        if let Some(query) = query::for_schema(&description["data"]["__schema"], options) {
            return Ok(query);
        }

        diagnostics.push(
            Diagnostic::warning(
                "the endpoint does not describe `readPages`, so only the fields of every page are \
                 asked for",
            )
            .hint("for blocks and your own fields, write a query and name it with --query"),
        );
        Ok(query::PLAIN.to_owned())
    }

    /// Asks for one page of results after another, until one says that it is the last.
    pub(super) fn read_pages(
        &self,
        options: &ImportOptions,
        diagnostics: &Diagnostics,
    ) -> Result<Vec<Reply>> {
        let span = SourceFile::confidential(self.url.as_str()).whole();
        let query = match options.query {
            Some(path) => read_query(&SourceFile::at(path))?,
            None => self.default_query(options, diagnostics)?,
        };

        let mut replies = Vec::new();
        let mut seen = HashSet::new();
        let mut offset = 0;
        let mut stride = 1;
        let mut stalls = 0;
        while stalls < MAX_STALLS {
            let json = self.ask(&query, json!({ "limit": USUAL_LIMIT, "offset": offset }))?;
            let mut reply = Reply::new(json, span.clone()).map_err(|diagnostic| {
                let hint = diagnostic.hint.clone().unwrap_or_default();
                Diagnostic::error(self.client.quote(&diagnostic.message)).at(&span).hint(hint)
            })?;

            // The server may have a lower limit, and may hide pages after it has counted them. The
            // longest result so far is then a step that passes over none.
            stride = stride.max(reply.nodes.len());
            offset += stride;
            reply.nodes.retain(|node| seen.insert(blake3::hash(node.to_string().as_bytes())));
            stalls = if reply.nodes.is_empty() { stalls + 1 } else { 0 };

            let Some(has_next) = reply.has_next else { break };
            replies.push(reply);
            if !has_next {
                return Ok(replies);
            }
        }

        Err(Diagnostic::error("the results never say that they are at their end")
            .at(&span)
            .hint("pass `$offset` to `readPages`, and ask for its `pageInfo { hasNextPage }`"))
    }
}

/// Reads the user's own query, which must be able to page through the results.
fn read_query(file: &SourceFile) -> Result<String> {
    let query = file.text()?;
    let required = ["$limit", "$offset", "hasNextPage"];
    let Some(part) = required.into_iter().find(|part| !query.contains(part)) else {
        return Ok(query);
    };

    let hint = "write `query($limit: Int, $offset: Int) { readPages(limit: $limit, offset: $offset) \
                { nodes { … } pageInfo { hasNextPage } } }`";
    Err(Diagnostic::error(format!("this query has no `{part}`, so it cannot reach every page"))
        .at(&file.whole())
        .hint(hint))
}
