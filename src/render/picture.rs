//! The markup of a responsive image.

use super::html::Tag;
use crate::content::Asset;
use crate::diagnostic::Result;
use crate::image::{MAX_SIDE, Picture, Planner, Responsive, Size, Variant};
use crate::output::content_type;
use crate::url::BaseUrl;

pub(super) struct Pictures<'a> {
    pub planner: &'a Planner,
    pub base: &'a BaseUrl,
    /// The path of the page that the images are for.
    pub page: &'a str,
}

impl Pictures<'_> {
    /// Completes `img`, keeping the attributes that it has, and wraps it in a `<picture>`.
    pub(super) fn markup(
        &self,
        asset: &Asset,
        img: &mut Tag,
        fill: Option<Size>,
    ) -> Result<String> {
        img.set_default("alt", "");
        img.set_default("loading", "lazy");
        img.set_default("decoding", "async");
        let source = match self.planner.inspect(asset)? {
            Picture::Resizable(source) => source,
            Picture::AsItIs(size) => {
                img.set("src", &self.base.link(&asset.path()));
                if let Some(shown) = fill.or(size.map(|size| shown_size(img, size, size))) {
                    set_size(img, shown);
                }
                return Ok(img.to_html());
            }
        };
        let shown = fill
            .unwrap_or_else(|| shown_size(img, source.size, self.planner.natural_size(&source)));
        let Responsive(mut formats) =
            self.planner.responsive(&source, shown, fill.is_some(), self.page);
        let fallback = formats.pop().unwrap_or_default();
        let sizes = img.get("sizes").map_or_else(
            || format!("(max-width: {0}px) 100vw, {0}px", shown.width),
            |sizes| sizes.into_owned(),
        );

        let mut html = String::from("<picture>");
        for variants in &formats {
            let mut source = Tag::new("source");
            source.set("type", variants.first().map_or("", |variant| content_type(&variant.path)));
            source.set("srcset", &self.srcset(variants));
            source.set("sizes", &sizes);
            source.write(&mut html);
        }
        if let Some(default) =
            fallback.iter().find(|variant| variant.size.width >= shown.width).or(fallback.last())
        {
            img.set("src", &self.base.link(&default.path));
        }
        img.set("srcset", &self.srcset(&fallback));
        img.set("sizes", &sizes);
        set_size(img, shown);
        img.write(&mut html);
        Ok(html + "</picture>")
    }

    /// The link and size of one variant, in the format that every browser shows.
    pub(super) fn single(
        &self,
        asset: &Asset,
        fill: Option<Size>,
        width: Option<u32>,
    ) -> Result<(String, Option<Size>)> {
        Ok(match self.planner.inspect(asset)? {
            Picture::AsItIs(size) => (self.base.link(&asset.path()), fill.or(size)),
            Picture::Resizable(source) => {
                let scaled = width.map(|width| source.size.at_width(width.min(source.size.width)));
                let size = fill.or(scaled).unwrap_or_else(|| self.planner.natural_size(&source));
                let variant = self.planner.variant(&source, size, source.fallback, self.page);
                (self.base.link(&variant.path), Some(variant.size))
            }
        })
    }

    fn srcset(&self, variants: &[Variant]) -> String {
        let candidates: Vec<String> = variants
            .iter()
            .map(|variant| format!("{} {}w", self.base.link(&variant.path), variant.size.width))
            .collect();
        candidates.join(", ")
    }
}

/// The size that the author gave, completed from the image's shape.
fn shown_size(img: &Tag, shape: Size, natural: Size) -> Size {
    let side = |name: &str| {
        img.get(name)?
            .trim()
            .trim_end_matches("px")
            .parse()
            .ok()
            .filter(|side| (1..=MAX_SIDE).contains(side))
    };
    match (side("width"), side("height")) {
        (Some(width), Some(height)) => Size { width, height },
        (Some(width), None) => shape.at_width(width),
        (None, Some(height)) => shape.at_height(height),
        (None, None) => natural,
    }
}

/// A side given as a percentage is left alone, and so is the other, which would distort the image.
fn set_size(img: &mut Tag, size: Size) {
    if !["width", "height"].iter().any(|name| img.get(name).is_some_and(|side| side.contains('%')))
    {
        img.set("width", &size.width.to_string());
        img.set("height", &size.height.to_string());
    }
}
