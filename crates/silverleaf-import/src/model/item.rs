//! The items of an export: pages, blocks, records and files, with their fields.

use std::path::PathBuf;

use ::url::Url;
use indexmap::IndexMap;
use silverleaf_content::{Assets, ItemKind};
use silverleaf_core::source::{Span, keys};
use silverleaf_core::url;

use super::Translations;

/// The index of an item in the export's `items`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ItemId(pub usize);

/// A page, block, record or file.
pub(crate) struct Item {
    /// Its class, with the namespace.
    pub class: String,
    /// What the export calls it, which is unique within its class.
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

/// An item's values, by the names that its fields will have in the site, in snake case.
pub(crate) type Fields = IndexMap<String, Value>;

impl Item {
    /// An item without fields, which inherits its access.
    pub(crate) fn new(class: &str, name: &str, role: Role, span: &Span) -> Self {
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

    /// A page with content of its own that anyone may view.
    pub(crate) fn page(
        class: &str,
        name: &str,
        parent: Parent,
        segment: &str,
        span: &Span,
    ) -> Self {
        let position = PagePosition {
            parent,
            segment: segment.to_owned(),
            sort: None,
            kind: PageKind::Content,
        };
        Self { access: Access::Anyone, ..Self::new(class, name, Role::Page(position), span) }
    }

    /// Sets the parent and the sort value of a page.
    pub(crate) fn set_parent(&mut self, parent: Parent, sort: Option<i64>) {
        if let Role::Page(position) = &mut self.role {
            position.parent = parent;
            position.sort = sort;
        }
    }

    /// Sets a field to a text, unless that is empty.
    pub(crate) fn set_text(&mut self, field: &str, text: &str) {
        if !text.is_empty() {
            self.fields.insert(field.to_owned(), Value::Text(text.to_owned()));
        }
    }

    /// Names the item by its class and id, without giving away what it holds.
    pub(crate) fn label(&self) -> String {
        format!("the `{}` {}", keys::short_name(&self.class), self.name)
    }

    /// Where the item is in the tree, if it is a page.
    pub(crate) fn position(&self) -> Option<&PagePosition> {
        match &self.role {
            Role::Page(position) => Some(position),
            _ => None,
        }
    }

    /// The stored file, if the item is a file.
    pub(crate) fn file(&self) -> Option<&StoredFile> {
        match &self.role {
            Role::File(file) => Some(file),
            _ => None,
        }
    }

    /// Whether the item is a page, a block or a record. `None` for a file.
    pub(crate) fn kind(&self) -> Option<ItemKind> {
        match self.role {
            Role::Page(_) => Some(ItemKind::Page),
            Role::Block => Some(ItemKind::Block),
            Role::Record { .. } => Some(ItemKind::Record),
            Role::File(_) => None,
        }
    }

    /// The value of a field, if it is text or HTML.
    pub(crate) fn text(&self, field: &str) -> Option<&str> {
        match self.fields.get(field)? {
            Value::Text(text) | Value::Html(text) => Some(text),
            _ => None,
        }
    }

    /// The blocks in the item's areas, in any locale.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = ItemId> {
        self.versions().flat_map(|version| version.areas.values().flatten().copied())
    }
}

/// What kind of item something is, with what only that kind has.
pub(crate) enum Role {
    Page(PagePosition),
    Block,
    Record { keep: KeepPolicy },
    File(StoredFile),
}

/// When a record is worth keeping. One that a public page refers to always is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum KeepPolicy {
    /// May hold personal data. Kept only if a public page refers to it.
    Personal,
    /// Kept only if a public page refers to it. The reader has listed it in a field of whatever it
    /// belongs to.
    IfUsed,
    /// Also kept if it belongs to a public page or block.
    IfLinked,
    /// Kept even if nothing uses it.
    Always,
}

/// Where a page is in the tree, and what it is there for.
pub(crate) struct PagePosition {
    pub parent: Parent,
    /// The URL segment as stored, or empty to have it made from the title.
    pub segment: String,
    pub sort: Option<i64>,
    pub kind: PageKind,
}

