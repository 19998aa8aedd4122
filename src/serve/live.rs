//! The script that each page gets, and what it is told. On any news it fetches its page again, and
//! compares these attributes with its own.

use html_escape::{encode_double_quoted_attribute, encode_text};
use silverleaf_core::source::{Changes, SourceFile, walk};

use super::host::Request;
use super::notices::Notices;
use super::snapshot::Snapshot;

/// The preview's own pages and files.
pub(super) const PATH: &str = "/__silverleaf/";
pub(super) const FILES: [(&str, &str); 3] = [
    ("live.js", include_str!("browser/live.js")),
    ("notices.css", include_str!("browser/notices.css")),
    ("pages.css", include_str!("browser/pages.css")),
];

/// They change with files that keep their address, and so would not show in a page's markup.
#[derive(Clone, Copy)]
pub(super) struct Stamps {
    stylesheets: i64,
    other_files: i64,
}

impl Stamps {
    /// From the clock, so that they differ from those of a server that was stopped.
    pub(super) fn new() -> Self {
        let now = jiff::Timestamp::now().as_millisecond();
        Self { stylesheets: now, other_files: now }
    }

    pub(super) fn note<'a>(
        &mut self,
        changes: &Changes,
        files: impl Iterator<Item = &'a SourceFile>,
    ) {
        for file in files.filter(|file| changes.cover(file.name())) {
            match walk::split_extension(file.name()).1.as_str() {
                "css" => self.stylesheets += 1,
                _ => self.other_files += 1,
            }
        }
    }
}

pub(super) fn plain_page(title: &str, body: &str) -> String {
    let title = encode_text(title);
    format!(
        "<!DOCTYPE html><html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" \
         content=\"width=device-width, initial-scale=1\"><title>{title}</title><link \
         rel=\"stylesheet\" href=\"{PATH}pages.css\"></head><body><h1>{title}</h1>{body}</body></html>"
    )
}

/// `path` is the place in the site that the markup comes from.
pub(super) fn attach(
    html: &str,
    status: u16,
    path: Option<&str>,
    snapshot: &Snapshot,
    request: &Request,
) -> String {
    let notices = Notices::new(snapshot, path, request.is_local);
    let Stamps { stylesheets, other_files } = snapshot.stamps;
    let script = format!(
        "<script type=\"module\" src=\"{PATH}live.js\" data-page=\"{}-{other_files}\" data-styles=\"{stylesheets}\"{}{}></script>",
        fingerprint(html, snapshot),
        if status >= 400 && notices.has_errors { " data-failed" } else { "" },
        match notices.html.is_empty() {
            true => String::new(),
            false => format!(" data-notices=\"{}\"", encode_double_quoted_attribute(&notices.html)),
        },
    );
    // Where there is no page, the reason must be there without the script too.
    let in_place = if status == 500 { notices.html.as_str() } else { "" };
    let (before, after) = html.split_at(
        html.rfind("</body>").filter(|&at| !html[at..].contains("</script")).unwrap_or(html.len()),
    );
    [before, in_place, &script, after].concat()
}

/// The same for markup that differs only in the hashes of its stylesheets.
fn fingerprint(html: &str, snapshot: &Snapshot) -> String {
    let base = &snapshot.site.config.base_url;
    let stylesheets =
        snapshot.theme_assets().into_iter().filter(|asset| asset.path.ends_with(".css"));
    let unhashed = stylesheets.fold(html.to_owned(), |html, asset| {
        html.replace(&base.link(&asset.path), asset.file.name())
    });
    blake3::hash(unhashed.as_bytes()).to_hex()[..16].to_owned()
}
