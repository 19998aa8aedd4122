//! The CMS's shortcode syntax: `[name,key=value]`, or `[name key="value"]content[/name]`.

use std::ops::Range;

/// The names of the shortcodes that every site has.
pub const BUILT_IN: [&str; 4] = ["sitetree_link", "file_link", "image", "embed"];

pub struct Shortcode<'a> {
    pub name: &'a str,
    /// Keys in lower case, values with their character references decoded.
    pub arguments: Vec<(String, String)>,
    /// The opening tag as written.
    pub opening: &'a str,
    pub content: Option<&'a str>,
    is_self_closed: bool,
}

pub enum Piece<'a> {
    Text(&'a str),
    /// `[name]`, which was written as `[[name]]`.
    Escaped(&'a str),
    Code(Shortcode<'a>),
}

impl Shortcode<'_> {
    /// A built-in shortcode means nothing by itself, so a bare `[image]` is prose or code.
    fn is_mere_word(&self) -> bool {
        self.arguments.is_empty() && self.content.is_none() && BUILT_IN.contains(&self.name)
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.arguments
            .iter()
            .find(|(name, _)| name == key)
            .map(|(_, value)| value.as_str())
            .filter(|value| !value.is_empty())
    }
}

/// Splits `text` at the shortcodes whose names are known.
pub fn split<'a>(text: &'a str, is_known: &dyn Fn(&str) -> bool) -> Vec<Piece<'a>> {
    let mut pieces = Vec::new();
    let mut copied = 0;
    for at in memchr::memchr_iter(b'[', text.as_bytes()) {
        let Some(mut code) = (at >= copied).then(|| opening_tag(&text[at..], is_known)).flatten()
        else {
            continue;
        };
        let mut end = at + code.opening.len();
        let is_escaped =
            |end: usize| at > copied && text[..at].ends_with('[') && text[end..].starts_with(']');
        if !code.is_self_closed && !is_escaped(end) {
            code.content = content(&text[end..], code.name);
            end += code.content.map_or(0, |content| content.len() + code.name.len() + "[/]".len());
        }
        if is_escaped(end) {
            pieces.extend([Piece::Text(&text[copied..at - 1]), Piece::Escaped(&text[at..end])]);
            copied = end + 1;
        } else if !code.is_mere_word() {
            pieces.extend([Piece::Text(&text[copied..at]), Piece::Code(code)]);
            copied = end;
        }
    }
    pieces.push(Piece::Text(&text[copied..]));
    pieces
}

/// Where the opening and closing tags of known shortcodes are in Markdown, where `[image](a.html)`
/// is a link. An `[embed]` counts whole, since its content is a URL and not prose.
pub fn tag_ranges(markdown: &str, is_known: &dyn Fn(&str) -> bool) -> Vec<Range<usize>> {
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for at in memchr::memchr_iter(b'[', markdown.as_bytes()) {
        let rest = &markdown[at..];
        let closing = || {
            rest.strip_prefix("[/")
                .map(name_at_start)
                .filter(|name| is_known(name) && rest[2 + name.len()..].starts_with(']'))
                .map(|name| name.len() + "[/]".len())
        };
        let opening = || {
            let mut code = opening_tag(rest, is_known)?;
            let after = &rest[code.opening.len()..];
            code.content = content(after, code.name);
            let url = code.content.filter(|_| code.name == "embed");
            (!after.starts_with('(') && !markdown[..at].ends_with('!') && !code.is_mere_word())
                .then(|| code.opening.len() + url.map_or(0, |url| url.len() + "[/embed]".len()))
        };
        if let Some(length) = ranges
            .last()
            .is_none_or(|last| at >= last.end)
            .then(|| closing().or_else(opening))
            .flatten()
        {
            ranges.push(at..at + length);
        }
    }
    ranges
}

fn name_at_start(text: &str) -> &str {
    &text[..text
        .find(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '-')
        .unwrap_or(text.len())]
}

/// What lies before the matching closing tag, if there is one.
fn content<'a>(after_opening: &'a str, name: &str) -> Option<&'a str> {
    let closing = format!("[/{name}]");
    let searched = &after_opening[..after_opening.rfind(&closing)? + closing.len()];
    let mut inner = 0_usize;
    for at in memchr::memchr_iter(b'[', searched.as_bytes()) {
        if !searched[at..].starts_with(&closing) {
            inner += usize::from(
                opening_tag(&searched[at..], &|other| other == name)
                    .is_some_and(|code| !code.is_self_closed),
            );
        } else if inner == 0 {
            return Some(&searched[..at]);
        } else {
            inner -= 1;
        }
    }
    None
}

fn opening_tag<'a>(text: &'a str, is_known: &dyn Fn(&str) -> bool) -> Option<Shortcode<'a>> {
    let is_separator = |c: char| c == ',' || c.is_whitespace();
    let name = Some(name_at_start(&text[1..])).filter(|name| !name.is_empty() && is_known(name))?;
    let mut rest = &text[1 + name.len()..];
    let mut arguments = Vec::new();
    loop {
        rest = rest.trim_start_matches(is_separator);
        if let Some(after) = rest.strip_prefix(']').or_else(|| rest.strip_prefix("/]")) {
            return Some(Shortcode {
                name,
                arguments,
                opening: &text[..text.len() - after.len()],
                content: None,
                is_self_closed: rest.starts_with('/'),
            });
        }
        let key = Some(name_at_start(rest)).filter(|key| !key.is_empty())?;
        let written = rest[key.len()..].trim_start().strip_prefix('=')?.trim_start();
        let value;
        (value, rest) =
            match ["\"", "'", "&quot;"].into_iter().find(|quote| written.starts_with(quote)) {
                Some(quote) => written[quote.len()..].split_once(quote)?,
                None => written.split_at(written.find(|c: char| is_separator(c) || c == ']')?),
            };
        arguments.push((
            key.to_ascii_lowercase(),
            html_escape::decode_html_entities(value).into_owned(),
        ));
    }
}

/// For a shortcode that gives no link. An empty `href` would point at the page itself, so it goes.
pub fn remove_href(before: &mut String, after: &mut &str) {
    for (opening, quote) in [(" href=\"", '"'), (" href='", '\'')] {
        if let Some((kept, (_, rest))) =
            before.strip_suffix(opening).map(str::len).zip(after.split_once(quote))
        {
            before.truncate(kept);
            *after = rest;
            return;
        }
    }
}
