//! Where the legend of a panel goes, so that it hides as little as it can.

use plotters::chart::SeriesLabelPosition::{self, LowerLeft, LowerRight, UpperLeft, UpperRight};

use super::curves::Point;
use super::look;

/// A legend with so many entries is tall, and gets room of its own if no corner is empty.
const ENTRIES_IN_TALL: usize = 5;
/// That room is at most this share of the frame's width.
const WIDEST_ROOM: f64 = 0.45;
/// Of two corners that are as empty, the earlier is taken.
const CORNERS: [SeriesLabelPosition; 4] = [UpperRight, LowerLeft, LowerRight, UpperLeft];

/// The size of a panel's frame, in pixels.
#[derive(Clone, Copy)]
pub struct Frame {
    pub width: f64,
    pub height: f64,
}

/// Where a legend stands.
pub struct Placement {
    pub corner: SeriesLabelPosition,
    /// This share of the frame, on its right, must be kept free of curves.
    pub room: f64,
}

/// A legend, with its width and height as shares of the frame.
pub struct Legend {
    entries: usize,
    width: f64,
    height: f64,
}

impl Legend {
    /// Estimates the size of a legend with these `labels`, in a `frame`.
    pub fn new(labels: &[&str], frame: Frame) -> Self {
        let lengths = labels.iter().map(|label| label.chars().count());
        let text = look::LEGEND_LETTER_WIDTH * lengths.max().unwrap_or(0) as u32;
        let margins = 2 * look::LEGEND_MARGIN;
        let height = look::LEGEND_LINE_HEIGHT * labels.len() as u32 + margins;
        Self {
            entries: labels.len(),
            width: f64::from(text + look::SWATCH_AREA_WIDTH + margins) / frame.width,
            height: f64::from(height) / frame.height,
        }
    }

    /// Places it among some `points`, whose coordinates are shares of the frame.
    pub fn place(&self, points: impl Iterator<Item = Point> + Clone) -> Placement {
        let (mut emptiest, mut fewest) = (UpperRight, usize::MAX);
        for corner in CORNERS {
            let hidden = points
                .clone()
                .filter(|&point| self.hides(&corner, point))
                .count();
            if hidden < fewest {
                (emptiest, fewest) = (corner, hidden);
            }
        }
        if fewest > 0 && self.entries >= ENTRIES_IN_TALL {
            return Placement {
                corner: UpperRight,
                room: self.width.min(WIDEST_ROOM),
            };
        }
        Placement {
            corner: emptiest,
            room: 0.0,
        }
    }

    fn hides(&self, corner: &SeriesLabelPosition, point: Point) -> bool {
        let from_side = match corner {
            UpperRight | LowerRight => 1.0 - point.across,
            _ => point.across,
        };
        let from_edge = match corner {
            UpperRight | UpperLeft => 1.0 - point.up,
            _ => point.up,
        };
        from_side.abs() < self.width && from_edge.abs() < self.height
    }
}
