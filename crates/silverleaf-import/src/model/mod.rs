//! The export model: what every reader produces, whatever the CMS or the format.
//!
//! A reader puts in everything but accounts, with who may view it. It does not decide what is
//! public, make segments unique, or know how a site folder is laid out. Only WordPress's reader
//! first empties the posts that are not public, since its galleries and menus copy from them.

mod classes;
mod locales;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;

use ::url::Url;
use indexmap::IndexMap;
use silverleaf_content::{Assets, Kind, MAX_BLOCK_DEPTH};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::{Span, keys};
use silverleaf_core::{segment, url};

use crate::own_site::OwnSite;
pub(super) use classes::{Class, DataType, Rules, SortTerm, Target};
pub(super) use locales::{Locale, Locales, Translations};

const MAX_PAGE_DEPTH: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct ItemId(pub usize);

#[derive(Default)]
pub(super) struct Export {
    pub title: Option<String>,
    /// Other keys of site.yml.
    pub settings: IndexMap<&'static str, String>,
    /// The record that holds the site's own fields.
    pub site: Option<ItemId>,
    pub locales: Locales,
    pub theme: Option<Theme>,
    /// The files that it names.
    pub theme_uploads: Vec<ItemId>,
    /// The major version of Silverstripe that the data looks like, and the theme that it names.
    pub cms_version: Option<u32>,
    pub cms_theme: Option<String>,
    /// What root pages inherit.
    pub site_access: Access,
    pub items: Vec<Item>,
    /// Those that the reader knows something about, by full name.
    pub classes: BTreeMap<String, Class>,
    /// Whether the pages' segments are the ones in their URLs, not ones that the CMS would filter.
    pub has_served_segments: bool,
    pub own_site: OwnSite,
    /// Whether it comes from another system, which has not Silverstripe's rules for URLs.
    pub is_foreign: bool,
    /// Whether it has every field that the CMS stores, as a database does, and not a chosen few.
    pub has_every_field: bool,
    /// Where the assets folder is on the web.
    pub assets_url: Option<Url>,
    /// What single items have that takes a server.
    pub needs_server: Vec<(ItemId, String)>,
    /// Records that a page or block which is not in the export has, or had.
    pub of_absent_owners: Vec<ItemId>,
    pub former_places: Vec<FormerPlace>,
    pub redirects: Vec<Redirect>,
    /// The CMS's ids, as shortcodes use them.
    pub page_ids: HashMap<String, ItemId>,
    pub file_ids: HashMap<String, ItemId>,
    /// The same for blocks, which links know as `#e12`.
    pub block_ids: HashMap<String, ItemId>,
    /// By path below the assets folder.
    pub files_by_path: HashMap<String, ItemId>,
    /// By that path, folded.
    pub folder_access: HashMap<String, Access>,
    /// Why a record that nothing uses stays out, if a flag for this kind of source would bring it in.
    pub unused_record_reason: Option<&'static str>,
    /// What the reader did not put in.
    pub skipped: Vec<LeftOut>,
}

/// The project's themes, and the settings under which the CMS ran them.
pub(crate) struct Theme {
    /// By path in the site folder.
    pub files: BTreeMap<String, PathBuf>,
    pub names: Vec<String>,
    pub version: u32,
    /// Without slashes around it.
    pub resources: String,
    pub has_trailing_slash: bool,
    pub rewrites_hash_links: bool,
}

/// A number of items of one class that stay out for one reason.
#[derive(serde::Serialize)]
pub struct LeftOut {
    pub class: String,
    pub count: usize,
    pub reason: &'static str,
}

impl std::ops::Index<ItemId> for Export {
    type Output = Item;

    fn index(&self, id: ItemId) -> &Item {
        &self.items[id.0]
    }
}

impl Export {
    pub(super) fn ids(&self) -> impl DoubleEndedIterator<Item = ItemId> + use<> {
        (0..self.items.len()).map(ItemId)
    }

    pub(super) fn pages(&self) -> impl Iterator<Item = (ItemId, &Position)> {
        self.ids().filter_map(|id| Some((id, self[id].position()?)))
    }

    /// Everything after reading follows parents and nested blocks to their end.
    pub(super) fn check_depth(&self) -> Result<()> {
        if let Some(page) =
            self.ids().find(|&page| self.lineage(page).nth(MAX_PAGE_DEPTH).is_some())
        {
            return Err(Diagnostic::error(format!(
                "this page's parents go in a circle, or are over {MAX_PAGE_DEPTH} deep"
            ))
            .at(&self[page].span)
            .hint("correct the parent of one of them"));
        }
        let mut level: BTreeSet<ItemId> = self.ids().collect();
        for _ in 0..MAX_BLOCK_DEPTH {
            level = level.iter().flat_map(|&owner| self[owner].blocks()).collect();
        }
        match level.first() {
            Some(&block) => {
                Err(Diagnostic::error("this block contains itself, or is nested too deeply")
                    .at(&self[block].span)
                    .hint("correct its parent"))
            }
            None => Ok(()),
        }
    }

