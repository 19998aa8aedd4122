//! AVIF through libavif and libaom.
#![allow(unsafe_code)]

use std::ffi::CStr;

use libavif_sys as sys;

use super::quality::{QualityScale, encoder_quality};
use crate::pixels::Pixels;
use crate::{CodecError, Effort};

/// The encoder's name, which is part of each AVIF variant's key.
pub(super) const NAME: &str = "libaom";
const ALPHA_QUALITY: i32 = 85;

/// The encoder's speed for an effort, and its quality scale at that speed.
fn preset(effort: Effort) -> (i32, QualityScale) {
    match effort {
        Effort::Fast => (9, [6, 23, 37, 45, 55, 68, 95, 99]),
        Effort::Default => (8, [6, 22, 36, 44, 54, 68, 95, 99]),
        Effort::Best => (6, [4, 19, 34, 43, 53, 67, 95, 99]),
    }
}

/// Owns what libavif allocates for one image.
struct Session {
    image: *mut sys::avifImage,
    encoder: *mut sys::avifEncoder,
    output: sys::avifRWData,
}

impl Drop for Session {
    fn drop(&mut self) {
        // SAFETY: each came from libavif, or is null, and is freed only here.
        unsafe {
            sys::avifRWDataFree(&mut self.output);
            if !self.encoder.is_null() {
                sys::avifEncoderDestroy(self.encoder);
            }
            if !self.image.is_null() {
                sys::avifImageDestroy(self.image);
            }
        }
    }
}

/// Encodes pixels as a lossy AVIF.
pub(super) fn encode(pixels: &Pixels, quality: u8, effort: Effort) -> Result<Vec<u8>, CodecError> {
    let (speed, scale) = preset(effort);
    // SAFETY: both pointers are checked before use. libavif only reads `pixels.bytes`, which
    // outlives the call and holds `height` rows of `rowBytes`.
    unsafe {
        let mut session = Session {
            image: sys::avifImageCreate(
                pixels.size.width,
                pixels.size.height,
                8,
                sys::AVIF_PIXEL_FORMAT_YUV444,
            ),
            encoder: sys::avifEncoderCreate(),
            output: std::mem::zeroed(),
        };
        let (Some(image), Some(encoder)) = (session.image.as_mut(), session.encoder.as_mut())
        else {
            return Err("libavif is out of memory".into());
        };

        image.colorPrimaries = sys::AVIF_COLOR_PRIMARIES_BT709 as _;
        image.transferCharacteristics = sys::AVIF_TRANSFER_CHARACTERISTICS_SRGB as _;
        image.matrixCoefficients = sys::AVIF_MATRIX_COEFFICIENTS_BT601 as _;

        let mut rgb: sys::avifRGBImage = std::mem::zeroed();
        sys::avifRGBImageSetDefaults(&mut rgb, image);
        rgb.format =
            if pixels.has_alpha { sys::AVIF_RGB_FORMAT_RGBA } else { sys::AVIF_RGB_FORMAT_RGB };
        rgb.pixels = pixels.bytes.as_ptr().cast_mut();
        rgb.rowBytes = pixels.size.width * pixels.channels() as u32;
        check(sys::avifImageRGBToYUV(image, &rgb))?;

        encoder.maxThreads = 1;
        encoder.speed = speed;
        encoder.quality = encoder_quality(quality, &scale).into();
        encoder.qualityAlpha = ALPHA_QUALITY;
        check(sys::avifEncoderSetCodecSpecificOption(
            encoder,
            c"color:tune".as_ptr(),
            c"iq".as_ptr(),
        ))?;

        check(sys::avifEncoderWrite(encoder, image, &mut session.output))?;
        Ok(std::slice::from_raw_parts(session.output.data, session.output.size).to_vec())
    }
}

fn check(result: sys::avifResult) -> Result<(), String> {
    if result == sys::AVIF_RESULT_OK {
        return Ok(());
    }

    // SAFETY: libavif returns a static string for every result.
    let message = unsafe { CStr::from_ptr(sys::avifResultToString(result)) };
    Err(format!("libavif: {}", message.to_string_lossy()))
}
