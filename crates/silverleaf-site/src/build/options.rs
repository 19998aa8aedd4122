//! What the caller asks of a build.

use std::path::PathBuf;

use silverleaf_content::PublishOptions;
use silverleaf_content::config::Config;
use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::source::dates::ParsedDate;
use silverleaf_core::url::BaseUrl;
use silverleaf_image::Shard;

use crate::theme::BuiltInThemes;
use crate::theme::assets::sass;

/// The folder in the cache that has a folder for each host's manifest.
const MANIFESTS: &str = "hosts";

/// The inputs of a build, other than the site's own files.
pub struct BuildOptions {
    /// The site's folder.
    pub root: PathBuf,
    /// The themes that are embedded in the program.
    pub built_in_themes: BuiltInThemes,
    /// The output folder.
    pub out: PathBuf,
    /// The folder for encoded images, the manifest and the lock.
    pub cache_dir: PathBuf,
    /// Replaces `base_url` of `site.yml`.
    pub base_url: Option<BaseUrl>,
    /// Whether unpublished and scheduled pages are built too.
    pub drafts: bool,
    /// The time at which schedules are judged, in the site's time zone. `None` is now.
    pub at: Option<ParsedDate>,
    /// Whether a warning fails the build.
    pub strict: bool,
    /// The page at the top of the one section to build.
    pub only: Option<String>,
    /// Gives the command that compiles Sass in a process of its own.
    pub sass_launcher: sass::Launcher,
    /// Whether the build frees the site that it loaded.
    pub teardown: Teardown,
}

/// How many of the stages a build runs.
#[derive(Clone, Copy)]
pub enum BuildMode {
    /// All four.
    Build,
    /// Loads and renders, and writes nothing.
    Check,
    /// Loads, renders, and encodes one share of the images into the cache.
    Shard(Shard),
}

/// What a build does with the memory of the loaded site.
#[derive(Clone, Copy, PartialEq)]
pub enum Teardown {
    /// Frees it, for a process that goes on.
    Free,
    /// Leaks it, for a process that ends with the build. Exiting is much faster than dropping.
    Leak,
}

/// The folders that one host's build is written to.
pub struct HostFolders {
    /// The folder of the files that are served.
    pub output: PathBuf,
    /// The folder of the manifest.
    pub manifest: PathBuf,
}

impl BuildOptions {
    /// Reads `site.yml`, and applies the options that override it.
    pub fn config(&self, diagnostics: &Diagnostics) -> Result<Config> {
        let mut config = Config::load(&self.root, diagnostics)?;
        if let Some(base_url) = &self.base_url {
            config.base_url = base_url.clone();
        }
        Ok(config)
    }

    /// The settings that decide which pages are public. Reads the clock unless `at` is set.
    pub fn publish_options(&self, config: &Config) -> PublishOptions {
        let at = match self.at {
            Some(at) => at.in_zone(&config.timezone).timestamp(),
            None => jiff::Timestamp::now(),
        };
        PublishOptions { drafts: self.drafts, at }
    }

    /// The output folder of this locale's host, and the folder of its manifest.
    pub fn folders(&self, config: &Config) -> HostFolders {
        let host = config.host_folder();
        HostFolders {
            output: self.output_folder(host.as_deref()),
            manifest: self.manifest_folder(host.as_deref()),
        }
    }

    /// The folder for a host's files. `host` is `None` in a site that has only one.
    pub(super) fn output_folder(&self, host: Option<&str>) -> PathBuf {
        match host {
            Some(name) => self.out.join(name),
            None => self.out.clone(),
        }
    }

    /// The folder for a host's manifest. `host` is `None` in a site that has only one.
    pub(super) fn manifest_folder(&self, host: Option<&str>) -> PathBuf {
        match host {
            Some(name) => self.cache_dir.join(MANIFESTS).join(name),
            None => self.cache_dir.clone(),
        }
    }
}
