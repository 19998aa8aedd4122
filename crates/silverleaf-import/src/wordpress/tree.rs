//! Where each post goes: pages keep their hierarchy, posts form a blog, and each other type gets a
//! holder.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;
use silverleaf_content::Kind;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::{segment, url};

use super::Converter;
use super::channel::{PAGE, POST, Post};
use crate::by_path::PagesByPath;
use crate::model::{Access, Class, DataType, Item, ItemId, Parent, SortTerm};

/// Deeper than any site, and so it also ends a circle of parents.
const MAX_DEPTH: usize = 50;

/// WordPress cuts a long slug in the middle of a character. What is whole is kept.
fn repaired(slug: &str) -> Option<String> {
    let whole =
        slug.rsplit_once('%').filter(|(_, end)| end.len() < 2).map_or(slug, |(start, _)| start);
    let decoded = percent_decode_str(whole).decode_utf8_lossy();
    (whole != slug || decoded.contains('\u{fffd}')).then(|| decoded.replace('\u{fffd}', ""))
}

impl Converter<'_> {
    /// Those of its permalink, if that is a path.
    pub(super) fn segments(&self, post: &Post) -> Option<Vec<String>> {
        let link = self.rooted(&post.link).filter(|link| !link.contains('?'))?;
        let segments =
            link.split('/').filter(|segment| !segment.is_empty() && *segment != "index.php");
        Some(
            segments
                .map(|segment| {
                    repaired(segment).unwrap_or_else(|| url::decode(segment).into_owned())
                })
                .collect(),
        )
    }

    fn segment(&self, post: &Post) -> String {
        if self.segments(post).is_some_and(|segments| segments.is_empty()) && post.kind == PAGE {
            return segment::HOME.to_owned();
        }
        let mended = repaired(&post.slug).inspect(|_| {
            let diagnostic =
                Diagnostic::warning("this slug cannot be decoded, so its broken part is left out");
            let about = format!("the {} `{}`", post.kind, post.title);
            self.diagnostics.push(
                diagnostic.at(&post.span).about(about).hint("give it a shorter slug in WordPress"),
            )
        });
        let slug = mended.unwrap_or(post.slug.clone());
        if slug.is_empty() { segment::slug(&post.title, &post.kind) } else { slug }
    }

    pub(super) fn add_pages(&mut self) {
        let mut by_kind: BTreeMap<&str, Vec<&Post>> = BTreeMap::new();
        for post in self.channel.posts.values().filter(|post| post.is_page) {
            let mut item = Item::page(
                &post.class(),
                &post.id.to_string(),
                Parent::Root,
                &self.segment(post),
                &post.span,
            );
            item.set_text("title", &post.title);
            item.publish_at = post.time().filter(|_| post.status == "future");
            item.expire_at = post.expire_at.clone();
            if post.kind != PAGE {
                let date = if post.kind == POST { "publish_date" } else { "date" };
                item.set_text(date, &post.time().unwrap_or_default());
                item.set_text(
                    "author_names",
                    self.channel.authors.get(&post.author).map_or("", |name| name),
                );
            }
            let id = self.export.add(item);
            self.pages.insert(post.id, id);
            self.export.page_ids.insert(post.id.to_string(), id);
            by_kind.entry(&post.kind).or_default().push(post);
        }
        let (mut pages, mut paths) =
            (by_kind.remove(PAGE).unwrap_or_default(), PagesByPath::default());
        // As WordPress lists them, but for the front page, which must get its segment first.
        pages.sort_by_cached_key(|page| {
            (self.segments(page) != Some(Vec::new()), page.order, page.title.to_lowercase())
        });
        for page in &pages {
            paths.insert(
                &self.segments(page).unwrap_or_else(|| vec![page.slug.clone()]),
                self.pages[&page.id],
            );
        }
        for (sort, page) in (1..).zip(&pages) {
            let parent = self.parent(page, &mut paths);
            self.export.items[self.pages[&page.id].0].place_below(parent, Some(sort));
        }
        for (kind, posts) in by_kind {
            let holder = self.holder(&posts, &mut paths);
            self.blog = self.blog.or((kind == POST).then_some(holder));
            for (sort, post) in (1..).zip(posts) {
                let parent = self.public_ancestor(post).filter(|_| kind != POST).unwrap_or(holder);
                self.export.items[self.pages[&post.id].0]
                    .place_below(Parent::Page(parent), Some(sort));
            }
        }
    }

    fn public_ancestor(&self, post: &Post) -> Option<ItemId> {
        let above =
            |below: &&Post| self.channel.posts.get(&below.parent).filter(|it| it.kind == post.kind);
        let lineage: Vec<&Post> =
            std::iter::successors(Some(post), above).take(MAX_DEPTH).collect();
        let ancestors = lineage.iter().skip(1).filter(|_| lineage.len() < MAX_DEPTH);
        ancestors.into_iter().find_map(|ancestor| self.pages.get(&ancestor.id).copied())
    }

    /// A page below one that is not public keeps its permalink, which shows that slug anyway.
    fn parent(&mut self, page: &Post, paths: &mut PagesByPath) -> Parent {
        let has_hidden_parent = page.parent != 0 && !self.pages.contains_key(&page.parent);
        match self.segments(page).filter(|it| has_hidden_parent && it.len() < MAX_DEPTH) {
            Some(segments) => paths.parent_of(&segments, &mut self.export, &page.span),
            None => self.public_ancestor(page).map_or(Parent::Root, Parent::Page),
        }
    }

    /// The folder that all their permalinks are directly in, so that they can keep them.
    fn common_folder(&self, posts: &[&Post]) -> Option<Vec<String>> {
        let tops = posts.iter().filter(|post| self.public_ancestor(post).is_none());
        let mut folders =
            tops.filter_map(|post| Some(self.segments(post)?.split_last()?.1.to_vec()));
        let first = folders.next()?;
        let is_name = |segment: &String| segment.parse::<u32>().is_err();
        let is_usable = (1..MAX_DEPTH).contains(&first.len()) && first.iter().all(is_name);
        (is_usable && folders.all(|other| other == first)).then_some(first)
    }

    /// A page that is at its path becomes the holder. A blog lists all its children, so there it
    /// must have none.
    fn holder(&mut self, posts: &[&Post], paths: &mut PagesByPath) -> ItemId {
        let (first, is_blog) = (posts[0], posts[0].kind == POST);
        let name = if is_blog { "blog".to_owned() } else { segment::slug(&first.kind, "items") };
        let others = segment::alternatives(&name, &name).map(|name| vec![name]);
        let is_usable = |path: &Vec<String>| {
            paths.get(path).is_none_or(|page| {
                let has_children =
                    || self.export.pages().any(|(_, it)| it.parent == Parent::Page(page));
                self.export[page].class == "Page"
                    && self.export[page].access.is_open()
                    && !(is_blog && has_children())
            })
        };
        let path =
            self.common_folder(posts).into_iter().chain(others).find(is_usable).unwrap_or_default();
        let holder = paths.get(&path).unwrap_or_else(|| {
            let (parent, segment) =
                (paths.parent_of(&path, &mut self.export, &first.span), &path[path.len() - 1]);
            let mut page = Item::page("Page", segment, parent, segment, &first.span);
            page.set_text("title", &segment::to_title(segment));
            self.export.add(page)
        });
        paths.insert(&path, holder);
        let class = if is_blog { "Blog".to_owned() } else { first.class() + "Holder" };
        if is_blog && paths.get(&[]).is_none() {
            // Without a front page, the top of the site leads to the first page.
            let parent = self.export[holder].position().map_or(Parent::Root, |it| it.parent);
            self.export.items[holder.0].place_below(parent, Some(0));
        } else if !is_blog {
            let (mut of_holder, mut of_items) =
                (Class::new(Kind::Page, None), Class::new(Kind::Page, None));
            of_holder.rules.children_order =
                vec![SortTerm { field: "date".to_owned(), is_descending: true }];
            of_holder.rules.paginate = Some(10);
            of_items.fields.extend([
                ("date".to_owned(), DataType::Datetime),
                ("author_names".to_owned(), DataType::Text),
            ]);
            self.export.classes.extend([(class.clone(), of_holder), (first.class(), of_items)]);
        }
        (self.export.items[holder.0].class, self.export.items[holder.0].access) =
            (class, Access::Anyone);
        holder
    }
}
