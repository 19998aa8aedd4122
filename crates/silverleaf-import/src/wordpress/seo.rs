//! What SEO plug-ins say about a post.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;
use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, counted};
use silverleaf_core::pattern::pattern;

use super::meta::Meta;
use super::serialized;
use crate::model::Item;

const DESCRIPTION_KEYS: [&str; 3] =
    ["_yoast_wpseo_metadesc", "rank_math_description", "_aioseo_description"];

/// Each key that holds a title for search engines, and its plug-in.
const TITLE_KEYS: [(&str, &str); 6] = [
    ("_yoast_wpseo_title", "Yoast SEO"),
    ("rank_math_title", "Rank Math SEO"),
    ("_aioseo_title", "All in One SEO"),
    ("_aioseop_title", "All in One SEO"),
    ("_seopress_titles_title", "SEOPress"),
    ("_genesis_title", "The SEO Framework"),
];

/// Each key, and the value with which it means `noindex`.
const NOINDEX_SWITCHES: [(&str, &str); 7] = [
    ("_yoast_wpseo_meta-robots-noindex", "1"),
    ("_aioseop_noindex", "on"),
    ("_aioseo_noindex", "on"),
    // SEOPress names the switch after what it turns off.
    ("_seopress_robots_index", "yes"),
    ("_genesis_noindex", "1"),
    ("_wds_meta-robots-noindex", "1"),
    ("jetpack_seo_noindex", "1"),
];

/// A plug-in's variable, such as `%%title%%`.
static PLACEHOLDER: LazyLock<Regex> = pattern!(r"%[a-z_]+%");

/// A post's settings for search engines.
#[derive(Default)]
pub(super) struct Seo {
    description: String,
    is_noindex: bool,
    /// The plug-in that gives the post a title for search engines.
    title_plugin: Option<&'static str>,
}

impl Seo {
    /// Reads the settings from a post's custom fields.
    pub(super) fn read(meta: &Meta) -> Self {
        let mut descriptions = DESCRIPTION_KEYS.iter().map(|key| meta.get(key));
        let description = descriptions.find(|text| !text.is_empty() && !PLACEHOLDER.is_match(text));
        let title = TITLE_KEYS.iter().find(|(key, _)| !meta.get(key).is_empty());

        Self {
            description: description.unwrap_or_default().to_owned(),
            is_noindex: says_noindex(meta),
            title_plugin: title.map(|(_, plugin)| *plugin),
        }
    }

    /// Gives `page` the description and the `noindex`.
    pub(super) fn apply(&self, page: &mut Item) {
        page.set_text("meta_description", &self.description);
        if self.is_noindex {
            page.set_text("extra_meta", "<meta name=\"robots\" content=\"noindex\">");
        }
    }
}

fn says_noindex(meta: &Meta) -> bool {
    let rank_math = serialized::read(meta.get("rank_math_robots"));
    let slim_seo = serialized::read(meta.get("slim_seo"));

    NOINDEX_SWITCHES.iter().any(|(key, value)| meta.get(key) == *value)
        || serialized::children(&rank_math).iter().any(|rule| **rule == "noindex")
        || serialized::is_truthy(&slim_seo["noindex"])
}

/// Says how many of these pages have a title for search engines, which is not imported.
pub(super) fn note_titles<'a>(pages: impl Iterator<Item = &'a Seo>, diagnostics: &Diagnostics) {
    let mut counts = BTreeMap::new();
    for plugin in pages.filter_map(|seo| seo.title_plugin) {
        *counts.entry(plugin).or_default() += 1;
    }

    for (plugin, count) in counts {
        let pages = counted(count, "page");
        let message = format!("the title that {plugin} gives to {pages} is not imported");
        diagnostics.push(Diagnostic::note(message).hint("each page has its own title instead"));
    }
}
