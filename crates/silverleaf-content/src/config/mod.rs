//! `site.yml`.

mod hosting;
mod locales;
mod pattern;
mod redirects;
mod silverstripe;
pub mod targets;

use std::path::Path;
use std::sync::Arc;

use jiff::tz::TimeZone;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{Entry, Node, SourceFile, Span, walk, yaml};
use silverleaf_core::url::{self, BaseUrl};
use silverleaf_image::ImageSettings;

pub use hosting::{CacheTtl, HeaderRule, Host, Hosting, header_name};
pub use locales::{Locale, Locales};
pub use pattern::PathPattern;
pub use redirects::RedirectRule;
use silverstripe::Silverstripe;

/// The names that mark a folder as a site, in the order they are tried.
pub const FILE_NAMES: [&str; 2] = ["site.yml", "site.yaml"];
pub const KEYS: [&str; 21] = [
    "title",
    "base_url",
    "themes",
    "silverstripe",
    "trailing_slash",
    "locale",
    "locales",
    "timezone",
    "fields",
    "minify",
    "search",
    "sitemap",
    "highlight",
    "ignore_links",
    "images",
    "redirects",
    "host",
    "cache",
    "headers",
    "deny",
    "deploy",
];
pub const DEFAULT_THEME: &str = "default";
/// What stands for `app/` among the themes.
pub const APP_THEME: &str = "/app";

/// As it holds for one locale.
#[derive(Clone)]
pub struct Config {
    pub title: String,
    pub base_url: BaseUrl,
    pub themes: Vec<(String, Span)>,
    pub silverstripe: Silverstripe,
    pub has_trailing_slash: bool,
    pub locale: String,
    pub locales: Arc<Locales>,
    /// The position of `locale` in `locales`.
    pub current: usize,
    /// `base_url` as site.yml has it, which names the folder of its host.
    written_base_url: BaseUrl,
    pub timezone: TimeZone,
    pub fields: Vec<Entry>,
    pub minify: bool,
    /// `None` leaves it to the templates.
    pub search: Option<bool>,
    pub sitemap: bool,
    pub highlight: bool,
    pub ignore_links: Arc<[PathPattern]>,
    pub images: ImageSettings,
    pub redirects: Vec<RedirectRule>,
    pub hosting: Arc<Hosting>,
    pub targets: Arc<[targets::Target]>,
}

/// The `site.yml` of a folder, if it is a site.
pub fn find_file(root: &Path) -> Option<SourceFile> {
    walk::find(root, "", &FILE_NAMES).into_iter().next()
}

pub fn require_file(root: &Path) -> Result<SourceFile> {
    let file = find_file(root).ok_or_else(|| {
        Diagnostic::error(format!("there is no site.yml in {}", root.display()))
            .hint("run this in a site's folder, or name one with --root")
    })?;
    walk::check_link(root, &file).map(|()| file)
}

