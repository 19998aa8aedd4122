//! Locales and translations as YAML. A translation has only the keys that some locale changes.

use serde_yaml::{Mapping, Value as Yaml};

use super::{Layout, set, written_segment};
use crate::model::{Item, ItemId};

impl Layout<'_> {
    /// What `describe` gives in each other locale. A key that one of them lacks is null there, so
    /// that it does not fall back.
    fn differences(
        &self,
        item: &Item,
        describe: &dyn Fn(&Item, usize) -> Mapping,
    ) -> Vec<(usize, Option<Mapping>)> {
        let base = describe(item, item.translations.home.unwrap_or(self.export.locales.default));
        let others = item.translations.others.iter();
        let others: Vec<_> = others
            .map(|(locale, it)| (*locale, it.as_ref().map(|it| describe(it, *locale))))
            .collect();
        let versions = || others.iter().filter_map(|(_, yaml)| yaml.as_ref());
        let differs = |key: &str| versions().any(|yaml| yaml.get(key) != base.get(key));
        // A translated title takes the menu title with it.
        let is_written = |key: &&Yaml| {
            key.as_str()
                .is_some_and(|key| differs(key) || (key == "menu_title" && differs("title")))
        };
        let keys: Vec<&Yaml> =
            versions().chain([&base]).flat_map(Mapping::keys).filter(is_written).collect();
        let cut = |yaml: &Mapping| {
            keys.iter()
                .map(|&key| (key.clone(), yaml.get(key).cloned().unwrap_or_default()))
                .collect()
        };
        others.iter().map(|(locale, yaml)| (*locale, yaml.as_ref().map(cut))).collect()
    }

    pub(super) fn add_translations(
        &self,
        item: &Item,
        yaml: &mut Mapping,
        describe: &dyn Fn(&Item, usize) -> Mapping,
    ) {
        let (locales, home) = (&self.export.locales, item.translations.home);
        let is_implied = |home: &usize| item.position().is_some() && *home == locales.default;
        set(
            yaml,
            "locale",
            home.filter(|home| !is_implied(home)).map(|home| &*locales.all[home].code),
        );
        let translations =
            self.differences(item, describe).into_iter().filter_map(|(locale, changes)| {
                let is_needed = home.is_some() || changes.as_ref().is_none_or(|it| !it.is_empty());
                is_needed.then(|| {
                    (
                        Yaml::from(&*locales.all[locale].code),
                        changes.map_or(false.into(), Yaml::from),
                    )
                })
            });
        set(
            yaml,
            "translations",
            Some(translations.collect::<Mapping>()).filter(|all| !all.is_empty()),
        );
    }

    pub(super) fn segment_in(&self, page: &Item, locale: usize) -> Option<String> {
        page.translations.segments.get(locale)?.as_deref().map(written_segment)
    }

    /// A hidden page lends its segment only in the locales that have a public page below it.
    pub(super) fn add_hidden_segments(&self, id: ItemId, yaml: &mut Mapping) {
        let export = self.export;
        let is_lent = |locale: &usize| {
            let mut below =
                self.selection.kept().filter(|&page| export.bare_path(page, *locale).is_some());
            below.any(|page| export.lineage(page).any(|above| above == id))
        };
        let lent = (0..export.locales.all.len()).filter(is_lent).filter_map(|locale| {
            let own = Mapping::from_iter([(
                "url_segment".into(),
                self.segment_in(&export[id], locale)?.into(),
            )]);
            Some((Yaml::from(&*export.locales.all[locale].code), own.into()))
        });
        set(yaml, "translations", Some(lent.collect::<Mapping>()).filter(|all| !all.is_empty()));
    }

    pub(super) fn locales(&self) -> Mapping {
        let (export, all) = (self.export, &self.export.locales.all);
        let fields =
            export.site.map(|site| self.differences(&export[site], &|it, _| self.fields(it)));
        let has_other_titles = all.iter().any(|locale| locale.title != export.title);
        let described = all.iter().enumerate().map(|(number, locale)| {
            let (mut yaml, is_default) = (Mapping::new(), number == export.locales.default);
            set(&mut yaml, "name", locale.name.as_deref());
            set(&mut yaml, "base_url", locale.base_url.as_deref().filter(|_| !is_default));
            set(&mut yaml, "prefix", locale.prefix.as_deref().or(Some("/")));
            let fallbacks: Vec<&str> =
                locale.fallbacks.iter().map(|other| &*all[*other].code).collect();
            set(&mut yaml, "fallback", (!fallbacks.is_empty()).then_some(fallbacks));
            set(
                &mut yaml,
                "title",
                locale.title.as_deref().filter(|_| has_other_titles && !is_default),
            );
            let own = fields.iter().flatten().find(|(other, _)| *other == number);
            set(
                &mut yaml,
                "fields",
                own.and_then(|(_, it)| it.clone()).filter(|it| !it.is_empty()),
            );
            (Yaml::from(&*locale.code), yaml.into())
        });
        described.collect()
    }
}
