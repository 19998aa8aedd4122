//! What a reader knows about a class beyond its items. It becomes `types.yml`.

use indexmap::IndexMap;
use silverleaf_content::ItemKind;
use silverleaf_image::has_picture_extension;

use super::{Item, Role};

/// A class of pages, blocks or records, as a reader found it declared.
#[derive(Clone)]
pub(crate) struct Class {
    pub kind: ItemKind,
    /// The class that it extends. Without one, a page is a `Page` and a block a `Block`.
    pub parent: Option<String>,
    /// Its own fields. The type of any other field is worked out from its values.
    pub fields: IndexMap<String, DataType>,
    /// The names of its areas of blocks.
    pub areas: Vec<String>,
    pub rules: ClassRules,
    /// Whether the project defines it. It is then declared even if the site has nothing of this
    /// class.
    pub is_in_project: bool,
    /// What the reader had to guess about it, each as a sentence.
    pub guesses: Vec<String>,
    /// What its pages or blocks do that takes a server.
    pub needs_server: Option<String>,
}

impl Class {
    /// A class without fields or rules.
    pub(crate) fn new(kind: ItemKind, parent: Option<String>) -> Self {
        Self {
            kind,
            parent,
            fields: IndexMap::new(),
            areas: Vec::new(),
            rules: ClassRules::default(),
            is_in_project: false,
            guesses: Vec::new(),
            needs_server: None,
        }
    }
}

/// The rules that a class sets itself, under their names in `types.yml`.
#[derive(Clone, Default)]
pub(crate) struct ClassRules {
    /// The classes that its children may have, with a `*` in front of those whose subclasses are
    /// not allowed.
    pub allowed_children: Option<Vec<String>>,
    pub can_be_root: Option<bool>,
    pub default_child: Option<String>,
    pub children_order: Vec<SortTerm>,
    pub default_sort: Vec<SortTerm>,
    pub layouts: Option<Vec<String>>,
    pub paginate: Option<u32>,
    /// The stylesheets and scripts that it requires. This and the next two are of use only to the
    /// project's theme.
    pub requires: Vec<String>,
    /// Whether it is a block that is not one of Elemental's. It becomes `is_element: false`.
    pub is_non_element: bool,
    /// The CMS's own type of a field, where that decides how it prints.
    pub casts: IndexMap<String, String>,
}

impl ClassRules {
    /// Resets the rules that are of use only to the project's theme.
    pub(crate) fn clear_theme_rules(&mut self) {
        self.requires.clear();
        self.is_non_element = false;
        self.casts.clear();
    }

    /// Takes over from `other` the rules that are not set here.
    pub(crate) fn fill_from(&mut self, other: &Self) {
        let other = other.clone();
        self.allowed_children = self.allowed_children.take().or(other.allowed_children);
        self.can_be_root = self.can_be_root.or(other.can_be_root);
        self.default_child = self.default_child.take().or(other.default_child);
        self.layouts = self.layouts.take().or(other.layouts);
        self.paginate = self.paginate.or(other.paginate);

        if self.children_order.is_empty() {
            self.children_order = other.children_order;
        }
        if self.default_sort.is_empty() {
            self.default_sort = other.default_sort;
        }

        self.requires.extend(other.requires);
        self.is_non_element |= other.is_non_element;
        let overrides = std::mem::replace(&mut self.casts, other.casts);
        self.casts.extend(overrides);
    }
}

/// One field of a sort order.
#[derive(Clone)]
pub(crate) struct SortTerm {
    pub field: String,
    pub is_descending: bool,
}

/// The type of a field, as declared or as inferred from its values.
#[derive(Clone, PartialEq)]
pub(crate) enum DataType {
    /// Only 0 and 1 so far, which the field's name decides about.
    Bit,
    Boolean,
    Int,
    Decimal,
    Date,
    Datetime,
    Text,
    Html,
    /// One of these texts.
    Choice(Vec<String>),
    /// A list of texts.
    Texts,
    /// A reference to another item, or a list of them.
    Links {
        target: RelationTarget,
        many: bool,
    },
}

/// What a field of references refers to. Pages and records have their class.
#[derive(Clone, PartialEq)]
pub(crate) enum RelationTarget {
    Page(String),
    Image,
    File,
    Record(String),
}

impl RelationTarget {
    /// The kind of reference that can lead to an item. A field cannot refer to a block.
    pub(crate) fn of(item: &Item) -> Option<Self> {
        match &item.role {
            Role::Page(_) => Some(Self::Page("Page".to_owned())),
            Role::File(file) if has_picture_extension(&file.path) => Some(Self::Image),
            Role::File(_) => Some(Self::File),
            Role::Record { .. } => Some(Self::Record(item.class.clone())),
            Role::Block => None,
        }
    }

    /// Whether a field with this target can also hold `other`.
    pub(crate) fn accepts(&self, other: &Self) -> bool {
        self == other || (*self == Self::File && *other == Self::Image)
    }
}
