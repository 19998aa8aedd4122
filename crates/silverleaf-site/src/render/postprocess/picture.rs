//! The markup of a responsive image.

use std::sync::Arc;

use silverleaf_core::asset::{Asset, Focus};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::html::Tag;
use silverleaf_core::source::keys;
use silverleaf_core::static_paths::content_type;
use silverleaf_core::url::BaseUrl;
use silverleaf_image::{
    CENTRE, Crop, Format, Frame, MAX_SIDE, Picture, Placeholder, Planner, Responsive, Size, Source,
    Step, Variant,
};

pub(in crate::render) struct Pictures<'a> {
    pub planner: &'a Planner,
    pub base: &'a BaseUrl,
    /// The path of the page that the images are for.
    pub page: &'a str,
}

/// What an author asks of an image, beyond the attributes of its `<img>`.
#[derive(Default)]
pub(in crate::render) struct Treatment {
    pub steps: Vec<Step>,
    /// The name of a set of crops in site.yml, which come after the steps.
    pub set: Option<String>,
    pub focus: Option<Focus>,
    pub placeholder: Option<Placeholder>,
    /// A stylesheet that was written without them may distort an image that gains a width or a height.
    pub keeps_sides: bool,
}

/// One crop of an image, in every format.
struct Shown {
    frame: Frame,
    size: Size,
    sizes: String,
    formats: Vec<Vec<Variant>>,
}

