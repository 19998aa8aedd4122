//! What a file in a saved folder is. `a.php` may be a page, a download, or the site's own source.

use std::io::Read;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;
use silverleaf_core::pattern::pattern;
use silverleaf_core::source::{SourceFile, walk};

use super::addresses::is_page_extension;

/// How much of a file shows what kind it is.
const START_BYTES: usize = 4096;

static PHP: LazyLock<Regex> = pattern!(r"(?i)<\?(php|=|\s)");
/// A page may have these too, in a template for the browser.
static OTHER_CODE: LazyLock<Regex> = pattern!(r"(?i)^#!|<%|<cf[a-z]");

fn without_query(name: &str) -> &str {
    name.split('?').next().unwrap_or(name)
}

/// Such a file may hold the site's credentials.
pub(super) fn is_source_code(name: &str, path: &Path) -> bool {
    let name = walk::split_folder(without_query(name)).1.to_lowercase();
    let is_html = |extension: &str| matches!(extension, "html" | "htm" | "xhtml" | "shtml");
    let is_script =
        |it: &str| (is_page_extension(it) && !is_html(it)) || ["inc", "phtml"].contains(&it);
    let extension = walk::split_extension(&name).1;
    // Any part of the name counts, for a backup such as `a.php.bak`.
    let mut parts = name.split('.').skip(1).chain([&*extension]);
    if !parts.any(|part| is_script(part.trim_end_matches('~'))) {
        return false;
    }
    let text = SourceFile::at(path).lossy_text();
    let has_other_code = || OTHER_CODE.is_match(&text[..text.floor_char_boundary(START_BYTES)]);
    let has_code = || PHP.is_match(&text) || (!is_html(&extension) && has_other_code());
    matches!(&*extension, "cs" | "vb") || (!text.contains('\0') && has_code())
}

pub(super) fn is_saved_page(name: &str, path: &Path) -> bool {
    let extension = walk::split_extension(without_query(name)).1;
    let looks_so = || {
        let mut start = Vec::new();
        _ = std::fs::File::open(path)
            .and_then(|it| it.take(START_BYTES as u64).read_to_end(&mut start));
        let start = String::from_utf8_lossy(&start).to_lowercase();
        start.contains("<html") || start.contains("<!doctype html")
    };
    (extension.contains("htm") || (is_page_extension(&extension) && looks_so()))
        && !is_source_code(name, path)
}
