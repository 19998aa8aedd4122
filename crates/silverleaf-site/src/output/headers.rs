//! The one header policy: what each file is served with, on any host.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use silverleaf_content::config::{CacheTtl, Config, Hosting};

use crate::theme::Themes;
use crate::theme::assets::{self, FINGERPRINT_LENGTH};

/// The HTTP headers of one file, by name.
pub type Headers = BTreeMap<String, String>;

/// The name of the header that says how long a file may be cached.
pub const CACHE_CONTROL: &str = "Cache-Control";
/// The name of the header that gives a file's media type.
pub const CONTENT_TYPE: &str = "Content-Type";
const IMMUTABLE: &str = "public, max-age=31536000, immutable";

/// Whether the file has a name like those that a build makes from a hash of the content.
pub fn is_fingerprinted(file: &str) -> bool {
    let folders = [silverleaf_image::MEDIA_PATH, assets::PATH];
    if !folders.iter().any(|folder| file.starts_with(&folder[1..])) {
        return false;
    }

    let name = file.rsplit('/').next().unwrap_or_default();
    name.split('.').skip(1).any(|part| {
        part.len() == FINGERPRINT_LENGTH && part.bytes().all(|byte| byte.is_ascii_hexdigit())
    })
}

/// The `Cache-Control` of a file that may change under its name.
pub(super) fn default_cache_control(&CacheTtl { browser, cdn, stale }: &CacheTtl) -> String {
    let mut value = format!("public, max-age={browser}, s-maxage={cdn}");
    if stale > 0 {
        value += &format!(", stale-while-revalidate={stale}");
    }
    value
}

/// Works out the headers of files. Files with the same headers share one map.
pub(super) struct HeaderPolicy<'a> {
    config: &'a Config,
    themes: &'a Themes,
    cache: FxHashMap<FileClass, Arc<Headers>>,
}

/// All that a file's headers depend on.
#[derive(PartialEq, Eq, Hash)]
struct FileClass {
    is_immutable: bool,
    /// The positions of the header rules that match it.
    rules: Vec<usize>,
}

impl<'a> HeaderPolicy<'a> {
    /// The policy that `cache` and `headers` in `site.yml` give.
    pub(super) fn new(config: &'a Config, themes: &'a Themes) -> Self {
        Self { config, themes, cache: FxHashMap::default() }
    }

    /// The headers of an output file. `Content-Type` is among them only if a rule sets it.
    pub(super) fn headers_of(&mut self, file: &str) -> Arc<Headers> {
        // A page or a file of `static/` may look fingerprinted, but keeps its name when it is edited.
        let is_immutable = is_fingerprinted(file)
            && !file.ends_with(".html")
            && !self.themes.static_files.contains_key(file);
        let class = FileClass { is_immutable, rules: self.matching_rules(file) };

        let hosting = &self.config.hosting;
        self.cache.entry(class).or_insert_with_key(|class| class.headers(hosting).into()).clone()
    }

    fn matching_rules(&self, file: &str) -> Vec<usize> {
        let page = self.page_copied_to(file);
        let mut positions = Vec::new();
        for (position, rule) in self.config.hosting.headers.iter().enumerate() {
            let matches_page = page.as_ref().is_some_and(|page| rule.pattern.matches(page));
            if matches_page || rule.pattern.matches(file) {
                positions.push(position);
            }
        }
        positions
    }

    /// `a/index.html` for `a.html`, which is the same page in a site without final slashes.
    fn page_copied_to(&self, file: &str) -> Option<String> {
        let bare = file.strip_suffix(".html")?;
        if self.config.has_trailing_slash || bare.rsplit('/').next() == Some("index") {
            return None;
        }
        Some(format!("{bare}/index.html"))
    }
}

impl FileClass {
    /// Applies the rules in order: a later one wins, and an empty value removes the header.
    fn headers(&self, hosting: &Hosting) -> Headers {
        let cache_control = if self.is_immutable {
            IMMUTABLE.to_owned()
        } else {
            default_cache_control(&hosting.cache)
        };

        let mut headers = Headers::from([(CACHE_CONTROL.to_owned(), cache_control)]);
        for &position in &self.rules {
            headers.extend(hosting.headers[position].values.iter().cloned());
        }
        headers.retain(|_, value| !value.is_empty());
        headers
    }
}

