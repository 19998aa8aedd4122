//! The names that mean the same in every scope.

use silverleaf_content::Kind;
use silverleaf_core::html::Tag;
use silverleaf_core::locale::code;
use silverleaf_ss::{Host, Precision};

use super::{Found, Given, Object, SharedList, Value, Visit, page_value, resources};

/// These need a server, so they are empty, and nobody has to be told.
const OF_A_SERVER: [&str; 27] = [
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

impl Visit<'_> {
    pub(super) fn anywhere(&self, key: &str, given: Given) -> Found {
        let (renderer, config) = (&self.scope.renderer, &self.site().config);
        let (base, themes) = (&config.base_url, &renderer.themes);
        let path = || given.text(0).unwrap_or_default();
        Ok(Some(match key {
            "layout" => return self.layout(),
            "siteconfig" => Object::Site.into(),
            "currentpage" => self.controller(),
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
            "basehref" | "absolutebaseurl" => self.spelt(base.url("/")),
            "baseurl" => base.link("/").into(),
            "requesturi" => self.current().map(|_| config.page_link(&self.scope.path())).into(),
            "themedir" => themes.theme_folder(given.text(0).as_deref()).into(),
            "resourceurl" | "themedresourceurl" => {
                let (path, is_themed) = (path(), key.starts_with("themed"));
                let file = || themes.themed_resource(&[path.trim_start_matches('/').to_owned()]);
                let end = if path.ends_with('/') { "/" } else { "" };
                match themes.resource_folder(&path, is_themed) {
                    Some(folder) => base.link(&format!("/{folder}{end}")),
                    None => {
                        resources::link(renderer, is_themed.then(file).flatten().unwrap_or(&path))
                    }
                }
                .into()
            }
            "resourcepath" => themes.resource(&path()).unwrap_or(&path()).into(),
            "islive" => true.into(),
            "isdev" | "istest" | "isajax" => false.into(),
            "list" | "get" => return Ok(self.all_of(&path())),
            _ if OF_A_SERVER.contains(&key) => Value::Null,
            _ => return Ok(None),
        }))
    }

    /// Since CMS 5, templates put their own slash after the base URL.
    fn spelt(&self, base: String) -> Value {
        match (base.trim_end_matches('/'), self.site().config.has_trailing_slash) {
            (_, true) => base.into(),
            ("", false) => "/.".into(),
            (bare, false) => bare.into(),
        }
    }

    fn all_of(&self, class: &str) -> Option<Value> {
        let site = self.site();
        let pages = |ty| {
            self.shared_list(SharedList::OfType(ty), || {
                site.pages_of(ty).into_iter().map(page_value)
            })
        };
        let records = |ty| {
            let all = || site.records_of(ty).into_iter().map(Object::Record);
            self.shared_list(SharedList::OfType(ty), all)
        };
        let found = site.types.find(Kind::Page, class).map(pages);
        found.or_else(|_| site.types.find(Kind::Record, class).map(records)).ok()
    }
}
