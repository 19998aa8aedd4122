//! The size that an SVG asks to be shown at.

use silverleaf_core::html::{Scanner, Token};

use crate::Size;

/// Pixels to a unit.
const UNITS: [(&str, f64); 7] = [
    ("px", 1.0),
    ("pt", 4.0 / 3.0),
    ("pc", 16.0),
    ("in", 96.0),
    ("cm", 96.0 / 2.54),
    ("mm", 96.0 / 25.4),
    ("em", 16.0),
];
/// What browsers give an image that says nothing.
const DEFAULT: [f64; 2] = [300.0, 150.0];

/// `None` if it is not an SVG after all.
pub(super) fn size(text: &str) -> Option<Size> {
    let root = Scanner::new(text).find_map(|token| match token {
        Token::Start(tag) if tag.name.ends_with("svg") => Some(tag),
        _ => None,
    })?;
    let positive = |text: &str| {
        text.trim().parse::<f64>().ok().filter(|number| *number > 0.0 && number.is_finite())
    };
    let length = |name: &str| {
        let written = root.get(name)?;
        let with_unit = UNITS.iter().find_map(|(unit, pixels)| {
            Some(positive(written.trim().strip_suffix(unit)?)? * pixels)
        });
        with_unit.or(positive(&written))
    };
    let view = root.get("viewBox").and_then(|view| {
        let numbers = view.split([' ', ',', '\n', '\t']).filter(|number| !number.is_empty());
        numbers.skip(2).map(positive).collect::<Option<Vec<f64>>>()?.try_into().ok()
    });
    let [across, down] = view.unwrap_or(DEFAULT);
    let [width, height] = match (length("width"), length("height")) {
        (Some(width), Some(height)) => [width, height],
        (Some(width), None) => [width, width * down / across],
        (None, Some(height)) => [height * across / down, height],
        (None, None) => [across, down],
    }
    .map(|side| side.round().max(1.0) as u32);
    Some(Size { width, height })
}
