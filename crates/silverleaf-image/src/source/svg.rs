//! The size that an SVG asks to be shown at.

use silverleaf_core::html::{Scanner, Token};

use crate::Size;
use crate::size::round_side;

/// The pixels in each unit of length.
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
const DEFAULT_SIZE: [f64; 2] = [300.0, 150.0];

/// The size that the root element gives. `None` if the text is not an SVG after all.
pub(super) fn size(text: &str) -> Option<Size> {
    let root = Scanner::new(text).find_map(|token| match token {
        Token::Start(tag) if tag.name.ends_with("svg") => Some(tag),
        _ => None,
    })?;
    let width = root.get("width").and_then(|text| parse_length(&text));
    let height = root.get("height").and_then(|text| parse_length(&text));
    let view_size = root.get("viewBox").and_then(|text| parse_view_box_size(&text));

    // A missing side follows from the aspect ratio of the view box.
    let [view_width, view_height] = view_size.unwrap_or(DEFAULT_SIZE);
    let [width, height] = match (width, height) {
        (Some(width), Some(height)) => [width, height],
        (Some(width), None) => [width, width * view_height / view_width],
        (None, Some(height)) => [height * view_width / view_height, height],
        (None, None) => [view_width, view_height],
    };
    Some(Size { width: round_side(width), height: round_side(height) })
}

fn parse_positive(text: &str) -> Option<f64> {
    text.trim().parse::<f64>().ok().filter(|number| *number > 0.0 && number.is_finite())
}

/// A length such as `12` or `3cm`, in pixels.
fn parse_length(text: &str) -> Option<f64> {
    for (unit, pixels) in UNITS {
        if let Some(number) = text.trim().strip_suffix(unit).and_then(parse_positive) {
            return Some(number * pixels);
        }
    }
    parse_positive(text)
}

/// The width and the height in a `viewBox`, which follow its origin.
fn parse_view_box_size(text: &str) -> Option<[f64; 2]> {
    let numbers = text.split([' ', ',', '\n', '\t']).filter(|number| !number.is_empty());
    let sides: Vec<f64> = numbers.skip(2).map(parse_positive).collect::<Option<_>>()?;
    sides.try_into().ok()
}
