//! The name, frame and encoding of each variant that a page asks for. Nothing is encoded here.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use silverleaf_core::asset::{Asset, Focus};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::lock;
use silverleaf_core::segment;
use silverleaf_core::source::walk;

use crate::codec::Encoding;
use crate::geometry::CENTRE;
use crate::source::Source;
use crate::{
    Format, Frame, ImageSettings, Library, MAX_SIDE, Picture, Placeholder, REVISION, Size, Step,
    cache,
};

/// Where variants are served.
pub const PATH: &str = "/media/";

#[derive(Clone)]
pub struct Variant {
    pub path: String,
    pub frame: Frame,
    pub(super) encoding: Encoding,
    pub(super) source: Arc<Source>,
    /// A hash of everything that decides the bytes.
    pub(super) key: String,
    /// The first page that uses it, in alphabetical order.
    pub(super) used_on: String,
}

impl Variant {
    pub fn asset(&self) -> &Asset {
        &self.source.asset
    }
}

/// One image at several widths, narrowest first, in each format. The fallback format is last.
pub struct Responsive(pub Vec<Vec<Variant>>);

pub struct Planner {
    pub settings: ImageSettings,
    pub library: Arc<Library>,
    planned: Mutex<BTreeMap<String, Variant>>,
}

impl Planner {
    pub fn new(settings: ImageSettings, library: Arc<Library>) -> Self {
        Self { settings, library, planned: Mutex::default() }
    }

    pub fn inspect(&self, asset: &Asset) -> Result<Picture> {
        self.library.inspect(asset)
    }

    /// Whether it is a graphic, and whether it is see-through.
    fn nature(&self, source: &Source) -> Result<(bool, bool)> {
        let survey = source.is_lossless.then(|| self.library.survey(source)).transpose()?;
        let (is_graphic, has_alpha) = survey.map_or((false, source.has_alpha_channel), |survey| {
            (survey.is_graphic, survey.has_alpha)
        });
        Ok((source.asset.notes.lossless.unwrap_or(is_graphic), has_alpha))
    }

    /// A CSS background.
    pub fn placeholder(
        &self,
        source: &Source,
        frame: &Frame,
        kind: Placeholder,
    ) -> Result<Option<String>> {
        Ok(match kind {
            Placeholder::None => None,
            Placeholder::Color => self.library.survey(source)?.dominant_color(source.size, frame),
            Placeholder::Blur => self
                .library
                .survey(source)?
                .blur(source.size, frame)
                .map(|url| format!("url({url}) center/cover")),
        })
    }

    /// The steps start from the source as `max_width` leaves it.
    pub fn frame(&self, source: &Source, focus: Option<Focus>, steps: &[Step]) -> Frame {
        let cap = self.settings.max_width.map(Step::ScaleMaxWidth);
        let steps: Vec<Step> = cap.into_iter().chain(steps.iter().copied()).collect();
        Frame::new(source.size, focus.or(source.asset.notes.focus).unwrap_or(CENTRE), &steps)
    }

    /// The size at which a frame is shown when nothing says another.
    pub fn natural_size(&self, frame: &Frame) -> Size {
        let widest = self.settings.widths.last().copied().unwrap_or(MAX_SIDE);
        frame.size.at_width(frame.size.width.min(widest)).within_limits()
    }

    /// The encodings to offer, of which every browser shows the last.
    fn encodings(&self, source: &Source, frame: &Frame) -> Result<Vec<Encoding>> {
        let (is_graphic, has_alpha) = self.nature(source)?;
        let fallback = if is_graphic || has_alpha || frame.has_clear_pad() {
            Format::Png
        } else {
            Format::Jpeg
        };
        // Lossless AVIF is larger than the PNG that it came from.
        let offered =
            self.settings.formats.iter().filter(|&&format| !(is_graphic && format == Format::Avif));
        Ok(offered
            .chain([&fallback])
            .map(|&format| Encoding::new(format, is_graphic, &self.settings))
            .collect())
    }

    /// One variant, in `format` or else in the one that every browser shows.
    pub fn single(
        &self,
        source: &Arc<Source>,
        frame: Frame,
        size: Size,
        format: Option<Format>,
        page: &str,
    ) -> Result<Variant> {
        let fallback = self.encodings(source, &frame)?.pop().map(|encoding| encoding.format);
        let (is_graphic, has_alpha) = self.nature(source)?;
        let format = format.or(fallback).unwrap_or(Format::Png);
        if format == Format::Jpeg && (has_alpha || frame.has_clear_pad()) {
            return Err(Diagnostic::error(format!(
                "`{}` is see-through, which a JPEG cannot be",
                source.asset.name
            ))
            .hint("leave out `format`, or choose another"));
        }
        Ok(self.plan(
            source,
            frame.scaled_to(size.within_limits()),
            Encoding::new(format, is_graphic, &self.settings),
            None,
            page,
        ))
    }

    fn resizable(&self, asset: &Asset, is_wanted: bool) -> Result<Option<Arc<Source>>> {
        Ok(match is_wanted.then(|| self.inspect(asset)).transpose()? {
            Some(Picture::Resizable(source)) => Some(source),
            _ => None,
        })
    }

