//! Declares each class in the export, with its parent and the rules that the project gives it.

use indexmap::IndexSet;
use silverleaf_content::ItemKind;
use silverleaf_core::diagnostic::quoted_list;
use silverleaf_core::source::{keys, parse_bool};

use super::converter::Converter;
use super::order;
use crate::model::{Class, ClassRules, SortTerm};
use crate::silverstripe::database::catalogue::ClassId;
use crate::silverstripe::project::{Project, Setting};

/// Whether this is one of the stock classes that hold a form, whose own columns are about that form.
pub(super) fn holds_form(project: &Project, class: &str) -> bool {
    project.is(class, "UserDefinedForm") || project.is(class, "ElementForm")
}

impl Converter<'_> {
    /// Declares each loaded class that becomes a type, as yet without fields.
    pub(super) fn add_classes(&mut self) {
        let catalogue = self.catalogue;
        for id in catalogue.ids() {
            let Some(kind) = catalogue[id].kind.type_kind() else { continue };
            if !self.database.is_loaded(id) {
                continue;
            }

            let name = self.class_name(id);
            let parent = catalogue[id].parent.map(|parent| self.class_name(parent));
            let class = Class {
                rules: self.rules(id, kind),
                is_in_project: kind != ItemKind::Record
                    && catalogue.project.is_own(&catalogue[id].name),
                guesses: catalogue[id].guesses.clone(),
                needs_server: self.server_features(id),
                ..Class::new(kind, parent.filter(|parent| *parent != name).map(str::to_owned))
            };
            self.export.classes.entry(name.to_owned()).or_insert(class);
        }
    }

    fn rules(&self, class: ClassId, kind: ItemKind) -> ClassRules {
        match kind {
            // A page's children are sorted as the base class says, whatever their own classes say.
            ItemKind::Page if class == self.catalogue.pages => {
                ClassRules { children_order: self.default_sort(class), ..ClassRules::default() }
            }
            ItemKind::Page => self.page_rules(class),
            ItemKind::Block => ClassRules {
                layouts: self.styles(class),
                is_non_element: self.catalogue[class].parent.is_none()
                    && !self.catalogue.is_stock(class, "BaseElement"),
                ..ClassRules::default()
            },
            ItemKind::Record => {
                ClassRules { default_sort: self.default_sort(class), ..ClassRules::default() }
            }
        }
    }

    fn page_rules(&self, class: ClassId) -> ClassRules {
        let project = self.catalogue.project;
        let name = &self.catalogue[class].name;
        ClassRules {
            allowed_children: self.allowed_children(name),
            can_be_root: project.text(name, "can_be_root").and_then(|flag| parse_bool(&flag)),
            default_child: project
                .text(name, "default_child")
                .and_then(|child| self.page_class(&child)),
            default_sort: self.default_sort(class),
            requires: self.requirements(name),
            ..ClassRules::default()
        }
    }

    /// A class's own `default_sort`, with the names that its fields have in the site.
    fn default_sort(&self, class: ClassId) -> Vec<SortTerm> {
        let mut terms = order::declared(self.catalogue, class).unwrap_or_default();
        for term in &mut terms {
            term.field = self.field_name(class, &term.field);
        }
        terms
    }

    /// The page classes in `allowed_children`, if all of that list could be read.
    fn allowed_children(&self, class: &str) -> Option<Vec<String>> {
        let listed = self.catalogue.project.get(class, "allowed_children")?;
        if !listed.is_whole() || listed == Setting::Null {
            return None;
        }

        let mut allowed = Vec::new();
        for entry in listed.texts() {
            // A `*` in front allows a class without its subclasses.
            match entry.strip_prefix('*') {
                Some(name) => allowed.extend(self.page_class(name).map(|name| format!("*{name}"))),
                None => allowed.extend(self.page_class(entry)),
            }
        }
        Some(allowed)
    }

    /// The full name of a class, if it is a page type.
    fn page_class(&self, name: &str) -> Option<String> {
        let class = &self.catalogue[self.catalogue.find(name)?];
        if class.base == self.catalogue.pages { Some(class.name.clone()) } else { None }
    }

    /// The stylesheets and scripts that the controller of a page class asks for.
    fn requirements(&self, class: &str) -> Vec<String> {
        for suffix in ["Controller", "_Controller"] {
            if let Some(listed) =
                self.catalogue.project.get(&format!("{class}{suffix}"), "requires")
            {
                return listed.texts().into_iter().map(str::to_owned).collect();
            }
        }
        Vec::new()
    }

    /// The names of a block class's styles, with those that it inherits, if it has any of its own.
    fn styles(&self, class: ClassId) -> Option<Vec<String>> {
        self.own_styles(class)?;
        let settings: Vec<Setting> = self
            .catalogue
            .ancestry(class)
            .filter_map(|ancestor| self.own_styles(ancestor))
            .collect();

        let mut names = IndexSet::new();
        for (name, _) in settings.iter().rev().flat_map(Setting::entries) {
            if !name.trim().is_empty() {
                names.insert(name.to_owned());
            }
        }
        if names.is_empty() { None } else { Some(Vec::from_iter(names)) }
    }

    fn own_styles(&self, class: ClassId) -> Option<Setting> {
        self.catalogue.project.get(&self.catalogue[class].name, "styles")
    }

    /// What a class's pages or blocks do that takes a server, in the report's words.
    fn server_features(&self, class: ClassId) -> Option<String> {
        let project = self.catalogue.project;
        let name = &self.catalogue[class].name;
        if holds_form(project, name) {
            return Some("its form".to_owned());
        }
        // What every page's controller does would be listed for every page.
        if project.is(name, "Page") {
            return None;
        }

        let controller = project.own_classes().find(|other| {
            let stem = keys::short_name(other).strip_suffix("Controller").unwrap_or_default();
            stem.trim_end_matches('_') == keys::short_name(name)
        })?;
        let Setting::Array(actions) = project.get(controller, "allowed_actions")? else {
            return None;
        };

        let names: Vec<&str> =
            actions.iter().filter_map(|(key, value)| key.as_deref().or(value.text())).collect();
        if names.is_empty() {
            return None;
        }
        Some(format!("its controller's actions: {}", quoted_list(names)))
    }
}
