//! The pages and files that the preview has and the site does not.

use html_escape::encode_text;

/// The folder of the preview's own pages and files.
pub(super) const PATH: &str = "/__silverleaf/";
/// The name and the text of each file in that folder.
pub(super) const FILES: [(&str, &str); 3] = [
    ("live.js", include_str!("browser/live.js")),
    ("notices.css", include_str!("browser/notices.css")),
    ("pages.css", include_str!("browser/pages.css")),
];

/// A page of the preview's own, around the HTML in `body`.
pub(super) fn plain_page(title: &str, body: &str) -> String {
    let title = encode_text(title);
    format!(
        "<!DOCTYPE html><html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" \
         content=\"width=device-width, initial-scale=1\"><title>{title}</title><link \
         rel=\"stylesheet\" href=\"{PATH}pages.css\"></head><body><h1>{title}</h1>{body}</body></html>"
    )
}
