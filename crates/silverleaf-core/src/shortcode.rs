//! The CMS's shortcode syntax: `[name,key=value]`, or `[name key="value"]content[/name]`.

use std::ops::Range;

/// The names of the shortcodes that every site has.
pub const BUILT_IN: [&str; 4] = ["sitetree_link", "file_link", "image", "embed"];

/// What a value may stand between. An editor saves a quote in running text as `&quot;`.
const QUOTES: [&str; 3] = ["\"", "'", "&quot;"];

/// One use of a shortcode.
pub struct Shortcode<'a> {
    /// The name after the opening bracket.
    pub name: &'a str,
    /// Keys in lower case, values with their character references decoded.
    pub arguments: Vec<(String, String)>,
    /// The opening tag as written.
    pub opening: &'a str,
    /// What lies between the opening and the closing tag, if there is a closing tag.
    pub content: Option<&'a str>,
    is_self_closed: bool,
}

/// A part of a text that has been [`split`] at its shortcodes.
pub enum Piece<'a> {
    /// The text between two shortcodes, which may be empty.
    Text(&'a str),
    /// `[name]`, which was written as `[[name]]`.
    Escaped(&'a str),
    /// A shortcode to expand.
    Shortcode(Shortcode<'a>),
}

impl Shortcode<'_> {
    /// The value of an argument, unless it is empty. `key` is in lower case.
    pub fn get(&self, key: &str) -> Option<&str> {
        let (_, value) = self.arguments.iter().find(|(name, _)| name == key)?;
        if value.is_empty() { None } else { Some(value) }
    }

    /// Whether this is only a word in brackets. A built-in shortcode means nothing by itself, so a
    /// bare `[image]` is prose or code.
    fn is_mere_word(&self) -> bool {
        self.arguments.is_empty() && self.content.is_none() && BUILT_IN.contains(&self.name)
    }

    /// The number of bytes from the start of the opening tag to the end of any closing tag.
    fn length(&self) -> usize {
        match self.content {
            Some(content) => self.opening.len() + content.len() + closing_tag_length(self.name),
            None => self.opening.len(),
        }
    }
}

/// Splits `text` at the shortcodes whose names are known.
pub fn split<'a>(text: &'a str, is_known: &dyn Fn(&str) -> bool) -> Vec<Piece<'a>> {
    let mut pieces = Vec::new();
    let mut consumed = 0;

    for start in memchr::memchr_iter(b'[', text.as_bytes()) {
        if start < consumed {
            continue;
        }
        let Some(mut code) = parse_opening_tag(&text[start..], is_known) else { continue };

        let before = &text[consumed..start];
        let after_opening = &text[start + code.opening.len()..];
        if !code.is_self_closed && !is_escaped(before, after_opening) {
            code.content = find_content(after_opening, code.name);
        }

        let end = start + code.length();
        if is_escaped(before, &text[end..]) {
            pieces.push(Piece::Text(&before[..before.len() - 1]));
            pieces.push(Piece::Escaped(&text[start..end]));
            consumed = end + 1;
        } else if !code.is_mere_word() {
            pieces.push(Piece::Text(before));
            pieces.push(Piece::Shortcode(code));
            consumed = end;
        }
    }

    pieces.push(Piece::Text(&text[consumed..]));
    pieces
}

/// Whether the shortcode between these two texts stands in a second pair of brackets.
fn is_escaped(before: &str, after: &str) -> bool {
    before.ends_with('[') && after.starts_with(']')
}

/// Finds the opening and closing tags of known shortcodes in Markdown, where `[image](a.html)` is
/// a link. An `[embed]` counts whole, since its content is a URL and not prose.
pub fn tag_ranges(markdown: &str, is_known: &dyn Fn(&str) -> bool) -> Vec<Range<usize>> {
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for start in memchr::memchr_iter(b'[', markdown.as_bytes()) {
        if ranges.last().is_some_and(|last| start < last.end) {
            continue;
        }

        let (before, rest) = markdown.split_at(start);
        let length = measure_closing_tag(rest, is_known)
            .or_else(|| measure_opening_in_markdown(before, rest, is_known));
        if let Some(length) = length {
            ranges.push(start..start + length);
        }
    }
    ranges
}

/// The length of the known closing tag that `text` starts with.
fn measure_closing_tag(text: &str, is_known: &dyn Fn(&str) -> bool) -> Option<usize> {
    let rest = text.strip_prefix("[/")?;
    let name = name_at_start(rest);
    if !is_known(name) || !rest[name.len()..].starts_with(']') {
        return None;
    }
    Some(closing_tag_length(name))
}

/// The length of the known opening tag, or of the whole `[embed]`, that `text` starts with.
fn measure_opening_in_markdown(
    before: &str,
    text: &str,
    is_known: &dyn Fn(&str) -> bool,
) -> Option<usize> {
    let mut code = parse_opening_tag(text, is_known)?;
    let after = &text[code.opening.len()..];
    code.content = find_content(after, code.name);

    let is_link_or_image = after.starts_with('(') || before.ends_with('!');
    if is_link_or_image || code.is_mere_word() {
        return None;
    }
    Some(if code.name == "embed" { code.length() } else { code.opening.len() })
}

fn closing_tag_length(name: &str) -> usize {
    name.len() + "[/]".len()
}

fn name_at_start(text: &str) -> &str {
    let end = text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '-');
    &text[..end.unwrap_or(text.len())]
}

