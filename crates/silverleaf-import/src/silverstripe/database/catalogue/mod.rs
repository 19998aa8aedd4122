//! The classes behind a dump's tables.
//!
//! A *family* is a base class with its subclasses: they share their ids, and the base class's table
//! says which of them each record is. A *stock* class is one of the CMS or its usual modules.

mod build;

use std::collections::{HashMap, HashSet};

use silverleaf_core::source::keys;

use super::class_kind::ClassKind;
use super::dump::{Dump, Stages, TableId};
use super::table_names;
use crate::silverstripe::project::{Project, Setting};
use crate::sql::{Column, Table};

/// The usual names of a has-one that can lead to any class.
pub(super) const POLYMORPHIC_NAMES: [&str; 4] = ["Parent", "Owner", "Object", "Record"];

/// A class's position in the [`Catalogue`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct ClassId(usize);

/// A class whose records the database may hold.
pub(super) struct StoredClass {
    /// The name with its namespace.
    pub name: String,
    /// The base class of its family, which may be itself.
    pub base: ClassId,
    pub parent: Option<ClassId>,
    /// Whether `parent` is certain, and not only the likeliest class.
    pub is_parent_known: bool,
    /// The tables of the columns that it does not inherit.
    pub tables: Stages,
    /// Every class is a record until `classify` has run.
    pub kind: ClassKind,
    /// What had to be guessed about it, each as a sentence for the report.
    pub guesses: Vec<String>,
}

/// Every class of a database, with its ancestry and its tables.
pub(super) struct Catalogue<'a> {
    pub dump: &'a Dump<'a>,
    pub project: &'a Project,
    /// Whether the draft stage is imported, in place of the published one.
    pub drafts: bool,
    /// The base class of pages.
    pub pages: ClassId,
    classes: Vec<StoredClass>,
    /// The classes by the project's key for their names.
    by_key: HashMap<String, ClassId>,
}

impl std::ops::Index<ClassId> for Catalogue<'_> {
    type Output = StoredClass;

    fn index(&self, id: ClassId) -> &StoredClass {
        &self.classes[id.0]
    }
}

impl std::ops::IndexMut<ClassId> for Catalogue<'_> {
    fn index_mut(&mut self, id: ClassId) -> &mut StoredClass {
        &mut self.classes[id.0]
    }
}

