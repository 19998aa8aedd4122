//! JPEG through mozjpeg, whose decoder is the one that browsers use.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::panic::{self, AssertUnwindSafe};

use mozjpeg::{ColorSpace, Compress, Decompress, qtable};
use mozjpeg_sys as sys;

use super::{Effort, Scale, on_scale};
use crate::pixels::Pixels;
use crate::{Failure, Size};

const SCALE: Scale = [8, 13, 23, 34, 56, 81, 96, 100];
/// The slow search drops more detail at the same setting.
const TRELLIS_SCALE: Scale = [9, 15, 26, 38, 60, 83, 97, 100];

pub(crate) enum Samples {
    Rgb(Vec<u8>),
    /// How much of each ink is absent, as Photoshop stores it and browsers expect it.
    Cmyk(Vec<u8>),
}

/// The library leaves its C code by unwinding, with a message and without a panic's report.
fn guarded<T>(work: impl FnOnce() -> std::io::Result<T>) -> Result<T, Failure> {
    match panic::catch_unwind(AssertUnwindSafe(work))
        .map_err(|payload| payload.downcast::<String>())
    {
        Ok(result) => Ok(result?),
        Err(Ok(message)) => Err((*message).into()),
        Err(Err(payload)) => panic::resume_unwind(payload),
    }
}

pub(super) fn encode(pixels: &Pixels, quality: u8, effort: Effort) -> Result<Vec<u8>, Failure> {
    guarded(|| {
        let layout = if pixels.has_alpha { ColorSpace::JCS_EXT_RGBA } else { ColorSpace::JCS_RGB };
        let mut encoder = Compress::new(layout);
        if effort != Effort::Best {
            encoder.set_fastest_defaults();
        }
        encoder.set_size(pixels.size.width as usize, pixels.size.height as usize);
        let scale = if effort == Effort::Best { &TRELLIS_SCALE } else { &SCALE };
        let quality = f32::from(on_scale(quality, scale));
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

pub(crate) fn decode(bytes: &[u8]) -> Result<(Size, Samples), Failure> {
    // SAFETY: the struct is integers and nullable pointers, which `jpeg_std_error` fills in.
    let mut errors = unsafe {
        let mut errors = std::mem::zeroed();
        sys::jpeg_std_error(&mut errors);
        errors
    };
    errors.error_exit = Some(give_up);
    errors.emit_message = Some(give_up_if_pixels_are_lost);
    guarded(|| {
        let header = Decompress::builder().with_err(errors).from_mem(bytes)?;
        // A JPEG's sides are 16-bit numbers.
        let size = Size { width: header.width() as u32, height: header.height() as u32 };
        Ok(match header.components().len() {
            4 => {
                (size, Samples::Cmyk(header.to_colorspace(ColorSpace::JCS_CMYK)?.read_scanlines()?))
            }
            _ => (size, Samples::Rgb(header.rgb()?.read_scanlines()?)),
        })
    })
}

extern "C-unwind" fn give_up(_: &mut sys::jpeg_common_struct) {
    panic::resume_unwind(Box::new("it is damaged or cut off".to_owned()));
}

/// Cameras write many harmless faults, but a picture must not come out half grey.
extern "C-unwind" fn give_up_if_pixels_are_lost(decoder: &mut sys::jpeg_common_struct, _: c_int) {
    // SAFETY: the library calls this through the very struct that `err` points at.
    let code = unsafe { (*decoder.err).msg_code };
    if [sys::JWRN_HIT_MARKER, sys::JWRN_HUFF_BAD_CODE, sys::JWRN_MUST_RESYNC].contains(&code) {
        give_up(decoder);
    }
}
