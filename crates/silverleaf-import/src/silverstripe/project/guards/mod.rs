//! Finds the code in a project that may keep a page or a block from an anonymous visitor.
//!
//! `parts` lists the classes, traits and extensions that take part in serving it, and `hooks` judges
//! the methods of those that the CMS calls on the way. `by_item` has the guards that go by a URL or a text.

mod by_item;
mod guard;
mod hooks;
mod parts;

use silverleaf_core::source::keys;

use super::php::ViewCheck;
use super::templates::without_get;
use super::{Project, Setting};
pub(crate) use guard::Guard;
use hooks::Hooks;
use parts::Part;
use silverleaf_ss::syntax::key_of;

/// The methods that the CMS asks whether a visitor may view a record. In lower case, as below.
const VIEW_METHODS: [&str; 2] = ["canview", "alternatecanview"];
/// The methods of a page that run while it is served.
const PAGE_HOOKS: [&str; 2] = ["contentcontrollerinit", "modelascontrollerinit"];
/// The methods whose result is what is found or shown of a page or a block, beside its fields' getters.
const CONTENT_HOOKS: [&str; 5] =
    ["content", "html", "fortemplate", "augmentsql", "augmentdataquerycreation"];
/// The controllers that find a page's own controller, with and without the namespaces of CMS 4.
const ROUTING_CONTROLLERS: [&str; 2] =
    ["SilverStripe\\CMS\\Controllers\\ModelAsController", "ModelAsController"];
const CONTROLLER_HOOKS: [&str; 10] = [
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
];
const MIDDLEWARE_HOOKS: [&str; 2] = ["process", "prerequest"];
const BASIC_AUTH: [&str; 2] = ["SilverStripe\\Security\\BasicAuth", "BasicAuth"];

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
        guards.extend(self.content_guards(&hooks, page_parts.iter().chain(&controller_parts)));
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
        guards.extend(self.content_guards(&Hooks::new(self, parts.iter()), parts.iter()));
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
                    guards.push(Guard::in_method(class, method));
                }
            }
        }
        guards
    }

    /// The methods that may show a member more of an item than they show anyone else: a getter
    /// that hides a stored field, or a condition that a template cannot do without.
    fn content_guards<'a>(
        &self,
        hooks: &Hooks<'a>,
        parts: impl Iterator<Item = &'a Part<'a>> + Clone,
    ) -> Vec<Guard> {
        let mut content_keys: Vec<String> = CONTENT_HOOKS.map(str::to_owned).into();
        for fields in parts.clone().filter_map(|part| self.get(&part.name, "db")) {
            content_keys.extend(fields.entries().map(|(name, _)| key_of(name)));
        }

        let mut guards = Vec::new();
        for class in parts.filter_map(|part| part.code) {
            for method in &class.methods {
                let key = without_get(&key_of(&method.name)).to_owned();
                let opens_branch = self.conditions_printing_when_false.contains(&key)
                    && method.result_for_anonymous != Some(false);

                if (opens_branch || content_keys.contains(&key))
                    && hooks.reads_visitor(Some(class), &method.inputs)
                {
                    guards.push(Guard::in_method(class, method));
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
        let mut guards = Vec::new();
        for part in parts {
            let name = keys::short_name(&part.name);
            let Some(span) = self.unparsed_guards.get(&name.to_lowercase()) else { continue };
            guards.push(Guard {
                class: part.name.clone(),
                description: format!("code in `{name}` that could not be parsed"),
                span: Some(span.clone()),
            });
        }
        guards
    }

    /// What stands before every page: a middleware, the router, or a password for the whole site.
    fn request_guards(&self) -> Vec<Guard> {
        let middlewares = self.parts(&self.middlewares());
        let mut guards =
            Hooks::new(self, middlewares.iter()).guards(&middlewares, &MIDDLEWARE_HOOKS);

        let routers = self.parts(&ROUTING_CONTROLLERS.map(str::to_owned));
        guards.extend(Hooks::new(self, routers.iter()).guards(&routers, &CONTROLLER_HOOKS));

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
