//! Live reloading: the script that each page gets, and the attributes that it is given. On any news
//! it fetches its page again, and compares the attributes there with its own.

use html_escape::encode_double_quoted_attribute;

use super::message::Request;
use super::notices::Notices;
use super::preview_files::PATH;
use super::snapshot::Snapshot;
use super::stamps::Stamps;

/// Adds the script to a page, with the notices that it is to show. `path` is the path in the site
/// that the markup comes from.
pub(super) fn attach(
    html: &str,
    status: u16,
    path: Option<&str>,
    snapshot: &Snapshot,
    request: &Request,
) -> String {
    let notices = Notices::new(snapshot, path, request);
    let Stamps { stylesheets, other_files } = snapshot.stamps;

    let mut script = format!(
        "<script type=\"module\" src=\"{PATH}live.js\" data-page=\"{}-{other_files}\" \
         data-styles=\"{stylesheets}\"",
        fingerprint(html, snapshot),
    );
    if status >= 400 && notices.has_errors {
        script += " data-failed";
    }
    if !notices.html.is_empty() {
        script += &format!(" data-notices=\"{}\"", encode_double_quoted_attribute(&notices.html));
    }
    script += "></script>";

    // Where there is no page, the reason must be there without the script too.
    let inline_notices = if status == 500 { notices.html.as_str() } else { "" };
    let (before, after) = html.split_at(end_of_body(html));
    [before, inline_notices, &script, after].concat()
}

/// Where the last `</body>` is, unless that is inside a script; otherwise the end.
fn end_of_body(html: &str) -> usize {
    match html.rfind("</body>") {
        Some(at) if !html[at..].contains("</script") => at,
        _ => html.len(),
    }
}

/// A hash of a page's markup that ignores the hashes in the names of its stylesheets.
fn fingerprint(html: &str, snapshot: &Snapshot) -> String {
    let base_url = &snapshot.site.config.base_url;
    let mut unhashed = html.to_owned();
    for asset in snapshot.theme_assets() {
        if asset.path.ends_with(".css") {
            unhashed = unhashed.replace(&base_url.link(&asset.path), asset.file.name());
        }
    }
    blake3::hash(unhashed.as_bytes()).to_hex()[..16].to_owned()
}
