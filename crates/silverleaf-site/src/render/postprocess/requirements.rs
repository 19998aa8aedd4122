//! Stylesheets and scripts that a part of a page asks for. Each request is a mark in the markup, so
//! that it travels with fields and fragments that are rendered once for many pages.

use std::borrow::Cow;
use std::collections::HashSet;

use silverleaf_core::html::{Scanner, Tag, Token};

use crate::render::marks::{self, Mark};

/// Markup that asks for this `<link>` or `<script>`.
pub(in crate::render) fn request(tag: &Tag) -> String {
    Mark::Requires(tag.to_html()).encode()
}

fn address(token: Token) -> Option<(bool, String)> {
    let Token::Start(tag) = token else { return None };
    let is_stylesheet =
        tag.name == "link" && tag.get("rel").is_some_and(|rel| rel.contains("stylesheet"));
    let address = if is_stylesheet {
        tag.get("href")
    } else {
        tag.get("src").filter(|_| tag.name == "script")
    };
    Some((is_stylesheet, address?.into_owned()))
}

/// Takes all marks out of a page, and puts each stylesheet that was asked for before `</head>` and
/// each script before `</body>`, once.
pub(in crate::render) fn hoist(markup: &str) -> Cow<'_, str> {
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
    let (mut scanner, mut present, mut ends) = (Scanner::new(&page), HashSet::new(), [None; 2]);
    loop {
        let at = page.len() - scanner.remaining();
        match scanner.next() {
            None => break,
            Some(Token::End { name, .. }) if name == "head" => ends[0] = ends[0].or(Some(at)),
            Some(Token::Start(tag)) if tag.name == "body" => ends[0] = ends[0].or(Some(at)),
            Some(Token::End { name, .. }) if name == "body" => ends[1] = Some(at),
            Some(token) => present.extend(address(token)),
        }
    }
    let (mut stylesheets, mut scripts) = (String::new(), String::new());
    for tag in &requested {
        match Scanner::new(tag)
            .next()
            .and_then(address)
            .filter(|address| present.insert(address.clone()))
        {
            Some((true, _)) => stylesheets += tag,
            Some((false, _)) => scripts.extend([tag.as_str(), "</script>"]),
            None => {}
        }
    }
    let body_end = ends[1].unwrap_or(page.len());
    page.insert_str(body_end, &scripts);
    page.insert_str(ends[0].map_or(body_end, |head_end| head_end.min(body_end)), &stylesheets);
    page.into()
}
