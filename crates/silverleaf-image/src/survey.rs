//! What only an image's pixels can tell, and a page's markup depends on: whether it is a graphic,
//! whether it is see-through, and what to show while it loads.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use crate::codec::{self, Encoding};
use crate::geometry::{CENTRE, Frame};
use crate::pixels::Pixels;
use crate::source::{Decoded, Source};
use crate::{Failure, Size};

const THUMBNAIL_SIDE: u32 = 32;
const BLUR_SIDE: u32 = 12;
/// An image this small, or with this few colours, is cheap to keep exactly.
const ICON_PIXELS: u64 = 64 * 64;
const FEW_COLORS: usize = 32;
const TILE_SIDE: usize = 16;
/// In a photograph, nearly every pixel is noisy. In text, about a third are.
const GRAIN_PERCENT: usize = 60;
/// Browsers dither their gradients by this much.
const FAINT_STEP: u8 = 4;
const HARD_STEP: u8 = 49;
const TRIAL_WIDTH: u32 = 480;

pub(super) struct Survey {
    /// A screenshot, logo or diagram.
    pub is_graphic: bool,
    pub has_alpha: bool,
    /// Up to this width, a copy is expected to be a smaller file than the source.
    pub widest_smaller_copy: u32,
    /// Empty if it has alpha, since a placeholder would show through.
    thumbnail: Vec<u8>,
}

fn thumbnail_size() -> Size {
    Size { width: THUMBNAIL_SIDE, height: THUMBNAIL_SIDE }
}

impl Survey {
    pub(super) fn new(decoded: &Decoded, source: &Source) -> Result<Self, Failure> {
        let squeezed = Frame::new(source.size, CENTRE, &[]).scaled_to(thumbnail_size());
        let is_graphic = source.is_lossless && is_graphic(decoded.stored());
        Ok(Self {
            is_graphic,
            widest_smaller_copy: if is_graphic {
                widest_smaller_copy(decoded, source)?
            } else {
                u32::MAX
            },
            has_alpha: decoded.has_alpha(),
            thumbnail: if decoded.has_alpha() {
                Vec::new()
            } else {
                decoded.render(&squeezed)?.bytes
            },
        })
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        [
            &[u8::from(self.is_graphic), u8::from(self.has_alpha)],
            &self.widest_smaller_copy.to_be_bytes()[..],
            &self.thumbnail,
        ]
        .concat()
    }

    pub(super) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let ([is_graphic, has_alpha, width @ ..], thumbnail) = bytes.split_first_chunk::<6>()?;
        Some(Self {
            is_graphic: *is_graphic == 1,
            has_alpha: *has_alpha == 1,
            widest_smaller_copy: u32::from_be_bytes(*width),
            thumbnail: thumbnail.to_vec(),
        })
    }

    /// The frame's part of a source of that size, with its longer side this long.
    fn preview(&self, source: Size, frame: &Frame, side: u32) -> Option<Pixels> {
        if self.thumbnail.is_empty() || !frame.pads.is_empty() {
            return None;
        }
        let thumbnail =
            Pixels { size: thumbnail_size(), has_alpha: false, bytes: self.thumbnail.clone() };
        let crop = [0, 1].map(|axis| {
            frame.crop[axis].map(|at| at * f64::from(THUMBNAIL_SIDE) / source.sides()[axis])
        });
        let is_wide = frame.size.width >= frame.size.height;
        thumbnail
            .resized(
                crop,
                if is_wide { frame.size.at_width(side) } else { frame.size.at_height(side) },
            )
            .ok()
    }

    /// The mean of the largest group of like colours, as `#rrggbb`.
    pub(super) fn dominant_color(&self, source: Size, frame: &Frame) -> Option<String> {
        let mut groups: BTreeMap<[u8; 4], Vec<[u8; 4]>> = BTreeMap::new();
        for color in self.preview(source, frame, THUMBNAIL_SIDE)?.colors() {
            groups.entry(color.map(|level| level >> 5)).or_default().push(color);
        }
        let largest = groups.into_values().min_by_key(|group| Reverse(group.len()))?;
        let mean = |channel: usize| {
            largest.iter().map(|color| usize::from(color[channel])).sum::<usize>() / largest.len()
        };
        Some(format!("#{:02x}{:02x}{:02x}", mean(0), mean(1), mean(2)))
    }

    /// A `data:` URL of a few pixels, which the browser blurs by stretching them.
    pub(super) fn blur(&self, source: Size, frame: &Frame) -> Option<String> {
        let bytes =
            codec::encode(&self.preview(source, frame, BLUR_SIDE)?, Encoding::PLACEHOLDER).ok()?;
        Some(format!("data:image/webp;base64,{}", base64_simd::STANDARD.encode_to_string(bytes)))
    }
}

#[derive(Clone, Copy, Default)]
struct Tile {
    pixels: usize,
    /// The pixels that differ both from the one to their left and from the one above.
    noisy: usize,
    steepest_step: u8,
}

/// A photograph is mostly grain, and a graphic mostly hard edges. Plain ground counts for neither,
/// since both may have much of it.
fn is_graphic(pixels: &Pixels) -> bool {
    let (width, height) = (pixels.size.width as usize, pixels.size.height as usize);
    let across = width.div_ceil(TILE_SIDE);
    let mut tiles = vec![Tile::default(); across * height.div_ceil(TILE_SIDE)];
    let (mut above, mut left, mut palette) = (vec![[0; 4]; width], [0; 4], HashSet::new());
    for (color, (y, x)) in
        pixels.colors().zip((0..height).flat_map(|y| (0..width).map(move |x| (y, x))))
    {
        if color != left && palette.len() <= FEW_COLORS {
            palette.insert(color);
        }
        if x > 0 && y > 0 {
            let step = |other: [u8; 4]| {
                (0..4).map(|channel| color[channel].abs_diff(other[channel])).max().unwrap_or(0)
            };
            let (tile, steps) =
                (&mut tiles[y / TILE_SIDE * across + x / TILE_SIDE], [step(left), step(above[x])]);
            tile.pixels += 1;
            tile.noisy += usize::from(!steps.contains(&0));
            tile.steepest_step = tile.steepest_step.max(steps[0]).max(steps[1]);
        }
        (left, above[x]) = (color, color);
    }
    let vote =
        |tile: Tile| match (tile.noisy * 100 > tile.pixels * GRAIN_PERCENT, tile.steepest_step) {
            (true, ..=FAINT_STEP) => -1,
            (true, _) => -2,
            (false, HARD_STEP..) => 6,
            (false, _) => 0,
        };
    pixels.size.pixels() <= ICON_PIXELS
        || palette.len() <= FEW_COLORS
        || tiles.into_iter().map(vote).sum::<i64>() >= 0
}

/// Scaling a graphic down makes thousands of shades, so a copy may well be the larger file.
fn widest_smaller_copy(decoded: &Decoded, source: &Source) -> Result<u32, Failure> {
    let trial = source.size.at_width((source.size.width / 2).clamp(1, TRIAL_WIDTH));
    let pixels = decoded.render(&Frame::new(source.size, CENTRE, &[]).scaled_to(trial))?;
    let bytes = codec::encode_within(&pixels, Encoding::TRIAL, source.bytes, false)?;
    let width =
        |bytes: Vec<u8>| f64::from(trial.width) * (source.bytes as f64 / bytes.len() as f64).sqrt();
    Ok(bytes.map_or(0.0, width) as u32)
}
