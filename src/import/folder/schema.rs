//! The `types.yml` of an imported site, with each field's type worked out from all of its values.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};
use serde_yaml::{Mapping, Value as Yaml};

use super::Tree;
use super::inference::{Inferred, Target, infer, unify};
use crate::content::{Field, FieldType, Kind, MAIN_AREA, TypeId, Types};
use crate::diagnostic::{Diagnostic, Problems};
use crate::import::model::{Export, Item, ItemId, Purpose, Value};
use crate::import::public::Selection;
use crate::source::keys;

const YES_OR_NO_PREFIXES: [&str; 9] =
    ["show_", "is_", "has_", "can_", "use_", "hide_", "allow_", "enable", "featured"];

#[derive(Default)]
struct Declaration {
    extends: Option<String>,
    rules: Mapping,
    areas: IndexSet<String>,
    /// By canonical key: the name in the site, and the type.
    fields: IndexMap<String, (String, Inferred)>,
}

pub(super) struct Schema {
    built_in: Types,
    /// By kind and by class, or by the built-in type that the class is.
    declarations: BTreeMap<(Kind, String), Declaration>,
    /// Short names that more than one type has.
    ambiguous: BTreeSet<String>,
}

/// Where a value goes.
pub(super) enum Slot<'a> {
    BuiltIn(&'a Field),
    Declared(&'a str, &'a Inferred),
}

impl Schema {
    pub(super) fn infer(export: &Export, selection: &Selection, problems: &Problems) -> Self {
        let mut schema = Self {
            built_in: Types::built_in(problems),
            declarations: BTreeMap::new(),
            ambiguous: BTreeSet::new(),
        };
        for item in selection.kept().map(|id| &export[id]) {
            let Some(key) = schema.key(item) else { continue };
            let extends = export
                .parents_of_classes
                .get(&item.class)
                .filter(|_| schema.as_built_in(key.0, &key.1).is_none());
            schema.declarations.entry(key.clone()).or_default().extends = extends.cloned();
            let shows_content =
                item.position().is_none_or(|position| position.purpose.has_own_content());
            let own = item.fields.iter().filter(|(name, value)| {
                shows_content && schema.built_in_field(item, name, value).is_none()
            });
            let typed: Vec<_> = own
                .filter_map(|(name, value)| Some((name, infer(value, export, selection)?)))
                .collect();
            let declaration = schema.declarations.entry(key.clone()).or_default();
            declaration.areas.extend(item.areas.keys().filter(|area| *area != MAIN_AREA).cloned());
            for (name, ty) in typed {
                let is_code = ["phone", "mobile", "fax", "code", "zip"]
                    .iter()
                    .any(|word| name.contains(word));
                let ty = if is_code && matches!(ty, Inferred::Int | Inferred::Decimal) {
                    Inferred::Text
                } else {
                    ty
                };
                let in_site =
                    if key.0.reserves(name) { format!("{name}_field") } else { name.clone() };
                let slot = &mut declaration
                    .fields
                    .entry(keys::canonical(name))
                    .or_insert((in_site, ty.clone()))
                    .1;
                *slot = unify(slot, &ty);
            }
        }
        for (name, ty) in schema
            .declarations
            .values_mut()
            .flat_map(|declaration| declaration.fields.values_mut())
            .filter(|(_, ty)| *ty == Inferred::Bit)
        {
            *ty = if YES_OR_NO_PREFIXES.iter().any(|prefix| name.starts_with(prefix)) {
                Inferred::Boolean
            } else {
                Inferred::Int
            };
        }
        let classes: BTreeSet<&str> = schema
            .declarations
            .keys()
            .map(|(_, class)| class.as_str())
            .chain(schema.built_in.iter().map(|(_, ty)| ty.name.as_str()))
            .collect();
        let mut seen = BTreeSet::new();
        schema.ambiguous = classes
            .iter()
            .map(|class| keys::canonical(keys::short_name(class)))
            .filter(|short| !seen.insert(short.clone()) || FieldType::is_scalar_name(short))
            .collect();
        schema
    }

    fn as_built_in(&self, kind: Kind, class: &str) -> Option<TypeId> {
        Types::may_be_built_in(class).then(|| self.built_in.find(kind, class).ok()).flatten()
    }

    fn key(&self, item: &Item) -> Option<(Kind, String)> {
        let kind = item.kind()?;
        Some((
            kind,
            self.as_built_in(kind, &item.class)
                .map_or(&item.class, |ty| &self.built_in[ty].name)
                .clone(),
        ))
    }

    /// The built-in type that an item is, or extends.
    fn base(&self, item: &Item) -> Option<TypeId> {
        let key = self.key(item)?;
        let parent =
            self.declarations.get(&key).and_then(|declaration| declaration.extends.as_deref());
        let fallback = [(Kind::Page, TypeId::PAGE), (Kind::Block, TypeId::BLOCK)]
            .into_iter()
            .find(|(kind, _)| *kind == key.0)
            .map(|(_, ty)| ty);
        self.as_built_in(key.0, parent.unwrap_or(&key.1)).or(fallback)
    }

    pub(super) fn is_a(&self, item: &Item, built_in: &str) -> bool {
        self.base(item).is_some_and(|ty| self.built_in[ty].name == built_in)
    }

