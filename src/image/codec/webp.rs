//! Lossy WebP through libwebp. The `image` crate writes only lossless, which outgrows a JPEG.
#![allow(unsafe_code)]

use crate::image::pixels::Pixels;

pub(super) const QUALITY: u8 = 76;

pub(super) fn encode(pixels: &Pixels) -> Result<Vec<u8>, String> {
    let encode =
        if pixels.has_alpha { libwebp_sys::WebPEncodeRGBA } else { libwebp_sys::WebPEncodeRGB };
    // No side is longer than `MAX_SIDE`, so these fit.
    let (width, height, channels) =
        (pixels.size.width as i32, pixels.size.height as i32, pixels.channels() as i32);
    let mut output = std::ptr::null_mut();
    // SAFETY: `pixels.bytes` holds `height` rows of the given stride. On success libwebp points
    // `output` at `length` bytes of its own, which are copied before they are freed.
    unsafe {
        let length = encode(
            pixels.bytes.as_ptr(),
            width,
            height,
            width * channels,
            QUALITY.into(),
            &mut output,
        );
        let bytes = (length > 0).then(|| std::slice::from_raw_parts(output, length).to_vec());
        libwebp_sys::WebPFree(output.cast());
        bytes.ok_or_else(|| "libwebp could not encode it".to_owned())
    }
}
