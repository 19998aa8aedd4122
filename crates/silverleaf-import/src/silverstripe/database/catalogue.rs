//! The classes behind a dump's tables. A *family* is a base class with its subclasses: they share
//! their ids, and the base class's table says which of them each record is.

use std::collections::{HashMap, HashSet};

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::keys;

use super::dump::{self, Dump, PAGES, Stages, TableId};
use super::prefix;
use super::sorts::{self, Sort};
use crate::options::Options;
use crate::silverstripe::project::{Project, Setting};
use crate::sql::Table;

/// The usual names of a has-one that can lead to any class.
pub(super) const POLYMORPHIC_NAMES: [&str; 4] = ["Parent", "Owner", "Object", "Record"];

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct ClassId(usize);

pub(super) struct Class {
    pub name: String,
    pub base: ClassId,
    pub parent: Option<ClassId>,
    /// Otherwise `parent` is only the likeliest one.
    pub is_parent_known: bool,
    /// Of its own columns.
    pub tables: Stages,
    pub sort: Sort,
    pub guesses: Vec<String>,
}

pub(super) struct Catalogue<'a> {
    pub dump: &'a Dump<'a>,
    pub project: &'a Project,
    pub drafts: bool,
    pub pages: ClassId,
    classes: Vec<Class>,
    by_key: HashMap<String, ClassId>,
}

impl std::ops::Index<ClassId> for Catalogue<'_> {
    type Output = Class;

    fn index(&self, id: ClassId) -> &Class {
        &self.classes[id.0]
    }
}

impl std::ops::IndexMut<ClassId> for Catalogue<'_> {
    fn index_mut(&mut self, id: ClassId) -> &mut Class {
        &mut self.classes[id.0]
    }
}

