//! What a reader knows about a class beyond its items. It becomes `types.yml`.

use indexmap::IndexMap;
use silverleaf_content::Kind;
use silverleaf_image::has_picture_extension;

use super::{Item, Role};

#[derive(Clone)]
pub(crate) struct Class {
    pub kind: Kind,
    /// Without one, a page is a `Page` and a block a `Block`.
    pub parent: Option<String>,
    /// Its own fields. The type of any other field is worked out from its values.
    pub fields: IndexMap<String, DataType>,
    pub areas: Vec<String>,
    pub rules: Rules,
    /// Worth declaring even if the site has nothing of this class.
    pub is_in_project: bool,
    /// What the reader had to guess about it, each as a sentence.
    pub guesses: Vec<String>,
    /// What its pages or blocks do that takes a server.
    pub needs_server: Option<String>,
}

impl Class {
    pub(crate) fn new(kind: Kind, parent: Option<String>) -> Self {
        Self {
            kind,
            parent,
            fields: IndexMap::new(),
            areas: Vec::new(),
            rules: Rules::default(),
            is_in_project: false,
            guesses: Vec::new(),
            needs_server: None,
        }
    }
}

/// The rules that a class sets itself, under their names in `types.yml`.
#[derive(Clone, Default)]
pub(crate) struct Rules {
    /// Classes, with a `*` in front of those whose subclasses are not allowed.
    pub allowed_children: Option<Vec<String>>,
    pub can_be_root: Option<bool>,
    pub default_child: Option<String>,
    pub children_order: Vec<SortTerm>,
    pub default_sort: Vec<SortTerm>,
    pub layouts: Option<Vec<String>>,
    pub paginate: Option<u32>,
    /// The rest is of use only to the project's theme.
    pub requires: Vec<String>,
    pub is_strip: bool,
    /// The CMS's own type of a field, where that decides how it prints.
    pub casts: IndexMap<String, String>,
}

impl Rules {
    pub(crate) fn drop_those_for_theme(&mut self) {
        (self.requires, self.is_strip, self.casts) = Default::default();
    }

    /// Takes over the rules that are not set here.
    pub(crate) fn fill_from(&mut self, other: &Self) {
        let (own, other) = (std::mem::take(self), other.clone());
        let first = |own: Vec<SortTerm>, other| if own.is_empty() { other } else { own };
        *self = Self {
            allowed_children: own.allowed_children.or(other.allowed_children),
            can_be_root: own.can_be_root.or(other.can_be_root),
            default_child: own.default_child.or(other.default_child),
            children_order: first(own.children_order, other.children_order),
            default_sort: first(own.default_sort, other.default_sort),
            layouts: own.layouts.or(other.layouts),
            paginate: own.paginate.or(other.paginate),
            requires: [own.requires, other.requires].concat(),
            is_strip: own.is_strip || other.is_strip,
            casts: other.casts.into_iter().chain(own.casts).collect(),
        };
    }
}

#[derive(Clone)]
pub(crate) struct SortTerm {
    pub field: String,
    pub is_descending: bool,
}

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
    Choice(Vec<String>),
    Texts,
    Links {
        target: Target,
        many: bool,
    },
}

#[derive(Clone, PartialEq)]
pub(crate) enum Target {
    Page(String),
    Image,
    File,
    Record(String),
}

impl Target {
    pub(crate) fn of(item: &Item) -> Option<Self> {
        match &item.role {
            Role::Page(_) => Some(Self::Page("Page".to_owned())),
            Role::File(file) if has_picture_extension(&file.path) => Some(Self::Image),
            Role::File(_) => Some(Self::File),
            Role::Record { .. } => Some(Self::Record(item.class.clone())),
            Role::Block => None,
        }
    }

    pub(crate) fn accepts(&self, other: &Self) -> bool {
        self == other || (*self == Self::File && *other == Self::Image)
    }
}
