//! The CMS's image operations, as arithmetic on rectangles. Any chain of them comes down to one
//! crop and one resize, so no step costs time or sharpness.

use silverleaf_core::asset::Focus;

use crate::MAX_SIDE;
use crate::steps::{Color, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    pub(crate) fn pixels(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    /// The same shape at another width.
    pub fn at_width(self, width: u32) -> Self {
        Self {
            width,
            height: side(f64::from(self.height) * f64::from(width) / f64::from(self.width)),
        }
    }

    pub fn at_height(self, height: u32) -> Self {
        self.turned().at_width(height).turned()
    }

    pub(super) fn turned(self) -> Self {
        Self { width: self.height, height: self.width }
    }

    pub(super) fn sides(self) -> [f64; 2] {
        [self.width.into(), self.height.into()]
    }

    fn times(self, factor: f64) -> Self {
        let [width, height] = self.sides().map(|length| side(length * factor));
        Self { width, height }
    }

    /// The factors by which this fits inside `frame`, and by which it covers it.
    fn factors_to(self, frame: Self) -> (f64, f64) {
        let [across, down] = [0, 1].map(|axis| frame.sides()[axis] / self.sides()[axis]);
        (across.min(down), across.max(down))
    }

    pub(super) fn within_limits(self) -> Self {
        self.times(self.factors_to(Self { width: MAX_SIDE, height: MAX_SIDE }).0.min(1.0))
    }
}

fn side(length: f64) -> u32 {
    length.round().max(1.0) as u32
}

/// Where something starts and ends, across and down.
pub(super) type Area = [[f64; 2]; 2];

pub const CENTRE: Focus = [0.5, 0.5];

/// What a chain of steps makes of a source that stands upright.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub size: Size,
    /// The part of the source that shows, and where in the frame it does.
    pub(super) crop: Area,
    pub(super) place: Area,
    /// Painted first, the last one first.
    pub(super) pads: Vec<(Area, Color)>,
    /// In the frame's pixels.
    focus: [f64; 2],
}

fn whole(size: Size) -> Area {
    size.sides().map(|length| [0.0, length])
}

impl Frame {
    pub fn new(source: Size, focus: Focus, steps: &[Step]) -> Self {
        let focus = [0, 1].map(|axis| focus[axis] * source.sides()[axis]);
        let frame = Self {
            size: source,
            crop: whole(source),
            place: whole(source),
            pads: Vec::new(),
            focus,
        };
        steps.iter().fold(frame, Self::then)
    }

    fn then(self, step: &Step) -> Self {
        let size = self.size;
        let scaled = match *step {
            Step::Fill(wanted) => return self.filling(wanted),
            Step::FillMax(wanted) => {
                return self.filling(wanted.times(wanted.factors_to(size).0.min(1.0)));
            }
            Step::Crop(Size { width, height }) => {
                let cut = Size { width: width.min(size.width), height: height.min(size.height) };
                return self.cut(size.sides(), cut, true);
            }
            Step::Pad(wanted, color) => {
                let inner = size.times(size.factors_to(wanted).0).sides();
                let margins =
                    [0, 1].map(|axis| ((wanted.sides()[axis] - inner[axis]) / 2.0).floor());
                let mut padded = self.moved(inner, margins, wanted);
                padded.pads.extend((inner != wanted.sides()).then(|| (whole(wanted), color)));
                return padded;
            }
            // In the CMS, neither of the two enlarges.
            Step::Fit(frame) => size.times(size.factors_to(frame).0.min(1.0)),
            Step::ScaleWidth(width) => size.at_width(width),
            Step::ScaleHeight(height) => size.at_height(height),
            Step::ScaleMaxWidth(width) => size.at_width(width.min(size.width)),
            Step::ScaleMaxHeight(height) => size.at_height(height.min(size.height)),
            Step::Resize(wanted) => wanted,
        };
        self.scaled_to(scaled.within_limits())
    }

    pub(super) fn scaled_to(self, size: Size) -> Self {
        self.moved(size.sides(), [0.0; 2], size)
    }

    fn filling(self, wanted: Size) -> Self {
        let factor = self.size.factors_to(wanted).1;
        let covering =
            [0, 1].map(|axis| (self.size.sides()[axis] * factor).max(wanted.sides()[axis]));
        self.cut(covering, wanted, false)
    }

    /// Scales to `scaled`, and keeps a part of `size` that is as near to the focus as it can be.
    fn cut(self, scaled: [f64; 2], size: Size, on_whole_pixels: bool) -> Self {
        let offsets = [0, 1].map(|axis| {
            let (focus, kept) =
                (self.focus[axis] * scaled[axis] / self.size.sides()[axis], size.sides()[axis]);
            let start = (focus - kept / 2.0).clamp(0.0, scaled[axis] - kept);
            -(if on_whole_pixels { start.floor() } else { start })
        });
        self.moved(scaled, offsets, size)
    }

    /// Scales to `scaled`, and puts that at `offsets` in a frame of `size`.
    fn moved(mut self, scaled: [f64; 2], offsets: [f64; 2], size: Size) -> Self {
        for axis in 0..2 {
            let (factor, length) = (scaled[axis] / self.size.sides()[axis], size.sides()[axis]);
            let map = |at: f64| at * factor + offsets[axis];
            let ([start, end], [from, to]) = (self.place[axis].map(map), self.crop[axis]);
            self.place[axis] = [start, end].map(|at| at.clamp(0.0, length));
            if end > start {
                self.crop[axis] = self.place[axis]
                    .map(|at| (from + (at - start) / (end - start) * (to - from)).clamp(from, to));
            }
            for (area, _) in &mut self.pads {
                area[axis] = area[axis].map(|at| map(at).clamp(0.0, length));
            }
            self.focus[axis] = map(self.focus[axis]);
        }
        Self { size, ..self }
    }

    /// The greatest width at which the source has a pixel for each of the frame's.
    pub(super) fn sharpest_width(&self) -> u32 {
        let length = |area: &Area, axis: usize| area[axis][1] - area[axis][0];
        let [across, down] =
            [0, 1].map(|axis| length(&self.crop, axis) / length(&self.place, axis).max(1.0));
        // A height that was only rounded must not cost the source's own width.
        let is_same_shape = (across - down).abs() * f64::from(self.size.height) <= across;
        side(f64::from(self.size.width) * if is_same_shape { across } else { across.min(down) })
    }

    /// Its size at another width. Where the source's own pixels fit, their number is not rounded
    /// a second time.
    pub(super) fn size_at(&self, width: u32) -> Size {
        let [across, down] = self.crop.map(|[start, end]| side(end - start));
        let natural = Size { width: across, height: down };
        let is_natural = width == across
            && self.pads.is_empty()
            && natural.at_width(self.size.width) == self.size;
        if is_natural { natural } else { self.size.at_width(width) }.within_limits()
    }

    pub(super) fn has_clear_pad(&self) -> bool {
        self.pads.iter().any(|(_, color)| color[3] < u8::MAX)
    }

    /// Whether it is the source, untouched.
    pub(super) fn is_all_of(&self, source: Size) -> bool {
        self.size == source && self.recipe() == Self::new(source, CENTRE, &[]).recipe()
    }

    /// The same for frames that give the same pixels.
    pub(super) fn recipe(&self) -> String {
        format!(
            "{}x{} {:.2?} {:.0?} {:.0?}",
            self.size.width, self.size.height, self.crop, self.place, self.pads
        )
        .replace("-0", "0")
    }
}
