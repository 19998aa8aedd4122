//! The `locales` section of `site.yml`.

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::locale::code;
use silverleaf_core::segment;
use silverleaf_core::source::{Entry, Node, Shape, SourceFile, Span};
use silverleaf_core::url::BaseUrl;

const KEYS: [&str; 6] = ["prefix", "base_url", "fallback", "name", "title", "fields"];

#[derive(Clone)]
pub struct Locale {
    pub code: String,
    /// What a switcher calls it.
    pub name: String,
    /// What its paths start with: `/de/`, or `/`.
    pub root: String,
    /// `None` for the site's own.
    pub base_url: Option<BaseUrl>,
    /// Itself, and then each locale that it falls back to.
    pub chain: Vec<String>,
    pub(super) title: Option<String>,
    pub(super) fields: Vec<Entry>,
    pub span: Span,
}

/// Never empty.
#[derive(Clone)]
pub struct Locales {
    all: Vec<Locale>,
    pub default: usize,
    /// Whether site.yml lists them. Without a list, nothing is translated.
    pub are_listed: bool,
}

impl std::ops::Deref for Locales {
    type Target = [Locale];

    fn deref(&self) -> &[Locale] {
        &self.all
    }
}

pub(crate) fn read_code(written: &str, span: &Span) -> Result<String> {
    code::parse(written).ok_or_else(|| {
        Diagnostic::error(format!("`{written}` is not a locale"))
            .at(span)
            .hint("write a language and an optional country, such as `de` or `en_NZ`")
    })
}

impl Locale {
    fn plain(code: String, span: &Span) -> Self {
        Self {
            name: code::own_name(&code).unwrap_or_else(|| code::tag(&code)),
            root: "/".to_owned(),
            base_url: None,
            chain: vec![code.clone()],
            title: None,
            fields: Vec::new(),
            span: span.clone(),
            code,
        }
    }

    fn usual_root(&self) -> String {
        format!("/{}/", code::tag(&self.code).to_lowercase())
    }

    fn set(&mut self, entry: &Entry, diagnostics: &Diagnostics) -> Result<()> {
        let value = &entry.value;
        match entry.key {
            _ if !entry.is_one_of(&KEYS) => return Err(entry.unknown(&KEYS)),
            "prefix" if value.is_blank() || value.name()? == "/" => self.root = "/".to_owned(),
            _ if value.is_blank() => {}
            "prefix" => {
                let prefix = segment::exact(value.name()?.trim_matches('/')).ok_or_else(|| {
                    value
                        .error("this is not a prefix")
                        .hint("write one part of a path, such as `de`")
                })?;
                self.root = format!("/{prefix}/");
            }
            "baseurl" => {
                let base = BaseUrl::parse(value.text()?).ok().filter(|it| !it.origin().is_empty());
                let refusal =
                    || value.error("this is not a base URL with a host").hint(BaseUrl::HINT);
                self.base_url = Some(base.ok_or_else(refusal)?);
            }
            "name" => self.name = value.text()?.to_owned(),
            "title" => self.title = Some(value.text()?.to_owned()),
            "fields" => self.fields = value.settings(diagnostics).to_vec(),
            // It is read once all locales are known.
            _ => {}
        }
        Ok(())
    }
}

impl Locales {
    pub(super) fn only(code: &str) -> Self {
        let span = SourceFile::built_in(super::FILE_NAMES[0], &[]).whole();
        Self { all: vec![Locale::plain(code.to_owned(), &span)], default: 0, are_listed: false }
    }

