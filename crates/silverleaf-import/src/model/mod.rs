//! The export model: what every reader produces, whatever the CMS or the format.
//!
//! A reader puts in everything but accounts, with who may view it. It does not decide what is
//! public, make segments unique, or know how a site folder is laid out. Only WordPress's reader
//! first empties the posts that are not public, since its galleries and menus copy from them.

mod classes;
mod item;
mod locales;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;

use ::url::Url;
use indexmap::IndexMap;
use silverleaf_content::{ItemKind, MAX_BLOCK_DEPTH};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::segment;
use silverleaf_core::source::Span;

use crate::own_site::SiteAddresses;
pub(super) use classes::{Class, ClassRules, DataType, RelationTarget, SortTerm};
pub(super) use item::{
    Access, Fields, Item, ItemId, KeepPolicy, PageKind, PagePosition, Parent, Role, StoredFile,
    Value, sort_siblings,
};
pub(super) use locales::{Locale, Locales, Translations};

const MAX_PAGE_DEPTH: usize = 100;

/// Everything that a reader found in a source, whether public or not.
#[derive(Default)]
pub(super) struct Export {
    /// The site's title.
    pub title: Option<String>,
    /// Other keys of site.yml.
    pub settings: IndexMap<&'static str, String>,
    /// The record that holds the site's own fields.
    pub site: Option<ItemId>,
    pub locales: Locales,
    pub theme: Option<ProjectTheme>,
    /// The uploaded files that the theme names.
    pub theme_uploads: Vec<ItemId>,
    /// The major version of Silverstripe that the data looks like.
    pub cms_version: Option<u32>,
    /// The theme that the data names.
    pub cms_theme: Option<String>,
    /// The access that root pages inherit.
    pub site_access: Access,
    pub items: Vec<Item>,
    /// The classes that the reader knows something about, by full name.
    pub classes: BTreeMap<String, Class>,
    /// Whether the pages' segments are the ones in their URLs, not ones that the CMS would filter.
    pub has_served_segments: bool,
    pub own_site: SiteAddresses,
    /// Whether it comes from another system, to which Silverstripe's rules for URLs do not apply.
    pub is_foreign: bool,
    /// Whether it has every field that the CMS stores, as a database does, and not a chosen few.
    pub has_every_field: bool,
    /// Where the assets folder is on the web.
    pub assets_url: Option<Url>,
    /// The features of single items that take a server.
    pub needs_server: Vec<(ItemId, String)>,
    /// Records that a page or block which is not in the export has, or had.
    pub records_of_absent_owners: Vec<ItemId>,
    pub former_positions: Vec<FormerPosition>,
    pub redirects: Vec<Redirect>,
    /// The pages by the CMS's ids, as shortcodes use them.
    pub page_ids: HashMap<String, ItemId>,
    /// The files by the CMS's ids, as shortcodes use them.
    pub file_ids: HashMap<String, ItemId>,
    /// The blocks by the CMS's ids, which links know as `#e12`.
    pub block_ids: HashMap<String, ItemId>,
    /// The files by path below the assets folder.
    pub files_by_path: HashMap<String, ItemId>,
    /// The access to each folder, by its folded path below the assets folder.
    pub folder_access: HashMap<String, Access>,
    /// Why a record that nothing uses stays out, if a flag for this kind of source would bring it in.
    pub unused_record_reason: Option<&'static str>,
    /// What the reader did not put in.
    pub skipped: Vec<LeftOut>,
}

/// The project's themes, and the settings under which the CMS ran them.
pub(crate) struct ProjectTheme {
    /// Where each file is in the project, by its path in the site folder.
    pub files: BTreeMap<String, PathBuf>,
    pub names: Vec<String>,
    /// The major version of Silverstripe.
    pub version: u32,
    /// The folder from which the CMS served the theme's files, without slashes around it.
    pub resources: String,
    pub has_trailing_slash: bool,
    pub rewrites_hash_links: bool,
}

/// A number of items of one class that stay out for one reason.
#[derive(serde::Serialize)]
pub struct LeftOut {
    /// The class of the items.
    pub class: String,
    /// How many there are.
    pub count: usize,
    /// Why they stay out, as a clause.
    pub reason: &'static str,
}

impl std::ops::Index<ItemId> for Export {
    type Output = Item;

    fn index(&self, id: ItemId) -> &Item {
        &self.items[id.0]
    }
}

impl Export {
    /// The ids of all items. The iterator does not borrow the export.
    pub(super) fn ids(&self) -> impl DoubleEndedIterator<Item = ItemId> + use<> {
        (0..self.items.len()).map(ItemId)
    }

