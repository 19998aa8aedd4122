//! Catalogues in XLIFF 1.2 and TMX.

use roxmltree::{Document, Node, ParsingOptions};
use silverleaf_core::diagnostic::Result;
use silverleaf_core::locale::{Message, code};

use super::reader::{CatalogueFile, Entry};

const XML_LANG: (&str, &str) = ("http://www.w3.org/XML/1998/namespace", "lang");

/// The elements with this name, at any depth.
fn descendants<'a, 'i>(node: Node<'a, 'i>, name: &'a str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.descendants().filter(move |inner| inner.tag_name().name() == name)
}

fn child<'a, 'i>(node: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    node.children().find(|inner| inner.tag_name().name() == name)
}

/// The text in an element. An empty element inside it may say what text it stands for.
fn text(element: Node) -> String {
    let mut text = String::new();
    for node in element.descendants() {
        text.extend(if node.is_text() { node.text() } else { node.attribute("equiv-text") });
    }
    text.trim().to_owned()
}

/// Finds the line of the file on which a node starts.
struct LineIndex {
    /// The number of blank lines before the text that was parsed.
    skipped: usize,
    /// The offsets of the line breaks in that text.
    breaks: Vec<usize>,
}

impl LineIndex {
    fn line_of(&self, node: Node) -> usize {
        self.skipped + 1 + self.breaks.partition_point(|at| *at < node.range().start)
    }
}

/// Reads an XLIFF or TMX file, whichever its root element says that it is.
pub(super) fn read(catalogue: &mut CatalogueFile) -> Result<()> {
    let source = match decode_as_declared(&catalogue.file.bytes()?) {
        Some(text) => text,
        None => catalogue.file.text()?,
    };
    // The parser wants the declaration first.
    let trimmed = source.trim_start();
    if trimmed.is_empty() {
        return Ok(());
    }
    let lines = LineIndex {
        skipped: source[..source.len() - trimmed.len()].matches('\n').count(),
        breaks: trimmed.match_indices('\n').map(|(at, _)| at).collect(),
    };

    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(trimmed, options).map_err(|error| {
        let line = match error {
            roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
                source.lines().count()
            }
            _ => lines.skipped + error.pos().row as usize,
        };
        let hint = "close each element, and write `&` as `&amp;`";
        catalogue.error_at(line, format!("this is not XML: {error}"), hint)
    })?;

    let root = document.root_element();
    let is_version_1 = root.attribute("version").is_none_or(|version| version.starts_with('1'));
    match root.tag_name().name() {
        "xliff" if is_version_1 => read_xliff(catalogue, root, &lines),
        "tmx" => read_tmx(catalogue, root, &lines),
        _ => Err(catalogue.error_at(
            lines.line_of(root),
            "this is neither XLIFF 1.2 nor TMX",
            "export it in one of those formats",
        )),
    }
}

/// Decodes a file from the code page that its declaration names, if it is not UTF-8.
fn decode_as_declared(bytes: &[u8]) -> Option<String> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = rest.split(['"', '\'']).nth(1)?;
    let encoding = encoding_rs::Encoding::for_label(label.as_bytes())?.output_encoding();
    if encoding == encoding_rs::UTF_8 || str::from_utf8(bytes).is_ok() {
        return None;
    }
    Some(encoding.decode(bytes).0.into_owned())
}

/// Reads XLIFF. A unit's key is its `resname`, or else its source text. Its `id` finds it too.
fn read_xliff(catalogue: &mut CatalogueFile, root: Node, lines: &LineIndex) -> Result<()> {
    for file in descendants(root, "file") {
        let source_language = file.attribute("source-language");
        let locale =
            catalogue.single_locale(file.attribute("target-language").or(source_language))?;
        let is_source_language = source_language
            .is_some_and(|language| code::is_same_language(&language.replace('-', "_"), &locale));

        for unit in descendants(file, "trans-unit") {
            let line = lines.line_of(unit);
            let Some(source) = child(unit, "source").map(text) else {
                return Err(catalogue.error_at(line, "this unit has no `<source>`", "add one"));
            };
            let target = match child(unit, "target") {
                Some(target) => text(target),
                None if is_source_language => source.clone(),
                None => continue,
            };

            let keys = [unit.attribute("resname"), Some(&source), unit.attribute("id")];
            for (position, key) in keys.into_iter().flatten().enumerate() {
                let message = Message::Text(target.clone());
                let entry = Entry { message, span: catalogue.line(line), is_alias: position > 0 };
                catalogue.add(&locale, key, entry);
            }
        }
    }
    Ok(())
}

/// A TMX unit's text in one language.
struct TmxVariant {
    locale: String,
    text: String,
    line: usize,
}

/// Reads TMX. A unit's key is its `tuid`, or else its text in the source language.
fn read_tmx(catalogue: &mut CatalogueFile, root: Node, lines: &LineIndex) -> Result<()> {
    let source_locale =
        child(root, "header").and_then(|header| code::parse(header.attribute("srclang")?));

    for unit in descendants(root, "tu") {
        let variants: Vec<TmxVariant> = descendants(unit, "tuv")
            .map(|node| tmx_variant(node, lines.line_of(node), catalogue))
            .collect::<Result<_>>()?;
        let source =
            variants.iter().find(|variant| Some(&variant.locale) == source_locale.as_ref());
        let Some(source) = source.or(variants.first()) else { continue };

        let key = unit.attribute("tuid").unwrap_or(&source.text);
        for variant in &variants {
            catalogue.add_text(&variant.locale, key, &variant.text, variant.line);
        }
    }
    Ok(())
}

fn tmx_variant(node: Node, line: usize, catalogue: &CatalogueFile) -> Result<TmxVariant> {
    let language = node.attribute(XML_LANG).or(node.attribute("lang"));
    if let Some(locale) = language.and_then(code::parse)
        && let Some(segment) = child(node, "seg")
    {
        return Ok(TmxVariant { locale, text: text(segment), line });
    }
    let hint = "give it `xml:lang` and a `<seg>`";
    Err(catalogue.error_at(line, "this has no language, or no text", hint))
}
