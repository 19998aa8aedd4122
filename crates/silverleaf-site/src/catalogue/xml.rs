//! XLIFF 1.2 and TMX.

use roxmltree::{Document, Node, ParsingOptions};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::locale::{Message, code};

use super::{Entry, Sheet};

const XML_LANG: (&str, &str) = ("http://www.w3.org/XML/1998/namespace", "lang");

fn named<'a, 'i>(node: Node<'a, 'i>, name: &'a str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.descendants().filter(move |inner| inner.tag_name().name() == name)
}

fn child<'a, 'i>(node: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    node.children().find(|inner| inner.tag_name().name() == name)
}

/// An empty element may say what text it stands for.
fn text(node: Node) -> String {
    let part = |inner: Node| {
        if inner.is_text() { inner.text() } else { inner.attribute("equiv-text") }
            .map(str::to_owned)
    };
    node.descendants().filter_map(part).collect::<String>().trim().to_owned()
}

pub(super) fn read(sheet: &mut Sheet) -> Result<()> {
    let bytes = sheet.file.bytes()?;
    let source = declared_text(&bytes).map_or_else(|| sheet.file.text(), Ok)?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    // The parser wants the declaration first.
    let start = source.trim_start();
    if start.is_empty() {
        return Ok(());
    }
    let skipped = source[..source.len() - start.len()].matches('\n').count();
    let document = Document::parse_with_options(start, options).map_err(|error| {
        let is_cut = matches!(
            error,
            roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream
        );
        let line = if is_cut { source.lines().count() } else { skipped + error.pos().row as usize };
        sheet.broken(
            line,
            format!("this is not XML: {error}"),
            "close each element, and write `&` as `&amp;`",
        )
    })?;
    let breaks: Vec<usize> = start.match_indices('\n').map(|(at, _)| at).collect();
    let line = |node: Node| skipped + 1 + breaks.partition_point(|at| *at < node.range().start);
    let top = document.root_element();
    match (top.tag_name().name(), top.attribute("version")) {
        ("xliff", version) if version.is_none_or(|it| it.starts_with('1')) => {
            xliff(sheet, top, &line)
        }
        ("tmx", _) => tmx(sheet, top, &line),
        _ => Err(Diagnostic::error("this is neither XLIFF 1.2 nor TMX")
            .at(&sheet.line(line(top)))
            .hint("export it in one of those formats")),
    }
}

/// In the code page that its first line names, if it is not UTF-8.
fn declared_text(bytes: &[u8]) -> Option<String> {
    let first = bytes.strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    let label = str::from_utf8(first).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    let encoding = encoding_rs::Encoding::for_label(label.as_bytes())?.output_encoding();
    let is_needed = encoding != encoding_rs::UTF_8 && str::from_utf8(bytes).is_err();
    is_needed.then(|| encoding.decode(bytes).0.into_owned())
}

/// A unit's key is its `resname`, or else its source text. Its `id` finds it too.
fn xliff(sheet: &mut Sheet, top: Node, line: &dyn Fn(Node) -> usize) -> Result<()> {
    for file in named(top, "file") {
        let source_language = file.attribute("source-language");
        let locale = sheet.one_locale(file.attribute("target-language").or(source_language))?;
        let is_source = source_language
            .is_some_and(|it| code::is_same_language(&it.replace('-', "_"), &locale));
        for unit in named(file, "trans-unit") {
            let no_source = || sheet.broken(line(unit), "this unit has no `<source>`", "add one");
            let source = child(unit, "source").map(text).ok_or_else(no_source)?;
            let target = child(unit, "target").map(text);
            let Some(target) = target.or(is_source.then(|| source.clone())) else { continue };
            let keys = [unit.attribute("resname"), Some(&source), unit.attribute("id")];
            for (position, key) in keys.into_iter().flatten().enumerate() {
                let (message, span) = (Message::Text(target.clone()), sheet.line(line(unit)));
                sheet.add(&locale, key, Entry { message, span, is_alias: position > 0 });
            }
        }
    }
    Ok(())
}

/// A unit's key is its `tuid`, or else its text in the source language.
fn tmx(sheet: &mut Sheet, top: Node, line: &dyn Fn(Node) -> usize) -> Result<()> {
    let source_language = child(top, "header").and_then(|it| code::parse(it.attribute("srclang")?));
    for unit in named(top, "tu") {
        let variant = |node: Node| {
            let language =
                node.attribute(XML_LANG).or(node.attribute("lang")).and_then(code::parse);
            language.zip(child(node, "seg").map(text)).map(|found| (found, line(node))).ok_or_else(
                || {
                    sheet.broken(
                        line(node),
                        "this has no language, or no text",
                        "give it `xml:lang` and a `<seg>`",
                    )
                },
            )
        };
        let variants: Vec<_> = named(unit, "tuv").map(variant).collect::<Result<_>>()?;
        let texts = || variants.iter().map(|(found, _)| found);
        let source = texts().find(|(locale, _)| Some(locale) == source_language.as_ref());
        let key = unit.attribute("tuid").or(source.or(texts().next()).map(|(_, text)| &**text));
        for ((locale, text), line) in &variants {
            sheet.add_text(locale, key.unwrap_or_default(), text, *line);
        }
    }
    Ok(())
}
