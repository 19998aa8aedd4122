//! Feeds the parser of `.ss` templates any text. Each span that it gives must be a slice of it.

#![no_main]

#[expect(dead_code, unused_imports, reason = "only the renderer uses some items")]
#[path = "../crates/silverleaf-ss/src/syntax/mod.rs"]
mod syntax;

libfuzzer_sys::fuzz_target!(|source: &str| {
    let check = |text_range: syntax::TextRange| {
        assert!(source.get(text_range.start..text_range.end).is_some())
    };
    match syntax::parse(source) {
        Ok(nodes) => syntax::walk(&nodes, &mut |part| {
            if let syntax::Part::Call(call) = part {
                check(call.text_range);
            }
        }),
        Err(fault) => check(fault.text_range),
    }
});
