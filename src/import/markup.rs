//! The pages and files that imported HTML refers to, and its shortcodes with the site's names for
//! them.

use super::files;
use super::model::{Export, ItemId, Value};
use crate::render::html::{self, Rewriter, Scanner, Tag, Token, css};
use crate::render::shortcodes::syntax::{self, Piece, Shortcode};
use crate::url;

const REFERRING: [&str; 3] = ["sitetree_link", "file_link", "image"];

fn pieces(html: &str) -> Vec<Piece<'_>> {
    syntax::split(html, &|name| REFERRING.contains(&name))
}

/// Calls `visit` for each shortcode, also those inside another.
fn for_each_code(html: &str, visit: &mut impl FnMut(&Shortcode)) {
    for piece in pieces(html) {
        if let Piece::Code(code) = piece {
            visit(&code);
            for_each_code(code.content.unwrap_or_default(), visit);
        }
    }
}

pub(super) fn has_shortcodes(text: &str) -> bool {
    pieces(text).len() > 1 || text.contains("[/embed]")
}

/// The CMS's pages have a `<base>`, so their relative links start at the root.
pub(super) fn root_links(markup: &str) -> String {
    struct RootLinks;
    impl Rewriter for RootLinks {
        fn start_tag(&mut self, tag: &mut Tag) -> Option<String> {
            let is_relative = |link: &str| {
                !link.is_empty()
                    && !link.starts_with(['/', '#', '?', '[', '{', '$'])
                    && url::scheme(link).is_none()
            };
            for name in ["href", "src"] {
                if let Some(link) = tag.get(name).filter(|link| is_relative(link.trim())) {
                    tag.set(name, &format!("/{}", link.trim().trim_start_matches("./")));
                }
            }
            None
        }
    }
    html::rewrite(markup, &mut RootLinks, None)
}

/// Gives a block the CMS's anchor, `e12`, if any link uses it.
pub(super) fn keep_linked_anchors(export: &mut Export) {
    let numbers = export
        .markup()
        .flat_map(|(_, html)| html.split("#e").skip(1))
        .filter_map(|rest| rest.split(|c: char| !c.is_ascii_digit()).next());
    let linked: Vec<(ItemId, String)> = numbers
        .filter_map(|number| Some((*export.block_ids.get(number)?, format!("e{number}"))))
        .collect();
    for (block, anchor) in linked {
        export.items[block.0].fields.entry("anchor".to_owned()).or_insert(Value::Text(anchor));
    }
}

fn path_of(link: &str) -> Option<String> {
    let path = url::decode(url::split_suffix(link.trim()).0);
    path.trim_start_matches('/').starts_with("assets/").then(|| files::asset_path(&path)).flatten()
}

/// The files that attributes name by URL.
fn linked_paths(html: &str) -> Vec<String> {
    let mut paths = Vec::new();
    for token in Scanner::new(html) {
        let Token::Start(tag) = token else { continue };
        for value in tag.attributes.iter().filter_map(|attribute| {
            Some((attribute.name.to_ascii_lowercase(), tag.get(attribute.name)?))
        }) {
            match value {
                (name, srcset) if name == "srcset" => {
                    paths.extend(srcset.split([' ', ',']).filter_map(path_of))
                }
                (name, style) if name == "style" => {
                    paths.extend(css::urls(&style).filter_map(|range| path_of(&style[range])))
                }
                (_, link) => paths.extend(path_of(&link)),
            }
        }
    }
    paths
}

/// Every path below the assets folder that the HTML mentions.
pub(super) fn asset_paths(html: &str) -> Vec<String> {
    let mut paths = linked_paths(html);
    for_each_code(html, &mut |code| paths.extend(code.get("src").and_then(path_of)));
    paths
}

/// As in the CMS the id decides. Exports often lack the ids, so an image's `src` is the fallback.
fn target(code: &Shortcode, export: &Export) -> Option<ItemId> {
    let ids = if code.name == "sitetree_link" { &export.page_ids } else { &export.file_ids };
    let by_id = code.get("id").and_then(|id| ids.get(id));
    by_id.or_else(|| export.files_by_path.get(&path_of(code.get("src")?)?)).copied()
}

pub(super) fn targets(html: &str, export: &Export) -> Vec<ItemId> {
    let mut targets: Vec<ItemId> = linked_paths(html)
        .iter()
        .filter_map(|path| export.files_by_path.get(path).copied())
        .collect();
    for_each_code(html, &mut |code| targets.extend(target(code, export)));
    targets
}

/// `name_of` gives the site's name for an item, or `None` if it is not in the site; then the
/// shortcode is dropped, its words are kept, and `dropped` is told.
pub(super) fn rewrite(
    html: &str,
    export: &Export,
    name_of: &dyn Fn(ItemId) -> Option<String>,
    dropped: &dyn Fn(&Shortcode),
) -> String {
    let mut rewritten = String::with_capacity(html.len());
    let mut pieces = pieces(html).into_iter().peekable();
    while let Some(piece) = pieces.next() {
        match piece {
            Piece::Text(text) => rewritten += text,
            Piece::Escaped(text) => rewritten += &format!("[{text}]"),
            Piece::Code(code) => {
                let content =
                    code.content.map(|content| rewrite(content, export, name_of, dropped));
                if let Some((id, name)) =
                    target(&code, export).and_then(|id| Some((id, name_of(id)?)))
                {
                    rewritten += &opening_tag(&code, &name, export[id].text("title"));
                    rewritten.extend(content.map(|content| format!("{content}[/{}]", code.name)));
                    continue;
                }
                dropped(&code);
                if let Some(Piece::Text(following)) = pieces.peek_mut() {
                    syntax::remove_href(&mut rewritten, following);
                }
                rewritten.extend(content);
            }
        }
    }
    rewritten
}

/// As in the CMS, an image without an `alt` gets its file's title.
fn opening_tag(code: &Shortcode, name: &str, title: Option<&str>) -> String {
    // A link sits inside an attribute's quotes, so its id is encoded rather than quoted.
    if code.name != "image" {
        return format!("[{},id={}]", code.name, url::encode_path(name));
    }
    let others = code
        .arguments
        .iter()
        .filter(|(key, _)| key != "id" && key != "src")
        .map(|(key, value)| (key.as_str(), value.as_str()));
    let arguments: String = [("src", name)]
        .into_iter()
        .chain(others)
        .chain(
            title
                .filter(|_| code.arguments.iter().all(|(key, _)| key != "alt"))
                .map(|title| ("alt", title)),
        )
        .map(|(key, value)| {
            format!(" {key}=\"{}\"", html_escape::encode_double_quoted_attribute(value))
        })
        .collect();
    format!("[image{arguments}]")
}