#[cfg(test)]
mod tests {
    use silverleaf_content::config::{HeaderRule, PathPattern};
    use silverleaf_core::source::SourceFile;

    use super::*;

    const DEFAULT: &str = "public, max-age=60, s-maxage=300, stale-while-revalidate=60";

    /// A configuration with a rule for each pattern, header name and value.
    fn config_with(rules: &[(&str, &str, &str)]) -> Config {
        let span = SourceFile::built_in("site.yml", &[]).whole();
        let mut config = Config::default();
        for &(pattern, name, value) in rules {
            Arc::get_mut(&mut config.hosting).unwrap().headers.push(HeaderRule {
                pattern: PathPattern::new(pattern, &span),
                values: vec![(name.to_owned(), value.to_owned())],
            });
        }
        config
    }

    fn header(config: &Config, themes: &Themes, file: &str, name: &str) -> Option<String> {
        HeaderPolicy::new(config, themes).headers_of(file).get(name).cloned()
    }

    #[test]
    fn only_a_file_that_the_build_named_by_its_hash_is_immutable() {
        let image = format!("{}a.0123456789ab.avif", &silverleaf_image::MEDIA_PATH[1..]);
        let copied = "theme/copied.0123456789ab.css";
        let mut themes = Themes::default();
        themes.static_files.insert(copied.to_owned(), SourceFile::built_in(copied, &[]));

        for (file, expected) in [
            ("theme/css/a.0123456789ab.css", IMMUTABLE),
            (&image, IMMUTABLE),
            ("index.html", DEFAULT),
            ("theme/a.css", DEFAULT),
            ("theme/0123456789ab.css", DEFAULT),
            ("theme/a.0123456789a.css", DEFAULT),
            ("theme/a.0123456789ag.css", DEFAULT),
            ("theme/a.0123456789ab.d/a.css", DEFAULT),
            ("other/a.0123456789ab.css", DEFAULT),
            ("theme/a.0123456789ab.html", DEFAULT),
            (copied, DEFAULT),
        ] {
            let actual = header(&Config::default(), &themes, file, CACHE_CONTROL);
            assert_eq!(actual.as_deref(), Some(expected), "{file}");
        }
    }

    #[test]
    fn a_stale_time_of_zero_is_left_out() {
        let ttl = CacheTtl { browser: 1, cdn: 2, stale: 0 };
        assert_eq!(default_cache_control(&ttl), "public, max-age=1, s-maxage=2");
    }

    #[test]
    fn a_later_rule_wins_and_an_empty_value_removes_the_header() {
        let config = config_with(&[
            ("/*", "X-Frame-Options", "DENY"),
            ("/embed/*", "X-Frame-Options", "SAMEORIGIN"),
            ("/embed/open/*", "X-Frame-Options", ""),
            ("/live/*", CACHE_CONTROL, "no-store"),
            ("/raw/*", CACHE_CONTROL, ""),
        ]);

        for (file, name, expected) in [
            ("index.html", "X-Frame-Options", Some("DENY")),
            ("embed/a/index.html", "X-Frame-Options", Some("SAMEORIGIN")),
            ("embedded/index.html", "X-Frame-Options", Some("DENY")),
            ("embed/open/a.pdf", "X-Frame-Options", None),
            ("embed/open/a.pdf", CACHE_CONTROL, Some(DEFAULT)),
            ("live/a.json", CACHE_CONTROL, Some("no-store")),
            ("raw/a.txt", CACHE_CONTROL, None),
            ("index.html", CONTENT_TYPE, None),
        ] {
            let actual = header(&config, &Themes::default(), file, name);
            assert_eq!(actual.as_deref(), expected, "{name} of {file}");
        }
    }

    #[test]
    fn a_page_without_a_final_slash_has_the_headers_of_its_folder() {
        let mut config = config_with(&[("/about/*", "X-Robots-Tag", "noindex")]);

        for (has_trailing_slash, file, expected) in [
            (true, "about/index.html", Some("noindex")),
            (true, "about.html", None),
            (false, "about.html", Some("noindex")),
            (false, "about.pdf", None),
            (false, "index.html", None),
        ] {
            config.has_trailing_slash = has_trailing_slash;
            let actual = header(&config, &Themes::default(), file, "X-Robots-Tag");
            assert_eq!(actual.as_deref(), expected, "{file}, {has_trailing_slash}");
        }
    }
}
