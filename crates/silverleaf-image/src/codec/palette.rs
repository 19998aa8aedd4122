//! Fewer colours for a graphic. Its flat areas keep theirs exactly, which general quantizers do not
//! promise, and the shades along its edges move to the nearest that is kept.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::pixels::Pixels;

/// With more, it is not flat colour with soft edges, and bands would show.
const MAX_COLORS: usize = 50_000;
/// The mean squared error of a pixel, over its four channels, past which the loss would show.
const MAX_ERROR: u64 = 40;

fn distance(a: [u8; 4], b: [u8; 4]) -> u64 {
    let seen = |color: [u8; 4]| {
        [0, 1, 2].map(|channel| u64::from(color[channel]) * u64::from(color[3]) / 255)
    };
    let colors: u64 = seen(a).into_iter().zip(seen(b)).map(|(a, b)| a.abs_diff(b).pow(2)).sum();
    colors + 3 * u64::from(a[3].abs_diff(b[3])).pow(2)
}

/// `None` if so few colours would not do.
pub(super) fn reduce(pixels: &Pixels, size: usize) -> Option<Pixels> {
    let mut counts: HashMap<[u8; 4], u64> = HashMap::new();
    pixels.colors().for_each(|color| *counts.entry(color).or_default() += 1);
    let mut colors: Vec<([u8; 4], u64)> = counts.into_iter().collect();
    colors.sort_by_key(|&(color, count)| (Reverse(count), color));
    let commonest = colors.first().filter(|_| colors.len() <= MAX_COLORS)?.0;
    let mut nearest: Vec<([u8; 4], u64)> =
        colors.iter().map(|(color, _)| (commonest, distance(*color, commonest))).collect();
    // Each round keeps the colour whose pixels are worst served so far.
    for _ in 1..size {
        let kept = colors[(0..colors.len()).max_by_key(|&at| colors[at].1 * nearest[at].1)?].0;
        for ((color, _), best) in colors.iter().zip(&mut nearest) {
            *best = std::cmp::min_by_key(*best, (kept, distance(*color, kept)), |(_, distance)| {
                *distance
            });
        }
    }
    let error: u64 =
        colors.iter().zip(&nearest).map(|((_, count), (_, distance))| count * distance).sum();
    let replacements: HashMap<[u8; 4], [u8; 4]> =
        colors.iter().zip(&nearest).map(|((color, _), (kept, _))| (*color, *kept)).collect();
    let bytes =
        pixels.colors().flat_map(|color| replacements[&color].into_iter().take(pixels.channels()));
    (error <= MAX_ERROR * pixels.size.pixels())
        .then(|| Pixels { bytes: bytes.collect(), ..*pixels })
}
