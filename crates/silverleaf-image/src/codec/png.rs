//! PNG, with a palette where the pixels allow one.

use indexmap::IndexSet;
use png::{BitDepth, ColorType, Compression, Encoder, Filter};

use super::Effort;
use crate::Failure;
use crate::pixels::Pixels;

pub(super) fn encode(pixels: &Pixels, effort: Effort) -> Result<Vec<u8>, Failure> {
    let indexed = indexed(pixels);
    let with_filter = |filter: Filter| -> Result<Vec<u8>, Failure> {
        let mut bytes = Vec::new();
        let mut encoder = Encoder::new(&mut bytes, pixels.size.width, pixels.size.height);
        encoder.set_depth(BitDepth::Eight);
        encoder.set_compression(if effort == Effort::Best {
            Compression::High
        } else {
            Compression::Balanced
        });
        encoder.set_filter(filter);
        encoder.set_color(match &indexed {
            Some(_) => ColorType::Indexed,
            None if pixels.has_alpha => ColorType::Rgba,
            None => ColorType::Rgb,
        });
        if let Some((palette, _)) = &indexed {
            encoder
                .set_palette(Vec::from_iter(palette.iter().flat_map(|color| &color[..3]).copied()));
            if pixels.has_alpha {
                encoder.set_trns(Vec::from_iter(palette.iter().map(|color| color[3])));
            }
        }
        let mut writer = encoder.write_header()?;
        writer.write_image_data(indexed.as_ref().map_or(&pixels.bytes, |(_, indices)| indices))?;
        writer.finish()?;
        Ok(bytes)
    };
    // Filters help with gradients, but hide the repeated letters of a screenshot.
    match (&indexed, effort) {
        (Some(_), _) => with_filter(Filter::NoFilter),
        (None, Effort::Fast) => with_filter(Filter::Adaptive),
        (None, _) => Ok(std::cmp::min_by_key(
            with_filter(Filter::Adaptive)?,
            with_filter(Filter::NoFilter)?,
            Vec::len,
        )),
    }
}

/// The colours and each pixel's index among them, if there are at most 256.
fn indexed(pixels: &Pixels) -> Option<(IndexSet<[u8; 4]>, Vec<u8>)> {
    let (mut palette, mut previous) = (IndexSet::new(), None);
    let index = |color: [u8; 4]| {
        if previous.is_none_or(|(known, _)| known != color) {
            previous = Some((color, u8::try_from(palette.insert_full(color).0).ok()?));
        }
        previous.map(|(_, index)| index)
    };
    let indices = pixels.colors().map(index).collect::<Option<_>>()?;
    Some((palette, indices))
}
