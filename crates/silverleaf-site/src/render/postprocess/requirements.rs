//! Stylesheets and scripts that a part of a page asks for. Each request is a mark in the markup, so
//! that it travels with fields and fragments that are rendered once for many pages.

use std::borrow::Cow;
use std::collections::HashSet;

use silverleaf_core::html::{Scanner, Tag, Token};

use crate::render::marks::{self, Mark};

/// Markup that asks for this `<link>` or `<script>`.
pub(crate) fn request(tag: &Tag) -> String {
    Mark::Requires(tag.to_html()).encode()
}

/// A file that a page loads, by its URL.
#[derive(PartialEq, Eq, Hash)]
enum Requirement {
    Stylesheet(String),
    Script(String),
}

impl Requirement {
    fn of(token: Token) -> Option<Self> {
        let Token::Start(tag) = token else { return None };
        if tag.name == "link" && tag.get("rel").is_some_and(|rel| rel.contains("stylesheet")) {
            return Some(Self::Stylesheet(tag.get("href")?.into_owned()));
        }
        if tag.name == "script" {
            return Some(Self::Script(tag.get("src")?.into_owned()));
        }
        None
    }
}

/// What a page loads already, and the offsets at which more can be added.
#[derive(Default)]
struct PageScan {
    loaded: HashSet<Requirement>,
    head_end: Option<usize>,
    body_end: Option<usize>,
}

fn scan(page: &str) -> PageScan {
    let mut scanner = Scanner::new(page);
    let mut scan = PageScan::default();

    loop {
        let offset = Some(page.len() - scanner.remaining());
        match scanner.next() {
            None => return scan,
            Some(Token::End { name, .. }) if name == "head" => {
                scan.head_end = scan.head_end.or(offset)
            }
            Some(Token::Start(tag)) if tag.name == "body" => {
                scan.head_end = scan.head_end.or(offset)
            }
            Some(Token::End { name, .. }) if name == "body" => scan.body_end = offset,
            Some(token) => scan.loaded.extend(Requirement::of(token)),
        }
    }
}

/// Takes all marks out of a page, and puts each stylesheet that was asked for before `</head>` and
/// each script before `</body>`, once.
pub(super) fn hoist(markup: &str) -> Cow<'_, str> {
    let mut requested = Vec::new();
    let page = marks::take_all(markup, |mark| {
        if let Mark::Requires(tag) = mark {
            requested.push(tag);
        }
    });
    if requested.is_empty() {
        return page;
    }

    let mut page = page.into_owned();
    let PageScan { mut loaded, head_end, body_end } = scan(&page);

    let mut stylesheets = String::new();
    let mut scripts = String::new();
    for tag in &requested {
        let Some(requirement) = Scanner::new(tag).next().and_then(Requirement::of) else {
            continue;
        };
        if loaded.contains(&requirement) {
            continue;
        }
        match requirement {
            Requirement::Stylesheet(_) => stylesheets += tag,
            Requirement::Script(_) => scripts.extend([tag.as_str(), "</script>"]),
        }
        loaded.insert(requirement);
    }

    let body_end = body_end.unwrap_or(page.len());
    let head_end = head_end.map_or(body_end, |head_end| head_end.min(body_end));
    page.insert_str(body_end, &scripts);
    page.insert_str(head_end, &stylesheets);
    page.into()
}
