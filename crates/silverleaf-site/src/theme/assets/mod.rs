//! A theme's `assets/`: compiled, minified and published under a name with a hash of the content,
//! when a template asks, or another asset does.

pub mod sass;
pub mod script;
pub mod sprite;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::html::css;
use silverleaf_core::memo::{Memo, lock};
use silverleaf_core::source::{SourceFile, walk};
use silverleaf_core::url::{self, BaseUrl};

use super::Themes;

pub const PATH: &str = "/theme/";
const PACKAGES: &str = "node_modules/";

/// A file of the site's npm packages.
fn packaged(themes: &Themes, name: &str) -> Option<SourceFile> {
    let path = themes.root.join(name);
    (name.starts_with(PACKAGES) && walk::is_contained(name) && path.is_file())
        .then(|| SourceFile::on_disk(name, path))
        .filter(|file| walk::check_link(&themes.root, file).is_ok())
}

pub struct ThemeAsset {
    pub path: String,
    pub bytes: Vec<u8>,
    pub file: SourceFile,
}

/// The slow steps' results, which hold for as long as no theme asset changes.
#[derive(Default)]
pub struct AssetCache {
    compiled: Memo<String, Result<Arc<str>>>,
    minified: Memo<blake3::Hash, Arc<str>>,
}

/// By the name that was asked for.
pub type Published = Mutex<BTreeMap<String, Result<Arc<ThemeAsset>>>>;

pub struct Publisher<'a> {
    pub themes: &'a Themes,
    pub asset_cache: &'a AssetCache,
    pub published: &'a Published,
    pub minifies: bool,
    pub base: &'a BaseUrl,
    /// The link for a URL that starts at the site's root.
    pub rebase: &'a dyn Fn(&str) -> Option<String>,
    pub diagnostics: &'a Diagnostics,
}

impl Publisher<'_> {
    /// `css/a.css` may also be written in Sass, and `icons.svg` as a folder of icons.
    fn source(&self, name: &str) -> Option<(String, SourceFile)> {
        let (stem, extension) = walk::split_extension(name);
        let others = ["scss", "sass"]
            .iter()
            .filter(|_| extension == "css")
            .map(|other| format!("{stem}.{other}"));
        let found = [name.to_owned()]
            .into_iter()
            .chain(others)
            .filter_map(|name| self.themes.assets.get(&name).map(|file| (name, file)));
        // A site's own Sass comes before the built-in theme's CSS.
        let found = found.min_by_key(|(_, file)| file.path().is_none());
        let found = found.or_else(|| {
            sprite::icons(self.themes, stem)
                .next()
                .filter(|_| extension == "svg")
                .map(|(_, file)| (name.to_owned(), file))
        });
        let found = found.map(|(name, file)| (name, file.clone()));
        found.or_else(|| Some((name.to_owned(), packaged(self.themes, name)?)))
    }

    pub fn publish(&self, name: &str) -> Result<Arc<ThemeAsset>> {
        self.publish_for(name.trim_start_matches('/'), &[])
    }

    /// `trail` has the assets that wait for this one's hash.
    fn publish_for(&self, name: &str, trail: &[&str]) -> Result<Arc<ThemeAsset>> {
        if let Some(known) = lock(self.published).get(name) {
            return known.clone();
        }
        let (source, file) = self.source(name).ok_or_else(|| {
            Diagnostic::error(format!("no theme has the asset `{name}`")).suggest(
                name,
                self.themes.assets.keys(),
                "the path starts below the theme's assets/ folder",
            )
        })?;
        if trail.contains(&source.as_str()) {
            return Err(Diagnostic::error(format!("assets refer to each other in a circle: {} → {source}", trail.join(" → ")))
                .hint("a name has the hash of all that the file refers to, so break the circle, or move the files to static/"));
        }
        let asset = self.prepare(&source, &file, &[trail, &[&source]].concat());
        lock(self.published).insert(name.to_owned(), asset.clone());
        asset
    }

    fn prepare(&self, name: &str, file: &SourceFile, trail: &[&str]) -> Result<Arc<ThemeAsset>> {
        let (stem, mut extension) = walk::split_extension(name);
        let follow = |address: &str| self.follow(address, name, file, trail);
        let minified = |text: &str, minify: fn(&str) -> String| match self.minifies
            && !stem.ends_with(".min")
        {
            true => self
                .asset_cache
                .minified
                .get_or(blake3::hash(text.as_bytes()), || minify(text).into())
                .as_bytes()
                .to_vec(),
            false => text.as_bytes().to_vec(),
        };
        let bytes = match extension.as_str() {
            "css" => minified(&css::rewrite_urls(&file.text()?, follow), css::minify),
            "scss" | "sass" => {
                let compiled = self
                    .asset_cache
                    .compiled
                    .get_or(name.to_owned(), || sass::compile(name, file, self.themes))?;
                extension = "css".to_owned();
                minified(&css::rewrite_urls(&compiled, follow), css::minify)
            }
            "js" | "mjs" => {
                let text = script::rewrite_imports(file, follow, self.diagnostics)?;
                minified(&text, |text| script::minify(text).unwrap_or_else(|| text.to_owned()))
            }
            "svg" if !self.themes.assets.contains_key(name) && !name.starts_with(PACKAGES) => {
                sprite::build(self.themes, stem)?.into_bytes()
            }
            _ => silverleaf_image::without_metadata(file)?.map_or_else(|| file.bytes(), Ok)?,
        };
        // Some upload tools skip every folder of that name.
        let stem = stem.replace(PACKAGES, "packages/");
        let path = format!("{PATH}{stem}.{}.{extension}", &blake3::hash(&bytes).to_hex()[..12]);
        Ok(Arc::new(ThemeAsset {
            path: path.trim_end_matches('.').to_owned(),
            bytes,
            file: file.clone(),
        }))
    }

    /// The new address for one in the asset `from`.
    fn follow(
        &self,
        address: &str,
        from: &str,
        file: &SourceFile,
        trail: &[&str],
    ) -> Option<String> {
        if address.starts_with('/') {
            return (self.rebase)(address);
        }
        let (path, suffix) = url::split_suffix(address);
        if path.is_empty() || url::scheme(address).is_some() {
            return None;
        }
        let (name, span) = (url::join(&format!("/{from}"), &url::decode(path)), || {
            file.whole().narrowed_to(address)
        });
        let name = name.trim_start_matches('/');
        if self.source(name).is_none() {
            // Such as `../../static/fonts/a.woff2`, or `../fonts/a.woff2` for the same file.
            let fixed = [name, name.trim_start_matches("static/")]
                .into_iter()
                .find(|name| self.themes.static_files.contains_key(*name));
            let rooted = fixed.map(|name| self.base.link(&format!("/{name}")) + suffix);
            let missing = || {
                Diagnostic::warning(format!("broken link: no theme has the asset `{name}`"))
                    .at(&span())
            };
            self.diagnostics.extend(rooted.is_none().then(|| {
                missing().suggest(
                    name,
                    self.themes.assets.keys(),
                    "a relative path starts at the file that a template asks for",
                )
            }));
            return rooted;
        }
        let asset = self
            .diagnostics
            .keep(self.publish_for(name, trail).map_err(|diagnostic| diagnostic.or_at(&span())))?;
        Some(self.base.link(&asset.path) + suffix)
    }
}
