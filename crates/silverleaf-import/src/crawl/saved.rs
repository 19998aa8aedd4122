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
/// The marks of other languages. A page may have these too, in a template for the browser.
static OTHER_CODE: LazyLock<Regex> = pattern!(r"(?i)^#!|<%|<cf[a-z]");

/// Whether the file is a script that the server would have run. It may hold the site's credentials.
pub(super) fn is_source_code(name: &str, path: &Path) -> bool {
    let name = walk::split_folder(without_query(name)).1.to_lowercase();
    let extension = walk::split_extension(&name).1;

    // Any part of the name counts, for a backup such as `a.php.bak`.
    let mut parts = name.split('.').skip(1).chain([&*extension]);
    if !parts.any(|part| is_script_extension(part.trim_end_matches('~'))) {
        return false;
    }
    if matches!(&*extension, "cs" | "vb") {
        return true;
    }

    let text = SourceFile::at(path).lossy_text();
    if text.contains('\0') {
        return false;
    }
    let start = &text[..text.floor_char_boundary(START_BYTES)];
    PHP.is_match(&text) || (!is_html_extension(&extension) && OTHER_CODE.is_match(start))
}

/// Whether the file is a page as a browser got it.
pub(super) fn is_saved_page(name: &str, path: &Path) -> bool {
    let extension = walk::split_extension(without_query(name)).1;
    let is_html =
        extension.contains("htm") || (is_page_extension(&extension) && starts_like_html(path));
    is_html && !is_source_code(name, path)
}

fn without_query(name: &str) -> &str {
    name.split('?').next().unwrap_or(name)
}

fn is_html_extension(extension: &str) -> bool {
    matches!(extension, "html" | "htm" | "xhtml" | "shtml")
}

fn is_script_extension(extension: &str) -> bool {
    (is_page_extension(extension) && !is_html_extension(extension)) || extension == "inc"
}

fn starts_like_html(path: &Path) -> bool {
    let mut start = Vec::new();
    if let Ok(file) = std::fs::File::open(path) {
        // What could be read before an error is enough to go by.
        _ = file.take(START_BYTES as u64).read_to_end(&mut start);
    }

    let start = String::from_utf8_lossy(&start).to_lowercase();
    start.contains("<html") || start.contains("<!doctype html")
}