    pub(super) fn add(&mut self, item: Item) -> ItemId {
        self.items.push(item);
        ItemId(self.items.len() - 1)
    }

    /// One that is kept, with fields that are text whatever they look like.
    pub(super) fn add_record<const N: usize>(
        &mut self,
        class: &str,
        name: &str,
        fields: [(&str, &String); N],
        span: &Span,
    ) -> ItemId {
        let mut record = Item::new(class, name, Role::Record { interest: Interest::Always }, span);
        let declared =
            self.classes.entry(class.to_owned()).or_insert(Class::new(Kind::Record, None));
        for (field, text) in fields {
            declared.fields.insert(field.to_owned(), DataType::Text);
            record.set_text(field, text);
        }
        self.add(record)
    }

    pub(super) fn skip(&mut self, class: impl Into<String>, count: usize, reason: &'static str) {
        self.skipped.extend((count > 0).then(|| LeftOut { class: class.into(), count, reason }));
    }

    /// The class, then each one that it is known to extend.
    pub(super) fn ancestry<'a>(&'a self, class: &'a str) -> impl Iterator<Item = &'a str> {
        std::iter::successors(Some(class), |class| self.classes.get(*class)?.parent.as_deref())
    }

    /// What the paths of a page's children start with.
    pub(super) fn folder(&self, page: ItemId) -> String {
        let positions = self.lineage(page).filter_map(|id| self[id].position());
        positions.fold("/".to_owned(), |below, position| format!("/{}{below}", position.segment))
    }

    /// Of a translated page, the one in its own locale.
    pub(super) fn path(&self, page: ItemId) -> String {
        if let Some(path) = self[page].translations.home.and_then(|home| self.path_in(page, home)) {
            return path;
        }
        Some(self.folder(page))
            .filter(|path| path.trim_matches('/') != segment::HOME)
            .unwrap_or_else(|| "/".to_owned())
    }

    pub(super) fn is_orphan(&self, page: ItemId) -> bool {
        let mut positions = self.lineage(page).filter_map(|id| self[id].position());
        positions.any(|position| position.parent == Parent::Missing)
    }

    /// All the markup in the export's fields.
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

/// A page, block, record or file.
pub(super) struct Item {
    /// With its namespace.
    pub class: String,
    /// What the export calls it; unique within its class.
    pub name: String,
    pub role: Role,
    pub access: Access,
    pub fields: Fields,
    /// Blocks in order, by the name of their area. A block in several areas becomes a shared block.
    pub areas: IndexMap<String, Vec<ItemId>>,
    pub publish_at: Option<String>,
    pub expire_at: Option<String>,
    pub translations: Translations,
    pub span: Span,
}

/// By the names that they will have in the site, in snake case.
pub(super) type Fields = IndexMap<String, Value>;

impl Item {
    pub(super) fn new(class: &str, name: &str, role: Role, span: &Span) -> Self {
        Self {
            class: class.to_owned(),
            name: name.to_owned(),
            role,
            access: Access::Inherit,
            fields: Fields::new(),
            areas: IndexMap::new(),
            publish_at: None,
            expire_at: None,
            translations: Translations::default(),
            span: span.clone(),
        }
    }

    /// One that anyone may view.
    pub(super) fn page(
        class: &str,
        name: &str,
        parent: Parent,
        segment: &str,
        span: &Span,
    ) -> Self {
        let position =
            Position { parent, segment: segment.to_owned(), sort: None, purpose: Purpose::Content };
        Self { access: Access::Anyone, ..Self::new(class, name, Role::Page(position), span) }
    }

    pub(super) fn place_below(&mut self, parent: Parent, sort: Option<i64>) {
        if let Role::Page(position) = &mut self.role {
            (position.parent, position.sort) = (parent, sort);
        }
    }

    /// Unless it is empty.
    pub(super) fn set_text(&mut self, field: &str, text: &str) {
        self.fields
            .extend((!text.is_empty()).then(|| (field.to_owned(), Value::Text(text.to_owned()))));
    }

    /// Names it without giving away what it holds.
    pub(super) fn label(&self) -> String {
        format!("the `{}` {}", keys::short_name(&self.class), self.name)
    }

    pub(super) fn position(&self) -> Option<&Position> {
        match &self.role {
            Role::Page(position) => Some(position),
            _ => None,
        }
    }

    pub(super) fn file(&self) -> Option<&StoredFile> {
        match &self.role {
            Role::File(file) => Some(file),
            _ => None,
        }
    }

    /// `None` for a file.
    pub(super) fn kind(&self) -> Option<Kind> {
        match self.role {
            Role::Page(_) => Some(Kind::Page),
            Role::Block => Some(Kind::Block),
            Role::Record { .. } => Some(Kind::Record),
            Role::File(_) => None,
        }
    }

    pub(super) fn text(&self, field: &str) -> Option<&str> {
        match self.fields.get(field)? {
            Value::Text(text) | Value::Html(text) => Some(text),
            _ => None,
        }
    }

