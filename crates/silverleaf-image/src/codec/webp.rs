//! WebP through libwebp. The `image` crate writes only lossless, which outgrows a JPEG.
#![allow(unsafe_code)]

use libwebp_sys as sys;

use super::{Effort, Scale, on_scale};
use crate::Failure;
use crate::pixels::Pixels;

const SCALE: Scale = [0, 10, 30, 49, 76, 89, 100, 100];

/// How far bits move from busy areas to calm ones, from 0 to 100.
const NOISE_SHAPING: i32 = 80;

/// Without a quality, it is lossless.
pub(super) fn encode(
    pixels: &Pixels,
    quality: Option<u8>,
    effort: Effort,
) -> Result<Vec<u8>, Failure> {
    let (mut config, mut picture) = sys::WebPConfig::new()
        .ok()
        .zip(sys::WebPPicture::new().ok())
        .ok_or("libwebp does not match its bindings")?;
    (config.method, config.quality) =
        match (quality.map(|quality| on_scale(quality, &SCALE)), effort) {
            (Some(quality), Effort::Fast | Effort::Default) => (2, quality.into()),
            (Some(quality), Effort::Best) => (6, quality.into()),
            // Without loss, the quality is a second measure of effort.
            (None, Effort::Fast) => (2, 25.0),
            (None, Effort::Default) => (4, 75.0),
            (None, Effort::Best) => (5, 90.0),
        };
    config.lossless = quality.is_none().into();
    config.sns_strength = NOISE_SHAPING;
    picture.use_argb = config.lossless;
    // No side is longer than `MAX_SIDE`, so these fit.
    (picture.width, picture.height) = (pixels.size.width as i32, pixels.size.height as i32);
    let stride = picture.width * pixels.channels() as i32;
    let import =
        if pixels.has_alpha { sys::WebPPictureImportRGBA } else { sys::WebPPictureImportRGB };
    // SAFETY: `pixels.bytes` holds `height` rows of `stride`. `output` outlives the picture that
    // points at it, and its bytes are copied before both are freed.
    unsafe {
        let mut output: sys::WebPMemoryWriter = std::mem::zeroed();
        sys::WebPMemoryWriterInit(&mut output);
        picture.writer = Some(sys::WebPMemoryWrite);
        picture.custom_ptr = (&raw mut output).cast();
        let is_done = import(&mut picture, pixels.bytes.as_ptr(), stride) != 0
            && sys::WebPEncode(&config, &mut picture) != 0;
        let bytes = is_done.then(|| std::slice::from_raw_parts(output.mem, output.size).to_vec());
        sys::WebPPictureFree(&mut picture);
        sys::WebPMemoryWriterClear(&mut output);
        bytes.ok_or_else(|| format!("libwebp: {:?}", picture.error_code).into())
    }
}
