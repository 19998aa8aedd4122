//! What every host's configuration is generated from.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use silverleaf_content::Site;
use silverleaf_core::diagnostic::Diagnostics;

use super::minimize::{FileValue, ScopedRule, minimize_rules};
use crate::output::headers::{HeaderPolicy, Headers};
use crate::theme::Themes;

/// A site's output files, each with the headers that it is to be served with.
pub(super) struct ServedSite<'a> {
    pub site: &'a Site,
    pub themes: &'a Themes,
    pub files: BTreeMap<&'a str, Arc<Headers>>,
    pub diagnostics: &'a Diagnostics,
}

impl<'a> ServedSite<'a> {
    /// Works out the headers of `files`.
    pub(super) fn new(
        files: impl Iterator<Item = &'a str>,
        site: &'a Site,
        themes: &'a Themes,
        diagnostics: &'a Diagnostics,
    ) -> Self {
        let mut policy = HeaderPolicy::new(&site.config, themes);
        let files = files.map(|file| (file, policy.headers_of(file))).collect();
        Self { site, themes, files, diagnostics }
    }

    /// The text of the file of this name in a theme's `static/`. Empty if there is none.
    pub(super) fn theme_file(&self, name: &str) -> String {
        let Some(file) = self.themes.static_files.get(name) else { return String::new() };
        self.diagnostics.keep(file.text()).unwrap_or_default()
    }

    /// `/a` for the `a.html` of a page whose links have no final slash.
    pub(super) fn bare_link(&self, file: &str) -> Option<String> {
        let config = &self.site.config;
        let bare = file.strip_suffix(".html")?;
        if config.has_trailing_slash || !self.files.contains_key(&*format!("{bare}/index.html")) {
            return None;
        }
        Some(config.page_link(&format!("/{bare}/")))
    }

    /// The prefixes of the locales that have a 404 page of their own.
    pub(super) fn roots_with_error_page(&self) -> impl Iterator<Item = &String> {
        let roots = self.site.config.locales_on_host().map(|locale| &locale.root);
        roots.filter(|root| {
            *root != "/" && self.files.contains_key(&*format!("{}404.html", &root[1..]))
        })
    }

    /// The rules for each header, by its name.
    ///
    /// `keeps` is given a file, a header's name and its value, and says whether to send it.
    pub(super) fn header_rules(
        &self,
        keeps: impl Fn(&str, &str, &str) -> bool,
    ) -> Vec<(&str, Vec<ScopedRule<'_>>)> {
        let names: BTreeSet<&String> =
            self.files.values().flat_map(|headers| headers.keys()).collect();

        let mut rules = Vec::new();
        for name in names {
            let values = self.files.iter().map(|(&file, headers)| {
                let value = headers.get(name).map(String::as_str);
                FileValue { file, value: value.filter(|value| keeps(file, name, value)) }
            });
            rules.push((name.as_str(), minimize_rules(&values.collect::<Vec<_>>())));
        }
        rules
    }
}
