//! Reads `site.yml` into a [`Config`].

use std::path::Path;

use jiff::tz::TimeZone;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::source::{Entry, Node, walk, yaml};
use silverleaf_core::url::{self, BaseUrl};
use silverleaf_image::ImageSettings;

use super::silverstripe::Silverstripe;
use super::{APP_THEME, Config, Hosting, Locales, PathPattern, ThemeName};
use super::{locales, redirects, require_file, targets};

/// The keys that `site.yml` may have.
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

impl Config {
    /// Reads the `site.yml` in `root`, and gives the settings for the default locale.
    ///
    /// A bad value is reported and keeps its default, so that the rest of the site is still
    /// checked.
    pub fn load(root: &Path, diagnostics: &Diagnostics) -> Result<Self> {
        let document = yaml::read(&require_file(root)?)?;
        Ok(Self::read(&document, diagnostics))
    }

    /// Reads the settings from a parsed `site.yml`.
    pub(crate) fn read(document: &Node, diagnostics: &Diagnostics) -> Self {
        let mut config = Self::default();
        let mut hosting = Hosting::default();
        for entry in document.settings(diagnostics) {
            diagnostics.keep(config.set(entry, &mut hosting, diagnostics));
        }
        config.hosting = hosting.into();

        config.locales = Locales::only(&config.locale).into();
        if let Some(listed) = document.get("locales") {
            let locales = Locales::read(listed, document.get("locale"), diagnostics);
            diagnostics.keep(locales.and_then(|locales| config.set_locales(locales)));
        }

        if document.get("title").is_none() {
            let error = document.error("site.yml has no `title`");
            diagnostics.push(error.hint("add a line such as `title: My site`"));
        }
        config
    }

    fn set(
        &mut self,
        entry: &Entry,
        hosting: &mut Hosting,
        diagnostics: &Diagnostics,
    ) -> Result<()> {
        if !entry.is_one_of(&KEYS) {
            return Err(Diagnostic::error(format!("unknown key `{}`", entry.name))
                .at(&entry.span)
                .suggest(entry.name, KEYS, "the site's own values go under `fields`"));
        }
        let value = &entry.value;
        if value.is_blank() {
            return Ok(());
        }

        match entry.key {
            "title" => self.title = value.text()?.to_owned(),
            "baseurl" => self.base_url = read_base_url(value)?,
            "themes" => self.themes = read_themes(value)?,
            "silverstripe" => self.silverstripe = Silverstripe::read(value, diagnostics)?,
            "trailingslash" => self.has_trailing_slash = value.boolean()?,
            "locale" => self.locale = locales::read_code(value.name()?, &value.span)?,
            // The list is read last, together with the default locale.
            "locales" => {}
            "timezone" => self.timezone = read_timezone(value)?,
            "fields" => self.fields = value.settings(diagnostics).to_vec(),
            "minify" => self.minify = value.boolean()?,
            "images" => self.images = ImageSettings::read(value, diagnostics),
            "redirects" => self.redirects = redirects::read(value, diagnostics),
            "search" => self.search = Some(value.boolean()?),
            "sitemap" => self.sitemap = value.boolean()?,
            "highlight" => self.highlight = value.boolean()?,
            "ignorelinks" => self.ignore_links = read_ignored_links(value, diagnostics)?.into(),
            "deploy" => self.targets = targets::read(value, diagnostics)?.into(),
            _ => hosting.set(entry, diagnostics)?,
        }
        Ok(())
    }

    /// Takes on the listed locales, even if their addresses are wrong.
    fn set_locales(&mut self, mut locales: Locales) -> Result<()> {
        let default = &locales[locales.default];
        self.locale = default.code.clone();
        self.current = locales.default;
        if let Some(base_url) = &default.base_url {
            self.base_url = base_url.clone();
        }
        self.written_base_url = self.base_url.clone();

        let address_check = locales.settle_addresses(&self.base_url);
        self.locales = locales.into();
        self.check_locale_hosts()?;
        address_check
    }

    /// Checks each locale's own base URL against the site's.
    fn check_locale_hosts(&self) -> Result<()> {
        if self.base_url.origin().is_empty()
            && let Some(locale) = self.locales.iter().find(|locale| locale.base_url.is_some())
        {
            return Err(Diagnostic::error(
                "this locale has a host of its own, but the site has none",
            )
            .at(&locale.span)
            .hint("set `base_url`, so that the locales can link to each other"));
        }

        for locale in self.locales.iter() {
            let Some(base_url) = &locale.base_url else { continue };
            let address = base_url.absolute(base_url.prefix());
            if *base_url != self.base_url
                && let Some(path) = self.base_url.strip_base(&address)
            {
                let prefix = path.trim_matches('/');
                return Err(Diagnostic::error("this locale's `base_url` lies within the site's")
                    .at(&locale.span)
                    .hint(format!("write `prefix: {prefix}` instead")));
            }
        }
        Ok(())
    }
}

fn read_base_url(node: &Node) -> Result<BaseUrl> {
    BaseUrl::parse(node.text()?).map_err(|message| node.error(message).hint(BaseUrl::HINT))
}

/// The patterns of `ignore_links`. Unlike in `deny`, a bare name counts only at the top of the
/// site.
fn read_ignored_links(node: &Node, diagnostics: &Diagnostics) -> Result<Vec<PathPattern>> {
    let mut patterns = Vec::new();
    for item in node.items() {
        let written = item.name()?;
        let is_rooted = written.starts_with(['/', '*']) || url::is_web(written);
        let rooted = if is_rooted { written.to_owned() } else { format!("/{written}") };

        match PathPattern::read(&rooted, &item.span) {
            Ok(pattern) => patterns.push(pattern),
            Err(diagnostic) => diagnostics.push(diagnostic.into_warning()),
        }
    }
    Ok(patterns)
}

fn read_themes(node: &Node) -> Result<Vec<ThemeName>> {
    if node.items().is_empty() {
        return Err(node
            .error("the list of themes is empty")
            .hint("name a folder of themes/, or remove the key for the built-in theme"));
    }

    let mut themes = Vec::new();
    for item in node.items() {
        let name = item.name()?;
        if name != APP_THEME && !walk::is_contained(name) {
            return Err(item
                .error(format!("`{name}` is not the name of a theme"))
                .hint("name a folder of themes/"));
        }
        themes.push(ThemeName { name: name.to_owned(), span: item.span.clone() });
    }
    Ok(themes)
}

fn read_timezone(node: &Node) -> Result<TimeZone> {
    let name = node.name()?;
    TimeZone::get(name).map_err(|_| {
        let known = jiff::tz::db().available().map(|zone| zone.to_string());
        let hint = "use a name such as `Pacific/Auckland` or `UTC`";
        node.error(format!("`{name}` is not a time zone")).suggest(name, known, hint)
    })
}
