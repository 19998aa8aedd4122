//! Widths and heights in pixels, and how they scale.

use crate::MAX_SIDE;

/// A width and a height in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Size {
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl Size {
    /// The number of pixels.
    pub(crate) fn pixels(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    /// The size with the same aspect ratio and this width.
    pub fn at_width(self, width: u32) -> Self {
        let height = f64::from(self.height) * f64::from(width) / f64::from(self.width);
        Self { width, height: round_side(height) }
    }

    /// The size with the same aspect ratio and this height.
    pub fn at_height(self, height: u32) -> Self {
        self.transposed().at_width(height).transposed()
    }

    /// The size with width and height swapped.
    pub(crate) fn transposed(self) -> Self {
        Self { width: self.height, height: self.width }
    }

    /// The width and the height, to be indexed by axis.
    pub(crate) fn sides(self) -> [f64; 2] {
        [self.width.into(), self.height.into()]
    }

    /// The size with both sides multiplied by `factor`.
    pub(crate) fn scaled(self, factor: f64) -> Self {
        let [width, height] = self.sides().map(|length| round_side(length * factor));
        Self { width, height }
    }

    /// The largest factor at which this size fits inside `bounds`.
    pub(crate) fn factor_to_fit(self, bounds: Self) -> f64 {
        let [across, down] = self.factors_to(bounds);
        across.min(down)
    }

    /// The smallest factor at which this size covers `bounds`.
    pub(crate) fn factor_to_cover(self, bounds: Self) -> f64 {
        let [across, down] = self.factors_to(bounds);
        across.max(down)
    }

    fn factors_to(self, other: Self) -> [f64; 2] {
        [0, 1].map(|axis| other.sides()[axis] / self.sides()[axis])
    }

    /// The size scaled down, if it has to be, to fit inside `bounds`.
    pub(crate) fn shrunk_to_fit(self, bounds: Self) -> Self {
        self.scaled(self.factor_to_fit(bounds).min(1.0))
    }

    /// The size scaled down, if it has to be, so that no side exceeds `MAX_SIDE`.
    pub(crate) fn within_limits(self) -> Self {
        self.shrunk_to_fit(Self { width: MAX_SIDE, height: MAX_SIDE })
    }
}

/// Rounds a length to whole pixels, of which there is at least one.
pub(crate) fn round_side(length: f64) -> u32 {
    length.round().max(1.0) as u32
}
