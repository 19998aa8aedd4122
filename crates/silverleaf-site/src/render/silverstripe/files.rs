//! Files and images, and the methods that resize them.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::sync::Arc;

use silverleaf_core::diagnostic::Result;
use silverleaf_core::html::Tag;
use silverleaf_core::source::{keys, walk};
use silverleaf_core::static_paths::content_type;
use silverleaf_image::{Size, Step};

use super::context::SsContext;
use super::object::{Arguments, File, Object, Property, Value};
use crate::render::postprocess::picture::{FileLink, ImageOptions};

/// The names that CMS 3 and the focus point module have for steps, each with ours.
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
/// The methods that return the image as it is. The formats and their quality are up to site.yml.
const WITHOUT_EFFECT: [&str; 7] =
    ["quality", "resampled", "convert", "format", "webp", "tag", "fortemplate"];

impl File {
    /// A copy whose `<img>` has one more attribute.
    fn with_attribute(&self, attribute: &str, value: &str) -> Value {
        let mut file = self.clone();
        file.attributes.push((attribute.to_owned(), value.to_owned()));
        file.into()
    }

    fn name(&self) -> &str {
        walk::split_folder(&self.asset.name).1
    }

    /// Its title. Where it has none, the CMS makes one from its name.
    fn title(&self) -> String {
        match &self.asset.metadata.title {
            Some(title) => title.clone(),
            None => walk::split_extension(self.name()).0.replace(['-', '_'], " "),
        }
    }

    fn is_image(&self) -> bool {
        silverleaf_image::has_picture_extension(&self.asset.name)
    }
}

/// A file size with its unit, rounded as the CMS rounds it.
fn size_in_words(bytes: u64) -> String {
    let units = [("GB", 1u64 << 30), ("MB", 1 << 20), ("KB", 1 << 10)];
    let Some((name, unit)) = units.into_iter().find(|(_, unit)| bytes >= *unit) else {
        return format!("{bytes} bytes");
    };

    let size = bytes as f64 / unit as f64;
    let precision = if size < 10.0 || name == "GB" { 10.0 } else { 1.0 };
    format!("{} {name}", (size * precision).round() / precision)
}

/// The number that the CMS has for an image's shape: 0 for square, 1 for portrait, 2 for landscape.
fn orientation(size: Size) -> usize {
    match size.width.cmp(&size.height) {
        Ordering::Equal => 0,
        Ordering::Less => 1,
        Ordering::Greater => 2,
    }
}

fn is_attribute_name(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
}

