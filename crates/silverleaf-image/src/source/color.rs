//! Colour profiles. As in browsers, one that is damaged or does not fit its image is ignored.

use std::sync::Arc;

use moxcms::{ColorProfile, DataColorSpace, Layout, Transform8BitExecutor, TransformOptions};

/// The levels of each channel at which a profile is compared with sRGB.
const PROBE_LEVELS: [u8; 5] = [0, 24, 96, 176, 255];
/// A profile that moves no level further than this counts as sRGB.
const SRGB_TOLERANCE: u8 = 2;

/// Converts pixels to sRGB.
pub(super) struct SrgbConversion {
    transform: Arc<Transform8BitExecutor>,
    input: Layout,
    output: Layout,
}

impl SrgbConversion {
    /// The conversion from an RGB profile. `None` also if that is sRGB under another name.
    pub(super) fn for_rgb(profile: &[u8], has_alpha: bool) -> Option<Self> {
        let layout = if has_alpha { Layout::Rgba } else { Layout::Rgb };
        let conversion = Self::new(profile, DataColorSpace::Rgb, layout, layout)?;

        let mut probes = Vec::new();
        for blue in PROBE_LEVELS {
            for green in PROBE_LEVELS {
                for red in PROBE_LEVELS {
                    probes.extend(&[red, green, blue, u8::MAX][..layout.channels()]);
                }
            }
        }

        let converted = conversion.apply(&probes).ok()?;
        if probes.iter().zip(converted).all(|(old, new)| old.abs_diff(new) <= SRGB_TOLERANCE) {
            return None;
        }
        Some(conversion)
    }

    /// The sRGB level of each of the 256 greys of a greyscale profile.
    pub(super) fn grey_table(profile: &[u8]) -> Option<Vec<u8>> {
        let conversion = Self::new(profile, DataColorSpace::Gray, Layout::Gray, Layout::Rgb)?;
        let converted = conversion.apply(&Vec::from_iter(0..=u8::MAX)).ok()?;
        let green_levels = converted.into_iter().skip(1).step_by(3);
        Some(green_levels.collect())
    }

    /// The conversion from amounts of ink.
    pub(super) fn for_cmyk(profile: &[u8]) -> Option<Self> {
        Self::new(profile, DataColorSpace::Cmyk, Layout::Rgba, Layout::Rgb)
    }

    fn new(profile: &[u8], space: DataColorSpace, input: Layout, output: Layout) -> Option<Self> {
        let profile = ColorProfile::new_from_slice(profile).ok()?;
        if profile.color_space != space {
            return None;
        }

        let srgb = ColorProfile::new_srgb();
        let options = TransformOptions::default();
        let transform = profile.create_transform_8bit(input, &srgb, output, options).ok()?;
        Some(Self { transform, input, output })
    }

    /// Returns `pixels` in sRGB.
    pub(super) fn apply(&self, pixels: &[u8]) -> Result<Vec<u8>, moxcms::CmsError> {
        let mut converted = vec![0; pixels.len() / self.input.channels() * self.output.channels()];
        self.transform.transform(pixels, &mut converted)?;
        Ok(converted)
    }
}
