//! The `locales` section of `site.yml`.

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::locale::code;
use silverleaf_core::segment;
use silverleaf_core::source::{Entry, Node, Shape, Span};
use silverleaf_core::url::BaseUrl;

use super::file::default_span;

const KEYS: [&str; 6] = ["prefix", "base_url", "fallback", "name", "title", "fields"];

/// One language of the site, and where it is served.
#[derive(Clone)]
pub struct Locale {
    /// The language and an optional country, such as `de` or `en_NZ`.
    pub code: String,
    /// What a language switcher calls it.
    pub name: String,
    /// What its paths start with: `/de/`, or `/`.
    pub root: String,
    /// Its own base URL. `None` if it shares the site's.
    pub base_url: Option<BaseUrl>,
    /// Its own code, and then that of each locale that it falls back to.
    pub chain: Vec<String>,
    /// Replaces the site's title.
    pub(super) title: Option<String>,
    /// These replace the site's fields of the same names.
    pub(super) fields: Vec<Entry>,
    /// Where it is listed.
    pub span: Span,
}

/// The locales of a site, of which there is at least one. A locale is known by its position here.
#[derive(Clone)]
pub struct Locales {
    list: Vec<Locale>,
    /// The position of the default locale.
    pub default: usize,
    /// Whether site.yml lists them. Without a list, nothing is translated.
    pub are_listed: bool,
}

impl std::ops::Deref for Locales {
    type Target = [Locale];

    fn deref(&self) -> &[Locale] {
        &self.list
    }
}

/// A locale as `site.yml` lists it.
struct ListedLocale<'a> {
    code: &'a str,
    span: &'a Span,
    settings: &'a Node,
}

/// Reads a locale's code into its usual form, such as `en_NZ`.
pub(super) fn read_code(written: &str, span: &Span) -> Result<String> {
    code::parse(written).ok_or_else(|| {
        Diagnostic::error(format!("`{written}` is not a locale"))
            .at(span)
            .hint("write a language and an optional country, such as `de` or `en_NZ`")
    })
}

impl Locale {
    fn new(code: String, span: &Span) -> Self {
        Self {
            name: code::autonym(&code).unwrap_or_else(|| code::tag(&code)),
            root: "/".to_owned(),
            base_url: None,
            chain: vec![code.clone()],
            title: None,
            fields: Vec::new(),
            span: span.clone(),
            code,
        }
    }

    /// The prefix that its code gives: `/en-nz/` for `en_NZ`.
    fn default_root(&self) -> String {
        format!("/{}/", code::tag(&self.code).to_lowercase())
    }

    fn set(&mut self, entry: &Entry, diagnostics: &Diagnostics) -> Result<()> {
        if !entry.is_one_of(&KEYS) {
            return Err(entry.unknown_key_error(&KEYS));
        }

        let value = &entry.value;
        match entry.key {
            "prefix" => self.root = read_root(value)?,
            _ if value.is_blank() => {}
            "baseurl" => self.base_url = Some(read_base_url(value)?),
            "name" => self.name = value.text()?.to_owned(),
            "title" => self.title = Some(value.text()?.to_owned()),
            "fields" => self.fields = value.settings(diagnostics).to_vec(),
            // `fallback` is read once all locales are known.
            _ => {}
        }
        Ok(())
    }
}

/// Reads `prefix` as the path that a locale's paths start with.
fn read_root(node: &Node) -> Result<String> {
    if node.is_blank() || node.name()? == "/" {
        return Ok("/".to_owned());
    }
    match segment::exact(node.name()?.trim_matches('/')) {
        Some(prefix) => Ok(format!("/{prefix}/")),
        None => {
            Err(node.error("this is not a prefix").hint("write one part of a path, such as `de`"))
        }
    }
}

fn read_base_url(node: &Node) -> Result<BaseUrl> {
    match BaseUrl::parse(node.text()?) {
        Ok(base_url) if !base_url.origin().is_empty() => Ok(base_url),
        _ => Err(node.error("this is not a base URL with a host").hint(BaseUrl::HINT)),
    }
}

/// Reads a map of codes to settings, or a list of codes, which get `no_settings`.
fn read_listing<'a>(node: &'a Node, no_settings: &'a Node) -> Result<Vec<ListedLocale<'a>>> {
    let mut listed = Vec::new();
    if let Shape::Map(entries) = &node.shape {
        for entry in entries {
            listed.push(ListedLocale {
                code: entry.name,
                span: &entry.span,
                settings: &entry.value,
            });
        }
    } else {
        for item in node.items() {
            listed.push(ListedLocale {
                code: item.name()?,
                span: &item.span,
                settings: no_settings,
            });
        }
    }
    Ok(listed)
}

impl Locales {
    /// The single locale of a site that lists none.
    pub(super) fn only(code: &str) -> Self {
        let locale = Locale::new(code.to_owned(), &default_span());
        Self { list: vec![locale], default: 0, are_listed: false }
    }

