//! Feeds the stripper of images' metadata any bytes.

#![no_main]

#[expect(dead_code, reason = "only the image crate asks what kind a file is")]
#[path = "../crates/silverleaf-image/src/originals/strip/mod.rs"]
mod strip;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    if let Some(stripped) = strip::strip_metadata(file) {
        // What it wrote is input like any other.
        strip::strip_metadata(&stripped);
    }
});
