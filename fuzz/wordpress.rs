//! Feeds the reader of WordPress's XML any bytes. An error must name a line, and have a hint.

#![no_main]

#[expect(dead_code, reason = "only the importer reads some fields")]
#[path = "../crates/silverleaf-import/src/wordpress/xml.rs"]
mod xml;

use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::source::SourceFile;

fn read_all(bytes: &[u8]) -> Result<()> {
    let file = SourceFile::confidential("export.xml");
    let diagnostics = Diagnostics::default();

    let mut reader = xml::XmlReader::new(Box::new(bytes), &file, &diagnostics)?;
    while let Some(element) = reader.next_element()? {
        for child in &element.children {
            child.attribute("domain");
        }
    }
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(error) = read_all(bytes) {
        assert!(error.span.is_some() && error.hint.is_some());
    }
});
