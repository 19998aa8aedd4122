//! What an export holds, without its comments, its accounts and the text of anything not public.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use ::url::Url;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::html::plain_text;
use silverleaf_core::source::{Span, keys};

use super::elementor;
use super::locks::{self, Lock, Signs};
use super::meta::Meta;
use super::seo::Seo;
use super::xml::{Element, Reader};
use crate::model::Export;
use crate::options::Options;
use crate::public;
use crate::source::{self, Source};

pub(super) const POST: &str = "post";
pub(super) const PAGE: &str = "page";
pub(super) const ATTACHMENT: &str = "attachment";
pub(super) const MENU_ITEM: &str = "nav_menu_item";
pub(super) const REUSABLE_BLOCK: &str = "wp_block";

const BUILT_IN_TYPES: [&str; 6] =
    ["Page", "Blog", "BlogPost", "ErrorPage", "RedirectorPage", "VirtualPage"];
const NOT_A_PAGE: &str = "WordPress gives this type no public pages (see --page-type)";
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
/// Types that have permalinks, and that course and membership plug-ins show only to their members.
const FOR_MEMBERS: [&str; 15] = [
    "lesson",
    "quiz",
    "llms_quiz",
    "llms_question",
    "lp_lesson",
    "lp_quiz",
    "mpcs-lesson",
    "mpcs-quiz",
    "sfwd-lessons",
    "sfwd-question",
    "sfwd-quiz",
    "sfwd-topic",
    "tutor_quiz",
    "memberpressrule",
    "wc_user_membership",
];
/// The starts of the custom fields that are kept. Any other may be a plugin's secret.
const META_KEYS: [&str; 8] = [
    "footnotes",
    "_thumbnail_id",
    "_wp_attached_file",
    "_wp_attachment_image_alt",
    "_wp_old_slug",
    "_menu_item_",
    "_mepr_rules_",
    "_is_mepr_rules_",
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
    /// They apply to each post that has the term.
    pub locks: Vec<Lock>,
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
    pub meta: Meta,
    pub locks: Vec<Lock>,
    pub expire_at: Option<String>,
    pub seo: Seo,
    /// What `content` lacks of the stored text, for the report.
    pub omissions: BTreeSet<String>,
    pub span: Span,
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
    unseen_plugins: Signs,
}

impl Post {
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

    /// Whether it is an upload, a menu entry or a reusable block, which are no pages.
    pub(super) fn is_part(&self) -> bool {
        [ATTACHMENT, MENU_ITEM, REUSABLE_BLOCK].contains(&self.kind.as_str())
    }

    /// Why WordPress itself does not show it to a visitor.
    pub(super) fn refusal(&self, options: &Options) -> Option<&'static str> {
        let is_asked_for = options.page_types.iter().any(|name| keys::same(name, &self.kind));
        if !(self.is_part() || is_asked_for || self.is_of_public_type()) {
            return Some(NOT_A_PAGE);
        }

        match self.status.as_str() {
            status if self.has_password || status == "private" => Some(public::RESTRICTED),
            "publish" => None,
            "future" if self.time().is_some() => None,
            "inherit" if self.kind == ATTACHMENT => None,
            "draft" | "pending" if options.drafts => None,
            _ => Some(public::DRAFT),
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
        let needs_account = FOR_MEMBERS.contains(&self.kind.as_str());
        [POST, PAGE].contains(&&*self.kind) || (has_permalink && !is_internal && !needs_account)
    }
}

impl Channel {
    pub(super) fn read(&mut self, source: &Source, diagnostics: &Diagnostics) -> Result<()> {
        let file = source.file();
        source.read(|bytes| {
            let unreadable = |error| Diagnostic::io("read", Path::new(&source.name), &error);
            let input = source::as_utf8(bytes).map_err(unreadable)?;
            self.read_elements(Reader::new(input, &file, diagnostics)?)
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
                    .at(&reader.span(element.line))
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
                "item" => self.add_post(reader.span(element.line), element),
                _ => {}
            }
        }
        Ok(())
    }

    fn add_term(&mut self, taxonomy: String, mut element: Element, names: [&str; 3]) {
        let [slug, name, parent] = names.map(|name| element.take(&format!("wp:{name}")));
        let details = TermDetails {
            id: element.take("wp:term_id"),
            name: plain_text(&name),
            parent,
            locks: locks::find(&Meta::take_from(&mut element)),
        };
        self.terms.insert(Term { taxonomy, slug }, details);
    }

    fn add_post(&mut self, span: Span, mut item: Element) {
        let meta = Meta::take_from(&mut item);
        let mut terms = Vec::new();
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
                name => self.comments += usize::from(name == "wp:comment"),
            }
        }
        let mut take = |name: &str| item.take(name).trim().to_owned();
        let mut post = Post {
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
            locks: locks::find(&meta),
            expire_at: locks::expiry(&meta),
            seo: Seo::read(&meta),
            omissions: BTreeSet::new(),
            meta,
            span,
        };

        post.locks.extend(locks::parts::page_locks(&post.content));
        post.locks.extend(locks::beaver::lock(&post.meta, &post.content));
        self.unseen_plugins.look_at(&post);
        if let Some(visible) = elementor::visible_content(&post.meta) {
            post.content = visible.html;
            post.omissions = visible.omissions;
        }
        post.meta.retain(|key| META_KEYS.iter().any(|start| key.starts_with(start)));

        // Of two parts of an export that disagree, the one that hides a post is believed.
        let openness = |post: &Post| match post.status.as_str() {
            _ if post.has_password || !post.locks.is_empty() => 0,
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
    pub(super) fn keep_public(
        &mut self,
        options: &Options,
        export: &mut Export,
        diagnostics: &Diagnostics,
    ) {
        export.skip("Comment", self.comments, "comments are never imported");
        export.skip(
            "Author",
            self.authors.len(),
            "only the names of the public posts' authors are imported",
        );

        self.unseen_plugins.report(diagnostics);
        let locked = locks::locked_posts(self, options, diagnostics);

        let mut left_out = BTreeMap::new();
        for post in self.posts.values_mut() {
            let mut refusal = post.refusal(options);
            if refusal.is_none() && locked.contains(&post.id) {
                refusal = Some(public::RESTRICTED);
            }
            post.is_page = refusal.is_none() && !post.is_part();
            if let Some(reason) = refusal {
                *left_out.entry((post.class(), reason)).or_default() += 1;
                (post.title, post.content, post.excerpt, post.terms) = Default::default();
                post.meta.retain(|key| key == "_wp_attached_file");
                post.status.clear();
            }
        }
        left_out.into_iter().for_each(|((class, reason), count)| export.skip(class, count, reason));
    }
}
