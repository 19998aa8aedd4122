//! The pages and files that imported HTML refers to, and its shortcodes with the site's names for
//! them.

pub(super) mod foreign;
mod urls;

use silverleaf_content::Assets;
use silverleaf_core::shortcode::{self, Piece, Shortcode};
use silverleaf_core::url;
use silverleaf_image::has_picture_extension;

use crate::asset_paths::asset_path;
use crate::model::{Export, ItemId, Value};
use crate::own_site::SiteAddresses;
use urls::{Change, IMAGE_SOURCE, LINK_ATTRIBUTES};

/// The shortcodes that name a page or a file.
const REFERRING_SHORTCODES: [&str; 3] = ["sitetree_link", "file_link", "image"];

fn pieces(html: &str) -> Vec<Piece<'_>> {
    shortcode::split(html, &|name| REFERRING_SHORTCODES.contains(&name))
}

/// Calls `visit` for each shortcode, also those inside another.
fn for_each_code(html: &str, visit: &mut impl FnMut(&Shortcode)) {
    for piece in pieces(html) {
        if let Piece::Shortcode(code) = piece {
            visit(&code);
            for_each_code(code.content.unwrap_or_default(), visit);
        }
    }
}

/// Whether a text has one of the CMS's shortcodes in it.
pub(super) fn has_shortcodes(text: &str) -> bool {
    pieces(text).len() > 1 || text.contains("[/embed]")
}

/// Makes the relative links in all HTML start at the root, as they do under the `<base>` of the
/// CMS's pages. A file that is named with the site's own host is rooted too, since it may get
/// another URL.
pub(super) fn root_links(export: &mut Export) {
    let own_site = &export.own_site;
    for item in &mut export.items {
        item.for_each_version_mut(&mut |version| {
            for value in version.fields.values_mut() {
                if let Value::Html(html) = value {
                    *html = urls::change(html, &mut |name, link| root_link(name, link, own_site));
                }
            }
        });
    }
}

fn root_link(attribute: &str, link: &str, own_site: &SiteAddresses) -> Change {
    // Metadata, in `content`, needs its URLs whole.
    if attribute != "content"
        && let Some(rooted) = own_site.root_relative(link)
        && rooted.starts_with(Assets::PATH)
    {
        return Change::To(rooted);
    }

    let is_relative = !link.is_empty()
        && !link.starts_with(['/', '#', '?', '[', '{', '$'])
        && url::scheme(link).is_none();
    let path = link.trim_start_matches("../").trim_start_matches("./");
    if is_relative && (LINK_ATTRIBUTES.contains(&attribute) || path.starts_with("assets/")) {
        return Change::To(format!("/{path}"));
    }
    Change::None
}

/// The links to anything in the site but its files.
pub(super) fn local_links(html: &str, export: &Export) -> Vec<String> {
    let mut links = Vec::new();
    urls::for_each(html, |name, link| {
        if LINK_ATTRIBUTES.contains(&name)
            && let Some(local) = export.own_site.root_relative(link)
            && !local.starts_with(Assets::PATH)
        {
            links.push(local);
        }
    });
    links
}

/// Gives a block the CMS's anchor, `e12`, if any link uses it or the project's theme shows it.
pub(super) fn keep_linked_anchors(export: &mut Export) {
    let mut numbers: Vec<&str> = export
        .markup()
        .flat_map(|(_, html)| html.split("#e").skip(1))
        .filter_map(|rest| rest.split(|character: char| !character.is_ascii_digit()).next())
        .collect();
    if export.theme.is_some() {
        numbers.extend(export.block_ids.keys().map(String::as_str));
    }

    let anchors: Vec<(ItemId, String)> = numbers
        .into_iter()
        .filter_map(|number| Some((*export.block_ids.get(number)?, format!("e{number}"))))
        .collect();
    for (block, anchor) in anchors {
        export.items[block.0].for_each_version_mut(&mut |version| {
            version.fields.entry("anchor".to_owned()).or_insert(Value::Text(anchor.clone()));
        });
    }
}

/// The path below the assets folder that a link leads to, if it leads there.
pub(super) fn asset_path_of_link(link: &str) -> Option<String> {
    let path = url::decode(url::split_suffix(link.trim()).0);
    if !path.trim_start_matches('/').starts_with("assets/") {
        return None;
    }
    asset_path(&path)
}

/// The files that attributes name by URL.
fn linked_paths(html: &str) -> Vec<String> {
    let mut paths = Vec::new();
    urls::for_each(html, |_, link| paths.extend(asset_path_of_link(link)));
    paths
}

/// Every path below the assets folder that the HTML mentions.
pub(super) fn asset_paths(html: &str, export: &Export) -> Vec<String> {
    let mut paths = linked_paths(html);
    for_each_code(html, &mut |code| {
        if code.get("id").is_none_or(|id| !export.file_ids.contains_key(id)) {
            paths.extend(code.get("src").and_then(asset_path_of_link));
        }
    });
    paths
}

