//! The one header policy: what each file is served with, on any host.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use silverleaf_content::config::{CacheTtl, Config};

use crate::theme::{self, Themes};

pub type Headers = BTreeMap<String, String>;

pub const CACHE_CONTROL: &str = "Cache-Control";
pub const CONTENT_TYPE: &str = "Content-Type";
const FOR_A_YEAR: &str = "public, max-age=31536000, immutable";

/// Whether the file has a name like those that a build makes from a hash of the content.
pub fn is_fingerprinted(file: &str) -> bool {
    let is_hash = |part: &str| part.len() == 12 && part.bytes().all(|c| c.is_ascii_hexdigit());
    let name = || file.rsplit('/').next().unwrap_or_default();
    [silverleaf_image::PATH, theme::assets::PATH]
        .iter()
        .any(|folder| file.starts_with(&folder[1..]))
        && name().split('.').skip(1).any(is_hash)
}

pub(super) fn short_life(&CacheTtl { browser, cdn, stale }: &CacheTtl) -> String {
    let stale = (stale > 0).then(|| format!(", stale-while-revalidate={stale}"));
    format!("public, max-age={browser}, s-maxage={cdn}{}", stale.unwrap_or_default())
}

pub(super) struct Policy<'a> {
    config: &'a Config,
    themes: &'a Themes,
    /// By whether a file is fingerprinted, and the rules that match it.
    known: FxHashMap<(bool, Vec<usize>), Arc<Headers>>,
}

impl<'a> Policy<'a> {
    pub(super) fn new(config: &'a Config, themes: &'a Themes) -> Self {
        Self { config, themes, known: FxHashMap::default() }
    }

    /// `Content-Type` is among them only if a rule sets it.
    pub(super) fn of(&mut self, file: &str) -> Arc<Headers> {
        let hosting = &self.config.hosting;
        // Without final slashes, `a.html` is the page `/a/`.
        let bare = file.strip_suffix(".html").filter(|_| !self.config.has_trailing_slash);
        let page = bare
            .filter(|bare| bare.rsplit('/').next() != Some("index"))
            .map(|bare| format!("{bare}/index.html"));
        let names = || page.as_deref().into_iter().chain([file]);
        let rules = (0..hosting.headers.len())
            .filter(|&at| names().any(|it| hosting.headers[at].pattern.matches(it)));
        let combine = |(is_fingerprinted, rules): &(bool, Vec<usize>)| {
            let lifespan =
                if *is_fingerprinted { FOR_A_YEAR.to_owned() } else { short_life(&hosting.cache) };
            let mut headers = Headers::from([(CACHE_CONTROL.to_owned(), lifespan)]);
            headers.extend(rules.iter().flat_map(|&at| hosting.headers[at].values.iter().cloned()));
            headers.retain(|_, value| !value.is_empty());
            Arc::new(headers)
        };

        // A page or a file of `static/` may have such a name too, and keeps it when it is edited.
        let is_named_by_hand =
            file.ends_with(".html") || self.themes.static_files.contains_key(file);
        self.known
            .entry((is_fingerprinted(file) && !is_named_by_hand, rules.collect()))
            .or_insert_with_key(combine)
            .clone()
    }
}
