//! What an export holds, without its comments, its accounts and the text of anything not public.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use ::url::Url;

use super::xml::{Element, Reader};
use crate::diagnostic::{Diagnostic, Problems, Result};
use crate::html::plain_text;
use crate::import::model::Export;
use crate::import::source::{self, Source};
use crate::import::{Options, public};
use crate::source::{Place, keys};

pub(super) const POST: &str = "post";
pub(super) const PAGE: &str = "page";
pub(super) const ATTACHMENT: &str = "attachment";
pub(super) const MENU_ITEM: &str = "nav_menu_item";
pub(super) const REUSABLE_BLOCK: &str = "wp_block";

const BUILT_IN_TYPES: [&str; 6] =
    ["Page", "Blog", "BlogPost", "ErrorPage", "RedirectorPage", "VirtualPage"];
const NOT_A_PAGE: &str = "WordPress gives this type no pages of its own (see --page-type)";
/// A type with one of these words in its name holds settings, or what visitors sent in.
const INTERNAL_WORDS: [&str; 29] = [
    "wp",
    "acf",
    "wpcf7",
    "wpforms",
    "flamingo",
    "elementor",
    "oembed",
    "customize",
    "revision",
    "variation",
    "order",
    "coupon",
    "subscription",
    "subscriber",
    "payment",
    "invoice",
    "booking",
    "ticket",
    "attendee",
    "donation",
    "form",
    "entry",
    "submission",
    "feedback",
    "lead",
    "message",
    "request",
    "log",
    "action",
];
/// The starts of the custom fields that are read. Any other may be a plugin's secret.
const META_KEYS: [&str; 9] = [
    "footnotes",
    "_thumbnail_id",
    "_wp_attached_file",
    "_wp_attachment_image_alt",
    "_wp_old_slug",
    "_menu_item_",
    "_yoast_wpseo_metadesc",
    "rank_math_description",
    "_aioseo_description",
];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Term {
    pub taxonomy: String,
    pub slug: String,
}

#[derive(Default)]
pub(super) struct TermDetails {
    pub id: String,
    pub name: String,
    /// Its slug.
    pub parent: String,
}

pub(super) struct Post {
    pub id: i64,
    pub kind: String,
    pub status: String,
    pub has_password: bool,
    /// Whether it becomes a public page, once `keep_public` has run.
    pub is_page: bool,
    pub title: String,
    pub link: String,
    pub slug: String,
    pub parent: i64,
    pub order: i64,
    /// A login, which is not for showing.
    pub author: String,
    pub date: String,
    pub date_in_utc: String,
    pub content: String,
    pub excerpt: String,
    pub attachment_url: String,
    pub terms: Vec<Term>,
    meta: Vec<(String, String)>,
    pub place: Place,
}

#[derive(Default)]
pub(super) struct Channel {
    pub title: String,
    pub tagline: String,
    pub language: String,
    /// Of the site, the best first.
    pub addresses: Vec<String>,
    /// Display names, by login.
    pub authors: HashMap<String, String>,
    pub terms: HashMap<Term, TermDetails>,
    pub posts: BTreeMap<i64, Post>,
    comments: usize,
}

impl Post {
    pub(super) fn meta(&self, key: &str) -> &str {
        self.all_meta(key).next().unwrap_or_default()
    }

    pub(super) fn all_meta(&self, key: &str) -> impl Iterator<Item = &str> {
        self.meta.iter().filter(move |(other, _)| other == key).map(|(_, value)| value.trim())
    }

    pub(super) fn class(&self) -> String {
        let name: String =
            keys::pascal_case(&self.kind).chars().filter(|c| c.is_alphanumeric()).collect();
        if self.kind == POST {
            "BlogPost".to_owned()
        } else if name.is_empty() {
            "Item".to_owned()
        } else if self.kind != PAGE && BUILT_IN_TYPES.contains(&&*name) {
            name + "Item"
        } else {
            name
        }
    }

    /// A type that is not public has no permalink, and is named only by its id.
    fn is_of_public_type(&self) -> bool {
        let is_internal = self
            .kind
            .split(['_', '-'])
            .any(|word| INTERNAL_WORDS.contains(&word.trim_end_matches('s')) || word == "css");
        let has_permalink = Url::parse(&self.link).is_ok_and(|link| match link.query() {
            None => link.path() != "/",
            Some(_) => link.query_pairs().all(|(name, _)| name != "p"),
        });
        [POST, PAGE].contains(&&*self.kind) || (has_permalink && !is_internal)
    }
}

impl Channel {
    pub(super) fn read(&mut self, source: &Source, problems: &Problems) -> Result<()> {
        let file = source.file();
        source.read(|bytes| {
            let unreadable = |error| Diagnostic::io("read", Path::new(&source.name), &error);
            let input = source::as_utf8(bytes).map_err(unreadable)?;
            self.read_elements(Reader::new(input, &file, problems)?)
        })?
    }