impl Default for Config {
    fn default() -> Self {
        Self {
            title: String::new(),
            base_url: BaseUrl::default(),
            themes: vec![(
                DEFAULT_THEME.to_owned(),
                SourceFile::built_in(FILE_NAMES[0], &[]).whole(),
            )],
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
    /// A bad value is reported and keeps its default, so that the rest of the site is still
    /// checked.
    pub fn load(root: &Path, diagnostics: &Diagnostics) -> Result<Self> {
        let (document, mut config) = (yaml::read(&require_file(root)?)?, Self::default());
        let mut hosting = Hosting::default();
        for entry in document.settings(diagnostics) {
            diagnostics.keep(config.set(entry, &mut hosting, diagnostics));
        }
        (config.hosting, config.locales) = (hosting.into(), Locales::only(&config.locale).into());
        if let Some(listed) = document.get("locales") {
            let locales = Locales::read(listed, document.get("locale"), diagnostics);
            diagnostics.keep(locales.and_then(|locales| config.set_locales(locales)));
        }
        if document.get("title").is_none() {
            diagnostics.push(
                document
                    .error("site.yml has no `title`")
                    .hint("add a line such as `title: My site`"),
            );
        }
        Ok(config)
    }

    fn set_locales(&mut self, mut locales: Locales) -> Result<()> {
        let default = &locales[locales.default];
        (self.locale, self.current) = (default.code.clone(), locales.default);
        self.base_url = default.base_url.clone().unwrap_or(self.base_url.clone());
        self.written_base_url = self.base_url.clone();
        let settled = locales.settle_addresses(&self.base_url);
        let apart = locales.iter().find(|locale| locale.base_url.is_some());
        let lacks_host = apart.filter(|_| self.base_url.origin().is_empty()).map(|locale| {
            Diagnostic::error("this locale has a host of its own, but the site has none")
                .at(&locale.span)
                .hint("set `base_url`, so that the locales can link to each other")
        });
        let below_site = locales.iter().find_map(|locale| {
            let own = locale.base_url.as_ref().filter(|own| **own != self.base_url)?;
            let address = own.absolute(own.prefix());
            let prefix = self.base_url.strip_base(&address)?.trim_matches('/');
            let diagnostic = Diagnostic::error("this locale's `base_url` lies within the site's");
            Some(diagnostic.at(&locale.span).hint(format!("write `prefix: {prefix}` instead")))
        });
        self.locales = locales.into();
        lacks_host.or(below_site).map_or(settled, Err)
    }

    /// For the default locale's config.
    pub fn in_locale(&self, number: usize) -> Self {
        let (locale, mut config) = (&self.locales[number], self.clone());
        let default = &self.locales[self.locales.default].code;
        let end =
            locale.chain.iter().position(|code| code == default).map_or(usize::MAX, |at| at + 1);
        let chain = locale.chain.iter().take(end).filter_map(|code| self.locales.find(code));
        for source in chain.collect::<Vec<_>>().into_iter().rev().map(|at| &self.locales[at]) {
            config.title = source.title.clone().unwrap_or(config.title);
            config.fields.retain(|field| source.fields.iter().all(|own| own.key != field.key));
            config.fields.extend(source.fields.iter().cloned());
        }
        let base_url = locale.base_url.clone().unwrap_or(config.base_url);
        Self { locale: locale.code.clone(), current: number, base_url, ..config }
    }

    /// `/a` for the page `/a/`, if links have no final slash. A page whose `a.html` would be another
    /// page's file keeps it.
    pub fn bare_path<'a>(&self, path: &'a str) -> Option<&'a str> {
        let bare = path.strip_suffix('/').filter(|_| !self.has_trailing_slash)?;
        let segment = bare.rsplit('/').next()?;
        let is_taken = segment == "index" || matches!(segment.parse(), Ok(400..=599_u16));
        (!bare.is_empty() && !is_taken).then_some(bare)
    }

    /// The link to a page or a list.
    pub fn page_link(&self, path: &str) -> String {
        self.base_url.link(self.bare_path(path).unwrap_or(path))
    }

    pub fn own(&self) -> &Locale {
        &self.locales[self.current]
    }

    pub fn locales_on_host(&self) -> impl Iterator<Item = &Locale> + Clone {
        self.locales.iter().filter(|locale| locale.base_url == self.own().base_url)
    }

    /// Whether this locale answers for what belongs to its host as a whole.
    pub(crate) fn leads_host(&self) -> bool {
        let default = &self.locales[self.locales.default].code;
        let rank = |locale: &&Locale| (locale.code != *default, locale.root != "/");
        self.locales_on_host().min_by_key(rank).is_some_and(|leader| leader.code == self.locale)
    }

    /// The same where every locale has a prefix, so that it stands in for the top as well.
    pub fn covers_top(&self) -> bool {
        self.locales_on_host().all(|locale| locale.root != "/") && self.leads_host()
    }

