//! Finds the code in a project that may keep a page or a block from an anonymous visitor.
//!
//! `parts` lists the classes, traits and extensions that take part in serving it, and `hooks` judges
//! the methods of those that the CMS calls on the way.

mod hooks;
mod parts;

use silverleaf_core::source::{Span, keys};

use super::php::{Class, ViewCheck};
use super::{Project, Setting};
use hooks::Hooks;
use parts::Part;

/// The methods that the CMS asks whether a visitor may view a record. In lower case, as below.
const VIEW_METHODS: [&str; 2] = ["canview", "alternatecanview"];
/// The methods of a page that run while it is served.
const PAGE_HOOKS: [&str; 4] =
    ["contentcontrollerinit", "modelascontrollerinit", "content", "getcontent"];
const CONTROLLER_HOOKS: [&str; 12] = [
    "init",
    "doinit",
    "onbeforeinit",
    "onafterinit",
    "beforehandlerequest",
    "handlerequest",
    "handleaction",
    "beforecallactionhandler",
    "index",
    "defaultaction",
    "content",
    "getcontent",
];
const MIDDLEWARE_HOOKS: [&str; 2] = ["process", "prerequest"];
const BASIC_AUTH: [&str; 2] = ["SilverStripe\\Security\\BasicAuth", "BasicAuth"];

/// A piece of code or configuration that may refuse a visitor.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Guard {
    /// The class, trait or extension that has it.
    pub class: String,
    /// What it is, for a message: "`CrewPage::canView()`".
    pub description: String,
    pub span: Option<Span>,
}

impl Guard {
    fn in_method(class: &Class, method_name: &str, line: usize) -> Self {
        Self {
            class: class.name.clone(),
            description: format!("`{}::{method_name}()`", keys::short_name(&class.name)),
            span: Some(class.file.span(line, 1, 0)),
        }
    }
}

impl Project {
    /// Parses the code that the installed modules have for serving pages and blocks of these classes.
    pub(crate) fn read_modules_for_guards(&mut self, classes: &[&str]) {
        self.read_modules(classes.iter().map(|class| (*class).to_owned()));

        let lineages = classes.iter().flat_map(|class| self.page_lineage(class));
        let controllers: Vec<String> =
            lineages.flat_map(|class| self.controller_names(&class)).collect();
        self.read_modules(controllers.into_iter().chain(parts::base_classes()));
    }

    /// The guards of a page of this class, in the class itself and in its controller.
    pub(crate) fn page_guards(&self, class: &str) -> Vec<Guard> {
        let page_parts = self.parts(&self.page_lineage(class));
        let controllers = self.controller_lineage(class);
        let controller_parts = self.parts(&controllers);
        let hooks = Hooks::new(self, page_parts.iter().chain(&controller_parts));

        let mut guards = self.view_guards(&page_parts, &VIEW_METHODS, ViewCheck::AllowsOrDefers);
        guards.extend(hooks.guards(&page_parts, &VIEW_METHODS));
        guards.extend(hooks.guards(&page_parts, &PAGE_HOOKS));
        guards.extend(hooks.guards(&controller_parts, &CONTROLLER_HOOKS));
        guards.extend(controllers.iter().filter_map(|controller| self.action_guard(controller)));
        guards.extend(self.unread_guards(page_parts.iter().chain(&controller_parts)));
        guards.extend(self.request_guards());

        guards.sort();
        guards.dedup();
        guards
    }

    /// The guards of an Elemental block of this class.
    pub(crate) fn element_guards(&self, class: &str) -> Vec<Guard> {
        let parts = self.parts(&self.element_lineage(class));

        let mut guards = self.view_guards(&parts, &VIEW_METHODS, ViewCheck::AsksAnotherRecord);
        guards.extend(self.unread_guards(parts.iter()));
        guards
    }

    /// The guards on `SiteConfig`, which decide for the pages that inherit their access.
    pub(crate) fn site_guards(&self) -> Vec<Guard> {
        let parts = self.parts(&["SiteConfig".to_owned()]);
        self.view_guards(&parts, &["canviewpages"], ViewCheck::AllowsOrDefers)
    }

    /// The classes that take part in serving a page of this class, and whose code is not at hand.
    pub(crate) fn missing_page_code(&self, class: &str) -> Vec<String> {
        let mut lineage = self.page_lineage(class);
        lineage.extend(self.controller_lineage(class));

        let parts = self.parts(&lineage).into_iter();
        let missing =
            parts.filter(|part| part.code.is_none() && !parts::is_known(self, &part.name));
        missing.map(|part| part.name).collect()
    }

    /// The methods of these names that do more than `harmless`. An extension may also abstain.
    fn view_guards(&self, parts: &[Part], names: &[&str], harmless: ViewCheck) -> Vec<Guard> {
        let mut guards = Vec::new();
        for part in parts {
            let Some(class) = part.code else { continue };
            for method in class.methods_named(names) {
                let is_harmless = method.view_check <= harmless
                    || (part.is_extension && method.view_check == ViewCheck::Abstains);
                if !is_harmless {
                    guards.push(Guard::in_method(class, &method.name, method.line));
                }
            }
        }
        guards
    }

    /// A permission that `$allowed_actions` demands for the page itself.
    fn action_guard(&self, controller: &str) -> Option<Guard> {
        let actions = self.get(controller, "allowed_actions")?;
        let rule = actions.get("index").or(actions.get("*"))?;
        if matches!(rule, Setting::Text(text) if ["true", "1"].contains(&text.as_str())) {
            return None;
        }

        let code = self.code.get(&self.key(controller));
        Some(Guard {
            class: controller.to_owned(),
            description: format!("`{}::$allowed_actions`", keys::short_name(controller)),
            span: code.map(|class| class.file.span(class.line, 1, 0)),
        })
    }

    /// The parts whose files have words of access control, and a syntax error that may hide them.
    fn unread_guards<'a>(&self, parts: impl Iterator<Item = &'a Part<'a>>) -> Vec<Guard> {
        let guard = |part: &Part| {
            let name = keys::short_name(&part.name);
            Some(Guard {
                span: Some(self.unparsed_guards.get(&name.to_lowercase())?.clone()),
                class: part.name.clone(),
                description: format!("code in `{name}` that could not be parsed"),
            })
        };
        parts.filter_map(guard).collect()
    }

    /// What stands before every page: a password for the whole site, or a middleware.
    fn request_guards(&self) -> Vec<Guard> {
        let middlewares = self.parts(&self.middlewares());
        let mut guards =
            Hooks::new(self, middlewares.iter()).guards(&middlewares, &MIDDLEWARE_HOOKS);

        let setting = self.first_text(&BASIC_AUTH, "entire_site_protected");
        if setting.is_some_and(|value| silverleaf_core::source::parse_bool(&value) != Some(false)) {
            guards.push(Guard {
                class: BASIC_AUTH[0].to_owned(),
                description: "`BasicAuth`'s password for the entire site".to_owned(),
                span: None,
            });
        }
        guards
    }
}
