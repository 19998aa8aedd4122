//! How classes are linked, as far as the project and the tables' columns show.

use super::candidates;
use super::catalogue::{Catalogue, ClassId, owner_column, relation_name};
use super::class_kind::ClassKind;
use super::dump::{Stages, TableId};
use crate::silverstripe::project::Setting;

/// Relations by which the CMS tracks links, and the one with which a page switches blocks off.
const NOT_CONTENT: [&str; 5] =
    ["linktracking", "imagetracking", "filetracking", "backlinktracking", "disabledblocks"];

/// A named link from the records of one class to others.
#[derive(Clone)]
pub(super) struct Relation {
    pub owner: ClassId,
    pub name: String,
    /// The classes that it may lead to, the likeliest first. Empty if each record names its own.
    pub targets: Vec<ClassId>,
    pub storage: Storage,
    pub is_list: bool,
    /// Whether the target is known. Otherwise only the rows can tell which it has, if any.
    pub is_certain: bool,
}

/// Where the database keeps the links of a relation.
#[derive(Clone, PartialEq)]
pub(super) enum Storage {
    /// The owner has the column `<Name>ID`.
    Column,
    /// The target has a has-one of this name to the owner.
    Reverse(String),
    /// Each row of a table links the two.
    Join(Join),
}

/// A table whose rows link an owner in `<from>ID` to a target in `<to>ID`.
#[derive(Clone, PartialEq)]
pub(super) struct Join {
    pub table: TableId,
    pub from: String,
    pub to: String,
}

/// The target of a relation as the project writes it: `Article`, or `Article.Author`.
struct DeclaredTarget<'a> {
    class: ClassId,
    /// The relation of that class which leads back.
    inverse: Option<&'a str>,
}

impl Relation {
    /// A relation with one known target. It is a list unless it is stored in a column.
    pub(super) fn certain(owner: ClassId, name: &str, target: ClassId, storage: Storage) -> Self {
        let is_list = storage != Storage::Column;
        Self {
            owner,
            name: name.to_owned(),
            targets: vec![target],
            storage,
            is_list,
            is_certain: true,
        }
    }

    /// The likeliest class that it leads to. `None` if each record names its own.
    pub(super) fn target(&self) -> Option<ClassId> {
        self.targets.first().copied()
    }

    /// Whether the import goes along this relation to one of its targets.
    pub(super) fn is_followed(&self, target: ClassId, catalogue: &Catalogue) -> bool {
        let owner = catalogue[self.owner].kind;
        match catalogue[target].kind {
            // An editor chose this one. A list of them may be of those who signed up.
            ClassKind::Contact => {
                self.storage == Storage::Column
                    && matches!(owner, ClassKind::Page | ClassKind::Block | ClassKind::Settings)
            }
            kind => kind.is_content() && !matches!(owner, ClassKind::File | ClassKind::Area),
        }
    }
}

/// Every relation that the project declares, or that a column or a table shows.
pub(super) fn declared_and_stored(catalogue: &Catalogue) -> Vec<Relation> {
    let mut relations = Vec::new();
    for class in catalogue.ids() {
        relations.extend(has_ones(catalogue, class, catalogue[class].tables));
        relations.extend(declared_lists(catalogue, class));
    }
    for (name, &tables) in &catalogue.dump.stages {
        relations.extend(stored_many_many(catalogue, name, tables));
    }

    let inverses: Vec<Relation> = catalogue
        .ids()
        .flat_map(|class| belongs_many_manys(catalogue, class, &relations))
        .collect();
    relations.extend(inverses);

    relations.retain(|relation| !NOT_CONTENT.contains(&relation.name.to_lowercase().as_str()));
    relations
}

/// A class's own value for a property of its configuration, such as `has_one`.
fn declared(catalogue: &Catalogue, class: ClassId, property: &str) -> Setting {
    catalogue.project.get(&catalogue[class].name, property).unwrap_or(Setting::Null)
}

