//! Reads the elements of an export into a [`Channel`].

use std::collections::BTreeSet;
use std::path::Path;

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::html::plain_text;
use silverleaf_core::source::Span;

use super::channel::{Channel, TermDetails};
use super::meta::Meta;
use super::post::{Post, Term};
use super::seo::Seo;
use super::xml::{Element, XmlReader};
use super::{elementor, locks};
use crate::source::{self, Source};

/// The starts of the custom fields that are kept. Any other may be a plugin's secret.
const KEPT_META_PREFIXES: [&str; 8] = [
    "footnotes",
    "_thumbnail_id",
    "_wp_attached_file",
    "_wp_attachment_image_alt",
    "_wp_old_slug",
    "_menu_item_",
    "_mepr_rules_",
    "_is_mepr_rules_",
];

/// The names of the children in which an element has a term's details.
struct TermTags {
    slug: &'static str,
    name: &'static str,
    parent: Option<&'static str>,
}

const CATEGORY_TAGS: TermTags = TermTags {
    slug: "wp:category_nicename",
    name: "wp:cat_name",
    parent: Some("wp:category_parent"),
};
const POST_TAG_TAGS: TermTags = TermTags { slug: "wp:tag_slug", name: "wp:tag_name", parent: None };
const OTHER_TERM_TAGS: TermTags =
    TermTags { slug: "wp:term_slug", name: "wp:term_name", parent: Some("wp:term_parent") };

/// How far a post's own status lets it be seen, from least to most.
#[derive(PartialEq, PartialOrd)]
enum Openness {
    Hidden,
    Draft,
    Scheduled,
    Published,
}

/// Adds one file of an export to `channel`.
pub(super) fn read(
    source: &Source,
    channel: &mut Channel,
    diagnostics: &Diagnostics,
) -> Result<()> {
    let file = source.file();
    source.read(|bytes| {
        let input = source::as_utf8(bytes)
            .map_err(|error| Diagnostic::io("read", Path::new(&source.name), &error))?;
        read_elements(XmlReader::new(input, &file, diagnostics)?, channel)
    })?
}

fn read_elements(mut reader: XmlReader, channel: &mut Channel) -> Result<()> {
    while let Some(mut element) = reader.next_element()? {
        let text = element.text.trim().to_owned();

        match element.name.as_str() {
            "title" => channel.title = plain_text(&text),
            "description" => channel.tagline = plain_text(&text),
            "language" => channel.language = text,
            // Two sites use the same ids.
            "link" if channel.addresses.first().is_some_and(|first| *first != text) => {
                let message = format!("this is an export of another site, {text}");
                return Err(Diagnostic::error(message)
                    .at(&reader.span(element.line))
                    .hint("import each site into a folder of its own"));
            }
            "link" | "wp:base_blog_url" => channel.addresses.push(text),
            "wp:author" | "wp:wp_author" => add_author(element, channel),
            "wp:category" => add_term(element, "category".into(), &CATEGORY_TAGS, channel),
            "wp:tag" => add_term(element, "post_tag".into(), &POST_TAG_TAGS, channel),
            "wp:term" => {
                let taxonomy = element.take("wp:term_taxonomy");
                add_term(element, taxonomy, &OTHER_TERM_TAGS, channel);
            }
            "item" => {
                let span = reader.span(element.line);
                add_post(element, span, channel);
            }
            _ => {}
        }
    }
    Ok(())
}

fn add_author(mut element: Element, channel: &mut Channel) {
    let name = plain_text(&element.take("wp:author_display_name"));
    // An account that was never given a name may have its e-mail address there.
    if !name.contains('@') {
        channel.authors.insert(element.take("wp:author_login"), name);
    }
}

fn add_term(mut element: Element, taxonomy: String, tags: &TermTags, channel: &mut Channel) {
    let term = Term { taxonomy, slug: element.take(tags.slug) };
    let details = TermDetails {
        id: element.take("wp:term_id"),
        name: plain_text(&element.take(tags.name)),
        parent_slug: tags.parent.map(|tag| element.take(tag)).unwrap_or_default(),
        locks: locks::in_fields(&Meta::take_from(&mut element)),
    };
    channel.terms.insert(term, details);
}

fn add_post(item: Element, span: Span, channel: &mut Channel) {
    channel.comment_count +=
        item.children.iter().filter(|child| child.name == "wp:comment").count();
    let terms = read_terms(&item, channel);
    let fallback_id = -1 - channel.posts.len() as i64;
    let mut post = read_post(item, fallback_id, terms, span);

    // These need the custom fields that are then dropped.
    post.locks.extend(locks::parts::page_locks(&post.content));
    post.locks.extend(locks::beaver::lock(&post.meta, &post.content));
    channel.unseen_plugins.look_at(&post);
    if let Some(visible) = elementor::visible_content(&post.meta) {
        post.content = visible.html;
        post.omissions = visible.omissions;
    }
    post.meta.retain(|key| KEPT_META_PREFIXES.iter().any(|prefix| key.starts_with(prefix)));

    // Of two parts of an export that disagree, the one that hides a post is believed.
    if channel.posts.get(&post.id).is_none_or(|earlier| openness(&post) <= openness(earlier)) {
        channel.posts.insert(post.id, post);
    }
}

/// The terms of an item. Those that the export has not defined are added to `channel`.
fn read_terms(item: &Element, channel: &mut Channel) -> Vec<Term> {
    let mut terms = Vec::new();
    for child in item.children.iter().filter(|child| child.name == "category") {
        let mut term =
            Term { taxonomy: child.attribute("domain"), slug: child.attribute("nicename") };
        if term.taxonomy == "tag" {
            term.taxonomy = "post_tag".to_owned();
        }
        // The oldest exports name each term twice, once without its slug.
        if term.slug.is_empty() || terms.contains(&term) {
            continue;
        }

        channel.terms.entry(term.clone()).or_insert_with(|| TermDetails {
            name: plain_text(&child.text),
            ..TermDetails::default()
        });
        terms.push(term);
    }
    terms
}

fn read_post(mut item: Element, fallback_id: i64, terms: Vec<Term>, span: Span) -> Post {
    let meta = Meta::take_from(&mut item);
    let has_password = !item.take("wp:post_password").is_empty();

    let mut take = |name: &str| item.take(name).trim().to_owned();
    Post {
        id: take("wp:post_id").parse().unwrap_or(fallback_id),
        kind: take("wp:post_type"),
        status: take("wp:status").to_lowercase(),
        has_password,
        is_page: false,
        title: plain_text(&take("title")),
        link: take("link"),
        slug: take("wp:post_name"),
        parent: take("wp:post_parent").parse().unwrap_or(0),
        order: take("wp:menu_order").parse().unwrap_or(0),
        author: take("dc:creator"),
        date: take("wp:post_date"),
        date_in_utc: take("wp:post_date_gmt"),
        content: take("content:encoded"),
        excerpt: take("excerpt:encoded"),
        attachment_url: take("wp:attachment_url"),
        terms,
        locks: locks::in_fields(&meta),
        expire_at: locks::expiry(&meta),
        seo: Seo::read(&meta),
        omissions: BTreeSet::new(),
        meta,
        span,
    }
}

fn openness(post: &Post) -> Openness {
    if post.has_password || !post.locks.is_empty() {
        return Openness::Hidden;
    }
    match post.status.as_str() {
        "publish" | "inherit" => Openness::Published,
        "future" => Openness::Scheduled,
        "draft" | "pending" => Openness::Draft,
        _ => Openness::Hidden,
    }
}
