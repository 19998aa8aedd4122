//! What a URL says about its page: whether it is one, and where it belongs in the tree.

use ::url::Url;
use percent_encoding::percent_decode_str;
use silverleaf_core::segment;
use silverleaf_core::source::{self, walk};

const PAGE_EXTENSIONS: [&str; 12] =
    ["", "html", "htm", "xhtml", "shtml", "php", "phtml", "asp", "aspx", "jsp", "cfm", "cgi"];
const INDEX_NAMES: [&str; 2] = ["index", "default"];
/// SharePoint keeps a site's pages in one of these.
const PAGE_LIBRARIES: [&str; 2] = ["pages", "sitepages"];
/// The starts of the parameters that follow a visitor about.
const TRACKING_PARAMETERS: [&str; 10] = [
    "sid=",
    "utm_",
    "fbclid",
    "gclid",
    "mc_",
    "phpsessid",
    "jsessionid",
    "sessionid",
    "replytocom",
    "_ga",
];
/// Beside ids, the parameters with which a script is told which page to show.
const NAMING_PARAMETERS: [&str; 8] =
    ["p", "page", "article", "title", "name", "content", "slug", "view"];
/// With these a login remembers where a visitor wanted to go.
const RETURN_PARAMETERS: [&str; 6] =
    ["destination", "backurl", "returnurl", "return_to", "redirect", "redirect_to"];
/// A segment that leads to a login, or to something that a request would change.
const OFF_LIMITS_SEGMENTS: [&str; 13] = [
    "login",
    "logout",
    "signin",
    "signout",
    "sign-in",
    "sign-out",
    "logoff",
    "wp-login",
    "wp-admin",
    "admin",
    "administrator",
    "_layouts",
    "cdn-cgi",
];
const MAX_SLUG_BYTES: usize = 100;

/// Whether pages, or the scripts that make them, have this extension.
pub(super) fn is_page_extension(extension: &str) -> bool {
    PAGE_EXTENSIONS.contains(&extension)
}

/// Whether `url` may be a page, as far as its name tells. `/v1.2` has no extension that anyone
/// knows.
pub(super) fn may_be_page(url: &Url) -> bool {
    let extension = walk::split_extension(url.path()).1;
    is_page_extension(&extension)
        || mime_guess::from_ext(&extension).is_empty()
        || extension.parse::<u32>().is_ok()
}

/// Whether `url` seems to be a login, or for administrators.
pub(super) fn is_off_limits(url: &Url) -> bool {
    let segments = url.path_segments().into_iter().flatten();
    let mut stems = segments.map(|segment| walk::split_extension(segment).0.to_lowercase());
    stems.any(|stem| OFF_LIMITS_SEGMENTS.contains(&stem.as_str()))
        || url.query_pairs().any(|(name, _)| RETURN_PARAMETERS.contains(&&*name.to_lowercase()))
}

/// `url` without session ids and the parameters that follow a visitor about.
pub(super) fn without_tracking(mut url: Url) -> Url {
    let pairs = url.query().unwrap_or_default().split('&');
    let kept: Vec<&str> = pairs.filter(|pair| !pair.is_empty() && !is_tracking(pair)).collect();
    let query = kept.join("&");
    url.set_query(if query.is_empty() { None } else { Some(&query) });

    let path = url.path().split(";jsessionid").next().unwrap_or_default().to_owned();
    url.set_path(&path);
    url
}

fn is_tracking(pair: &str) -> bool {
    let pair = pair.to_lowercase();
    TRACKING_PARAMETERS.iter().any(|start| pair.starts_with(start))
}

/// Decodes the percent signs in a part of a URL. Old sites have Latin-1 there.
pub(super) fn decode(text: &str) -> String {
    source::nfc(&source::decode_text(percent_decode_str(text).collect())).into_owned()
}

/// The pairs in the query of `url` that say which page it is. `extra_names` are the parameters that
/// the rules add to the usual ones.
pub(super) fn naming_query(url: &Url, extra_names: &[String]) -> Vec<(String, String)> {
    let is_script = url.path() == "/" || !walk::split_extension(url.path()).1.is_empty();

    let mut pairs = Vec::new();
    for (name, value) in url.query_pairs() {
        let key = name.to_lowercase();
        let is_page_number = key == "page" && value.parse::<u64>().is_ok();
        let names_a_page = key.ends_with("id")
            || (is_script && NAMING_PARAMETERS.contains(&key.as_str()) && !is_page_number)
            || extra_names.iter().any(|extra| extra.eq_ignore_ascii_case(&key));

        if names_a_page && !value.is_empty() {
            pairs.push((name.into_owned(), value.into_owned()));
        }
    }
    pairs
}

/// Whether `url` is a later page of a list, such as `/news/page/2/`. It is read only for its links.
pub(super) fn is_pagination(url: &Url) -> bool {
    let mut segments = url.path().trim_end_matches('/').rsplit('/');
    segments.next().is_some_and(|number| number.parse::<u32>().is_ok())
        && segments.next() == Some("page")
}

/// The segments of a page's place below `root`, without the names of scripts and libraries.
pub(super) fn segments(url: &Url, root: &Url) -> Vec<String> {
    let path = url.path().strip_prefix(root.path().trim_end_matches('/')).unwrap_or(url.path());
    let is_sharepoint = path.to_lowercase().ends_with(".aspx");

    let mut segments = Vec::new();
    let mut follows_library = false;
    for part in path.split('/').filter(|part| !part.is_empty()).map(decode) {
        let is_library = is_sharepoint && PAGE_LIBRARIES.contains(&part.to_lowercase().as_str());

        let name = without_saved_suffix(&part);
        let (stem, extension) = walk::split_extension(name);
        let is_file = !extension.is_empty() && is_page_extension(&extension);
        let is_welcome_page = follows_library && stem.eq_ignore_ascii_case(segment::HOME);
        let is_index = is_file && (INDEX_NAMES.contains(&&*stem.to_lowercase()) || is_welcome_page);

        if !is_index && !is_library {
            segments.push(clean_segment(if is_file { stem } else { name }));
        }
        follows_library = is_library;
    }
    segments
}

/// Removes the `.html` that a tool which saves a site adds to `a.php`.
fn without_saved_suffix(name: &str) -> &str {
    match name.strip_suffix(".html") {
        Some(script) if script.ends_with(".php") || script.contains(".asp") => script,
        _ => name,
    }
}

/// `name` itself if it can be a URL segment, and otherwise a slug of it.
fn clean_segment(name: &str) -> String {
    match segment::exact(&name.replace('%', "%25")) {
        Some(exact) if !exact.contains([' ', '%']) => exact,
        _ => short_slug(name),
    }
}

/// A slug of `text` that is short enough to name a folder.
pub(super) fn short_slug(text: &str) -> String {
    let slug = segment::slug(text, "page");
    slug[..slug.floor_char_boundary(MAX_SLUG_BYTES)].trim_end_matches('-').to_owned()
}
