//! The guards that apply to a page for its URL or for its text, whatever its class.

use fancy_regex::Regex;
use silverleaf_core::source::parse_bool;

use super::guard::Guard;
use super::hooks::Hooks;
use super::parts::INJECTOR;
use crate::silverstripe::project::{Project, Setting};

const AUTH_MIDDLEWARE: &str = "SilverStripe\\Security\\BasicAuthMiddleware";
const SHORTCODE_PARSER: &str = "SilverStripe\\View\\Parsers\\ShortcodeParser";

/// The `URLPatterns` of `BasicAuthMiddleware`, of which the first that matches decides.
pub(crate) struct UrlPasswords {
    patterns: Vec<UrlPattern>,
    pub guard: Guard,
}

struct UrlPattern {
    /// `None` if it does not compile. It may then match any URL.
    regex: Option<Regex>,
    needs_login: bool,
}

impl UrlPasswords {
    /// Whether a visitor may be asked for a password at this path.
    pub(crate) fn cover(&self, path: &str) -> bool {
        let url = path.trim_matches('/');
        for pattern in &self.patterns {
            match pattern.regex.as_ref().and_then(|regex| regex.is_match(url).ok()) {
                Some(true) => return pattern.needs_login,
                None if pattern.needs_login => return true,
                _ => {}
            }
        }
        false
    }
}

/// Compiles one of PHP's regular expressions, such as `#^crew#i`.
fn php_regex(written: &str) -> Option<Regex> {
    let delimiter = written.chars().next().filter(char::is_ascii_punctuation)?;
    let (source, flags) = written[1..].rsplit_once(delimiter)?;
    let case = if flags.contains('i') { "(?i)" } else { "" };
    Regex::new(&format!("{case}{source}")).ok()
}

impl Project {
    /// The URLs that the configuration puts behind a password.
    pub(crate) fn url_passwords(&self) -> UrlPasswords {
        let service = self.get(INJECTOR[0], AUTH_MIDDLEWARE).unwrap_or(Setting::Null);
        let rules = service.get("properties").and_then(|properties| properties.get("URLPatterns"));

        let mut patterns = Vec::new();
        for (written, permission) in rules.into_iter().flat_map(Setting::entries) {
            let is_open = *permission == Setting::Null
                || permission.text().and_then(parse_bool) == Some(false);
            patterns.push(UrlPattern { regex: php_regex(written), needs_login: !is_open });
        }

        let guard = Guard {
            class: AUTH_MIDDLEWARE.to_owned(),
            description: "`BasicAuthMiddleware`'s `URLPatterns`".to_owned(),
            span: None,
        };
        UrlPasswords { patterns, guard }
    }

    /// The name and the guard of each shortcode whose result depends on the visitor.
    pub(crate) fn shortcode_guards(&self) -> Vec<(&str, Guard)> {
        let hooks = Hooks::new(self, std::iter::empty());

        let mut guards = Vec::new();
        for handler in &self.shortcodes {
            if hooks.reads_visitor(None, &handler.inputs) {
                let guard = Guard {
                    class: SHORTCODE_PARSER.to_owned(),
                    description: format!("the shortcode `[{}]`", handler.name),
                    span: Some(handler.span.clone()),
                };
                guards.push((handler.name.as_str(), guard));
            }
        }
        guards
    }
}
