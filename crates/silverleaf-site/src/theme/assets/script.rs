//! JavaScript: following a module's imports, and minifying.

use oxc_allocator::Allocator;
use oxc_codegen::{Codegen, CodegenOptions, CommentOptions, LegalComment};
use oxc_minifier::{CompressOptions, MangleOptions, Minifier, MinifierOptions};
use oxc_parser::{Parser, ParserReturn};
use oxc_span::SourceType;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::html::css::is_nested_too_deeply;
use silverleaf_core::source::SourceFile;

const MAX_TERMS: usize = 5000;

/// As a classic script if it can be one, since the names at its top are then other scripts' too.
fn parse<'a>(allocator: &'a Allocator, text: &'a str) -> ParserReturn<'a> {
    let as_script = Parser::new(allocator, text, SourceType::cjs()).parse();
    let is_script = as_script.errors.is_empty() && !as_script.module_record.has_module_syntax;
    if is_script { as_script } else { Parser::new(allocator, text, SourceType::mjs()).parse() }
}

/// A script that cannot be parsed is reported, and left as it is.
pub(super) fn rewrite_imports(
    file: &SourceFile,
    rewrite: impl Fn(&str) -> Option<String>,
    diagnostics: &Diagnostics,
) -> Result<String> {
    let (allocator, text) = (Allocator::default(), file.text()?);
    if is_nested_too_deeply(&text) {
        let diagnostic = Diagnostic::warning("JavaScript: this is nested too deeply to be read")
            .at(&file.whole());
        diagnostics.push(diagnostic.hint("the file is published as it is"));
        return Ok(text);
    }
    let parsed = parse(&allocator, &text);
    if let Some(error) = parsed.errors.first() {
        let offset = error.labels.iter().flatten().next().map_or(0, |label| label.offset());
        let before = &text[..text.floor_char_boundary(offset)];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        let span = file.span(before.matches('\n').count() + 1, column, 1);
        diagnostics.push(
            Diagnostic::warning(format!("JavaScript: {}", error.message))
                .at(&span)
                .hint("the file is published as it is"),
        );
        return Ok(text.clone());
    }
    let record = &parsed.module_record;
    let requested = record.requested_modules.values().flatten().map(|request| request.span);
    let mut spans: Vec<_> = requested
        .chain(record.dynamic_imports.iter().map(|import| import.module_request))
        .collect();
    spans.sort_by_key(|span| std::cmp::Reverse(span.start));
    spans.dedup();
    let mut rewritten = text.clone();
    for span in spans {
        let inside = span.start as usize + 1..span.end as usize - 1;
        let is_path =
            |name: &&str| name.starts_with(['.', '/']) && !name.contains(['"', '\'', '`', '$']);
        let is_quoted = text[span.start as usize..].starts_with(['"', '\'', '`']);
        if let Some(address) =
            text.get(inside.clone()).filter(|name| is_quoted && is_path(name)).and_then(&rewrite)
        {
            rewritten.replace_range(inside, &address);
        }
    }
    Ok(rewritten)
}

/// Licence comments stay. `None` if it cannot be parsed.
pub fn minify(text: &str) -> Option<String> {
    let allocator = Allocator::default();
    // The time that a chain of `+` takes grows with the square of its length.
    let has_long_chain =
        text.split([';', ',', '{']).any(|part| part.matches('+').count() > MAX_TERMS);
    let parsed = (!is_nested_too_deeply(text) && !has_long_chain).then(|| parse(&allocator, text));
    let mut parsed = parsed.filter(|parsed| parsed.errors.is_empty())?;
    let options = MinifierOptions {
        mangle: Some(MangleOptions::default()),
        compress: Some(CompressOptions::safest()),
    };
    let scoping = Minifier::new(options).minify(&allocator, &mut parsed.program).scoping;
    let comments = CommentOptions { legal: LegalComment::Inline, ..CommentOptions::disabled() };
    let codegen =
        Codegen::new().with_options(CodegenOptions { comments, ..CodegenOptions::minify() });
    Some(codegen.with_scoping(scoping).build(&parsed.program).code)
}
