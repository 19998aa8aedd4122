//! A theme's `assets/`: compiled, minified and published under a name with a hash of the content,
//! when a template asks, or another asset does.

mod packages;
pub mod sass;
pub(crate) mod script;
pub(crate) mod sprite;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use silverleaf_core::diagnostic::{Diagnostic, Diagnostics, Result};
use silverleaf_core::html::css;
use silverleaf_core::memo::{Memo, lock};
use silverleaf_core::source::{SourceFile, Span, walk};
use silverleaf_core::url::{self, BaseUrl};

use super::Themes;

/// The folder of the site in which theme assets are published.
pub const PATH: &str = "/theme/";
/// The number of hexadecimal digits of the hash in a published file's name.
pub(crate) const FINGERPRINT_LENGTH: usize = 12;

/// A theme asset that is ready to be served.
pub struct ThemeAsset {
    /// Its path in the site, with the hash in it.
    pub path: String,
    /// Its content after compiling and minifying.
    pub bytes: Vec<u8>,
    /// Its source.
    pub file: SourceFile,
}

/// The results of compiling and minifying, which hold for as long as no theme asset changes.
pub struct AssetCache {
    sass_launcher: sass::Launcher,
    /// CSS, by the name of its Sass file.
    compiled: Memo<String, Result<Arc<str>>>,
    /// Minified text, by the hash of the original.
    minified: Memo<blake3::Hash, Arc<str>>,
}

impl AssetCache {
    /// An empty cache, which compiles Sass with the command that `sass_launcher` gives.
    pub fn new(sass_launcher: sass::Launcher) -> Self {
        Self { sass_launcher, compiled: Memo::default(), minified: Memo::default() }
    }

    fn compile_sass(&self, name: &str, file: &SourceFile, themes: &Themes) -> Result<Arc<str>> {
        self.compiled
            .get_or_init(name.to_owned(), || sass::compile(name, file, themes, self.sass_launcher))
    }
}

/// The assets that have been published, by the name that was asked for.
pub(crate) type PublishedAssets = Mutex<BTreeMap<String, Result<Arc<ThemeAsset>>>>;

/// Publishes theme assets, and with each of them those that it refers to.
pub(crate) struct AssetPublisher<'a> {
    pub themes: &'a Themes,
    pub asset_cache: &'a AssetCache,
    pub published: &'a PublishedAssets,
    pub minifies: bool,
    pub base: &'a BaseUrl,
    /// Gives the link for a URL that starts at the site's root.
    pub rebase: &'a dyn Fn(&str) -> Option<String>,
    pub diagnostics: &'a Diagnostics,
}

/// The file that an asset is made from.
struct AssetSource {
    /// Its path below `assets/`, whose extension may differ from the one that was asked for.
    name: String,
    file: SourceFile,
}

