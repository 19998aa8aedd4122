//! What the user has asked of an import.

use std::path::{Path, PathBuf};

use silverleaf_core::progress::Progress;
use silverleaf_core::source::keys;

pub struct Options<'a> {
    pub sources: &'a [PathBuf],
    pub into: &'a Path,
    pub assets: Option<&'a Path>,
    pub project: Option<&'a Path>,
    pub page_types: &'a [String],
    pub block_types: &'a [String],
    pub record_types: &'a [String],
    /// Each is `Field` or `Class.Field`.
    pub kept_fields: &'a [String],
    /// The same, for the fields that are not to be marked as hidden.
    pub shown_fields: &'a [String],
    pub shows_all_fields: bool,
    /// The classes whose access checks are taken to hide nothing.
    pub public_classes: &'a [String],
    /// The classes whose pages and blocks stay out.
    pub private_classes: &'a [String],
    /// The paths of `.htaccess` files that are not to count, as messages give them.
    pub ignored_htaccess: &'a [String],
    pub subsite: Option<u32>,
    pub base_url: Option<String>,
    pub drafts: bool,
    pub force: bool,
    pub strict: bool,
    pub download: bool,
    /// Whether a URL is an endpoint, if its path does not say so.
    pub is_graphql: bool,
    pub query: Option<&'a Path>,
    pub rules: Option<&'a Path>,
    pub limits: Limits,
    pub progress: &'a dyn Progress,
}

/// For a crawl, and for downloads.
pub struct Limits {
    /// Requests in a second.
    pub rate: f64,
    pub pages: usize,
    pub megabytes: u64,
}

impl Options<'_> {
    /// Whether `--keep-field` names this field of this class.
    pub(crate) fn keeps_field(&self, class: &str, field: &str) -> bool {
        self.kept_fields.iter().any(|kept| match kept.split_once('.') {
            Some((owner, name)) => is_named(class, owner) && keys::same(field, name),
            None => keys::same(field, kept),
        })
    }
}

/// Whether a name given on the command line means this class.
pub(crate) fn is_named(class: &str, name: &str) -> bool {
    let name = name.trim_start_matches('\\');
    class.eq_ignore_ascii_case(name) || keys::short_name(class).eq_ignore_ascii_case(name)
}
