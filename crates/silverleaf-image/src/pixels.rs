//! Decoded pixels in the one form that every encoder takes: 8-bit RGB, with alpha only if it is
//! used.

use fast_image_resize::images::{Image, ImageRef};
use fast_image_resize::{PixelType, ResizeOptions, Resizer};
use image::metadata::Orientation;
use image::{DynamicImage, RgbImage, RgbaImage};

use crate::geometry::Area;
use crate::{CodecError, Color, Frame, Size};

/// Up to this opacity, resizing has rounded a pixel's colour away.
const FAINT: u8 = 12;

/// An image in 8-bit RGB or RGBA.
#[derive(Clone)]
pub(super) struct Pixels {
    pub size: Size,
    pub has_alpha: bool,
    /// Rows without padding: `size.pixels() * channels()` bytes.
    pub bytes: Vec<u8>,
}

impl Pixels {
    /// Converts an image to 8 bits, and drops its alpha channel if every pixel is opaque.
    pub(super) fn new(image: DynamicImage) -> Self {
        let size = Size { width: image.width(), height: image.height() };
        if !image.color().has_alpha() {
            return Self { size, has_alpha: false, bytes: image.into_rgb8().into_raw() };
        }

        let rgba = image.into_rgba8();
        if rgba.pixels().all(|pixel| pixel[3] == u8::MAX) {
            return Self::new(DynamicImage::from(rgba).into_rgb8().into());
        }
        Self { size, has_alpha: true, bytes: rgba.into_raw() }
    }

    /// The number of bytes in a pixel.
    pub(super) fn channels(&self) -> usize {
        if self.has_alpha { 4 } else { 3 }
    }

    /// The colour of each pixel, row by row. All invisible pixels have the same one.
    pub(super) fn colors(&self) -> impl Iterator<Item = Color> {
        self.bytes.chunks_exact(self.channels()).map(|pixel| match pixel.get(3) {
            Some(0) => [0; 4],
            alpha => [pixel[0], pixel[1], pixel[2], alpha.copied().unwrap_or(u8::MAX)],
        })
    }

    /// Scales the area `crop` to `size` with a Lanczos filter, which weighs each pixel by its
    /// opacity.
    pub(super) fn resized(&self, crop: Area, size: Size) -> Result<Self, CodecError> {
        let pixel_type = if self.has_alpha { PixelType::U8x4 } else { PixelType::U8x3 };
        let source = ImageRef::new(self.size.width, self.size.height, &self.bytes, pixel_type)?;
        let mut target = Image::new(size.width, size.height, pixel_type);

        // Arithmetic may have left an edge a hair beside a whole pixel, or beyond the image.
        let [[left, right], [top, bottom]] =
            crop.map(|edges| edges.map(|edge| (edge * 64.0).round() / 64.0));
        let options = ResizeOptions::new().crop(left, top, right - left, bottom - top);
        Resizer::new().resize(&source, &mut target, &options)?;
        Ok(Self { size, has_alpha: self.has_alpha, bytes: target.into_vec() })
    }

    /// Rotates and mirrors the image as its EXIF orientation says.
    pub(super) fn oriented(self, orientation: Orientation) -> Result<Self, CodecError> {
        if orientation == Orientation::NoTransforms {
            return Ok(self);
        }

        let Size { width, height } = self.size;
        let image: Option<DynamicImage> = if self.has_alpha {
            RgbaImage::from_raw(width, height, self.bytes).map(Into::into)
        } else {
            RgbImage::from_raw(width, height, self.bytes).map(Into::into)
        };

        let mut image = image.ok_or("its pixels do not match its size")?;
        image.apply_orientation(orientation);
        Ok(Self::new(image))
    }

    /// Paints the frame's padding, and `inner` at the frame's destination.
    pub(super) fn padded(inner: Option<Self>, frame: &Frame) -> Self {
        let mut canvas = RgbaImage::new(frame.size.width, frame.size.height);
        for (area, color) in frame.pads.iter().rev() {
            paint(&mut canvas, *area, std::iter::repeat(*color));
        }
        if let Some(inner) = inner {
            paint(&mut canvas, frame.destination, inner.colors());
        }
        Self::new(canvas.into())
    }

    /// Gives each invisible pixel the colour of the nearest visible ones. A lossy encoder blurs
    /// colours across the edge, and the black that is usually there would show as a dark fringe.
    pub(super) fn with_bled_edges(&self) -> Self {
        let mut bled = self.clone();
        bleed(bled.bytes.as_chunks_mut().0, self.size.width as usize, FAINT);
        bled
    }
}

/// Sets the pixels of `area` to `colors`, row by row.
fn paint(canvas: &mut RgbaImage, area: Area, colors: impl Iterator<Item = Color>) {
    let [[left, right], [top, bottom]] = area.map(|edges| edges.map(|edge| edge.round() as u32));
    let positions = (top..bottom).flat_map(|y| (left..right).map(move |x| (x, y)));
    for ((x, y), color) in positions.zip(colors) {
        canvas.put_pixel(x, y, color.into());
    }
}

/// Colours each pixel whose opacity is at most `faint`, from a copy of half the size that has been
/// filled in the same way.
fn bleed(pixels: &mut [Color], width: usize, faint: u8) {
    if pixels.len() == 1 || pixels.iter().all(|pixel| pixel[3] > faint) {
        return;
    }

    let mut half = halve(pixels, width);
    bleed(&mut half, width.div_ceil(2), faint / 4);

    for (index, pixel) in pixels.iter_mut().enumerate() {
        if pixel[3] <= faint {
            pixel[..3].copy_from_slice(&half[index_in_half(index, width)][..3]);
        }
    }
}

/// A copy of half the size, in which each pixel is the mean of four, weighted by their opacity.
fn halve(pixels: &[Color], width: usize) -> Vec<Color> {
    let mut sums = vec![[0_u32; 4]; index_in_half(pixels.len() - 1, width) + 1];
    for (index, pixel) in pixels.iter().enumerate() {
        let sum = &mut sums[index_in_half(index, width)];
        let weight = u32::from(pixel[3]);
        for channel in 0..3 {
            sum[channel] += u32::from(pixel[channel]) * weight;
        }
        sum[3] += weight;
    }

    let means = sums.into_iter().map(|[red, green, blue, weight]| {
        let [red, green, blue] = [red, green, blue].map(|sum| (sum / weight.max(1)) as u8);
        [red, green, blue, weight.div_ceil(4) as u8]
    });
    means.collect()
}

/// Where the pixel at `index` of an image this wide falls in a copy of half the size.
fn index_in_half(index: usize, width: usize) -> usize {
    index / width / 2 * width.div_ceil(2) + index % width / 2
}
