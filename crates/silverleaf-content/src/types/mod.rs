//! Page, block and record types, with inherited fields and rules already resolved.

mod computed;
mod conventional;
mod field;
mod outputs;
mod read;
mod rules;

use std::collections::HashMap;

use indexmap::IndexMap;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result, quoted_list};
use silverleaf_core::source::{Entry, Node, Span, keys};

pub use computed::Computed;
pub use conventional::is_conventional;
pub use field::{Cast, Field, FieldType};
pub(super) use outputs::read_page_length;
pub use outputs::{Outputs, Taxonomy};
pub(super) use read::FILE_NAMES;
pub use rules::keys_of as type_keys;
pub(super) use rules::read_order;
pub(crate) use rules::{Rules, SortKey};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Page,
    Block,
    Record,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Page, Self::Block, Self::Record];

    pub fn noun(self) -> &'static str {
        match self {
            Self::Page => "page",
            Self::Block => "block",
            Self::Record => "record",
        }
    }

    /// The section of `types.yml`.
    pub fn section(self) -> &'static str {
        match self {
            Self::Page => "pages",
            Self::Block => "blocks",
            Self::Record => "records",
        }
    }

    /// Keys that place or publish an item, and so are not fields.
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
        let mut taken = self.structural_keys().iter().chain(self.computed_names());
        // A record is plain data, so it may well have a `type` or a `status` of its own.
        key == "markdown"
            || (self != Self::Record && taken.any(|reserved| keys::canonical(reserved) == key))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(usize);

/// In the order of `built_in.yml`.
impl TypeId {
    pub const PAGE: Self = Self(0);
    pub const REDIRECTOR_PAGE: Self = Self(1);
    pub const VIRTUAL_PAGE: Self = Self(2);
    pub(crate) const ERROR_PAGE: Self = Self(3);
    pub(crate) const BLOG: Self = Self(4);
    pub const BLOG_POST: Self = Self(5);
    pub const BLOCK: Self = Self(6);
}

pub struct Type {
    /// With its namespace, if it has one.
    pub name: String,
    /// `call-to-action` for `App\CallToAction`.
    pub css_name: String,
    pub kind: Kind,
    /// The type itself, then each type that it extends.
    pub ancestry: Vec<TypeId>,
    /// By [`Kind::field_key`], inherited fields first.
    pub fields: IndexMap<String, Field>,
    pub rules: Rules,
    pub span: Span,
}

impl Type {
    pub fn short_name(&self) -> &str {
        keys::short_name(&self.name)
    }

    /// The name that a built-in type has in the CMS, or else its own.
    pub fn cms_class(&self) -> &str {
        match self.name.as_str() {
            _ if self.kind != Kind::Page => &self.name,
            "RedirectorPage" => "SilverStripe\\CMS\\Model\\RedirectorPage",
            "VirtualPage" => "SilverStripe\\CMS\\Model\\VirtualPage",
            "ErrorPage" => "SilverStripe\\ErrorPage\\ErrorPage",
            "Blog" => "SilverStripe\\Blog\\Model\\Blog",
            "BlogPost" => "SilverStripe\\Blog\\Model\\BlogPost",
            own => own,
        }
    }

    /// Whether the field of this name is marked as hidden.
    pub fn hides(&self, field: &str) -> bool {
        self.fields.values().any(|declared| declared.is_hidden && declared.name == field)
    }

    pub fn is_a(&self, ancestor: TypeId) -> bool {
        self.ancestry.contains(&ancestor)
    }
}

#[derive(Default)]
pub struct Types {
    all: Vec<Type>,
    /// By the canonical form of the short name.
    by_name: HashMap<(Kind, String), Vec<TypeId>>,
    /// When `types.yml` could not be read, every unknown name follows from that one problem.
    incomplete: bool,
    of_site: Option<TypeId>,
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.all[id.0]
    }
}

impl Types {
    pub fn iter(&self) -> impl Iterator<Item = (TypeId, &Type)> {
        self.all.iter().enumerate().map(|(index, ty)| (TypeId(index), ty))
    }

    /// The full names of a type and of those that it extends.
    pub fn ancestry(&self, ty: TypeId) -> Vec<&str> {
        self[ty].ancestry.iter().map(|&ancestor| self[ancestor].name.as_str()).collect()
    }

    /// The one that declares the `fields` of site.yml.
    pub fn of_site(&self) -> Option<TypeId> {
        self.of_site
    }

    pub fn is_incomplete(&self) -> bool {
        self.incomplete
    }

    fn sharing_short_name(&self, kind: Kind, name: &str) -> &[TypeId] {
        let short = keys::canonical(keys::short_name(name));
        let key = if short == "sitetree" { "page".to_owned() } else { short };
        self.by_name.get(&(kind, key)).map_or(&[], Vec::as_slice)
    }

    /// Finds a type by its full name, or by its last part where that is unambiguous.
    pub fn find(&self, kind: Kind, name: &str) -> Result<TypeId> {
        let name = name.trim().trim_start_matches('\\');
        let candidates = self.sharing_short_name(kind, name);
        let exact = candidates.iter().find(|&&id| self[id].name.eq_ignore_ascii_case(name));
        let fits = |id: &&TypeId| !name.contains('\\') || !self[**id].name.contains('\\');
        match (exact, &candidates.iter().filter(fits).collect::<Vec<_>>()[..]) {
            (Some(&id), _) | (None, &[&id]) => Ok(id),
            (None, []) => {
                let known = self
                    .all
                    .iter()
                    .filter(|ty| ty.kind == kind)
                    .flat_map(|ty| [ty.short_name(), &ty.name]);
                let declare = format!("declare it under `{}` in content/types.yml", kind.section());
                Err(Diagnostic::error(format!("unknown {} type `{name}`", kind.noun()))
                    .suggest(name, known, declare))
            }
            (None, several) => {
                let names = quoted_list(several.iter().map(|&&id| &self[id].name));
                Err(Diagnostic::error(format!("`{name}` could be any of {names}"))
                    .hint("write the name with its namespace"))
            }
        }
    }

    /// The type that a node names.
    pub fn read(&self, kind: Kind, node: &Node) -> Result<TypeId> {
        self.find(kind, node.text()?).map_err(|diagnostic| diagnostic.at(&node.span))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_constants_name_the_built_in_types() {
        let diagnostics = Diagnostics::default();
        let types = Types::built_in(&diagnostics);
        assert!(diagnostics.take_sorted().is_empty());
        let ids = [
            TypeId::PAGE,
            TypeId::REDIRECTOR_PAGE,
            TypeId::VIRTUAL_PAGE,
            TypeId::ERROR_PAGE,
            TypeId::BLOG,
            TypeId::BLOG_POST,
            TypeId::BLOCK,
        ];
        assert_eq!(
            ids.map(|id| types[id].short_name()),
            ["Page", "RedirectorPage", "VirtualPage", "ErrorPage", "Blog", "BlogPost", "Block"]
        );
    }
}
