//! A source's pixels as they are stored, and any frame of them upright and in sRGB. Turning and
//! converting come after resizing, when there are far fewer pixels.

use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, ImageResult};

use super::color::Conversion;
use crate::codec::jpeg::{self, Samples};
use crate::pixels::Pixels;
use crate::{Failure, Frame, Size, originals};

pub(crate) struct Decoded {
    stored: Pixels,
    turn: Turn,
    to_srgb: Option<Conversion>,
    /// The file without its metadata, if it looks the same in a program that knows nothing of
    /// profiles and rotation.
    pub plain_file: Option<Vec<u8>>,
}

/// How the upright image comes from the stored one.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    orientation: Orientation,
    pub swaps_sides: bool,
    /// Whether the stored image runs against the upright one, across and down the upright one.
    reverses: [bool; 2],
}

impl Turn {
    pub(super) fn of(decoder: &mut impl ImageDecoder) -> Self {
        let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
        let code = orientation.to_exif();
        Self {
            orientation,
            swaps_sides: code >= 5,
            reverses: [[2, 3, 6, 7].contains(&code), [3, 4, 7, 8].contains(&code)],
        }
    }
}

const MAX_BYTES_PER_PIXEL: u64 = 8;

pub(super) fn decoder(bytes: &[u8], format: ImageFormat) -> ImageResult<impl ImageDecoder> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    // A GIF's frame can be larger than the size in its header, which is all that is checked.
    let mut limits = image::Limits::no_limits();
    limits.max_alloc = Some(super::MAX_PIXELS * MAX_BYTES_PER_PIXEL);
    reader.limits(limits);
    reader.into_decoder()
}

impl Decoded {
    pub(super) fn new(bytes: Vec<u8>) -> Result<Self, Failure> {
        let format = image::guess_format(&bytes)?;
        let mut decoder = decoder(&bytes, format)?;
        let (turn, profile) = (Turn::of(&mut decoder), decoder.icc_profile().ok().flatten());
        let (mut stored, is_cmyk) = match format {
            ImageFormat::Jpeg => {
                drop(decoder);
                from_jpeg(&bytes, profile.as_deref())?
            }
            _ => (Pixels::new(DynamicImage::from_decoder(decoder)?), false),
        };
        let greys = profile.as_deref().and_then(Conversion::greys);
        if let Some(greys) = &greys {
            let channels = stored.channels();
            let colours = stored.bytes.chunks_exact_mut(channels).flat_map(|pixel| &mut pixel[..3]);
            colours.for_each(|level| *level = greys[usize::from(*level)]);
        }
        let to_srgb = profile.and_then(|profile| Conversion::for_rgb(&profile, stored.has_alpha));
        let is_plain = turn.orientation == Orientation::NoTransforms
            && to_srgb.is_none()
            && greys.is_none()
            && !is_cmyk;
        let plain_file = is_plain.then(|| originals::as_variant(&bytes)).flatten();
        Ok(Self { stored, turn, to_srgb, plain_file })
    }

    pub(crate) fn has_alpha(&self) -> bool {
        self.stored.has_alpha
    }

    /// The pixels in no particular orientation or colour space.
    pub(crate) fn stored(&self) -> &Pixels {
        &self.stored
    }

    pub(crate) fn render(&self, frame: &Frame) -> Result<Pixels, Failure> {
        let place = frame.place.map(|span| span.map(|at| at.round() as u32));
        let size = Size { width: place[0][1] - place[0][0], height: place[1][1] - place[1][0] };
        if size.pixels() == 0 {
            return Ok(Pixels::padded(None, frame));
        }
        let upright =
            if self.turn.swaps_sides { self.stored.size.turned() } else { self.stored.size };
        let mut crop = [0, 1].map(|axis| {
            let ([start, end], length) = (frame.crop[axis], upright.sides()[axis]);
            if self.turn.reverses[axis] { [length - end, length - start] } else { [start, end] }
        });
        if self.turn.swaps_sides {
            crop.reverse();
        }
        let mut pixels =
            self.stored.resized(crop, if self.turn.swaps_sides { size.turned() } else { size })?;
        if let Some(conversion) = &self.to_srgb {
            pixels.bytes = conversion.apply(&pixels.bytes)?;
        }
        let pixels = pixels.turned(self.turn.orientation)?;
        Ok(if size == frame.size { pixels } else { Pixels::padded(Some(pixels), frame) })
    }
}

/// The pixels, and whether they were in CMYK.
fn from_jpeg(bytes: &[u8], profile: Option<&[u8]>) -> Result<(Pixels, bool), Failure> {
    let (size, samples) = jpeg::decode(bytes)?;
    let is_cmyk = matches!(samples, Samples::Cmyk(_));
    let bytes = match samples {
        Samples::Rgb(rgb) => rgb,
        Samples::Cmyk(mut absent) => match profile.and_then(Conversion::for_cmyk) {
            Some(from_inks) => {
                absent.iter_mut().for_each(|ink| *ink = !*ink);
                from_inks.apply(&absent)?
            }
            None => absent.as_chunks().0.iter().flat_map(as_ideal_inks).collect(),
        },
    };
    Ok((Pixels { size, has_alpha: false, bytes }, is_cmyk))
}

fn as_ideal_inks(&[cyan, magenta, yellow, black]: &[u8; 4]) -> [u8; 3] {
    [cyan, magenta, yellow].map(|absent| (u16::from(absent) * u16::from(black) / 255) as u8)
}