    fn read_elements(&mut self, mut reader: Reader) -> Result<()> {
        while let Some(mut element) = reader.next("channel", 0)? {
            let text = element.text.trim().to_owned();
            match element.name.as_str() {
                "title" => self.title = plain_text(&text),
                "description" => self.tagline = plain_text(&text),
                "language" => self.language = text,
                // Two sites use the same ids.
                "link" if self.addresses.first().is_some_and(|first| *first != text) => {
                    return Err(Diagnostic::error(format!(
                        "this is an export of another site, {text}"
                    ))
                    .at(&reader.place(element.line))
                    .hint("import each site into a folder of its own"));
                }
                "link" | "wp:base_blog_url" => self.addresses.push(text),
                "wp:author" | "wp:wp_author" => {
                    let name = plain_text(&element.take("wp:author_display_name"));
                    // An account that was never given a name may have its e-mail address there.
                    self.authors.extend(
                        (!name.contains('@')).then(|| (element.take("wp:author_login"), name)),
                    );
                }
                "wp:category" => self.add_term(
                    "category".into(),
                    element,
                    ["category_nicename", "cat_name", "category_parent"],
                ),
                "wp:tag" => self.add_term("post_tag".into(), element, ["tag_slug", "tag_name", ""]),
                "wp:term" => self.add_term(
                    element.take("wp:term_taxonomy"),
                    element,
                    ["term_slug", "term_name", "term_parent"],
                ),
                "item" => self.add_post(reader.place(element.line), element),
                _ => {}
            }
        }
        Ok(())
    }

    fn add_term(&mut self, taxonomy: String, mut element: Element, names: [&str; 3]) {
        let [slug, name, parent] = names.map(|name| element.take(&format!("wp:{name}")));
        let details =
            TermDetails { id: element.take("wp:term_id"), name: plain_text(&name), parent };
        self.terms.insert(Term { taxonomy, slug }, details);
    }

    fn add_post(&mut self, place: Place, mut item: Element) {
        let (mut terms, mut meta) = (Vec::new(), Vec::new());
        for child in &mut item.children {
            match child.name.as_str() {
                "category" => {
                    let term = Term {
                        taxonomy: child.attribute("domain"),
                        slug: child.attribute("nicename"),
                    };
                    // The oldest exports name each term twice, once without its slug.
                    let taxonomy =
                        if term.taxonomy == "tag" { "post_tag".to_owned() } else { term.taxonomy };
                    let term = Term { taxonomy, ..term };
                    if !term.slug.is_empty() && !terms.contains(&term) {
                        let details = || TermDetails {
                            name: plain_text(&child.text),
                            ..TermDetails::default()
                        };
                        self.terms.entry(term.clone()).or_insert_with(details);
                        terms.push(term);
                    }
                }
                "wp:postmeta" => {
                    let key = child.take("wp:meta_key");
                    let is_read = META_KEYS.iter().any(|start| key.starts_with(start));
                    meta.extend(is_read.then(|| (key, child.take("wp:meta_value"))));
                }
                name => self.comments += usize::from(name == "wp:comment"),
            }
        }
        let mut take = |name: &str| item.take(name).trim().to_owned();
        let post = Post {
            id: take("wp:post_id").parse().unwrap_or(-1 - self.posts.len() as i64),
            kind: take("wp:post_type"),
            status: take("wp:status").to_lowercase(),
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
            has_password: !item.take("wp:post_password").is_empty(),
            terms,
            meta,
            place,
        };
        // Of two parts of an export that disagree, the one that hides a post is believed.
        let openness = |post: &Post| match post.status.as_str() {
            _ if post.has_password => 0,
            "publish" | "inherit" => 3,
            "future" => 2,
            "draft" | "pending" => 1,
            _ => 0,
        };
        if self.posts.get(&post.id).is_none_or(|first| openness(&post) <= openness(first)) {
            self.posts.insert(post.id, post);
        }
    }

    /// Empties all else but for its slug, which a public child may need.
    pub(super) fn keep_public(&mut self, options: &Options, export: &mut Export) {
        export.skip("Comment", self.comments, "comments are never imported");
        export.skip(
            "Author",
            self.authors.len(),
            "only the names of the public posts' authors are imported",
        );
        let mut left_out = BTreeMap::new();
        for post in self.posts.values_mut() {
            let is_part = [ATTACHMENT, MENU_ITEM, REUSABLE_BLOCK].contains(&&*post.kind);
            let is_asked_for = options.page_types.iter().any(|name| keys::same(name, &post.kind));
            let refusal = match post.status.as_str() {
                _ if !(is_part || is_asked_for || post.is_of_public_type()) => Some(NOT_A_PAGE),
                status if post.has_password || status == "private" => Some(public::RESTRICTED),
                "publish" => None,
                "future" if post.time().is_some() => None,
                "inherit" if post.kind == ATTACHMENT => None,
                "draft" | "pending" if options.drafts => None,
                _ => Some(public::DRAFT),
            };
            post.is_page = refusal.is_none() && !is_part;
            if let Some(reason) = refusal {
                *left_out.entry((post.class(), reason)).or_default() += 1;
                (post.title, post.content, post.excerpt, post.terms) = Default::default();
                post.meta.retain(|(key, _)| key == "_wp_attached_file");
                post.status.clear();
            }
        }
        left_out.into_iter().for_each(|((class, reason), count)| export.skip(class, count, reason));
    }
}
