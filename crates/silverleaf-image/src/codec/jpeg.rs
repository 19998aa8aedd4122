//! JPEG through mozjpeg, whose decoder is the one that browsers use.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::panic::{self, AssertUnwindSafe};

use mozjpeg::{ColorSpace, Compress, Decompress, qtable};
use mozjpeg_sys as sys;

use super::quality::{QualityScale, encoder_quality};
use crate::pixels::Pixels;
use crate::{CodecError, Effort, Size};

const SCALE: QualityScale = [8, 13, 23, 34, 56, 81, 96, 100];
/// The scale for `Effort::Best`, whose slow search drops more detail at the same setting.
const TRELLIS_SCALE: QualityScale = [9, 15, 26, 38, 60, 83, 97, 100];

/// The decoded pixels of a JPEG.
pub(crate) enum Samples {
    Rgb(Vec<u8>),
    /// How much of each ink is absent, as Photoshop stores it and browsers expect it.
    Cmyk(Vec<u8>),
}

/// Runs `work`, and turns an error of the library into a `CodecError`. The library leaves its C
/// code by unwinding, with a message and without a panic's report.
fn catch_errors<T>(work: impl FnOnce() -> std::io::Result<T>) -> Result<T, CodecError> {
    let payload = match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => return Ok(result?),
        Err(payload) => payload,
    };

    match payload.downcast::<String>() {
        Ok(message) => Err((*message).into()),
        Err(other_panic) => panic::resume_unwind(other_panic),
    }
}

/// Encodes pixels as a JPEG.
pub(super) fn encode(pixels: &Pixels, quality: u8, effort: Effort) -> Result<Vec<u8>, CodecError> {
    catch_errors(|| {
        let layout = if pixels.has_alpha { ColorSpace::JCS_EXT_RGBA } else { ColorSpace::JCS_RGB };
        let mut encoder = Compress::new(layout);
        if effort != Effort::Best {
            encoder.set_fastest_defaults();
        }
        encoder.set_size(pixels.size.width as usize, pixels.size.height as usize);

        let scale = if effort == Effort::Best { &TRELLIS_SCALE } else { &SCALE };
        let quality = f32::from(encoder_quality(quality, scale));
        encoder.set_luma_qtable(&qtable::PSNRHVS_Luma.scaled(quality, quality));
        encoder.set_chroma_qtable(&qtable::PSNRHVS_Chroma.scaled(quality, quality));
        encoder.set_optimize_coding(true);
        if effort != Effort::Fast {
            encoder.set_progressive_mode();
        }

        let mut started = encoder.start_compress(Vec::new())?;
        started.write_scanlines(&pixels.bytes)?;
        started.finish()
    })
}

/// Decodes a JPEG, and fails if any of its pixels are lost.
pub(crate) fn decode(bytes: &[u8]) -> Result<(Size, Samples), CodecError> {
    // SAFETY: the struct is integers and nullable pointers, which `jpeg_std_error` fills in.
    let mut errors = unsafe {
        let mut errors = std::mem::zeroed();
        sys::jpeg_std_error(&mut errors);
        errors
    };
    errors.error_exit = Some(fail);
    errors.emit_message = Some(fail_if_pixels_are_lost);

    catch_errors(|| {
        let header = Decompress::builder().with_err(errors).from_mem(bytes)?;
        // A JPEG's sides are 16-bit numbers.
        let size = Size { width: header.width() as u32, height: header.height() as u32 };

        let samples = match header.components().len() {
            4 => Samples::Cmyk(header.to_colorspace(ColorSpace::JCS_CMYK)?.read_scanlines()?),
            _ => Samples::Rgb(header.rgb()?.read_scanlines()?),
        };
        Ok((size, samples))
    })
}

/// Handles the library's fatal errors, by unwinding to `catch_errors`.
extern "C-unwind" fn fail(_: &mut sys::jpeg_common_struct) {
    panic::resume_unwind(Box::new("it is damaged or cut off".to_owned()));
}

/// Handles the library's warnings. Cameras write many harmless faults, but a picture must not come
/// out half grey.
extern "C-unwind" fn fail_if_pixels_are_lost(decoder: &mut sys::jpeg_common_struct, _: c_int) {
    // SAFETY: the library calls this through the very struct that `err` points at.
    let code = unsafe { (*decoder.err).msg_code };
    if [sys::JWRN_HIT_MARKER, sys::JWRN_HUFF_BAD_CODE, sys::JWRN_MUST_RESYNC].contains(&code) {
        fail(decoder);
    }
}
