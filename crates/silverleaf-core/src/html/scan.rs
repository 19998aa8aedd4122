//! Splits HTML into tokens as a browser does, but without decoding or copying: each token is a
//! slice of the input, so what is not changed can be written back exactly.
//!
//! This file depends only on `memchr`, so that a fuzz target can include it alone.

use std::borrow::Cow;

use memchr::{memchr, memmem};

/// The elements whose contents are not markup.
const RAW_ELEMENTS: [&str; 9] =
    ["script", "style", "textarea", "title", "iframe", "xmp", "noembed", "noframes", "plaintext"];

/// A piece of HTML.
pub enum Token<'a> {
    /// Text, with its character references as written.
    Text(&'a str),
    /// A start tag.
    Start(Tag<'a>),
    /// An end tag.
    End {
        /// The element's name, in lower case.
        name: Cow<'a, str>,
        /// The tag as written.
        raw: &'a str,
    },
    /// A comment, with its `<!--` and `-->`.
    Comment(&'a str),
    /// The contents of a `<style>` in HTML.
    Stylesheet(&'a str),
    /// The contents of a script or a text area, a doctype, or something malformed.
    Raw(&'a str),
}

/// A start tag.
pub struct Tag<'a> {
    /// The element's name, in lower case.
    pub name: Cow<'a, str>,
    /// The attributes, in the order in which they are written.
    pub attributes: Vec<Attribute<'a>>,
    /// Whether the tag ends in `/>`.
    pub self_closing: bool,
    /// The tag as written, until an attribute is changed.
    pub(super) raw: Option<&'a str>,
}

/// An attribute of a [`Tag`].
pub struct Attribute<'a> {
    /// The name, in the letter case in which it is written.
    pub name: &'a str,
    /// What is between the quotes, with its character references as written.
    pub value: Option<Cow<'a, str>>,
}

impl<'a> Tag<'a> {
    /// A tag without attributes. `name` is in lower case.
    pub fn new(name: &'a str) -> Self {
        Self { name: name.into(), attributes: Vec::new(), self_closing: false, raw: None }
    }
}

/// An iterator over the [`Token`]s of some HTML. It accepts any input.
pub struct Scanner<'a> {
    rest: &'a str,
    /// The element just opened, if its contents are not markup.
    raw_element: Option<&'static str>,
    /// How many `<svg>` and `<math>` elements are open.
    foreign_depth: usize,
}

impl<'a> Scanner<'a> {
    /// A scanner at the start of `html`.
    pub fn new(html: &'a str) -> Self {
        Self { rest: html, raw_element: None, foreign_depth: 0 }
    }

    /// The number of bytes that have not been scanned.
    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    /// Passes over text, and over the tags without attributes whose names are not wanted.
    pub fn skip_bare(&mut self, is_wanted: impl Fn(&str) -> bool) {
        while self.raw_element.is_none() {
            let text_length = memchr(b'<', self.rest.as_bytes()).unwrap_or(self.rest.len());
            self.take(text_length);

            let is_end_tag = self.rest.as_bytes().get(1) == Some(&b'/');
            let name_start = if is_end_tag { "</".len() } else { "<".len() };
            let Some(name) = bare_name(self.rest, name_start) else { return };

            // Foreign and raw elements change how the rest is scanned.
            if is_foreign(name) || is_wanted(name) || raw_element(name).is_some() {
                return;
            }
            self.take(name_start + name.len() + ">".len());
        }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn take_rest(&mut self) -> &'a str {
        self.take(self.rest.len())
    }

    /// Takes everything up to and including the first `end` from byte `from` on, or else the rest.
    fn take_through(&mut self, end: &str, from: usize) -> &'a str {
        match memmem::find(&self.rest.as_bytes()[from..], end.as_bytes()) {
            Some(offset) => self.take(from + offset + end.len()),
            None => self.take_rest(),
        }
    }

    #[inline(always)]
    fn start_tag(&mut self) -> Token<'a> {
        let Some((tag, length)) = parse_tag(self.rest, "<".len()) else {
            return Token::Raw(self.take_rest());
        };
        self.take(length);

        let is_in_foreign = self.foreign_depth > 0;
        if is_foreign(&tag.name) && !tag.self_closing {
            self.foreign_depth += 1;
        }

        // In SVG and MathML, `/>` closes any element, and a `<title>` holds markup.
        let is_never_raw = is_in_foreign && (tag.self_closing || tag.name == "title");
        self.raw_element = if is_never_raw { None } else { raw_element(&tag.name) };
        Token::Start(tag)
    }

    #[inline(always)]
    fn end_tag(&mut self) -> Token<'a> {
        let Some((Tag { name, .. }, length)) = parse_tag(self.rest, "</".len()) else {
            return Token::Raw(self.take_rest());
        };
        if is_foreign(&name) {
            self.foreign_depth = self.foreign_depth.saturating_sub(1);
        }
        Token::End { name, raw: self.take(length) }
    }

    #[inline(always)]
    fn raw_contents(&mut self, element: &str) -> Token<'a> {
        let contents = self.take(raw_length(self.rest.as_bytes(), element));
        if element == "style" && self.foreign_depth == 0 {
            Token::Stylesheet(contents)
        } else {
            Token::Raw(contents)
        }
    }
}

