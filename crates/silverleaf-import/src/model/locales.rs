//! A site in several locales.

use silverleaf_core::segment::HOME;

use super::{Export, Item, ItemId};

/// The locales of a site, which are known elsewhere by their index here. Empty for a site that is
/// not translated.
#[derive(Default)]
pub(crate) struct Locales {
    pub all: Vec<Locale>,
    /// The index of the default locale.
    pub default: usize,
}

/// One locale, as it will be in `site.yml`.
#[derive(Default)]
pub(crate) struct Locale {
    pub code: String,
    pub name: Option<String>,
    /// The site's title in this locale.
    pub title: Option<String>,
    pub prefix: Option<String>,
    pub base_url: Option<String>,
    /// The locales that it falls back to, with their own fallbacks among them.
    pub fallbacks: Vec<usize>,
}

/// How an item differs between locales.
#[derive(Default)]
pub(crate) struct Translations {
    /// The locale that the item itself is in. `None` if it stands for every other one.
    pub own_locale: Option<usize>,
    /// The item in each locale where the fallbacks would give something else; `None` hides it.
    pub others: Vec<(usize, Option<Item>)>,
    /// A page's URL segment in each locale that has the page.
    pub segments: Vec<Option<String>>,
}

impl Item {
    /// The item itself, and then its translations.
    pub(crate) fn versions(&self) -> impl Iterator<Item = &Self> {
        let translations = self.translations.others.iter().filter_map(|(_, item)| item.as_ref());
        std::iter::once(self).chain(translations)
    }

    /// Calls `change` on the item itself, and on each of its translations.
    pub(crate) fn for_each_version_mut(&mut self, change: &mut impl FnMut(&mut Self)) {
        change(self);
        for (_, translation) in &mut self.translations.others {
            if let Some(translation) = translation {
                change(translation);
            }
        }
    }
}

impl Export {
    /// A page's path in a locale, without the locale's prefix. `None` if it does not exist there.
    pub(crate) fn bare_path(&self, page: ItemId, locale: usize) -> Option<String> {
        let mut path = "/".to_owned();
        for id in self.lineage(page) {
            let segment = self[id].translations.segments.get(locale)?.as_ref()?;
            path = format!("/{segment}{path}");
        }

        let is_home = self.folder_path(page).trim_matches('/') == HOME;
        Some(if is_home { "/".to_owned() } else { path })
    }

    /// A page's path in a locale, with the locale's prefix. `None` if it does not exist there.
    pub(crate) fn path_in(&self, page: ItemId, locale: usize) -> Option<String> {
        let path = self.bare_path(page, locale)?;
        Some(match &self.locales.all[locale].prefix {
            Some(prefix) => format!("/{prefix}{path}"),
            None => path,
        })
    }

    /// Where the CMS also serves the default locale's page, if that locale has a prefix.
    pub(crate) fn unprefixed_path(&self, page: ItemId) -> Option<String> {
        let default = self.locales.all.get(self.locales.default)?;
        let path = self.bare_path(page, self.locales.default)?;

        let mut on_same_host =
            self.locales.all.iter().filter(|locale| locale.base_url == default.base_url);
        let is_taken = on_same_host.any(|locale| {
            locale.prefix.as_ref().is_none_or(|prefix| path.starts_with(&format!("/{prefix}/")))
        });
        if is_taken { None } else { Some(path) }
    }
}
