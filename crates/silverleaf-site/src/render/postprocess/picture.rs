//! The markup of a responsive image.

use std::sync::Arc;

use silverleaf_core::asset::{Asset, Focus};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::html::Tag;
use silverleaf_core::memo::Memo;
use silverleaf_core::source::keys;
use silverleaf_core::static_paths::content_type;
use silverleaf_core::url::BaseUrl;
use silverleaf_image::{
    CENTRE, Crop, Format, Frame, MAX_SIDE, Picture, Placeholder, Planner, Responsive, Size, Source,
    Step, Variant,
};

/// The image and the steps behind the link to a resized image.
pub(crate) struct ImageOrigin {
    pub asset: Asset,
    pub steps: Vec<Step>,
}

/// The origin of each resized image whose link a template was given, by that link.
///
/// A template may print only the link, and the page's `<img>` can then still be made responsive.
#[derive(Default)]
pub(crate) struct ImageOrigins(Memo<String, Arc<ImageOrigin>>);

impl ImageOrigins {
    /// Notes what `link` was made from, unless that is known.
    pub(crate) fn insert(&self, link: &str, asset: &Asset, steps: &[Step]) {
        self.0.get_or_init(link.to_owned(), || {
            Arc::new(ImageOrigin { asset: asset.clone(), steps: steps.to_vec() })
        });
    }

    /// What `link` was made from, if a template was given it.
    pub(crate) fn get(&self, link: &str) -> Option<Arc<ImageOrigin>> {
        self.0.get(link)
    }
}

/// Writes the markup of the images on one page, and plans their variants.
pub(crate) struct Pictures<'a> {
    pub planner: &'a Planner,
    pub base: &'a BaseUrl,
    /// The path of the page that the images are for.
    pub page: &'a str,
}

/// Where a file or one variant of an image is served.
pub struct FileLink {
    /// The link to the file.
    pub link: String,
    /// Its size in pixels, if it is an image whose size is known.
    pub size: Option<Size>,
}

/// What an author asks of an image, beyond the attributes of its `<img>`.
#[derive(Default)]
pub(crate) struct ImageOptions {
    pub steps: Vec<Step>,
    /// The name of a set of crops in site.yml, which come after the steps.
    pub set: Option<String>,
    pub focus: Option<Focus>,
    pub placeholder: Option<Placeholder>,
    /// Whether to leave the `width` and `height` attributes as they are. Adding them may distort
    /// the image under a stylesheet that does not expect them.
    pub keeps_sides: bool,
}

/// One crop of an image, in every format.
struct Rendition {
    frame: Frame,
    /// The size at which it is shown.
    size: Size,
    /// The `sizes` attribute.
    sizes: String,
    /// The variants of each format, with the format that every browser shows last.
    formats: Vec<Vec<Variant>>,
}

