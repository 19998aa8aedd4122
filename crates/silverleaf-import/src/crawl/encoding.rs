//! A page's text, whatever it is written in and whatever it claims.

use std::sync::LazyLock;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use regex::Regex;
use silverleaf_core::pattern::pattern;
use silverleaf_core::source::{self, unmarked_utf16};

/// How far into a page its label is looked for. Browsers look at less, but old pages have long
/// heads.
const HEAD_BYTES: usize = 8192;
/// Text counts as UTF-8 if it has this many valid characters outside ASCII for each invalid one.
const VALID_PER_INVALID: usize = 4;

static CHARSET: LazyLock<Regex> = pattern!(
    r#"(?i)(?:^[^<]*|<meta[^>]*)charset\s*=\s*["']?([\w:.-]+)|<\?xml[^>]*encoding=["']([\w-]+)"#
);

/// Decodes a page. Text that is valid UTF-8 is taken for that, since a wrong label is likelier than
/// such a chance.
pub(super) fn decode(bytes: Vec<u8>, content_type: &str) -> String {
    let is_unicode = Encoding::for_bom(&bytes).is_some() || unmarked_utf16(&bytes).is_some();
    let label = plausible_label(&bytes, content_type);
    let is_seven_bit = label.is_some_and(|encoding| !encoding.is_ascii_compatible());
    if is_unicode || (!is_seven_bit && is_mostly_utf8(&bytes)) {
        return source::decode_text(bytes);
    }

    let encoding = label.unwrap_or_else(|| guess(&bytes));
    encoding.decode(&bytes).0.into_owned()
}

/// The encoding other than UTF-8 that the page or its server names, unless the bytes belie it.
fn plausible_label(bytes: &[u8], content_type: &str) -> Option<&'static Encoding> {
    // A server's label is often only its default, so the page's own comes first.
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]);
    let encoding = legacy_label(&head).or_else(|| legacy_label(content_type))?;

    if encoding == WINDOWS_1252 && source::foreign_code_page(bytes).is_some() {
        return None;
    }
    Some(encoding)
}

/// The encoding that a page's head or a `Content-Type` names, unless that is UTF-8.
fn legacy_label(text: &str) -> Option<&'static Encoding> {
    let label = CHARSET.captures(text)?.iter().skip(1).flatten().next()?.as_str();
    let encoding = Encoding::for_label(label.as_bytes())?.output_encoding();
    if encoding == UTF_8 { None } else { Some(encoding) }
}

fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let mut valid = 0;
    let mut invalid = 0;
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    valid >= invalid * VALID_PER_INVALID
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}
