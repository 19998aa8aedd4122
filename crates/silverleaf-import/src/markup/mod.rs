//! The pages and files that imported HTML refers to, and its shortcodes with the site's names for
//! them.

pub(super) mod foreign;
mod urls;

use silverleaf_content::Assets;
use silverleaf_core::shortcode::{self, Piece, Shortcode};
use silverleaf_core::url;
use silverleaf_image::has_picture_extension;

use crate::files;
use crate::model::{Export, Item, ItemId, Value};
use urls::{Change, IMAGE_SOURCE, LINK_ATTRIBUTES};

const REFERRING: [&str; 3] = ["sitetree_link", "file_link", "image"];

fn pieces(html: &str) -> Vec<Piece<'_>> {
    shortcode::split(html, &|name| REFERRING.contains(&name))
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

/// The CMS's pages have a `<base>`, so their relative links start at the root. A file that is
/// named with the site's own host is rooted too, since it may get another URL.
pub(super) fn root_links(export: &mut Export) {
    let mut root = |name: &str, link: &str| {
        let is_link = LINK_ATTRIBUTES.contains(&name);
        let within_site = export.own_site.rooted(link);
        let is_relative = !link.is_empty()
            && !link.starts_with(['/', '#', '?', '[', '{', '$'])
            && url::scheme(link).is_none();
        let path = link.trim_start_matches("../").trim_start_matches("./");
        match within_site {
            // Metadata needs its URLs whole.
            Some(rooted) if name != "content" && rooted.starts_with(Assets::PATH) => {
                Change::To(rooted)
            }
            _ if is_relative && (is_link || path.starts_with("assets/")) => {
                Change::To(format!("/{path}"))
            }
            _ => Change::None,
        }
    };
    let mut root_all = |version: &mut Item| {
        for value in version.fields.values_mut() {
            if let Value::Html(html) = value {
                *html = urls::change(html, &mut root);
            }
        }
    };
    export.items.iter_mut().for_each(|item| item.change_versions(&mut root_all));
}

/// The links to anything in the site but its files.
pub(super) fn local_links(html: &str, export: &Export) -> Vec<String> {
    let mut links = Vec::new();
    urls::for_each(html, |name, link| {
        let local = export.own_site.rooted(link).filter(|_| LINK_ATTRIBUTES.contains(&name));
        links.extend(local.filter(|link| !link.starts_with(Assets::PATH)));
    });
    links
}

/// Gives a block the CMS's anchor, `e12`, if any link uses it or the project's theme shows it.
pub(super) fn keep_linked_anchors(export: &mut Export) {
    let numbers = export
        .markup()
        .flat_map(|(_, html)| html.split("#e").skip(1))
        .filter_map(|rest| rest.split(|c: char| !c.is_ascii_digit()).next());
    let shown = export.block_ids.keys().filter(|_| export.theme.is_some()).map(String::as_str);
    let linked: Vec<(ItemId, String)> = numbers
        .chain(shown)
        .filter_map(|number| Some((*export.block_ids.get(number)?, format!("e{number}"))))
        .collect();
    for (block, anchor) in linked {
        export.items[block.0].change_versions(&mut |version| {
            version.fields.entry("anchor".to_owned()).or_insert(Value::Text(anchor.clone()));
        });
    }
}

pub(super) fn path_of(link: &str) -> Option<String> {
    let path = url::decode(url::split_suffix(link.trim()).0);
    path.trim_start_matches('/').starts_with("assets/").then(|| files::asset_path(&path)).flatten()
}

/// The files that attributes name by URL.
fn linked_paths(html: &str) -> Vec<String> {
    let mut paths = Vec::new();
    urls::for_each(html, |_, link| paths.extend(path_of(link)));
    paths
}

/// Every path below the assets folder that the HTML mentions.
pub(super) fn asset_paths(html: &str, export: &Export) -> Vec<String> {
    let mut paths = linked_paths(html);
    for_each_code(html, &mut |code| {
        if code.get("id").is_none_or(|id| !export.file_ids.contains_key(id)) {
            paths.extend(code.get("src").and_then(path_of));
        }
    });
    paths
}

/// As in the CMS the id decides. Exports often lack the ids, so an image's `src` is the fallback.
fn target(code: &Shortcode, export: &Export) -> Option<ItemId> {
    let ids = if code.name == "sitetree_link" { &export.page_ids } else { &export.file_ids };
    let by_id = code.get("id").and_then(|id| ids.get(id));
    let target = by_id.copied().or_else(|| file_at(code.get("src")?, export));
    target.filter(|&target| code.name != "image" || is_picture(target, export))
}

