//! Character references, such as `&amp;`.

use std::borrow::Cow;

/// Escapes text for use between tags, or in an attribute with either kind of quotes.
pub fn escape(text: &str) -> Cow<'_, str> {
    html_escape::encode_quoted_attribute(text)
}

/// Decodes the character references in text or in an attribute's value.
pub fn unescape(written: &str) -> Cow<'_, str> {
    if memchr::memchr(b'&', written.as_bytes()).is_none() {
        return Cow::Borrowed(written);
    }
    html_escape::decode_html_entities(written)
}
