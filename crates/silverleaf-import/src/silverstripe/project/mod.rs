//! What a Silverstripe project's PHP classes and YAML configuration declare. Nothing is run.

mod config;
mod guards;
mod layout;
mod php;
mod setting;
mod templates;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use rayon::prelude::*;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics};
use silverleaf_core::source::{SourceFile, Span, keys, walk};

use config::Assignment;
pub(crate) use guards::Guard;
use layout::Layout;
use php::{Class, Script};
pub(crate) use setting::Setting;

const PARTLY_READ: &str = "what could not be read is guessed from the tables";
const DATA_PROPERTIES: [&str; 4] = ["db", "has_one", "many_many", "extensions"];

/// Maps are by the key that [`Project::key`] gives a class.
#[derive(Default)]
pub(crate) struct Project {
    stock: HashMap<String, Vec<(String, Setting)>>,
    stock_classes: IndexSet<String>,
    /// The key of each stock class, by its short name in lower case.
    stock_names: HashMap<String, String>,
    code: BTreeMap<String, Class>,
    config: HashMap<String, Vec<(String, Setting)>>,
    /// The classes that are the site's own, rather than a module's.
    own: IndexSet<String>,
    module_code: HashMap<String, Vec<PathBuf>>,
    has_modules: bool,
    is_partly_read: bool,
    /// Where a syntax error may hide a class's access control, by its short name in lower case.
    unparsed_guards: HashMap<String, Span>,
    /// The words, in lower case, of the configuration files that could not be parsed.
    unparsed_config_words: HashSet<String>,
    /// The keys of the names that its templates use.
    pub names_in_templates: HashSet<String>,
    pub unread_requirements: Vec<Diagnostic>,
}

fn source_file(path: &Path) -> SourceFile {
    SourceFile::on_disk(
        path.strip_prefix(".").unwrap_or(path).display().to_string(),
        path.to_owned(),
    )
}

impl Project {
    /// Without a folder, it knows the stock classes only.
    pub(crate) fn load(root: Option<&Path>, diagnostics: &Diagnostics) -> Self {
        let mut project = Self::default();
        let stock = SourceFile::built_in("<stock classes>", include_bytes!("stock.yml"));
        for (class, property, value) in
            config::in_order(diagnostics.keep(config::read(&stock, &|_| None)).unwrap_or_default())
        {
            // These short names belong to other classes, or to anyone.
            if !class.contains("LinkField") {
                project
                    .stock_names
                    .insert(keys::short_name(&class).to_lowercase(), class.to_lowercase());
            }
            project.stock.entry(class.to_lowercase()).or_default().push((property, value));
            project.stock_classes.insert(class);
        }
        if let Some(root) = root {
            project.read(root, diagnostics);
        }
        project
    }

