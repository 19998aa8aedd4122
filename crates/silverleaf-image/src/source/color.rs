//! Colour profiles. As in browsers, one that is damaged or does not fit its image is ignored.

use std::sync::Arc;

use moxcms::{ColorProfile, DataColorSpace, Layout, Transform8BitExecutor, TransformOptions};

/// Converts pixels to sRGB.
pub(super) struct Conversion {
    transform: Arc<Transform8BitExecutor>,
    channels: (usize, usize),
}

impl Conversion {
    /// `None` also for a profile that is sRGB under another name.
    pub(super) fn for_rgb(profile: &[u8], has_alpha: bool) -> Option<Self> {
        let (layout, channels) = if has_alpha { (Layout::Rgba, 4) } else { (Layout::Rgb, 3) };
        let conversion =
            Self::new(profile, DataColorSpace::Rgb, (layout, layout), (channels, channels))?;
        let levels = [0, 24, 96, 176, 255];
        let sample = |number: usize| {
            [levels[number % 5], levels[number / 5 % 5], levels[number / 25], u8::MAX]
        };
        let samples: Vec<u8> =
            (0..125).flat_map(|number| sample(number).into_iter().take(channels)).collect();
        let converted = conversion.apply(&samples).ok()?;
        samples
            .iter()
            .zip(converted)
            .any(|(before, after)| before.abs_diff(after) > 2)
            .then_some(conversion)
    }

    /// What each of the 256 greys is in sRGB.
    pub(super) fn greys(profile: &[u8]) -> Option<Vec<u8>> {
        let conversion =
            Self::new(profile, DataColorSpace::Gray, (Layout::Gray, Layout::Rgb), (1, 3))?;
        let converted = conversion.apply(&Vec::from_iter(0..=u8::MAX)).ok()?;
        Some(converted.into_iter().skip(1).step_by(3).collect())
    }

    /// From amounts of ink.
    pub(super) fn for_cmyk(profile: &[u8]) -> Option<Self> {
        Self::new(profile, DataColorSpace::Cmyk, (Layout::Rgba, Layout::Rgb), (4, 3))
    }

    fn new(
        profile: &[u8],
        space: DataColorSpace,
        layouts: (Layout, Layout),
        channels: (usize, usize),
    ) -> Option<Self> {
        let profile = ColorProfile::new_from_slice(profile)
            .ok()
            .filter(|profile| profile.color_space == space)?;
        let transform = profile.create_transform_8bit(
            layouts.0,
            &ColorProfile::new_srgb(),
            layouts.1,
            TransformOptions::default(),
        );
        Some(Self { transform: transform.ok()?, channels })
    }

    pub(super) fn apply(&self, pixels: &[u8]) -> Result<Vec<u8>, moxcms::CmsError> {
        let mut converted = vec![0; pixels.len() / self.channels.0 * self.channels.1];
        self.transform.transform(pixels, &mut converted)?;
        Ok(converted)
    }
}
