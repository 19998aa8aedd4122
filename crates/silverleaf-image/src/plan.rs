//! The name, frame and encoding of each variant that a page asks for. Nothing is encoded here.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use silverleaf_core::asset::{Asset, Focus};
use silverleaf_core::diagnostic::{Diagnostic, Result};
use silverleaf_core::memo::lock;
use silverleaf_core::segment;
use silverleaf_core::source::walk;

use crate::codec::{Encoding, ImageKind};
use crate::size::round_side;
use crate::{
    CENTRE, Format, Frame, ImageLibrary, ImageSettings, MAX_SIDE, Picture, Placeholder, REVISION,
    Size, Source, Step, cache, has_picture_extension,
};

/// The URL path under which variants are served.
pub const MEDIA_PATH: &str = "/media/";
/// How much of the source's name, and of the key, goes into a variant's file name.
const MAX_STEM_CHARS: usize = 48;
const KEY_DIGITS_IN_NAME: usize = 12;

/// One file to be made from a source: a frame of it, in one encoding.
#[derive(Clone)]
pub struct Variant {
    /// The URL path at which it is served.
    pub path: String,
    /// What it shows of the source, and its size.
    pub frame: Frame,
    pub(super) encoding: Encoding,
    pub(super) source: Arc<Source>,
    /// A hash of everything that decides the bytes.
    pub(super) key: String,
    /// The first page that uses it, in alphabetical order.
    pub(super) used_on: String,
}

impl Variant {
    /// The asset that it is made from.
    pub fn asset(&self) -> &Asset {
        &self.source.asset
    }
}

/// One image at several widths, narrowest first, in each format. The fallback format is last.
pub struct Responsive(pub Vec<Vec<Variant>>);

/// Names the variants that pages ask for, and collects them to be encoded later.
pub struct Planner {
    /// The site's settings for images.
    pub settings: ImageSettings,
    /// What is known of each source.
    pub library: Arc<ImageLibrary>,
    /// The variants so far, by path.
    planned: Mutex<BTreeMap<String, Variant>>,
}

/// The traits of a source that decide which encodings suit it.
struct SourceTraits {
    kind: ImageKind,
    has_alpha: bool,
}

impl SourceTraits {
    fn is_transparent_in(&self, frame: &Frame) -> bool {
        self.has_alpha || frame.has_transparent_pad()
    }

    /// The format for `frame` that every browser shows.
    fn fallback_format(&self, frame: &Frame) -> Format {
        if self.kind == ImageKind::Graphic || self.is_transparent_in(frame) {
            Format::Png
        } else {
            Format::Jpeg
        }
    }
}

impl Planner {
    /// A planner with no variants yet.
    pub fn new(settings: ImageSettings, library: Arc<ImageLibrary>) -> Self {
        Self { settings, library, planned: Mutex::default() }
    }

    /// What kind of image an asset is, according to its header.
    pub fn inspect(&self, asset: &Asset) -> Result<Picture> {
        self.library.inspect(asset)
    }

    fn traits(&self, source: &Source) -> Result<SourceTraits> {
        let mut looks_like_graphic = false;
        let mut has_alpha = source.has_alpha_channel;
        if source.is_lossless {
            let analysis = self.library.analysis(source)?;
            looks_like_graphic = analysis.is_graphic;
            has_alpha = analysis.has_alpha;
        }

        let is_graphic = source.asset.metadata.lossless.unwrap_or(looks_like_graphic);
        let kind = if is_graphic { ImageKind::Graphic } else { ImageKind::Photograph };
        Ok(SourceTraits { kind, has_alpha })
    }

    /// The CSS background to show while `frame` loads. Transparent and padded images have none.
    pub fn placeholder(
        &self,
        source: &Source,
        frame: &Frame,
        kind: Placeholder,
    ) -> Result<Option<String>> {
        Ok(match kind {
            Placeholder::None => None,
            Placeholder::Color => self.library.analysis(source)?.dominant_color(source.size, frame),
            Placeholder::Blur => {
                let url = self.library.analysis(source)?.blur(source.size, frame);
                url.map(|url| format!("url({url}) center/cover"))
            }
        })
    }

