//! [`Config`], and the links and hosts that follow from it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use jiff::tz::TimeZone;
use silverleaf_core::source::{Entry, Span};
use silverleaf_core::url::BaseUrl;
use silverleaf_image::ImageSettings;

use super::file::default_span;
use super::silverstripe::Silverstripe;
use super::targets::DeployTarget;
use super::{Hosting, Locale, Locales, PathPattern, RedirectRule};

/// The name of the built-in theme.
pub const DEFAULT_THEME: &str = "default";
/// The name that stands for the `app/` folder in the list of themes.
pub const APP_THEME: &str = "/app";
/// The HTTP statuses that an error page may have. Its file is named after one, as in `404.html`.
pub(crate) const ERROR_CODES: RangeInclusive<u32> = 400..=599;

/// An entry in the list of themes.
#[derive(Clone)]
pub struct ThemeName {
    /// A folder of `themes/`, [`DEFAULT_THEME`] or [`APP_THEME`].
    pub name: String,
    /// Where the name is written.
    pub span: Span,
}

/// The settings of `site.yml`, as they hold for one locale.
#[derive(Clone)]
pub struct Config {
    /// The name of the site.
    pub title: String,
    /// Where this locale is served.
    pub base_url: BaseUrl,
    /// The names of the themes in the order they are searched, each with where it is written.
    pub themes: Vec<ThemeName>,
    /// How the CMS ran the site's `.ss` templates.
    pub silverstripe: Silverstripe,
    /// Whether links to pages end with a slash.
    pub has_trailing_slash: bool,
    /// The code of this locale, such as `en_NZ`.
    pub locale: String,
    /// All locales of the site.
    pub locales: Arc<Locales>,
    /// The position of `locale` in `locales`.
    pub current: usize,
    /// `base_url` as site.yml has it, which names the folder of its host.
    pub(super) written_base_url: BaseUrl,
    /// The zone of dates and times that are written without one.
    pub timezone: TimeZone,
    /// The site's own values, not yet read by their types.
    pub fields: Vec<Entry>,
    /// Whether the output is minified.
    pub minify: bool,
    /// Whether a search index is written. `None` leaves it to the templates.
    pub search: Option<bool>,
    /// Whether a sitemap is written.
    pub sitemap: bool,
    /// Whether code blocks get syntax highlighting.
    pub highlight: bool,
    /// The paths that links may point at although the site has nothing there.
    pub ignore_links: Arc<[PathPattern]>,
    /// How images are resized and encoded.
    pub images: ImageSettings,
    /// The rules of the `redirects` section.
    pub redirects: Vec<RedirectRule>,
    /// The hosts, cache times, headers and denied paths.
    pub hosting: Arc<Hosting>,
    /// The targets of the `deploy` section.
    pub targets: Arc<[DeployTarget]>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            title: String::new(),
            base_url: BaseUrl::default(),
            themes: vec![ThemeName { name: DEFAULT_THEME.to_owned(), span: default_span() }],
            silverstripe: Silverstripe::default(),
            has_trailing_slash: true,
            locale: "en".to_owned(),
            locales: Locales::only("en").into(),
            current: 0,
            written_base_url: BaseUrl::default(),
            timezone: TimeZone::UTC,
            fields: Vec::new(),
            minify: true,
            search: None,
            sitemap: true,
            highlight: true,
            ignore_links: Arc::default(),
            images: ImageSettings::default(),
            redirects: Vec::new(),
            hosting: Arc::default(),
            targets: Arc::default(),
        }
    }
}

impl Config {
    /// The settings for the locale at `position`. `self` must be those of the default locale.
    pub fn in_locale(&self, position: usize) -> Self {
        let locale = &self.locales[position];

        // The default locale has the site's own title and fields, so nothing after it counts.
        let default = &self.locales[self.locales.default].code;
        let chain = match locale.chain.iter().position(|code| code == default) {
            Some(last) => &locale.chain[..=last],
            None => &locale.chain[..],
        };

        let mut config = self.clone();
        for fallback in chain.iter().rev().filter_map(|code| self.locales.find(code)) {
            let source = &self.locales[fallback];
            if let Some(title) = &source.title {
                config.title = title.clone();
            }
            config.fields.retain(|field| source.fields.iter().all(|other| other.key != field.key));
            config.fields.extend(source.fields.iter().cloned());
        }

        let base_url = locale.base_url.clone().unwrap_or(config.base_url);
        Self { locale: locale.code.clone(), current: position, base_url, ..config }
    }

    /// The path of a page without its final slash, if links are written so: `/a` for `/a/`.
    ///
    /// A page keeps the slash if `a.html` would be another page's file.
    pub fn bare_path<'a>(&self, path: &'a str) -> Option<&'a str> {
        if self.has_trailing_slash {
            return None;
        }
        let bare = path.strip_suffix('/')?;
        let segment = bare.rsplit('/').next()?;
        let is_error_code = segment.parse().is_ok_and(|code| ERROR_CODES.contains(&code));
        if bare.is_empty() || segment == "index" || is_error_code {
            return None;
        }
        Some(bare)
    }

    /// The link to the page or list at `path`.
    pub fn page_link(&self, path: &str) -> String {
        self.base_url.link(self.bare_path(path).unwrap_or(path))
    }

    /// The locale that these settings are for.
    pub fn current_locale(&self) -> &Locale {
        &self.locales[self.current]
    }

    /// Whether these settings are for the default locale.
    pub(crate) fn is_default_locale(&self) -> bool {
        self.current == self.locales.default
    }

    /// The locales that share this one's base URL, itself included.
    pub fn locales_on_host(&self) -> impl Iterator<Item = &Locale> + Clone {
        self.locales.iter().filter(|locale| locale.base_url == self.current_locale().base_url)
    }

    /// Whether this locale answers for what belongs to its host as a whole.
    ///
    /// That is the default locale, or else the one without a prefix, or else the first.
    pub(crate) fn leads_host(&self) -> bool {
        let default = &self.locales[self.locales.default].code;
        self.locales_on_host()
            .min_by_key(|locale| (locale.code != *default, locale.root != "/"))
            .is_some_and(|leader| leader.code == self.locale)
    }

    /// Whether this locale also answers for `/`: it leads a host on which every locale has a
    /// prefix.
    pub fn serves_host_root(&self) -> bool {
        self.locales_on_host().all(|locale| locale.root != "/") && self.leads_host()
    }

    /// The name of the output folder for this locale's host. `None` if the site has only one host.
    pub fn host_folder(&self) -> Option<String> {
        if self.locales.iter().all(|locale| locale.base_url.is_none()) {
            return None;
        }
        let base = self.current_locale().base_url.as_ref().unwrap_or(&self.written_base_url);
        let host = base.origin().split_once("://").map_or("", |(_, host)| host);
        Some([host, base.prefix()].concat().replace([':', '/'], "_"))
    }
}
