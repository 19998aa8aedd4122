//! Each menu as records, for a theme to read, and the main one as the site's own menu.

use std::collections::{BTreeMap, HashMap, HashSet};

use ::url::Url;
use silverleaf_core::{segment, url};

use super::converter::Converter;
use super::post::{MENU_ITEM, Post, Term};
use crate::model::{Item, ItemId, PageKind, Parent, Role, Value};

/// An export does not say where a menu is shown, so the main one is known by these words.
const MAIN_WORDS: [&str; 6] = ["main", "primary", "header", "top", "navigation", "hauptmenu"];
/// The custom field in which an entry has the id of the entry above it.
const PARENT_KEY: &str = "_menu_item_menu_item_parent";

struct Menu<'a> {
    term: &'a Term,
    entries: Vec<MenuEntry<'a>>,
}

struct MenuEntry<'a> {
    post: &'a Post,
    title: String,
    target: MenuTarget,
}

enum MenuTarget {
    Page(ItemId),
    Link(String),
}

impl<'a> Converter<'a> {
    /// Adds the records of every menu, and arranges the root pages as the main menu has them.
    pub(super) fn add_menus(&mut self) {
        let menus = self.menus_by_slug();
        let main_slug = menus.keys().copied().find(|slug| {
            menus.len() == 1 || slug.split(['-', '_']).any(|word| MAIN_WORDS.contains(&word))
        });

        for (slug, mut menu) in menus {
            menu.entries.sort_by_key(|entry| entry.post.order);
            self.add_menu_records(&menu);
            if main_slug == Some(slug) {
                self.arrange_root_pages(&menu.entries);
            }
        }
    }

    fn menus_by_slug(&self) -> BTreeMap<&'a str, Menu<'a>> {
        let mut menus = BTreeMap::new();
        for post in self.channel.posts.values() {
            if post.kind == MENU_ITEM
                && post.status == "publish"
                && let Some(term) = post.terms.iter().find(|term| term.taxonomy == "nav_menu")
                && let Some(entry) = self.menu_entry(post)
            {
                let menu =
                    menus.entry(term.slug.as_str()).or_insert(Menu { term, entries: Vec::new() });
                menu.entries.push(entry);
            }
        }
        menus
    }

