//! URLs. A *path* is a decoded address in the site, such as `/café/`; a *link* is that path
//! percent-encoded, behind the sub-path of `base_url`.

use std::borrow::Cow;

use percent_encoding::{
    AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode,
};

use crate::unicode::nfc;

/// Leaves only what is harmless in an attribute, a `srcset`, CSS and `_redirects` alike.
const ESCAPED_IN_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~');
const NEVER_IN_URL: &AsciiSet =
    &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'\\').add(b'`');

/// Percent-encodes a path, and leaves its slashes alone.
pub fn encode_path(path: &str) -> Cow<'_, str> {
    utf8_percent_encode(path, ESCAPED_IN_PATH).into()
}

/// Percent-encodes one segment of a path, or one value of a query.
pub fn encode_component(text: &str) -> String {
    encode_path(text).replace('/', "%2F")
}

/// Encodes what no URL may hold, and leaves the URL's own syntax and escapes alone.
pub fn encode_unsafe_characters(url: &str) -> Cow<'_, str> {
    utf8_percent_encode(url, NEVER_IN_URL).into()
}

/// Percent-decodes to NFC. Escapes that are not UTF-8 stay as they are.
pub fn decode(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| byte.is_ascii() && byte != b'%') {
        return text.into();
    }
    match percent_decode_str(text).decode_utf8() {
        Ok(Cow::Owned(decoded)) => Cow::Owned(nfc(&decoded).into_owned()),
        _ => nfc(text),
    }
}

/// Splits off the query and fragment, which keep their `?` or `#`.
pub fn split_suffix(url: &str) -> (&str, &str) {
    let suffix_start = url.bytes().position(|byte| matches!(byte, b'?' | b'#'));
    url.split_at(suffix_start.unwrap_or(url.len()))
}

/// Resolves the path `relative`, with its `.` and `..`, as a link on the page at `from`.
pub fn join(from: &str, relative: &str) -> String {
    if from == "/" && !relative.contains('.') {
        return [from, relative].concat();
    }

    let mut segments: Vec<&str> = from.split('/').collect();
    segments.pop();
    for segment in relative.split('/') {
        match segment {
            ".." if segments.len() > 1 => _ = segments.pop(),
            "." | ".." => {}
            _ => segments.push(segment),
        }
    }

    // Dots at the end name a folder, so the result ends in a slash.
    if matches!(relative.rsplit('/').next(), Some("." | "..")) {
        segments.push("");
    }
    segments.join("/")
}

/// The scheme of a URL as it is written, without the colon.
pub fn scheme(url: &str) -> Option<&str> {
    let bytes = url.as_bytes();
    let length = bytes.iter().position(|&byte| !is_scheme_byte(byte))?;
    if bytes[length] != b':' || !bytes[0].is_ascii_alphabetic() {
        return None;
    }
    Some(&url[..length])
}

fn is_scheme_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.')
}

/// Whether the URL's scheme is `http` or `https`.
pub fn is_web(url: &str) -> bool {
    scheme(url).is_some_and(|scheme| {
        scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https")
    })
}

/// Whether the URL is a web URL, or starts with `//`.
pub fn has_host(url: &str) -> bool {
    is_web(url) || url.starts_with("//")
}

/// Makes a path or a web URL safe to redirect to, and gives `None` for anything else.
///
/// As in the CMS, a bare host name gets `http://`.
pub fn redirect_target(url: &str) -> Option<String> {
    let url = encode_unsafe_characters(&nfc(url.trim())).into_owned();

    if is_web(&url) {
        let (scheme, rest) = url.split_once("://")?;
        if rest.is_empty() {
            return None;
        }
        return Some(format!("{}://{rest}", scheme.to_lowercase()));
    }

    if let Some(scheme) = scheme(&url) {
        // In `example.org:8080`, what looks like a scheme is a host.
        let has_port = url[scheme.len() + 1..].starts_with(|c: char| c.is_ascii_digit());
        if !(has_port && scheme.contains('.')) {
            return None;
        }
    }

    if url.starts_with("//") {
        return Some(format!("https:{url}"));
    }
    if url.starts_with('/') {
        return Some(url);
    }

    let first_segment = url.split('/').next().unwrap_or_default();
    let is_host = first_segment.trim_matches('.').contains('.');
    if is_host { Some(format!("http://{url}")) } else { None }
}

