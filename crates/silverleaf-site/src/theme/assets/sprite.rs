//! One SVG with a `<symbol>` for each file of a folder.

use std::collections::BTreeSet;

use roxmltree::{Attribute, Document, Node, ParsingOptions};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::html::escape;
use silverleaf_core::source::changes::strip_folder;
use silverleaf_core::source::{SourceFile, walk};

use crate::theme::Themes;

/// The attributes of `<svg>` that belong to the file rather than to the drawing.
const DROPPED_ATTRIBUTES: [&str; 7] = ["id", "width", "height", "x", "y", "version", "viewBox"];
const DROPPED_ELEMENTS: [&str; 2] = ["metadata", "script"];
const DEFAULT_VIEW_BOX: &str = "0 0 24 24";

/// The name and file of each icon in a folder of the theme's assets.
pub(crate) fn icons<'a>(
    themes: &'a Themes,
    folder: &str,
) -> impl Iterator<Item = (&'a str, &'a SourceFile)> + use<'a> {
    let folder = folder.to_owned();
    // The assets are sorted by path, so those of one folder are consecutive.
    let in_folder = themes
        .assets
        .range(format!("{folder}/")..)
        .map_while(move |(path, file)| Some((strip_folder(path, &folder)?, file)));

    in_folder.filter_map(|(path, file)| {
        let (name, extension) = walk::split_extension(path);
        (extension == "svg").then_some((name, file))
    })
}

/// The id of the `<symbol>` for the icon with this name.
pub(crate) fn id(name: &str) -> String {
    name.replace(|c: char| !c.is_alphanumeric() && c != '_', "-")
}

/// The text of the sprite for a folder of icons.
pub(super) fn build(themes: &Themes, folder: &str) -> Result<String> {
    let mut svg = "<svg xmlns=\"http://www.w3.org/2000/svg\">".to_owned();
    for (name, file) in icons(themes, folder) {
        write_symbol(&id(name), file, &mut svg)?;
    }
    Ok(svg + "</svg>")
}

fn write_symbol(icon: &str, file: &SourceFile, svg: &mut String) -> Result<()> {
    let text = file.text()?;
    let document = parse(&text, file)?;
    let root = document.root_element();

    *svg += &format!("<symbol id=\"{icon}\" viewBox=\"{}\"", escape(&view_box(root)));
    for attribute in root.attributes() {
        if attribute.namespace().is_none() && !DROPPED_ATTRIBUTES.contains(&attribute.name()) {
            write_attribute(attribute.name(), attribute.value(), svg);
        }
    }
    svg.push('>');

    for child in root.children() {
        write_node(child, icon, svg);
    }
    svg.push_str("</symbol>");
    Ok(())
}

fn parse<'a>(text: &'a str, file: &SourceFile) -> Result<Document<'a>> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let trimmed = text.trim_start();
    Document::parse_with_options(trimmed, options).map_err(|error| {
        let skipped_lines = text[..text.len() - trimmed.len()].matches('\n').count();
        let line = error.pos().row as usize + skipped_lines;
        Diagnostic::error(format!("this icon is not well-formed SVG: {error}"))
            .at(&file.span(line, error.pos().col as usize, 1))
            .hint("export it again")
    })
}

fn view_box(root: Node) -> String {
    if let Some(view_box) = root.attribute("viewBox") {
        return view_box.to_owned();
    }
    match (pixels(root, "width"), pixels(root, "height")) {
        (Some(width), Some(height)) => format!("0 0 {width} {height}"),
        _ => DEFAULT_VIEW_BOX.to_owned(),
    }
}

fn pixels(node: Node, attribute: &str) -> Option<f64> {
    node.attribute(attribute)?.trim_end_matches("px").parse().ok()
}

/// Copies a node. Ids and classes get the icon's name in front, since drawing programs give every
/// file the same ones, which would clash in the sprite.
fn write_node(node: Node, icon: &str, svg: &mut String) {
    if node.is_text() {
        write_text(node, icon, svg);
        return;
    }

    let name = node.tag_name().name();
    let svg_namespace = node.document().root_element().tag_name().namespace();
    if !node.is_element()
        || node.tag_name().namespace() != svg_namespace
        || DROPPED_ELEMENTS.contains(&name)
    {
        return;
    }

    svg.extend(["<", name]);
    // `xlink:href` becomes `href`, unless the element has both.
    let has_one_href = node.attributes().filter(|other| other.name() == "href").count() == 1;
    for attribute in node.attributes() {
        if attribute.namespace().is_none() || (attribute.name() == "href" && has_one_href) {
            write_attribute(attribute.name(), &prefixed_value(&attribute, icon), svg);
        }
    }
    svg.push('>');

    for child in node.children() {
        write_node(child, icon, svg);
    }
    svg.extend(["</", name, ">"]);
}

fn write_text(node: Node, icon: &str, svg: &mut String) {
    let mut text = prefix_urls(node.text().unwrap_or_default(), icon);
    if node.parent().is_some_and(|parent| parent.has_tag_name("style")) {
        let elements = node.document().root_element().descendants();
        let lists = elements.filter_map(|element| element.attribute("class"));
        let classes: BTreeSet<&str> = lists.flat_map(str::split_whitespace).collect();
        text = prefix_classes(&text, &classes, icon);
    }

    if !text.trim().is_empty() {
        svg.push_str(&html_escape::encode_text(&text));
    }
}

/// Puts the icon's name before each selector of one of its classes.
fn prefix_classes(css: &str, classes: &BTreeSet<&str>, icon: &str) -> String {
    let mut pieces = css.split('.');
    let mut prefixed = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let name = piece.split(|c: char| !c.is_alphanumeric() && c != '-' && c != '_').next();

        prefixed.push('.');
        if name.is_some_and(|name| classes.contains(name)) {
            prefixed.extend([icon, "--"]);
        }
        prefixed.push_str(piece);
    }
    prefixed
}

fn write_attribute(name: &str, value: &str, svg: &mut String) {
    svg.extend([" ", name, "=\"", &escape(value), "\""]);
}

fn prefixed_value(attribute: &Attribute, icon: &str) -> String {
    let value = attribute.value();
    match attribute.name() {
        "id" | "class" => {
            let names = value.split_whitespace().map(|name| format!("{icon}--{name}"));
            names.collect::<Vec<_>>().join(" ")
        }
        "href" if value.starts_with('#') => format!("#{icon}--{}", &value[1..]),
        _ => prefix_urls(value, icon),
    }
}

fn prefix_urls(text: &str, icon: &str) -> String {
    text.replace("url(#", &format!("url(#{icon}--"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_class_names_are_prefixed_and_each_once() {
        let classes = BTreeSet::from(["a", "icon"]);
        assert_eq!(
            prefix_classes(".a,.ab.icon{opacity:.5}", &classes, "icon"),
            ".icon--a,.ab.icon--icon{opacity:.5}"
        );
    }
}
