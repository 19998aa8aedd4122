//! The CMS's image operations, as arithmetic on rectangles. Any chain of them comes down to one
//! crop and one resize, so no step costs time or sharpness.

use silverleaf_core::asset::Focus;

use crate::size::round_side;
use crate::{Color, Size, Step};

/// A rectangle, as a start and an end for each axis: `[[left, right], [top, bottom]]`.
pub(super) type Area = [[f64; 2]; 2];

/// The focus point of an image that has none.
pub const CENTRE: Focus = [0.5, 0.5];

/// The result of a chain of steps: which part of the upright source shows, where, and how large.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    /// The size of the result.
    pub size: Size,
    /// The part of the source that shows.
    pub(super) crop: Area,
    /// Where in the frame that part shows.
    pub(super) destination: Area,
    /// The areas of padding, innermost first. They lie behind the source.
    pub(super) pads: Vec<(Area, Color)>,
    /// The focus point, in the frame's pixels.
    focus: [f64; 2],
}

/// Where a cut may start.
#[derive(Clone, Copy)]
enum Alignment {
    WholePixels,
    Subpixel,
}

fn whole_area(size: Size) -> Area {
    size.sides().map(|length| [0.0, length])
}

fn length_along(area: &Area, axis: usize) -> f64 {
    area[axis][1] - area[axis][0]
}

impl Frame {
    /// Applies `steps` to a source of this size. Crops stay as near to `focus` as they can.
    pub fn new(source: Size, focus: Focus, steps: &[Step]) -> Self {
        let frame = Self {
            size: source,
            crop: whole_area(source),
            destination: whole_area(source),
            pads: Vec::new(),
            focus: [0, 1].map(|axis| focus[axis] * source.sides()[axis]),
        };
        steps.iter().fold(frame, Self::apply)
    }

    /// The frame that shows all of a source, at its own size.
    pub(super) fn whole(source: Size) -> Self {
        Self::new(source, CENTRE, &[])
    }

    fn apply(self, step: &Step) -> Self {
        let size = self.size;
        let scaled = match *step {
            Step::Fill(target) => return self.fill(target),
            Step::FillMax(target) => return self.fill(target.shrunk_to_fit(size)),
            Step::Crop(Size { width, height }) => {
                let kept = Size { width: width.min(size.width), height: height.min(size.height) };
                return self.cut(size.sides(), kept, Alignment::WholePixels);
            }
            Step::Pad(target, color) => return self.pad(target, color),
            // In the CMS, neither `Fit` nor `FitMax` enlarges.
            Step::Fit(bounds) => size.shrunk_to_fit(bounds),
            Step::ScaleWidth(width) => size.at_width(width),
            Step::ScaleHeight(height) => size.at_height(height),
            Step::ScaleMaxWidth(width) => size.at_width(width.min(size.width)),
            Step::ScaleMaxHeight(height) => size.at_height(height.min(size.height)),
            Step::Resize(target) => target,
        };
        self.scaled_to(scaled.within_limits())
    }

    /// The same view, stretched to `size`.
    pub(super) fn scaled_to(self, size: Size) -> Self {
        self.transform(size.sides(), [0.0; 2], size)
    }

    fn fill(self, target: Size) -> Self {
        let factor = self.size.factor_to_cover(target);
        let covering =
            [0, 1].map(|axis| (self.size.sides()[axis] * factor).max(target.sides()[axis]));
        self.cut(covering, target, Alignment::Subpixel)
    }

    fn pad(self, target: Size, color: Color) -> Self {
        let inner = self.size.scaled(self.size.factor_to_fit(target)).sides();
        let margins = [0, 1].map(|axis| ((target.sides()[axis] - inner[axis]) / 2.0).floor());

        let mut padded = self.transform(inner, margins, target);
        if inner != target.sides() {
            padded.pads.push((whole_area(target), color));
        }
        padded
    }

    /// Scales to `scaled`, and keeps a part of `size` that is as near to the focus as it can be.
    fn cut(self, scaled: [f64; 2], size: Size, alignment: Alignment) -> Self {
        let offsets = [0, 1].map(|axis| {
            let focus = self.focus[axis] * scaled[axis] / self.size.sides()[axis];
            let kept = size.sides()[axis];
            let start = (focus - kept / 2.0).clamp(0.0, scaled[axis] - kept);
            match alignment {
                Alignment::WholePixels => -start.floor(),
                Alignment::Subpixel => -start,
            }
        });
        self.transform(scaled, offsets, size)
    }

    /// Scales to `scaled`, and puts that at `offsets` in a frame of `size`.
    fn transform(mut self, scaled: [f64; 2], offsets: [f64; 2], size: Size) -> Self {
        for axis in 0..2 {
            let factor = scaled[axis] / self.size.sides()[axis];
            self.transform_axis(axis, factor, offsets[axis], size.sides()[axis]);
        }
        Self { size, ..self }
    }

    /// Scales and shifts everything along one axis, and clips it to `length`.
    fn transform_axis(&mut self, axis: usize, factor: f64, offset: f64, length: f64) {
        let [start, end] = self.destination[axis].map(|edge| edge * factor + offset);
        self.destination[axis] = [start, end].map(|edge| edge.clamp(0.0, length));

        // What was clipped from the destination is cropped from the source.
        if end > start {
            let [from, to] = self.crop[axis];
            self.crop[axis] = self.destination[axis]
                .map(|edge| (from + (edge - start) / (end - start) * (to - from)).clamp(from, to));
        }

        for (area, _) in &mut self.pads {
            area[axis] = area[axis].map(|edge| (edge * factor + offset).clamp(0.0, length));
        }
        self.focus[axis] = self.focus[axis] * factor + offset;
    }

    /// The greatest width at which the source has a pixel for each of the frame's.
    pub(super) fn sharpest_width(&self) -> u32 {
        let [across, down] = [0, 1].map(|axis| {
            length_along(&self.crop, axis) / length_along(&self.destination, axis).max(1.0)
        });

        // A height that was only rounded must not cost the source's own width.
        let is_same_shape = (across - down).abs() * f64::from(self.size.height) <= across;
        let density = if is_same_shape { across } else { across.min(down) };
        round_side(f64::from(self.size.width) * density)
    }

    /// The frame's size at another width. Where the source's own pixels fit, their number is not
    /// rounded a second time.
    pub(super) fn size_at(&self, width: u32) -> Size {
        let [across, down] = self.crop.map(|[start, end]| round_side(end - start));
        let natural = Size { width: across, height: down };
        let is_natural = width == across
            && self.pads.is_empty()
            && natural.at_width(self.size.width) == self.size;

        let size = if is_natural { natural } else { self.size.at_width(width) };
        size.within_limits()
    }

    /// Whether any padding is less than opaque.
    pub(super) fn has_transparent_pad(&self) -> bool {
        self.pads.iter().any(|(_, color)| color[3] < u8::MAX)
    }

    /// Whether the frame shows a source of this size unchanged.
    pub(super) fn is_all_of(&self, source: Size) -> bool {
        self.size == source && self.fingerprint() == Self::whole(source).fingerprint()
    }

    /// A text that is equal for frames that give the same pixels. File names depend on it, and so
    /// on the `Debug` output in it.
    pub(super) fn fingerprint(&self) -> String {
        let Self { size, crop, destination, pads, .. } = self;
        format!("{}x{} {crop:.2?} {destination:.0?} {pads:.0?}", size.width, size.height)
            .replace("-0", "0")
    }
}
