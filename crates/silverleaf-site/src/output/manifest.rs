//! `manifest.json`: the one description of a built site, for whatever serves or uploads it.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use silverleaf_content::Site;
use silverleaf_content::config::Host;
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::source::walk;
use silverleaf_core::static_paths::content_type;
use silverleaf_core::transaction::{self, Digest};

use super::headers::{CONTENT_TYPE, Headers, Policy};
use crate::theme::Themes;

pub(super) const FILE_NAME: &str = "manifest.json";
const FORMAT_VERSION: u32 = 1;
const USUAL_ENTRY_BYTES: usize = 384;

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    version: u32,
    pub base_url: String,
    pub hosts: Vec<Host>,
    #[serde(flatten)]
    pub preview: Preview,
    /// Whether it has only a section of the site.
    pub partial: bool,
    pub files: BTreeMap<String, FileEntry>,
    pub redirects: Vec<RedirectEntry>,
}

/// What may have let pages into a build that visitors must not see.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Preview {
    pub drafts: bool,
    /// `--at`, in Unix seconds.
    pub at: Option<i64>,
    /// When a schedule makes it stale.
    pub next_change: Option<i64>,
}

#[derive(Serialize, Deserialize)]
pub struct FileEntry {
    pub hash: String,
    pub size: u64,
    #[serde(rename = "type")]
    pub content_type: Cow<'static, str>,
    /// Shared, since most files have the same.
    pub headers: Arc<Headers>,
}

#[derive(Serialize, Deserialize)]
pub struct RedirectEntry {
    pub from: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub query: Vec<String>,
    pub to: String,
    pub status: u16,
}

impl Manifest {
    pub(super) fn new(
        files: &BTreeMap<String, Digest>,
        site: &Site,
        themes: &Themes,
        preview: Preview,
    ) -> Self {
        let (hosting, base) = (&site.config.hosting, &site.config.base_url);
        let mut policy = Policy::new(&site.config, themes);
        let files = files.iter().map(|(path, &Digest { hash, size })| {
            let mut headers = policy.of(path);
            let own_type = headers
                .contains_key(CONTENT_TYPE)
                .then(|| Arc::make_mut(&mut headers).remove(CONTENT_TYPE));
            let content_type = own_type.flatten().map_or(content_type(path).into(), Cow::Owned);
            (
                path.clone(),
                FileEntry { hash: hash.to_hex().as_str().to_owned(), size, content_type, headers },
            )
        });
        let redirects = site.redirects.iter().map(|redirect| RedirectEntry {
            from: redirect.from.clone(),
            query: redirect.query.clone(),
            to: redirect.to.clone(),
            status: redirect.status,
        });
        Self {
            version: FORMAT_VERSION,
            base_url: base.url("/"),
            hosts: hosting.hosts.clone(),
            preview,
            partial: false,
            files: files.collect(),
            redirects: redirects.collect(),
        }
    }

    /// For a build of one section, beside which the last build's pages stay.
    pub(super) fn keep_rest_of(&mut self, earlier: Option<Self>) {
        let Some(earlier) = earlier else { return self.partial = true };
        self.partial = earlier.partial;
        self.preview.drafts |= earlier.preview.drafts;
        self.preview.at = self.preview.at.max(earlier.preview.at);
        self.preview.next_change =
            self.preview.next_change.into_iter().chain(earlier.preview.next_change).min();
        (self.redirects, self.hosts) = (earlier.redirects, earlier.hosts);
    }

    pub fn read(cache_dir: &Path) -> Result<Self> {
        let path = cache_dir.join(FILE_NAME);
        let bytes = fs::read(&path).map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => {
                Diagnostic::error(format!("there is no build: {} is missing", path.display()))
                    .hint("run `silverleaf build` first, with the same --out and --cache-dir")
            }
            _ => Diagnostic::io("read", &path, &error),
        })?;
        let is_sound = |manifest: &Self| {
            manifest.version == FORMAT_VERSION
                && manifest.files.keys().all(|path| walk::is_contained(path))
        };
        serde_json::from_slice(&bytes).ok().filter(is_sound).ok_or_else(|| {
            Diagnostic::error(format!("{} is damaged, or from a newer silverleaf", path.display()))
                .hint("build the site again")
        })
    }

    pub fn remove(cache_dir: &Path) {
        _ = fs::remove_file(cache_dir.join(FILE_NAME));
    }

    pub(super) fn to_json(&self) -> Vec<u8> {
        let mut json = Vec::with_capacity(self.files.len() * USUAL_ENTRY_BYTES);
        serde_json::to_writer(&mut json, self).expect("its maps have text for keys");
        json
    }

    pub(super) fn write(json: &[u8], cache_dir: &Path) -> Result<()> {
        let path = cache_dir.join(FILE_NAME);
        if fs::read(&path).is_ok_and(|earlier| earlier == json) {
            return Ok(());
        }
        transaction::replace_file(&path, json)
            .map_err(|error| Diagnostic::io("write", &path, &error))
    }
}
