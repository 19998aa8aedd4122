//! The classes, traits and extensions that take part in serving a page or a block.

use indexmap::IndexSet;
use silverleaf_core::source::keys;

use crate::silverstripe::project::php::Class;
use crate::silverstripe::project::{Project, Setting};

/// The class whose configuration chooses services, with and without the namespace of CMS 4.
pub(super) const INJECTOR: [&str; 2] = ["SilverStripe\\Core\\Injector\\Injector", "Injector"];
/// The services that run code before every request.
const REQUEST_SERVICES: [&str; 3] = [
    "SilverStripe\\Control\\Director",
    "SilverStripe\\Control\\RequestProcessor",
    "RequestProcessor",
];
/// What every page's controller extends, with and without the namespaces of CMS 4.
const BASE_CONTROLLERS: [&str; 6] = [
    "SilverStripe\\CMS\\Controllers\\ContentController",
    "SilverStripe\\Control\\Controller",
    "SilverStripe\\Control\\RequestHandler",
    "ContentController",
    "Controller",
    "RequestHandler",
];
/// The modules whose access rules the import follows itself, from their columns.
const MODELLED_NAMESPACES: [&str; 20] = [
    "SilverStripe\\Assets\\",
    "SilverStripe\\Blog\\",
    "SilverStripe\\CMS\\",
    "SilverStripe\\Control\\",
    "SilverStripe\\Core\\",
    "SilverStripe\\ErrorPage\\",
    "SilverStripe\\Forms\\",
    "SilverStripe\\Model\\",
    "SilverStripe\\ORM\\",
    "SilverStripe\\Security\\",
    "SilverStripe\\SessionManager\\",
    "SilverStripe\\SiteConfig\\",
    "SilverStripe\\Subsites\\",
    "SilverStripe\\UserForms\\",
    "SilverStripe\\Versioned\\",
    "SilverStripe\\View\\",
    "DNADesign\\Elemental\\",
    "Restruct\\SilverStripe\\SoftScheduler\\",
    "Terraformers\\EmbargoExpiry\\",
    "TractorCow\\Fluent\\",
];
/// The same modules' classes for CMS 3, beside the stock ones.
const MODELLED_CLASSES: [&str; 7] = [
    "BaseElementExtension",
    "Blog_Controller",
    "ControllerSubsites",
    "EmbargoExpiryExtension",
    "FluentContentController",
    "SiteTreeSubsites",
    "UserDefinedForm_Controller",
];

/// A class, a trait or an extension.
pub(super) struct Part<'a> {
    pub name: String,
    /// `None` if it is not at hand, or if the import follows its rules already.
    pub code: Option<&'a Class>,
    pub is_extension: bool,
}

/// The framework's classes that a module may put an extension on, for every page or block.
pub(super) fn base_classes() -> impl Iterator<Item = String> {
    let records = ["SiteTree", "DataObject", "SiteConfig", "BaseElement"];
    BASE_CONTROLLERS.into_iter().chain(records).map(str::to_owned)
}

/// Whether the import knows what a module's class of this name does about access.
pub(super) fn is_known(project: &Project, class: &str) -> bool {
    project.is_stock(class)
        || BASE_CONTROLLERS.contains(&class)
        || MODELLED_CLASSES.contains(&class)
        || MODELLED_NAMESPACES.iter().any(|namespace| class.starts_with(namespace))
}

impl Project {
    /// These classes with their traits, their extensions and those extensions' traits.
    pub(super) fn parts(&self, classes: &[String]) -> Vec<Part<'_>> {
        let extensions = classes.iter().flat_map(|class| self.extensions(class));
        let extensions = extensions.chain(self.unplaced_extensions());
        let owners = classes.iter().map(|class| (class.clone(), false));

