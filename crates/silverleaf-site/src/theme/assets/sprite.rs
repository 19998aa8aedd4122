//! One SVG with a `<symbol>` for each file of a folder.

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::html::escape;
use silverleaf_core::source::changes::below;
use silverleaf_core::source::{SourceFile, walk};

use crate::theme::Themes;

/// What belongs to the file rather than to the drawing.
const DROPPED_ATTRIBUTES: [&str; 7] = ["id", "width", "height", "x", "y", "version", "viewBox"];

/// Each icon's name and file.
pub(crate) fn icons<'a>(
    themes: &'a Themes,
    folder: &str,
) -> impl Iterator<Item = (&'a str, &'a SourceFile)> + use<'a> {
    let folder = folder.to_owned();
    themes
        .assets
        .range(format!("{folder}/")..)
        .map_while(move |(name, file)| Some((walk::split_extension(below(name, &folder)?), file)))
        .filter_map(|((name, extension), file)| (extension == "svg").then_some((name, file)))
}

pub fn id(name: &str) -> String {
    name.replace(|c: char| !c.is_alphanumeric() && c != '_', "-")
}

pub(super) fn build(themes: &Themes, folder: &str) -> Result<String> {
    let symbols: String =
        icons(themes, folder).map(|(name, file)| symbol(&id(name), file)).collect::<Result<_>>()?;
    Ok(format!("<svg xmlns=\"http://www.w3.org/2000/svg\">{symbols}</svg>"))
}

fn symbol(id: &str, file: &SourceFile) -> Result<String> {
    let text = file.text()?;
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document =
        roxmltree::Document::parse_with_options(text.trim_start(), options).map_err(|error| {
            let skipped = text[..text.len() - text.trim_start().len()].matches('\n').count();
            let span = file.span(error.pos().row as usize + skipped, error.pos().col as usize, 1);
            Diagnostic::error(format!("this icon is not well-formed SVG: {error}"))
                .at(&span)
                .hint("export it again")
        })?;
    let root = document.root_element();
    let side = |name: &str| root.attribute(name)?.trim_end_matches("px").parse::<f64>().ok();
    let measured = || Some(format!("0 0 {} {}", side("width")?, side("height")?));
    let view_box = root
        .attribute("viewBox")
        .map(str::to_owned)
        .or_else(measured)
        .unwrap_or("0 0 24 24".to_owned());
    let mut symbol = format!("<symbol id=\"{id}\" viewBox=\"{}\"", escape(&view_box));
    for attribute in root
        .attributes()
        .filter(|own| own.namespace().is_none() && !DROPPED_ATTRIBUTES.contains(&own.name()))
    {
        symbol += &format!(" {}=\"{}\"", attribute.name(), escape(attribute.value()));
    }
    symbol.push('>');
    root.children().for_each(|child| write(child, id, &mut symbol));
    Ok(symbol + "</symbol>")
}

/// Ids and classes get the icon's name in front, since editors give every file the same ones.
fn write(node: roxmltree::Node, icon: &str, svg: &mut String) {
    let (name, root) = (node.tag_name(), node.document().root_element());
    if node.is_text() {
        let mut text = node.text().unwrap_or_default().replace("url(#", &format!("url(#{icon}--"));
        if node.parent().is_some_and(|parent| parent.has_tag_name("style")) {
            let mut classes: Vec<&str> = root
                .descendants()
                .filter_map(|other| other.attribute("class"))
                .flat_map(str::split_whitespace)
                .collect();
            classes.sort_unstable();
            classes.dedup();
            text = classes.iter().fold(text, |text, class| {
                text.replace(&format!(".{class}"), &format!(".{icon}--{class}"))
            });
        }
        return svg.push_str(
            if text.trim().is_empty() { "".into() } else { html_escape::encode_text(&text) }
                .as_ref(),
        );
    }
    if !node.is_element()
        || name.namespace() != root.tag_name().namespace()
        || ["metadata", "script"].contains(&name.name())
    {
        return;
    }
    svg.extend(["<", name.name()]);
    for attribute in node.attributes().filter(|own| {
        own.namespace().is_none()
            || (own.name() == "href"
                && node.attributes().filter(|other| other.name() == "href").count() == 1)
    }) {
        let value = match (attribute.name(), attribute.value()) {
            ("id" | "class", names) => names
                .split_whitespace()
                .map(|name| format!("{icon}--{name}"))
                .collect::<Vec<_>>()
                .join(" "),
            ("href", target) if target.starts_with('#') => format!("#{icon}--{}", &target[1..]),
            (_, value) => value.replace("url(#", &format!("url(#{icon}--")),
        };
        svg.extend([" ", attribute.name(), "=\"", &escape(&value), "\""]);
    }
    svg.push('>');
    node.children().for_each(|child| write(child, icon, svg));
    svg.extend(["</", name.name(), ">"]);
}
