//! Where each post goes: pages keep their hierarchy, posts form a blog, and each other type gets a
//! holder.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;
use silverleaf_content::ItemKind;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::source::Span;
use silverleaf_core::{segment, url};

use super::converter::Converter;
use super::post::{PAGE, POST, Post};
use crate::by_path::PagesByPath;
use crate::model::{Access, Class, DataType, Item, ItemId, Parent, SortTerm};

/// Deeper than any site, and so it also ends a cycle of parents.
const MAX_DEPTH: usize = 50;
/// How many posts of a custom type their holder lists on one page.
const POSTS_PER_PAGE: u32 = 10;

impl Converter<'_> {
    /// Adds a page for each public post, and puts it in the tree.
    pub(super) fn add_pages(&mut self) {
        let mut posts_by_kind: BTreeMap<&str, Vec<&Post>> = BTreeMap::new();
        for post in self.channel.pages() {
            self.add_page(post);
            posts_by_kind.entry(&post.kind).or_default().push(post);
        }

        let mut paths = PagesByPath::default();
        self.place_pages(posts_by_kind.remove(PAGE).unwrap_or_default(), &mut paths);
        for posts in posts_by_kind.into_values() {
            self.place_in_holder(&posts, &mut paths);
        }
    }

    fn add_page(&mut self, post: &Post) {
        let name = post.id.to_string();
        let mut item =
            Item::page(&post.class(), &name, Parent::Root, &self.segment(post), &post.span);
        item.set_text("title", &post.title);
        if post.status == "future" {
            item.publish_at = post.time();
        }
        item.expire_at = post.expire_at.clone();

        if post.kind != PAGE {
            let date_field = if post.kind == POST { "publish_date" } else { "date" };
            item.set_text(date_field, &post.time().unwrap_or_default());
            let author = self.channel.authors.get(&post.author).map_or("", String::as_str);
            item.set_text("author_names", author);
        }

        let page = self.export.add(item);
        self.pages.insert(post.id, page);
        self.export.page_ids.insert(name, page);
    }

    /// Puts the posts of the type `page` below their parents.
    fn place_pages(&mut self, mut pages: Vec<&Post>, paths: &mut PagesByPath) {
        // As WordPress lists them, but for the front page, which must get its segment first.
        pages.sort_by_cached_key(|page| {
            (!self.is_at_root(page), page.order, page.title.to_lowercase())
        });

        for page in &pages {
            let path = self.permalink_segments(page).unwrap_or_else(|| vec![page.slug.clone()]);
            paths.insert(&path, self.pages[&page.id]);
        }
        for (sort, page) in (1..).zip(&pages) {
            let parent = self.parent(page, paths);
            self.export.items[self.pages[&page.id].0].set_parent(parent, Some(sort));
        }
    }

    /// Puts the posts of one other type below a page that lists them.
    fn place_in_holder(&mut self, posts: &[&Post], paths: &mut PagesByPath) {
        let is_blog = posts[0].kind == POST;
        let holder = self.holder(posts, paths);
        if is_blog {
            self.make_blog(holder, paths);
        } else {
            self.make_custom_holder(holder, posts[0].class());
        }
        self.export.items[holder.0].access = Access::Anyone;

        for (sort, post) in (1..).zip(posts) {
            let parent =
                if is_blog { holder } else { self.public_ancestor(post).unwrap_or(holder) };
            self.export.items[self.pages[&post.id].0].set_parent(Parent::Page(parent), Some(sort));
        }
    }

    /// The segments of a post's permalink, or `None` if that has a query.
    pub(super) fn permalink_segments(&self, post: &Post) -> Option<Vec<String>> {
        let link = self.rooted(&post.link).filter(|link| !link.contains('?'))?;
        let segments =
            link.split('/').filter(|segment| !segment.is_empty() && *segment != "index.php").map(
                |segment| repair_slug(segment).unwrap_or_else(|| url::decode(segment).into_owned()),
            );
        Some(segments.collect())
    }

    fn is_at_root(&self, post: &Post) -> bool {
        self.permalink_segments(post).is_some_and(|segments| segments.is_empty())
    }

    /// The URL segment that a post asks for.
    fn segment(&self, post: &Post) -> String {
        if post.kind == PAGE && self.is_at_root(post) {
            return segment::HOME.to_owned();
        }

        let mut slug = post.slug.clone();
        if let Some(repaired) = repair_slug(&slug) {
            self.diagnostics.push(
                Diagnostic::warning("this slug cannot be decoded, so its broken part is left out")
                    .at(&post.span)
                    .about(format!("the {} `{}`", post.kind, post.title))
                    .hint("give it a shorter slug in WordPress"),
            );
            slug = repaired;
        }
        if slug.is_empty() { segment::slug(&post.title, &post.kind) } else { slug }
    }

    /// The nearest public page above `post`. In a cycle of parents there is none.
    fn public_ancestor(&self, post: &Post) -> Option<ItemId> {
        let lineage = std::iter::successors(Some(post), |child| {
            self.channel.posts.get(&child.parent).filter(|parent| parent.kind == post.kind)
        });
        let lineage: Vec<&Post> = lineage.take(MAX_DEPTH).collect();
        if lineage.len() == MAX_DEPTH {
            return None;
        }
        lineage[1..].iter().find_map(|ancestor| self.pages.get(&ancestor.id).copied())
    }

    /// The parent of a page in the new tree. A page below one that is not public keeps its
    /// permalink, which shows that slug anyway.
    fn parent(&mut self, page: &Post, paths: &mut PagesByPath) -> Parent {
        let has_hidden_parent = page.parent != 0 && !self.pages.contains_key(&page.parent);
        if has_hidden_parent
            && let Some(segments) = self.permalink_segments(page)
            && segments.len() < MAX_DEPTH
        {
            return paths.parent_of(&segments, &mut self.export, &page.span);
        }
        self.public_ancestor(page).map_or(Parent::Root, Parent::Page)
    }

    /// The folder that the permalinks of all `posts` are directly in, so that they can keep them.
    fn common_folder(&self, posts: &[&Post]) -> Option<Vec<String>> {
        let top_level = posts.iter().filter(|post| self.public_ancestor(post).is_none());
        let mut folders = top_level.filter_map(|post| {
            let mut segments = self.permalink_segments(post)?;
            segments.pop()?;
            Some(segments)
        });

        let first = folders.next()?;
        let has_number = first.iter().any(|segment| segment.parse::<u32>().is_ok());
        let is_usable = (1..MAX_DEPTH).contains(&first.len()) && !has_number;
        if is_usable && folders.all(|other| other == first) { Some(first) } else { None }
    }

    /// Finds or adds the page that is to hold `posts`, which are of one type.
    fn holder(&mut self, posts: &[&Post], paths: &mut PagesByPath) -> ItemId {
        let kind = posts[0].kind.as_str();
        let name = if kind == POST { "blog".to_owned() } else { segment::slug(kind, "items") };

        let fallbacks = segment::alternatives(&name, &name).map(|name| vec![name]);
        let mut candidates = self.common_folder(posts).into_iter().chain(fallbacks);
        let path = candidates
            .find(|path| paths.get(path).is_none_or(|page| self.can_hold(page, kind)))
            .unwrap_or_default();

        let holder = match paths.get(&path) {
            Some(page) => page,
            None => self.add_empty_page(&path, paths, &posts[0].span),
        };
        paths.insert(&path, holder);
        holder
    }

    /// Whether a page that exists can become the holder of posts of this type. A blog lists all
    /// its children, so it must have none yet.
    fn can_hold(&self, page: ItemId, kind: &str) -> bool {
        let item = &self.export[page];
        if item.class != "Page" || !item.access.is_open() {
            return false;
        }
        kind != POST
            || self.export.pages().all(|(_, position)| position.parent != Parent::Page(page))
    }

    fn add_empty_page(&mut self, path: &[String], paths: &mut PagesByPath, span: &Span) -> ItemId {
        let parent = paths.parent_of(path, &mut self.export, span);
        let segment = &path[path.len() - 1];

        let mut page = Item::page("Page", segment, parent, segment, span);
        page.set_text("title", &segment::to_title(segment));
        self.export.add(page)
    }

    fn make_blog(&mut self, holder: ItemId, paths: &PagesByPath) {
        self.blog = Some(holder);
        let blog = &mut self.export.items[holder.0];
        blog.class = "Blog".to_owned();

        // Without a front page, the top of the site leads to the first page.
        if paths.get(&[]).is_none() {
            let parent = blog.position().map_or(Parent::Root, |position| position.parent);
            blog.set_parent(parent, Some(0));
        }
    }

    /// Defines the types of a custom post type and of its holder, which lists the newest first.
    fn make_custom_holder(&mut self, holder: ItemId, post_class_name: String) {
        let mut holder_class = Class::new(ItemKind::Page, None);
        holder_class.rules.children_order =
            vec![SortTerm { field: "date".to_owned(), is_descending: true }];
        holder_class.rules.paginate = Some(POSTS_PER_PAGE);

        let mut post_class = Class::new(ItemKind::Page, None);
        post_class.fields.insert("date".to_owned(), DataType::Datetime);
        post_class.fields.insert("author_names".to_owned(), DataType::Text);

        let holder_class_name = format!("{post_class_name}Holder");
        self.export.classes.insert(holder_class_name.clone(), holder_class);
        self.export.classes.insert(post_class_name, post_class);
        self.export.items[holder.0].class = holder_class_name;
    }
}

/// Decodes what is whole of a broken slug, or gives `None` for a sound one. WordPress cuts a long
/// slug in the middle of a character.
fn repair_slug(slug: &str) -> Option<String> {
    let whole = match slug.rsplit_once('%') {
        Some((start, digits)) if digits.len() < 2 => start,
        _ => slug,
    };

    let decoded = percent_decode_str(whole).decode_utf8_lossy();
    if whole == slug && !decoded.contains(char::REPLACEMENT_CHARACTER) {
        return None;
    }
    Some(decoded.replace(char::REPLACEMENT_CHARACTER, ""))
}
