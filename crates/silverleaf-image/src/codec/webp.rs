//! WebP through libwebp. The `image` crate writes only lossless, which outgrows a JPEG.
#![allow(unsafe_code)]

use libwebp_sys as sys;

use super::quality::{QualityScale, encoder_quality};
use crate::pixels::Pixels;
use crate::{CodecError, Effort};

const SCALE: QualityScale = [0, 10, 30, 49, 76, 89, 100, 100];

/// How far bits move from busy areas to calm ones, from 0 to 100.
const NOISE_SHAPING: i32 = 80;

/// Encodes pixels as a WebP, which is lossless if there is no `quality`.
pub(super) fn encode(
    pixels: &Pixels,
    quality: Option<u8>,
    effort: Effort,
) -> Result<Vec<u8>, CodecError> {
    let (Ok(mut config), Ok(mut picture)) = (sys::WebPConfig::new(), sys::WebPPicture::new())
    else {
        return Err("libwebp does not match its bindings".into());
    };
    configure(&mut config, quality, effort);

    picture.use_argb = config.lossless;
    // No side is longer than `MAX_SIDE`, so these fit.
    picture.width = pixels.size.width as i32;
    picture.height = pixels.size.height as i32;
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
        let result = if is_done {
            Ok(std::slice::from_raw_parts(output.mem, output.size).to_vec())
        } else {
            Err(format!("libwebp: {:?}", picture.error_code).into())
        };

        sys::WebPPictureFree(&mut picture);
        sys::WebPMemoryWriterClear(&mut output);
        result
    }
}

fn configure(config: &mut sys::WebPConfig, quality: Option<u8>, effort: Effort) {
    config.lossless = quality.is_none().into();
    config.sns_strength = NOISE_SHAPING;

    if let Some(quality) = quality {
        config.method = if effort == Effort::Best { 6 } else { 2 };
        config.quality = encoder_quality(quality, &SCALE).into();
    } else {
        // Without loss, the quality is a second measure of effort.
        (config.method, config.quality) = match effort {
            Effort::Fast => (2, 25.0),
            Effort::Default => (4, 75.0),
            Effort::Best => (5, 90.0),
        };
    }
}
