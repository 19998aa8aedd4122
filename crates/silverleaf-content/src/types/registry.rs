//! [`Type`], and [`Types`], which finds one by its name or its id.

use std::collections::HashMap;

use indexmap::IndexMap;
use silverleaf_core::diagnostic::{Diagnostic, Result, quoted_list};
use silverleaf_core::source::{Node, Span, keys};

use super::{Field, ItemKind, Rules};
use crate::ids::TypeId;

/// The name of the record type that, if a site has it, declares the `fields` of site.yml.
pub const SITE_TYPE: &str = "SiteConfig";

/// A page, block or record type, with what it inherits already merged in.
pub struct Type {
    /// The name, with its namespace if it has one.
    pub name: String,
    /// The name as a CSS class: `call-to-action` for `App\CallToAction`.
    pub css_name: String,
    /// Whether it is a type of pages, blocks or records.
    pub kind: ItemKind,
    /// The type itself, then each type that it extends.
    pub ancestry: Vec<TypeId>,
    /// The fields by [`ItemKind::field_key`], inherited ones first.
    pub fields: IndexMap<String, Field>,
    /// Everything else that `types.yml` says of it.
    pub rules: Rules,
    /// Where it is first declared.
    pub span: Span,
}

impl Type {
    /// The name without its namespace.
    pub fn short_name(&self) -> &str {
        keys::short_name(&self.name)
    }

    /// The name that a built-in type has in the CMS, or else its own.
    pub fn cms_class(&self) -> &str {
        match self.name.as_str() {
            _ if self.kind != ItemKind::Page => &self.name,
            "RedirectorPage" => "SilverStripe\\CMS\\Model\\RedirectorPage",
            "VirtualPage" => "SilverStripe\\CMS\\Model\\VirtualPage",
            "ErrorPage" => "SilverStripe\\ErrorPage\\ErrorPage",
            "Blog" => "SilverStripe\\Blog\\Model\\Blog",
            "BlogPost" => "SilverStripe\\Blog\\Model\\BlogPost",
            other => other,
        }
    }

    /// Whether the field of this name is marked as hidden.
    pub fn hides(&self, field: &str) -> bool {
        self.fields.values().any(|declared| declared.is_hidden && declared.name == field)
    }

    /// Whether this type is `ancestor` or extends it.
    pub fn is_a(&self, ancestor: TypeId) -> bool {
        self.ancestry.contains(&ancestor)
    }
}

/// All types of a site: the built-in ones, and those of its `types.yml`.
#[derive(Default)]
pub struct Types {
    /// By id.
    pub(super) all: Vec<Type>,
    /// By the canonical form of the short name.
    pub(super) by_name: HashMap<(ItemKind, String), Vec<TypeId>>,
    pub(super) is_incomplete: bool,
    pub(super) site_type: Option<TypeId>,
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.all[id.0]
    }
}

impl Types {
    /// Every type with its id, in the order of declaration.
    pub fn iter(&self) -> impl Iterator<Item = (TypeId, &Type)> {
        self.all.iter().enumerate().map(|(index, ty)| (TypeId(index), ty))
    }

    /// The full names of a type and of those that it extends.
    pub fn ancestry(&self, ty: TypeId) -> Vec<&str> {
        self[ty].ancestry.iter().map(|&ancestor| self[ancestor].name.as_str()).collect()
    }

    /// The type that declares the `fields` of site.yml, if there is one.
    pub fn of_site(&self) -> Option<TypeId> {
        self.site_type
    }

    /// Whether `types.yml` could not be read. Unknown types follow from that one error, and need
    /// none of their own.
    pub fn is_incomplete(&self) -> bool {
        self.is_incomplete
    }

    /// The types whose names are the same as `name` but for their namespaces.
    pub(super) fn sharing_short_name(&self, kind: ItemKind, name: &str) -> &[TypeId] {
        let short = keys::canonical(keys::short_name(name));
        let key = if short == "sitetree" { "page".to_owned() } else { short };
        self.by_name.get(&(kind, key)).map_or(&[], Vec::as_slice)
    }

    /// Finds a type by its full name, or by its last part where that is unambiguous.
    pub fn find(&self, kind: ItemKind, name: &str) -> Result<TypeId> {
        let name = name.trim().trim_start_matches('\\');
        let candidates = self.sharing_short_name(kind, name);
        if let Some(&id) = candidates.iter().find(|&&id| self[id].name.eq_ignore_ascii_case(name)) {
            return Ok(id);
        }

        // A name with one namespace never stands for a type with another.
        let fitting: Vec<TypeId> = candidates
            .iter()
            .copied()
            .filter(|&id| !name.contains('\\') || !self[id].name.contains('\\'))
            .collect();
        match fitting[..] {
            [id] => Ok(id),
            [] => Err(self.unknown(kind, name)),
            _ => {
                let names = quoted_list(fitting.iter().map(|&id| &self[id].name));
                Err(Diagnostic::error(format!("`{name}` could be any of {names}"))
                    .hint("write the name with its namespace"))
            }
        }
    }

    fn unknown(&self, kind: ItemKind, name: &str) -> Diagnostic {
        let of_kind = self.all.iter().filter(|ty| ty.kind == kind);
        let known = of_kind.flat_map(|ty| [ty.short_name(), &ty.name]);
        let hint = format!("declare it under `{}` in content/types.yml", kind.section());
        Diagnostic::error(format!("unknown {} type `{name}`", kind.noun()))
            .suggest(name, known, hint)
    }

    /// The type that a node names.
    pub fn read(&self, kind: ItemKind, node: &Node) -> Result<TypeId> {
        self.find(kind, node.text()?).map_err(|diagnostic| diagnostic.at(&node.span))
    }
}
