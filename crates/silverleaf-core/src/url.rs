//! URLs. A *path* is a decoded place in the site, such as `/café/`; a *link* is that path
//! percent-encoded, behind the sub-path of `base_url`.

use std::borrow::Cow;

use percent_encoding::{
    AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode,
};

use crate::source::nfc;

/// Leaves only what is harmless in an attribute, a `srcset`, CSS and `_redirects` alike.
const ESCAPED_IN_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'_').remove(b'.').remove(b'~');
const NEVER_IN_URL: &AsciiSet =
    &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'\\').add(b'`');

pub fn encode_path(path: &str) -> Cow<'_, str> {
    utf8_percent_encode(path, ESCAPED_IN_PATH).into()
}

/// One segment of a path, or one value of a query.
pub fn encode_component(text: &str) -> String {
    encode_path(text).replace('/', "%2F")
}

/// Encodes what no URL may hold, and leaves the URL's own syntax and escapes alone.
pub fn tidy(url: &str) -> Cow<'_, str> {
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
    url.split_at(url.bytes().position(|byte| matches!(byte, b'?' | b'#')).unwrap_or(url.len()))
}

/// Resolves a relative path against another, and its dots.
pub fn join(from: &str, relative: &str) -> String {
    if from == "/" && !relative.contains('.') {
        return [from, relative].concat();
    }
    let mut parts: Vec<&str> = from.split('/').collect();
    parts.pop();
    for part in relative.split('/') {
        match part {
            ".." if parts.len() > 1 => _ = parts.pop(),
            "." | ".." => {}
            _ => parts.push(part),
        }
    }
    parts.extend(matches!(relative.rsplit('/').next(), Some("." | "..")).then_some(""));
    parts.join("/")
}

pub fn scheme(url: &str) -> Option<&str> {
    let is_in_scheme =
        |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.');
    let length = url.bytes().position(|byte| !is_in_scheme(byte))?;
    (url.as_bytes()[length] == b':' && url.as_bytes()[0].is_ascii_alphabetic())
        .then(|| &url[..length])
}

pub fn is_web(url: &str) -> bool {
    scheme(url).is_some_and(|scheme| {
        scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https")
    })
}

pub fn has_host(url: &str) -> bool {
    is_web(url) || url.starts_with("//")
}

/// A path or a web URL, made safe to redirect to. As in the CMS, a bare host name gets `http://`.
pub fn redirect_target(url: &str) -> Option<String> {
    let url = tidy(&nfc(url.trim())).into_owned();
    let names_host = url.split('/').next().is_some_and(|host| host.trim_matches('.').contains('.'));
    let has_port =
        url.split_once(':').is_some_and(|(_, rest)| rest.starts_with(|c: char| c.is_ascii_digit()));
    match scheme(&url) {
        _ if is_web(&url) => url
            .split_once("://")
            .filter(|(_, host)| !host.is_empty())
            .map(|(scheme, rest)| format!("{}://{rest}", scheme.to_lowercase())),
        Some(scheme) if !(has_port && scheme.contains('.')) => None,
        _ if url.starts_with("//") => Some(format!("https:{url}")),
        _ if url.starts_with('/') => Some(url),
        _ => names_host.then(|| format!("http://{url}")),
    }
}

/// Where the site is served.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BaseUrl {
    /// `https://example.com`, or empty when the host is unknown.
    origin: String,
    /// `/docs`, or empty at the root.
    prefix: String,
}

impl BaseUrl {
    pub const HINT: &str = "write it as https://example.com/ or https://example.com/sub-path/";

    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let invalid = || format!("`{text}` is not a base URL");
        let (origin, path) = match text.split_once("://") {
            Some((scheme, rest)) if is_web(text) => {
                let (host, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
                if host.is_empty()
                    || !host.chars().all(|c| c.is_alphanumeric() || ".-_:[]".contains(c))
                {
                    return Err(invalid());
                }
                (format!("{scheme}://{host}").to_lowercase(), path)
            }
            None if text.starts_with('/') && !text.starts_with("//") => (String::new(), text),
            _ => return Err(invalid()),
        };
        let decoded = decode(path);
        let segments: Vec<&str> =
            decoded.split('/').filter(|segment| !segment.is_empty()).collect();
        if path.contains(['?', '#'])
            || segments.iter().any(|segment| matches!(*segment, "." | ".."))
        {
            return Err(invalid());
        }
        let prefix = segments.iter().map(|segment| format!("/{}", encode_path(segment))).collect();
        Ok(Self { origin, prefix })
    }

    pub fn origin(&self) -> &str {
        &self.origin
    }

    pub fn prefix(&self) -> &str {
        &self.prefix
    }

    pub fn link(&self, path: &str) -> String {
        [&self.prefix, &*encode_path(path)].concat()
    }

    /// A link with the host in front. A URL that has one already is unchanged.
    pub fn absolute(&self, link: &str) -> String {
        if link.starts_with('/') { [&self.origin, link].concat() } else { link.to_owned() }
    }

    pub fn url(&self, path: &str) -> String {
        self.absolute(&self.link(path))
    }

    /// What follows the sub-path, if `link` starts with it.
    pub fn strip_prefix<'a>(&self, link: &'a str) -> Option<&'a str> {
        // On some processors, comparing with an empty string is slower than with any other.
        let rest =
            if self.prefix.is_empty() { Some(link) } else { link.strip_prefix(&self.prefix) };
        rest.filter(|rest| rest.is_empty() || rest.starts_with(['/', '?', '#']))
    }

    /// The opposite of [`Self::absolute`].
    pub fn strip_origin<'a>(&self, url: &'a str) -> &'a str {
        let rest = (!url.starts_with('/')).then(|| url.strip_prefix(&self.origin)).flatten();
        rest.unwrap_or(url)
    }

    /// What follows the base URL, if `url` is an absolute URL within this site.
    pub fn strip_base<'a>(&self, url: &'a str) -> Option<&'a str> {
        url.strip_prefix(&self.origin)
            .filter(|_| !self.origin.is_empty())
            .and_then(|link| self.strip_prefix(link))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
    fn redirect_targets_are_paths_or_web_urls() {
        assert_eq!(redirect_target("example.org/a b").as_deref(), Some("http://example.org/a%20b"));
        assert_eq!(
            redirect_target("example.org:8080/").as_deref(),
            Some("http://example.org:8080/")
        );
        assert_eq!(
            redirect_target("https://x.org/\n/y 200").as_deref(),
            Some("https://x.org/%0A/y%20200")
        );
        assert_eq!(redirect_target("javascript:1+alert(1)"), None);
    }
}
