//! Each menu as records, for a theme to read, and the main one as the site's own menu.

use std::collections::{BTreeMap, HashMap, HashSet};

use ::url::Url;
use silverleaf_core::{segment, url};

use super::Converter;
use super::channel::{MENU_ITEM, Post, Term};
use crate::model::{Item, ItemId, Parent, Purpose, Role, Value};

/// An export does not say where a menu is shown, so the main one is known by its name.
const MAIN_WORDS: [&str; 6] = ["main", "primary", "header", "top", "navigation", "hauptmenu"];

struct Entry<'a> {
    post: &'a Post,
    title: String,
    target: Target,
}

enum Target {
    Page(ItemId),
    Link(String),
}

impl<'a> Converter<'a> {
    /// `None` if it leads to something that is not public, whose name it would give away.
    fn entry(&self, post: &'a Post) -> Option<Entry<'a>> {
        let id = post.meta.get("_menu_item_object_id");
        let page = |id: i64| {
            Some((self.channel.posts.get(&id)?.title.as_str(), Target::Page(*self.pages.get(&id)?)))
        };
        let (name, target) = match post.meta.get("_menu_item_type") {
            "post_type" => page(id.parse().ok()?)?,
            "taxonomy" => self
                .list_of(post.meta.get("_menu_item_object"), id)
                .map(|(name, link)| (name, Target::Link(link.clone())))?,
            "post_type_archive" => {
                let (_, first) = self
                    .public_pages()
                    .into_iter()
                    .find(|(it, _)| it.kind == post.meta.get("_menu_item_object"))?;
                let holder = self.export[first].position()?.parent.page()?;
                (self.export[holder].text("title")?, Target::Page(holder))
            }
            _ => {
                let link = post.meta.get("_menu_item_url");
                match Url::parse(link).ok().and_then(|url| self.post_at(&url)) {
                    Some(id) => page(id)?,
                    None => (
                        "",
                        Target::Link(self.export.own_site.rooted(link).unwrap_or(link.to_owned())),
                    ),
                }
            }
        };
        let title = if post.title.is_empty() { name } else { &post.title };
        Some(Entry { post, title: title.to_owned(), target })
    }

    pub(super) fn add_menus(&mut self) {
        let mut menus: BTreeMap<&str, (&Term, Vec<Entry>)> = BTreeMap::new();
        for post in self
            .channel
            .posts
            .values()
            .filter(|post| post.kind == MENU_ITEM && post.status == "publish")
        {
            if let Some((menu, entry)) =
                post.terms.iter().find(|term| term.taxonomy == "nav_menu").zip(self.entry(post))
            {
                menus.entry(&menu.slug).or_insert((menu, Vec::new())).1.push(entry);
            }
        }
        let is_main = |slug: &&&str| {
            menus.len() == 1 || slug.split(['-', '_']).any(|word| MAIN_WORDS.contains(&word))
        };
        let main = menus.keys().find(is_main).copied();
        for (slug, (menu, mut entries)) in menus {
            entries.sort_by_key(|entry| entry.post.order);
            self.add_menu(menu, &entries);
            if main == Some(slug) {
                self.arrange_top(&entries);
            }
        }
    }

    fn add_menu(&mut self, menu: &Term, entries: &[Entry]) {
        let title = [("title", &self.channel.terms[menu].name)];
        let top = self.export.add_record("Menu", &menu.slug, title, &entries[0].post.span);
        let mut records = HashMap::new();
        for Entry { post, title, target } in entries {
            let link = if let Target::Link(link) = target { link } else { &String::new() };
            let record = self.export.add_record(
                "MenuItem",
                &post.id.to_string(),
                [("title", title), ("url", link)],
                &post.span,
            );
            if let Target::Page(page) = target {
                self.export.items[record.0].publish_at = self.export[*page].publish_at.clone();
                self.export.items[record.0].expire_at = self.export[*page].expire_at.clone();
                self.export.items[record.0].fields.insert("page".to_owned(), Value::One(*page));
            }
            let parent = post
                .meta
                .get("_menu_item_menu_item_parent")
                .parse()
                .ok()
                .and_then(|id: i64| records.get(&id));
            let fields = &mut self.export.items[parent.unwrap_or(&top).0].fields;
            if let Value::Many(items) =
                fields.entry("items".to_owned()).or_insert(Value::Many(Vec::new()))
            {
                items.push(record);
            }
            records.insert(post.id, record);
        }
    }

    /// The root pages are in the menu only if it has them. Its other entries become redirectors.
    fn arrange_top(&mut self, entries: &[Entry]) {
        let roots = self.export.pages().filter(|(_, position)| position.parent == Parent::Root);
        let (mut unlisted, mut taken) = (HashSet::new(), HashSet::new());
        for (id, position) in roots {
            unlisted.insert(id);
            taken.insert(position.segment.clone());
        }
        let top = entries
            .iter()
            .filter(|entry| matches!(entry.post.meta.get("_menu_item_menu_item_parent"), "0" | ""));
        for (sort, Entry { post, title, target }) in (-(entries.len() as i64)..).zip(top) {
            let purpose = match target {
                Target::Page(page) if unlisted.remove(page) => {
                    self.export.items[page.0].set_text("menu_title", title);
                    self.export.items[page.0].place_below(Parent::Root, Some(sort));
                    continue;
                }
                Target::Page(page) => Purpose::Redirect(*page),
                Target::Link(link) => match url::redirect_target(link).filter(|link| link != "/") {
                    Some(link) => Purpose::RedirectTo(link, None),
                    None => continue,
                },
            };
            let wanted = format!("to-{}", segment::slug(title, "link"));
            let free = segment::alternatives(&wanted, &wanted)
                .find(|it| taken.insert(it.clone()))
                .unwrap_or_default();
            let mut item =
                Item::page("RedirectorPage", &post.id.to_string(), Parent::Root, &free, &post.span);
            item.set_text("title", title);
            item.publish_at = purpose.target().and_then(|it| self.export[it].publish_at.clone());
            item.expire_at = purpose.target().and_then(|it| self.export[it].expire_at.clone());
            if let Role::Page(position) = &mut item.role {
                (position.purpose, position.sort) = (purpose, Some(sort));
            }
            self.export.add(item);
        }
        unlisted
            .into_iter()
            .for_each(|page| self.export.items[page.0].set_text("show_in_menus", "false"));
    }
}