    fn built_in_field(&self, item: &Item, name: &str, value: &Value) -> Option<&Field> {
        let field = self.built_in[self.base(item)?].fields.get(&keys::canonical(name))?;
        let holds_file = field.ty.kind(&self.built_in) == "image";
        (matches!(value, Value::One(_)) == holds_file
            && !matches!(value, Value::Many(_) | Value::Texts(_)))
        .then_some(field)
    }

    pub(super) fn slot(&self, item: &Item, name: &str, value: &Value) -> Option<Slot<'_>> {
        let declared =
            || self.declarations.get(&self.key(item)?)?.fields.get(&keys::canonical(name));
        declared()
            .map(|(name, ty)| Slot::Declared(name, ty))
            .or_else(|| self.built_in_field(item, name, value).map(Slot::BuiltIn))
    }

    /// The shortest name that says which type an item has.
    pub(super) fn name_of(&self, item: &Item) -> String {
        self.key(item).map(|(_, class)| self.shorten(&class).to_owned()).unwrap_or_default()
    }

    fn shorten<'a>(&self, class: &'a str) -> &'a str {
        let short = keys::short_name(class);
        if self.ambiguous.contains(&keys::canonical(short)) { class } else { short }
    }

    /// The CMS checks its rules only when a page is saved, so stored pages may break them.
    /// The rule gives way, since the site has to build.
    pub(super) fn allow_stored_tree(
        &mut self,
        export: &Export,
        selection: &Selection,
        tree: &Tree,
        problems: &Problems,
    ) {
        let original = |page: ItemId| {
            let copied = |&copy: &ItemId| {
                export[copy].position().and_then(|position| {
                    if let Purpose::Copy(original) = position.purpose {
                        Some(original)
                    } else {
                        None
                    }
                })
            };
            std::iter::successors(Some(page), copied).last().unwrap_or(page)
        };
        let judged_as = |page: ItemId| {
            selection
                .keeps(page)
                .then(|| self.base(&export[original(page)]))
                .flatten()
                .unwrap_or(TypeId::PAGE)
        };
        let mut relaxed = BTreeSet::new();
        for (parent, child) in tree
            .iter()
            .flat_map(|(parent, children)| children.iter().map(move |child| (parent, child.0)))
        {
            let broken = match parent.map(judged_as) {
                None => self.built_in[judged_as(child)]
                    .rules
                    .barred_from_root
                    .is_some()
                    .then(|| (judged_as(child), "can_be_root")),
                Some(parent) => self.built_in[parent]
                    .rules
                    .allowed_children
                    .as_ref()
                    .filter(|allowed| !allowed.contains(judged_as(child), &self.built_in))
                    .map(|_| (parent, "allowed_children")),
            };
            if let Some((ty, rule)) = broken {
                let name = &self.built_in[ty].name;
                problems.push(
                    Diagnostic::warning(format!("this page breaks `{rule}` of `{name}`"))
                        .at(&export[child].place)
                        .hint("the rule is relaxed in content/types.yml, so that the site builds"),
                );
                relaxed.insert((name.clone(), rule));
            }
        }
        for (name, rule) in relaxed {
            let value = if rule == "can_be_root" { Yaml::from(true) } else { Yaml::from("Page") };
            self.declarations
                .entry((Kind::Page, name))
                .or_default()
                .rules
                .insert(rule.into(), value);
        }
    }

    pub(super) fn to_yaml(&self) -> Mapping {
        let mut sections: IndexMap<&str, Mapping> = IndexMap::new();
        for ((kind, class), declaration) in &self.declarations {
            let mut yaml: Mapping = declaration
                .extends
                .iter()
                .map(|parent| ("extends".into(), parent.as_str().into()))
                .collect();
            yaml.extend(declaration.rules.clone());
            yaml.extend(
                (!declaration.areas.is_empty())
                    .then(|| ("areas".into(), declaration.areas.iter().cloned().collect())),
            );
            let fields: Mapping = declaration
                .fields
                .values()
                .map(|(name, ty)| (name.as_str().into(), self.type_yaml(ty)))
                .collect();
            yaml.extend((!fields.is_empty()).then(|| ("fields".into(), fields.into())));
            if !yaml.is_empty() || self.as_built_in(*kind, class).is_none() {
                sections
                    .entry(kind.section())
                    .or_default()
                    .insert(class.as_str().into(), yaml.into());
            }
        }
        sections.into_iter().map(|(name, types)| (name.into(), types.into())).collect()
    }

    fn type_yaml(&self, ty: &Inferred) -> Yaml {
        let name = match ty {
            Inferred::Boolean => "Boolean",
            Inferred::Bit | Inferred::Int => "Int",
            Inferred::Decimal => "Decimal",
            Inferred::Date => "Date",
            Inferred::Datetime => "Datetime",
            Inferred::Text | Inferred::Texts => "Text",
            Inferred::Html => "HTMLText",
            Inferred::Links { target: Target::Page, .. } => "Page",
            Inferred::Links { target: Target::Image, .. } => "Image",
            Inferred::Links { target: Target::File, .. } => "File",
            Inferred::Links { target: Target::Record(class), .. } => self.shorten(class),
        };
        if matches!(ty, Inferred::Texts | Inferred::Links { many: true, .. }) {
            vec![name].into()
        } else {
            name.into()
        }
    }
}
