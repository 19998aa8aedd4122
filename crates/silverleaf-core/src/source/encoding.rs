//! Finds out which encoding a file's bytes are in, and decodes them.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Bytes that are letters in Central European code pages, and signs or nothing in Windows-1252.
const CENTRAL_EUROPEAN_LETTERS: &[u8] = b"\x81\x8d\x8f\x90\x9d\xa3\xa5\xb3\xb9\xbe";
/// So many bytes in a row outside ASCII are a word in another script, and not accented letters.
const FOREIGN_WORD_BYTES: usize = 4;

/// Decodes UTF-8, UTF-16 or else Windows-1252, to text without a byte-order mark and with `\n` line
/// ends.
pub fn decode_text(bytes: Vec<u8>) -> String {
    let text = match evident_encoding(&bytes) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| decode_mixed(error.as_bytes())),
    };

    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        return text;
    }
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// The encoding that the first bytes give away, by a byte-order mark or by the zeros of UTF-16.
fn evident_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match Encoding::for_bom(bytes) {
        Some((encoding, _)) => Some(encoding),
        None => unmarked_utf16(bytes),
    }
}

/// Which UTF-16 the bytes are in, if they start with a Latin character in it.
pub fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [first, 0, ..] if *first != 0 => Some(UTF_16LE),
        [0, second, ..] if *second != 0 => Some(UTF_16BE),
        _ => None,
    }
}

/// Reads only the invalid bytes as Windows-1252, so one pasted quote does not garble a UTF-8 file.
fn decode_mixed(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

/// The offset after the first evidence that the bytes are neither Unicode nor Windows-1252: a whole
/// word outside ASCII, or a sign within a word.
pub fn foreign_code_page(bytes: &[u8]) -> Option<usize> {
    if bytes.is_ascii() || str::from_utf8(bytes).is_ok() || evident_encoding(bytes).is_some() {
        return None;
    }

    let mut start = 0;
    for run in bytes.split(u8::is_ascii) {
        let end = start + run.len();
        if is_foreign_word(run) || is_sign_within_word(run, &bytes[end..]) {
            return Some(end);
        }
        start = end + 1;
    }
    None
}

/// Whether a run of bytes outside ASCII is as long as a word, and more than one is not UTF-8.
fn is_foreign_word(run: &[u8]) -> bool {
    run.len() >= FOREIGN_WORD_BYTES && invalid_bytes(run).count() > 1
}

/// Whether Windows-1252 would read a sign in `run`, although two small letters come `after` it.
fn is_sign_within_word(run: &[u8], after: &[u8]) -> bool {
    let is_before_letters =
        after.first_chunk::<2>().is_some_and(|next| next.iter().all(u8::is_ascii_lowercase));
    is_before_letters && invalid_bytes(run).any(|byte| CENTRAL_EUROPEAN_LETTERS.contains(byte))
}

fn invalid_bytes(run: &[u8]) -> impl Iterator<Item = &u8> {
    run.utf8_chunks().flat_map(|chunk| chunk.invalid())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16: Vec<u16> = "a: café’s\r\n".encode_utf16().collect();
        let little: Vec<u8> = utf16.iter().flat_map(|unit| unit.to_le_bytes()).collect();
        let big: Vec<u8> = utf16.iter().flat_map(|unit| unit.to_be_bytes()).collect();
        for bytes in [
            "\u{feff}a: café’s\r".as_bytes().to_vec(),
            b"a: caf\xe9\x92s\n".to_vec(),
            b"a: caf\xc3\xa9\x92s\n".to_vec(),
            [&[0xff, 0xfe], &little[..]].concat(),
            [&[0xfe, 0xff], &big[..]].concat(),
            little,
            big,
        ] {
            assert_eq!(decode_text(bytes), "a: café’s\n");
        }
    }
}
