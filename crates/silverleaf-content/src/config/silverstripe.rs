//! `silverstripe` in site.yml: how the CMS ran the site's `.ss` templates.

use silverleaf_core::diagnostic::{Diagnostics, Result};
use silverleaf_core::source::Node;

const KEYS: [&str; 3] = ["version", "resources", "rewrite_hash_links"];

#[derive(Clone)]
pub struct Silverstripe {
    pub is_given: bool,
    /// The major one.
    pub version: Option<u32>,
    /// The folder in which the themes' files are served: empty, or with a final slash.
    pub resources: String,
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
    pub(super) fn read(node: &Node, diagnostics: &Diagnostics) -> Result<Self> {
        let mut settings = Self { is_given: true, ..Self::default() };
        for entry in node.settings(diagnostics).iter().filter(|entry| !entry.value.is_null()) {
            let value = &entry.value;
            match entry.key {
                "version" => settings.version = Some(read_version(value)?),
                "resources" => settings.resources = value.folder("write `_resources`, or `/`")?,
                "rewritehashlinks" => settings.rewrites_hash_links = value.boolean()?,
                _ => return Err(entry.unknown(&KEYS)),
            }
        }
        Ok(settings)
    }

    pub fn is_before_namespaces(&self) -> bool {
        self.version.is_some_and(|version| version < 4)
    }
}

fn read_version(node: &Node) -> Result<u32> {
    let major = node.name()?.split('.').next().and_then(|major| major.parse().ok());
    major.filter(|major| *major >= 2).ok_or_else(|| {
        node.error("this is not a version of the CMS").hint("write a number, such as `5`")
    })
}