/// The text that names a relation's target, in the short or the long form of its declaration.
fn target_text(declaration: &Setting) -> Option<&str> {
    declaration.text().or_else(|| declaration.get("class")?.text())
}

fn declared_target<'a>(
    catalogue: &Catalogue,
    declaration: &'a Setting,
) -> Option<DeclaredTarget<'a>> {
    let text = target_text(declaration)?;
    let (class, inverse) = match text.split_once('.') {
        Some((class, inverse)) => (class, Some(inverse)),
        None => (text, None),
    };
    Some(DeclaredTarget { class: catalogue.find(class)?, inverse })
}

fn declared_class(catalogue: &Catalogue, declaration: &Setting) -> Option<ClassId> {
    declared_target(catalogue, declaration).map(|target| target.class)
}

/// The has-ones of a class whose columns are in `tables`.
pub(super) fn has_ones(catalogue: &Catalogue, class: ClassId, tables: Stages) -> Vec<Relation> {
    let Some(table) = catalogue.definition(tables) else { return Vec::new() };
    let has_one = declared(catalogue, class, "has_one");
    let db = declared(catalogue, class, "db");
    let is_fully_known = catalogue.project.knows_all_of(&catalogue[class].name);

    let mut relations = Vec::new();
    for column in &table.columns {
        let Some(name) = relation_name(&column.name) else { continue };
        if db.get(&column.name).is_some() || !column.may_be_integer() {
            continue;
        }

        // Elemental is often added by a recipe's configuration, which may not be at hand.
        let declaration = has_one.get(name);
        if declaration.is_none() && is_fully_known && name != "ElementalArea" {
            continue;
        }

        let target = declaration.and_then(|declaration| declared_class(catalogue, declaration));
        let leads_to_any_class = declaration
            .and_then(target_text)
            .is_some_and(|target| catalogue.project.is(target, "DataObject"));
        let is_certain =
            target.is_some() || leads_to_any_class || catalogue.is_polymorphic(table, name);
        let targets = if is_certain {
            Vec::from_iter(target)
        } else {
            candidates::for_has_one(catalogue, class, name)
        };

        relations.push(Relation {
            owner: class,
            name: name.to_owned(),
            targets,
            storage: Storage::Column,
            is_list: false,
            is_certain,
        });
    }
    relations
}

/// A class's `has_many` and `belongs_to`, and each `many_many` through a class of its own.
fn declared_lists(catalogue: &Catalogue, class: ClassId) -> Vec<Relation> {
    let mut lists = Vec::new();
    for property in ["has_many", "belongs_to"] {
        for (name, declaration) in declared(catalogue, class, property).entries() {
            let Some(target) = declared_target(catalogue, declaration) else { continue };
            let inverse = match target.inverse {
                Some(inverse) => inverse.to_owned(),
                None => has_one_back(catalogue, target.class, class).unwrap_or("Parent".to_owned()),
            };

            let relation = Relation::certain(class, name, target.class, Storage::Reverse(inverse));
            lists.push(Relation { is_list: property == "has_many", ..relation });
        }
    }

    for (name, declaration) in declared(catalogue, class, "many_many").entries() {
        lists.extend(many_many_through(catalogue, class, name, declaration));
    }
    lists
}

/// The relation of a `many_many` that is declared with `through`, `from` and `to`.
fn many_many_through(
    catalogue: &Catalogue,
    owner: ClassId,
    name: &str,
    declaration: &Setting,
) -> Option<Relation> {
    let join_class = declared_class(catalogue, declaration.get("through")?)?;
    let from = declaration.get("from")?.text()?;
    let to = declaration.get("to")?.text()?;

    // The join class may inherit its has-ones, and with them its table.
    let holder = catalogue
        .ancestry(join_class)
        .find(|&ancestor| declared(catalogue, ancestor, "has_one").get(to).is_some())?;
    let target = declared_class(catalogue, declared(catalogue, holder, "has_one").get(to)?)?;

    let join = Join { table: catalogue.table(holder)?, from: from.to_owned(), to: to.to_owned() };
    Some(Relation::certain(owner, name, target, Storage::Join(join)))
}

