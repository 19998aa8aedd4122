//! Reads a stream in UTF-16 as UTF-8.

use std::io::{self, Read};

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use silverleaf_core::source::unmarked_utf16;

/// Converts UTF-16, which PowerShell's `>` writes, and passes anything else through.
pub(crate) fn as_utf8<'a>(mut reader: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
    let mut start = Vec::new();
    reader.by_ref().take(2).read_to_end(&mut start)?;
    let utf16 = Encoding::for_bom(&start).map(|(encoding, _)| encoding).or(unmarked_utf16(&start));

    let reader = io::Cursor::new(start).chain(reader);
    if utf16.is_none() {
        return Ok(Box::new(reader));
    }
    Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(utf16).strip_bom(true).build(reader)))
}