impl SsContext<'_> {
    /// The link to a file, or to the variant that its steps make.
    fn file_link(&self, file: &File) -> Result<String> {
        if file.steps.is_empty() {
            return Ok(self.site().config.base_url.link(&file.asset.path()));
        }

        let env = self.env();
        let options = ImageOptions { steps: file.steps.clone(), ..ImageOptions::default() };
        let FileLink { link, .. } =
            env.pictures(self.context.page_path()).single(&file.asset, &options, None)?;
        env.image_origins.insert(&link, &file.asset, &file.steps);
        Ok(link)
    }

    /// The size of an image after its steps. `None` for another file.
    fn image_size(&self, file: &File) -> Result<Option<Size>> {
        if !file.is_image() {
            return Ok(None);
        }
        self.env().pictures(self.context.page_path()).size(&file.asset, &file.steps)
    }

    /// A property of a `File` or an `Image`.
    pub(super) fn file_property(
        &self,
        file: &Arc<File>,
        key: &str,
        arguments: Arguments,
    ) -> Property {
        let asset = &file.asset;
        let config = &self.site().config;

        Ok(Some(match key {
            "url" | "link" | "relativelink" | "sourceurl" => self.file_link(file)?.into(),
            "absoluteurl" | "absolutelink" => {
                config.base_url.absolute(&self.file_link(file)?).into()
            }
            "title" => file.title().into(),
            "alt" | "alttext" => {
                asset.metadata.alt().map_or_else(|| file.title(), str::to_owned).into()
            }
            "name" | "basename" => file.name().into(),
            "filename" if config.silverstripe.is_before_namespaces() => asset.path()[1..].into(),
            "filename" => Value::Text(asset.name.clone()),

            "extension" => file.name().rsplit_once('.').map(|(_, extension)| extension).into(),
            "filetype" => walk::split_extension(&asset.name).1.to_uppercase().into(),
            "mimetype" => content_type(&asset.name).split(';').next().into(),
            "appcategory" => match content_type(&asset.name).split('/').next() {
                Some(kind @ ("image" | "audio" | "video")) => kind.into(),
                _ => "document".into(),
            },
            "isimage" => file.is_image().into(),
            "size" => size_in_words(asset.file.size()).into(),
            "absolutesize" => (asset.file.size() as usize).into(),

            "id" => (rustc_hash::FxBuildHasher.hash_one(&asset.name) as u32 as usize).into(),
            "created" | "lastedited" | "parent" | "icon" => Value::Null,
            "classname" if file.is_image() => "SilverStripe\\Assets\\Image".into(),
            "classname" => "SilverStripe\\Assets\\File".into(),
            _ => return self.image_property(file, key, arguments),
        }))
    }

    /// A property that only makes sense for an image.
    fn image_property(&self, file: &Arc<File>, key: &str, arguments: Arguments) -> Property {
        Ok(Some(match key {
            "width" => self.image_size(file)?.map(|size| size.width as usize).into(),
            "height" => self.image_size(file)?.map(|size| size.height as usize).into(),
            "orientation" => self.image_size(file)?.map(orientation).into(),
            "percentagex" | "percentagey" => {
                let [across, down] = file.asset.metadata.focus.unwrap_or(silverleaf_image::CENTRE);
                let fraction = if key == "percentagex" { across } else { down };
                ((fraction * 100.0).round() as usize).into()
            }

            "lazyload" if arguments.flag(0) == Some(false) => {
                file.with_attribute("loading", "eager")
            }
            "lazyload" => file.with_attribute("loading", "lazy"),
            "setattribute" => match arguments.text(0) {
                Some(name) if is_attribute_name(&name) => {
                    file.with_attribute(&name, &arguments.text(1).unwrap_or_default())
                }
                _ => Value::Null,
            },

            _ if key == "focuspoint" || WITHOUT_EFFECT.contains(&key) => {
                Object::File(file.clone()).into()
            }
            _ => return self.resized(file, key, arguments),
        }))
    }

    /// The image after the step that `key` names, or with the image set of that name.
    fn resized(&self, file: &File, key: &str, arguments: Arguments) -> Property {
        let name =
            OTHER_NAMES.iter().find(|(other, _)| *other == key).map_or(key, |(_, ours)| ours);
        if !Step::is_name(name) {
            let set = self.site().config.images.sets.keys().find(|set| keys::same(set, key));
            return Ok(set.map(|set| file.with_attribute("data-image", set)));
        }

        let mut texts = Vec::with_capacity(arguments.0.len());
        for (position, value) in arguments.0.iter().enumerate() {
            // The first two are sides, which a template may have calculated.
            texts.push(match value.number() {
                Some(side) if position < 2 => side.round().to_string(),
                _ => value.raw().into_owned(),
            });
        }
        let step = Step::new(name, &texts.iter().map(String::as_str).collect::<Vec<_>>())?;
        if !file.is_image() {
            return Ok(Some(Value::Null));
        }

        let mut resized = file.clone();
        resized.steps.push(step);
        Ok(Some(resized.into()))
    }

    /// Prints a link to download a file, or a plain `<img>`. Post-processing makes that responsive
    /// like any other.
    pub(super) fn print_file(&self, file: &File, html: &mut String) -> Result<()> {
        let title = file.title();
        let link = self.file_link(file)?;
        if !file.is_image() {
            let mut tag = Tag::new("a");
            tag.set("href", &link);
            tag.set("title", &title);
            tag.set("download", file.name());
            tag.write(html);
            silverleaf_ss::escape(&title, html);
            html.push_str("</a>");
            return Ok(());
        }

        let mut img = Tag::new("img");
        let has_set = file.attributes.iter().any(|(name, _)| name == "data-image");
        if let Some(size) = self.image_size(file)?
            && !has_set
        {
            img.set("width", &size.width.to_string());
            img.set("height", &size.height.to_string());
        }
        img.set("alt", file.asset.metadata.alt().unwrap_or(&title));
        img.set("src", &link);
        for (name, value) in &file.attributes {
            img.set(name, value);
        }
        img.write(html);
        Ok(())
    }
}
