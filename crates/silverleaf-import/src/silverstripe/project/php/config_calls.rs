//! The calls in a `_config.php` that set configuration or register a shortcode.

use silverleaf_core::source::Span;
use tree_sitter::Node;

use super::scope::{Scope, arguments, line_of};
use super::visitor::{Call, Inputs, Receiver, Variables};
use crate::silverstripe::project::config::Assignment;
use crate::silverstripe::project::setting::Setting;

/// A shortcode that the project's own code expands.
pub(in super::super) struct ShortcodeHandler {
    pub name: String,
    /// What the handler reads. For a handler that is a method, that is one call of it.
    pub inputs: Inputs,
    /// Where it is registered.
    pub span: Span,
}

impl<'a> Scope<'a> {
    /// What a call sets, if it is one of the few that say what YAML could have said.
    pub(super) fn assignment(&self, call: Node<'a>) -> Option<Assignment> {
        call.child_by_field_name("arguments")?;
        let values: Vec<Setting> =
            arguments(call).into_iter().map(|argument| self.evaluate(argument, 0)).collect();

        // A function has the first of these, and a method the second.
        let function = self.field(call, "function").trim_start_matches('\\');
        let name = [function, self.field(call, "name")].concat();

        let assignment = match (name.as_str(), &values[..]) {
            ("date_default_timezone_set", [zone]) => assign("php", "timezone", zone),
            ("set_locale", [locale]) => assign("i18n", "default_locale", locale),
            ("protect_entire_site", _) => {
                let default = Setting::Text("true".to_owned());
                assign("BasicAuth", "entire_site_protected", values.first().unwrap_or(&default))
            }
            ("set_theme", [theme]) => assign("SSViewer", "theme", theme),
            ("add_extension", [extension]) => {
                let class = self.resolve(self.field(call, "scope"));
                assign(&class, "extensions", &Setting::list_of(extension.clone()))
            }
            ("add_extension", [class, extension]) => {
                assign(class.text()?, "extensions", &Setting::list_of(extension.clone()))
            }
            ("merge" | "update" | "set", [class, Setting::Text(property), value]) => {
                assign(class.text()?, property, value)
            }
            _ => return None,
        };
        Some(assignment)
    }

    /// The handler that a call of `ShortcodeParser`'s `register()` names.
    pub(super) fn shortcode_handler(&self, call: Node<'a>) -> Option<ShortcodeHandler> {
        if self.field(call, "name") != "register" {
            return None;
        }
        let [name, handler] = arguments(call)[..] else { return None };

        // A handler is a closure, `[Class::class, 'method']` or `'Class::method'`.
        let mut inputs = self.inputs(handler, &Variables::new());
        let callable = self.evaluate(handler, 0).texts().join("::");
        if let Some((class, method)) = callable.split_once("::") {
            let receiver = Receiver::Class(class.to_owned());
            inputs.calls.insert(Call { receiver, name: method.to_lowercase() });
        }

        Some(ShortcodeHandler {
            name: self.evaluate(name, 0).text()?.to_owned(),
            inputs,
            span: self.file.span(line_of(call), 1, 0),
        })
    }
}

fn assign(class: &str, property: &str, value: &Setting) -> Assignment {
    Assignment { class: class.to_owned(), property: property.to_owned(), value: value.clone() }
}
