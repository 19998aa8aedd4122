//! Categories and tags as the blog's records, and any other taxonomy as a list of names.

use std::collections::HashMap;

use silverleaf_core::source::keys;
use silverleaf_core::{segment, url};

use super::Converter;
use super::channel::{POST, Post, Term};
use super::permalinks::key;
use crate::model::{ItemId, Value};

/// WordPress's name, the segment of its lists here and there, the field, and the record type.
const OF_BLOG: [[&str; 4]; 2] = [
    ["category", "category", "categories", "BlogCategory"],
    ["post_tag", "tag", "tags", "BlogTag"],
];
const NOT_CONTENT: [&str; 7] = [
    "post_format",
    "nav_menu",
    "author",
    "post_translations",
    "product_type",
    "product_visibility",
    "wp_theme",
];
const MAX_DEPTH: usize = 20;

impl Converter<'_> {
    pub(super) fn add_terms(&mut self) {
        let mut records: HashMap<&Term, ItemId> = HashMap::new();
        for (post, page) in self.public_pages() {
            for term in post.terms.iter().filter(|term| !NOT_CONTENT.contains(&&*term.taxonomy)) {
                let name = &self.channel.terms[term].name;
                let of_blog = OF_BLOG.into_iter().find(|[taxonomy, ..]| *taxonomy == term.taxonomy);
                let Some([_, folder, field, class]) = of_blog.filter(|_| post.kind == POST) else {
                    let field = of_blog
                        .map_or(keys::snake_case(&term.taxonomy), |[_, _, field, _]| {
                            field.to_owned()
                        });
                    let fields = &mut self.export.items[page.0].fields;
                    if let Value::Texts(names) =
                        fields.entry(field).or_insert(Value::Texts(Vec::new()))
                    {
                        names.push(name.clone());
                    }
                    continue;
                };
                let given = Some(segment::from_given(&term.slug)).filter(|it| !it.is_empty());
                let segment = given.unwrap_or_else(|| segment::slug(name, "term"));
                let record = *records.entry(term).or_insert_with(|| {
                    self.export.add_record(
                        class,
                        &segment,
                        [("title", name), ("url_segment", &segment)],
                        &post.span,
                    )
                });
                let fields = &mut self.export.items[page.0].fields;
                if let Value::Many(all) =
                    fields.entry(field.to_owned()).or_insert(Value::Many(Vec::new()))
                {
                    all.push(record);
                }
                // Until a post is out, it has no list to lead to, and once it has expired it may have none.
                if post.status != "future" && post.expire_at.is_none() {
                    self.note_list(term, folder, &segment, post);
                }
            }
        }
    }

    fn note_list(&mut self, term: &Term, folder: &str, segment: &str, post: &Post) {
        let flat = format!("/{folder}/{}/", term.slug);
        let Some(blog) = self.blog.filter(|_| !self.lists.contains_key(&key(&flat))) else {
            return;
        };
        let link = url::encode_path(&format!("{}{folder}/{segment}/", self.export.folder(blog)))
            .into_owned();
        let above = |below: &Term| {
            let parent =
                Term { slug: self.channel.terms.get(below)?.parent.clone(), ..below.clone() };
            Some(parent).filter(|parent| !parent.slug.is_empty())
        };
        let lineage = std::iter::successors(Some(term.clone()), above).take(MAX_DEPTH);
        let nested = format!(
            "/{folder}{}",
            lineage.fold("/".to_owned(), |below, it| format!("/{}{below}", it.slug))
        );
        let query = if folder == "tag" {
            format!("/?tag={}", term.slug)
        } else {
            format!("/?cat={}", self.channel.terms[term].id)
        };
        let own = if self.segments(post).is_some() { nested.clone() } else { query.clone() };
        (!own.ends_with('=')).then(|| self.redirect_to_link(&own, &link, &post.span));
        self.lists.extend([flat, nested, query].map(|old| (key(&old), link.clone())));
    }

    /// The link to the list of the term with this id.
    pub(super) fn list_of(&self, taxonomy: &str, id: &str) -> Option<(&str, &String)> {
        let [_, folder, ..] = OF_BLOG.into_iter().find(|[name, ..]| *name == taxonomy)?;
        let (term, details) = self
            .channel
            .terms
            .iter()
            .find(|(term, it)| term.taxonomy == taxonomy && it.id == id)?;
        Some((&details.name, self.lists.get(&key(&format!("/{folder}/{}/", term.slug)))?))
    }
}
