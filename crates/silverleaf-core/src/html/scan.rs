//! Splits HTML into tokens as a browser does, but without decoding or copying: each token is a
//! slice of the input, so what is not changed can be written back exactly.

use std::borrow::Cow;

use memchr::{memchr, memmem};

use super::element::is_void;
use super::unescape;

pub enum Token<'a> {
    /// With its character references as written.
    Text(&'a str),
    Start(Tag<'a>),
    End {
        name: Cow<'a, str>,
        raw: &'a str,
    },
    Comment(&'a str),
    /// The contents of a `<style>` in HTML.
    Stylesheet(&'a str),
    /// The contents of a script or a text area, a doctype, or something malformed.
    Raw(&'a str),
}

pub struct Tag<'a> {
    /// In lower case.
    pub name: Cow<'a, str>,
    pub attributes: Vec<Attribute<'a>>,
    pub self_closing: bool,
    /// The tag as written, until an attribute is changed.
    pub(super) raw: Option<&'a str>,
}

pub struct Attribute<'a> {
    pub name: &'a str,
    /// Between the quotes, with its character references as written.
    pub value: Option<Cow<'a, str>>,
}

impl<'a> Tag<'a> {
    pub fn new(name: &'a str) -> Self {
        Self { name: name.into(), attributes: Vec::new(), self_closing: false, raw: None }
    }

    pub fn stylesheet(link: &str) -> Self {
        let mut tag = Self::new("link");
        tag.set("rel", "stylesheet");
        tag.set("href", link);
        tag
    }

    /// An attribute's decoded value.
    pub fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        let attribute =
            self.attributes.iter().find(|attribute| attribute.name.eq_ignore_ascii_case(name))?;
        Some(unescape(attribute.value.as_deref().unwrap_or_default()))
    }

    pub fn set(&mut self, name: &'a str, value: &str) {
        let value =
            Some(Cow::Owned(html_escape::encode_double_quoted_attribute(value).into_owned()));
        match self.attributes.iter_mut().find(|attribute| attribute.name.eq_ignore_ascii_case(name))
        {
            Some(attribute) => attribute.value = value,
            None => self.attributes.push(Attribute { name, value }),
        }
        self.raw = None;
    }

    pub fn set_flag(&mut self, name: &'a str) {
        self.attributes.push(Attribute { name, value: None });
        self.raw = None;
    }

    pub fn set_default(&mut self, name: &'a str, value: &str) {
        if self.get(name).is_none() {
            self.set(name, value);
        }
    }

    pub fn remove(&mut self, name: &str) {
        self.attributes.retain(|attribute| !attribute.name.eq_ignore_ascii_case(name));
        self.raw = None;
    }

    /// Writes the tag with one space between its parts.
    pub fn write(&self, html: &mut String) {
        html.push('<');
        html.push_str(&self.name);
        for attribute in &self.attributes {
            // After a name without a value, a leading `=` would be taken for that name's.
            html.push_str(if attribute.name.starts_with('=') { " /" } else { " " });
            html.push_str(attribute.name);
            match attribute.value.as_deref() {
                Some(value) if !value.contains('"') => html.extend(["=\"", value, "\""]),
                Some(value) if !value.contains('\'') => html.extend(["='", value, "'"]),
                Some(value) => html.extend(["=\"", &value.replace('"', "&quot;"), "\""]),
                None => {}
            }
        }
        html.push_str(if self.self_closing && !is_void(&self.name) { "/>" } else { ">" });
    }

    pub fn to_html(&self) -> String {
        let mut html = String::new();
        self.write(&mut html);
        html
    }
}

/// Its name, if its contents are not markup.
fn raw_element(name: &str) -> Option<&'static str> {
    const ALL: [&str; 9] = [
        "script",
        "style",
        "textarea",
        "title",
        "iframe",
        "xmp",
        "noembed",
        "noframes",
        "plaintext",
    ];
    let may_be = matches!(name.as_bytes(), [b's' | b't' | b'i' | b'x' | b'n' | b'p', _, _, ..]);
    ALL.into_iter().take_while(|_| may_be).find(|raw| *raw == name)
}

