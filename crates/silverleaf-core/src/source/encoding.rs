//! Which encoding a file's bytes are in.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// UTF-8, UTF-16 or else Windows-1252, without a byte-order mark and with `\n` line ends.
pub fn decode_text(bytes: Vec<u8>) -> String {
    let encoding =
        Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(&bytes));
    let text = match encoding {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => {
            String::from_utf8(bytes).unwrap_or_else(|error| mend_legacy_bytes(error.as_bytes()))
        }
    };
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text
    }
}

/// Where text that is not Unicode has a whole word outside ASCII, or a sign within a word.
pub fn foreign_code_page(bytes: &[u8]) -> Option<usize> {
    if bytes.is_ascii()
        || str::from_utf8(bytes).is_ok()
        || Encoding::for_bom(bytes).is_some()
        || unmarked_utf16(bytes).is_some()
    {
        return None;
    }
    let invalid_bytes =
        |run: &[u8]| run.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>();
    let mut offset = 0;
    // These are letters in Central European code pages, and signs or nothing in Windows-1252.
    let is_misread = |start: usize, run: &[u8]| {
        let is_sign = |byte: &u8| b"\x81\x8d\x8f\x90\x9d\xa3\xa5\xb3\xb9\xbe".contains(byte);
        let is_before_letters = bytes
            .get(start + run.len()..)
            .and_then(|it| it.get(..2))
            .is_some_and(|it| it.iter().all(u8::is_ascii_lowercase));
        is_before_letters && run.utf8_chunks().any(|chunk| chunk.invalid().iter().any(is_sign))
    };
    bytes.split(u8::is_ascii).find_map(|run| {
        let start = offset;
        offset += run.len() + 1;
        ((run.len() >= 4 && invalid_bytes(run) >= 2) || is_misread(start, run))
            .then_some(offset - 1)
    })
}

pub fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [first, 0, ..] if *first != 0 => Some(UTF_16LE),
        [0, second, ..] if *second != 0 => Some(UTF_16BE),
        _ => None,
    }
}

/// Reads only the invalid bytes as Windows-1252, so one pasted quote does not garble a UTF-8 file.
fn mend_legacy_bytes(bytes: &[u8]) -> String {
    bytes
        .utf8_chunks()
        .flat_map(|chunk| {
            [
                Cow::Borrowed(chunk.valid()),
                WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0,
            ]
        })
        .collect()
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