/// What lies before the matching closing tag, if there is one.
fn find_content<'a>(after_opening: &'a str, name: &str) -> Option<&'a str> {
    let closing = format!("[/{name}]");
    let searched = &after_opening[..after_opening.rfind(&closing)? + closing.len()];

    // How many shortcodes of the same name are open inside this one.
    let mut depth = 0_usize;
    for start in memchr::memchr_iter(b'[', searched.as_bytes()) {
        let rest = &searched[start..];
        if rest.starts_with(&closing) {
            if depth == 0 {
                return Some(&searched[..start]);
            }
            depth -= 1;
        } else if let Some(inner) = parse_opening_tag(rest, &|other| other == name)
            && !inner.is_self_closed
        {
            depth += 1;
        }
    }
    None
}

/// Parses the opening tag at the start of `text`, whose first character is `[`.
fn parse_opening_tag<'a>(text: &'a str, is_known: &dyn Fn(&str) -> bool) -> Option<Shortcode<'a>> {
    let name = name_at_start(&text[1..]);
    if name.is_empty() || !is_known(name) {
        return None;
    }

    let mut rest = &text[1 + name.len()..];
    let mut arguments = Vec::new();
    loop {
        rest = rest.trim_start_matches(is_separator);
        if let Some(after) = rest.strip_prefix(']').or_else(|| rest.strip_prefix("/]")) {
            let opening = &text[..text.len() - after.len()];
            let is_self_closed = rest.starts_with('/');
            return Some(Shortcode { name, arguments, opening, content: None, is_self_closed });
        }

        let key = name_at_start(rest);
        if key.is_empty() {
            return None;
        }
        let after_equals = rest[key.len()..].trim_start().strip_prefix('=')?;
        let (value, after_value) = split_value(after_equals.trim_start())?;

        let value = html_escape::decode_html_entities(value).into_owned();
        arguments.push((key.to_ascii_lowercase(), value));
        rest = after_value;
    }
}

/// Splits `text` into the value that it starts with, without any quotes, and what follows.
fn split_value(text: &str) -> Option<(&str, &str)> {
    for quote in QUOTES {
        if let Some(rest) = text.strip_prefix(quote) {
            return rest.split_once(quote);
        }
    }
    let end = text.find(|c: char| is_separator(c) || c == ']')?;
    Some(text.split_at(end))
}

fn is_separator(character: char) -> bool {
    character == ',' || character.is_whitespace()
}

/// Removes the `href` attribute around a shortcode that gives no link, from the text `before` and
/// `after` it. An empty `href` would point at the page itself.
pub fn remove_href(before: &mut String, after: &mut &str) {
    for (opening, quote) in [(" href=\"", '"'), (" href='", '\'')] {
        if before.ends_with(opening)
            && let Some((_, rest)) = after.split_once(quote)
        {
            before.truncate(before.len() - opening.len());
            *after = rest;
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_known(name: &str) -> bool {
        name == "box" || BUILT_IN.contains(&name)
    }

    /// The text with each shortcode spelt as `{name key=value|content}`.
    fn describe(text: &str) -> String {
        let mut description = String::new();
        for piece in split(text, &is_known) {
            match piece {
                Piece::Text(text) | Piece::Escaped(text) => description += text,
                Piece::Shortcode(code) => {
                    description.extend(["{", code.name]);
                    for (key, value) in &code.arguments {
                        description.extend([" ", key, "=", value]);
                    }
                    if let Some(content) = code.content {
                        description.extend(["|", content]);
                    }
                    description += "}";
                }
            }
        }
        description
    }

    #[test]
    fn shortcodes_are_read_in_each_spelling() {
        for (text, expected) in [
            ("a [sitetree_link,id=3] b", "a {sitetree_link id=3} b"),
            ("[box A = \"x ] y\" b='&amp;' c=&quot;z&quot;]", "{box a=x ] y b=& c=z}"),
            ("[box]a[/box][box]", "{box|a}{box}"),
            ("[box]a[box]b[/box][/box]", "{box|a[box]b[/box]}"),
            ("[box /]a[/box]", "{box}a[/box]"),
            ("[[box]]", "[box]"),
            ("[[box]a[/box]]", "[box]a[/box]"),
        ] {
            assert_eq!(describe(text), expected, "{text}");
        }
    }

    #[test]
    fn other_brackets_are_text() {
        for text in ["[image]", "[other a=1]", "[boxes]", "[box a]", "[box a=\"1]", "[", "[é]"] {
            assert_eq!(describe(text), text);
        }
    }

    #[test]
    fn markdown_links_are_not_tags() {
        for (markdown, expected) in [
            ("[box a=1]*b*[/box]", &["[box a=1]", "[/box]"][..]),
            ("a [embed]/b_c_[/embed]", &["[embed]/b_c_[/embed]"]),
            ("[box](a.html) ![box] [image] [/other]", &[]),
        ] {
            let ranges = tag_ranges(markdown, &is_known);
            let tags: Vec<&str> = ranges.into_iter().map(|range| &markdown[range]).collect();
            assert_eq!(tags, expected);
        }
    }

    #[test]
    fn only_an_href_around_the_shortcode_is_removed() {
        for (before, mut after, expected) in
            [("<a href=\"", "#b\">", "<a>"), ("<a href='", "'>", "<a>"), ("a \"", "\"", "a \"\"")]
        {
            let mut before = before.to_owned();
            remove_href(&mut before, &mut after);
            assert_eq!(before + after, expected);
        }
    }
}
