//! The types of an imported site: what the reader declared, and for any other field a type worked
//! out from all of its values.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};
use silverleaf_content::{Field, FieldType, Kind, MAIN_AREA, TypeId, Types};
use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::source::keys;

use super::inference::{infer, settle, unify};
use crate::model::{DataType, Export, Item, Rules, Target, Value};
use crate::options::Options;
use crate::public::Selection;
use crate::silverstripe::unshown;

/// A type's kind, and its class or the built-in type that the class is.
pub(super) type Key = (Kind, String);

#[derive(Default)]
pub(super) struct Declaration {
    /// Also where it goes without saying.
    pub extends: Option<String>,
    pub rules: Rules,
    pub areas: IndexSet<String>,
    /// By [`field_key`]: the name in the site, and the type.
    pub fields: IndexMap<String, (String, DataType)>,
    /// The names in the site of those that are marked as hidden.
    pub hidden_fields: Vec<String>,
}

pub(super) struct Schema {
    pub built_in: Types,
    pub declarations: BTreeMap<Key, Declaration>,
    /// Short names that more than one type has.
    ambiguous: BTreeSet<String>,
}

/// Where a value goes.
pub(super) enum Slot<'a> {
    BuiltIn(&'a Field),
    Declared(&'a str, &'a DataType),
}

/// What tells a class's fields apart. Reserved names get `_field`, and so are no longer synonyms.
fn field_key(kind: Kind, name: &str) -> String {
    if kind.reserves(name) { keys::literal(name) } else { kind.field_key(name) }
}

impl Schema {
    pub(super) fn new(export: &Export, selection: &Selection, diagnostics: &Diagnostics) -> Self {
        let mut schema = Self {
            built_in: Types::built_in(diagnostics),
            declarations: BTreeMap::new(),
            ambiguous: BTreeSet::new(),
        };
        let in_project = export.classes.iter().filter(|(_, class)| class.is_in_project);
        let in_use =
            selection.kept().filter_map(|id| Some((export[id].kind()?, &export[id].class)));
        let wanted = in_project.map(|(name, class)| (class.kind, name)).chain(in_use);
        schema.declare(wanted.map(|(kind, class)| (kind, class.clone())).collect(), export);
        for id in selection.kept() {
            export[id].versions().for_each(|it| schema.infer_fields(it, export, selection));
        }
        let fields = schema.declarations.values_mut().flat_map(|ty| ty.fields.values_mut());
        fields.for_each(|(name, ty)| settle(name, ty));
        let declared = schema.declarations.keys().map(|(_, class)| class.as_str());
        let classes: BTreeSet<&str> =
            declared.chain(schema.built_in.iter().map(|(_, ty)| ty.name.as_str())).collect();
        let mut seen = BTreeSet::new();
        schema.ambiguous = classes
            .iter()
            .map(|class| keys::canonical(keys::short_name(class)))
            .filter(|short| !seen.insert(short.clone()) || FieldType::is_scalar_name(short))
            .collect();
        schema
    }

    /// Marks the fields that the site may not have shown, and returns their names by class.
    pub(super) fn hide_fields(
        &mut self,
        export: &Export,
        options: &Options,
    ) -> BTreeMap<String, Vec<String>> {
        let mut by_class = BTreeMap::new();
        for ((kind, class), declaration) in &mut self.declarations {
            for (name, ty) in declaration.fields.values() {
                if unshown::is_hidden((*kind, class), name, ty, export, options) {
                    declaration.hidden_fields.push(name.clone());
                }
            }
            by_class
                .entry(class.clone())
                .or_insert_with(Vec::new)
                .extend(declaration.hidden_fields.clone());
        }
        by_class
    }

    /// Declares these classes, and every class that their declarations name.
    fn declare(&mut self, mut waiting: BTreeSet<Key>, export: &Export) {
        let mut declared = BTreeSet::new();
        while let Some((kind, name)) = waiting.pop_first() {
            if !declared.insert((kind, name.clone())) {
                continue;
            }
            let (key, class) = (self.key(kind, &name), export.classes.get(&name));
            let own_parent = class.and_then(|class| class.parent.as_ref());
            let parent = own_parent.filter(|_| self.as_built_in(kind, &name).is_none());
            let extends = match (parent, kind) {
                (Some(parent), _) => Some(self.key(kind, parent).1),
                (None, Kind::Page) => Some(self.built_in[TypeId::PAGE].name.clone()),
                (None, Kind::Block) => Some(self.built_in[TypeId::BLOCK].name.clone()),
                (None, Kind::Record) => None,
            };
            waiting.extend(
                own_parent.into_iter().chain(&extends).map(|parent| (kind, parent.clone())),
            );
            let declaration = self.declarations.entry(key.clone()).or_default();
            declaration.extends = extends.filter(|parent| *parent != key.1);
            let Some(class) = class else { continue };
            declaration.areas.extend(class.areas.iter().filter(|area| *area != MAIN_AREA).cloned());
            declaration.rules.fill_from(&class.rules);
            if export.theme.is_none() {
                declaration.rules.drop_those_for_theme();
            }
            let children =
                class.rules.allowed_children.iter().flatten().chain(&class.rules.default_child);
            waiting.extend(children.map(|child| (kind, child.trim_start_matches('*').to_owned())));
            waiting.extend(class.fields.values().filter_map(|ty| match ty {
                DataType::Links { target: Target::Page(class), .. } => {
                    Some((Kind::Page, class.clone()))
                }
                DataType::Links { target: Target::Record(class), .. } => {
                    Some((Kind::Record, class.clone()))
                }
                _ => None,
            }));
        }
        // Only now is it known which built-in fields each class inherits.
        for (kind, name) in declared {
            for (field, ty) in export.classes.get(&name).into_iter().flat_map(|class| &class.fields)
            {
                self.declare_field(&self.key(kind, &name), field, ty);
            }
        }
    }

