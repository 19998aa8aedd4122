//! Files and images, and the methods that resize them.

use std::hash::BuildHasher;
use std::sync::Arc;

use silverleaf_core::asset::Asset;
use silverleaf_core::diagnostic::Result;
use silverleaf_core::html::Tag;
use silverleaf_core::source::{keys, walk};
use silverleaf_image::Step;

use super::{Found, Given, Object, Value, Visit};
use crate::render::Renderer;
use crate::render::postprocess::picture::Treatment;

/// CMS 3's names and the focus point module's, each with ours.
const OTHER_NAMES: [(&str, &str); 14] = [
    ("setwidth", "scale_width"),
    ("setheight", "scale_height"),
    ("setsize", "pad"),
    ("paddedimage", "pad"),
    ("setratiosize", "fit"),
    ("croppedimage", "fill"),
    ("thumbnail", "fill"),
    ("croppedfocusedimage", "fill"),
    ("focusfill", "fill"),
    ("focusfillmax", "fill_max"),
    ("focuscropwidth", "crop_width"),
    ("focuscropheight", "crop_height"),
    ("maxwidth", "scale_max_width"),
    ("maxheight", "scale_max_height"),
];
/// The formats and their quality are up to site.yml.
const WITHOUT_EFFECT: [&str; 7] =
    ["quality", "resampled", "convert", "format", "webp", "tag", "fortemplate"];

#[derive(Clone)]
pub(in crate::render) struct File {
    pub asset: Asset,
    pub steps: Vec<Step>,
    /// For its `<img>`.
    attributes: Vec<(String, String)>,
}

impl File {
    pub(super) fn of(asset: &Asset) -> Self {
        Self::resized(asset, Vec::new())
    }

    pub(super) fn resized(asset: &Asset, steps: Vec<Step>) -> Self {
        Self { asset: asset.clone(), steps, attributes: Vec::new() }
    }

    fn with(&self, attribute: &str, value: &str) -> Value {
        let mut file = self.clone();
        file.attributes.push((attribute.to_owned(), value.to_owned()));
        file.into()
    }

    fn name(&self) -> &str {
        walk::split_folder(&self.asset.name).1
    }

    /// The CMS makes one from the name.
    fn title(&self) -> String {
        let made = || walk::split_extension(self.name()).0.replace(['-', '_'], " ");
        self.asset.notes.title.clone().unwrap_or_else(made)
    }

    fn is_image(&self) -> bool {
        silverleaf_image::has_picture_extension(&self.asset.name)
    }
}

impl From<File> for Value {
    fn from(file: File) -> Self {
        Object::File(file.into()).into()
    }
}

/// As the CMS rounds it.
fn size_in_words(bytes: u64) -> String {
    let units = [("KB", 1u64 << 10), ("MB", 1 << 20), ("GB", 1 << 30)].into_iter();
    match units.rev().find(|(_, unit)| bytes >= *unit) {
        None => format!("{bytes} bytes"),
        Some((name, unit)) => {
            let size = bytes as f64 / unit as f64;
            let places = if size < 10.0 || name == "GB" { 10.0 } else { 1.0 };
            format!("{} {name}", (size * places).round() / places)
        }
    }
}

impl Renderer {
    /// For a link that Tera made. Else it would be known only once some `.ss` had made it too.
    pub(in crate::render) fn note_origin(&self, link: &str, asset: &Asset, steps: &[Step]) {
        self.ss.variants.get_or(link.to_owned(), || File::resized(asset, steps.to_vec()).into());
    }

    /// The image and the steps behind a link that a template was given.
    pub(in crate::render) fn origin_of(&self, link: &str) -> Option<Arc<File>> {
        self.ss.variants.get(link)
    }
}