    /// Applies `steps` to the source as `max_width` leaves it. `focus` overrides the asset's own.
    pub fn frame(&self, source: &Source, focus: Option<Focus>, steps: &[Step]) -> Frame {
        let cap = self.settings.max_width.map(Step::ScaleMaxWidth);
        let steps = [cap.as_slice(), steps].concat();
        Frame::new(source.size, focus.or(source.asset.metadata.focus).unwrap_or(CENTRE), &steps)
    }

    /// The size at which a frame is shown when nothing says another.
    pub fn natural_size(&self, frame: &Frame) -> Size {
        frame.size.at_width(frame.size.width.min(self.widest_setting())).within_limits()
    }

    fn widest_setting(&self) -> u32 {
        self.settings.widths.last().copied().unwrap_or(MAX_SIDE)
    }

    /// The encodings to offer, of which every browser shows the last.
    fn encodings(&self, source: &Source, frame: &Frame) -> Result<Vec<Encoding>> {
        let traits = self.traits(source)?;

        let mut encodings = Vec::new();
        for &format in &self.settings.formats {
            // Lossless AVIF is larger than the PNG that it came from.
            if traits.kind == ImageKind::Graphic && format == Format::Avif {
                continue;
            }
            encodings.push(Encoding::new(format, traits.kind, &self.settings));
        }

        encodings.push(Encoding::new(traits.fallback_format(frame), traits.kind, &self.settings));
        Ok(encodings)
    }

    /// Plans one variant for `page`, in `format` or else in the one that every browser shows.
    pub fn plan_single(
        &self,
        source: &Arc<Source>,
        frame: Frame,
        size: Size,
        format: Option<Format>,
        page: &str,
    ) -> Result<Variant> {
        let traits = self.traits(source)?;
        let format = format.unwrap_or_else(|| traits.fallback_format(&frame));
        if format == Format::Jpeg && traits.is_transparent_in(&frame) {
            let message = format!("`{}` is see-through, which a JPEG cannot be", source.asset.name);
            return Err(Diagnostic::error(message).hint("leave out `format`, or choose another"));
        }

        let encoding = Encoding::new(format, traits.kind, &self.settings);
        Ok(self.plan(source, frame.scaled_to(size.within_limits()), encoding, None, page))
    }

    /// Plans `a.jpg.avif` and `a.jpg.webp` beside an original, for a server to choose from.
    pub fn plan_siblings(&self, asset: &Asset) -> Result<()> {
        if !matches!(&*walk::split_extension(&asset.name).1, "jpg" | "jpeg" | "png") {
            return Ok(());
        }
        let Picture::Resizable(source) = self.inspect(asset)? else { return Ok(()) };
        let frame = self.frame(&source, None, &[]);
        if frame.size != frame.size.within_limits() {
            return Ok(());
        }

        // The original itself is the fallback.
        let mut encodings = self.encodings(&source, &frame)?;
        encodings.pop();
        for encoding in encodings {
            let path = format!("{}.{}", asset.path(), encoding.format.extension());
            self.plan(&source, frame.clone(), encoding, Some(path), &asset.path());
        }
        Ok(())
    }

    /// Plans a smaller copy at an original's own path, if it is wider than `max_width`.
    pub fn cap_original(&self, asset: &Asset) -> Result<Option<Variant>> {
        if self.settings.max_width.is_none() || !has_picture_extension(&asset.name) {
            return Ok(None);
        }
        let Picture::Resizable(source) = self.inspect(asset)? else { return Ok(None) };
        let Some(format) = source.format else { return Ok(None) };
        let frame = self.frame(&source, None, &[]);
        if frame.size == source.size {
            return Ok(None);
        }

        let encoding = Encoding::new(format, self.traits(&source)?.kind, &self.settings);
        Ok(Some(self.plan(&source, frame, encoding, Some(asset.path()), &asset.path())))
    }