impl<'a> Catalogue<'a> {
    /// Every class, in the order that they were found.
    pub(super) fn ids(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.classes.len()).map(ClassId)
    }

    /// The base class of each family.
    pub(super) fn bases(&self) -> impl Iterator<Item = ClassId> {
        self.ids().filter(|&id| self[id].base == id)
    }

    /// A base class and all its subclasses.
    pub(super) fn family(&self, base: ClassId) -> impl Iterator<Item = ClassId> {
        self.ids().filter(move |&id| self[id].base == base)
    }

    /// The class of this name.
    pub(super) fn find(&self, class: &str) -> Option<ClassId> {
        self.by_key.get(&self.project.key(class)).copied()
    }

    /// The base class of the family that has a class of this name.
    pub(super) fn base_of(&self, class: &str) -> Option<ClassId> {
        self.find(class).map(|id| self[id].base)
    }

    /// A class's name without its namespace.
    pub(super) fn short_name(&self, class: ClassId) -> &str {
        keys::short_name(&self[class].name)
    }

    /// The class, then each one that it extends.
    pub(super) fn ancestry(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&child| self[child].parent)
    }

    /// Whether `class` is, or extends, `ancestor`.
    pub(super) fn is_a(&self, class: ClassId, ancestor: ClassId) -> bool {
        self.ancestry(class).any(|other| other == ancestor)
    }

    /// Whether the class is, or extends, the stock class of that short name.
    pub(super) fn is_stock(&self, class: ClassId, stock: &str) -> bool {
        self.find(stock).is_some_and(|stock| self.is_a(class, stock))
    }

    /// Whether the class is a blog's category or tag.
    pub(super) fn is_blog_term(&self, class: ClassId) -> bool {
        self.is_stock(class, "BlogCategory") || self.is_stock(class, "BlogTag")
    }

    /// Whether the family's records are public only once they are published.
    pub(super) fn is_staged(&self, class: ClassId) -> bool {
        let base = &self[self[class].base];
        let has_versions = base.tables.history.is_some() && base.kind != ClassKind::File;
        base.tables.live.is_some()
            || has_versions
            || self[class].base == self.pages
            || self.project.is(&base.name, "BaseElement")
    }

    /// The table of a class's own columns, at the stage that is imported.
    pub(super) fn table(&self, class: ClassId) -> Option<TableId> {
        self.table_for(class, self[class].tables)
    }

    /// Which of `tables` is imported, if they hold something about records of this class.
    pub(super) fn table_for(&self, class: ClassId, tables: Stages) -> Option<TableId> {
        if self.is_staged(class) { self.staged_table(tables) } else { tables.draft.or(tables.live) }
    }

    /// Which of `tables` is imported, if their records are public only once they are published.
    pub(super) fn staged_table(&self, tables: Stages) -> Option<TableId> {
        if self.drafts { tables.draft.or(tables.live) } else { tables.live }
    }

    /// The table at the stage that is imported, or else at the other one.
    pub(super) fn any_table(&self, tables: Stages) -> Option<TableId> {
        self.staged_table(tables).or(tables.draft)
    }

    /// The definition of one of `tables`, which all have the same columns.
    pub(super) fn definition(&self, tables: Stages) -> Option<&'a Table> {
        Some(&self.dump.tables[self.any_table(tables)?])
    }

    /// The definition of the table of a class's own columns.
    pub(super) fn class_definition(&self, class: ClassId) -> Option<&'a Table> {
        self.definition(self[class].tables)
    }

    /// The name that `tables` share, as the dump spells it.
    pub(super) fn name_of(&self, tables: Stages) -> &'a str {
        self.definition(tables).map_or("", |table| table_names::without_stage(&table.name))
    }

    /// The class that a table of this name is for, even if it needs no table.
    pub(super) fn with_table_name(&self, name: &str) -> Option<ClassId> {
        let tables = self.dump.named(name);
        self.ids()
            .find(|&id| !tables.is_empty() && self[id].tables == tables)
            .or_else(|| self.ids().find(|&id| self.has_table_name(&self[id].name, name)))
            .or_else(|| self.ids().find(|&id| self.may_have_table_name(&self[id].name, name)))
    }

    /// The tables that look like a subclass's, but that no class has.
    pub(super) fn unclaimed_tables(&self) -> Vec<Stages> {
        let claimed: HashSet<Option<TableId>> =
            self.classes.iter().map(|class| class.tables.draft.or(class.tables.live)).collect();

        let mut unclaimed = Vec::new();
        for (name, &tables) in &self.dump.stages {
            if claimed.contains(&tables.draft.or(tables.live)) {
                continue;
            }
            let Some(table) = self.definition(tables) else { continue };
            let is_like_subclass = table.has_column("ID")
                && !table.has_column("ClassName")
                && !table.has_column("RecordID");
            if is_like_subclass && owner_column(name, table).is_none() {
                unclaimed.push(tables);
            }
        }
        unclaimed
    }

    /// The unclaimed tables that have a published stage, as those of pages and blocks do.
    pub(super) fn unclaimed_live_tables(&self) -> Vec<Stages> {
        let mut unclaimed = self.unclaimed_tables();
        unclaimed.retain(|tables| tables.live.is_some());
        unclaimed
    }

    /// Whether the table's definition lists its classes, which it does with parents first.
    pub(super) fn lists_classes(&self, tables: Stages) -> bool {
        let Some(table) = self.definition(tables) else { return false };
        table.columns.iter().any(|column| column.name == "ClassName" && !column.choices.is_empty())
    }

    /// Whether `<name>Class` says what `<name>ID` refers to. It may also be a CSS class.
    pub(super) fn is_polymorphic(&self, table: &Table, name: &str) -> bool {
        let Some(position) = table.column_position(&format!("{name}Class")) else { return false };
        let choices = &table.columns[position].choices;
        POLYMORPHIC_NAMES.contains(&name)
            || choices.iter().any(|class| self.find(class) == Some(self.pages))
    }

    /// Whether a column is the `<name>Class` of a polymorphic has-one.
    pub(super) fn holds_link_class(&self, table: &Table, column: &Column) -> bool {
        column.name.strip_suffix("Class").is_some_and(|name| self.is_polymorphic(table, name))
    }

    /// The name of a class's table: the one that the project declares, or else the CMS's default.
    fn table_name(&self, class: &str) -> String {
        let Some(declared) = self.project.text(class, "table_name") else {
            return class.replace('\\', "_");
        };
        match table_names::strip_prefix(&declared, &self.dump.prefix) {
            Some(name) if !self.dump.named(name).is_empty() => name.to_owned(),
            _ => declared,
        }
    }

    fn has_table_name(&self, class: &str, table: &str) -> bool {
        self.table_name(class).eq_ignore_ascii_case(table)
    }

    /// Whether a class whose table is not known may have one of this name.
    ///
    /// People name a table `Event` or `Shop_Event` for `App\Shop\Event`.
    fn may_have_table_name(&self, class: &str, table: &str) -> bool {
        let is_name_readable = self.project.get(class, "table_name") != Some(Setting::Unknown);
        if (self.project.has_code(class) && is_name_readable) || self.project.is_stock(class) {
            return false;
        }

        let short_name = keys::short_name(class);
        let last_part = table.rsplit('_').next().unwrap_or(table);
        table.eq_ignore_ascii_case(short_name) || last_part.eq_ignore_ascii_case(short_name)
    }
}

/// The position of the column `<Owner>ID`, if this is the table `<Owner>_<Relation>` of a many-many.
pub(super) fn owner_column(name: &str, table: &Table) -> Option<usize> {
    let links = table.columns.iter().filter(|column| relation_name(&column.name).is_some());
    if links.count() < 2 || table.has_column("ClassName") {
        return None;
    }
    name.rmatch_indices('_')
        .find_map(|(end, _)| table.column_position(&format!("{}ID", &name[..end])))
}

/// The has-one that a column would be for: `Photo` for `PhotoID`.
pub(super) fn relation_name(column: &str) -> Option<&str> {
    column.strip_suffix("ID").filter(|name| !matches!(*name, "" | "Sort"))
}