impl Pictures<'_> {
    /// Completes `img`, keeping the attributes that it has, and wraps it in a `<picture>`.
    pub(in crate::render) fn markup(
        &self,
        asset: &Asset,
        img: &mut Tag,
        treatment: &Treatment,
    ) -> Result<String> {
        img.set_default("alt", asset.notes.alt().unwrap_or_default());
        img.set_default("decoding", "async");
        let whole = [Crop::default()];
        let crops = treatment.set.as_deref().map_or(Ok(&whole[..]), |name| self.set(name))?;
        let Some((last, with_queries)) = crops.split_last() else { return Ok(String::new()) };
        let source = match self.planner.inspect(asset)? {
            Picture::Resizable(source) => source,
            Picture::AsItIs(size) => {
                img.set_default("src", &self.base.link(&asset.path()));
                let steps = [&treatment.steps[..], &last.steps].concat();
                size.into_iter().filter(|_| !treatment.keeps_sides || !steps.is_empty()).for_each(
                    |size| frame_in_css(img, size, treatment.focus.or(asset.notes.focus), &steps),
                );
                return Ok(img.to_html());
            }
        };
        let mut html = String::from("<picture>");
        for crop in with_queries {
            let shown = self.show(&source, treatment, crop, img, &Tag::new("source"))?;
            for variants in &shown.formats {
                let mut tag = self.source_tag(variants, &shown);
                tag.set("media", crop.media.as_deref().unwrap_or_default());
                set_size(&mut tag, shown.size);
                tag.write(&mut html);
            }
        }
        let mut shown = self.show(&source, treatment, last, img, img)?;
        let fallback = shown.formats.pop().unwrap_or_default();
        shown
            .formats
            .iter()
            .for_each(|variants| self.source_tag(variants, &shown).write(&mut html));
        let is_enough = |variant: &&Variant| variant.frame.size.width >= shown.size.width;
        if let Some(default) = fallback.iter().find(is_enough).or(fallback.last()) {
            img.set("src", &self.base.link(&default.path));
        }
        img.set("srcset", &self.srcset(&fallback));
        img.set("sizes", &shown.sizes);
        (!treatment.keeps_sides).then(|| set_size(img, shown.size));
        let placeholder = treatment.placeholder.unwrap_or(self.planner.settings.placeholder);
        if let Some(background) = self.planner.placeholder(&source, &shown.frame, placeholder)? {
            add_style(img, &format!("background:{background}"));
        }
        img.write(&mut html);
        Ok(html + "</picture>")
    }

    fn set(&self, name: &str) -> Result<&[Crop]> {
        let sets = &self.planner.settings.sets;
        let found = sets.iter().find(|(known, _)| keys::same(known, name));
        found.map(|(_, crops)| &crops[..]).ok_or_else(|| {
            Diagnostic::error(format!("there is no image set `{name}`")).suggest(
                name,
                sets.keys(),
                "add it under `images: {sets: …}` in site.yml",
            )
        })
    }

    /// `sized` is the tag whose width and height, if it has any, say how large the crop is shown.
    fn show(
        &self,
        source: &Arc<Source>,
        treatment: &Treatment,
        crop: &Crop,
        img: &Tag,
        sized: &Tag,
    ) -> Result<Shown> {
        let steps = [&treatment.steps[..], &crop.steps].concat();
        let frame = self.planner.frame(source, treatment.focus, &steps);
        let natural = if steps.is_empty() { self.planner.natural_size(&frame) } else { frame.size };
        let size = shown_size(sized, frame.size, natural);
        // A box of another shape may be covered.
        let covering = frame.size.at_height(size.height).width;
        let needed =
            if covering > size.width + size.width / 20 + 1 { covering } else { size.width };
        let Responsive(formats) = self.planner.responsive(source, &frame, needed, self.page)?;
        let given = crop.sizes.clone().or_else(|| Some(img.get("sizes")?.into_owned()));
        let sizes = given.unwrap_or_else(|| format!("(max-width: {0}px) 100vw, {0}px", size.width));
        Ok(Shown { frame, size, sizes, formats })
    }

    fn source_tag(&self, variants: &[Variant], shown: &Shown) -> Tag<'static> {
        let mut source = Tag::new("source");
        source.set("type", variants.first().map_or("", |variant| content_type(&variant.path)));
        source.set("srcset", &self.srcset(variants));
        source.set("sizes", &shown.sizes);
        source
    }

    /// Gives an image that is left as it is the size that keeps the page from jumping.
    pub(in crate::render) fn measure(&self, asset: &Asset, img: &mut Tag) {
        let size = self.size(asset, &[]).ok().flatten();
        size.into_iter().for_each(|size| set_size(img, shown_size(img, size, size)));
    }

    /// After the steps, without planning a variant.
    pub(in crate::render) fn size(&self, asset: &Asset, steps: &[Step]) -> Result<Option<Size>> {
        Ok(match self.planner.inspect(asset)? {
            Picture::Resizable(source) => Some(self.planner.frame(&source, None, steps).size),
            Picture::AsItIs(size) => size.map(|size| Frame::new(size, CENTRE, steps).size),
        })
    }

    /// The link and size of one variant, by default in the format that every browser shows.
    pub(in crate::render) fn single(
        &self,
        asset: &Asset,
        treatment: &Treatment,
        format: Option<Format>,
    ) -> Result<(String, Option<Size>)> {
        Ok(match self.planner.inspect(asset)? {
            Picture::AsItIs(size) => (
                self.base.link(&asset.path()),
                size.map(|size| {
                    size.at_width(Frame::new(size, CENTRE, &treatment.steps).size.width)
                }),
            ),
            Picture::Resizable(source) => {
                let frame = self.planner.frame(&source, treatment.focus, &treatment.steps);
                let size = if treatment.steps.is_empty() {
                    self.planner.natural_size(&frame)
                } else {
                    frame.size
                };
                let variant = self.planner.single(&source, frame, size, format, self.page)?;
                (self.base.link(&variant.path), Some(variant.frame.size))
            }
        })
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

pub(in crate::render) fn missing_alt(asset: &Asset, img: &Tag) -> Option<Diagnostic> {
    (img.get("alt").is_none() && asset.notes.alt().is_none()).then(|| {
        Diagnostic::warning(format!("the image `{}` has no `alt`", asset.name)).hint(
            "describe it for those who cannot see it, or write `alt=\"\"` if it only decorates",
        )
    })
}

/// An animation or a vector image is not resized, so the browser is told how to crop or pad it.
fn frame_in_css(img: &mut Tag, size: Size, focus: Option<Focus>, steps: &[Step]) {
    let framed = Frame::new(size, CENTRE, steps).size;
    set_size(img, shown_size(img, framed, framed));
    let fit = steps.iter().rev().find_map(|step| match step {
        Step::Fill(_) | Step::FillMax(_) | Step::Crop(_) => Some("cover"),
        Step::Pad(..) => Some("contain"),
        _ => None,
    });
    if let Some(fit) = fit {
        let position = focus.map(|[across, down]| {
            format!(";object-position:{:.0}% {:.0}%", across * 100.0, down * 100.0)
        });
        add_style(
            img,
            &format!(
                "object-fit:{fit};aspect-ratio:{}/{}{}",
                framed.width,
                framed.height,
                position.unwrap_or_default()
            ),
        );
    }
}

/// The author's own style comes last, and so wins.
fn add_style(img: &mut Tag, style: &str) {
    let style = img.get("style").map_or(style.to_owned(), |own| format!("{style};{own}"));
    img.set("style", &style);
}

/// The size that the author gave, completed from the image's shape.
fn shown_size(img: &Tag, shape: Size, natural: Size) -> Size {
    let side = |name: &str| {
        img.get(name)?
            .trim()
            .trim_end_matches("px")
            .parse::<f64>()
            .ok()
            .map(|side| side.round() as u32)
            .filter(|side| (1..=MAX_SIDE).contains(side))
    };
    match (side("width"), side("height")) {
        (Some(width), Some(height)) => Size { width, height },
        (Some(width), None) => shape.at_width(width),
        (None, Some(height)) => shape.at_height(height),
        (None, None) => natural,
    }
}

/// Where a style sets one side only, the attribute that we add would pin the other.
fn keep_shape(img: &mut Tag) {
    let style = img.get("style").unwrap_or_default().to_ascii_lowercase();
    let sets = |wanted: &str| {
        style
            .split(';')
            .any(|rule| rule.split(':').next().is_some_and(|name| name.trim() == wanted))
    };
    let limits = |side: &str| sets(&format!("max-{side}")) || sets(&format!("min-{side}"));
    let is_open = |side: &str, other: &str| {
        img.get(side).is_none() && !sets(side) && (sets(other) || limits(other))
    };
    let (width, height) = (is_open("width", "height"), is_open("height", "width"));
    width.then(|| add_style(img, "width:auto"));
    height.then(|| add_style(img, "height:auto"));
}

/// A side given as a percentage is left alone, and so is the other, which would distort the image.
fn set_size(img: &mut Tag, size: Size) {
    if !["width", "height"].iter().any(|name| img.get(name).is_some_and(|side| side.contains('%')))
    {
        keep_shape(img);
        img.set("width", &size.width.to_string());
        img.set("height", &size.height.to_string());
    }
}
