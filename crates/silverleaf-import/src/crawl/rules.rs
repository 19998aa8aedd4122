//! The rules file: which type a URL is, and where in its page each field is.

use std::path::Path;

use ::url::Url;
use indexmap::IndexMap;
use regex::Regex;
use scraper::Selector;
use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::source::{Entry, Node, Shape, SourceFile, Span, keys, yaml};

use super::addresses;

const KEYS: [&str; 2] = ["schemas", "query"];
const SCHEMA_KEYS: [&str; 5] = ["url", "mime", "type", "skip", "fields"];
const FIELD_KEYS: [&str; 4] = ["select", "exclude", "attribute", "as"];

#[derive(Default)]
pub(super) struct Rules {
    schemas: Vec<Schema>,
    /// The parameters that say which page a URL is, beside the usual ones.
    pub query: Vec<String>,
}

#[derive(Default)]
pub(super) struct Schema {
    url: Option<Regex>,
    mime: Option<Regex>,
    pub class: Option<String>,
    pub skips: bool,
    pub fields: IndexMap<String, Field>,
}

pub(super) struct Field {
    /// The first that matches wins.
    pub select: Vec<Selector>,
    pub exclude: Vec<Selector>,
    pub attribute: Option<String>,
    pub is_html: bool,
    pub span: Span,
}

/// With `^` at its start it is a regular expression, and otherwise `*` stands for anything.
fn pattern(node: &Node) -> Result<Regex> {
    let written = node.name()?;
    let pieces: Vec<String> = written.trim_end_matches('/').split('*').map(regex::escape).collect();
    let source = if written.starts_with('^') {
        written.to_owned()
    } else {
        format!("(?i)^{}/?$", pieces.join(".*"))
    };
    Regex::new(&source).map_err(|error| {
        let reason = error
            .to_string()
            .lines()
            .last()
            .unwrap_or_default()
            .trim_start_matches("error: ")
            .to_owned();
        node.error(format!("this is not a regular expression: {reason}"))
            .hint("without the `^`, only `*` has a meaning")
    })
}

fn selectors(node: &Node) -> Result<Vec<Selector>> {
    let read = |item: &Node| {
        Selector::parse(item.name()?).map_err(|_| {
            item.error("this is not a CSS selector")
                .hint("put one that starts with `#` or `[` in quotes")
        })
    };
    node.items().iter().map(read).collect()
}

impl Field {
    fn read(entry: &Entry, diagnostics: &Diagnostics) -> Result<Self> {
        let node = &entry.value;
        let has_keys = matches!(node.shape, Shape::Map(_));
        has_keys.then(|| node.check_keys(&FIELD_KEYS, diagnostics)).transpose()?;
        let select = if has_keys { node.get("select") } else { Some(node) };
        let select = select.filter(|it| !it.items().is_empty()).ok_or_else(|| {
            node.error(format!("the field `{}` has no selector", entry.name))
                .hint("write `select: h1`, and put one that starts with `#` in quotes")
        })?;
        let attribute = node.get("attribute").map(Node::name).transpose()?.map(str::to_owned);
        let form =
            node.get("as").map(|form| form.choice("a form", &[("text", false), ("html", true)]));
        Ok(Self {
            select: selectors(select)?,
            exclude: node.get("exclude").map(selectors).transpose()?.unwrap_or_default(),
            is_html: form
                .transpose()?
                .unwrap_or(attribute.is_none() && entry.is_one_of(&["content", "summary"])),
            attribute,
            span: entry.span.clone(),
        })
    }
}

impl Schema {
    fn read(node: &Node, diagnostics: &Diagnostics) -> Result<Self> {
        node.check_keys(&SCHEMA_KEYS, diagnostics)?;
        let class = node.get("type").map(|class| {
            let name = class.name()?;
            let is_name = name.chars().all(|c| c.is_alphanumeric() || c == '_');
            is_name.then(|| name.to_owned()).ok_or_else(|| {
                class
                    .error("this cannot name a type")
                    .hint("use letters and digits, such as `Article`")
            })
        });
        let fields =
            node.get("fields").map_or(&[][..], |fields| fields.settings(diagnostics)).iter();
        Ok(Self {
            url: node.get("url").map(pattern).transpose()?,
            mime: node.get("mime").map(pattern).transpose()?,
            class: class.transpose()?,
            skips: node.get("skip").map_or(Ok(false), Node::boolean)?,
            fields: fields
                .filter_map(|it| {
                    Some((
                        keys::snake_case(it.name),
                        diagnostics.keep(Field::read(it, diagnostics))?,
                    ))
                })
                .collect(),
        })
    }

    pub(super) fn names_urls(&self) -> bool {
        self.url.is_some()
    }

    fn fits(&self, url: &Url) -> bool {
        let link = addresses::decode(&url[::url::Position::BeforePath..]);
        let spellings = [&link, link.split('?').next().unwrap_or_default(), url.as_str()];
        self.url.as_ref().is_none_or(|pattern| spellings.iter().any(|it| pattern.is_match(it)))
    }
}

impl Rules {
    pub(super) fn read(path: &Path, diagnostics: &Diagnostics) -> Result<Self> {
        let document = yaml::read(&SourceFile::at(path))?;
        document.check_keys(&KEYS, diagnostics)?;
        let all = |key: &str| document.get(key).map_or(&[][..], Node::items);
        Ok(Self {
            schemas: all("schemas")
                .iter()
                .filter_map(|it| diagnostics.keep(Schema::read(it, diagnostics)))
                .collect(),
            query: all("query")
                .iter()
                .map(|name| name.name().map(str::to_owned))
                .collect::<Result<_>>()?,
        })
    }

    pub(super) fn schema(&self, url: &Url, media_type: &str) -> Option<&Schema> {
        self.schemas.iter().find(|it| {
            it.fits(url) && it.mime.as_ref().is_none_or(|mime| mime.is_match(media_type))
        })
    }

    /// Whether it is left out whatever its type is, so that it need not be fetched.
    pub(super) fn skips(&self, url: &Url) -> bool {
        let fitting = self.schemas.iter().filter(|schema| schema.fits(url));
        fitting.into_iter().find(|it| !it.skips || it.mime.is_none()).is_some_and(|it| it.skips)
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = (&String, &Field)> {
        self.schemas.iter().flat_map(|schema| &schema.fields)
    }
}