/// Where the site is served: an origin, and a sub-path below it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BaseUrl {
    origin: String,
    prefix: String,
}

impl BaseUrl {
    /// The hint that goes with an error from [`Self::parse`].
    pub const HINT: &str = "write it as https://example.com/ or https://example.com/sub-path/";

    /// Parses a web URL, or a sub-path alone. The error is a message.
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim();
        Self::parse_trimmed(text).ok_or_else(|| format!("`{text}` is not a base URL"))
    }

    fn parse_trimmed(text: &str) -> Option<Self> {
        let (origin, path) = split_origin(text)?;
        if path.contains(['?', '#']) {
            return None;
        }

        let mut prefix = String::new();
        for segment in decode(path).split('/') {
            match segment {
                "" => {}
                "." | ".." => return None,
                _ => prefix.extend(["/", &encode_path(segment)]),
            }
        }
        Some(Self { origin, prefix })
    }

    /// The scheme and host, such as `https://example.com`. It is empty when the host is unknown.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// The encoded sub-path, such as `/docs`. It is empty for a site at the root.
    pub fn prefix(&self) -> &str {
        &self.prefix
    }

    /// The link to a path: percent-encoded, behind the sub-path.
    pub fn link(&self, path: &str) -> String {
        [&self.prefix, &*encode_path(path)].concat()
    }

    /// Puts the origin in front of a link. A URL that has one already is unchanged.
    pub fn absolute(&self, link: &str) -> String {
        if link.starts_with('/') { [&self.origin, link].concat() } else { link.to_owned() }
    }

    /// The absolute URL of a path.
    pub fn url(&self, path: &str) -> String {
        self.absolute(&self.link(path))
    }

    /// What follows the sub-path, if `link` starts with it.
    pub fn strip_prefix<'a>(&self, link: &'a str) -> Option<&'a str> {
        // On some processors, comparing with an empty string is slower than with any other.
        let rest = if self.prefix.is_empty() { link } else { link.strip_prefix(&self.prefix)? };
        let ends_segment = rest.is_empty() || rest.starts_with(['/', '?', '#']);
        if ends_segment { Some(rest) } else { None }
    }

    /// Removes the site's origin from a URL that has it: the opposite of [`Self::absolute`].
    pub fn strip_origin<'a>(&self, url: &'a str) -> &'a str {
        if url.starts_with('/') {
            return url;
        }
        url.strip_prefix(&self.origin).unwrap_or(url)
    }

    /// What follows the base URL, if `url` is an absolute URL within this site.
    pub fn strip_base<'a>(&self, url: &'a str) -> Option<&'a str> {
        if self.origin.is_empty() {
            return None;
        }
        self.strip_prefix(url.strip_prefix(&self.origin)?)
    }
}