/// The name of a tag that has nothing else, in lower case, at the start of `html`. Most tags are so.
fn bare_name(html: &str, name_start: usize) -> Option<&str> {
    let rest = html.get(name_start..)?;
    let length = rest.bytes().position(|byte| !matches!(byte, b'a'..=b'z' | b'1'..=b'6'))?;
    (rest.as_bytes()[length] == b'>').then(|| &rest[..length])
}

pub struct Scanner<'a> {
    rest: &'a str,
    /// The element just opened, if its contents are not markup.
    raw_element: Option<&'static str>,
    /// How many `<svg>` and `<math>` elements are open.
    foreign_depth: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(html: &'a str) -> Self {
        Self { rest: html, raw_element: None, foreign_depth: 0 }
    }

    /// The number of bytes that have not been scanned.
    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    /// Passes over text, and over the tags without attributes that are not `wanted`.
    pub fn skip_bare(&mut self, wanted: impl Fn(&str) -> bool) {
        while self.raw_element.is_none() {
            self.take(memchr(b'<', self.rest.as_bytes()).unwrap_or(self.rest.len()));
            let start = if self.rest.as_bytes().get(1) == Some(&b'/') { 2 } else { 1 };
            match bare_name(self.rest, start) {
                None | Some("svg" | "math") => return,
                Some(name) if wanted(name) || raw_element(name).is_some() => return,
                Some(name) => self.take(start + name.len() + 1),
            };
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    /// Up to and including `end`, searched from byte `from`; or else everything.
    fn take_through(&mut self, end: &str, from: usize) -> &'a str {
        let found = memmem::find(&self.rest.as_bytes()[from..], end.as_bytes());
        self.take(found.map_or(self.rest.len(), |at| from + at + end.len()))
    }

    fn comment(&mut self) -> Token<'a> {
        let dashes = |from: usize| self.rest[from..].find("--").map(|at| from + at);
        let ending = |at: usize| {
            ["-->", "--!>"]
                .iter()
                .find(|end| self.rest[at..].starts_with(**end) && (at >= 4 || end.len() == 3))
                .map(|end| at + end.len())
        };
        let end = std::iter::successors(dashes(2), |&at| dashes(at + 1)).find_map(ending);
        Token::Comment(self.take(end.unwrap_or(self.rest.len())))
    }

    #[inline(always)]
    fn start_tag(&mut self) -> Token<'a> {
        let Some((tag, length)) = parse_tag(self.rest, 1) else {
            return Token::Raw(self.take(self.rest.len()));
        };
        self.take(length);
        let is_foreign = self.foreign_depth > 0;
        if matches!(&*tag.name, "svg" | "math") && !tag.self_closing {
            self.foreign_depth += 1;
        }
        self.raw_element = raw_element(&tag.name)
            .filter(|name| !(is_foreign && (tag.self_closing || *name == "title")));
        Token::Start(tag)
    }

    #[inline(always)]
    fn end_tag(&mut self) -> Token<'a> {
        let Some((Tag { name, .. }, length)) = parse_tag(self.rest, 2) else {
            return Token::Raw(self.take(self.rest.len()));
        };
        if matches!(&*name, "svg" | "math") {
            self.foreign_depth = self.foreign_depth.saturating_sub(1);
        }
        Token::End { name, raw: self.take(length) }
    }
}

impl<'a> Iterator for Scanner<'a> {
    type Item = Token<'a>;

    // Inlined, the tokens need not pass through memory.
    #[inline(always)]
    fn next(&mut self) -> Option<Token<'a>> {
        if let Some(name) = self.raw_element.take() {
            let contents = self.take(raw_length(self.rest.as_bytes(), name));
            return Some(if name == "style" && self.foreign_depth == 0 {
                Token::Stylesheet(contents)
            } else {
                Token::Raw(contents)
            });
        }
        Some(match self.rest.as_bytes() {
            [] => return None,
            [b'<', letter, ..] if letter.is_ascii_alphabetic() => self.start_tag(),
            [b'<', b'/', letter, ..] if letter.is_ascii_alphabetic() => self.end_tag(),
            [b'<', b'!', b'-', b'-', ..] => self.comment(),
            [b'<', b'!', ..] if self.foreign_depth > 0 && self.rest.starts_with("<![CDATA[") => {
                Token::Raw(self.take_through("]]>", 9))
            }
            [b'<', b'!' | b'?' | b'/', ..] => Token::Raw(self.take_through(">", 2)),
            // Most often a line break between two tags, for which a search is not worth starting.
            [_, b'<', ..] => Token::Text(self.take(1)),
            bytes => {
                Token::Text(self.take(memchr(b'<', &bytes[1..]).map_or(bytes.len(), |at| at + 1)))
            }
        })
    }
}