impl<'a> Iterator for Scanner<'a> {
    type Item = Token<'a>;

    // Inlined, the tokens need not pass through memory.
    #[inline(always)]
    fn next(&mut self) -> Option<Token<'a>> {
        if let Some(element) = self.raw_element.take() {
            return Some(self.raw_contents(element));
        }

        Some(match self.rest.as_bytes() {
            [] => return None,
            [b'<', letter, ..] if letter.is_ascii_alphabetic() => self.start_tag(),
            [b'<', b'/', letter, ..] if letter.is_ascii_alphabetic() => self.end_tag(),
            [b'<', b'!', b'-', b'-', ..] => Token::Comment(self.take(comment_length(self.rest))),
            [b'<', b'!', ..] if self.foreign_depth > 0 && self.rest.starts_with("<![CDATA[") => {
                Token::Raw(self.take_through("]]>", "<![CDATA[".len()))
            }
            [b'<', b'!' | b'?' | b'/', ..] => Token::Raw(self.take_through(">", "<!".len())),
            // Most often a line break between two tags, for which a search is not worth starting.
            [_, b'<', ..] => Token::Text(self.take(1)),
            bytes => {
                let length = memchr(b'<', &bytes[1..]).map_or(bytes.len(), |offset| offset + 1);
                Token::Text(self.take(length))
            }
        })
    }
}

#[inline(always)]
fn is_foreign(name: &str) -> bool {
    matches!(name, "svg" | "math")
}

/// The entry of [`RAW_ELEMENTS`] for this name, if it has one.
fn raw_element(name: &str) -> Option<&'static str> {
    // The first letter and the length rule out most names.
    if !matches!(name.as_bytes(), [b's' | b't' | b'i' | b'x' | b'n' | b'p', _, _, ..]) {
        return None;
    }
    RAW_ELEMENTS.into_iter().find(|element| *element == name)
}

/// The length of the comment at the start of `html`. One that is not closed takes it all.
fn comment_length(html: &str) -> usize {
    // The opening dashes may also be the closing ones, as in `<!-->`, but not before `!>`.
    let mut from = "<!".len();
    while let Some(offset) = html[from..].find("--") {
        let dashes = from + offset;
        if html[dashes..].starts_with("-->") {
            return dashes + "-->".len();
        }
        if dashes >= "<!--".len() && html[dashes..].starts_with("--!>") {
            return dashes + "--!>".len();
        }
        from = dashes + 1;
    }
    html.len()
}

/// The name of the tag at the start of `html`, if it is in lower case and the tag has nothing
/// else. Most tags are so.
fn bare_name(html: &str, name_start: usize) -> Option<&str> {
    let rest = html.get(name_start..)?;
    let length = rest.bytes().position(|byte| !matches!(byte, b'a'..=b'z' | b'1'..=b'6'))?;
    if rest.as_bytes()[length] == b'>' { Some(&rest[..length]) } else { None }
}

/// The tag at the start of `html` and its length; `None` when the input ends inside it.
#[inline(always)]
fn parse_tag(html: &str, name_start: usize) -> Option<(Tag<'_>, usize)> {
    let Some(name) = bare_name(html, name_start) else { return parse_any_tag(html, name_start) };
    let length = name_start + name.len() + ">".len();
    Some((Tag { raw: Some(&html[..length]), ..Tag::new(name) }, length))
}

