//! The operations on an image, and how they are written: `fill(300, 200).crop_width(100)`, or as in
//! the CMS, `Fill(300,200).CropWidth(100)`.

use silverleaf_core::asset::Focus;
use silverleaf_core::diagnostic::{Diagnostic, Result, quoted_list};
use silverleaf_core::source::keys;

use crate::{Color, MAX_SIDE, Size};

/// One operation on an image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// Scales to cover the size, and crops the rest around the focus point.
    Fill(Size),
    /// Crops to the size's aspect ratio as `Fill` does, but never enlarges.
    FillMax(Size),
    /// Scales down to fit inside the size.
    Fit(Size),
    /// Scales to this width.
    ScaleWidth(u32),
    /// Scales to this height.
    ScaleHeight(u32),
    /// Scales down to this width, if the image is wider.
    ScaleMaxWidth(u32),
    /// Scales down to this height, if the image is taller.
    ScaleMaxHeight(u32),
    /// Scales to fit inside the size, and fills the rest with the colour.
    Pad(Size, Color),
    /// Crops to at most the size around the focus point, without scaling.
    Crop(Size),
    /// Stretches to exactly the size.
    Resize(Size),
}

const SIZE: &str = "a width and a height, such as `[800, 600]`";
const SIDE: &str = "one length, such as `800`";
/// The name of each operation, with a description of its arguments for messages.
pub const STEPS: [(&str, &str); 14] = [
    ("fill", SIZE),
    ("fill_max", SIZE),
    ("fit", SIZE),
    ("fit_max", SIZE),
    ("scale", "a width, or a width and a height of which one may be 0"),
    ("scale_width", SIDE),
    ("scale_height", SIDE),
    ("scale_max_width", SIDE),
    ("scale_max_height", SIDE),
    (
        "pad",
        "a width, a height, and optionally a colour such as `ffffff` and a transparency of 0 to 100",
    ),
    ("crop", SIZE),
    ("crop_width", SIDE),
    ("crop_height", SIDE),
    ("resized_image", SIZE),
];

impl Step {
    /// Whether `name` names an operation, in our spelling or the CMS's.
    pub fn is_name(name: &str) -> bool {
        STEPS.iter().any(|(known, _)| keys::same(known, name))
    }

    /// The operation with this name and these arguments.
    pub fn new(name: &str, arguments: &[&str]) -> Result<Self> {
        let Some((name, usage)) = STEPS.into_iter().find(|(known, _)| keys::same(known, name))
        else {
            let names = STEPS.map(|(name, _)| name);
            let hint = format!("the operations are {}", quoted_list(names));
            let error = Diagnostic::error(format!("there is no image operation `{name}`"));
            return Err(error.suggest(&keys::snake_case(name), names, hint));
        };

        Self::from_arguments(name, arguments).ok_or_else(|| {
            Diagnostic::error(format!("`{name}` cannot use `{}`", arguments.join(", ")))
                .hint(format!("give it {usage}; a length is from 1 to {MAX_SIDE}"))
        })
    }

    fn from_arguments(name: &str, arguments: &[&str]) -> Option<Self> {
        Some(match (name, arguments) {
            ("fill", &[width, height]) => Self::Fill(parse_size(width, height)?),
            ("fill_max", &[width, height]) => Self::FillMax(parse_size(width, height)?),
            ("fit" | "fit_max", &[width, height]) => Self::Fit(parse_size(width, height)?),
            ("scale" | "scale_width", &[width]) | ("scale", &[width, "0"]) => {
                Self::ScaleWidth(parse_side(width)?)
            }
            ("scale_height", &[height]) | ("scale", &["0", height]) => {
                Self::ScaleHeight(parse_side(height)?)
            }
            ("scale" | "resized_image", &[width, height]) => {
                Self::Resize(parse_size(width, height)?)
            }
            ("scale_max_width", &[width]) => Self::ScaleMaxWidth(parse_side(width)?),
            ("scale_max_height", &[height]) => Self::ScaleMaxHeight(parse_side(height)?),
            ("crop", &[width, height]) => Self::Crop(parse_size(width, height)?),
            ("crop_width", &[width]) => {
                Self::Crop(Size { width: parse_side(width)?, height: u32::MAX })
            }
            ("crop_height", &[height]) => {
                Self::Crop(Size { width: u32::MAX, height: parse_side(height)? })
            }
            ("pad", &[width, height, ref rest @ ..]) if rest.len() <= 2 => {
                let hex = rest.first().unwrap_or(&"ffffff");
                let transparency = rest.get(1).unwrap_or(&"0");
                Self::Pad(parse_size(width, height)?, parse_color(hex, transparency)?)
            }
            _ => return None,
        })
    }

