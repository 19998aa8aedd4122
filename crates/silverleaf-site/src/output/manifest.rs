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

use super::headers::{CONTENT_TYPE, HeaderPolicy, Headers};
use crate::theme::Themes;

/// The name of the manifest in the cache folder.
pub(super) const FILE_NAME: &str = "manifest.json";
const FORMAT_VERSION: u32 = 1;
const USUAL_ENTRY_BYTES: usize = 384;

/// The files and redirects of one host's output folder.
#[derive(Serialize, Deserialize)]
pub struct Manifest {
    version: u32,
    /// The URL of the home page.
    pub base_url: String,
    /// The kinds of host that configuration files were written for.
    pub hosts: Vec<Host>,
    /// The options that decided which pages are in it.
    #[serde(flatten)]
    pub preview: PreviewSettings,
    /// Whether it has only a section of the site.
    pub partial: bool,
    /// Each file, by its path below the output folder.
    pub files: BTreeMap<String, FileEntry>,
    /// The site's redirects, without those of a theme's own `_redirects`.
    pub redirects: Vec<RedirectEntry>,
}

/// What may have let pages into a build that visitors must not see.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct PreviewSettings {
    /// Whether it was built with `--drafts`.
    pub drafts: bool,
    /// The time given to `--at`, in Unix seconds.
    pub at: Option<i64>,
    /// When a schedule makes the build stale, in Unix seconds.
    pub next_change: Option<i64>,
}

/// One file of a [`Manifest`].
#[derive(Serialize, Deserialize)]
pub struct FileEntry {
    /// The BLAKE3 hash of its content, in hexadecimal.
    pub hash: String,
    /// Its length in bytes.
    pub size: u64,
    /// The `Content-Type` to serve it with.
    #[serde(rename = "type")]
    pub content_type: Cow<'static, str>,
    /// Its other headers. They are shared, since most files have the same.
    pub headers: Arc<Headers>,
}

/// One redirect of a [`Manifest`].
#[derive(Serialize, Deserialize)]
pub struct RedirectEntry {
    /// A path within the site, which may end in `*`.
    pub from: String,
    /// The `name=value` pairs that a request must have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub query: Vec<String>,
    /// The link that it leads to.
    pub to: String,
    /// The HTTP status.
    pub status: u16,
}

impl FileEntry {
    fn new(path: &str, digest: Digest, mut headers: Arc<Headers>) -> Self {
        let mut media_type = Cow::Borrowed(content_type(path));
        // Asking first spares the other files a copy of the shared map.
        if headers.contains_key(CONTENT_TYPE)
            && let Some(from_rule) = Arc::make_mut(&mut headers).remove(CONTENT_TYPE)
        {
            media_type = Cow::Owned(from_rule);
        }

        let hash = digest.hash.to_hex().as_str().to_owned();
        Self { hash, size: digest.size, content_type: media_type, headers }
    }
}

impl Manifest {
    /// Describes a whole site with these files.
    pub(super) fn new(
        files: &BTreeMap<String, Digest>,
        site: &Site,
        themes: &Themes,
        preview: PreviewSettings,
    ) -> Self {
        let mut policy = HeaderPolicy::new(&site.config, themes);
        let files = files.iter().map(|(path, &digest)| {
            (path.clone(), FileEntry::new(path, digest, policy.headers_of(path)))
        });
        let redirects = site.redirects.iter().map(|redirect| RedirectEntry {
            from: redirect.from.clone(),
            query: redirect.query.clone(),
            to: redirect.to.clone(),
            status: redirect.status,
        });

        Self {
            version: FORMAT_VERSION,
            base_url: site.config.base_url.url("/"),
            hosts: site.config.hosting.hosts.clone(),
            preview,
            partial: false,
            files: files.collect(),
            redirects: redirects.collect(),
        }
    }

    /// Takes over what still holds of the last build, whose pages stay beside a rebuilt section.
    pub(super) fn keep_rest_of(&mut self, earlier: Self) {
        self.partial = earlier.partial;
        self.redirects = earlier.redirects;
        self.hosts = earlier.hosts;

        let preview = &mut self.preview;
        preview.drafts |= earlier.preview.drafts;
        preview.at = preview.at.max(earlier.preview.at);
        preview.next_change =
            [preview.next_change, earlier.preview.next_change].into_iter().flatten().min();
    }

    /// Reads the manifest in `folder`. Refuses one with a path that leaves the output folder.
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE_NAME);
        let bytes = fs::read(&path).map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => {
                Diagnostic::error(format!("there is no build: {} is missing", path.display()))
                    .hint("run `silverleaf build` first, with the same --out and --cache-dir")
            }
            _ => Diagnostic::io("read", &path, &error),
        })?;

        if let Ok(manifest) = serde_json::from_slice::<Self>(&bytes)
            && manifest.version == FORMAT_VERSION
            && manifest.files.keys().all(|path| walk::is_contained(path))
        {
            return Ok(manifest);
        }
        Err(Diagnostic::error(format!("{} is damaged, or from a newer silverleaf", path.display()))
            .hint("build the site again"))
    }

    /// Deletes the manifest in `folder`, if there is one.
    pub(crate) fn remove(folder: &Path) {
        _ = fs::remove_file(folder.join(FILE_NAME));
    }

    /// Serialises it for [`write`](Self::write).
    pub(super) fn to_json(&self) -> Vec<u8> {
        let mut json = Vec::with_capacity(self.files.len() * USUAL_ENTRY_BYTES);
        serde_json::to_writer(&mut json, self).expect("its maps have text for keys");
        json
    }

    /// Replaces the manifest in `folder`, unless it is the same.
    pub(super) fn write(json: &[u8], folder: &Path) -> Result<()> {
        let path = folder.join(FILE_NAME);
        if fs::read(&path).is_ok_and(|earlier| earlier == json) {
            return Ok(());
        }
        transaction::replace_file(&path, json)
            .map_err(|error| Diagnostic::io("write", &path, &error))
    }
}
