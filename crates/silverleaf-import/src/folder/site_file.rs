//! The site's settings as `site.yml`.

use serde_yaml::Mapping;
use silverleaf_core::{segment, url};

use super::layout::Layout;
use super::mapping::MappingExt;
use crate::model::{PageKind, ProjectTheme};
use crate::old_urls::Rule;

/// The locale that Silverstripe has unless a project sets another.
const CMS_LOCALE: &str = "en_US";
/// The folder from which Silverstripe serves a theme's files unless a project sets another.
const CMS_RESOURCES: &str = "_resources";

impl Layout<'_> {
    /// The contents of `site.yml`.
    pub(super) fn site_config(&self) -> Mapping {
        let mut config = Mapping::new();
        config.set("title", self.export.title.as_deref().unwrap_or("Imported site"));
        for (key, value) in &self.export.settings {
            config.set(key, value.as_str());
        }
        if let Some(theme) = &self.export.theme {
            add_theme(theme, &mut config);
        }
        if let Some(site) = self.export.site {
            config.set_nonempty("fields", self.fields(&self.export[site]));
        }
        config.set_nonempty("locales", self.locales());

        let home =
            self.stand_in_for_home().map(|to| Rule { from: "/".to_owned(), to, status: 302 });
        let rules: Vec<Mapping> = home.iter().chain(&self.old_urls.rules).map(rule_yaml).collect();
        config.set_nonempty("redirects", rules);
        config
    }

    /// Where `/` should lead, when the export has no public home page.
    fn stand_in_for_home(&self) -> Option<String> {
        let public_roots = self.tree.get(&None)?.iter().filter(|(id, _)| self.selection.keeps(*id));
        let mut positions = public_roots.filter_map(|(id, _)| self.export[*id].position());
        if positions.clone().any(|position| position.segment == segment::HOME) {
            return None;
        }

        let first = positions.find(|position| matches!(position.kind, PageKind::Content))?;
        Some(format!("/{}/", url::encode_path(&first.segment)))
    }
}

/// Adds the project's themes, and the settings that make them render as they did in the CMS.
fn add_theme(theme: &ProjectTheme, config: &mut Mapping) {
    let mut silverstripe = Mapping::new();
    silverstripe.set("version", theme.version);
    if theme.resources != CMS_RESOURCES {
        silverstripe.set("resources", format!("/{}", theme.resources));
    }
    if !theme.rewrites_hash_links {
        silverstripe.set("rewrite_hash_links", false);
    }

    config.entry("locale".into()).or_insert(CMS_LOCALE.into());
    config.set("themes", theme.names.clone());
    if !theme.has_trailing_slash {
        config.set("trailing_slash", false);
    }
    config.set("silverstripe", silverstripe);
}

fn rule_yaml(rule: &Rule) -> Mapping {
    let mut yaml = Mapping::new();
    yaml.set("from", rule.from.as_str());
    yaml.set("to", rule.to.as_str());
    yaml.set("status", rule.status);
    yaml
}
