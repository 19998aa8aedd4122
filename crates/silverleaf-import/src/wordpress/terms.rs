//! Categories and tags as the blog's records, and any other taxonomy as a list of names.

use std::collections::HashMap;

use silverleaf_core::source::keys;
use silverleaf_core::{segment, url};

use super::converter::Converter;
use super::permalinks::link_key;
use super::post::{POST, Post, Term};
use crate::model::{ItemId, Value};

/// A taxonomy that the blog has lists of posts for.
struct BlogTaxonomy {
    /// WordPress's name for it.
    name: &'static str,
    /// The URL segment of its lists, both in WordPress and below the blog.
    folder: &'static str,
    /// The field in which a post has its terms.
    field: &'static str,
    /// The type of the terms' records.
    class: &'static str,
}

static BLOG_TAXONOMIES: [BlogTaxonomy; 2] = [
    BlogTaxonomy {
        name: "category",
        folder: "category",
        field: "categories",
        class: "BlogCategory",
    },
    BlogTaxonomy { name: "post_tag", folder: "tag", field: "tags", class: "BlogTag" },
];

/// The taxonomies that WordPress and its plug-ins use for their own bookkeeping.
const INTERNAL_TAXONOMIES: [&str; 7] = [
    "post_format",
    "nav_menu",
    "author",
    "post_translations",
    "product_type",
    "product_visibility",
    "wp_theme",
];
/// Deeper than any tree of terms, and so it also ends a cycle of parents.
const MAX_DEPTH: usize = 20;

impl BlogTaxonomy {
    fn named(name: &str) -> Option<&'static Self> {
        BLOG_TAXONOMIES.iter().find(|taxonomy| taxonomy.name == name)
    }

    /// WordPress's link to a term's list, without the slugs of the terms above it.
    fn flat_link(&self, term: &Term) -> String {
        format!("/{}/{}/", self.folder, term.slug)
    }
}

impl Converter<'_> {
    /// Gives each page its terms, and keeps the old URLs of their lists.
    pub(super) fn add_terms(&mut self) {
        let mut records = HashMap::new();
        for (post, page) in self.public_pages() {
            for term in &post.terms {
                if INTERNAL_TAXONOMIES.contains(&term.taxonomy.as_str()) {
                    continue;
                }

                match BlogTaxonomy::named(&term.taxonomy) {
                    Some(taxonomy) if post.kind == POST => {
                        self.add_blog_term(post, term, taxonomy, &mut records)
                    }
                    Some(taxonomy) => self.add_term_name(page, taxonomy.field.to_owned(), term),
                    None => self.add_term_name(page, keys::snake_case(&term.taxonomy), term),
                }
            }
        }
    }

    fn add_term_name(&mut self, page: ItemId, field: String, term: &Term) {
        let fields = &mut self.export.items[page.0].fields;
        if let Value::Texts(names) = fields.entry(field).or_insert(Value::Texts(Vec::new())) {
            names.push(self.channel.terms[term].name.clone());
        }
    }

    /// Relates a blog post to the record of `term`, which is added unless `records` has it.
    fn add_blog_term<'t>(
        &mut self,
        post: &Post,
        term: &'t Term,
        taxonomy: &BlogTaxonomy,
        records: &mut HashMap<&'t Term, ItemId>,
    ) {
        let name = &self.channel.terms[term].name;
        let mut segment = segment::from_given(&term.slug);
        if segment.is_empty() {
            segment = segment::slug(name, "term");
        }

        let record = *records.entry(term).or_insert_with(|| {
            let fields = [("title", name), ("url_segment", &segment)];
            self.export.add_record(taxonomy.class, &segment, fields, &post.span)
        });
        let fields = &mut self.export.items[self.pages[&post.id].0].fields;
        let field = fields.entry(taxonomy.field.to_owned()).or_insert(Value::Many(Vec::new()));
        if let Value::Many(related) = field {
            related.push(record);
        }

        // Until a post is out, it has no list to lead to, and once it has expired it may have none.
        if post.status != "future" && post.expire_at.is_none() {
            self.add_term_list(term, taxonomy, &segment, post);
        }
    }

    /// Notes the new link to a term's list under each link that it had, and redirects the one that
    /// the site used.
    fn add_term_list(&mut self, term: &Term, taxonomy: &BlogTaxonomy, segment: &str, post: &Post) {
        let Some(blog) = self.blog else { return };
        let flat_link = taxonomy.flat_link(term);
        if self.term_lists.contains_key(&link_key(&flat_link)) {
            return;
        }

        let folder = taxonomy.folder;
        let new_path = format!("{}{folder}/{segment}/", self.export.folder_path(blog));
        let new_link = url::encode_path(&new_path).into_owned();
        let nested_link = format!("/{folder}{}", self.nested_path(term));
        let query_link = match folder {
            "tag" => format!("/?tag={}", term.slug),
            _ => format!("/?cat={}", self.channel.terms[term].id),
        };

        let old_link =
            if self.permalink_segments(post).is_some() { &nested_link } else { &query_link };
        // A partial export lacks the ids of terms.
        if !old_link.ends_with('=') {
            self.redirect_to_link(old_link, &new_link, &post.span);
        }
        for link in [flat_link, nested_link, query_link] {
            self.term_lists.insert(link_key(&link), new_link.clone());
        }
    }

    /// The slugs of a term's ancestors and its own, as in `/news/local/`.
    fn nested_path(&self, term: &Term) -> String {
        let mut path = "/".to_owned();
        let mut term = term.clone();
        for _ in 0..MAX_DEPTH {
            path = format!("/{}{path}", term.slug);
            match self.channel.terms.get(&term) {
                Some(details) if !details.parent_slug.is_empty() => {
                    term.slug = details.parent_slug.clone()
                }
                _ => break,
            }
        }
        path
    }

    /// The name of the term with this id, and the link to its list.
    pub(super) fn term_list(&self, taxonomy: &str, id: &str) -> Option<(&str, &String)> {
        let mut terms = self.channel.terms.iter();
        let (term, details) =
            terms.find(|(term, details)| term.taxonomy == taxonomy && details.id == id)?;

        let old_link = BlogTaxonomy::named(taxonomy)?.flat_link(term);
        Some((&details.name, self.term_lists.get(&link_key(&old_link))?))
    }
}
