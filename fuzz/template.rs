//! Feeds the parser of `.ss` templates any text. Each span that it gives must be a slice of it.

#![no_main]

#[expect(dead_code, reason = "only the renderer reads some fields")]
#[path = "../crates/silverleaf-ss/src/syntax/mod.rs"]
mod syntax;

libfuzzer_sys::fuzz_target!(|source: &str| {
    let check = |span: syntax::Span| assert!(source.get(span.start..span.end).is_some());
    match syntax::parse(source) {
        Ok(nodes) => syntax::walk(&nodes, &mut |part| {
            if let syntax::Part::Call(call) = part {
                check(call.span);
            }
        }),
        Err(fault) => check(fault.span),
    }
});