impl AssetPublisher<'_> {
    /// Publishes the asset at a path below `assets/`, unless that has been done.
    pub(crate) fn publish(&self, name: &str) -> Result<Arc<ThemeAsset>> {
        self.publish_for(name.trim_start_matches('/'), &[])
    }

    /// `referrers` are the assets that wait for this one's hash.
    fn publish_for(&self, name: &str, referrers: &[&str]) -> Result<Arc<ThemeAsset>> {
        if let Some(known) = lock(self.published).get(name) {
            return known.clone();
        }

        let Some(source) = self.find_source(name) else {
            return Err(Diagnostic::error(format!("no theme has the asset `{name}`")).suggest(
                name,
                self.themes.assets.keys(),
                "the path starts below the theme's assets/ folder",
            ));
        };
        let chain = [referrers, &[&source.name]].concat();
        if referrers.contains(&source.name.as_str()) {
            let message = format!("assets refer to each other in a circle: {}", chain.join(" → "));
            return Err(Diagnostic::error(message).hint(
                "a name has the hash of all that the file refers to, so break the circle, or move \
                 the files to static/",
            ));
        }

        let asset = self.build(&source, &chain);
        lock(self.published).insert(name.to_owned(), asset.clone());
        asset
    }

    /// Finds an asset's file. `a.css` may be written in Sass, and `icons.svg` as a folder of icons.
    fn find_source(&self, name: &str) -> Option<AssetSource> {
        let (stem, extension) = walk::split_extension(name);
        let mut names = vec![name.to_owned()];
        if extension == "css" {
            names.extend([format!("{stem}.scss"), format!("{stem}.sass")]);
        }

        // A site's own Sass comes before the built-in theme's CSS.
        let files = names.iter().filter_map(|name| self.themes.assets.get_key_value(name));
        if let Some((name, file)) = files.min_by_key(|(_, file)| file.path().is_none()) {
            return Some(AssetSource { name: name.clone(), file: file.clone() });
        }

        if extension == "svg"
            && let Some((_, first_icon)) = sprite::icons(self.themes, stem).next()
        {
            return Some(AssetSource { name: name.to_owned(), file: first_icon.clone() });
        }
        Some(AssetSource { name: name.to_owned(), file: packages::find(self.themes, name)? })
    }

    /// Compiles and minifies an asset, and names it. `chain` is its referrers, and then itself.
    fn build(&self, source: &AssetSource, chain: &[&str]) -> Result<Arc<ThemeAsset>> {
        let AssetSource { name, file } = source;
        let (stem, mut extension) = walk::split_extension(name);
        let rewrite = |address: &str| self.rewrite_address(address, source, chain);

        let bytes = match extension.as_str() {
            "css" => self.minified(stem, &css::rewrite_urls(&file.text()?, rewrite), css::minify),
            "scss" | "sass" => {
                let compiled = self.asset_cache.compile_sass(name, file, self.themes)?;
                extension = "css".to_owned();
                self.minified(stem, &css::rewrite_urls(&compiled, rewrite), css::minify)
            }
            "js" | "mjs" => {
                let text = script::rewrite_imports(file, rewrite, self.diagnostics)?;
                self.minified(stem, &text, script::minify)
            }
            "svg" if !self.themes.assets.contains_key(name) && !packages::contains(name) => {
                sprite::build(self.themes, stem)?.into_bytes()
            }
            _ => match silverleaf_image::without_metadata(file)? {
                Some(stripped) => stripped,
                None => file.bytes()?,
            },
        };

        // Some upload tools skip every folder of that name.
        let stem = stem.replace(packages::FOLDER, "packages/");
        let hash = blake3::hash(&bytes).to_hex();
        let path = format!("{PATH}{stem}.{}.{extension}", &hash[..FINGERPRINT_LENGTH]);
        let path = path.trim_end_matches('.').to_owned();
        Ok(Arc::new(ThemeAsset { path, bytes, file: file.clone() }))
    }

    /// Minifies `text`, unless that is turned off, or the file's `stem` says that it has been done.
    fn minified(&self, stem: &str, text: &str, minify: fn(&str) -> String) -> Vec<u8> {
        if !self.minifies || stem.ends_with(".min") {
            return text.as_bytes().to_vec();
        }
        let key = blake3::hash(text.as_bytes());
        self.asset_cache.minified.get_or_init(key, || minify(text).into()).as_bytes().to_vec()
    }

    /// Publishes what an address in the asset `from` refers to, and gives the new address. `None`
    /// leaves it as it is.
    fn rewrite_address(&self, address: &str, from: &AssetSource, chain: &[&str]) -> Option<String> {
        if address.starts_with('/') {
            return (self.rebase)(address);
        }
        let (path, suffix) = url::split_suffix(address);
        if path.is_empty() || url::scheme(address).is_some() {
            return None;
        }

        let name = url::join(&format!("/{}", from.name), &url::decode(path));
        let name = name.trim_start_matches('/');
        if self.find_source(name).is_some() {
            let asset =
                self.publish_for(name, chain).map_err(|error| error.or_at(&from.span_of(address)));
            return Some(self.base.link(&self.diagnostics.keep(asset)?.path) + suffix);
        }

        // Such as `../../static/fonts/a.woff2`, or `../fonts/a.woff2` for the same file.
        for static_name in [name, name.trim_start_matches("static/")] {
            if self.themes.static_files.contains_key(static_name) {
                return Some(self.base.link(&format!("/{static_name}")) + suffix);
            }
        }

        let warning = Diagnostic::warning(format!("broken link: no theme has the asset `{name}`"));
        self.diagnostics.push(warning.at(&from.span_of(address)).suggest(
            name,
            self.themes.assets.keys(),
            "a relative path starts at the file that a template asks for",
        ));
        None
    }
}

impl AssetSource {
    fn span_of(&self, text: &str) -> Span {
        self.file.whole().narrowed_to(text)
    }
}