    fn read(&mut self, root: &Path, diagnostics: &Diagnostics) {
        let layout = Layout::of(root);
        self.has_modules = !layout.module_code.is_empty();
        self.module_code = layout.module_code;
        let has_modules = self.has_modules;
        let has_module = |name: &str| {
            let is_there = root.join("vendor").join(name).is_dir() || root.join(name).is_dir();
            (has_modules || is_there).then_some(is_there)
        };
        let read = |file: &PathBuf| config::read(&source_file(file), &has_module);
        self.assign(config::in_order(
            layout.module_config.iter().flat_map(read).flatten().collect(),
        ));
        let mut faults = Vec::new();
        let mut fragments = Vec::new();
        for file in &layout.config {
            match read(file) {
                Ok(own) => fragments.extend(own),
                Err(fault) => {
                    let text = source_file(file).lossy_text().to_lowercase();
                    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
                    self.unparsed_config_words.extend(words.map(str::to_owned));
                    faults.push(fault);
                }
            }
        }
        self.assign(config::in_order(fragments));

        let scripts: Vec<Script> =
            layout.code.par_iter().map(|file| php::read(&source_file(file))).collect();
        for (script, file) in scripts.into_iter().zip(&layout.code) {
            if let Some(span) = script.fault.as_ref().and_then(|fault| fault.span.as_ref()) {
                let names = script.unparsed_guards.into_iter();
                self.unparsed_guards.extend(names.map(|name| (name, span.clone())));
            }
            faults.extend(script.fault);
            self.unread_requirements.extend(script.unread_requirements);
            self.assign(script.assignments);
            for class in script.classes {
                let is_in_module = layout::is_in_module(file, root);
                self.own.insert(self.key(&class.name));
                self.code.insert(self.key(&class.name), Class { is_in_module, ..class });
            }
        }
        let themes = self.get("SilverStripe\\View\\SSViewer", "themes").unwrap_or(Setting::Null);
        let installed = themes.texts().into_iter().filter(|entry| entry.contains('/'));
        let installed = installed
            .filter_map(|entry| entry.split(':').next())
            .filter(|it| walk::is_contained(it));
        let folders =
            installed.map(|module| root.join("vendor").join(module)).chain([root.to_owned()]);
        self.names_in_templates = folders.flat_map(|folder| templates::names_in(&folder)).collect();
        self.is_partly_read = !faults.is_empty();
        diagnostics.extend(faults.into_iter().map(|fault| {
            // Configuration may have credentials in it, so no message shows its lines.
            let span = fault.span.as_ref().map(|span| Span {
                file: SourceFile::confidential(span.file.name()),
                ..span.clone()
            });
            Diagnostic::warning(&fault.message).at_known(span).hint(
                fault.hint.as_ref().map_or(PARTLY_READ.to_owned(), |hint| {
                    format!("{hint}; until then, {PARTLY_READ}")
                }),
            )
        }));
    }

    fn assign(&mut self, assignments: Vec<Assignment>) {
        for (class, property, value) in assignments {
            self.config.entry(self.key(&class)).or_default().push((property, value));
        }
    }

    /// Parses what the installed modules have of these classes, and of those that they build on.
    pub(crate) fn read_modules(&mut self, classes: impl Iterator<Item = String>) {
        let mut waiting: IndexSet<String> = classes.chain(self.own.clone()).collect();
        let mut next = 0;
        while let Some(name) = waiting.get_index(next).cloned() {
            next += 1;
            let is_known = self.is_stock(&name) || self.code.contains_key(&self.key(&name));
            let files = (!is_known)
                .then(|| self.module_code.remove(&keys::short_name(&name).to_lowercase()));
            for file in files.flatten().unwrap_or_default() {
                for class in php::read(&source_file(&file)).classes {
                    if !self.is_stock(&class.name) {
                        let key = self.key(&class.name);
                        self.code.entry(key).or_insert(Class { is_in_module: true, ..class });
                    }
                }
            }
            waiting.extend(self.parent(&name).map(str::to_owned));
            waiting.extend(
                self.code.get(&self.key(&name)).into_iter().flat_map(|class| class.traits.clone()),
            );
            waiting.extend(self.extensions(&name));
        }
    }

    /// The same for every spelling of one class.
    pub(crate) fn key(&self, class: &str) -> String {
        let class = class.trim().trim_start_matches('\\').to_lowercase();
        self.stock_names.get(&class).cloned().unwrap_or(class)
    }

    pub(crate) fn is_stock(&self, class: &str) -> bool {
        self.stock.contains_key(&self.key(class))
    }

    /// Such a table has the columns of every module that the site ever had.
    pub(crate) fn is_stock_table(&self, class: &str) -> bool {
        self.is_stock(class) && !self.is(class, "Page")
    }

    /// The full name of the stock class whose table this is.
    pub(crate) fn stock_with_table(&self, table: &str) -> Option<&str> {
        let has_it = |class: &&String| {
            self.text(class, "table_name").is_some_and(|name| name.eq_ignore_ascii_case(table))
        };
        self.stock_classes.iter().find(has_it).map(String::as_str)
    }

    /// Whether the class is the stock one of that short name.
    pub(crate) fn is(&self, class: &str, stock: &str) -> bool {
        self.key(class) == self.key(stock)
    }

