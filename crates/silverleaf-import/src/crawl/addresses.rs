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
const NOISE: [&str; 10] = [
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
const NAMING: [&str; 8] = ["p", "page", "article", "title", "name", "content", "slug", "view"];
/// With these a login remembers where a visitor wanted to go.
const RETURNING: [&str; 6] =
    ["destination", "backurl", "returnurl", "return_to", "redirect", "redirect_to"];
/// A segment that leads to a login, or to something that a request would change.
const OFF_LIMITS: [&str; 13] = [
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

pub(super) fn is_page_extension(extension: &str) -> bool {
    PAGE_EXTENSIONS.contains(&extension)
}

/// As far as its name tells. `/v1.2` has no extension that anyone knows.
pub(super) fn may_be_page(url: &Url) -> bool {
    let extension = walk::split_extension(url.path()).1;
    is_page_extension(&extension)
        || mime_guess::from_ext(&extension).is_empty()
        || extension.parse::<u32>().is_ok()
}

pub(super) fn is_off_limits(url: &Url) -> bool {
    let mut segments = url.path_segments().into_iter().flatten();
    segments.any(|segment| OFF_LIMITS.contains(&&*walk::split_extension(segment).0.to_lowercase()))
        || url.query_pairs().any(|(name, _)| RETURNING.contains(&&*name.to_lowercase()))
}

pub(super) fn without_noise(mut url: Url) -> Url {
    let is_noise = |pair: &&str| {
        pair.is_empty() || NOISE.iter().any(|start| pair.to_lowercase().starts_with(start))
    };
    let kept: Vec<&str> =
        url.query().unwrap_or_default().split('&').filter(|pair| !is_noise(pair)).collect();
    let (query, path) =
        (kept.join("&"), url.path().split(";jsessionid").next().unwrap_or_default().to_owned());
    url.set_query(Some(&*query).filter(|query| !query.is_empty()));
    url.set_path(&path);
    url
}

/// Old sites have Latin-1 in their URLs.
pub(super) fn decode(text: &str) -> String {
    source::nfc(&source::decode_text(percent_decode_str(text).collect())).into_owned()
}

/// The part of its query that says which page it is. `named` are the rules' own parameters.
pub(super) fn naming_query(url: &Url, named: &[String]) -> Vec<(String, String)> {
    let is_script = url.path() == "/" || !walk::split_extension(url.path()).1.is_empty();
    let names = |(name, value): &(String, String)| {
        let (name, is_number) = (name.to_lowercase(), value.parse::<u64>().is_ok());
        let is_usual = name.ends_with("id")
            || (is_script && NAMING.contains(&&*name) && !(name == "page" && is_number));
        !value.is_empty() && (is_usual || named.iter().any(|it| it.eq_ignore_ascii_case(&name)))
    };
    url.query_pairs().into_owned().filter(names).collect()
}

/// A later part of a list, which is read only for its links.
pub(super) fn is_further_part(url: &Url) -> bool {
    let mut ends = url.path().trim_end_matches('/').rsplit('/');
    ends.next().is_some_and(|number| number.parse::<u32>().is_ok()) && ends.next() == Some("page")
}

/// Of the page's place below `top`, without the names of scripts and libraries.
pub(super) fn segments(url: &Url, top: &Url) -> Vec<String> {
    let path = url.path().strip_prefix(top.path().trim_end_matches('/')).unwrap_or(url.path());
    let written: Vec<String> =
        path.split('/').filter(|part| !part.is_empty()).map(decode).collect();
    let is_sharepoint = path.to_lowercase().ends_with(".aspx");
    let mut segments = Vec::new();
    for (position, part) in written.iter().enumerate() {
        // A tool that saves a site adds `.html` to `a.php`.
        let part = part
            .strip_suffix(".html")
            .filter(|it| it.ends_with(".php") || it.contains(".asp"))
            .unwrap_or(part);
        let (stem, extension) = walk::split_extension(part);
        let is_file = !extension.is_empty() && is_page_extension(&extension);
        let in_library =
            |at: usize| is_sharepoint && PAGE_LIBRARIES.contains(&&*written[at].to_lowercase());
        let is_welcome =
            position > 0 && in_library(position - 1) && stem.eq_ignore_ascii_case(segment::HOME);
        let is_index = is_file && (INDEX_NAMES.contains(&&*stem.to_lowercase()) || is_welcome);
        if !(is_index || in_library(position)) {
            let name = if is_file { stem } else { part };
            let exact =
                segment::exact(&name.replace('%', "%25")).filter(|name| !name.contains([' ', '%']));
            segments.push(exact.unwrap_or_else(|| short_slug(name)));
        }
    }
    segments
}

pub(super) fn short_slug(text: &str) -> String {
    let slug = segment::slug(text, "page");
    slug[..slug.floor_char_boundary(100)].trim_end_matches('-').to_owned()
}