    /// Reads a menu entry. `None` if it leads to something that is not public, whose name it would
    /// give away.
    fn menu_entry(&self, post: &'a Post) -> Option<MenuEntry<'a>> {
        let object_kind = post.meta.get("_menu_item_object");
        let object_id = post.meta.get("_menu_item_object_id");

        let (target_title, target) = match post.meta.get("_menu_item_type") {
            "post_type" => self.page_target(object_id.parse().ok()?)?,
            "taxonomy" => {
                let (name, link) = self.term_list(object_kind, object_id)?;
                (name, MenuTarget::Link(link.clone()))
            }
            "post_type_archive" => self.holder_target(object_kind)?,
            _ => self.link_target(post.meta.get("_menu_item_url"))?,
        };

        let title = if post.title.is_empty() { target_title } else { &post.title };
        Some(MenuEntry { post, title: title.to_owned(), target })
    }

    /// The title and the page of the public post with this id.
    fn page_target(&self, id: i64) -> Option<(&str, MenuTarget)> {
        let page = *self.pages.get(&id)?;
        Some((&self.channel.posts.get(&id)?.title, MenuTarget::Page(page)))
    }

    /// The title and the page of the holder of a post type.
    fn holder_target(&self, kind: &str) -> Option<(&str, MenuTarget)> {
        let (_, first) = self.public_pages().into_iter().find(|(post, _)| post.kind == kind)?;
        let holder = self.export[first].position()?.parent.page()?;
        Some((self.export[holder].text("title")?, MenuTarget::Page(holder)))
    }

    /// The title, if any, and the target of a link that an editor typed in.
    fn link_target(&self, link: &str) -> Option<(&str, MenuTarget)> {
        if let Some(id) = Url::parse(link).ok().and_then(|url| self.post_at(&url)) {
            return self.page_target(id);
        }
        let link = self.export.own_site.root_relative(link).unwrap_or_else(|| link.to_owned());
        Some(("", MenuTarget::Link(link)))
    }

    fn add_menu_records(&mut self, menu: &Menu) {
        let title = [("title", &self.channel.terms[menu.term].name)];
        let root =
            self.export.add_record("Menu", &menu.term.slug, title, &menu.entries[0].post.span);

        let mut records_by_id: HashMap<i64, ItemId> = HashMap::new();
        for entry in &menu.entries {
            let record = self.add_entry_record(entry);

            let parent_id = entry.post.meta.get(PARENT_KEY).parse().ok();
            let parent = parent_id.and_then(|id| records_by_id.get(&id)).unwrap_or(&root);
            let fields = &mut self.export.items[parent.0].fields;
            if let Value::Many(items) =
                fields.entry("items".to_owned()).or_insert(Value::Many(Vec::new()))
            {
                items.push(record);
            }
            records_by_id.insert(entry.post.id, record);
        }
    }

    fn add_entry_record(&mut self, MenuEntry { post, title, target }: &MenuEntry) -> ItemId {
        let link = match target {
            MenuTarget::Link(link) => link,
            MenuTarget::Page(_) => &String::new(),
        };
        let fields = [("title", title), ("url", link)];
        let record = self.export.add_record("MenuItem", &post.id.to_string(), fields, &post.span);

        if let MenuTarget::Page(page) = *target {
            self.copy_schedule(page, record);
            self.export.items[record.0].fields.insert("page".to_owned(), Value::One(page));
        }
        record
    }

    /// Makes `entry` public only while the page that it leads to is.
    fn copy_schedule(&mut self, page: ItemId, entry: ItemId) {
        self.export.items[entry.0].publish_at = self.export[page].publish_at.clone();
        self.export.items[entry.0].expire_at = self.export[page].expire_at.clone();
    }

    /// Shows a root page in the site's menu only if `entries` have it at their top level, and in
    /// their order. The other entries of that level become redirectors.
    fn arrange_root_pages(&mut self, entries: &[MenuEntry]) {
        let mut unlisted_pages = HashSet::new();
        let mut taken_segments = HashSet::new();
        for (page, position) in self.export.pages() {
            if position.parent == Parent::Root {
                unlisted_pages.insert(page);
                taken_segments.insert(position.segment.clone());
            }
        }

        // Negative numbers sort before the pages that the menu lacks.
        let first_sort = -(entries.len() as i64);
        let top_level =
            entries.iter().filter(|entry| matches!(entry.post.meta.get(PARENT_KEY), "0" | ""));
        for (sort, entry) in (first_sort..).zip(top_level) {
            if let MenuTarget::Page(page) = entry.target
                && unlisted_pages.remove(&page)
            {
                self.export.items[page.0].set_text("menu_title", &entry.title);
                self.export.items[page.0].set_parent(Parent::Root, Some(sort));
            } else {
                self.add_redirector(entry, sort, &mut taken_segments);
            }
        }

        for page in unlisted_pages {
            self.export.items[page.0].set_text("show_in_menus", "false");
        }
    }

    /// Adds a root page that stands in the menu for `entry`, and leads to its target.
    fn add_redirector(
        &mut self,
        entry: &MenuEntry,
        sort: i64,
        taken_segments: &mut HashSet<String>,
    ) {
        let MenuEntry { post, title, target } = entry;
        let page_kind = match target {
            MenuTarget::Page(page) => PageKind::RedirectToItem(*page),
            MenuTarget::Link(link) => match url::redirect_target(link) {
                Some(link) if link != "/" => PageKind::RedirectToUrl(link, None),
                _ => return,
            },
        };

        let preferred = format!("to-{}", segment::slug(title, "link"));
        let segment = segment::alternatives(&preferred, &preferred)
            .find(|segment| taken_segments.insert(segment.clone()))
            .unwrap_or_default();

        let mut item =
            Item::page("RedirectorPage", &post.id.to_string(), Parent::Root, &segment, &post.span);
        item.set_text("title", title);
        if let Role::Page(position) = &mut item.role {
            position.kind = page_kind;
            position.sort = Some(sort);
        }

        let redirector = self.export.add(item);
        if let MenuTarget::Page(page) = *target {
            self.copy_schedule(page, redirector);
        }
    }
}