    /// `default` is the key `locale`.
    pub(super) fn read(
        node: &Node,
        default: Option<&Node>,
        diagnostics: &Diagnostics,
    ) -> Result<Self> {
        let blank = Node { shape: Shape::Null, span: node.span.clone() };
        let written: Vec<(&str, &Span, &Node)> = match &node.shape {
            Shape::Map(entries) => {
                entries.iter().map(|it| (it.name, &it.span, &it.value)).collect()
            }
            _ => node
                .items()
                .iter()
                .map(|it| Ok((it.name()?, &it.span, &blank)))
                .collect::<Result<_>>()?,
        };
        let mut locales = Self { all: Vec::new(), default: 0, are_listed: true };
        for (name, span, _) in &written {
            let code = read_code(name, span)?;
            if locales.find(&code).is_some() {
                return Err(Diagnostic::error(format!("`{code}` is listed twice"))
                    .at(span)
                    .hint("keep one"));
            }
            locales.all.push(Locale::plain(code, span));
        }
        if locales.is_empty() {
            return Err(node.error("the list of locales is empty").hint("write it as `[en, de]`"));
        }
        locales.default = default.map_or(Ok(0), |default| locales.named(default))?;
        locales.tell_names_apart();
        for (number, (locale, (.., settings))) in locales.all.iter_mut().zip(&written).enumerate() {
            if number != locales.default && settings.get("baseurl").is_none() {
                locale.root = locale.usual_root();
            }
            settings.entries()?;
            settings
                .settings(diagnostics)
                .iter()
                .try_for_each(|entry| locale.set(entry, diagnostics))?;
        }
        let fallbacks = written.iter().map(|(.., settings)| {
            let named = settings.get("fallback").into_iter().flat_map(Node::items);
            named.map(|name| locales.named(name)).collect::<Result<Vec<_>>>()
        });
        let fallbacks: Vec<Vec<usize>> = fallbacks.collect::<Result<_>>()?;
        for number in 0..locales.len() {
            locales.all[number].chain = locales.chain(number, &fallbacks)?;
        }
        Ok(locales)
    }

    pub fn find(&self, code: &str) -> Option<usize> {
        self.iter().position(|locale| locale.code == code)
    }

    pub fn named(&self, node: &Node) -> Result<usize> {
        self.called(node.name()?, &node.span, Diagnostic::error)
    }

    pub fn called(
        &self,
        name: &str,
        span: &Span,
        severity: fn(String) -> Diagnostic,
    ) -> Result<usize> {
        code::parse(name).and_then(|code| self.find(&code)).ok_or_else(|| {
            let language = code::parse(name).unwrap_or_default();
            let related = self.iter().find(|it| code::is_same_language(&it.code, &language));
            let hint = related.map_or("add it to `locales` in site.yml".to_owned(), |it| {
                format!("did you mean `{}`?", it.code)
            });
            severity(format!("`{name}` is not one of the site's locales")).at(span).hint(hint)
        })
    }

    fn tell_names_apart(&mut self) {
        let names: Vec<String> = self.iter().map(|locale| locale.name.clone()).collect();
        for locale in &mut self.all {
            let is_shared = names.iter().filter(|name| **name == locale.name).count() > 1;
            if let Some((_, region)) = locale.code.split_once('_').filter(|_| is_shared) {
                locale.name += &format!(" ({})", code::tag(region));
            }
        }
    }

    /// Its own fallbacks come before theirs.
    fn chain(&self, start: usize, fallbacks: &[Vec<usize>]) -> Result<Vec<String>> {
        let mut ways = vec![vec![start]];
        let mut next = 0;
        while let Some(way) = ways.get(next).cloned() {
            for &fallback in &fallbacks[way[way.len() - 1]] {
                let longer = [&way[..], &[fallback]].concat();
                if fallback == start {
                    let codes: Vec<&str> = longer.iter().map(|&it| &*self[it].code).collect();
                    return Err(Diagnostic::error(format!(
                        "fallbacks go in a circle: {}",
                        codes.join(" → ")
                    ))
                    .at(&self[start].span)
                    .hint("take one of them out"));
                }
                ways.extend(ways.iter().all(|it| it.last() != Some(&fallback)).then_some(longer));
            }
            next += 1;
        }
        Ok(ways.iter().map(|way| self[way[way.len() - 1]].code.clone()).collect())
    }

    /// Forgets a base URL that is the site's own, and refuses two locales at one address.
    pub(super) fn settle_addresses(&mut self, main: &BaseUrl) -> Result<()> {
        for number in 0..self.len() {
            self.all[number].base_url.take_if(|own| own == main);
            let locale = &self[number];
            let is_there = |it: &&Locale| {
                it.base_url == locale.base_url && it.root.eq_ignore_ascii_case(&locale.root)
            };
            if let Some(other) = self[..number].iter().find(is_there) {
                let message =
                    format!("`{}` and `{}` are both at {}", other.code, locale.code, locale.root);
                return Err(Diagnostic::error(message)
                    .at(&locale.span)
                    .hint("give one another `prefix`"));
            }
        }
        Ok(())
    }

    /// For a preview, which has only one address.
    pub fn onto_one_host(&mut self) {
        for locale in &mut self.all {
            if locale.base_url.take().is_some() {
                locale.root = locale.usual_root();
            }
        }
    }
}
