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

/// The contents of the file that `--rules` names.
#[derive(Default)]
pub(super) struct Rules {
    /// The first that fits a URL wins.
    schemas: Vec<Schema>,
    /// The parameters that say which page a URL is, beside the usual ones.
    pub query: Vec<String>,
}

/// What to do with the URLs that match a pattern and a media type.
pub(super) struct Schema {
    url: Option<Regex>,
    mime: Option<Regex>,
    /// The type that the pages get.
    pub class: Option<String>,
    /// Whether they are left out.
    pub skips: bool,
    pub fields: IndexMap<String, FieldRule>,
}

/// Where in a page the value of one field is.
pub(super) struct FieldRule {
    /// The first that matches wins.
    pub select: Vec<Selector>,
    /// The elements to leave out.
    pub exclude: Vec<Selector>,
    /// The attribute that has the value, if the element's content does not.
    pub attribute: Option<String>,
    /// Whether the content keeps its markup.
    pub is_html: bool,
    pub span: Span,
}

impl Rules {
    /// Reads a rules file. A schema or a field with an error is reported, and passed over.
    pub(super) fn read(path: &Path, diagnostics: &Diagnostics) -> Result<Self> {
        let document = yaml::read(&SourceFile::at(path))?;
        document.check_keys(&KEYS, diagnostics)?;

        let mut rules = Self::default();
        for node in document.get("schemas").map(Node::items).unwrap_or_default() {
            rules.schemas.extend(diagnostics.keep(Schema::read(node, diagnostics)));
        }
        for node in document.get("query").map(Node::items).unwrap_or_default() {
            rules.query.push(node.name()?.to_owned());
        }
        Ok(rules)
    }

    /// The first schema that fits a URL with this media type.
    pub(super) fn schema(&self, url: &Url, media_type: &str) -> Option<&Schema> {
        self.schemas.iter().find(|schema| {
            schema.fits(url) && schema.mime.as_ref().is_none_or(|mime| mime.is_match(media_type))
        })
    }

    /// Whether `url` is left out whatever its media type is, so that it need not be fetched.
    pub(super) fn skips(&self, url: &Url) -> bool {
        for schema in self.schemas.iter().filter(|schema| schema.fits(url)) {
            if !schema.skips {
                return false;
            }
            if schema.mime.is_none() {
                return true;
            }
        }
        false
    }

    /// The name and the rule of each field in every schema.
    pub(super) fn fields(&self) -> impl Iterator<Item = (&String, &FieldRule)> {
        self.schemas.iter().flat_map(|schema| &schema.fields)
    }
}

impl Schema {
    fn read(node: &Node, diagnostics: &Diagnostics) -> Result<Self> {
        node.check_keys(&SCHEMA_KEYS, diagnostics)?;
        let entries = node.get("fields").map_or(&[][..], |fields| fields.settings(diagnostics));

        let mut schema = Self {
            url: node.get("url").map(read_pattern).transpose()?,
            mime: node.get("mime").map(read_pattern).transpose()?,
            class: node.get("type").map(read_class).transpose()?,
            skips: node.get("skip").map_or(Ok(false), Node::boolean)?,
            fields: IndexMap::new(),
        };
        for entry in entries {
            if let Some(rule) = diagnostics.keep(FieldRule::read(entry, diagnostics)) {
                schema.fields.insert(keys::snake_case(entry.name), rule);
            }
        }
        Ok(schema)
    }

    /// Whether it has a pattern for URLs, and so does not fit them all.
    pub(super) fn names_urls(&self) -> bool {
        self.url.is_some()
    }

    /// Whether its pattern matches the path of `url`, with or without the query, or all of it.
    fn fits(&self, url: &Url) -> bool {
        let Some(pattern) = &self.url else { return true };

        let link = addresses::decode(&url[::url::Position::BeforePath..]);
        let path = link.split('?').next().unwrap_or_default();
        [&link, path, url.as_str()].iter().any(|spelling| pattern.is_match(spelling))
    }
}

impl FieldRule {
    /// Reads a field's rule, which is a map or, for short, just its selectors.
    fn read(entry: &Entry, diagnostics: &Diagnostics) -> Result<Self> {
        let node = &entry.value;
        let mut select = Some(node);
        if matches!(node.shape, Shape::Map(_)) {
            node.check_keys(&FIELD_KEYS, diagnostics)?;
            select = node.get("select");
        }
        let Some(select) = select.filter(|selectors| !selectors.items().is_empty()) else {
            return Err(node
                .error(format!("the field `{}` has no selector", entry.name))
                .hint("write `select: h1`, and put one that starts with `#` in quotes"));
        };

        let attribute = node.get("attribute").map(Node::name).transpose()?.map(str::to_owned);
        let select = read_selectors(select)?;
        let exclude = node.get("exclude").map(read_selectors).transpose()?.unwrap_or_default();
        let is_html = match node.get("as") {
            Some(form) => form.choice("a form", &[("text", false), ("html", true)])?,
            None => attribute.is_none() && entry.is_one_of(&["content", "summary"]),
        };
        Ok(Self { select, exclude, attribute, is_html, span: entry.span.clone() })
    }
}

fn read_class(node: &Node) -> Result<String> {
    let name = node.name()?;
    if !name.chars().all(|character| character.is_alphanumeric() || character == '_') {
        return Err(node
            .error("this cannot name a type")
            .hint("use letters and digits, such as `Article`"));
    }
    Ok(name.to_owned())
}

/// Reads a pattern for URLs or media types. With `^` at its start it is a regular expression, and
/// otherwise `*` stands for anything.
fn read_pattern(node: &Node) -> Result<Regex> {
    let pattern = node.name()?;
    let expression = if pattern.starts_with('^') {
        pattern.to_owned()
    } else {
        let pieces: Vec<String> =
            pattern.trim_end_matches('/').split('*').map(regex::escape).collect();
        format!("(?i)^{}/?$", pieces.join(".*"))
    };

    Regex::new(&expression).map_err(|error| {
        let message = error.to_string();
        let reason = message.lines().last().unwrap_or_default().trim_start_matches("error: ");
        node.error(format!("this is not a regular expression: {reason}"))
            .hint("without the `^`, only `*` has a meaning")
    })
}

fn read_selectors(node: &Node) -> Result<Vec<Selector>> {
    node.items().iter().map(read_selector).collect()
}

fn read_selector(node: &Node) -> Result<Selector> {
    Selector::parse(node.name()?).map_err(|_| {
        node.error("this is not a CSS selector")
            .hint("put one that starts with `#` or `[` in quotes")
    })
}
