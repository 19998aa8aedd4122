//! The names that mean the same in every scope.

use silverleaf_content::ItemKind;
use silverleaf_core::html::Tag;
use silverleaf_core::locale::code;
use silverleaf_ss::Precision;

use super::context::{ListKey, SsContext};
use super::object::{Arguments, Object, Property, Value, page_value};
use super::resources::Resources;
use crate::theme::ResourceScope;

/// The names that need a server. They are empty, and nobody has to be told.
const SERVER_ONLY: [&str; 27] = [
    "form",
    "searchform",
    "loginform",
    "userdefinedform",
    "commentsform",
    "comments",
    "pagecomments",
    "allvisiblecomments",
    "commentsenabled",
    "commentslink",
    "currentmember",
    "currentuser",
    "currentprofile",
    "haspermission",
    "hasperm",
    "securityid",
    "securitytoken",
    "loginurl",
    "logouturl",
    "lostpasswordurl",
    "results",
    "query",
    "request",
    "sidebarview",
    "silverstripenavigator",
    "betternavigator",
    "cmseditlink",
];

impl SsContext<'_> {
    /// The value of a name that any template can use, whatever its item is.
    pub(crate) fn global(&self, key: &str, arguments: Arguments) -> Property {
        let config = &self.site().config;
        let base = &config.base_url;
        let themes = &self.env().themes;

        Ok(Some(match key {
            "layout" => return self.render_layout(),
            "siteconfig" => Object::Site.into(),
            "currentpage" => self.controller(),
            "list" | "get" => return Ok(self.all_of_class(&arguments.text(0).unwrap_or_default())),
            "now" | "currentdatetime" => Value::Date(self.now(), Precision::Datetime),

            "contentlocale" => code::tag(&config.locale).into(),
            "i18nlocale" | "locale" | "currentlocale" => config.locale.as_str().into(),
            "i18nscriptdirection" | "scriptdirection" => code::direction(&config.locale).into(),

            "basetag" => {
                // Without the host, it is also right in a preview.
                let mut tag = Tag::new("base");
                tag.set("href", &base.link("/"));
                Value::html(tag.to_html())
            }
            "basehref" | "absolutebaseurl" => self.absolute_base_url(),
            "baseurl" => base.link("/").into(),
            "requesturi" => {
                self.current_page().map(|_| config.page_link(&self.context.path())).into()
            }

            "themedir" => themes.theme_folder(arguments.text(0).as_deref()).into(),
            "resourceurl" | "themedresourceurl" => {
                self.resource_url(key, &arguments.text(0).unwrap_or_default()).into()
            }
            "resourcepath" => {
                let path = arguments.text(0).unwrap_or_default();
                themes.resource(&path).unwrap_or(&path).into()
            }

            "islive" => true.into(),
            "isdev" | "istest" | "isajax" => false.into(),
            _ if SERVER_ONLY.contains(&key) => Value::Null,
            _ => return Ok(None),
        }))
    }

    /// The base URL as the CMS spells it. Since CMS 5, templates put their own slash after it.
    fn absolute_base_url(&self) -> Value {
        let config = &self.site().config;
        let url = config.base_url.url("/");
        if config.has_trailing_slash {
            return url.into();
        }
        match url.trim_end_matches('/') {
            "" => "/.".into(),
            bare => bare.into(),
        }
    }

    /// The link to a file or folder, for the `key` of `$resourceURL` or `$themedResourceURL`.
    fn resource_url(&self, key: &str, path: &str) -> String {
        let env = self.env();
        let is_themed = key.starts_with("themed");
        let scope = if is_themed { ResourceScope::AnyTheme } else { ResourceScope::Project };
        if let Some(folder) = env.themes.resource_folder(path, scope) {
            let end = if path.ends_with('/') { "/" } else { "" };
            return env.site.config.base_url.link(&format!("/{folder}{end}"));
        }

        let in_theme = if is_themed {
            env.themes.themed_resource(&[path.trim_start_matches('/').to_owned()])
        } else {
            None
        };
        Resources { env, caches: self.caches }.link(in_theme.unwrap_or(path))
    }

    /// All pages or records of a class. `None` if there is no such class.
    fn all_of_class(&self, class: &str) -> Option<Value> {
        let site = self.site();
        if let Ok(ty) = site.types.find(ItemKind::Page, class) {
            return Some(self.shared_list(ListKey::OfType(ty), || {
                site.pages_of(ty).into_iter().map(page_value)
            }));
        }

        let ty = site.types.find(ItemKind::Record, class).ok()?;
        Some(self.shared_list(ListKey::OfType(ty), || {
            site.records_of(ty).into_iter().map(Object::Record)
        }))
    }
}
