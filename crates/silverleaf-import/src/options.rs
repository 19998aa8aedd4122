//! What the user has asked of an import.

use std::path::{Path, PathBuf};

use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::progress::Progress;
use silverleaf_core::source::keys;

/// The arguments and flags of `silverleaf import`.
pub struct ImportOptions<'a> {
    /// The files, folders or URLs to import, and any archives of assets.
    pub sources: &'a [PathBuf],
    /// The site folder to write.
    pub into: &'a Path,
    /// The CMS's assets folder, or a folder that has it.
    pub assets: Option<&'a Path>,
    /// The Silverstripe project, for its classes, access rules and theme.
    pub project: Option<&'a Path>,
    /// The classes that are to be taken for pages.
    pub page_types: &'a [String],
    /// The classes that are to be taken for blocks.
    pub block_types: &'a [String],
    /// The classes whose records are kept even if no public page uses them.
    pub record_types: &'a [String],
    /// The fields to import although a rule would leave them out, as `Field` or `Class.Field`.
    pub kept_fields: &'a [String],
    /// The fields that are not to be marked as hidden, as `Field` or `Class.Field`.
    pub shown_fields: &'a [String],
    /// Whether no field is to be marked as hidden.
    pub shows_all_fields: bool,
    /// The classes whose access checks are taken to hide nothing.
    pub public_classes: &'a [String],
    /// The classes whose pages and blocks stay out.
    pub private_classes: &'a [String],
    /// The paths of `.htaccess` files that are not to count, as messages give them.
    pub ignored_htaccess: &'a [String],
    /// The id of the subsite to import, from a database with several.
    pub subsite: Option<u32>,
    /// The site's URL, in place of the one that the export has.
    pub base_url: Option<String>,
    /// Whether `--drafts` was given, to read the draft stage.
    pub drafts: bool,
    /// Whether to overwrite files that a person wrote or edited.
    pub force: bool,
    /// Whether a warning stops the import.
    pub strict: bool,
    /// Whether to fetch missing files from the live site.
    pub download: bool,
    /// Whether a URL is a GraphQL endpoint, if its path does not say so.
    pub is_graphql: bool,
    /// A file with the GraphQL query to send.
    pub query: Option<&'a Path>,
    /// A file with the rules of a crawl.
    pub rules: Option<&'a Path>,
    /// How much may be fetched, and how fast.
    pub limits: FetchLimits,
    /// Is told of the steps that take a while.
    pub progress: &'a dyn Progress,
}

/// The limits on a crawl, and on downloads.
pub struct FetchLimits {
    /// Requests in a second.
    pub rate: f64,
    /// The most pages that a crawl fetches.
    pub pages: usize,
    /// The most that is fetched in all.
    pub megabytes: u64,
}

impl ImportOptions<'_> {
    /// Checks that `--assets` and `--project` name folders.
    pub(crate) fn check_folders(&self) -> Result<()> {
        for (flag, folder) in [("--assets", self.assets), ("--project", self.project)] {
            let Some(folder) = folder else { continue };
            if folder.is_dir() {
                continue;
            }

            let hint = if flag == "--assets" && folder.is_file() {
                "name an archive of assets beside the export, without --assets".to_owned()
            } else {
                format!("check the path after {flag}")
            };
            let message = format!("{} is not a folder", folder.display());
            return Err(Diagnostic::error(message).hint(hint));
        }
        Ok(())
    }

    /// Whether `--keep-field` names this field of this class.
    pub(crate) fn keeps_field(&self, class: &str, field: &str) -> bool {
        self.kept_fields.iter().any(|kept| match kept.split_once('.') {
            Some((owner, name)) => class_matches(class, owner) && keys::same(field, name),
            None => keys::same(field, kept),
        })
    }
}

/// Whether a name given on the command line means this class.
pub(crate) fn class_matches(class: &str, name: &str) -> bool {
    let name = name.trim_start_matches('\\');
    class.eq_ignore_ascii_case(name) || keys::short_name(class).eq_ignore_ascii_case(name)
}