pub(super) fn targets(html: &str, export: &Export) -> Vec<ItemId> {
    let mut targets: Vec<ItemId> = linked_paths(html)
        .iter()
        .filter_map(|path| export.files_by_path.get(path).copied())
        .collect();
    for_each_code(html, &mut |code| targets.extend(target(code, export)));
    targets
}

/// A shortcode or a file's URL whose target is not in the site.
pub(super) struct Unmet {
    pub kind: String,
    pub written: String,
    /// Says which one it is without naming its target.
    pub label: String,
}

pub(super) fn unmet_references(
    html: &str,
    export: &Export,
    is_kept: &dyn Fn(ItemId) -> bool,
) -> Vec<Unmet> {
    let mut unmet = Vec::new();
    for_each_code(html, &mut |code| {
        unmet.extend((!target(code, export).is_some_and(is_kept)).then(|| Unmet {
            kind: format!("[{}]", code.name),
            written: code.opening.to_owned(),
            label: format!("[{},id={}]", code.name, code.get("id").unwrap_or_default()),
        }))
    });
    urls::for_each(html, |name, link| {
        unmet.extend(
            file_at(link, export).filter(|&file| !is_kept(file) || !fits(name, file, export)).map(
                |_| Unmet {
                    kind: format!("{name}=\"/assets/…\""),
                    written: link.trim_start_matches('/').to_owned(),
                    label: "a file that is not public, or not a picture".to_owned(),
                },
            ),
        )
    });
    unmet
}

fn is_picture(file: ItemId, export: &Export) -> bool {
    export[file].file().is_some_and(|file| has_picture_extension(&file.path))
}

/// Whether the attribute can have this file: an `<img>` cannot show a document.
fn fits(attribute: &str, file: ItemId, export: &Export) -> bool {
    attribute != IMAGE_SOURCE || is_picture(file, export)
}

fn file_at(link: &str, export: &Export) -> Option<ItemId> {
    export.files_by_path.get(&path_of(link)?).copied()
}

/// `name_of` gives the site's name for an item, or `None` if it is not in the site; then the
/// reference is dropped, and its words are kept.
pub(super) fn rewrite(
    html: &str,
    export: &Export,
    name_of: &dyn Fn(ItemId) -> Option<String>,
) -> String {
    let with_originals = urls::change(html, &mut |attribute, link| {
        let Some(file) = file_at(link, export) else { return Change::None };
        match (name_of(file).filter(|_| fits(attribute, file, export)), export[file].file()) {
            (Some(_), Some(file)) if path_of(link).as_ref() != Some(&file.path) => {
                Change::To(file.link() + url::split_suffix(link).1)
            }
            (Some(_), _) => Change::None,
            (None, _) => Change::Remove,
        }
    });
    rewrite_shortcodes(&with_originals, export, name_of)
}

fn rewrite_shortcodes(
    html: &str,
    export: &Export,
    name_of: &dyn Fn(ItemId) -> Option<String>,
) -> String {
    let mut rewritten = String::with_capacity(html.len());
    let mut pieces = pieces(html).into_iter().peekable();
    while let Some(piece) = pieces.next() {
        match piece {
            Piece::Text(text) => rewritten += text,
            Piece::Escaped(text) => rewritten += &format!("[{text}]"),
            Piece::Code(code) => {
                let content =
                    code.content.map(|content| rewrite_shortcodes(content, export, name_of));
                if let Some((id, name)) =
                    target(&code, export).and_then(|id| Some((id, name_of(id)?)))
                {
                    // Under its own theme, the CMS wrote an empty one.
                    let alt = export.theme.as_ref().map_or(export[id].text("title"), |_| Some(""));
                    rewritten += &opening_tag(&code, &name, alt);
                    rewritten.extend(content.map(|content| format!("{content}[/{}]", code.name)));
                    continue;
                }
                if let Some(Piece::Text(following)) = pieces.peek_mut() {
                    shortcode::remove_href(&mut rewritten, following);
                }
                rewritten.extend(content);
            }
        }
    }
    rewritten
}

/// An image without an `alt` gets this one.
fn opening_tag(code: &Shortcode, name: &str, alt: Option<&str>) -> String {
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
            alt.filter(|_| code.arguments.iter().all(|(key, _)| key != "alt"))
                .map(|alt| ("alt", alt)),
        )
        .map(|(key, value)| {
            format!(" {key}=\"{}\"", html_escape::encode_double_quoted_attribute(value))
        })
        .collect();
    format!("[image{arguments}]")
}
