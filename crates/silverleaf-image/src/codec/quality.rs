//! Translates the site's `quality` into each encoder's own setting.
//!
//! A quality is about the SSIMULACRA2 score that a photograph gets, whatever the format.

/// The qualities for which each encoder lists its setting.
const SCORES: [u8; 8] = [1, 30, 50, 60, 70, 80, 90, 100];

/// An encoder's own setting for each of `SCORES`.
pub(super) type QualityScale = [u8; SCORES.len()];

/// The encoder's setting for `quality`, interpolated between the two nearest of `scale`.
pub(super) fn encoder_quality(quality: u8, scale: &QualityScale) -> u8 {
    let above = SCORES.partition_point(|&score| score < quality).clamp(1, SCORES.len() - 1);
    let low_score = f32::from(SCORES[above - 1]);
    let high_score = f32::from(SCORES[above]);
    let low = f32::from(scale[above - 1]);
    let high = f32::from(scale[above]);

    (low + (high - low) * (f32::from(quality) - low_score) / (high_score - low_score)).round() as u8
}
