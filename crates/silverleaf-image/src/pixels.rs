//! Decoded pixels in the one form that every encoder takes: 8-bit RGB, with alpha only if it is
//! used.

use fast_image_resize::images::{Image, ImageRef};
use fast_image_resize::{PixelType, ResizeOptions, Resizer};
use image::metadata::Orientation;
use image::{DynamicImage, RgbImage, RgbaImage};

use crate::geometry::Area;
use crate::{Failure, Frame, Size};

/// Up to this opacity, resizing has rounded a pixel's colour away.
const FAINT: u8 = 12;

#[derive(Clone)]
pub(super) struct Pixels {
    pub size: Size,
    pub has_alpha: bool,
    /// Rows without padding: `size.pixels() * channels()` bytes.
    pub bytes: Vec<u8>,
}

impl Pixels {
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

    pub(super) fn channels(&self) -> usize {
        if self.has_alpha { 4 } else { 3 }
    }

    /// Each pixel with its opacity. All that are invisible are the same.
    pub(super) fn colors(&self) -> impl Iterator<Item = [u8; 4]> {
        self.bytes.chunks_exact(self.channels()).map(|pixel| match pixel.get(3) {
            Some(0) => [0; 4],
            alpha => [pixel[0], pixel[1], pixel[2], alpha.copied().unwrap_or(u8::MAX)],
        })
    }

    /// With a Lanczos filter, which weighs each pixel by its opacity.
    pub(super) fn resized(&self, crop: Area, size: Size) -> Result<Self, Failure> {
        let pixel_type = if self.has_alpha { PixelType::U8x4 } else { PixelType::U8x3 };
        let source = ImageRef::new(self.size.width, self.size.height, &self.bytes, pixel_type)?;
        let mut target = Image::new(size.width, size.height, pixel_type);
        // Arithmetic may have left an edge a hair beside a whole pixel, or beyond the image.
        let [[left, right], [top, bottom]] =
            crop.map(|span| span.map(|at| (at * 64.0).round() / 64.0));
        let options = ResizeOptions::new().crop(left, top, right - left, bottom - top);
        Resizer::new().resize(&source, &mut target, &options)?;
        Ok(Self { size, has_alpha: self.has_alpha, bytes: target.into_vec() })
    }

    pub(super) fn turned(self, orientation: Orientation) -> Result<Self, Failure> {
        if orientation == Orientation::NoTransforms {
            return Ok(self);
        }
        let Size { width, height } = self.size;
        let image: Option<DynamicImage> = match self.has_alpha {
            true => RgbaImage::from_raw(width, height, self.bytes).map(Into::into),
            false => RgbImage::from_raw(width, height, self.bytes).map(Into::into),
        };
        let mut image = image.ok_or("its pixels do not match its size")?;
        image.apply_orientation(orientation);
        Ok(Self::new(image))
    }

    /// `inner` at its place among the frame's pads.
    pub(super) fn padded(inner: Option<Self>, frame: &Frame) -> Self {
        let mut canvas = RgbaImage::new(frame.size.width, frame.size.height);
        let mut paint = |area: Area, colors: &mut dyn Iterator<Item = [u8; 4]>| {
            let [[left, right], [top, bottom]] = area.map(|span| span.map(|at| at.round() as u32));
            let places = (top..bottom).flat_map(|y| (left..right).map(move |x| (x, y)));
            places.zip(colors).for_each(|((x, y), color)| canvas.put_pixel(x, y, color.into()));
        };
        for (area, color) in frame.pads.iter().rev() {
            paint(*area, &mut std::iter::repeat(*color));
        }
        if let Some(inner) = inner {
            paint(frame.place, &mut inner.colors());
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

/// Works from a copy of half the size, which has been filled in the same way.
fn bleed(pixels: &mut [[u8; 4]], width: usize, faint: u8) {
    if pixels.len() == 1 || pixels.iter().all(|pixel| pixel[3] > faint) {
        return;
    }
    let half_width = width.div_ceil(2);
    let in_half = |index: usize| index / width / 2 * half_width + index % width / 2;
    let mut sums = vec![[0_u32; 4]; in_half(pixels.len() - 1) + 1];
    for (index, pixel) in pixels.iter().enumerate() {
        let (sum, weight) = (&mut sums[in_half(index)], u32::from(pixel[3]));
        (0..3).for_each(|channel| sum[channel] += u32::from(pixel[channel]) * weight);
        sum[3] += weight;
    }
    let mean = |sum: [u32; 4]| {
        let [red, green, blue] = [0, 1, 2].map(|channel| (sum[channel] / sum[3].max(1)) as u8);
        [red, green, blue, sum[3].div_ceil(4) as u8]
    };
    let mut half: Vec<[u8; 4]> = sums.into_iter().map(mean).collect();
    bleed(&mut half, half_width, faint / 4);
    for (index, pixel) in pixels.iter_mut().enumerate().filter(|(_, pixel)| pixel[3] <= faint) {
        pixel[..3].copy_from_slice(&half[in_half(index)][..3]);
    }
}