    /// Records a variant that `page` uses. Without a `path`, it gets one from its key.
    fn plan(
        &self,
        source: &Arc<Source>,
        frame: Frame,
        encoding: Encoding,
        path: Option<String>,
        page: &str,
    ) -> Variant {
        let inputs = format!(
            "{REVISION} {} {} {}",
            source.hash,
            frame.fingerprint(),
            encoding.fingerprint()
        );
        let key = cache::digest(inputs.as_bytes());
        let path =
            path.unwrap_or_else(|| hashed_path(&source.asset, frame.size, encoding.format, &key));
        let variant = Variant {
            path: path.clone(),
            frame,
            encoding,
            source: source.clone(),
            key,
            used_on: page.to_owned(),
        };

        // Pages render in any order, so the alphabet decides which one an error names.
        let mut planned = lock(&self.planned);
        let recorded = planned.entry(path).or_insert_with(|| variant.clone());
        if (page, &variant.asset().name) < (&recorded.used_on, &recorded.asset().name) {
            *recorded = variant.clone();
        }
        variant
    }

    /// Plans the variants of a `srcset` in each format, for a frame that is shown this wide.
    pub fn plan_responsive(
        &self,
        source: &Arc<Source>,
        frame: &Frame,
        shown_width: u32,
        page: &str,
    ) -> Result<Responsive> {
        let widths = self.responsive_widths(source, frame, shown_width)?;
        let mut sizes: Vec<Size> = widths.into_iter().map(|width| frame.size_at(width)).collect();
        sizes.dedup_by_key(|size| size.width);

        let mut by_format = Vec::new();
        for encoding in self.encodings(source, frame)? {
            let frames = sizes.iter().map(|&size| frame.clone().scaled_to(size));
            let variants = frames.map(|frame| self.plan(source, frame, encoding, None, page));
            by_format.push(variants.collect());
        }
        Ok(Responsive(by_format))
    }

    /// The widths to offer: up to twice `shown_width`, for dense screens, but never wider than the
    /// source has pixels for, unless the frame itself is.
    fn responsive_widths(
        &self,
        source: &Source,
        frame: &Frame,
        shown_width: u32,
    ) -> Result<BTreeSet<u32>> {
        let source_width = f64::from(source.size.width);
        let sharpest = f64::from(frame.sharpest_width());
        let cap_factor = f64::from(self.frame(source, None, &[]).size.width) / source_width;
        let available = round_side(sharpest * cap_factor);
        let base = shown_width.min(available.max(frame.size.width));
        let widest = base.saturating_mul(2).min(available).min(self.widest_setting()).max(base);

        let mut widths = BTreeSet::from([base, widest]);
        for &width in &self.settings.widths {
            // A width that is close to one that is there anyway would only cost time.
            let is_redundant = base != widest && (is_close(width, base) || is_close(width, widest));
            if width < widest && !is_redundant {
                widths.insert(width);
            }
        }

        // A graphic that is made a little smaller only gets blurred.
        if source.is_lossless
            && self.traits(source)?.kind == ImageKind::Graphic
            && base <= available
        {
            let widest_smaller_copy = self.library.analysis(source)?.widest_smaller_copy;
            let worthwhile_factor = f64::from(widest_smaller_copy) / source_width;
            let limit = (sharpest * worthwhile_factor).min(f64::from(available) / 2.0) as u32;
            if widest > limit {
                widths.retain(|&width| width <= limit);
                widths.insert(available);
            }
        }
        Ok(widths)
    }

    /// The variant that is planned at a URL path.
    pub fn planned_at(&self, path: &str) -> Option<Variant> {
        lock(&self.planned).get(path).cloned()
    }

    /// All variants planned so far, in the order of their paths.
    pub fn planned(&self) -> Vec<Variant> {
        lock(&self.planned).values().cloned().collect()
    }
}

/// Whether `width` is within a tenth of `other`.
fn is_close(width: u32, other: u32) -> bool {
    width.abs_diff(other) * 10 <= other
}

/// A variant's path, such as `/media/harbour-960x640.0123456789ab.avif`.
fn hashed_path(asset: &Asset, size: Size, format: Format, key: &str) -> String {
    let (_, file_name) = walk::split_folder(&asset.name);
    let (stem, _) = walk::split_extension(file_name);
    let stem: String = segment::slug(stem, "image").chars().take(MAX_STEM_CHARS).collect();

    let Size { width, height } = size;
    format!(
        "{MEDIA_PATH}{stem}-{width}x{height}.{}.{}",
        &key[..KEY_DIGITS_IN_NAME],
        format.extension()
    )
}