    /// Reads the section. `default` is the value of the key `locale`.
    pub(super) fn read(
        node: &Node,
        default: Option<&Node>,
        diagnostics: &Diagnostics,
    ) -> Result<Self> {
        let no_settings = Node { shape: Shape::Null, span: node.span.clone() };
        let listed = read_listing(node, &no_settings)?;
        if listed.is_empty() {
            return Err(node.error("the list of locales is empty").hint("write it as `[en, de]`"));
        }

        let mut locales = Self { list: Vec::new(), default: 0, are_listed: true };
        for ListedLocale { code, span, .. } in &listed {
            let code = read_code(code, span)?;
            if locales.find(&code).is_some() {
                let error = Diagnostic::error(format!("`{code}` is listed twice"));
                return Err(error.at(span).hint("keep one"));
            }
            locales.list.push(Locale::new(code, span));
        }
        if let Some(default) = default {
            locales.default = locales.read_name(default)?;
        }
        locales.disambiguate_names();

        for (position, ListedLocale { settings, .. }) in listed.iter().enumerate() {
            let locale = &mut locales.list[position];
            if position != locales.default && settings.get("baseurl").is_none() {
                locale.root = locale.default_root();
            }
            // Anything but a map is an error.
            settings.entries()?;
            for entry in settings.settings(diagnostics) {
                locale.set(entry, diagnostics)?;
            }
        }

        locales.read_fallbacks(&listed)?;
        Ok(locales)
    }

    /// The position of the locale with exactly this code.
    pub fn find(&self, code: &str) -> Option<usize> {
        self.iter().position(|locale| locale.code == code)
    }

    /// The position of the locale that a node names, or an error.
    pub fn read_name(&self, node: &Node) -> Result<usize> {
        self.resolve(node.name()?, &node.span, Diagnostic::error)
    }

    /// The position of the locale with this code in any spelling, or a diagnostic of that severity.
    pub fn resolve(
        &self,
        name: &str,
        span: &Span,
        severity: fn(String) -> Diagnostic,
    ) -> Result<usize> {
        if let Some(position) = code::parse(name).and_then(|code| self.find(&code)) {
            return Ok(position);
        }

        let language = code::parse(name).unwrap_or_default();
        let hint = match self.iter().find(|locale| code::is_same_language(&locale.code, &language))
        {
            Some(related) => format!("did you mean `{}`?", related.code),
            None => "add it to `locales` in site.yml".to_owned(),
        };
        Err(severity(format!("`{name}` is not one of the site's locales")).at(span).hint(hint))
    }

    /// Adds the region to each name that several locales share.
    fn disambiguate_names(&mut self) {
        let names: Vec<String> = self.iter().map(|locale| locale.name.clone()).collect();
        for locale in &mut self.list {
            let is_shared = names.iter().filter(|name| **name == locale.name).count() > 1;
            if is_shared && let Some((_, region)) = locale.code.split_once('_') {
                locale.name += &format!(" ({})", code::tag(region));
            }
        }
    }

    /// Gives each locale its `chain`.
    fn read_fallbacks(&mut self, listed: &[ListedLocale]) -> Result<()> {
        let mut fallbacks = Vec::new();
        for locale in listed {
            let names = locale.settings.get("fallback").map_or(&[][..], Node::items);
            fallbacks.push(names.iter().map(|name| self.read_name(name)).collect::<Result<_>>()?);
        }

        for position in 0..self.len() {
            self.list[position].chain = self.fallback_chain(position, &fallbacks)?;
        }
        Ok(())
    }

    /// The codes of `start` and of every locale that it falls back to, breadth first: its own
    /// fallbacks come before theirs.
    fn fallback_chain(&self, start: usize, fallbacks: &[Vec<usize>]) -> Result<Vec<String>> {
        // For each locale that has been reached, the route from `start` to it.
        let mut routes = vec![vec![start]];
        let mut next = 0;
        while let Some(route) = routes.get(next).cloned() {
            for &fallback in &fallbacks[route[route.len() - 1]] {
                let longer = [&route[..], &[fallback]].concat();
                if fallback == start {
                    return Err(self.cycle_error(&longer));
                }
                if routes.iter().all(|known| known.last() != Some(&fallback)) {
                    routes.push(longer);
                }
            }
            next += 1;
        }
        Ok(routes.iter().map(|route| self[route[route.len() - 1]].code.clone()).collect())
    }

    fn cycle_error(&self, cycle: &[usize]) -> Diagnostic {
        let codes: Vec<&str> = cycle.iter().map(|&position| &*self[position].code).collect();
        Diagnostic::error(format!("fallbacks go in a circle: {}", codes.join(" → ")))
            .at(&self[cycle[0]].span)
            .hint("take one of them out")
    }

    /// Forgets a base URL that is the site's own, and refuses two locales at one address.
    pub(super) fn settle_addresses(&mut self, site_url: &BaseUrl) -> Result<()> {
        for position in 0..self.len() {
            self.list[position].base_url.take_if(|base_url| base_url == site_url);

            let locale = &self[position];
            let rival = self[..position].iter().find(|other| {
                other.base_url == locale.base_url && other.root.eq_ignore_ascii_case(&locale.root)
            });
            if let Some(rival) = rival {
                let message =
                    format!("`{}` and `{}` are both at {}", rival.code, locale.code, locale.root);
                return Err(Diagnostic::error(message)
                    .at(&locale.span)
                    .hint("give one another `prefix`"));
            }
        }
        Ok(())
    }

    /// Moves each locale that has a host of its own to a prefix. A preview has only one address.
    pub fn move_to_one_host(&mut self) {
        for locale in &mut self.list {
            if locale.base_url.take().is_some() {
                locale.root = locale.default_root();
            }
        }
    }
}