impl Visit<'_> {
    fn url(&self, file: &Arc<File>) -> Result<String> {
        if file.steps.is_empty() {
            return Ok(self.site().config.base_url.link(&file.asset.path()));
        }
        let treatment = Treatment { steps: file.steps.clone(), ..Treatment::default() };
        let pictures = self.scope.renderer.pictures(self.scope.page_path());
        let (link, _) = pictures.single(&file.asset, &treatment, None)?;
        self.shared().variants.get_or(link.clone(), || file.clone());
        Ok(link)
    }

    fn sides(&self, file: &File) -> Result<Option<[usize; 2]>> {
        let pictures = self.scope.renderer.pictures(self.scope.page_path());
        let size = file.is_image().then(|| pictures.size(&file.asset, &file.steps)).transpose()?;
        Ok(size.flatten().map(|size| [size.width as usize, size.height as usize]))
    }

    pub(super) fn of_file(&self, file: &Arc<File>, key: &str, given: Given) -> Found {
        let (asset, config) = (&file.asset, &self.site().config);
        let bytes = || asset.file.size();
        Ok(Some(match key {
            "url" | "link" | "relativelink" | "sourceurl" => self.url(file)?.into(),
            "absoluteurl" | "absolutelink" => config.base_url.absolute(&self.url(file)?).into(),
            "title" => file.title().into(),
            "alt" | "alttext" => {
                asset.notes.alt().map_or_else(|| file.title(), str::to_owned).into()
            }
            "name" | "basename" => file.name().into(),
            "filename" if config.silverstripe.is_before_namespaces() => asset.path()[1..].into(),
            "filename" => Value::Text(asset.name.clone()),
            "extension" => file.name().rsplit_once('.').map(|(_, extension)| extension).into(),
            "filetype" => walk::split_extension(&asset.name).1.to_uppercase().into(),
            "mimetype" => {
                silverleaf_core::static_paths::content_type(&asset.name).split(';').next().into()
            }
            "size" => size_in_words(bytes()).into(),
            "absolutesize" => (bytes() as usize).into(),
            "id" => (rustc_hash::FxBuildHasher.hash_one(&asset.name) as u32 as usize).into(),
            "created" | "lastedited" | "parent" | "icon" => Value::Null,
            "classname" => ["SilverStripe\\Assets\\File", "SilverStripe\\Assets\\Image"]
                [usize::from(file.is_image())]
            .into(),
            "appcategory" => {
                match silverleaf_core::static_paths::content_type(&asset.name).split('/').next() {
                    kind @ Some("image" | "audio" | "video") => kind.into(),
                    _ => "document".into(),
                }
            }
            "isimage" => file.is_image().into(),
            "width" => self.sides(file)?.map(|[width, _]| width).into(),
            "height" => self.sides(file)?.map(|[_, height]| height).into(),
            "orientation" => {
                let sides = self.sides(file)?;
                sides
                    .map(|[width, height]| {
                        usize::from(width != height) + usize::from(width > height)
                    })
                    .into()
            }
            "percentagex" | "percentagey" => {
                let focus = asset.notes.focus.unwrap_or(silverleaf_image::CENTRE);
                ((focus[usize::from(key.ends_with('y'))] * 100.0).round() as usize).into()
            }
            "lazyload" => {
                file.with("loading", if given.flag(0) == Some(false) { "eager" } else { "lazy" })
            }
            "setattribute" => {
                let is_name =
                    |name: &str| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
                let name = given.text(0).filter(|name| !name.is_empty() && is_name(name));
                name.map(|name| file.with(&name, &given.text(1).unwrap_or_default())).into()
            }
            _ if key == "focuspoint" || WITHOUT_EFFECT.contains(&key) => {
                Object::File(file.clone()).into()
            }
            _ => return self.resized(file, key, given),
        }))
    }

    fn resized(&self, file: &File, key: &str, given: Given) -> Found {
        let name =
            OTHER_NAMES.iter().find(|(other, _)| *other == key).map_or(key, |(_, ours)| ours);
        if !Step::is_name(name) {
            let mut sets = self.site().config.images.sets.keys();
            return Ok(sets
                .find(|set| keys::same(set, key))
                .map(|set| file.with("data-image", set)));
        }
        let written = |(position, value): (usize, &Value)| match value.number() {
            Some(side) if position < 2 => side.round().to_string(),
            _ => value.raw().into_owned(),
        };
        let arguments: Vec<String> = given.0.iter().enumerate().map(written).collect();
        let mut resized = file.clone();
        resized.steps.push(Step::new(name, &arguments.iter().map(|it| &**it).collect::<Vec<_>>())?);
        Ok(Some(file.is_image().then_some(resized).into()))
    }

    /// A plain `<img>`; the walk over the finished page makes it responsive like any other.
    pub(super) fn print_file(&self, file: &Arc<File>, html: &mut String) -> Result<()> {
        let (title, link) = (file.title(), self.url(file)?);
        if !file.is_image() {
            let mut tag = Tag::new("a");
            [("href", &*link), ("title", &title), ("download", file.name())]
                .into_iter()
                .for_each(|(name, value)| tag.set(name, value));
            tag.write(html);
            silverleaf_ss::escape(&title, false, html);
            html.push_str("</a>");
            return Ok(());
        }
        let mut img = Tag::new("img");
        let has_set = file.attributes.iter().any(|(name, _)| name == "data-image");
        let sides = self.sides(file)?.filter(|_| !has_set).into_iter().flatten();
        ["width", "height"]
            .into_iter()
            .zip(sides)
            .for_each(|(name, side)| img.set(name, &side.to_string()));
        img.set("alt", file.asset.notes.alt().unwrap_or(&title));
        img.set("src", &link);
        file.attributes.iter().for_each(|(name, value)| img.set(name, value));
        img.write(html);
        Ok(())
    }
}
