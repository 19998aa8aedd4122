//! The types of an imported site: what the reader declared, and for any other field a type worked
//! out from all of its values.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};
use silverleaf_content::{Field, FieldType, ItemKind, MAIN_AREA, TypeId, Types};
use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::source::keys;

use super::inference::{infer, settle, unify};
use crate::model::{Class, ClassRules, DataType, Export, Item, RelationTarget, Value};
use crate::options::ImportOptions;
use crate::public::Selection;
use crate::silverstripe::unshown;

/// Elemental's base class, which is what every block here is.
const BASE_ELEMENT: &str = "DNADesign\\Elemental\\Models\\BaseElement";

/// Identifies a type.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TypeKey {
    pub kind: ItemKind,
    /// Its class, or the name of the built-in type that the class is.
    pub class: String,
}

/// What `types.yml` will say of one type.
#[derive(Default)]
pub(super) struct Declaration {
    /// The class that it extends, also where that goes without saying.
    pub extends: Option<String>,
    pub rules: ClassRules,
    /// Its own areas of blocks, without the main one.
    pub areas: IndexSet<String>,
    /// Its own fields, by [`field_key`].
    pub fields: IndexMap<String, DeclaredField>,
    /// The names in the site of the fields that are marked as hidden.
    pub hidden_fields: Vec<String>,
}

/// A field that is not built in.
pub(super) struct DeclaredField {
    /// Its name in the site.
    pub name: String,
    pub ty: DataType,
}

