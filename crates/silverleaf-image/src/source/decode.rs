//! A source's pixels as they are stored, and any frame of them upright and in sRGB. Rotating and
//! converting come after resizing, when there are far fewer pixels.

use std::io::Cursor;

use image::metadata::Orientation as ExifOrientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, ImageResult};

use super::color::SrgbConversion;
use crate::codec::jpeg::{self, Samples};
use crate::geometry::Area;
use crate::pixels::Pixels;
use crate::{CodecError, Frame, Size, originals};

/// The most pixels that a source may have. It is above any phone camera; decoding this many takes
/// about a gigabyte.
pub(super) const MAX_PIXELS: u64 = 250_000_000;
const MAX_BYTES_PER_PIXEL: u64 = 8;

/// A decoded source, from which frames are rendered.
pub(crate) struct Decoded {
    stored: Pixels,
    orientation: Orientation,
    to_srgb: Option<SrgbConversion>,
    /// The file without its metadata, if it looks the same in a program that knows nothing of
    /// profiles and rotation.
    pub plain_file: Option<Vec<u8>>,
}

/// How the stored image is rotated and mirrored to make the upright one.
#[derive(Clone, Copy)]
pub(super) struct Orientation {
    exif: ExifOrientation,
    swaps_sides: bool,
    /// For each axis of the upright image, whether the stored one runs the other way.
    reverses: [bool; 2],
}

impl Orientation {
    /// Reads the orientation from a file's EXIF. Without one, the image is upright.
    pub(super) fn read(decoder: &mut impl ImageDecoder) -> Self {
        let exif = decoder.orientation().unwrap_or(ExifOrientation::NoTransforms);
        let code = exif.to_exif();
        Self {
            exif,
            swaps_sides: code >= 5,
            reverses: [[2, 3, 6, 7].contains(&code), [3, 4, 7, 8].contains(&code)],
        }
    }

    /// Converts a stored size to an upright one, or the reverse.
    pub(super) fn convert_size(self, size: Size) -> Size {
        if self.swaps_sides { size.transposed() } else { size }
    }

    /// Where an area of the upright image lies in the stored one, whose size is `stored_size`.
    fn stored_area(self, area: Area, stored_size: Size) -> Area {
        let upright_sides = self.convert_size(stored_size).sides();
        let mut stored = [0, 1].map(|axis| {
            let [start, end] = area[axis];
            let length = upright_sides[axis];
            if self.reverses[axis] { [length - end, length - start] } else { [start, end] }
        });

        if self.swaps_sides {
            stored.reverse();
        }
        stored
    }
}

/// A decoder for a file, with a limit on its memory.
pub(super) fn decoder(bytes: &[u8], format: ImageFormat) -> ImageResult<impl ImageDecoder> {
    // A GIF's frame can be larger than the size in its header, which is all that is checked.
    let mut limits = image::Limits::no_limits();
    limits.max_alloc = Some(MAX_PIXELS * MAX_BYTES_PER_PIXEL);

    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(limits);
    reader.into_decoder()
}

impl Decoded {
    /// Decodes a file.
    pub(super) fn new(bytes: Vec<u8>) -> Result<Self, CodecError> {
        let format = image::guess_format(&bytes)?;
        let mut decoder = decoder(&bytes, format)?;
        let orientation = Orientation::read(&mut decoder);
        let profile = decoder.icc_profile().ok().flatten();

        let mut is_cmyk = false;
        let mut stored = if format == ImageFormat::Jpeg {
            drop(decoder);
            let (size, samples) = jpeg::decode(&bytes)?;
            is_cmyk = matches!(samples, Samples::Cmyk(_));
            Pixels { size, has_alpha: false, bytes: into_rgb(samples, profile.as_deref())? }
        } else {
            Pixels::new(DynamicImage::from_decoder(decoder)?)
        };

        let grey_table = profile.as_deref().and_then(SrgbConversion::grey_table);
        if let Some(table) = &grey_table {
            map_levels(&mut stored, table);
        }
        let to_srgb =
            profile.and_then(|profile| SrgbConversion::for_rgb(&profile, stored.has_alpha));

        let is_plain = orientation.exif == ExifOrientation::NoTransforms
            && to_srgb.is_none()
            && grey_table.is_none()
            && !is_cmyk;
        let plain_file = if is_plain { originals::as_variant(&bytes) } else { None };
        Ok(Self { stored, orientation, to_srgb, plain_file })
    }

    /// Whether any pixel is less than opaque.
    pub(crate) fn has_alpha(&self) -> bool {
        self.stored.has_alpha
    }

    /// The pixels in no particular orientation or colour space.
    pub(crate) fn stored(&self) -> &Pixels {
        &self.stored
    }

    /// The pixels of `frame`, upright and in sRGB.
    pub(crate) fn render(&self, frame: &Frame) -> Result<Pixels, CodecError> {
        let [width, height] =
            frame.destination.map(|[start, end]| end.round() as u32 - start.round() as u32);
        let size = Size { width, height };
        if size.pixels() == 0 {
            return Ok(Pixels::padded(None, frame));
        }

        let crop = self.orientation.stored_area(frame.crop, self.stored.size);
        let mut pixels = self.stored.resized(crop, self.orientation.convert_size(size))?;
        if let Some(conversion) = &self.to_srgb {
            pixels.bytes = conversion.apply(&pixels.bytes)?;
        }

        let pixels = pixels.oriented(self.orientation.exif)?;
        Ok(if size == frame.size { pixels } else { Pixels::padded(Some(pixels), frame) })
    }
}

/// Replaces each level of red, green and blue by its entry in `table`.
fn map_levels(pixels: &mut Pixels, table: &[u8]) {
    let channels = pixels.channels();
    for pixel in pixels.bytes.chunks_exact_mut(channels) {
        for level in &mut pixel[..3] {
            *level = table[usize::from(*level)];
        }
    }
}

/// Converts a JPEG's samples to RGB, through `profile` if they and it are CMYK.
fn into_rgb(samples: Samples, profile: Option<&[u8]>) -> Result<Vec<u8>, CodecError> {
    let mut inks = match samples {
        Samples::Rgb(rgb) => return Ok(rgb),
        Samples::Cmyk(inverted_inks) => inverted_inks,
    };
    let Some(conversion) = profile.and_then(SrgbConversion::for_cmyk) else {
        return Ok(inks.as_chunks().0.iter().flat_map(ideal_inks_to_rgb).collect());
    };

    for ink in &mut inks {
        *ink = !*ink;
    }
    Ok(conversion.apply(&inks)?)
}

/// Converts inverted CMYK without a profile, as if each ink absorbed exactly one primary.
fn ideal_inks_to_rgb(&[cyan, magenta, yellow, black]: &[u8; 4]) -> [u8; 3] {
    [cyan, magenta, yellow].map(|ink| (u16::from(ink) * u16::from(black) / 255) as u8)
}
