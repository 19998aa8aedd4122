//! Makes the catalogue from the dump's tables and the project's classes.

use std::collections::HashMap;

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::keys;

use super::{Catalogue, ClassId, StoredClass};
use crate::options::ImportOptions;
use crate::silverstripe::database::class_kind::ClassKind;
use crate::silverstripe::database::dump::{Dump, Stages};
use crate::silverstripe::database::table_names::PAGES;
use crate::silverstripe::project::Project;

/// A table with a `ClassName` column, which is how the table of a base class looks.
struct BaseTable<'a> {
    tables: Stages,
    /// The classes that it may hold.
    classes: Vec<&'a str>,
    /// The likeliest name of its base class.
    base: String,
    holds_pages: bool,
    /// Whether one of `classes` is known to have a table of this name.
    bears_class_name: bool,
}

impl<'a> Catalogue<'a> {
    /// Finds the classes, their parents and their tables. It fails if there are no pages to import.
    pub(in crate::silverstripe::database) fn new(
        dump: &'a Dump<'a>,
        project: &'a Project,
        options: &ImportOptions,
    ) -> Result<Self> {
        let mut catalogue = Self {
            dump,
            project,
            drafts: options.drafts,
            // The family of pages is added first.
            pages: ClassId(0),
            classes: Vec::new(),
            by_key: HashMap::new(),
        };
        catalogue.add_families();
        catalogue.check_has_pages()?;

        catalogue.add_project_classes();
        catalogue.link_parents();
        catalogue.match_subclass_tables();
        Ok(catalogue)
    }

    fn check_has_pages(&self) -> Result<()> {
        let dump = self.dump;
        let table = if self.classes.is_empty() { None } else { self.table(self.pages) };
        let Some(table) = table else {
            let pages = dump.named(PAGES);
            return Err(Diagnostic::error(format!(
                "the dump has no `{PAGES}_Live`, the table of published pages"
            ))
            .at_optional(pages.draft.or(pages.history).map(|id| dump.definition_span(id)))
            .hint("it may be cut off; export the whole database again"));
        };

        if dump.tables[table].row_count == 0 {
            return Err(Diagnostic::error(format!(
                "the dump has no pages: `{}` is empty",
                dump.tables[table].name
            ))
            .at(&dump.definition_span(table))
            .hint("export the data as well as the structure, and check that the dump is whole"));
        }
        Ok(())
    }

    /// Adds a class unless it is known already. Without a `base`, it starts a family.
    fn add(&mut self, name: &str, base: Option<ClassId>) -> ClassId {
        *self.by_key.entry(self.project.key(name)).or_insert_with(|| {
            let id = ClassId(self.classes.len());
            self.classes.push(StoredClass {
                name: name.to_owned(),
                base: base.unwrap_or(id),
                parent: base,
                is_parent_known: base.is_none(),
                tables: Stages::default(),
                kind: ClassKind::Record,
                guesses: Vec::new(),
            });
            id
        })
    }

    /// Adds a family for each base table, with the classes that the table may hold.
    fn add_families(&mut self) {
        let mut base_tables = self.base_tables();
        // A class belongs to the table that bears its name, not to a copy that someone left.
        base_tables.sort_by_key(|table| (!table.holds_pages, !table.bears_class_name));

        for table in base_tables {
            let lacks_pages = self.classes.is_empty() && !table.holds_pages;
            if lacks_pages || self.find(&table.base).is_some() {
                continue;
            }

            let base = self.add(&table.base, None);
            self[base].tables = table.tables;
            if table.holds_pages {
                self.add("Page", Some(base));
            }
            for class in table.classes {
                self.add(class, Some(base));
            }
        }
    }

    fn base_tables(&self) -> Vec<BaseTable<'a>> {
        let dump = self.dump;
        let has_namespaces = dump.class_names().any(|class| class.contains('\\'));

        let mut base_tables = Vec::new();
        for &tables in dump.stages.values() {
            let Some(definition) = self.definition(tables) else { continue };
            if !definition.has_column("ID") || !definition.has_column("ClassName") {
                continue;
            }
            let name = self.name_of(tables);
            let ids = [tables.draft, tables.live].into_iter().flatten();
            let classes: Vec<&str> = ids.flat_map(|id| dump.classes_in(id)).collect();

            // Where the column is no `enum`, the base class shows only if a record is of it.
            let named = classes.iter().copied().find(|class| self.has_table_name(class, name));
            let mut ancestors = classes.iter().flat_map(|class| self.project.ancestry(class));
            let stock = self.project.stock_with_table(name);
            let base = named
                .or_else(|| ancestors.find(|class| self.has_table_name(class, name)))
                .or_else(|| {
                    classes.iter().copied().find(|class| self.may_have_table_name(class, name))
                })
                .or(if has_namespaces { stock } else { stock.map(keys::short_name) })
                .or_else(|| self.base_by_order(tables, &classes))
                .unwrap_or(name)
                .to_owned();

            let holds_pages = name.eq_ignore_ascii_case(PAGES);
            let bears_class_name = named.is_some();
            base_tables.push(BaseTable { tables, classes, base, holds_pages, bears_class_name });
        }
        base_tables
    }

    /// The first of a table's classes, if they are listed with parents first or there is no other.
    fn base_by_order(&self, tables: Stages, classes: &[&'a str]) -> Option<&'a str> {
        let first = *classes.first()?;
        let is_alone = classes.iter().all(|class| *class == first);
        if is_alone || self.lists_classes(tables) { Some(first) } else { None }
    }

    /// Adds the classes that no table mentions: ancestors without records, and types not in use.
    fn add_project_classes(&mut self) {
        let project = self.project;
        let stored: Vec<String> = self.classes.iter().map(|class| class.name.clone()).collect();

        for name in stored.iter().map(String::as_str).chain(project.own_classes()) {
            let ancestry = project.ancestry(name);
            let Some(topmost) = ancestry.iter().rposition(|class| self.find(class).is_some())
            else {
                continue;
            };

            let base = self.base_of(ancestry[topmost]);
            if self.find(name).is_none() || self.base_of(name) == base {
                for class in &ancestry[..topmost] {
                    self.add(class, base);
                }
            }
        }
    }

    /// Gives each class the parent that the project declares. Other page types extend `Page`.
    fn link_parents(&mut self) {
        let page = self.find("Page");
        for id in self.ids() {
            let base = self[id].base;
            let declared = self.project.parent(&self[id].name).and_then(|parent| self.find(parent));

            if let Some(parent) = declared
                && self[parent].base == base
                && !self.is_a(parent, id)
            {
                self[id].parent = Some(parent);
                self[id].is_parent_known = true;
            } else if base == self.pages
                && id != base
                && page.is_some_and(|page| !self.is_a(page, id))
            {
                self[id].parent = page;
            }
        }
    }

    /// Gives each subclass the table of its name, or else one that resembles no other subclass.
    fn match_subclass_tables(&mut self) {
        let subclasses: Vec<ClassId> = self.ids().filter(|&id| self[id].base != id).collect();
        for &id in &subclasses {
            let tables = self.dump.named(&self.table_name(&self[id].name));
            if self.classes.iter().all(|other| other.tables != tables) {
                self[id].tables = tables;
            }
        }

        for tables in self.unclaimed_tables() {
            let mut fitting = subclasses.clone();
            fitting.retain(|&id| {
                self[id].tables.is_empty()
                    && self.is_staged(id) == tables.live.is_some()
                    && self.may_have_table_name(&self[id].name, self.name_of(tables))
            });
            if let [only] = fitting[..] {
                self[only].tables = tables;
            }
        }
    }
}
