//! `silverstripe` in site.yml: how the CMS ran the site's `.ss` templates.

use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::source::Node;

const KEYS: [&str; 3] = ["version", "resources", "rewrite_hash_links"];
const OLDEST_VERSION: u32 = 2;
const FIRST_VERSION_WITH_NAMESPACES: u32 = 4;

/// The settings that make `.ss` templates behave as they did in the CMS.
#[derive(Clone)]
pub struct Silverstripe {
    /// Whether site.yml has this section.
    pub is_given: bool,
    /// The major version of the CMS.
    pub version: Option<u32>,
    /// The folder in which the themes' files are served: empty, or with a final slash.
    pub resources: String,
    /// Whether a link such as `#top` gets the page's path put in front of it.
    pub rewrites_hash_links: bool,
}

impl Default for Silverstripe {
    fn default() -> Self {
        Self {
            is_given: false,
            version: None,
            resources: "_resources/".to_owned(),
            rewrites_hash_links: true,
        }
    }
}

impl Silverstripe {
    /// Reads the section.
    pub(super) fn read(node: &Node, diagnostics: &Diagnostics) -> Result<Self> {
        let mut settings = Self { is_given: true, ..Self::default() };
        for entry in node.settings(diagnostics).iter().filter(|entry| !entry.value.is_null()) {
            let value = &entry.value;
            match entry.key {
                "version" => settings.version = Some(read_version(value)?),
                "resources" => settings.resources = value.folder("write `_resources`, or `/`")?,
                "rewritehashlinks" => settings.rewrites_hash_links = value.boolean()?,
                _ => return Err(entry.unknown_key_error(&KEYS)),
            }
        }
        Ok(settings)
    }

    /// Whether the CMS is so old that its classes have no namespaces.
    pub fn is_before_namespaces(&self) -> bool {
        self.version.is_some_and(|version| version < FIRST_VERSION_WITH_NAMESPACES)
    }
}

fn read_version(node: &Node) -> Result<u32> {
    let major = node.name()?.split('.').next().and_then(|major| major.parse().ok());
    major.filter(|major| *major >= OLDEST_VERSION).ok_or_else(|| {
        node.error("this is not a version of the CMS").hint("write a number, such as `5`")
    })
}