impl Pictures<'_> {
    /// Completes `img`, keeping the attributes that it has, and wraps it in a `<picture>`.
    pub(crate) fn markup(
        &self,
        asset: &Asset,
        img: &mut Tag,
        options: &ImageOptions,
    ) -> Result<String> {
        img.set_default("alt", asset.metadata.alt().unwrap_or_default());
        img.set_default("decoding", "async");

        let whole = [Crop::default()];
        let crops = match &options.set {
            Some(name) => self.crops_of_set(name)?,
            None => &whole[..],
        };
        let Some((default_crop, media_crops)) = crops.split_last() else {
            return Ok(String::new());
        };

        let source = match self.planner.inspect(asset)? {
            Picture::Resizable(source) => source,
            Picture::Passthrough(size) => {
                img.set_default("src", &self.base.link(&asset.path()));
                let steps = [&options.steps[..], &default_crop.steps].concat();
                if let Some(size) = size
                    && (!options.keeps_sides || !steps.is_empty())
                {
                    frame_in_css(img, size, options.focus.or(asset.metadata.focus), &steps);
                }
                return Ok(img.to_html());
            }
        };

        let mut html = String::from("<picture>");
        for crop in media_crops {
            let rendition = self.rendition(&source, options, crop, img, &Tag::new("source"))?;
            for variants in &rendition.formats {
                let mut tag = self.source_tag(variants, &rendition);
                tag.set("media", crop.media.as_deref().unwrap_or_default());
                set_size(&mut tag, rendition.size);
                tag.write(&mut html);
            }
        }
        self.write_default_crop(&source, options, default_crop, img, &mut html)?;
        Ok(html + "</picture>")
    }

    /// Writes the `<source>` tags and the `<img>` for the crop that applies where no media query
    /// does.
    fn write_default_crop(
        &self,
        source: &Arc<Source>,
        options: &ImageOptions,
        crop: &Crop,
        img: &mut Tag,
        html: &mut String,
    ) -> Result<()> {
        let mut rendition = self.rendition(source, options, crop, img, img)?;
        let fallback = rendition.formats.pop().unwrap_or_default();
        for variants in &rendition.formats {
            self.source_tag(variants, &rendition).write(html);
        }

        let wide_enough =
            fallback.iter().find(|variant| variant.frame.size.width >= rendition.size.width);
        if let Some(default) = wide_enough.or(fallback.last()) {
            img.set("src", &self.base.link(&default.path));
        }
        img.set("srcset", &self.srcset(&fallback));
        img.set("sizes", &rendition.sizes);
        if !options.keeps_sides {
            set_size(img, rendition.size);
        }

        let placeholder = options.placeholder.unwrap_or(self.planner.settings.placeholder);
        if let Some(background) = self.planner.placeholder(source, &rendition.frame, placeholder)? {
            add_style(img, &format!("background:{background}"));
        }
        img.write(html);
        Ok(())
    }

    fn crops_of_set(&self, name: &str) -> Result<&[Crop]> {
        let sets = &self.planner.settings.sets;
        let set = sets.iter().find(|(known, _)| keys::same(known, name));
        set.map(|(_, crops)| &crops[..]).ok_or_else(|| {
            Diagnostic::error(format!("there is no image set `{name}`")).suggest(
                name,
                sets.keys(),
                "add it under `images: {sets: …}` in site.yml",
            )
        })
    }

    /// Plans the variants of one crop. `sized` is the tag whose width and height, if it has any,
    /// say how large the crop is shown.
    fn rendition(
        &self,
        source: &Arc<Source>,
        options: &ImageOptions,
        crop: &Crop,
        img: &Tag,
        sized: &Tag,
    ) -> Result<Rendition> {
        let steps = [&options.steps[..], &crop.steps].concat();
        let frame = self.planner.frame(source, options.focus, &steps);
        let natural = if steps.is_empty() { self.planner.natural_size(&frame) } else { frame.size };
        let size = shown_size(sized, frame.size, natural);

        // With `object-fit: cover`, an image of a wider shape than its box is scaled to the box's
        // height, and so is drawn wider than the box. An excess of up to 5% and a pixel is ignored.
        let cover_width = frame.size.at_height(size.height).width;
        let tolerance = size.width / 20 + 1;
        let width = if cover_width > size.width + tolerance { cover_width } else { size.width };
        let Responsive(formats) = self.planner.plan_responsive(source, &frame, width, self.page)?;

        let given = crop.sizes.clone().or_else(|| Some(img.get("sizes")?.into_owned()));
        let sizes = given.unwrap_or_else(|| format!("(max-width: {0}px) 100vw, {0}px", size.width));
        Ok(Rendition { frame, size, sizes, formats })
    }

    fn source_tag(&self, variants: &[Variant], rendition: &Rendition) -> Tag<'static> {
        let mut source = Tag::new("source");
        source.set("type", variants.first().map_or("", |variant| content_type(&variant.path)));
        source.set("srcset", &self.srcset(variants));
        source.set("sizes", &rendition.sizes);
        source
    }

    /// Sets `width` and `height` on an `<img>` that is not made responsive, to avoid layout shift.
    pub(crate) fn measure(&self, asset: &Asset, img: &mut Tag) {
        if let Ok(Some(size)) = self.size(asset, &[]) {
            set_size(img, shown_size(img, size, size));
        }
    }

    /// The size of an image after the steps. No variant is planned.
    pub(crate) fn size(&self, asset: &Asset, steps: &[Step]) -> Result<Option<Size>> {
        Ok(match self.planner.inspect(asset)? {
            Picture::Resizable(source) => Some(self.planner.frame(&source, None, steps).size),
            Picture::Passthrough(size) => size.map(|size| Frame::new(size, CENTRE, steps).size),
        })
    }

    /// The link and size of one variant, by default in the format that every browser shows.
    pub(crate) fn single(
        &self,
        asset: &Asset,
        options: &ImageOptions,
        format: Option<Format>,
    ) -> Result<FileLink> {
        let steps = &options.steps;
        let source = match self.planner.inspect(asset)? {
            Picture::Resizable(source) => source,
            Picture::Passthrough(size) => {
                let size =
                    size.map(|size| size.at_width(Frame::new(size, CENTRE, steps).size.width));
                return Ok(FileLink { link: self.base.link(&asset.path()), size });
            }
        };

        let frame = self.planner.frame(&source, options.focus, steps);
        let size = if steps.is_empty() { self.planner.natural_size(&frame) } else { frame.size };
        let variant = self.planner.plan_single(&source, frame, size, format, self.page)?;
        Ok(FileLink { link: self.base.link(&variant.path), size: Some(variant.frame.size) })
    }

    fn srcset(&self, variants: &[Variant]) -> String {
        let candidates: Vec<String> = variants
            .iter()
            .map(|variant| {
                format!("{} {}w", self.base.link(&variant.path), variant.frame.size.width)
            })
            .collect();
        candidates.join(", ")
    }
}