    /// Parses a chain of operations, such as `scale_width(300).crop_height(80)`.
    pub fn parse_chain(text: &str) -> Result<Vec<Self>> {
        let mut steps = Vec::new();
        for call in text.trim().split_inclusive(')') {
            let Some((name, arguments)) =
                call.strip_suffix(')').and_then(|call| call.split_once('('))
            else {
                return Err(Diagnostic::error(format!(
                    "`{text}` is not a chain of image operations"
                ))
                .hint("write it as `scale_width(300).crop_height(80)`"));
            };

            let arguments: Vec<&str> = arguments
                .split(',')
                .map(|argument| argument.trim_matches([' ', '\'', '"']))
                .collect();
            steps.push(Self::new(name.trim_matches([' ', '.', '|', '\n']), &arguments)?);
        }
        Ok(steps)
    }
}

fn parse_side(text: &str) -> Option<u32> {
    text.parse().ok().filter(|side| (1..=MAX_SIDE).contains(side))
}

fn parse_size(width: &str, height: &str) -> Option<Size> {
    Some(Size { width: parse_side(width)?, height: parse_side(height)? })
}

/// Parses a colour of three or six hexadecimal digits, and a transparency of 0 to 100.
fn parse_color(hex: &str, transparency: &str) -> Option<Color> {
    if hex.eq_ignore_ascii_case("transparent") {
        return Some([u8::MAX, u8::MAX, u8::MAX, 0]);
    }

    let digits: Vec<u8> = hex
        .trim_start_matches('#')
        .chars()
        .map(|digit| Some(digit.to_digit(16)? as u8))
        .collect::<Option<_>>()?;
    let [red, green, blue] = match digits[..] {
        [red, green, blue] => [red, green, blue].map(|digit| digit * 17),
        [a, b, c, d, e, f] => [a << 4 | b, c << 4 | d, e << 4 | f],
        _ => return None,
    };

    let opacity = 100_u32.checked_sub(transparency.parse().ok()?)?;
    Some([red, green, blue, ((opacity * 255 + 50) / 100) as u8])
}

/// Parses a fraction from 0 to 1, or a percentage.
fn parse_fraction(text: &str) -> Option<f64> {
    let fraction = match text.strip_suffix('%') {
        Some(percent) => percent.parse::<f64>().ok()? / 100.0,
        None => text.parse().ok()?,
    };
    if (0.0..=1.0).contains(&fraction) { Some(fraction) } else { None }
}

/// Parses a focus point from two fractions or percentages, in one text or in two.
pub fn parse_focus(parts: &[&str]) -> Result<Focus> {
    let words: Vec<&str> = parts
        .iter()
        .flat_map(|part| part.split([' ', ',']))
        .filter(|word| !word.is_empty())
        .collect();
    if let [across, down] = words[..]
        && let Some(across) = parse_fraction(across)
        && let Some(down) = parse_fraction(down)
    {
        return Ok([across, down]);
    }

    Err(Diagnostic::error(format!("`{}` is not a focus point", words.join(" ")))
        .hint("give how far it is across and down, from 0 to 1, such as `[0.3, 0.6]` or `30% 60%`"))
}
