//! The encoders, behind one function. Each uses one thread, so its bytes do not depend on `--jobs`.

#[cfg_attr(feature = "aom", path = "avif_aom.rs")]
#[cfg_attr(not(feature = "aom"), path = "avif_ravif.rs")]
mod avif;
mod webp;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};

use super::Format;
use super::pixels::Pixels;

pub(crate) const AVIF_ENCODER: &str = avif::NAME;
const JPEG_QUALITY: u8 = 80;
/// Part of every cache key. Raise it when the same settings start to give other pixels.
const REVISION: u32 = 1;

/// Everything about an encoder that decides its bytes.
pub(super) fn recipe(format: Format) -> String {
    let settings = match format {
        Format::Avif => format!("{} q{} s{}", avif::NAME, avif::QUALITY, avif::SPEED),
        Format::Webp => format!("libwebp q{}", webp::QUALITY),
        Format::Jpeg => format!("jpeg q{JPEG_QUALITY}"),
        Format::Png => "png".to_owned(),
    };
    format!("{REVISION} {settings}")
}

pub(super) fn encode(pixels: &Pixels, format: Format) -> Result<Vec<u8>, String> {
    match format {
        Format::Avif => avif::encode(pixels),
        Format::Webp => webp::encode(pixels),
        Format::Jpeg => jpeg(pixels).map_err(|error| error.to_string()),
        Format::Png => png(pixels).map_err(|error| error.to_string()),
    }
}

fn jpeg(pixels: &Pixels) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    let mut bytes = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut bytes, JPEG_QUALITY);
    encoder.set_progressive(true);
    encoder.set_optimized_huffman_tables(true);
    let color =
        if pixels.has_alpha { jpeg_encoder::ColorType::Rgba } else { jpeg_encoder::ColorType::Rgb };
    encoder.encode(
        &pixels.bytes,
        pixels.size.width.try_into()?,
        pixels.size.height.try_into()?,
        color,
    )?;
    Ok(bytes)
}

fn png(pixels: &Pixels) -> image::ImageResult<Vec<u8>> {
    let mut bytes = Vec::new();
    let color = if pixels.has_alpha { ExtendedColorType::Rgba8 } else { ExtendedColorType::Rgb8 };
    PngEncoder::new_with_quality(&mut bytes, CompressionType::Default, FilterType::Adaptive)
        .write_image(&pixels.bytes, pixels.size.width, pixels.size.height, color)?;
    Ok(bytes)
}