/// The field that a value goes into.
pub(super) enum FieldSlot<'a> {
    BuiltIn(&'a Field),
    Declared(&'a DeclaredField),
}

/// All the types of an imported site.
pub(super) struct Schema {
    pub built_in: Types,
    pub declarations: BTreeMap<TypeKey, Declaration>,
    /// The short names that more than one type has.
    ambiguous: BTreeSet<String>,
}

impl Schema {
    /// Declares the classes of the project and of the selected items, and infers their other fields.
    pub(super) fn new(export: &Export, selection: &Selection, diagnostics: &Diagnostics) -> Self {
        let mut schema = Self {
            built_in: Types::built_in(diagnostics),
            declarations: BTreeMap::new(),
            ambiguous: BTreeSet::new(),
        };

        let in_project = export.classes.iter().filter(|(_, class)| class.is_in_project);
        let in_use =
            selection.kept().filter_map(|id| Some((export[id].kind()?, &export[id].class)));
        let classes = in_project.map(|(name, class)| (class.kind, name)).chain(in_use);
        schema.declare(classes.map(|(kind, class)| (kind, class.clone())).collect(), export);

        for version in selection.kept().flat_map(|id| export[id].versions()) {
            schema.infer_fields(version, export, selection);
        }
        for declaration in schema.declarations.values_mut() {
            for field in declaration.fields.values_mut() {
                settle(&field.name, &mut field.ty);
            }
        }

        schema.ambiguous = schema.ambiguous_short_names();
        schema
    }

    fn ambiguous_short_names(&self) -> BTreeSet<String> {
        let declared = self.declarations.keys().map(|key| key.class.as_str());
        let built_in = self.built_in.iter().map(|(_, ty)| ty.name.as_str());
        let classes: BTreeSet<&str> = declared.chain(built_in).collect();

        let mut seen = BTreeSet::new();
        classes
            .iter()
            .map(|class| keys::canonical(keys::short_name(class)))
            .filter(|short| !seen.insert(short.clone()) || FieldType::is_scalar_name(short))
            .collect()
    }

    /// Marks the fields that the site may not have shown, and returns their names by class.
    pub(super) fn hide_fields(
        &mut self,
        export: &Export,
        options: &ImportOptions,
    ) -> BTreeMap<String, Vec<String>> {
        let mut by_class: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for (key, declaration) in &mut self.declarations {
            for DeclaredField { name, ty } in declaration.fields.values() {
                if unshown::is_hidden(key.kind, &key.class, name, ty, export, options) {
                    declaration.hidden_fields.push(name.clone());
                }
            }
            by_class
                .entry(key.class.clone())
                .or_default()
                .extend(declaration.hidden_fields.clone());
        }
        by_class
    }

    /// Declares these classes, and every class that their declarations name.
    fn declare(&mut self, mut pending: BTreeSet<(ItemKind, String)>, export: &Export) {
        let mut declared = BTreeSet::new();
        while let Some((kind, name)) = pending.pop_first() {
            if !declared.insert((kind, name.clone())) {
                continue;
            }

            let key = self.key(kind, &name);
            let class = export.classes.get(&name);
            let extends = self.parent_type(kind, &name, class);
            pending.extend(extends.clone().map(|parent| (kind, parent)));
            let declaration = self.declarations.entry(key.clone()).or_default();
            declaration.extends = extends.filter(|parent| *parent != key.class);

            let Some(class) = class else { continue };
            declaration.areas.extend(class.areas.iter().filter(|area| *area != MAIN_AREA).cloned());
            declaration.rules.fill_from(&class.rules);
            if export.theme.is_none() {
                declaration.rules.clear_theme_rules();
            }
            pending.extend(classes_named_by(kind, class));
        }

        // Only now is it known which built-in fields each class inherits.
        for (kind, name) in declared {
            let Some(class) = export.classes.get(&name) else { continue };
            let key = self.key(kind, &name);
            for (field, ty) in &class.fields {
                self.declare_field(&key, field, ty);
            }
        }
    }

    /// The type that a class extends. A built-in type does not take the parent that the CMS gives it.
    fn parent_type(&self, kind: ItemKind, name: &str, class: Option<&Class>) -> Option<String> {
        if let Some(parent) = class.and_then(|class| class.parent.as_ref())
            && self.as_built_in(kind, name).is_none()
        {
            return Some(self.key(kind, parent).class);
        }
        match kind {
            ItemKind::Page => Some(self.built_in[TypeId::PAGE].name.clone()),
            ItemKind::Block => Some(self.built_in[TypeId::BLOCK].name.clone()),
            ItemKind::Record => None,
        }
    }

    /// Declares a field, unless it is built in. One that only shares its name with a built-in field
    /// gets another name.
    fn declare_field(&mut self, key: &TypeKey, name: &str, ty: &DataType) {
        let is_renamed = match self.built_in_field(key, name) {
            Some(field) if can_hold(&field.ty, ty) => return,
            Some(field) => !matches!((&field.ty, ty), (FieldType::Html, DataType::Text)),
            None => key.kind.reserves(name),
        };

        let name_in_site = if is_renamed { format!("{name}_field") } else { name.to_owned() };
        let fields = &mut self.declarations.entry(key.clone()).or_default().fields;
        fields.insert(
            field_key(key.kind, name),
            DeclaredField { name: name_in_site, ty: ty.clone() },
        );
    }

    /// Adds an item's undeclared areas and fields to its type, and widens the fields for its values.
    fn infer_fields(&mut self, item: &Item, export: &Export, selection: &Selection) {
        let Some(key) = self.key_of(item) else { return };

        let mut inferred = Vec::new();
        if item.position().is_none_or(|position| position.kind.has_own_content()) {
            for (name, value) in &item.fields {
                if !is_declared_by_reader(export, &item.class, name)
                    && self.fitting_built_in(&key, name, value).is_none()
                    && let Some(ty) = infer(name, value, export, selection)
                {
                    inferred.push((name, ty));
                }
            }
        }
        let new_areas: Vec<String> =
            item.areas.keys().filter(|area| !self.has_area(&key, area)).cloned().collect();

        let declaration = self.declarations.entry(key.clone()).or_default();
        declaration.areas.extend(new_areas);
        for (name, ty) in inferred {
            let field = declaration.fields.entry(field_key(key.kind, name)).or_insert_with(|| {
                let name =
                    if key.kind.reserves(name) { format!("{name}_field") } else { name.clone() };
                DeclaredField { name, ty: ty.clone() }
            });
            field.ty = unify(&field.ty, &ty);
        }
    }

    fn has_area(&self, key: &TypeKey, area: &str) -> bool {
        area == MAIN_AREA || self.lineage(key).any(|(_, ty)| ty.areas.contains(area))
    }

    /// The built-in type that a class is, if any.
    pub(super) fn as_built_in(&self, kind: ItemKind, class: &str) -> Option<TypeId> {
        let class = if class == BASE_ELEMENT { "Block" } else { class };
        if !Types::may_be_built_in(class) {
            return None;
        }
        self.built_in.find(kind, class).ok()
    }

    /// The type that a class has in the site.
    pub(super) fn key(&self, kind: ItemKind, class: &str) -> TypeKey {
        let class = self.as_built_in(kind, class).map_or(class, |ty| &self.built_in[ty].name);
        TypeKey { kind, class: class.to_owned() }
    }

    /// The type of an item. `None` for a file.
    pub(super) fn key_of(&self, item: &Item) -> Option<TypeKey> {
        Some(self.key(item.kind()?, &item.class))
    }

    /// The type, then each one that it extends.
    pub(super) fn lineage(
        &self,
        key: &TypeKey,
    ) -> impl Iterator<Item = (&TypeKey, &Declaration)> + use<'_> {
        std::iter::successors(self.declarations.get_key_value(key), |(key, declaration)| {
            let parent = TypeKey { kind: key.kind, class: declaration.extends.clone()? };
            self.declarations.get_key_value(&parent)
        })
    }

    /// Whether an item's type is `class`, or extends it.
    pub(super) fn is_a(&self, item: &Item, class: &str) -> bool {
        let Some(key) = self.key_of(item) else { return false };
        let ancestor = self.key(key.kind, class);
        self.lineage(&key).any(|(other, _)| *other == ancestor)
    }

    /// The field of that name in the nearest built-in type.
    pub(super) fn built_in_field(&self, key: &TypeKey, name: &str) -> Option<&Field> {
        let base = self.lineage(key).find_map(|(key, _)| self.as_built_in(key.kind, &key.class))?;
        self.built_in[base].fields.get(&keys::canonical(name))
    }

    /// The field of that name that a type declares or inherits.
    pub(super) fn declared_field(&self, key: &TypeKey, name: &str) -> Option<&DeclaredField> {
        let name = field_key(key.kind, name);
        self.lineage(key).find_map(|(_, declaration)| declaration.fields.get(&name))
    }

    /// The built-in field of that name, if it can hold the value.
    fn fitting_built_in(&self, key: &TypeKey, name: &str, value: &Value) -> Option<&Field> {
        let field = self.built_in_field(key, name)?;
        let holds_image = field.ty.kind(&self.built_in) == "image";
        let fits = match value {
            Value::One(_) => holds_image,
            Value::Text(_) | Value::Html(_) => !holds_image,
            Value::Many(_) | Value::Texts(_) => false,
        };
        if fits { Some(field) } else { None }
    }

    /// The field that one of an item's values goes into, if any does.
    pub(super) fn slot(&self, item: &Item, name: &str, value: &Value) -> Option<FieldSlot<'_>> {
        let key = self.key_of(item)?;
        if let Some(field) = self.declared_field(&key, name) {
            return Some(FieldSlot::Declared(field));
        }
        self.fitting_built_in(&key, name, value).map(FieldSlot::BuiltIn)
    }

    /// The shortest name that says which type an item has.
    pub(super) fn name_of(&self, item: &Item) -> String {
        item.kind().map(|kind| self.shorten(kind, &item.class)).unwrap_or_default()
    }

    /// A class without its namespace, unless that would be ambiguous.
    pub(super) fn shorten(&self, kind: ItemKind, class: &str) -> String {
        let class = self.key(kind, class).class;
        let short = keys::short_name(&class);
        if self.ambiguous.contains(&keys::canonical(short)) { class } else { short.to_owned() }
    }
}