/// The page or file that a shortcode refers to. As in the CMS, its id decides. Exports often lack
/// the ids, so an image's `src` is the fallback.
fn target(code: &Shortcode, export: &Export) -> Option<ItemId> {
    let ids = if code.name == "sitetree_link" { &export.page_ids } else { &export.file_ids };
    let target = match code.get("id").and_then(|id| ids.get(id)) {
        Some(&by_id) => by_id,
        None => file_at(code.get("src")?, export)?,
    };

    if code.name == "image" && !is_picture(target, export) {
        return None;
    }
    Some(target)
}

/// The pages and files that some HTML refers to, by a shortcode or by a file's URL.
pub(super) fn targets(html: &str, export: &Export) -> Vec<ItemId> {
    let mut targets: Vec<ItemId> = linked_paths(html)
        .iter()
        .filter_map(|path| export.files_by_path.get(path).copied())
        .collect();
    for_each_code(html, &mut |code| targets.extend(target(code, export)));
    targets
}

/// A shortcode or a file's URL whose target is not in the site.
pub(super) struct UnmetReference {
    /// What sort of reference it is, for a message.
    pub kind: String,
    /// Its text in the HTML, by which a message finds its line.
    pub written: String,
    /// Says which one it is without naming its target.
    pub label: String,
}

/// The shortcodes and URLs of files in some HTML that [`rewrite`] will remove.
pub(super) fn unmet_references(
    html: &str,
    export: &Export,
    is_kept: &dyn Fn(ItemId) -> bool,
) -> Vec<UnmetReference> {
    let mut unmet = Vec::new();
    for_each_code(html, &mut |code| {
        if !target(code, export).is_some_and(is_kept) {
            unmet.push(UnmetReference {
                kind: format!("[{}]", code.name),
                written: code.opening.to_owned(),
                label: format!("[{},id={}]", code.name, code.get("id").unwrap_or_default()),
            });
        }
    });

    urls::for_each(html, |attribute, link| {
        if let Some(file) = file_at(link, export)
            && (!is_kept(file) || !fits(attribute, file, export))
        {
            unmet.push(UnmetReference {
                kind: format!("{attribute}=\"/assets/…\""),
                written: link.trim_start_matches('/').to_owned(),
                label: "a file that is not public, or not a picture".to_owned(),
            });
        }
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
    export.files_by_path.get(&asset_path_of_link(link)?).copied()
}

/// Rewrites the references in some HTML for the site folder. `name_of` gives the site's name for an
/// item, or `None` if it is not in the site; then the reference is dropped, and its words are kept.
pub(super) fn rewrite(
    html: &str,
    export: &Export,
    name_of: &dyn Fn(ItemId) -> Option<String>,
) -> String {
    let with_originals = urls::change(html, &mut |attribute, link| {
        let Some(id) = file_at(link, export) else { return Change::None };
        if name_of(id).is_none() || !fits(attribute, id, export) {
            return Change::Remove;
        }

        // A link to a resized copy, or with another spelling, now leads to the file itself.
        match export[id].file() {
            Some(file) if asset_path_of_link(link).as_ref() != Some(&file.path) => {
                Change::To(file.link() + url::split_suffix(link).1)
            }
            _ => Change::None,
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
        let code = match piece {
            Piece::Shortcode(code) => code,
            Piece::Text(text) => {
                rewritten += text;
                continue;
            }
            Piece::Escaped(text) => {
                rewritten += &format!("[{text}]");
                continue;
            }
        };

        let content = code.content.map(|content| rewrite_shortcodes(content, export, name_of));
        if let Some(id) = target(&code, export)
            && let Some(name) = name_of(id)
        {
            // Under its own theme, the CMS wrote an empty `alt`.
            let alt = if export.theme.is_some() { Some("") } else { export[id].text("title") };
            rewritten += &opening_tag(&code, &name, alt);
            if let Some(content) = content {
                rewritten += &format!("{content}[/{}]", code.name);
            }
        } else {
            if let Some(Piece::Text(following)) = pieces.peek_mut() {
                shortcode::remove_href(&mut rewritten, following);
            }
            rewritten.extend(content);
        }
    }
    rewritten
}

/// Writes a shortcode's opening tag with `name` as its target. An image without an `alt` gets
/// `default_alt`.
fn opening_tag(code: &Shortcode, name: &str, default_alt: Option<&str>) -> String {
    // A link sits inside an attribute's quotes, so its id is encoded rather than quoted.
    if code.name != "image" {
        return format!("[{},id={}]", code.name, url::encode_path(name));
    }

    let mut tag = format!("[image{}", argument("src", name));
    for (key, value) in &code.arguments {
        if key != "id" && key != "src" {
            tag += &argument(key, value);
        }
    }
    if let Some(alt) = default_alt
        && code.arguments.iter().all(|(key, _)| key != "alt")
    {
        tag += &argument("alt", alt);
    }
    tag + "]"
}

fn argument(key: &str, value: &str) -> String {
    format!(" {key}=\"{}\"", html_escape::encode_double_quoted_attribute(value))
}