/// The slow path of [`parse_tag`], for a tag with attributes, spaces or capitals.
fn parse_any_tag(html: &str, name_start: usize) -> Option<(Tag<'_>, usize)> {
    let bytes = html.as_bytes();
    let mut offset = find_from(bytes, name_start, ends_name)?;
    let name = lower_case(&html[name_start..offset]);
    let mut tag = Tag { name, attributes: Vec::new(), self_closing: false, raw: None };

    loop {
        offset = skip_space(bytes, offset)?;
        match bytes[offset] {
            b'>' => break,
            b'/' => {
                offset += 1;
                tag.self_closing = bytes.get(offset) == Some(&b'>');
            }
            _ => {
                let (attribute, end) = parse_attribute(html, offset)?;
                tag.attributes.push(attribute);
                offset = end;
            }
        }
    }

    let length = offset + ">".len();
    tag.raw = Some(&html[..length]);
    Some((tag, length))
}

/// The attribute that starts at byte `start`, and the offset after it.
#[inline(always)]
fn parse_attribute(html: &str, start: usize) -> Option<(Attribute<'_>, usize)> {
    let bytes = html.as_bytes();
    // The first character belongs to the name, even if it is `=`.
    let name_end = find_from(bytes, start + 1, |byte| ends_name(byte) || byte == b'=')?;
    let name = &html[start..name_end];

    let after_name = skip_space(bytes, name_end)?;
    if bytes[after_name] != b'=' {
        return Some((Attribute { name, value: None }, after_name));
    }

    let value_start = skip_space(bytes, after_name + 1)?;
    let (value, end) = match bytes[value_start] {
        quote @ (b'"' | b'\'') => {
            let inside = value_start + 1;
            let closing_quote = inside + memchr(quote, &bytes[inside..])?;
            (&html[inside..closing_quote], closing_quote + 1)
        }
        _ => {
            let end = find_from(bytes, value_start, ends_unquoted_value)?;
            (&html[value_start..end], end)
        }
    };
    Some((Attribute { name, value: Some(value.into()) }, end))
}

#[inline(always)]
fn lower_case(name: &str) -> Cow<'_, str> {
    if name.bytes().any(|byte| byte.is_ascii_uppercase()) {
        Cow::Owned(name.to_ascii_lowercase())
    } else {
        Cow::Borrowed(name)
    }
}

/// The offset of the first matching byte from `from` on.
#[inline(always)]
fn find_from(bytes: &[u8], from: usize, matches: impl Fn(u8) -> bool) -> Option<usize> {
    let offset = bytes.get(from..)?.iter().position(|&byte| matches(byte))?;
    Some(from + offset)
}

#[inline(always)]
fn skip_space(bytes: &[u8], from: usize) -> Option<usize> {
    find_from(bytes, from, |byte| !byte.is_ascii_whitespace())
}

fn ends_name(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b'/' | b'>')
}

fn ends_unquoted_value(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == b'>'
}

/// The length of the contents of the raw element `name`, which start at the start of `bytes`.
fn raw_length(bytes: &[u8], name: &str) -> usize {
    // Nothing ends this element.
    if name == "plaintext" {
        return bytes.len();
    }

    // After `<!--` and `<script` in a script, the next `</script>` belongs to that inner one.
    let mut in_comment = false;
    let mut in_inner_script = false;
    for offset in memchr::memchr2_iter(b'<', b'>', bytes) {
        match &bytes[offset..] {
            [b'<', b'/', rest @ ..] if starts_with_name(rest, name) => {
                if !in_inner_script {
                    return offset;
                }
                in_inner_script = false;
            }
            [b'<', b'!', b'-', b'-', ..] => in_comment = name == "script",
            [b'<', rest @ ..] if in_comment && starts_with_name(rest, name) => {
                in_inner_script = true;
            }
            [b'>', ..] if bytes[..offset].ends_with(b"--") => {
                in_comment = false;
                in_inner_script = false;
            }
            _ => {}
        }
    }
    bytes.len()
}

/// Whether `bytes` start with the whole of an element's name, in any letter case.
fn starts_with_name(bytes: &[u8], name: &str) -> bool {
    bytes.len() > name.len()
        && bytes[..name.len()].eq_ignore_ascii_case(name.as_bytes())
        && ends_name(bytes[name.len()])
}