impl<'a> Catalogue<'a> {
    pub(super) fn new(dump: &'a Dump<'a>, project: &'a Project, options: &Options) -> Result<Self> {
        let mut catalogue = Self {
            dump,
            project,
            drafts: options.drafts,
            pages: ClassId(0),
            classes: Vec::new(),
            by_key: HashMap::new(),
        };
        catalogue.add_families();
        if catalogue.classes.is_empty() || catalogue.table(catalogue.pages).is_none() {
            let pages = dump.named(PAGES);
            return Err(Diagnostic::error(format!(
                "the dump has no `{PAGES}_Live`, the table of published pages"
            ))
            .at_known(pages.draft.or(pages.history).map(|id| dump.span(id, dump.tables[id].line)))
            .hint("it may be cut off; export the whole database again"));
        }
        if let Some(empty) =
            catalogue.table(catalogue.pages).filter(|&id| dump.tables[id].rows == 0)
        {
            return Err(Diagnostic::error(format!(
                "the dump has no pages: `{}` is empty",
                dump.tables[empty].name
            ))
            .at(&dump.span(empty, dump.tables[empty].line))
            .hint("export the data as well as the structure, and check that the dump is whole"));
        }
        catalogue.add_project_classes();
        catalogue.link_parents();
        catalogue.match_tables();
        sorts::assign(&mut catalogue, options)?;
        Ok(catalogue)
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.classes.len()).map(ClassId)
    }

    pub(super) fn bases(&self) -> impl Iterator<Item = ClassId> {
        self.ids().filter(|&id| self[id].base == id)
    }

    pub(super) fn family(&self, base: ClassId) -> impl Iterator<Item = ClassId> {
        self.ids().filter(move |&id| self[id].base == base)
    }

    pub(super) fn find(&self, class: &str) -> Option<ClassId> {
        self.by_key.get(&self.project.key(class)).copied()
    }

    pub(super) fn short_name(&self, class: ClassId) -> &str {
        keys::short_name(&self[class].name)
    }

    /// The class, then each one that it extends.
    pub(super) fn ancestry(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |&below| self[below].parent)
    }

    pub(super) fn is_a(&self, class: ClassId, ancestor: ClassId) -> bool {
        self.ancestry(class).any(|other| other == ancestor)
    }

    /// Whether the class is, or extends, the stock class of that short name.
    pub(super) fn is_stock(&self, class: ClassId, stock: &str) -> bool {
        self.find(stock).is_some_and(|stock| self.is_a(class, stock))
    }

    /// Whether the family's records are public only once they are published.
    pub(super) fn is_staged(&self, class: ClassId) -> bool {
        let base = &self[self[class].base];
        let has_versions = base.tables.history.is_some() && base.sort != Sort::File;
        base.tables.live.is_some()
            || has_versions
            || self[class].base == self.pages
            || self.project.is(&base.name, "BaseElement")
    }

    /// The table of a class's own columns, at the stage that is imported.
    pub(super) fn table(&self, class: ClassId) -> Option<TableId> {
        self.at_stage(self[class].tables, self.is_staged(class))
    }

    pub(super) fn at_stage(&self, tables: Stages, is_staged: bool) -> Option<TableId> {
        if is_staged && !self.drafts { tables.live } else { tables.draft.or(tables.live) }
    }

    /// Any of the tables, for their columns.
    pub(super) fn definition(&self, tables: Stages) -> Option<&'a Table> {
        let id =
            if self.drafts { tables.draft.or(tables.live) } else { tables.live.or(tables.draft) };
        Some(&self.dump.tables[id?])
    }

    /// The class that a table of this name is for, even if it needs no table.
    pub(super) fn with_table_name(&self, name: &str) -> Option<ClassId> {
        let tables = self.dump.named(name);
        self.ids()
            .find(|&id| tables != Stages::default() && self[id].tables == tables)
            .or_else(|| {
                self.ids().find(|&id| self.table_name(&self[id].name).eq_ignore_ascii_case(name))
            })
            .or_else(|| self.ids().find(|&id| self.resembles(&self[id].name, name)))
    }

    /// The tables that look like a subclass's, but that no class has.
    pub(super) fn unplaced_tables(&self) -> Vec<Stages> {
        let placed: HashSet<Option<TableId>> =
            self.classes.iter().map(|class| class.tables.draft.or(class.tables.live)).collect();
        let is_unplaced = |(name, tables): &(&String, &Stages)| {
            let is_subclass = |table: &Table| {
                table.has("ID") && !table.has("ClassName") && !table.has("RecordID")
            };
            !placed.contains(&tables.draft.or(tables.live))
                && self
                    .definition(**tables)
                    .is_some_and(|table| is_subclass(table) && owner_column(name, table).is_none())
        };
        self.dump.stages.iter().filter(is_unplaced).map(|(_, tables)| *tables).collect()
    }

    /// Whether the table's definition lists its classes, which it does with parents first.
    pub(super) fn lists_classes(&self, tables: Stages) -> bool {
        let columns = self.definition(tables).into_iter().flat_map(|table| &table.columns);
        columns.filter(|column| column.name == "ClassName").any(|column| !column.choices.is_empty())
    }

    /// Whether `<name>Class` says what `<name>ID` refers to. It may also be a CSS class.
    pub(super) fn is_polymorphic(&self, table: &Table, name: &str) -> bool {
        let Some(column) = table.position(&format!("{name}Class")).map(|at| &table.columns[at])
        else {
            return false;
        };
        POLYMORPHIC_NAMES.contains(&name)
            || column.choices.iter().any(|class| self.find(class) == Some(self.pages))
    }

    pub(super) fn name_of(&self, tables: Stages) -> &'a str {
        self.definition(tables).map_or("", |table| dump::split_stage(&table.name).0)
    }

    fn table_name(&self, class: &str) -> String {
        let Some(declared) = self.project.text(class, "table_name") else {
            return class.replace('\\', "_");
        };
        match prefix::strip(&declared, &self.dump.prefix) {
            Some(name) if self.dump.named(name) != Stages::default() => name.to_owned(),
            _ => declared,
        }
    }

    /// The names that people give a table: `Event` or `Shop_Event` for `App\Shop\Event`.
    fn resembles(&self, class: &str, table: &str) -> bool {
        let last_part = table.rsplit('_').next().unwrap_or(table);
        let is_named_in_code = self.project.get(class, "table_name") != Some(Setting::Unknown);
        let is_settled =
            (self.project.has_code(class) && is_named_in_code) || self.project.is_stock(class);
        !is_settled
            && [table, last_part]
                .iter()
                .any(|name| name.eq_ignore_ascii_case(keys::short_name(class)))
    }

    fn add(&mut self, name: &str, base: Option<ClassId>) -> ClassId {
        *self.by_key.entry(self.project.key(name)).or_insert_with(|| {
            let id = ClassId(self.classes.len());
            self.classes.push(Class {
                name: name.to_owned(),
                base: base.unwrap_or(id),
                parent: base,
                is_parent_known: base.is_none(),
                tables: Stages::default(),
                sort: Sort::Record,
                guesses: Vec::new(),
            });
            id
        })
    }

    fn add_families(&mut self) {
        let dump = self.dump;
        let has_namespaces = dump.class_names().any(|class| class.contains('\\'));
        let mut found = Vec::new();
        for &tables in dump.stages.values() {
            if !self
                .definition(tables)
                .is_some_and(|table| table.has("ID") && table.has("ClassName"))
            {
                continue;
            }
            let table = self.name_of(tables);
            let names: Vec<&str> = [tables.draft, tables.live]
                .into_iter()
                .flatten()
                .flat_map(|id| dump.classes_in(id))
                .collect();
            let named = names
                .iter()
                .copied()
                .find(|class| self.table_name(class).eq_ignore_ascii_case(table));
            // Where the column is no `enum`, the base class shows only if a record is of it.
            let stock = self
                .project
                .stock_with_table(table)
                .map(|class| if has_namespaces { class } else { keys::short_name(class) });
            let inherited = || {
                names
                    .iter()
                    .flat_map(|class| self.project.ancestry(class))
                    .find(|class| self.table_name(class).eq_ignore_ascii_case(table))
            };
            let similar = || names.iter().copied().find(|class| self.resembles(class, table));
            let first = names.first().copied().filter(|&first| {
                self.lists_classes(tables) || names.iter().all(|name| *name == first)
            });
            let base =
                named.or_else(inherited).or_else(similar).or(stock).or(first).unwrap_or(table);
            found.push((
                !table.eq_ignore_ascii_case(PAGES),
                named.is_none(),
                base.to_owned(),
                tables,
                names,
            ));
        }
        // A class belongs to the table that bears its name, not to a copy that someone left.
        found.sort_by_key(|(is_not_pages, is_unnamed, ..)| (*is_not_pages, *is_unnamed));
        for (is_not_pages, _, base, tables, names) in found {
            if self.find(&base).is_some() || (is_not_pages && self.classes.is_empty()) {
                continue;
            }
            let base = self.add(&base, None);
            self[base].tables = tables;
            let page = (!is_not_pages).then_some("Page");
            page.into_iter().chain(names).for_each(|name| _ = self.add(name, Some(base)));
        }
    }

    /// Those that no table mentions: ancestors without records, and types that are not in use.
    fn add_project_classes(&mut self) {
        let project = self.project;
        let known: Vec<String> = self.classes.iter().map(|class| class.name.clone()).collect();
        for name in known.iter().map(String::as_str).chain(project.own_classes()) {
            let ancestry = project.ancestry(name);
            let Some((end, base)) = ancestry
                .iter()
                .enumerate()
                .rev()
                .find_map(|(at, class)| Some((at, self[self.find(class)?].base)))
            else {
                continue;
            };
            if self.find(name).is_none_or(|id| self[id].base == base) {
                ancestry[..end].iter().for_each(|class| _ = self.add(class, Some(base)));
            }
        }
    }

    fn link_parents(&mut self) {
        let page = self.find("Page");
        for id in self.ids() {
            let base = self[id].base;
            let declared = self.project.parent(&self[id].name).and_then(|parent| self.find(parent));
            if let Some(parent) =
                declared.filter(|&parent| self[parent].base == base && !self.is_a(parent, id))
            {
                (self[id].parent, self[id].is_parent_known) = (Some(parent), true);
            } else if base == self.pages
                && id != base
                && page.is_some_and(|page| !self.is_a(page, id))
            {
                self[id].parent = page;
            }
        }
    }

    fn match_tables(&mut self) {
        let subclasses: Vec<ClassId> = self.ids().filter(|&id| self[id].base != id).collect();
        for &id in &subclasses {
            let tables = self.dump.named(&self.table_name(&self[id].name));
            if self.classes.iter().all(|other| other.tables != tables) {
                self[id].tables = tables;
            }
        }
        for tables in self.unplaced_tables() {
            let fits = |id: &&ClassId| {
                self[**id].tables == Stages::default()
                    && self.is_staged(**id) == tables.live.is_some()
                    && self.resembles(&self[**id].name, self.name_of(tables))
            };
            if let [&only] = subclasses.iter().filter(fits).collect::<Vec<_>>()[..] {
                self[only].tables = tables;
            }
        }
    }
}

/// For the table of a many-many, `<Owner>_<Relation>`: the position of its column `<Owner>ID`.
pub(super) fn owner_column(name: &str, table: &Table) -> Option<usize> {
    let links = table.columns.iter().filter(|column| relation_name(&column.name).is_some()).count();
    let mut owners = name.rmatch_indices('_').filter(|_| links >= 2 && !table.has("ClassName"));
    owners.find_map(|(end, _)| table.position(&format!("{}ID", &name[..end])))
}

/// `Photo` for the column `PhotoID`.
pub(super) fn relation_name(column: &str) -> Option<&str> {
    column.strip_suffix("ID").filter(|name| !["", "Sort"].contains(name))
}