/// Splits a base URL into its origin, in lower case, and its path. A path alone has an empty origin.
fn split_origin(text: &str) -> Option<(String, &str)> {
    let Some((scheme, rest)) = text.split_once("://") else {
        let is_path = text.starts_with('/') && !text.starts_with("//");
        return if is_path { Some((String::new(), text)) } else { None };
    };

    let (host, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let is_host =
        !host.is_empty() && host.chars().all(|c| c.is_alphanumeric() || ".-_:[]".contains(c));
    if !is_web(text) || !is_host {
        return None;
    }
    Some((format!("{scheme}://{host}").to_lowercase(), path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_decode_to_what_was_encoded() {
        for (path, encoded) in [
            ("/a-b_c.d~/", "/a-b_c.d~/"),
            ("/café/", "/caf%C3%A9/"),
            ("/a b,(c)'", "/a%20b%2C%28c%29%27"),
            ("/5%?#", "/5%25%3F%23"),
        ] {
            assert_eq!(encode_path(path), encoded);
            assert_eq!(decode(encoded), path);
        }
        assert_eq!(encode_component("a/b&c"), "a%2Fb%26c");
        assert_eq!(encode_unsafe_characters("/a b%20?c=<d>#e"), "/a%20b%20?c=%3Cd%3E#e");
    }

    #[test]
    fn decoding_composes_letters_and_keeps_broken_escapes() {
        for (text, decoded) in [("e%CC%81", "é"), ("e\u{301}", "é"), ("%E9", "%E9"), ("5%", "5%")]
        {
            assert_eq!(decode(text), decoded);
        }
    }

    #[test]
    fn relative_links_resolve_within_the_root() {
        for (from, relative, joined) in [
            ("/", "a/", "/a/"),
            ("/a/b/", "c", "/a/b/c"),
            ("/a/b.html", "./c.html", "/a/c.html"),
            ("/a/b/", "../c/", "/a/c/"),
            ("/a/b/", "..", "/a/"),
            ("/a/b", ".", "/a/"),
            ("/a/", "../../../c", "/c"),
        ] {
            assert_eq!(join(from, relative), joined, "{relative} on {from}");
        }
    }

    #[test]
    fn schemes_hosts_and_suffixes_are_told_apart() {
        for (url, expected_scheme, names_host, suffix) in [
            ("HTTPS://x.org/?a#b", Some("HTTPS"), true, "?a#b"),
            ("//x.org/#a?b", None, true, "#a?b"),
            ("mailto:a@x.org", Some("mailto"), false, ""),
            ("/a:b", None, false, ""),
            ("9:30", None, false, ""),
            ("", None, false, ""),
        ] {
            assert_eq!(scheme(url), expected_scheme, "{url}");
            assert_eq!(has_host(url), names_host, "{url}");
            assert_eq!(split_suffix(url).1, suffix, "{url}");
        }
    }

    #[test]
    fn spellings_of_a_base_url_agree() {
        for text in
            ["https://example.com/a b", "HTTPS://Example.com/a%20b/", " https://example.com//a b/ "]
        {
            let base = BaseUrl::parse(text).unwrap();
            assert_eq!(base.url("/é/"), "https://example.com/a%20b/%C3%A9/");
        }
        for text in ["example.com", "ftp://x/", "https://", "https://x/?q", "https://x/../", "//x/"]
        {
            assert!(BaseUrl::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn the_base_is_stripped_only_at_the_end_of_a_segment() {
        for (base, url, rest) in [
            ("https://x.org/docs/", "https://x.org/docs/a/", Some("/a/")),
            ("https://x.org/docs/", "https://x.org/docs", Some("")),
            ("https://x.org/docs/", "https://x.org/docs#a", Some("#a")),
            ("https://x.org/docs/", "https://x.org/docs-old/", None),
            ("https://x.org/", "https://x.org.example/", None),
            ("/docs/", "/docs/a/", None),
        ] {
            assert_eq!(BaseUrl::parse(base).unwrap().strip_base(url), rest, "{url}");
        }
    }

    #[test]
    fn redirect_targets_are_paths_or_web_urls() {
        for (url, target) in [
            (" /a b ", Some("/a%20b")),
            ("example.org/a b", Some("http://example.org/a%20b")),
            ("example.org:8080/", Some("http://example.org:8080/")),
            ("//example.org/", Some("https://example.org/")),
            ("HTTP://x.org/A", Some("http://x.org/A")),
            ("https://x.org/\n/y 200", Some("https://x.org/%0A/y%20200")),
            ("javascript:1+alert(1)", None),
            ("https://", None),
            ("../about", None),
        ] {
            assert_eq!(redirect_target(url).as_deref(), target, "{url}");
        }
    }
}