    /// A field that only shares its name with a built-in one gets another.
    fn declare_field(&mut self, key: &Key, name: &str, ty: &DataType) {
        use DataType::{Boolean, Choice, Date, Datetime, Html, Int, Links, Text};
        let is_renamed = match (self.built_in_field(key, name).map(|field| &field.ty), ty) {
            (None, _) => key.0.reserves(name),
            (Some(FieldType::Text), Text | Choice(_) | Int)
            | (Some(FieldType::Html), Html)
            | (Some(FieldType::Boolean), Boolean)
            | (Some(FieldType::Int), Int)
            | (Some(FieldType::Datetime), Date | Datetime)
            | (
                Some(FieldType::Image),
                Links { target: Target::Image | Target::File, many: false },
            ) => return,
            (Some(built_in), _) => !matches!((built_in, ty), (FieldType::Html, Text)),
        };
        let in_site = if is_renamed { format!("{name}_field") } else { name.to_owned() };
        let fields = &mut self.declarations.entry(key.clone()).or_default().fields;
        fields.insert(field_key(key.0, name), (in_site, ty.clone()));
    }

    fn infer_fields(&mut self, item: &Item, export: &Export, selection: &Selection) {
        let Some(key) = self.key_of(item) else { return };
        let is_declared = |name: &str| {
            let mut classes =
                export.ancestry(&item.class).filter_map(|class| export.classes.get(class));
            classes.any(|class| class.fields.contains_key(name))
        };
        let shows_content =
            item.position().is_none_or(|position| position.purpose.has_own_content());
        let own = item.fields.iter().filter(|(name, value)| {
            shows_content
                && !is_declared(name)
                && self.fitting_built_in(&key, name, value).is_none()
        });
        let typed: Vec<_> = own
            .filter_map(|(name, value)| Some((name, infer(name, value, export, selection)?)))
            .collect();
        let is_new = |area: &&String| {
            *area != MAIN_AREA && !self.lineage(&key).any(|(_, ty)| ty.areas.contains(*area))
        };
        let areas: Vec<String> = item.areas.keys().filter(is_new).cloned().collect();
        let declaration = self.declarations.entry(key.clone()).or_default();
        declaration.areas.extend(areas);
        for (name, ty) in typed {
            let in_site = if key.0.reserves(name) { format!("{name}_field") } else { name.clone() };
            let (_, slot) =
                declaration.fields.entry(field_key(key.0, name)).or_insert((in_site, ty.clone()));
            *slot = unify(slot, &ty);
        }
    }

    pub(super) fn as_built_in(&self, kind: Kind, class: &str) -> Option<TypeId> {
        // Elemental's base class is what every block here is.
        let class =
            if class == "DNADesign\\Elemental\\Models\\BaseElement" { "Block" } else { class };
        Types::may_be_built_in(class).then(|| self.built_in.find(kind, class).ok()).flatten()
    }

    pub(super) fn key(&self, kind: Kind, class: &str) -> Key {
        (kind, self.as_built_in(kind, class).map_or(class, |ty| &self.built_in[ty].name).to_owned())
    }

    pub(super) fn key_of(&self, item: &Item) -> Option<Key> {
        Some(self.key(item.kind()?, &item.class))
    }

    /// The type, then each one that it extends.
    pub(super) fn lineage(
        &self,
        key: &Key,
    ) -> impl Iterator<Item = (&Key, &Declaration)> + use<'_> {
        std::iter::successors(self.declarations.get_key_value(key), |((kind, _), declaration)| {
            self.declarations.get_key_value(&(*kind, declaration.extends.clone()?))
        })
    }

    pub(super) fn is_a(&self, item: &Item, class: &str) -> bool {
        self.key_of(item).is_some_and(|key| {
            let wanted = self.key(key.0, class);
            self.lineage(&key).any(|(other, _)| *other == wanted)
        })
    }

    pub(super) fn built_in_field(&self, key: &Key, name: &str) -> Option<&Field> {
        let base =
            self.lineage(key).find_map(|((kind, class), _)| self.as_built_in(*kind, class))?;
        self.built_in[base].fields.get(&keys::canonical(name))
    }

    pub(super) fn declared_field(&self, key: &Key, name: &str) -> Option<&(String, DataType)> {
        let name = field_key(key.0, name);
        self.lineage(key).find_map(|(_, declaration)| declaration.fields.get(&name))
    }

    fn fitting_built_in(&self, key: &Key, name: &str, value: &Value) -> Option<&Field> {
        let field = self.built_in_field(key, name)?;
        let holds_file = field.ty.kind(&self.built_in) == "image";
        (matches!(value, Value::One(_)) == holds_file
            && !matches!(value, Value::Many(_) | Value::Texts(_)))
        .then_some(field)
    }

    pub(super) fn slot(&self, item: &Item, name: &str, value: &Value) -> Option<Slot<'_>> {
        let key = self.key_of(item)?;
        self.declared_field(&key, name)
            .map(|(name, ty)| Slot::Declared(name, ty))
            .or_else(|| self.fitting_built_in(&key, name, value).map(Slot::BuiltIn))
    }

    /// The shortest name that says which type an item has.
    pub(super) fn name_of(&self, item: &Item) -> String {
        item.kind().map(|kind| self.shorten(kind, &item.class)).unwrap_or_default()
    }

    pub(super) fn shorten(&self, kind: Kind, class: &str) -> String {
        let (_, class) = self.key(kind, class);
        let short = keys::short_name(&class);
        if self.ambiguous.contains(&keys::canonical(short)) { class } else { short.to_owned() }
    }
}