/// The warning for an image that has an `alt` neither on its tag nor in its notes.
pub(crate) fn missing_alt(asset: &Asset, img: &Tag) -> Option<Diagnostic> {
    if img.get("alt").is_some() || asset.metadata.alt().is_some() {
        return None;
    }

    let hint = "describe it for those who cannot see it, or write `alt=\"\"` if it only decorates";
    Some(Diagnostic::warning(format!("the image `{}` has no `alt`", asset.name)).hint(hint))
}

/// Tells the browser how to crop or pad an animation or a vector image, which is not resized.
fn frame_in_css(img: &mut Tag, size: Size, focus: Option<Focus>, steps: &[Step]) {
    let framed = Frame::new(size, CENTRE, steps).size;
    set_size(img, shown_size(img, framed, framed));

    let fit = steps.iter().rev().find_map(|step| match step {
        Step::Fill(_) | Step::FillMax(_) | Step::Crop(_) => Some("cover"),
        Step::Pad(..) => Some("contain"),
        _ => None,
    });
    let Some(fit) = fit else { return };

    let mut style = format!("object-fit:{fit};aspect-ratio:{}/{}", framed.width, framed.height);
    if let Some([across, down]) = focus {
        style += &format!(";object-position:{:.0}% {:.0}%", across * 100.0, down * 100.0);
    }
    add_style(img, &style);
}

/// Puts declarations before the tag's `style`. The author's own come last, and so win.
fn add_style(img: &mut Tag, style: &str) {
    let style = img.get("style").map_or(style.to_owned(), |authored| format!("{style};{authored}"));
    img.set("style", &style);
}

/// The size that the author gave, completed from the image's shape.
fn shown_size(img: &Tag, shape: Size, natural: Size) -> Size {
    match (side_in_pixels(img, "width"), side_in_pixels(img, "height")) {
        (Some(width), Some(height)) => Size { width, height },
        (Some(width), None) => shape.at_width(width),
        (None, Some(height)) => shape.at_height(height),
        (None, None) => natural,
    }
}

fn side_in_pixels(img: &Tag, attribute: &str) -> Option<u32> {
    let side: f64 = img.get(attribute)?.trim().trim_end_matches("px").parse().ok()?;
    Some(side.round() as u32).filter(|side| (1..=MAX_SIDE).contains(side))
}

/// Adds `height:auto` where the style constrains only the width, and the reverse. Otherwise the
/// attribute that [`set_size`] adds would fix that side, and distort the image.
fn keep_aspect_ratio(img: &mut Tag) {
    let style = img.get("style").unwrap_or_default().to_ascii_lowercase();
    for (side, other) in [("width", "height"), ("height", "width")] {
        if img.get(side).is_none() && !declares(&style, side) && constrains(&style, other) {
            add_style(img, &format!("{side}:auto"));
        }
    }
}

/// Whether a style sets a side, or a limit to it.
fn constrains(style: &str, side: &str) -> bool {
    declares(style, side)
        || declares(style, &format!("max-{side}"))
        || declares(style, &format!("min-{side}"))
}

fn declares(style: &str, property: &str) -> bool {
    style.split(';').any(|rule| rule.split(':').next().is_some_and(|name| name.trim() == property))
}

/// Sets the width and the height, unless one is given as a percentage. To set the other would then
/// distort the image.
fn set_size(img: &mut Tag, size: Size) {
    let is_percentage = |name| img.get(name).is_some_and(|side| side.contains('%'));
    if is_percentage("width") || is_percentage("height") {
        return;
    }

    keep_aspect_ratio(img);
    img.set("width", &size.width.to_string());
    img.set("height", &size.height.to_string());
}
