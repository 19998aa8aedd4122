//! Locales and translations as YAML. A translation has only the keys that some locale changes.

use serde_yaml::{Mapping, Value as Yaml};

use super::layout::Layout;
use super::mapping::MappingExt;
use super::tree::written_segment;
use crate::model::{Item, ItemId};

/// Writes the version of an item in the locale with this index as YAML.
type ToYaml<'a> = &'a dyn Fn(&Item, usize) -> Mapping;

/// An item in a locale other than its own.
struct Translation {
    locale: usize,
    /// `None` if the item is hidden there.
    yaml: Option<Mapping>,
}

impl Layout<'_> {
    /// Adds an item's `locale` and `translations` to its YAML.
    pub(super) fn add_translations(&self, item: &Item, yaml: &mut Mapping, to_yaml: ToYaml) {
        let home = item.translations.own_locale;
        if let Some(home) = home {
            let is_implied = item.position().is_some() && home == self.export.locales.default;
            if !is_implied {
                yaml.set("locale", self.code(home));
            }
        }

        let mut translations = Mapping::new();
        for translation in self.differences(item, to_yaml) {
            let code = self.code(translation.locale);
            match translation.yaml {
                None => translations.set(code, false),
                // An item without a locale of its own is in every locale already.
                Some(changes) if changes.is_empty() && home.is_none() => {}
                Some(changes) => translations.set(code, changes),
            }
        }
        yaml.set_nonempty("translations", translations);
    }

    /// An item's translations, with only the keys that any of them changes. A key that one of them
    /// lacks is null there, so that it does not fall back.
    fn differences(&self, item: &Item, to_yaml: ToYaml) -> Vec<Translation> {
        let base =
            to_yaml(item, item.translations.own_locale.unwrap_or(self.export.locales.default));
        let mut translations = Vec::new();
        for (locale, version) in &item.translations.others {
            let yaml = version.as_ref().map(|version| to_yaml(version, *locale));
            translations.push(Translation { locale: *locale, yaml });
        }

        let keys = changed_keys(&base, &translations);
        for yaml in translations.iter_mut().filter_map(|translation| translation.yaml.as_mut()) {
            *yaml = keys
                .iter()
                .map(|key| (key.clone(), yaml.get(key).cloned().unwrap_or_default()))
                .collect();
        }
        translations
    }

    /// A page's `url_segment` in a locale, if it is in that locale.
    pub(super) fn segment_in(&self, page: &Item, locale: usize) -> Option<String> {
        page.translations.segments.get(locale)?.as_deref().map(written_segment)
    }

    /// Adds a hidden page's segments, for only the locales that have a public page below it.
    pub(super) fn add_hidden_segments(&self, id: ItemId, yaml: &mut Mapping) {
        let mut translations = Mapping::new();
        for locale in 0..self.export.locales.all.len() {
            if self.has_public_descendant(id, locale)
                && let Some(segment) = self.segment_in(&self.export[id], locale)
            {
                let mut translation = Mapping::new();
                translation.set("url_segment", segment);
                translations.set(self.code(locale), translation);
            }
        }
        yaml.set_nonempty("translations", translations);
    }

    fn has_public_descendant(&self, ancestor: ItemId, locale: usize) -> bool {
        self.selection.kept().any(|page| {
            self.export.bare_path(page, locale).is_some()
                && self.export.lineage(page).any(|above| above == ancestor)
        })
    }

    /// The value of `locales` in `site.yml`.
    pub(super) fn locales(&self) -> Mapping {
        let export = self.export;
        let site_fields = match export.site {
            Some(site) => self.differences(&export[site], &|version, _| self.fields(version)),
            None => Vec::new(),
        };
        let has_other_titles = export.locales.all.iter().any(|locale| locale.title != export.title);

        let mut locales = Mapping::new();
        for (index, locale) in export.locales.all.iter().enumerate() {
            let is_default = index == export.locales.default;
            let fallbacks: Vec<&str> =
                locale.fallbacks.iter().map(|&other| self.code(other)).collect();

            let mut yaml = Mapping::new();
            yaml.set_some("name", locale.name.as_deref());
            if !is_default {
                yaml.set_some("base_url", locale.base_url.as_deref());
            }
            yaml.set("prefix", locale.prefix.as_deref().unwrap_or("/"));
            yaml.set_nonempty("fallback", fallbacks);
            if has_other_titles && !is_default {
                yaml.set_some("title", locale.title.as_deref());
            }
            if let Some(fields) = site_fields.iter().find(|fields| fields.locale == index) {
                yaml.set_nonempty("fields", fields.yaml.clone().unwrap_or_default());
            }
            locales.set(&locale.code, yaml);
        }
        locales
    }

    fn code(&self, locale: usize) -> &str {
        &self.export.locales.all[locale].code
    }
}

/// The keys whose value in some translation is not that in `base`, in order and with repeats.
fn changed_keys(base: &Mapping, translations: &[Translation]) -> Vec<Yaml> {
    let versions = translations.iter().filter_map(|translation| translation.yaml.as_ref());
    let differs = |key: &str| versions.clone().any(|yaml| yaml.get(key) != base.get(key));

    let mut keys = Vec::new();
    for key in versions.clone().chain([base]).flat_map(Mapping::keys) {
        let Some(name) = key.as_str() else { continue };
        // A translated title takes the menu title with it.
        if differs(name) || (name == "menu_title" && differs("title")) {
            keys.push(key.clone());
        }
    }
    keys
}
