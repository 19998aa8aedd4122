//! PNG, with a palette where the pixels allow one.

use indexmap::IndexSet;
use png::{BitDepth, ColorType, Compression, Encoder, Filter};

use crate::pixels::Pixels;
use crate::{CodecError, Color, Effort};

/// An image as a palette, and each pixel's index in it.
struct Indexed {
    palette: IndexSet<Color>,
    indices: Vec<u8>,
}

impl Indexed {
    /// `None` if the image has more than 256 colours.
    fn new(pixels: &Pixels) -> Option<Self> {
        let mut palette = IndexSet::new();
        let mut indices = Vec::new();
        let mut previous_color = None;
        let mut index = 0;

        for color in pixels.colors() {
            if previous_color != Some(color) {
                index = u8::try_from(palette.insert_full(color).0).ok()?;
                previous_color = Some(color);
            }
            indices.push(index);
        }
        Some(Self { palette, indices })
    }
}

/// Encodes pixels as a PNG.
pub(super) fn encode(pixels: &Pixels, effort: Effort) -> Result<Vec<u8>, CodecError> {
    if let Some(indexed) = Indexed::new(pixels) {
        return write(pixels, Some(&indexed), Filter::NoFilter, effort);
    }

    let filtered = write(pixels, None, Filter::Adaptive, effort)?;
    if effort == Effort::Fast {
        return Ok(filtered);
    }

    // Filters help with gradients, but hide the repeated letters of a screenshot.
    let unfiltered = write(pixels, None, Filter::NoFilter, effort)?;
    Ok(std::cmp::min_by_key(filtered, unfiltered, Vec::len))
}

fn write(
    pixels: &Pixels,
    indexed: Option<&Indexed>,
    filter: Filter,
    effort: Effort,
) -> Result<Vec<u8>, CodecError> {
    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, pixels.size.width, pixels.size.height);
    encoder.set_depth(BitDepth::Eight);
    encoder.set_compression(match effort {
        Effort::Best => Compression::High,
        Effort::Fast | Effort::Default => Compression::Balanced,
    });
    encoder.set_filter(filter);

    let samples = if let Some(Indexed { palette, indices }) = indexed {
        encoder.set_color(ColorType::Indexed);
        encoder.set_palette(Vec::from_iter(palette.iter().flat_map(|color| &color[..3]).copied()));
        if pixels.has_alpha {
            encoder.set_trns(Vec::from_iter(palette.iter().map(|color| color[3])));
        }
        indices
    } else {
        encoder.set_color(if pixels.has_alpha { ColorType::Rgba } else { ColorType::Rgb });
        &pixels.bytes
    };

    let mut writer = encoder.write_header()?;
    writer.write_image_data(samples)?;
    writer.finish()?;
    Ok(bytes)
}
