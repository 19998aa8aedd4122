//! AVIF through ravif, which needs no tool but Rust.

use ravif::{BitDepth, Encoder, Img, RGB8, RGBA8};

use crate::image::pixels::Pixels;

pub(super) const NAME: &str = "ravif";
pub(super) const QUALITY: u8 = 72;
pub(super) const SPEED: u8 = 9;

pub(super) fn encode(pixels: &Pixels) -> Result<Vec<u8>, String> {
    // ravif's default of 10 bits takes twice as long for 2% fewer bytes.
    let encoder = Encoder::new()
        .with_quality(QUALITY.into())
        .with_speed(SPEED)
        .with_bit_depth(BitDepth::Eight)
        .with_num_threads(Some(1));
    let (width, height) = (pixels.size.width as usize, pixels.size.height as usize);
    let encoded = if pixels.has_alpha {
        let rgba: Vec<RGBA8> =
            pixels.bytes.as_chunks::<4>().0.iter().map(|&pixel| pixel.into()).collect();
        encoder.encode_rgba(Img::new(&rgba[..], width, height))
    } else {
        let rgb: Vec<RGB8> =
            pixels.bytes.as_chunks::<3>().0.iter().map(|&pixel| pixel.into()).collect();
        encoder.encode_rgb(Img::new(&rgb[..], width, height))
    };
    encoded.map(|image| image.avif_file).map_err(|error| error.to_string())
}
