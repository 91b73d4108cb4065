//! The font, colours and sizes of a plot.

use plotters::style::RGBColor;

use super::curves::MOST_CURVES;

/// A plot is drawn this many times too large and then scaled down, which smooths its lines.
pub const OVERSAMPLING: u32 = 3;

/// Converts a length in the finished plot to one in the oversampled drawing.
const fn pixels(length: u32) -> u32 {
    OVERSAMPLING * length
}

pub const FONT: &str = "sans-serif";
pub const TITLE_FONT: (&str, u32) = (FONT, pixels(25));
/// A letter of the title is about so many pixels wide in the finished plot.
pub const TITLE_LETTER_WIDTH: u32 = 13;
pub const CAPTION_FONT: (&str, u32) = (FONT, pixels(27));
pub const LABEL_FONT: (&str, u32) = (FONT, pixels(20));

/// The palette of Okabe and Ito, which colour-blind readers can tell apart.
pub const CURVE_COLOURS: [RGBColor; MOST_CURVES] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(140, 140, 140),
];
pub const GRID_COLOUR: RGBColor = RGBColor(228, 228, 228);
/// This is behind values that are below the tolerance.
pub const BAND_COLOUR: RGBColor = RGBColor(222, 222, 222);
pub const LEGEND_BORDER_COLOUR: RGBColor = RGBColor(180, 180, 180);
pub const LEGEND_OPACITY: f64 = 0.9;

pub const TITLE_MARGIN: u32 = pixels(8);
pub const PANEL_MARGIN: u32 = pixels(12);
/// The last label along the bottom sticks out past the frame, so this margin is wider.
pub const RIGHT_MARGIN: u32 = pixels(34);
pub const BOTTOM_LABELS_HEIGHT: u32 = pixels(62);
pub const LEFT_LABELS_WIDTH: u32 = pixels(112);
/// The width and the height of a panel that lie outside its frame.
pub const BESIDE_FRAME: u32 = PANEL_MARGIN + RIGHT_MARGIN + LEFT_LABELS_WIDTH;
pub const OVER_AND_UNDER_FRAME: u32 = 2 * PANEL_MARGIN + BOTTOM_LABELS_HEIGHT;
pub const TICK_LENGTH: u32 = pixels(4);
pub const MOST_TICKS: usize = 7;

pub const THIN_LINE: u32 = pixels(1);
pub const CURVE_LINE: u32 = pixels(2);
pub const MARKER_RADIUS: u32 = pixels(4);
/// A marker of this size shows as a ring around one that lies on it.
pub const COVERED_MARKER_RADIUS: u32 = pixels(8);
pub const CROSS_RADIUS: u32 = pixels(6);
pub const SMALL_MARKER_RADIUS: u32 = pixels(3) / 2;

pub const LEGEND_MARGIN: u32 = pixels(8);
/// A letter of the legend is about this wide, and a line of it this high.
pub const LEGEND_LETTER_WIDTH: u32 = pixels(9);
pub const LEGEND_LINE_HEIGHT: u32 = pixels(24);
/// A swatch is the bar of colour beside a label in the legend.
pub const SWATCH_AREA_WIDTH: u32 = pixels(26);
pub const SWATCH_WIDTH: i32 = pixels(20) as i32;
pub const SWATCH_HALF_HEIGHT: i32 = pixels(2) as i32;