/// The has-one of `child` that leads to `owner`, or else to the nearest class that it extends.
fn has_one_back(catalogue: &Catalogue, child: ClassId, owner: ClassId) -> Option<String> {
    let has_ones: Vec<Setting> =
        catalogue.ancestry(child).map(|class| declared(catalogue, class, "has_one")).collect();

    for ancestor in catalogue.ancestry(owner) {
        for (name, declaration) in has_ones.iter().flat_map(Setting::entries) {
            if declared_class(catalogue, declaration) == Some(ancestor) {
                return Some(name.to_owned());
            }
        }
    }
    None
}

/// The many-many that a table named `<Owner>_<Relation>` holds, unless the table is a leftover.
fn stored_many_many(catalogue: &Catalogue, table_name: &str, tables: Stages) -> Option<Relation> {
    let table = catalogue.any_table(tables)?;
    let definition = &catalogue.dump.tables[table];
    let from = relation_name(&definition.columns[owner_column(table_name, definition)?].name)?;
    let owner = catalogue.with_table_name(from)?;
    let stored_name = catalogue.name_of(tables).get(from.len() + 1..)?;

    let many_many = declared(catalogue, owner, "many_many");
    let entry = many_many.entries().find(|(name, _)| name.eq_ignore_ascii_case(stored_name));
    let is_leftover = match entry {
        Some((_, declaration)) => declaration.get("through").is_some(),
        None => catalogue.project.knows_all_of(&catalogue[owner].name),
    };
    if is_leftover {
        return None;
    }
    let name = entry.map_or(stored_name, |(name, _)| name);
    let declared_target = entry.and_then(|(_, declaration)| declared_class(catalogue, declaration));

    // A relation whose target has changed has the old target's column too.
    let links = definition.columns.iter().filter_map(|column| relation_name(&column.name));
    let ends: Vec<&str> = links.filter(|end| *end != from).collect();
    let fitting_end = ends.iter().find(|end| {
        let class = class_at_end(catalogue, owner, end);
        class.is_some() && (declared_target.is_none() || declared_target == class)
    });
    let to = *fitting_end.or(ends.first())?;

    let target = declared_target.or_else(|| class_at_end(catalogue, owner, to))?;
    let join = Join { table, from: from.to_owned(), to: to.to_owned() };
    Some(Relation::certain(owner, name, target, Storage::Join(join)))
}

/// The class that the column `<end>ID` of a many-many is named after. `Child` is the owner's own.
fn class_at_end(catalogue: &Catalogue, owner: ClassId, end: &str) -> Option<ClassId> {
    if end == "Child" { Some(owner) } else { catalogue.with_table_name(end) }
}

/// A class's `belongs_many_many`, each of which is one of `relations` turned round.
fn belongs_many_manys(
    catalogue: &Catalogue,
    class: ClassId,
    relations: &[Relation],
) -> Vec<Relation> {
    // The pages that a block is on are not among its fields.
    if catalogue[class].kind == ClassKind::Block {
        return Vec::new();
    }

    let mut inverses = Vec::new();
    for (name, declaration) in declared(catalogue, class, "belongs_many_many").entries() {
        let Some(other) = declared_target(catalogue, declaration) else { continue };

        for relation in relations {
            if let Storage::Join(Join { table, from, to }) = &relation.storage
                && catalogue.is_a(other.class, relation.owner)
                && relation.targets.iter().any(|&target| catalogue.is_a(class, target))
                && other.inverse.is_none_or(|inverse| inverse == relation.name)
            {
                let join = Join { table: *table, from: to.clone(), to: from.clone() };
                inverses.push(Relation::certain(class, name, other.class, Storage::Join(join)));
                break;
            }
        }
    }
    inverses
}
