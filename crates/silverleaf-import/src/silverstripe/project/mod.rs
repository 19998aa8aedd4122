//! What a Silverstripe project's PHP classes and YAML configuration declare. Nothing is run.

mod config;
mod guards;
mod layout;
mod load;
mod php;
mod setting;
mod templates;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;

use indexmap::IndexSet;
use silverleaf_core::diagnostic::Diagnostic;
use silverleaf_core::source::Span;

pub(crate) use guards::Guard;
use php::{Class, ShortcodeHandler};
pub(crate) use setting::Setting;

/// The properties that give a class its columns.
const DATA_PROPERTIES: [&str; 4] = ["db", "has_one", "many_many", "extensions"];

/// A project's classes and configuration. Its maps are by the key that [`Project::key`] gives a class.
#[derive(Default)]
pub(crate) struct Project {
    /// The settings of the classes of the CMS and its usual modules, from `stock.yml`.
    stock: HashMap<String, Vec<(String, Setting)>>,
    stock_classes: IndexSet<String>,
    /// The key of each stock class, by its short name in lower case.
    stock_names: HashMap<String, String>,
    code: BTreeMap<String, Class>,
    shortcodes: Vec<ShortcodeHandler>,
    config: HashMap<String, Vec<(String, Setting)>>,
    /// The classes that are the site's own, rather than a module's.
    own: IndexSet<String>,
    /// The modules' PHP files that have not been parsed, by their name in lower case.
    module_code: HashMap<String, Vec<PathBuf>>,
    has_modules: bool,
    is_partly_read: bool,
    /// Where a syntax error may hide a class's access control, by its short name in lower case.
    unparsed_guards: HashMap<String, Span>,
    /// The words, in lower case, of the configuration files that could not be parsed.
    unparsed_config_words: HashSet<String>,
    /// The keys of the names that its templates use.
    pub names_in_templates: HashSet<String>,
    /// The keys of the conditions in its templates that print data when they are false.
    conditions_printing_when_false: HashSet<String>,
    /// A warning for each `Requirements` call that could not be read.
    pub unread_requirements: Vec<Diagnostic>,
}

impl Project {
    /// A key that is the same for every spelling of one class.
    pub(crate) fn key(&self, class: &str) -> String {
        let class = class.trim().trim_start_matches('\\').to_lowercase();
        self.stock_names.get(&class).cloned().unwrap_or(class)
    }

    /// Whether the class comes with the CMS or one of its usual modules.
    pub(crate) fn is_stock(&self, class: &str) -> bool {
        self.stock.contains_key(&self.key(class))
    }

    /// Whether the class's table is a stock one. That has the columns of every module the site ever had.
    pub(crate) fn is_stock_table(&self, class: &str) -> bool {
        self.is_stock(class) && !self.is(class, "Page")
    }

    /// The full name of the stock class whose table this is.
    pub(crate) fn stock_with_table(&self, table: &str) -> Option<&str> {
        self.stock_classes.iter().map(String::as_str).find(|class| {
            self.text(class, "table_name").is_some_and(|name| name.eq_ignore_ascii_case(table))
        })
    }

    /// Whether the class is the stock one of that short name.
    pub(crate) fn is(&self, class: &str, stock: &str) -> bool {
        self.key(class) == self.key(stock)
    }

    /// Whether the class's PHP has been parsed.
    pub(crate) fn has_code(&self, class: &str) -> bool {
        self.code.contains_key(&self.key(class))
    }

    /// Whether the class is in the project itself, and not in `vendor/`.
    pub(crate) fn is_own(&self, class: &str) -> bool {
        self.own.contains(&self.key(class))
    }

    /// The full names of the classes in the project itself.
    pub(crate) fn own_classes(&self) -> impl Iterator<Item = &str> {
        self.own.iter().filter_map(|key| Some(&self.code.get(key)?.name[..]))
    }

    /// The class that this one extends, if that is known.
    pub(crate) fn parent(&self, class: &str) -> Option<&str> {
        let key = self.key(class);
        if let Some(class) = self.code.get(&key) {
            return class.parent.as_deref();
        }

        let (_, parent) = self.stock.get(&key)?.iter().find(|(name, _)| name == "extends")?;
        parent.text()
    }

    /// The class, then each one that it is known to extend.
    pub(crate) fn ancestry<'a>(&'a self, class: &'a str) -> Vec<&'a str> {
        let mut seen = IndexSet::new();
        let chain = std::iter::successors(Some(class), |class| self.parent(class));
        chain.take_while(|class| seen.insert(self.key(class))).collect()
    }

    /// The keys of the class, of its traits, and of theirs.
    fn with_traits(&self, class: &str) -> IndexSet<String> {
        let mut parts = IndexSet::from([self.key(class)]);
        let mut next = 0;
        while let Some(part) = parts.get_index(next) {
            let traits = self.code.get(part).into_iter().flat_map(|class| &class.traits);
            parts.extend(traits.map(|name| self.key(name)).collect::<Vec<_>>());
            next += 1;
        }
        parts
    }

    /// A property as the stock settings, the PHP and the YAML give it, each over the one before.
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

    /// The class's extensions, each after the classes that it extends.
    fn extensions(&self, class: &str) -> Vec<String> {
        let listed = self.without_extensions(class, "extensions").unwrap_or(Setting::Null);
        // `Versioned.versioned` and `Versioned('Stage')` are that class with settings.
        let names = listed
            .texts()
            .into_iter()
            .filter_map(|name| name.trim_start_matches("%$").split(['(', '.']).next());
        names.flat_map(|name| self.ancestry(name).into_iter().rev()).map(str::to_owned).collect()
    }

    /// A property as the class itself has it, with its extensions but not what it inherits.
    pub(crate) fn get(&self, class: &str, property: &str) -> Option<Setting> {
        let layers = self.extensions(class).into_iter().chain([class.to_owned()]);
        layers
            .filter_map(|layer| self.without_extensions(&layer, property))
            .reduce(Setting::merged_with)
    }

    /// A property that is text.
    pub(crate) fn text(&self, class: &str, property: &str) -> Option<String> {
        self.get(class, property)?.text().map(str::to_owned)
    }

    /// The text of a property, from the first of these classes that has it.
    pub(crate) fn first_text(&self, classes: &[&str], property: &str) -> Option<String> {
        classes.iter().find_map(|class| self.text(class, property))
    }

    /// Whether every field of the class is known, so that any other column is a leftover.
    pub(crate) fn knows_all_of(&self, class: &str) -> bool {
        // Modules extend `Page` through their own configuration.
        let may_have_more = self.is_stock(class) && !(self.has_modules && self.is(class, "Page"));
        if self.is_partly_read || may_have_more {
            return false;
        }

        let mut parts = self.extensions(class).into_iter().chain(self.with_traits(class));
        let mut properties = DATA_PROPERTIES.iter().filter_map(|name| self.get(class, name));
        parts.all(|part| self.has_code(&part) || self.is_stock(&part))
            && properties.all(|value| value.is_whole())
    }
}