    /// In any locale.
    pub(super) fn blocks(&self) -> impl Iterator<Item = ItemId> {
        self.versions().flat_map(|version| version.areas.values().flatten().copied())
    }
}

pub(super) enum Role {
    Page(Position),
    Block,
    Record { interest: Interest },
    File(StoredFile),
}

/// When a record is worth keeping. One that a public page refers to always is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Interest {
    /// Only then: it may be something that a visitor sent in.
    Personal,
    /// Only then: the reader has listed it in a field of whatever it belongs to.
    IfUsed,
    /// Also when it belongs to a public page or block.
    IfLinked,
    Always,
}

pub(super) struct Position {
    pub parent: Parent,
    /// As stored, or empty to have it made from the title.
    pub segment: String,
    pub sort: Option<i64>,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Parent {
    Root,
    Page(ItemId),
    /// The parent is not in the export, so the page cannot be reached.
    Missing,
}

impl Parent {
    pub(super) fn page(self) -> Option<ItemId> {
        match self {
            Self::Page(page) => Some(page),
            Self::Root | Self::Missing => None,
        }
    }
}

pub(super) enum Purpose {
    Content,
    /// An error page, with its status.
    Error(u16),
    /// A virtual page.
    Copy(ItemId),
    /// A redirector to a page or a file.
    Redirect(ItemId),
    /// A redirector to a URL, with the page or file that is there if it has a query or an anchor.
    RedirectTo(String, Option<ItemId>),
    /// A redirector or virtual page without a usable target.
    Nothing,
}

impl Purpose {
    pub(super) fn has_own_content(&self) -> bool {
        matches!(self, Self::Content | Self::Error(_))
    }

    /// What a virtual page or a redirector depends on.
    pub(super) fn target(&self) -> Option<ItemId> {
        match self {
            Self::Copy(target) | Self::Redirect(target) => Some(*target),
            Self::RedirectTo(_, target) => *target,
            _ => None,
        }
    }
}

/// Siblings, given in the order that they were written, by their sort values. As in the CMS, one
/// without a value comes after those that exist by then.
pub(super) fn in_cms_order<T>(siblings: impl Iterator<Item = (T, Option<i64>)>) -> Vec<(T, i64)> {
    let mut highest = 0_i64;
    let mut sorted = Vec::new();
    for (sibling, sort) in siblings {
        let sort = sort.unwrap_or(highest.saturating_add(1));
        highest = highest.max(sort);
        sorted.push((sibling, sort));
    }
    sorted.sort_by_key(|(_, sort)| *sort);
    sorted
}

/// Where a page was when it was published earlier.
pub(super) struct FormerPlace {
    pub page: ItemId,
    pub parent: Option<ItemId>,
    pub segment: String,
}

/// A row of the CMS's redirect table.
pub(super) struct Redirect {
    /// As a rule's `from` is written.
    pub from: String,
    pub to: Destination,
    pub status: u16,
    pub span: Span,
}

pub(super) enum Destination {
    Item(ItemId),
    Link(String),
    Nothing,
}

pub(super) struct StoredFile {
    /// Below the assets folder, which it cannot leave.
    pub path: String,
    /// The paths in the CMS's assets folder that may have its bytes, the best first.
    pub stored_as: Vec<String>,
    /// Where `--download` may find them, the best first.
    pub addresses: Vec<Url>,
    /// Where its bytes are, if anywhere.
    pub source: Option<PathBuf>,
    /// Why the bytes that were found are of no use.
    pub damage: Option<String>,
}

impl StoredFile {
    pub(super) fn at(path: String) -> Self {
        Self {
            stored_as: vec![path.clone()],
            path,
            addresses: Vec::new(),
            source: None,
            damage: None,
        }
    }

    /// Where the site will serve it.
    pub(super) fn link(&self) -> String {
        format!("{}{}", Assets::PATH, url::encode_path(&self.path))
    }
}

/// Whether an anonymous visitor may view something.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Access {
    #[default]
    Inherit,
    Anyone,
    Restricted,
    /// There is no page here, only a segment of the pages below.
    Absent,
    /// A draft: not even a descendant that says `Anyone` can be reached.
    Unpublished,
}

impl Access {
    pub(super) fn is_open(self) -> bool {
        matches!(self, Self::Inherit | Self::Anyone)
    }
}

#[derive(Clone)]
pub(super) enum Value {
    /// As the export wrote it; the type of its field is worked out from all the values together.
    Text(String),
    /// Markup, whose shortcodes use the CMS's ids.
    Html(String),
    Texts(Vec<String>),
    One(ItemId),
    Many(Vec<ItemId>),
}

impl Value {
    pub(super) fn as_html(&self) -> Option<&str> {
        if let Self::Html(html) = self { Some(html) } else { None }
    }

    pub(super) fn links(&self) -> &[ItemId] {
        match self {
            Self::One(id) => std::slice::from_ref(id),
            Self::Many(ids) => ids,
            _ => &[],
        }
    }
}
