//! Reduces the colours of a graphic. Its flat areas keep theirs exactly, which general quantizers
//! do not promise, and the shades along its edges move to the nearest that is kept.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::Color;
use crate::pixels::Pixels;

/// An image with more colours is not flat colour with soft edges, and bands would show.
const MAX_COLORS: usize = 50_000;
/// The mean squared error of a pixel, over its four channels, past which the loss would show.
const MAX_ERROR: u64 = 40;

/// A colour of the image, and the nearest in the palette so far.
struct Shade {
    color: Color,
    pixel_count: u64,
    replacement: Color,
    distance: u64,
}

impl Shade {
    fn error(&self) -> u64 {
        self.pixel_count * self.distance
    }
}

fn premultiplied(color: Color) -> [u64; 3] {
    [0, 1, 2].map(|channel| u64::from(color[channel]) * u64::from(color[3]) / 255)
}

/// The squared distance of two colours, in which opacity weighs as much as the three others.
fn distance(a: Color, b: Color) -> u64 {
    let channels = premultiplied(a).into_iter().zip(premultiplied(b));
    let color_distance: u64 = channels.map(|(a, b)| a.abs_diff(b).pow(2)).sum();
    color_distance + 3 * u64::from(a[3].abs_diff(b[3])).pow(2)
}

/// The image in at most `palette_size` colours, or `None` if the loss would show.
pub(super) fn reduce(pixels: &Pixels, palette_size: usize) -> Option<Pixels> {
    let mut shades = count_shades(pixels)?;

    // Each round adds the colour whose pixels are worst served so far.
    for _ in 1..palette_size {
        let added = shades.iter().max_by_key(|shade| shade.error())?.color;
        for shade in &mut shades {
            let distance = distance(shade.color, added);
            if distance < shade.distance {
                shade.replacement = added;
                shade.distance = distance;
            }
        }
    }

    let error: u64 = shades.iter().map(Shade::error).sum();
    if error > MAX_ERROR * pixels.size.pixels() {
        return None;
    }

    let replacements: HashMap<Color, Color> =
        shades.iter().map(|shade| (shade.color, shade.replacement)).collect();
    let bytes =
        pixels.colors().flat_map(|color| replacements[&color].into_iter().take(pixels.channels()));
    Some(Pixels { bytes: bytes.collect(), ..*pixels })
}

/// The image's colours, the commonest first, for a palette of that one. `None` if it has too many.
fn count_shades(pixels: &Pixels) -> Option<Vec<Shade>> {
    let mut counts: HashMap<Color, u64> = HashMap::new();
    for color in pixels.colors() {
        *counts.entry(color).or_default() += 1;
    }
    if counts.len() > MAX_COLORS {
        return None;
    }

    let mut counts: Vec<(Color, u64)> = counts.into_iter().collect();
    counts.sort_by_key(|&(color, count)| (Reverse(count), color));
    let &(commonest, _) = counts.first()?;

    let shades = counts.into_iter().map(|(color, pixel_count)| Shade {
        color,
        pixel_count,
        replacement: commonest,
        distance: distance(color, commonest),
    });
    Some(shades.collect())
}
