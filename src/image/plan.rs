//! The name and size of each variant that a page asks for. No pixels are touched here.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use super::source::{Picture, Source};
use super::{Format, MAX_SIDE, codec};
use crate::config::ImageSettings;
use crate::content::{Asset, segment};
use crate::diagnostic::Result;
use crate::memo::{Memo, lock};
use crate::source::walk;

/// Where variants are served.
pub(crate) const PATH: &str = "/media/";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    pub(crate) fn pixels(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    /// The same shape at another width.
    pub(crate) fn at_width(self, width: u32) -> Self {
        Self { width, height: scale(self.height, width, self.width) }
    }

    pub(crate) fn at_height(self, height: u32) -> Self {
        Self { width: scale(self.width, height, self.height), height }
    }

    /// The widest that this shape can be inside `frame`.
    fn widest_in(self, frame: Self) -> u32 {
        frame.width.min(self.at_height(frame.height).width)
    }
}

fn scale(side: u32, numerator: u32, denominator: u32) -> u32 {
    (f64::from(side) * f64::from(numerator) / f64::from(denominator)).round().max(1.0) as u32
}

/// The source, cropped about its centre to the shape of `size`, and scaled to it.
#[derive(Clone)]
pub(crate) struct Variant {
    pub path: String,
    pub size: Size,
    pub format: Format,
    pub(super) source: Arc<Source>,
    /// A hash of everything that decides the bytes.
    pub(super) key: String,
    /// The first page that uses it, in alphabetical order.
    pub(super) used_on: String,
}

impl Variant {
    pub(crate) fn asset(&self) -> &Asset {
        &self.source.asset
    }
}

/// One image at several widths, narrowest first, in each format. The fallback format is last.
pub(crate) struct Responsive(pub Vec<Vec<Variant>>);

pub(crate) struct Planner {
    settings: ImageSettings,
    pictures: Memo<Arc<str>, Result<Picture>>,
    planned: Mutex<BTreeMap<String, Variant>>,
}

impl Planner {
    pub(crate) fn new(settings: ImageSettings) -> Self {
        Self { settings, pictures: Memo::default(), planned: Mutex::default() }
    }

    pub(crate) fn inspect(&self, asset: &Asset) -> Result<Picture> {
        self.pictures.get_or(asset.name.clone(), || Picture::inspect(asset))
    }

    /// The size at which a source is shown when the author gives none.
    pub(crate) fn natural_size(&self, source: &Source) -> Size {
        let widest = self.settings.widths.last().copied().unwrap_or(MAX_SIDE);
        within_limits(source.size.at_width(source.size.width.min(widest)))
    }

    pub(crate) fn variant(
        &self,
        source: &Arc<Source>,
        size: Size,
        format: Format,
        page: &str,
    ) -> Variant {
        let size = within_limits(size);
        let recipe =
            format!("{} {}x{} {}", source.hash, size.width, size.height, codec::recipe(format));
        let key = blake3::hash(recipe.as_bytes()).to_hex()[..32].to_owned();
        let stem: String = segment::slug(
            walk::split_extension(walk::split_folder(&source.asset.name).1).0,
            "image",
        )
        .chars()
        .take(48)
        .collect();
        let path = format!(
            "{PATH}{stem}-{}x{}.{}.{}",
            size.width,
            size.height,
            &key[..12],
            format.extension()
        );
        let variant = Variant {
            path: path.clone(),
            size,
            format,
            source: source.clone(),
            key,
            used_on: page.to_owned(),
        };
        let mut planned = lock(&self.planned);
        let first = planned.entry(path).or_insert_with(|| variant.clone());
        if (page, variant.asset()) < (&first.used_on, first.asset()) {
            *first = variant.clone();
        }
        variant
    }

    /// Variants for an image that is shown at `shown`: up to twice as wide, for dense screens, but
    /// never wider than the source has pixels for. `fill` crops to that shape, and enlarges if it
    /// must.
    pub(crate) fn responsive(
        &self,
        source: &Arc<Source>,
        shown: Size,
        fill: bool,
        page: &str,
    ) -> Responsive {
        let shape = if fill { shown } else { source.size };
        let available = shape.widest_in(source.size);
        let own = if fill { shown.width } else { shown.width.min(available) };
        let widest =
            own.saturating_mul(2).min(available).min(self.natural_size(source).width).max(own);
        // A width within a tenth of one that is there anyway would only cost time.
        let is_distinct =
            |width: &u32| [own, widest].iter().all(|other| width.abs_diff(*other) * 10 > *other);
        let between = self
            .settings
            .widths
            .iter()
            .copied()
            .filter(|width| *width < widest && (own == widest || is_distinct(width)));
        let sizes: BTreeSet<Size> = between
            .chain([own, widest])
            .map(|width| within_limits(shape.at_width(width)))
            .collect();
        let formats = self.settings.formats.iter().chain([&source.fallback]);
        Responsive(
            formats
                .map(|&format| {
                    sizes.iter().map(|&size| self.variant(source, size, format, page)).collect()
                })
                .collect(),
        )
    }

    /// In the order of their paths.
    pub(crate) fn planned(&self) -> Vec<Variant> {
        lock(&self.planned).values().cloned().collect()
    }
}

fn within_limits(size: Size) -> Size {
    let size = if size.height > MAX_SIDE { size.at_height(MAX_SIDE) } else { size };
    if size.width > MAX_SIDE { size.at_width(MAX_SIDE) } else { size }
}
