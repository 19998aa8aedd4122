//! A page's text, whatever it is written in and whatever it claims.

use std::sync::LazyLock;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use regex::Regex;
use silverleaf_core::pattern::pattern;
use silverleaf_core::source::{self, unmarked_utf16};

/// Browsers look at less, but old pages have long heads.
const HEAD_BYTES: usize = 8192;

static CHARSET: LazyLock<Regex> = pattern!(
    r#"(?i)(?:^[^<]*|<meta[^>]*)charset\s*=\s*["']?([\w:.-]+)|<\?xml[^>]*encoding=["']([\w-]+)"#
);

fn declared(text: &str) -> Option<&'static Encoding> {
    let label = CHARSET.captures(text)?.iter().skip(1).flatten().next()?.as_str();
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding).filter(|it| *it != UTF_8)
}

/// Text that is valid UTF-8 is taken for that, since a wrong label is likelier than such a chance.
pub(super) fn decode(bytes: Vec<u8>, content_type: &str) -> String {
    let is_unicode = Encoding::for_bom(&bytes).is_some() || unmarked_utf16(&bytes).is_some();
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]);
    // A server's label is often only its default, so the page's own comes first.
    let is_plausible =
        |it: &&Encoding| *it != WINDOWS_1252 || source::foreign_code_page(&bytes).is_none();
    let labelled = declared(&head).or_else(|| declared(content_type)).filter(is_plausible);
    let chunks = || bytes.utf8_chunks();
    let sound = chunks()
        .map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count())
        .sum::<usize>();
    let unsound = chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    let is_seven_bit = labelled.is_some_and(|it| !it.is_ascii_compatible());
    if is_unicode || (!is_seven_bit && sound >= unsound * 4) {
        return source::decode_text(bytes);
    }
    let encoding = labelled.unwrap_or_else(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&bytes, true);
        detector.guess(None, Utf8Detection::Deny)
    });
    encoding.decode(&bytes).0.into_owned()
}
