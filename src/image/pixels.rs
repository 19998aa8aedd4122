//! Decoded pixels in the one form that every encoder takes: 8-bit RGB, with alpha only if it is
//! used.

use fast_image_resize::images::{Image, ImageRef};
use fast_image_resize::{PixelType, ResizeOptions, Resizer};
use image::DynamicImage;

use super::Size;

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

    pub(super) fn channels(&self) -> u32 {
        if self.has_alpha { 4 } else { 3 }
    }

    /// Crops about the centre to the shape of `size`, and scales with a Lanczos filter.
    pub(super) fn fill(&self, size: Size) -> Result<Self, String> {
        let pixel_type = if self.has_alpha { PixelType::U8x4 } else { PixelType::U8x3 };
        let source = ImageRef::new(self.size.width, self.size.height, &self.bytes, pixel_type)
            .map_err(|error| error.to_string())?;
        let mut target = Image::new(size.width, size.height, pixel_type);
        // A height that was only rounded must not cost a sliver of the picture.
        let keeps_shape = self.size.at_width(size.width) == size;
        let options = if keeps_shape {
            ResizeOptions::new()
        } else {
            ResizeOptions::new().fit_into_destination(None)
        };
        Resizer::new().resize(&source, &mut target, &options).map_err(|error| error.to_string())?;
        Ok(Self { size, has_alpha: self.has_alpha, bytes: target.into_vec() })
    }
}