        let mut parts = Vec::new();
        let mut seen = IndexSet::new();
        for (owner, is_extension) in owners.chain(extensions.map(|name| (name, true))) {
            for key in self.with_traits(&owner) {
                let code = self.code.get(&key);
                let mut traits = self.code.values().flat_map(|class| &class.traits);
                let written = match code {
                    None if key != self.key(&owner) => {
                        traits.find(|name| self.key(name) == key).unwrap_or(&key)
                    }
                    _ => &owner,
                };
                let name = code.map_or(written, |class| &class.name).clone();
                let code =
                    code.filter(|class| !(class.is_in_module && is_known(self, &class.name)));
                if seen.insert(key) {
                    parts.push(Part { name, code, is_extension });
                }
            }
        }
        parts
    }

    /// The project's extensions that a configuration file names which could not be parsed. They may
    /// be on any class.
    fn unplaced_extensions(&self) -> Vec<String> {
        if self.unparsed_config_words.is_empty() {
            return Vec::new();
        }

        let class_matches = |class: &&str| {
            self.unparsed_config_words.contains(&keys::short_name(class).to_lowercase())
        };
        let is_extension =
            |class: &&str| self.ancestry(class).iter().skip(1).any(|it| it.ends_with("Extension"));
        self.own_classes().filter(class_matches).filter(is_extension).map(str::to_owned).collect()
    }

    /// The class and all that it extends, after any class that the injector puts in its place.
    fn lineage(&self, class: &str) -> Vec<String> {
        let service = INJECTOR.iter().find_map(|injector| self.get(injector, class));
        let replacement = service.as_ref().and_then(|it| it.text().or(it.get("class")?.text()));

        let classes = replacement.into_iter().chain([class]);
        classes.flat_map(|class| self.ancestry(class)).map(str::to_owned).collect()
    }

    /// A page class and all that it extends. One whose code is missing is taken to extend `Page`.
    pub(super) fn page_lineage(&self, class: &str) -> Vec<String> {
        let mut lineage = self.lineage(class);
        if !lineage.iter().any(|above| self.is(above, "SiteTree")) {
            lineage.extend(self.lineage("Page"));
        }
        lineage.push("DataObject".to_owned());
        lineage
    }

    /// An Elemental block's class and all that it extends.
    pub(super) fn element_lineage(&self, class: &str) -> Vec<String> {
        let mut lineage = self.lineage(class);
        lineage.push("BaseElement".to_owned());
        lineage
    }

    /// The names that the controller of exactly this page class may have.
    pub(super) fn controller_names(&self, class: &str) -> Vec<String> {
        let code = self.code.get(&self.key(class));
        let choosers = code.into_iter().flat_map(|it| it.methods_named(&["getcontrollername"]));

        let mut names: Vec<String> = self.text(class, "controller_name").into_iter().collect();
        names.extend(choosers.flat_map(|method| method.returned_classes.clone()));
        for ending in ["Controller", "_Controller"] {
            names.push(format!("{class}{ending}"));

            // Such a controller in another namespace is chosen in ways that cannot all be read.
            let short_name = format!("{}{ending}", keys::short_name(class));
            let namesakes = self.own_classes().filter(|own| keys::short_name(own) == short_name);
            names.extend(namesakes.map(str::to_owned));
        }
        names
    }

    /// The controller of a page class, which may be an ancestor's, and all that it extends.
    pub(super) fn controller_lineage(&self, page_class: &str) -> Vec<String> {
        let mut lineage = Vec::new();
        for class in self.page_lineage(page_class) {
            let mut controllers = self.controller_names(&class);
            controllers.retain(|name| self.is_mentioned(name));
            lineage.extend(controllers.iter().flat_map(|controller| self.lineage(controller)));

            // Only a controller whose ancestry is known to its end rules out those of the ancestors.
            if lineage.iter().any(|above| BASE_CONTROLLERS.contains(&above.as_str())) {
                break;
            }
        }
        lineage.extend(BASE_CONTROLLERS.map(str::to_owned));
        lineage
    }

    /// Whether the project has code or configuration for a class.
    fn is_mentioned(&self, class: &str) -> bool {
        self.has_code(class)
            || self.config.contains_key(&self.key(class))
            || self.unparsed_guards.contains_key(&keys::short_name(class).to_lowercase())
    }

    /// The project's own classes that the injector runs before every request, with their ancestors.
    pub(super) fn middlewares(&self) -> Vec<String> {
        let mut waiting: Vec<Setting> = Vec::new();
        for injector in INJECTOR {
            waiting.extend(REQUEST_SERVICES.iter().filter_map(|name| self.get(injector, name)));
        }

        let mut classes = Vec::new();
        while let Some(setting) = waiting.pop() {
            match setting {
                Setting::Array(members) => waiting.extend(members.into_iter().map(|(_, it)| it)),
                Setting::Text(service) => {
                    classes.extend(self.lineage(service.trim_start_matches("%$")))
                }
                Setting::Null | Setting::Unknown => {}
            }
        }
        classes.retain(|class| self.is_own(class));
        classes
    }
}