    /// Plans `a.jpg.avif` and `a.jpg.webp` beside an original, for a server to choose from.
    pub fn plan_siblings(&self, asset: &Asset) -> Result<()> {
        let is_old_format =
            matches!(&*walk::split_extension(&asset.name).1, "jpg" | "jpeg" | "png");
        let Some(source) = self.resizable(asset, is_old_format)? else { return Ok(()) };
        let frame = self.frame(&source, None, &[]);
        if frame.size != frame.size.within_limits() {
            return Ok(());
        }
        for encoding in self.encodings(&source, &frame)?.into_iter().rev().skip(1) {
            let path = format!("{}.{}", asset.path(), encoding.format.extension());
            self.plan(&source, frame.clone(), encoding, Some(path), &asset.path());
        }
        Ok(())
    }

    /// Plans a smaller copy at an original's own path, if it is wider than `max_width`.
    pub fn cap_original(&self, asset: &Asset) -> Result<Option<Variant>> {
        let is_candidate =
            self.settings.max_width.is_some() && crate::has_picture_extension(&asset.name);
        let Some(source) = self.resizable(asset, is_candidate)? else { return Ok(None) };
        let frame = self.frame(&source, None, &[]);
        let Some(format) = source.format.filter(|_| frame.size != source.size) else {
            return Ok(None);
        };
        let encoding = Encoding::new(format, self.nature(&source)?.0, &self.settings);
        Ok(Some(self.plan(&source, frame, encoding, Some(asset.path()), &asset.path())))
    }

    fn plan(
        &self,
        source: &Arc<Source>,
        frame: Frame,
        encoding: Encoding,
        path: Option<String>,
        page: &str,
    ) -> Variant {
        let recipe = format!("{REVISION} {} {} {}", source.hash, frame.recipe(), encoding.recipe());
        let key = cache::digest(recipe.as_bytes());
        let path = path.unwrap_or_else(|| {
            let name = walk::split_extension(walk::split_folder(&source.asset.name).1).0;
            let stem: String = segment::slug(name, "image").chars().take(48).collect();
            let Size { width, height } = frame.size;
            format!("{PATH}{stem}-{width}x{height}.{}.{}", &key[..12], encoding.format.extension())
        });
        let variant = Variant {
            path: path.clone(),
            frame,
            encoding,
            source: source.clone(),
            key,
            used_on: page.to_owned(),
        };
        let mut planned = lock(&self.planned);
        let first = planned.entry(path).or_insert_with(|| variant.clone());
        if (page, &variant.asset().name) < (&first.used_on, &first.asset().name) {
            *first = variant.clone();
        }
        variant
    }

    /// Variants for a frame that is shown this wide: up to twice that, for dense screens, but never
    /// wider than the source has pixels for, unless the frame itself is.
    pub fn responsive(
        &self,
        source: &Arc<Source>,
        frame: &Frame,
        shown: u32,
        page: &str,
    ) -> Result<Responsive> {
        let settings = &self.settings;
        let capped =
            f64::from(self.frame(source, None, &[]).size.width) / f64::from(source.size.width);
        let available = (f64::from(frame.sharpest_width()) * capped).round().max(1.0) as u32;
        let own = shown.min(available.max(frame.size.width));
        let ceiling = settings.widths.last().copied().unwrap_or(MAX_SIDE);
        let widest = own.saturating_mul(2).min(available).min(ceiling).max(own);
        // A width within a tenth of one that is there anyway would only cost time.
        let is_distinct =
            |width: &u32| [own, widest].iter().all(|other| width.abs_diff(*other) * 10 > *other);
        let between = settings
            .widths
            .iter()
            .copied()
            .filter(|width| *width < widest && (own == widest || is_distinct(width)));
        let mut widths: BTreeSet<u32> = between.chain([own, widest]).collect();
        if source.is_lossless && self.nature(source)?.0 && own <= available {
            // A graphic that is made a little smaller only gets blurred.
            let worthwhile = f64::from(self.library.survey(source)?.widest_smaller_copy)
                / f64::from(source.size.width);
            let limit = (f64::from(frame.sharpest_width()) * worthwhile)
                .min(f64::from(available) / 2.0) as u32;
            if widest > limit {
                widths.retain(|&width| width <= limit);
                widths.insert(available);
            }
        }
        let mut sizes: Vec<Size> = widths.into_iter().map(|width| frame.size_at(width)).collect();
        sizes.dedup_by_key(|size| size.width);
        let in_format = |encoding| {
            sizes
                .iter()
                .map(|&size| self.plan(source, frame.clone().scaled_to(size), encoding, None, page))
                .collect()
        };
        Ok(Responsive(self.encodings(source, frame)?.into_iter().map(in_format).collect()))
    }

    pub fn planned_at(&self, path: &str) -> Option<Variant> {
        lock(&self.planned).get(path).cloned()
    }

    /// In the order of their paths.
    pub fn planned(&self) -> Vec<Variant> {
        lock(&self.planned).values().cloned().collect()
    }
}
