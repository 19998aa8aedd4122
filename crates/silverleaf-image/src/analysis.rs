//! What only an image's pixels can tell, and a page's markup depends on: whether it is a graphic,
//! whether it is transparent, and what to show while it loads.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use crate::codec::{self, Encoding};
use crate::pixels::Pixels;
use crate::source::{Decoded, Source};
use crate::{CodecError, Color, Frame, Size};

const THUMBNAIL_SIDE: u32 = 32;
const THUMBNAIL_SIZE: Size = Size { width: THUMBNAIL_SIDE, height: THUMBNAIL_SIDE };
const BLUR_SIDE: u32 = 12;
/// An image this small, or with this few colours, is cheap to keep exactly.
const ICON_PIXELS: u64 = 64 * 64;
const FEW_COLORS: usize = 32;
const TILE_SIDE: usize = 16;
/// In a photograph, nearly every pixel is noisy. In text, about a third are.
const GRAIN_PERCENT: usize = 60;
/// Browsers dither their gradients by this much.
const FAINT_STEP: u8 = 4;
/// From this difference on, two neighbouring pixels make a hard edge.
const HARD_STEP: u8 = 49;
/// The greatest width of the copy from which the file sizes of other copies are estimated.
const TRIAL_WIDTH: u32 = 480;

/// The facts about a source that take a decode to find.
pub(super) struct ImageAnalysis {
    /// Whether it is a screenshot, logo or diagram.
    pub is_graphic: bool,
    /// Whether any pixel is less than opaque.
    pub has_alpha: bool,
    /// Up to this width, a copy is expected to be a smaller file than the source.
    pub widest_smaller_copy: u32,
    /// The RGB pixels of the source, squeezed to `THUMBNAIL_SIZE`. Empty if it has alpha, since a
    /// placeholder would show through.
    thumbnail: Vec<u8>,
}

impl ImageAnalysis {
    /// Analyses the pixels of `source`.
    pub(super) fn new(decoded: &Decoded, source: &Source) -> Result<Self, CodecError> {
        let is_graphic = source.is_lossless && is_graphic(decoded.stored());
        let widest_smaller_copy =
            if is_graphic { widest_smaller_copy(decoded, source)? } else { u32::MAX };

        let has_alpha = decoded.has_alpha();
        let mut thumbnail = Vec::new();
        if !has_alpha {
            thumbnail = decoded.render(&Frame::whole(source.size).scaled_to(THUMBNAIL_SIZE))?.bytes;
        }
        Ok(Self { is_graphic, has_alpha, widest_smaller_copy, thumbnail })
    }

    /// Serializes the analysis for the cache.
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let flags = [u8::from(self.is_graphic), u8::from(self.has_alpha)];
        [&flags[..], &self.widest_smaller_copy.to_be_bytes(), &self.thumbnail].concat()
    }

    /// Reads what `to_bytes` wrote.
    pub(super) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let ([is_graphic, has_alpha, width @ ..], thumbnail) = bytes.split_first_chunk::<6>()?;
        Some(Self {
            is_graphic: *is_graphic == 1,
            has_alpha: *has_alpha == 1,
            widest_smaller_copy: u32::from_be_bytes(*width),
            thumbnail: thumbnail.to_vec(),
        })
    }

    /// The part of the thumbnail that `frame` shows, scaled so that its longer side is `side`.
    fn preview(&self, source: Size, frame: &Frame, side: u32) -> Option<Pixels> {
        if self.thumbnail.is_empty() || !frame.pads.is_empty() {
            return None;
        }

        let thumbnail =
            Pixels { size: THUMBNAIL_SIZE, has_alpha: false, bytes: self.thumbnail.clone() };
        let crop = [0, 1].map(|axis| {
            frame.crop[axis].map(|edge| edge * f64::from(THUMBNAIL_SIDE) / source.sides()[axis])
        });
        let is_wide = frame.size.width >= frame.size.height;
        let size = if is_wide { frame.size.at_width(side) } else { frame.size.at_height(side) };
        thumbnail.resized(crop, size).ok()
    }

    /// The mean of the largest group of like colours in `frame`, as `#rrggbb`.
    pub(super) fn dominant_color(&self, source: Size, frame: &Frame) -> Option<String> {
        let mut groups: BTreeMap<Color, Vec<Color>> = BTreeMap::new();
        for color in self.preview(source, frame, THUMBNAIL_SIDE)?.colors() {
            groups.entry(color.map(|level| level >> 5)).or_default().push(color);
        }

        let largest = groups.into_values().min_by_key(|group| Reverse(group.len()))?;
        let [red, green, blue] = [0, 1, 2].map(|channel| {
            largest.iter().map(|color| usize::from(color[channel])).sum::<usize>() / largest.len()
        });
        Some(format!("#{red:02x}{green:02x}{blue:02x}"))
    }

    /// A `data:` URL of `frame` in a few pixels, which the browser blurs by stretching them.
    pub(super) fn blur(&self, source: Size, frame: &Frame) -> Option<String> {
        let preview = self.preview(source, frame, BLUR_SIDE)?;
        let bytes = codec::encode(&preview, Encoding::PLACEHOLDER).ok()?;
        Some(format!("data:image/webp;base64,{}", base64_simd::STANDARD.encode_to_string(bytes)))
    }
}