    pub(crate) fn has_code(&self, class: &str) -> bool {
        self.code.contains_key(&self.key(class))
    }

    pub(crate) fn is_own(&self, class: &str) -> bool {
        self.own.contains(&self.key(class))
    }

    pub(crate) fn own_classes(&self) -> impl Iterator<Item = &str> {
        self.own.iter().filter_map(|key| Some(&self.code.get(key)?.name[..]))
    }

    pub(crate) fn parent(&self, class: &str) -> Option<&str> {
        let key = self.key(class);
        match self.code.get(&key) {
            Some(class) => class.parent.as_deref(),
            None => {
                self.stock.get(&key)?.iter().find(|(property, _)| property == "extends")?.1.text()
            }
        }
    }

    /// The class, then each one that it is known to extend.
    pub(crate) fn ancestry<'a>(&'a self, class: &'a str) -> Vec<&'a str> {
        let mut seen = IndexSet::new();
        let chain = std::iter::successors(Some(class), |class| self.parent(class));
        chain.take_while(|class| seen.insert(self.key(class))).collect()
    }

    /// The class with its traits, and theirs.
    fn with_traits(&self, class: &str) -> IndexSet<String> {
        let (mut parts, mut next) = (IndexSet::from([self.key(class)]), 0);
        while let Some(part) = parts.get_index(next) {
            let traits = self.code.get(part).into_iter().flat_map(|class| &class.traits);
            parts.extend(traits.map(|name| self.key(name)).collect::<Vec<_>>());
            next += 1;
        }
        parts
    }

    fn without_extensions(&self, class: &str, property: &str) -> Option<Setting> {
        let key = self.key(class);
        let code = self
            .with_traits(class)
            .into_iter()
            .rev()
            .filter_map(|part| Some(&self.code.get(&part)?.statics));
        let layers =
            self.stock.get(&key).into_iter().chain(code).chain(self.config.get(&key)).flatten();
        layers
            .filter(|(name, _)| name == property)
            .map(|(_, value)| value.clone())
            .reduce(Setting::merged_with)
    }

    /// With the classes that each extension extends.
    fn extensions(&self, class: &str) -> Vec<String> {
        let listed = self.without_extensions(class, "extensions").unwrap_or(Setting::Null);
        // `Versioned.versioned` and `Versioned('Stage')` are that class with settings.
        let names = listed
            .texts()
            .into_iter()
            .filter_map(|name| name.trim_start_matches("%$").split(['(', '.']).next());
        names.flat_map(|name| self.ancestry(name).into_iter().rev()).map(str::to_owned).collect()
    }

    /// What the class itself says, with its extensions but not what it inherits.
    pub(crate) fn get(&self, class: &str, property: &str) -> Option<Setting> {
        let layers = self.extensions(class).into_iter().chain([class.to_owned()]);
        layers
            .filter_map(|layer| self.without_extensions(&layer, property))
            .reduce(Setting::merged_with)
    }

    pub(crate) fn text(&self, class: &str, property: &str) -> Option<String> {
        self.get(class, property)?.text().map(str::to_owned)
    }

    pub(crate) fn first_text(&self, classes: &[&str], property: &str) -> Option<String> {
        classes.iter().find_map(|class| self.text(class, property))
    }

    /// Whether every field of the class is known, so that any other column is a leftover.
    pub(crate) fn knows_all_of(&self, class: &str) -> bool {
        let parts = self.extensions(class).into_iter().chain(self.with_traits(class));
        // Modules extend `Page` through their own configuration.
        let may_have_more = self.is_stock(class) && !(self.has_modules && self.is(class, "Page"));
        let is_whole =
            |property: &&str| self.get(class, property).is_none_or(|value| value.is_whole());
        !(self.is_partly_read || may_have_more)
            && parts.into_iter().all(|part| self.has_code(&part) || self.is_stock(&part))
            && DATA_PROPERTIES.iter().all(is_whole)
    }
}
