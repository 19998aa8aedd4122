//! The markup of the `[gallery]` shortcode.

use silverleaf_core::html::Tag;
use silverleaf_image::has_picture_extension;

use super::converter::Converter;
use super::post::Post;
use super::shortcode_syntax::Shortcode;

const DEFAULT_COLUMNS: u32 = 3;
const MAX_COLUMNS: u32 = 9;
/// The width of the text that a gallery is taken to stand in.
const WIDTH_IN_REM: u32 = 44;

/// The grid of pictures that `shortcode` asks for in `post`. It is empty if none of them is public.
pub(super) fn markup(shortcode: &Shortcode, post: &Post, converter: &Converter) -> String {
    let columns = shortcode.get("columns").and_then(|count| count.parse().ok());
    let columns = columns.unwrap_or(DEFAULT_COLUMNS).clamp(1, MAX_COLUMNS);
    let excluded = listed_ids(shortcode, "exclude").unwrap_or_default();

    let figures: String = attachment_ids(shortcode, post, converter)
        .into_iter()
        .filter(|id| !excluded.contains(id))
        .filter_map(|id| figure(id, shortcode, columns, converter))
        .collect();
    if figures.is_empty() {
        return figures;
    }
    format!(
        "<div class=\"gallery gallery-columns-{columns}\" style=\"--columns:{columns}\">{figures}</div>"
    )
}

/// The attachments that the shortcode lists, or else those of its own post or of the one it names.
fn attachment_ids(shortcode: &Shortcode, post: &Post, converter: &Converter) -> Vec<i64> {
    if let Some(ids) = listed_ids(shortcode, "ids").or_else(|| listed_ids(shortcode, "include")) {
        return ids;
    }

    let named_post = shortcode.get("id").and_then(|id| id.parse().ok());
    let owner = named_post.filter(|id| converter.pages.contains_key(id)).unwrap_or(post.id);
    converter.media.attached_to(owner).to_vec()
}

fn listed_ids(shortcode: &Shortcode, argument: &str) -> Option<Vec<i64>> {
    let ids = shortcode.get(argument)?.split(',');
    Some(ids.filter_map(|id| id.trim().parse().ok()).collect())
}

/// One item of a gallery, or `None` if the attachment is not a public picture.
fn figure(id: i64, shortcode: &Shortcode, columns: u32, converter: &Converter) -> Option<String> {
    let item = &converter.export[converter.media.file(id)?];
    let file = item.file()?;
    if !item.access.is_open() || !has_picture_extension(&file.path) {
        return None;
    }

    let link = file.link();
    let sizes = format!(
        "(max-width: {WIDTH_IN_REM}rem) {}vw, {}rem",
        100 / columns,
        WIDTH_IN_REM / columns
    );
    let mut img = Tag::new("img");
    img.set("src", &link);
    img.set("alt", item.text("title").unwrap_or_default());
    img.set("sizes", &sizes);
    if shortcode.get("size").is_none_or(|size| size == "thumbnail") {
        img.set("data-image", "fill_max(600,600)");
    }

    let picture = match shortcode.get("link") {
        Some("none") => img.to_html(),
        _ => format!("<a href=\"{link}\">{}</a>", img.to_html()),
    };
    let caption = figcaption(&converter.channel.posts[&id].excerpt);
    Some(format!("<figure class=\"gallery-item\">{picture}{caption}</figure>"))
}

/// Wraps `html` in a `<figcaption>`, unless it is blank.
pub(super) fn figcaption(html: &str) -> String {
    match html.trim() {
        "" => String::new(),
        html => format!("<figcaption>{html}</figcaption>"),
    }
}