/// What tells a class's fields apart. Reserved names get `_field`, and so are no longer synonyms.
fn field_key(kind: ItemKind, name: &str) -> String {
    if kind.reserves(name) { keys::literal(name) } else { kind.field_key(name) }
}

/// The classes that a class has as its parent, in its rules, and as the types of its fields.
fn classes_named_by(kind: ItemKind, class: &Class) -> Vec<(ItemKind, String)> {
    let mut named = Vec::new();
    if let Some(parent) = &class.parent {
        named.push((kind, parent.clone()));
    }
    for child in class.rules.allowed_children.iter().flatten().chain(&class.rules.default_child) {
        named.push((kind, child.trim_start_matches('*').to_owned()));
    }

    for ty in class.fields.values() {
        let DataType::Links { target, .. } = ty else { continue };
        match target {
            RelationTarget::Page(class) => named.push((ItemKind::Page, class.clone())),
            RelationTarget::Record(class) => named.push((ItemKind::Record, class.clone())),
            RelationTarget::Image | RelationTarget::File => {}
        }
    }
    named
}

/// Whether a built-in field of this type can stand for a declared one.
fn can_hold(built_in: &FieldType, declared: &DataType) -> bool {
    use DataType::{Boolean, Choice, Date, Datetime, Html, Int, Links, Text};
    matches!(
        (built_in, declared),
        (FieldType::Text, Text | Choice(_) | Int)
            | (FieldType::Html, Html)
            | (FieldType::Boolean, Boolean)
            | (FieldType::Int, Int)
            | (FieldType::Datetime, Date | Datetime)
            | (
                FieldType::Image,
                Links { target: RelationTarget::Image | RelationTarget::File, many: false }
            )
    )
}

fn is_declared_by_reader(export: &Export, class: &str, field: &str) -> bool {
    let mut classes = export.ancestry(class).filter_map(|class| export.classes.get(class));
    classes.any(|class| class.fields.contains_key(field))
}