    /// All pages, with their positions.
    pub(super) fn pages(&self) -> impl Iterator<Item = (ItemId, &PagePosition)> {
        self.ids().filter_map(|id| Some((id, self[id].position()?)))
    }

    /// Checks that no chain of parents or of nested blocks is a cycle, or too long. Everything after
    /// reading follows them to their end.
    pub(super) fn check_depth(&self) -> Result<()> {
        for page in self.ids() {
            if self.lineage(page).nth(MAX_PAGE_DEPTH).is_some() {
                let message = format!(
                    "this page's parents go in a circle, or are over {MAX_PAGE_DEPTH} deep"
                );
                let error = Diagnostic::error(message).at(&self[page].span);
                return Err(error.hint("correct the parent of one of them"));
            }
        }

        let mut level: BTreeSet<ItemId> = self.ids().collect();
        for _ in 0..MAX_BLOCK_DEPTH {
            level = level.iter().flat_map(|&owner| self[owner].blocks()).collect();
        }
        if let Some(&block) = level.first() {
            let error = Diagnostic::error("this block contains itself, or is nested too deeply");
            return Err(error.at(&self[block].span).hint("correct its parent"));
        }
        Ok(())
    }

    /// Adds an item, and returns its id.
    pub(super) fn add(&mut self, item: Item) -> ItemId {
        self.items.push(item);
        ItemId(self.items.len() - 1)
    }

    /// Adds a record that is always kept, with fields that are text whatever they look like.
    pub(super) fn add_record<const N: usize>(
        &mut self,
        class: &str,
        name: &str,
        fields: [(&str, &String); N],
        span: &Span,
    ) -> ItemId {
        let mut record = Item::new(class, name, Role::Record { keep: KeepPolicy::Always }, span);
        let declared =
            self.classes.entry(class.to_owned()).or_insert(Class::new(ItemKind::Record, None));
        for (field, text) in fields {
            declared.fields.insert(field.to_owned(), DataType::Text);
            record.set_text(field, text);
        }
        self.add(record)
    }

    /// Notes for the report that the reader left out `count` items of a class.
    pub(super) fn skip(&mut self, class: impl Into<String>, count: usize, reason: &'static str) {
        if count > 0 {
            self.skipped.push(LeftOut { class: class.into(), count, reason });
        }
    }

    /// The class, then each one that it is known to extend.
    pub(super) fn ancestry<'a>(&'a self, class: &'a str) -> impl Iterator<Item = &'a str> {
        std::iter::successors(Some(class), |class| self.classes.get(*class)?.parent.as_deref())
    }

    /// What the paths of a page's children start with. Unlike its path, that is `/home/` for the home
    /// page.
    pub(super) fn folder_path(&self, page: ItemId) -> String {
        let mut path = "/".to_owned();
        for position in self.lineage(page).filter_map(|id| self[id].position()) {
            path = format!("/{}{path}", position.segment);
        }
        path
    }

    /// A page's decoded path. For a translated page, that is the one in its own locale.
    pub(super) fn path(&self, page: ItemId) -> String {
        if let Some(home) = self[page].translations.own_locale
            && let Some(path) = self.path_in(page, home)
        {
            return path;
        }

        let folder = self.folder_path(page);
        if folder.trim_matches('/') == segment::HOME { "/".to_owned() } else { folder }
    }

    /// Whether the parent of a page, or of one of its ancestors, is missing.
    pub(super) fn is_orphan(&self, page: ItemId) -> bool {
        let mut positions = self.lineage(page).filter_map(|id| self[id].position());
        positions.any(|position| position.parent == Parent::Missing)
    }

    /// All the HTML in the export's fields, each with its item or translation.
    pub(super) fn markup(&self) -> impl Iterator<Item = (&Item, &str)> {
        self.items.iter().flat_map(Item::versions).flat_map(|item| {
            item.fields.values().filter_map(move |value| Some((item, value.as_html()?)))
        })
    }

    /// The page, then each ancestor. It ends once `check_depth` has passed.
    pub(super) fn lineage(&self, page: ItemId) -> impl Iterator<Item = ItemId> {
        std::iter::successors(Some(page), |&below| self[below].position()?.parent.page())
    }
}

/// Where a page was when it was published earlier.
pub(super) struct FormerPosition {
    pub page: ItemId,
    pub parent: Option<ItemId>,
    pub segment: String,
}

/// A row of the CMS's redirect table.
pub(super) struct Redirect {
    /// The path that it redirects, written as a rule's `from`.
    pub from: String,
    pub to: RedirectTarget,
    pub status: u16,
    pub span: Span,
}

/// Where a redirect leads.
pub(super) enum RedirectTarget {
    Item(ItemId),
    Link(String),
    Nothing,
}
