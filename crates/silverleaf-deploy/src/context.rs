//! What a deploy is given, and what it reports.

use silverleaf_content::config::targets::DeployTarget;
use silverleaf_core::diagnostic::Diagnostics;
use silverleaf_core::progress::Progress;
use silverleaf_http::Client;

use crate::site::BuiltSite;

/// The flags of the `deploy` command.
#[derive(Clone, Copy)]
pub struct DeployOptions {
    /// Reports what would be done, and changes nothing.
    pub dry_run: bool,
    /// Allows deleting more than the target's `max_delete`.
    pub force: bool,
    /// Makes a Netlify deploy that leaves the published one alone.
    pub draft: bool,
}

/// What a deploy did, or in a dry run what it would do. Paths are within the site.
#[derive(Default)]
pub struct DeployReport {
    /// The paths of the files that were sent.
    pub uploaded: Vec<String>,
    /// How many bytes were sent.
    pub bytes: u64,
    /// How many files the host had already.
    pub unchanged: usize,
    /// The paths of the files that were removed. `None` where the service does not say.
    pub deleted: Option<Vec<String>>,
    /// The paths of files that are no longer in the site, but within their grace period.
    pub kept: Vec<String>,
    /// The links that were purged from a CDN. These include the site's sub-path.
    pub purged: Vec<String>,
    /// Where the deploy can be seen, if the service says.
    pub url: Option<String>,
}

/// One deploy in progress: what every service needs.
pub(crate) struct Deploy<'a> {
    pub target: &'a DeployTarget,
    pub site: &'a BuiltSite,
    pub client: &'a Client,
    pub options: DeployOptions,
    pub progress: &'a dyn Progress,
    pub diagnostics: &'a Diagnostics,
}
