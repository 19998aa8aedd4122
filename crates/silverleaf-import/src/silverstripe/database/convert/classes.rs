//! Each class's ancestry and rules.

use indexmap::IndexSet;
use silverleaf_content::Kind;
use silverleaf_core::diagnostic::quoted_list;
use silverleaf_core::source::{keys, parse_bool};

use super::{Converter, order};
use crate::model::{Class, Rules, SortTerm};
use crate::silverstripe::database::catalogue::ClassId;
use crate::silverstripe::project::Setting;

/// The stock classes that hold a form, whose own columns are about that form.
pub(super) const FORM_HOLDERS: [&str; 2] = ["UserDefinedForm", "ElementForm"];

impl Converter<'_> {
    pub(super) fn add_classes(&mut self) {
        let catalogue = self.catalogue;
        for id in catalogue
            .ids()
            .filter(|&id| self.joined.records.families.contains_key(&catalogue[id].base))
        {
            let Some(kind) = catalogue[id].sort.kind() else { continue };
            let name = self.class_name(id).to_owned();
            let parent = catalogue[id].parent.map(|parent| self.class_name(parent).to_owned());
            let class = Class {
                rules: self.rules(id, kind),
                is_in_project: kind != Kind::Record
                    && catalogue.project.is_own(&catalogue[id].name),
                guesses: catalogue[id].guesses.clone(),
                needs_server: self.server_features(id),
                ..Class::new(kind, parent.filter(|parent| *parent != name))
            };
            self.export.classes.entry(name).or_insert(class);
        }
    }

    pub(super) fn class_mut(&mut self, class: ClassId) -> Option<&mut Class> {
        let name = self.class_name(class).to_owned();
        self.export.classes.get_mut(&name)
    }

    fn rules(&self, class: ClassId, kind: Kind) -> Rules {
        let (project, name) = (self.catalogue.project, &self.catalogue[class].name);
        let in_site =
            |term: SortTerm| SortTerm { field: self.field_name(class, &term.field), ..term };
        let order = order::declared(self.catalogue, class)
            .unwrap_or_default()
            .into_iter()
            .map(in_site)
            .collect();
        let page_class = |written: &str| {
            let found = self
                .catalogue
                .find(written)
                .filter(|&found| self.catalogue[found].base == self.catalogue.pages)?;
            Some(self.catalogue[found].name.clone())
        };
        let allowed = |listed: Setting| {
            let entry = |written: &str| match written.strip_prefix('*') {
                Some(only) => Some(format!("*{}", page_class(only)?)),
                None => page_class(written),
            };
            listed.texts().into_iter().filter_map(entry).collect()
        };
        match kind {
            // A page's children are sorted as the base class says, whatever their own classes say.
            Kind::Page if class == self.catalogue.pages => {
                Rules { children_order: order, ..Rules::default() }
            }
            Kind::Page => Rules {
                allowed_children: project
                    .get(name, "allowed_children")
                    .filter(|listed| listed.is_whole() && *listed != Setting::Null)
                    .map(allowed),
                can_be_root: project.text(name, "can_be_root").and_then(|flag| parse_bool(&flag)),
                default_child: project
                    .text(name, "default_child")
                    .and_then(|child| page_class(&child)),
                default_sort: order,
                requires: self.requirements(name),
                ..Rules::default()
            },
            Kind::Block => Rules {
                layouts: self.styles(class),
                is_strip: self.catalogue[class].parent.is_none()
                    && !self.catalogue.is_stock(class, "BaseElement"),
                ..Rules::default()
            },
            Kind::Record => Rules { default_sort: order, ..Rules::default() },
        }
    }

    /// What the controller of a page class asks for.
    fn requirements(&self, class: &str) -> Vec<String> {
        let controllers = ["Controller", "_Controller"].map(|end| [class, end].concat());
        let listed = controllers.iter().find_map(|it| self.catalogue.project.get(it, "requires"));
        listed.iter().flat_map(Setting::texts).map(str::to_owned).collect()
    }

    /// With those that it inherits, if it has any of its own.
    fn styles(&self, class: ClassId) -> Option<Vec<String>> {
        let own =
            |class: ClassId| self.catalogue.project.get(&self.catalogue[class].name, "styles");
        own(class)?;
        let all: Vec<Setting> = self.catalogue.ancestry(class).filter_map(own).collect();
        let names = all
            .iter()
            .rev()
            .flat_map(Setting::entries)
            .map(|(name, _)| name)
            .filter(|name| !name.trim().is_empty());
        let names: IndexSet<&str> = names.collect();
        (!names.is_empty()).then(|| names.into_iter().map(str::to_owned).collect())
    }

    fn server_features(&self, class: ClassId) -> Option<String> {
        let (project, name) = (self.catalogue.project, &self.catalogue[class].name);
        if FORM_HOLDERS.iter().any(|stock| project.is(name, stock)) {
            return Some("its form".to_owned());
        }
        // What every page's controller does would be listed for every page.
        let is_controller = |other: &&str| {
            let stem = keys::short_name(other).strip_suffix("Controller").unwrap_or_default();
            stem.trim_end_matches('_') == self.catalogue.short_name(class)
                && !project.is(name, "Page")
        };
        let Setting::Array(actions) =
            project.get(project.own_classes().find(is_controller)?, "allowed_actions")?
        else {
            return None;
        };
        let names: Vec<&str> =
            actions.iter().filter_map(|(key, value)| key.as_deref().or(value.text())).collect();
        (!names.is_empty()).then(|| format!("its controller's actions: {}", quoted_list(names)))
    }
}
