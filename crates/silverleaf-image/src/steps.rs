//! The operations on an image, and how they are written: `fill(300, 200).crop_width(100)`, or as in
//! the CMS, `Fill(300,200).CropWidth(100)`.

use silverleaf_core::diagnostic::{Diagnostic, Result, quoted_list};
use silverleaf_core::source::keys;

use crate::{MAX_SIDE, Size};

/// Red, green, blue and opacity.
pub(crate) type Color = [u8; 4];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Fill(Size),
    FillMax(Size),
    Fit(Size),
    ScaleWidth(u32),
    ScaleHeight(u32),
    ScaleMaxWidth(u32),
    ScaleMaxHeight(u32),
    Pad(Size, Color),
    Crop(Size),
    Resize(Size),
}

const SIZE: &str = "a width and a height, such as `[800, 600]`";
const SIDE: &str = "one length, such as `800`";
/// Each name, with what it takes.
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
    pub fn is_name(name: &str) -> bool {
        STEPS.iter().any(|(known, _)| keys::same(known, name))
    }

    pub fn new(name: &str, arguments: &[&str]) -> Result<Self> {
        let names = || STEPS.map(|(name, _)| name);
        let (name, takes) =
            STEPS.into_iter().find(|(known, _)| keys::same(known, name)).ok_or_else(|| {
                Diagnostic::error(format!("there is no image operation `{name}`")).suggest(
                    &keys::snake_case(name),
                    names(),
                    format!("the operations are {}", quoted_list(names())),
                )
            })?;
        Self::read(name, arguments).ok_or_else(|| {
            Diagnostic::error(format!("`{name}` cannot use `{}`", arguments.join(", ")))
                .hint(format!("give it {takes}; a length is from 1 to {MAX_SIDE}"))
        })
    }

    fn read(name: &str, arguments: &[&str]) -> Option<Self> {
        let side = |text: &str| text.parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
        let size = |width, height| Some(Size { width: side(width)?, height: side(height)? });
        Some(match (name, arguments) {
            ("fill", &[width, height]) => Self::Fill(size(width, height)?),
            ("fill_max", &[width, height]) => Self::FillMax(size(width, height)?),
            ("fit" | "fit_max", &[width, height]) => Self::Fit(size(width, height)?),
            ("scale" | "scale_width", &[width]) | ("scale", &[width, "0"]) => {
                Self::ScaleWidth(side(width)?)
            }
            ("scale_height", &[height]) | ("scale", &["0", height]) => {
                Self::ScaleHeight(side(height)?)
            }
            ("scale" | "resized_image", &[width, height]) => Self::Resize(size(width, height)?),
            ("scale_max_width", &[width]) => Self::ScaleMaxWidth(side(width)?),
            ("scale_max_height", &[height]) => Self::ScaleMaxHeight(side(height)?),
            ("crop", &[width, height]) => Self::Crop(size(width, height)?),
            ("crop_width", &[width]) => Self::Crop(Size { width: side(width)?, height: u32::MAX }),
            ("crop_height", &[height]) => {
                Self::Crop(Size { width: u32::MAX, height: side(height)? })
            }
            ("pad", &[width, height, ref rest @ ..]) if rest.len() <= 2 => {
                let color = color(rest.first().unwrap_or(&"ffffff"), rest.get(1).unwrap_or(&"0"))?;
                Self::Pad(size(width, height)?, color)
            }
            _ => return None,
        })
    }

    pub fn chain(written: &str) -> Result<Vec<Self>> {
        let step = |call: &str| {
            let (name, arguments) =
                call.strip_suffix(')').and_then(|call| call.split_once('(')).ok_or_else(|| {
                    Diagnostic::error(format!("`{written}` is not a chain of image operations"))
                        .hint("write it as `scale_width(300).crop_height(80)`")
                })?;
            let arguments: Vec<&str> = arguments
                .split(',')
                .map(|argument| argument.trim_matches([' ', '\'', '"']))
                .collect();
            Self::new(name.trim_matches([' ', '.', '|', '\n']), &arguments)
        };
        written.trim().split_inclusive(')').map(step).collect()
    }
}

fn color(hex: &str, transparency: &str) -> Option<Color> {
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

/// From two fractions, or two percentages.
pub fn focus(parts: &[&str]) -> Result<silverleaf_core::asset::Focus> {
    let fraction = |part: &str| {
        let (number, whole) = part.strip_suffix('%').map_or((part, 1.0), |number| (number, 100.0));
        Some(number.parse::<f64>().ok()? / whole).filter(|fraction| (0.0..=1.0).contains(fraction))
    };
    let words: Vec<&str> = parts
        .iter()
        .flat_map(|part| part.split([' ', ',']))
        .filter(|word| !word.is_empty())
        .collect();
    let fractions: Option<Vec<f64>> = words.iter().map(|word| fraction(word)).collect();
    fractions.and_then(|fractions| fractions.try_into().ok()).ok_or_else(|| {
        Diagnostic::error(format!("`{}` is not a focus point", words.join(" "))).hint(
            "give how far it is across and down, from 0 to 1, such as `[0.3, 0.6]` or `30% 60%`",
        )
    })
}