/// What a page is below.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Parent {
    Root,
    Page(ItemId),
    /// The parent is not in the export, so the page cannot be reached.
    Missing,
}

impl Parent {
    /// The parent, if it is a page.
    pub(crate) fn page(self) -> Option<ItemId> {
        match self {
            Self::Page(page) => Some(page),
            Self::Root | Self::Missing => None,
        }
    }
}

/// What a page does when it is visited.
pub(crate) enum PageKind {
    /// An ordinary page.
    Content,
    /// An error page, with its status.
    Error(u16),
    /// A virtual page, with the page that it copies.
    Virtual(ItemId),
    /// A redirector to a page or a file.
    RedirectToItem(ItemId),
    /// A redirector to a URL, with the page or file that is there if it has a query or an anchor.
    RedirectToUrl(String, Option<ItemId>),
    /// A redirector or virtual page without a usable target.
    NoTarget,
}

impl PageKind {
    /// Whether the page shows its own fields and blocks.
    pub(crate) fn has_own_content(&self) -> bool {
        matches!(self, Self::Content | Self::Error(_))
    }

    /// What a virtual page or a redirector depends on.
    pub(crate) fn target(&self) -> Option<ItemId> {
        match self {
            Self::Virtual(target) | Self::RedirectToItem(target) => Some(*target),
            Self::RedirectToUrl(_, target) => *target,
            _ => None,
        }
    }
}

/// Sorts siblings, given in the order that they were written, by their sort values. As in the CMS,
/// one without a value comes after those that exist by then.
pub(crate) fn sort_siblings<T>(siblings: impl Iterator<Item = (T, Option<i64>)>) -> Vec<(T, i64)> {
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

/// An uploaded file, and where its bytes are or may be found.
pub(crate) struct StoredFile {
    /// Its path below the assets folder, which it cannot leave.
    pub path: String,
    /// The paths in the CMS's assets folder that may have its bytes, the best first.
    pub stored_as: Vec<String>,
    /// Where `--download` may find its bytes, the best first.
    pub addresses: Vec<Url>,
    /// Where its bytes are, if anywhere.
    pub source: Option<PathBuf>,
    /// Why the bytes that were found are of no use.
    pub damage: Option<String>,
}

impl StoredFile {
    /// A file that is stored under its own path, and has not been looked for yet.
    pub(crate) fn at(path: String) -> Self {
        Self {
            stored_as: vec![path.clone()],
            path,
            addresses: Vec::new(),
            source: None,
            damage: None,
        }
    }

    /// The link under which the site will serve the file.
    pub(crate) fn link(&self) -> String {
        format!("{}{}", Assets::PATH, url::encode_path(&self.path))
    }
}

/// Whether an anonymous visitor may view something.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Access {
    /// The parent page or folder decides, or else the site.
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
    /// Whether this setting, taken alone, hides nothing.
    pub(crate) fn is_open(self) -> bool {
        matches!(self, Self::Inherit | Self::Anyone)
    }
}

/// The value of a field.
#[derive(Clone)]
pub(crate) enum Value {
    /// Text as the export wrote it. The type of its field is worked out from all the values
    /// together.
    Text(String),
    /// Markup, whose shortcodes use the CMS's ids.
    Html(String),
    Texts(Vec<String>),
    /// A reference to another item.
    One(ItemId),
    /// A list of references.
    Many(Vec<ItemId>),
}

impl Value {
    /// The markup, if the value is HTML.
    pub(crate) fn as_html(&self) -> Option<&str> {
        if let Self::Html(html) = self { Some(html) } else { None }
    }

    /// The items that the value refers to, not counting the links in HTML.
    pub(crate) fn links(&self) -> &[ItemId] {
        match self {
            Self::One(id) => std::slice::from_ref(id),
            Self::Many(ids) => ids,
            _ => &[],
        }
    }
}
