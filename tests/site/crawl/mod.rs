//! Importing any site by its pages.

mod manners;
mod pages;
mod reference;
mod rules;

use std::collections::HashMap;

use crate::client::Reply;
use crate::stub::{Stub, reply, with_header};
use crate::support::{Run, Site};

fn typed(kind: &str, body: impl Into<Vec<u8>>) -> Option<Reply> {
    with_header(
        Some(Reply { status: 200, body: body.into(), ..Reply::default() }),
        "content-type",
        kind,
    )
}

fn document(title: &str, main: &str) -> String {
    format!(
        "<!DOCTYPE html><title>{title} | Fen</title><header>Around</header><main><h1>{title}</h1>{main}</main>"
    )
}

fn html(title: &str, main: &str) -> Option<Reply> {
    typed("text/html", document(title, main))
}

fn links(targets: &[&str]) -> String {
    targets.iter().map(|target| format!("<a class=\"own\" href=\"{target}\">link</a> ")).collect()
}

fn moved(to: &str) -> Option<Reply> {
    with_header(reply(301, ""), "location", to)
}

fn serve(replies: &[(&'static str, Option<Reply>)]) -> Stub {
    let replies: HashMap<_, _> = replies.iter().cloned().collect();
    Stub::start(move |asked| replies.get(&*asked.target).cloned().unwrap_or(reply(404, "")))
}

fn import(site: &Site, source: &str, flags: &[&str]) -> Run {
    site.run(&[&["import", source, "--into", "site", "--rate", "1000"], flags].concat())
}

fn build(site: &Site) -> Run {
    site.run(&["build", "--root", "site", "--out", "public"]).succeeds()
}

fn page_files(site: &Site) -> Vec<String> {
    site.files("site/content/pages").into_keys().collect()
}

fn asked_for(server: &Stub) -> Vec<String> {
    server.take_log().into_iter().map(|(asked, _)| asked.target).collect()
}
