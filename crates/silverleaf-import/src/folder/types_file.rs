//! The schema as `types.yml`.

use indexmap::{IndexMap, IndexSet};
use serde_yaml::{Mapping, Value as Yaml};
use silverleaf_content::{ItemKind, SITE_TYPE, TypeId};

use super::mapping::MappingExt;
use super::schema::{Declaration, Schema, TypeKey};
use crate::model::{DataType, RelationTarget, SortTerm};

impl Schema {
    /// The contents of `types.yml`. A built-in type is there only if something is added to it.
    pub(super) fn to_yaml(&self) -> Mapping {
        let mut sections: IndexMap<&str, Mapping> = IndexMap::new();
        for (key, declaration) in &self.declarations {
            let yaml = self.declaration_yaml(key, declaration);
            let is_custom =
                self.as_built_in(key.kind, &key.class).is_none() && key.class != SITE_TYPE;
            if is_custom || !yaml.is_empty() {
                sections.entry(key.kind.section()).or_default().set(&key.class, yaml);
            }
        }
        sections.into_iter().map(|(name, types)| (name.into(), types.into())).collect()
    }

    fn declaration_yaml(&self, key: &TypeKey, declaration: &Declaration) -> Mapping {
        let rules = &declaration.rules;
        let mut yaml = Mapping::new();
        if let Some(parent) = &declaration.extends
            && !matches!(self.as_built_in(key.kind, parent), Some(TypeId::PAGE | TypeId::BLOCK))
        {
            yaml.set("extends", self.shorten(key.kind, parent));
        }

        yaml.set_some("can_be_root", rules.can_be_root);
        if let Some(classes) = &rules.allowed_children {
            yaml.set("allowed_children", self.children_yaml(classes));
        }
        if let Some(child) = &rules.default_child
            && self.allows_child(key, &self.key(key.kind, child))
        {
            yaml.set("default_child", self.shorten(key.kind, child));
        }

        yaml.set_some("children_order", self.order_yaml(key, &rules.children_order));
        yaml.set_some("default_sort", self.order_yaml(key, &rules.default_sort));
        yaml.set_some("paginate", rules.paginate);
        yaml.set_some("layouts", rules.layouts.clone());
        if rules.is_non_element {
            yaml.set("is_element", false);
        }
        yaml.set_nonempty("requires", rules.requires.clone());

        // A type's list of areas replaces the one that it inherits.
        if !declaration.areas.is_empty() {
            let areas: IndexSet<&String> =
                self.lineage(key).flat_map(|(_, ty)| &ty.areas).collect();
            yaml.set("areas", Vec::from_iter(areas.into_iter().cloned()));
        }
        yaml.set_nonempty("fields", self.fields_yaml(declaration));
        yaml
    }

    fn fields_yaml(&self, declaration: &Declaration) -> Mapping {
        let mut fields = Mapping::new();
        for field in declaration.fields.values() {
            let ty = match declaration.rules.casts.get(&field.name) {
                Some(cast) => cast.as_str().into(),
                None => self.type_yaml(&field.ty),
            };

            if declaration.hidden_fields.contains(&field.name) {
                let mut options = Mapping::new();
                options.set("type", ty);
                options.set("hidden", true);
                fields.set(&field.name, options);
            } else {
                fields.set(&field.name, ty);
            }
        }
        fields
    }

    fn children_yaml(&self, classes: &[String]) -> Yaml {
        if classes.is_empty() {
            return "none".into();
        }
        let names = classes.iter().map(|entry| match entry.strip_prefix('*') {
            Some(class) => format!("*{}", self.shorten(ItemKind::Page, class)),
            None => self.shorten(ItemKind::Page, entry),
        });
        names.collect()
    }

    /// A sort order as text, up to the first term whose field is not in the site.
    fn order_yaml(&self, key: &TypeKey, terms: &[SortTerm]) -> Option<String> {
        let mut written = Vec::new();
        for term in terms {
            let name = if let Some(field) = self.declared_field(key, &term.field) {
                field.name.as_str()
            } else if let Some(field) = self.built_in_field(key, &term.field) {
                field.name
            } else {
                break;
            };
            written.push([name, if term.is_descending { " desc" } else { "" }].concat());
        }

        let order = written.join(", ");
        if order.is_empty() { None } else { Some(order) }
    }

    fn type_yaml(&self, ty: &DataType) -> Yaml {
        let name = match ty {
            DataType::Boolean => "Boolean".into(),
            DataType::Bit | DataType::Int => "Int".into(),
            DataType::Decimal => "Decimal".into(),
            DataType::Date => "Date".into(),
            DataType::Datetime => "Datetime".into(),
            DataType::Text | DataType::Texts => "Text".into(),
            DataType::Html => "HTMLText".into(),
            DataType::Choice(choices) => format!("Enum({})", choices.join(", ")),
            DataType::Links { target: RelationTarget::Image, .. } => "Image".into(),
            DataType::Links { target: RelationTarget::File, .. } => "File".into(),
            DataType::Links { target: RelationTarget::Page(class), .. } => {
                self.shorten(ItemKind::Page, class)
            }
            DataType::Links { target: RelationTarget::Record(class), .. } => {
                self.shorten(ItemKind::Record, class)
            }
        };

        if matches!(ty, DataType::Texts | DataType::Links { many: true, .. }) {
            vec![name].into()
        } else {
            name.into()
        }
    }
}
