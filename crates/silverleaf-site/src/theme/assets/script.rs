//! JavaScript: following a module's imports, and minifying.

use oxc_allocator::Allocator;
use oxc_codegen::{Codegen, CodegenOptions, CommentOptions, LegalComment};
use oxc_minifier::{CompressOptions, MangleOptions, Minifier, MinifierOptions};
use oxc_parser::{Parser, ParserReturn};
use oxc_span::SourceType;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::html::css::is_nested_too_deeply;
use silverleaf_core::source::{SourceFile, Span};

/// The longest chain of `+` that is minified. Its time grows with the square of its length.
const MAX_TERMS: usize = 5000;
const QUOTES: [char; 3] = ['"', '\'', '`'];

/// Parses `text` as a classic script if it can be one, since the names at its top are then shared
/// with other scripts. Otherwise it is a module.
fn parse<'a>(allocator: &'a Allocator, text: &'a str) -> ParserReturn<'a> {
    let as_script = Parser::new(allocator, text, SourceType::cjs()).parse();
    let is_script = as_script.errors.is_empty() && !as_script.module_record.has_module_syntax;
    if is_script { as_script } else { Parser::new(allocator, text, SourceType::mjs()).parse() }
}

/// The text of a script, with each import of a path replaced by what `rewrite` gives for it.
///
/// A script that cannot be parsed is reported, and left as it is.
pub(super) fn rewrite_imports(
    file: &SourceFile,
    rewrite: impl Fn(&str) -> Option<String>,
    diagnostics: &Diagnostics,
) -> Result<String> {
    let text = file.text()?;
    if is_nested_too_deeply(&text) {
        diagnostics.push(unreadable("this is nested too deeply to be read", &file.whole()));
        return Ok(text);
    }

    let allocator = Allocator::default();
    let parsed = parse(&allocator, &text);
    if let Some(error) = parsed.errors.first() {
        let offset = error.labels.iter().flatten().next().map_or(0, |label| label.offset());
        diagnostics.push(unreadable(&error.message, &span_at(file, &text, offset)));
        return Ok(text.clone());
    }

    let mut rewritten = text.clone();
    for span in import_specifiers(&parsed) {
        let inside_quotes = span.start as usize + 1..span.end as usize - 1;
        if text[span.start as usize..].starts_with(QUOTES)
            && let Some(specifier) = text.get(inside_quotes.clone())
            && is_literal_path(specifier)
            && let Some(address) = rewrite(specifier)
        {
            rewritten.replace_range(inside_quotes, &address);
        }
    }
    Ok(rewritten)
}

/// Where the specifiers of static and dynamic imports are. The last comes first, so that replacing
/// one does not move the others.
fn import_specifiers(parsed: &ParserReturn) -> Vec<oxc_span::Span> {
    let record = &parsed.module_record;
    let mut spans: Vec<_> =
        record.requested_modules.values().flatten().map(|request| request.span).collect();
    spans.extend(record.dynamic_imports.iter().map(|import| import.module_request));
    spans.sort_by_key(|span| std::cmp::Reverse(span.start));
    spans.dedup();
    spans
}

/// Whether a specifier is a path, and neither a package's name nor an expression.
fn is_literal_path(specifier: &str) -> bool {
    specifier.starts_with(['.', '/']) && !specifier.contains(QUOTES) && !specifier.contains('$')
}

fn span_at(file: &SourceFile, text: &str, offset: usize) -> Span {
    let before = &text[..text.floor_char_boundary(offset)];
    let line = before.matches('\n').count() + 1;
    let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
    file.span(line, column, 1)
}

fn unreadable(reason: &str, span: &Span) -> Diagnostic {
    Diagnostic::warning(format!("JavaScript: {reason}"))
        .at(span)
        .hint("the file is published as it is")
}

/// Minifies a script, and keeps its licence comments. One that cannot be parsed is left as it is.
pub(crate) fn minify(text: &str) -> String {
    let has_long_chain =
        text.split([';', ',', '{']).any(|part| part.matches('+').count() > MAX_TERMS);
    if has_long_chain || is_nested_too_deeply(text) {
        return text.to_owned();
    }

    let allocator = Allocator::default();
    let mut parsed = parse(&allocator, text);
    if !parsed.errors.is_empty() {
        return text.to_owned();
    }

    let options = MinifierOptions {
        mangle: Some(MangleOptions::default()),
        compress: Some(CompressOptions::safest()),
    };
    let scoping = Minifier::new(options).minify(&allocator, &mut parsed.program).scoping;
    let comments = CommentOptions { legal: LegalComment::Inline, ..CommentOptions::disabled() };
    let codegen =
        Codegen::new().with_options(CodegenOptions { comments, ..CodegenOptions::minify() });
    codegen.with_scoping(scoping).build(&parsed.program).code
}
