//! The schema as `types.yml`.

use indexmap::{IndexMap, IndexSet};
use serde_yaml::{Mapping, Value as Yaml};
use silverleaf_content::{Kind, SITE_TYPE, TypeId};

use super::schema::{Declaration, Key, Schema};
use super::set;
use crate::model::{DataType, SortTerm, Target};

impl Schema {
    pub(super) fn to_yaml(&self) -> Mapping {
        let mut sections: IndexMap<&str, Mapping> = IndexMap::new();
        for (key @ (kind, class), declaration) in &self.declarations {
            let yaml = self.declaration_yaml(key, declaration);
            if !yaml.is_empty() || (self.as_built_in(*kind, class).is_none() && class != SITE_TYPE)
            {
                let section = sections.entry(kind.section()).or_default();
                section.insert(class.as_str().into(), yaml.into());
            }
        }
        sections.into_iter().map(|(name, types)| (name.into(), types.into())).collect()
    }

    fn declaration_yaml(&self, key: &Key, declaration: &Declaration) -> Mapping {
        let (kind, rules, mut yaml) = (key.0, &declaration.rules, Mapping::new());
        let is_default = |parent: &&String| {
            matches!(self.as_built_in(kind, parent), Some(TypeId::PAGE | TypeId::BLOCK))
        };
        let parent = declaration.extends.as_ref().filter(|parent| !is_default(parent));
        set(&mut yaml, "extends", parent.map(|parent| self.shorten(kind, parent)));
        set(&mut yaml, "can_be_root", rules.can_be_root);
        set(
            &mut yaml,
            "allowed_children",
            rules.allowed_children.as_ref().map(|classes| self.children_yaml(classes)),
        );
        let default_child = rules
            .default_child
            .as_ref()
            .filter(|child| self.allows_child(key, &self.key(kind, child)));
        set(&mut yaml, "default_child", default_child.map(|child| self.shorten(kind, child)));
        set(&mut yaml, "children_order", self.order_yaml(key, &rules.children_order));
        set(&mut yaml, "default_sort", self.order_yaml(key, &rules.default_sort));
        set(&mut yaml, "paginate", rules.paginate);
        set(&mut yaml, "layouts", rules.layouts.clone());
        set(&mut yaml, "is_element", rules.is_strip.then_some(false));
        set(&mut yaml, "requires", Some(rules.requires.clone()).filter(|all| !all.is_empty()));
        // A type's list of areas replaces the one that it inherits.
        let areas: IndexSet<&String> = self.lineage(key).flat_map(|(_, ty)| &ty.areas).collect();
        set(
            &mut yaml,
            "areas",
            (!declaration.areas.is_empty()).then(|| Vec::from_iter(areas.into_iter().cloned())),
        );
        let fields = declaration.fields.values().map(|(name, ty)| {
            let cast = rules.casts.get(name).map(|cast| cast.as_str().into());
            let ty = cast.unwrap_or_else(|| self.type_yaml(ty));
            if !declaration.hidden_fields.contains(name) {
                return (name.as_str().into(), ty);
            }
            let options = [("type".into(), ty), ("hidden".into(), true.into())];
            (name.as_str().into(), Mapping::from_iter(options).into())
        });
        set(
            &mut yaml,
            "fields",
            Some(fields.collect::<Mapping>()).filter(|fields| !fields.is_empty()),
        );
        yaml
    }

    fn children_yaml(&self, classes: &[String]) -> Yaml {
        let entry = |entry: &String| match entry.strip_prefix('*') {
            Some(class) => format!("*{}", self.shorten(Kind::Page, class)),
            None => self.shorten(Kind::Page, entry),
        };
        if classes.is_empty() { "none".into() } else { classes.iter().map(entry).collect() }
    }

    /// The terms up to the first whose field is not in the site.
    fn order_yaml(&self, key: &Key, terms: &[SortTerm]) -> Option<String> {
        let term = |term: &SortTerm| {
            let declared = self.declared_field(key, &term.field).map(|(name, _)| name.as_str());
            let name = declared.or_else(|| Some(self.built_in_field(key, &term.field)?.name))?;
            Some([name, if term.is_descending { " desc" } else { "" }].concat())
        };
        Some(terms.iter().map_while(term).collect::<Vec<_>>().join(", "))
            .filter(|order| !order.is_empty())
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
            DataType::Links { target: Target::Image, .. } => "Image".into(),
            DataType::Links { target: Target::File, .. } => "File".into(),
            DataType::Links { target: Target::Page(class), .. } => self.shorten(Kind::Page, class),
            DataType::Links { target: Target::Record(class), .. } => {
                self.shorten(Kind::Record, class)
            }
        };
        if matches!(ty, DataType::Texts | DataType::Links { many: true, .. }) {
            vec![name].into()
        } else {
            name.into()
        }
    }
}
