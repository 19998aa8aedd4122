//! The three kinds of item, and the keys that have a fixed meaning on each.

use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::source::{Entry, Node, keys};

/// What a type describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ItemKind {
    /// A page of the site, which has a path.
    Page,
    /// A part of a page.
    Block,
    /// Data that has no page of its own.
    Record,
}

impl ItemKind {
    /// Every kind, in the order of the sections of `types.yml`.
    pub const ALL: [Self; 3] = [Self::Page, Self::Block, Self::Record];

    /// What messages call an item of this kind.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Page => "page",
            Self::Block => "block",
            Self::Record => "record",
        }
    }

    /// The section of `types.yml` that declares the types of this kind.
    pub fn section(self) -> &'static str {
        match self {
            Self::Page => "pages",
            Self::Block => "blocks",
            Self::Record => "records",
        }
    }

    /// The keys that place or publish an item, and so are not fields.
    pub fn structural_keys(self) -> &'static [&'static str] {
        match self {
            Self::Page => &[
                "type",
                "id",
                "status",
                "publish_at",
                "expire_at",
                "url_segment",
                "aliases",
                "children",
                "children_order",
                "paginate",
                "blocks",
                "areas",
                "translations",
            ],
            Self::Block => &[
                "type",
                "id",
                "status",
                "publish_at",
                "expire_at",
                "use",
                "blocks",
                "areas",
                "translations",
            ],
            Self::Record => &["type", "id", "status", "publish_at", "expire_at", "translations"],
        }
    }

    /// Names that silverleaf gives a value in templates.
    pub(crate) fn computed_names(self) -> &'static [&'static str] {
        match self {
            Self::Page => &["link", "absolute_link", "canonical_link", "level"],
            Self::Block => &["pos", "first", "last", "middle", "even", "odd", "outer"],
            Self::Record => &[],
        }
    }

    /// The key of a field of this name in [`Type::fields`].
    pub fn field_key(self, name: &str) -> String {
        if self == Self::Record { keys::literal(name) } else { keys::canonical(name) }
    }

    /// The entries of a map of fields, reporting one that is given twice.
    pub(crate) fn field_entries<'a>(
        self,
        node: &'a Node,
        diagnostics: &Diagnostics,
    ) -> &'a [Entry] {
        if self == Self::Record {
            node.record_fields(diagnostics)
        } else {
            node.settings(diagnostics)
        }
    }

    /// Whether a field cannot have this name.
    pub fn reserves(self, name: &str) -> bool {
        let key = keys::canonical(name);
        if key == "markdown" {
            return true;
        }
        // A record is plain data, so it may well have a `type` or a `status` of its own.
        if self == Self::Record {
            return false;
        }

        let mut reserved = self.structural_keys().iter().chain(self.computed_names());
        reserved.any(|other| keys::canonical(other) == key)
    }
}