/// The tag at the start of `html` and its length; `None` when the input ends inside it.
#[inline(always)]
fn parse_tag(html: &str, name_start: usize) -> Option<(Tag<'_>, usize)> {
    let Some(name) = bare_name(html, name_start) else { return parse_any_tag(html, name_start) };
    let length = name_start + name.len() + 1;
    Some((Tag { raw: Some(&html[..length]), ..Tag::new(name) }, length))
}

fn parse_any_tag(html: &str, name_start: usize) -> Option<(Tag<'_>, usize)> {
    let bytes = html.as_bytes();
    let until = |from: usize, stops: fn(u8) -> bool| {
        bytes.get(from..)?.iter().position(|&byte| stops(byte)).map(|offset| from + offset)
    };
    let skip_space = |from: usize| until(from, |byte| !byte.is_ascii_whitespace());
    let mut at = until(name_start, ends_name)?;
    let name = &html[name_start..at];
    let name = if name.bytes().any(|byte| byte.is_ascii_uppercase()) {
        name.to_ascii_lowercase().into()
    } else {
        name.into()
    };
    let mut tag = Tag { name, attributes: Vec::new(), self_closing: false, raw: None };
    loop {
        at = skip_space(at)?;
        match bytes[at] {
            b'>' => break,
            b'/' => {
                at += 1;
                tag.self_closing = bytes.get(at) == Some(&b'>');
                continue;
            }
            _ => {}
        }
        let name_end = until(at + 1, |byte| ends_name(byte) || byte == b'=')?;
        let mut attribute = Attribute { name: &html[at..name_end], value: None };
        at = skip_space(name_end)?;
        if bytes[at] == b'=' {
            let start = skip_space(at + 1)?;
            let quote_length = usize::from(matches!(bytes[start], b'"' | b'\''));
            let end = match quote_length {
                0 => until(start, |byte| byte.is_ascii_whitespace() || byte == b'>')?,
                _ => start + 1 + memchr(bytes[start], &bytes[start + 1..])?,
            };
            attribute.value = Some(html[start + quote_length..end].into());
            at = end + quote_length;
        }
        tag.attributes.push(attribute);
    }
    tag.raw = Some(&html[..=at]);
    Some((tag, at + 1))
}

fn ends_name(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b'/' | b'>')
}

/// The length of the contents of the raw element `name`.
fn raw_length(bytes: &[u8], name: &str) -> usize {
    let names_element = |rest: &[u8]| {
        rest.len() > name.len()
            && rest[..name.len()].eq_ignore_ascii_case(name.as_bytes())
            && ends_name(rest[name.len()])
    };
    // After `<!--` and `<script` in a script, the next `</script>` belongs to that inner one.
    let (mut in_comment, mut in_inner_script) = (false, false);
    for at in memchr::memchr2_iter(b'<', b'>', bytes).filter(|_| name != "plaintext") {
        match &bytes[at..] {
            [b'<', b'/', rest @ ..] if names_element(rest) && in_inner_script => {
                in_inner_script = false
            }
            [b'<', b'/', rest @ ..] if names_element(rest) => return at,
            [b'<', b'!', b'-', b'-', ..] => in_comment = name == "script",
            [b'<', rest @ ..] if in_comment && names_element(rest) => in_inner_script = true,
            [b'>', ..] if bytes[..at].ends_with(b"--") => {
                (in_comment, in_inner_script) = (false, false)
            }
            _ => {}
        }
    }
    bytes.len()
}
