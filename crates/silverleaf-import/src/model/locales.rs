//! A site in several locales.

use silverleaf_core::segment::HOME;

use super::{Export, Item, ItemId};

/// Empty for a site that is not translated.
#[derive(Default)]
pub(crate) struct Locales {
    pub all: Vec<Locale>,
    pub default: usize,
}

#[derive(Default)]
pub(crate) struct Locale {
    pub code: String,
    pub name: Option<String>,
    /// The site's.
    pub title: Option<String>,
    pub prefix: Option<String>,
    pub base_url: Option<String>,
    /// Those of its fallbacks are among them.
    pub fallbacks: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Translations {
    /// The locale that the item itself is in. `None` if it stands for every other one.
    pub home: Option<usize>,
    /// The item in each locale where the fallbacks would give something else; `None` hides it.
    pub others: Vec<(usize, Option<Item>)>,
    /// A page's in each locale that has it.
    pub segments: Vec<Option<String>>,
}

impl Item {
    /// Itself, and its translations.
    pub(crate) fn versions(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.translations.others.iter().filter_map(|(_, it)| it.as_ref()))
    }

    pub(crate) fn change_versions(&mut self, change: &mut impl FnMut(&mut Self)) {
        change(self);
        self.translations.others.iter_mut().filter_map(|(_, it)| it.as_mut()).for_each(change);
    }
}

impl Export {
    /// Without the locale's prefix. `None` where the page does not exist.
    pub(crate) fn bare_path(&self, page: ItemId, locale: usize) -> Option<String> {
        let path = self.lineage(page).try_fold("/".to_owned(), |below, id| {
            Some(format!("/{}{below}", self[id].translations.segments.get(locale)?.as_ref()?))
        })?;
        Some(if self.folder(page).trim_matches('/') == HOME { "/".to_owned() } else { path })
    }

    pub(crate) fn path_in(&self, page: ItemId, locale: usize) -> Option<String> {
        let prefix = self.locales.all[locale].prefix.iter().map(|prefix| format!("/{prefix}"));
        Some(prefix.collect::<String>() + &self.bare_path(page, locale)?)
    }

    /// Where the CMS also serves the default locale's page, if that locale has a prefix.
    pub(crate) fn unprefixed_path(&self, page: ItemId) -> Option<String> {
        let default = self.locales.all.get(self.locales.default)?;
        let path = self.bare_path(page, self.locales.default)?;
        let is_taken =
            self.locales.all.iter().filter(|it| it.base_url == default.base_url).any(|it| {
                it.prefix.as_ref().is_none_or(|prefix| path.starts_with(&format!("/{prefix}/")))
            });
        (!is_taken).then_some(path)
    }
}