/// How the pixels of a small square differ from their neighbours.
#[derive(Clone, Copy, Default)]
struct Tile {
    pixels: usize,
    /// The pixels that differ both from the one to their left and from the one above.
    noisy: usize,
    steepest_step: u8,
}

impl Tile {
    fn add_pixel(&mut self, step_from_left: u8, step_from_above: u8) {
        self.pixels += 1;
        self.noisy += usize::from(step_from_left != 0 && step_from_above != 0);
        self.steepest_step = self.steepest_step.max(step_from_left).max(step_from_above);
    }

    /// Positive if the tile looks like part of a graphic, and negative if like a photograph.
    fn vote(self) -> i64 {
        let is_grainy = self.noisy * 100 > self.pixels * GRAIN_PERCENT;
        match self.steepest_step {
            ..=FAINT_STEP if is_grainy => -1,
            _ if is_grainy => -2,
            HARD_STEP.. => 6,
            _ => 0,
        }
    }
}

/// The largest difference between two colours in any channel.
fn step_between(a: Color, b: Color) -> u8 {
    (0..4).map(|channel| a[channel].abs_diff(b[channel])).max().unwrap_or(0)
}

/// Whether an image is a graphic. A photograph is mostly grain, and a graphic mostly hard edges.
/// Plain ground counts for neither, since both may have much of it.
fn is_graphic(pixels: &Pixels) -> bool {
    let width = pixels.size.width as usize;
    let height = pixels.size.height as usize;
    let tiles_across = width.div_ceil(TILE_SIDE);
    let mut tiles = vec![Tile::default(); tiles_across * height.div_ceil(TILE_SIDE)];
    let mut palette = HashSet::new();

    let mut row_above = vec![[0; 4]; width];
    let mut left = [0; 4];
    let positions = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    for (color, (x, y)) in pixels.colors().zip(positions) {
        if color != left && palette.len() <= FEW_COLORS {
            palette.insert(color);
        }
        if x > 0 && y > 0 {
            let tile = &mut tiles[y / TILE_SIDE * tiles_across + x / TILE_SIDE];
            tile.add_pixel(step_between(color, left), step_between(color, row_above[x]));
        }
        left = color;
        row_above[x] = color;
    }

    pixels.size.pixels() <= ICON_PIXELS
        || palette.len() <= FEW_COLORS
        || tiles.into_iter().map(Tile::vote).sum::<i64>() >= 0
}

/// Estimates the greatest width at which a copy of a graphic is a smaller file than its source.
/// Scaling a graphic down makes thousands of shades, so a copy may well be the larger file.
fn widest_smaller_copy(decoded: &Decoded, source: &Source) -> Result<u32, CodecError> {
    let trial_size = source.size.at_width((source.size.width / 2).clamp(1, TRIAL_WIDTH));
    let pixels = decoded.render(&Frame::whole(source.size).scaled_to(trial_size))?;
    let Some(trial) = codec::encode_within(&pixels, Encoding::TRIAL, source.file_size)? else {
        return Ok(0);
    };

    // A file grows with the square of the width.
    let headroom = source.file_size as f64 / trial.len() as f64;
    Ok((f64::from(trial_size.width) * headroom.sqrt()) as u32)
}