    /// `None` if the site has only one host.
    pub fn host_folder(&self) -> Option<String> {
        self.locales.iter().find(|locale| locale.base_url.is_some())?;
        let base = self.own().base_url.as_ref().unwrap_or(&self.written_base_url);
        let host = base.origin().split_once("://").map_or("", |(_, host)| host);
        Some([host, base.prefix()].concat().replace([':', '/'], "_"))
    }

    fn set(
        &mut self,
        entry: &Entry,
        hosting: &mut Hosting,
        diagnostics: &Diagnostics,
    ) -> Result<()> {
        let value = &entry.value;
        if !entry.is_one_of(&KEYS) {
            return Err(Diagnostic::error(format!("unknown key `{}`", entry.name))
                .at(&entry.span)
                .suggest(entry.name, KEYS, "the site's own values go under `fields`"));
        }
        match entry.key {
            _ if value.is_blank() => {}
            "title" => self.title = value.text()?.to_owned(),
            "baseurl" => {
                self.base_url = BaseUrl::parse(value.text()?)
                    .map_err(|message| value.error(message).hint(BaseUrl::HINT))?
            }
            "themes" => self.themes = read_themes(value)?,
            "silverstripe" => self.silverstripe = Silverstripe::read(value, diagnostics)?,
            "trailingslash" => self.has_trailing_slash = value.boolean()?,
            "locale" => self.locale = locales::read_code(value.name()?, &value.span)?,
            // It is read last, with the default locale.
            "locales" => {}
            "timezone" => self.timezone = read_timezone(value)?,
            "fields" => self.fields = value.settings(diagnostics).to_vec(),
            "minify" => self.minify = value.boolean()?,
            "images" => self.images = ImageSettings::read(value, diagnostics),
            "redirects" => {
                self.redirects = value
                    .items()
                    .iter()
                    .filter_map(|rule| diagnostics.keep(RedirectRule::read(rule, diagnostics)))
                    .collect()
            }
            "search" => self.search = Some(value.boolean()?),
            "sitemap" => self.sitemap = value.boolean()?,
            "highlight" => self.highlight = value.boolean()?,
            "ignorelinks" => self.ignore_links = read_ignored_links(value, diagnostics)?.into(),
            "deploy" => self.targets = targets::read(value, diagnostics)?.into(),
            _ => hosting.set(entry, diagnostics)?,
        }
        Ok(())
    }
}

/// The patterns of `ignore_links`. Unlike in `deny`, a bare name counts only at the top of the site.
fn read_ignored_links(node: &Node, diagnostics: &Diagnostics) -> Result<Vec<PathPattern>> {
    let mut patterns = Vec::new();
    for item in node.items() {
        let written = item.name()?;
        let is_rooted = written.starts_with(['/', '*']) || url::is_web(written);
        let rooted = if is_rooted { written.to_owned() } else { format!("/{written}") };

        match PathPattern::read(&rooted, item) {
            Ok(pattern) => patterns.push(pattern),
            Err(diagnostic) => diagnostics.push(diagnostic.into_warning()),
        }
    }
    Ok(patterns)
}

fn read_themes(node: &Node) -> Result<Vec<(String, Span)>> {
    if node.items().is_empty() {
        return Err(node
            .error("the list of themes is empty")
            .hint("name a folder of themes/, or remove the key for the built-in theme"));
    }
    let read = |item: &Node| match item.name()? {
        name if name == APP_THEME || walk::is_contained(name) => {
            Ok((name.to_owned(), item.span.clone()))
        }
        name => Err(item
            .error(format!("`{name}` is not the name of a theme"))
            .hint("name a folder of themes/")),
    };
    node.items().iter().map(read).collect()
}

fn read_timezone(node: &Node) -> Result<TimeZone> {
    let name = node.name()?;
    TimeZone::get(name).map_err(|_| {
        let known = jiff::tz::db().available().map(|zone| zone.to_string());
        node.error(format!("`{name}` is not a time zone")).suggest(
            name,
            known,
            "use a name such as `Pacific/Auckland` or `UTC`",
        )
    })
}
