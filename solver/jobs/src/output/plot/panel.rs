//! Draws one panel: its frame, its curves and its legend.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::curves::{Curve, Curves, Point};
use super::legend::{Frame, Legend, Placement};
use super::look;
use super::ruler::Ruler;
use crate::picture::{Scale, Style};

/// Points get markers, even on lines, if no curve has more than so many.
const MOST_MARKED_POINTS: usize = 24;
/// A curve of more points than this gets small markers.
const MOST_LARGE_MARKERS: usize = 200;
/// One marker hides another that is within this share of the panel from it.
const SAME_PLACE: f64 = 0.003;
/// The room beside the outermost markers, and above and below the curves, as shares of the range.
const SIDE_MARGIN: f64 = 0.04;
const VERTICAL_MARGIN: f64 = 0.06;
/// What the legend calls the band and the crosses.
const BAND_LABEL: &str = "below the tolerance";
const CROSS_LABEL: &str = "below its error";

/// The result of drawing on the backend `B`.
pub type Drawn<B> = Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;
type Chart<'a, B> = ChartContext<'a, B, Cartesian2d<Ruler, Ruler>>;

/// How a line through many points is drawn.
#[derive(Clone, Copy)]
pub enum Stroke {
    /// It is one path.
    Whole,
    /// Each segment stands alone. A bitmap needs this, or it gets long spikes at sharp corners.
    InSegments,
}

/// The text along two sides of a panel.
pub struct Labels {
    pub bottom: String,
    pub side: String,
}

/// A panel whose curves and ranges have been settled.
pub struct PanelDrawing {
    style: Style,
    labels: Labels,
    curves: Vec<Curve>,
    across: Ruler,
    up: Ruler,
    /// Whether every point gets a marker.
    has_markers: bool,
    /// Whether its two sides have one unit, so that a circle is drawn round.
    is_path: bool,
    /// Values below this have no sure digits.
    tolerance: Option<f64>,
}

impl PanelDrawing {
    pub fn new(style: Style, mut labels: Labels, source: &Curves) -> Self {
        let (mut curves, scales) = (source.shown(), source.scales());
        let has_markers = style == Style::Scatter
            || curves
                .iter()
                .all(|curve| curve.points.len() <= MOST_MARKED_POINTS);
        // A signed curve that is all but zero shows that by itself, and crosses would bury it.
        if scales.up == Scale::Linear && !has_markers {
            for curve in &mut curves {
                curve.doubtful.clear();
            }
        }

        let side_margin = if has_markers { SIDE_MARGIN } else { 0.0 };
        let points = || curves.iter().flat_map(|curve| &curve.points);
        if source.has_lost_signs() {
            labels.side = format!("|{}|", labels.side);
        }
        Self {
            style,
            labels,
            across: Ruler::around(
                points().map(|point| point.across),
                scales.across,
                side_margin,
            ),
            up: Ruler::around_most(points().map(|point| point.up), scales.up, VERTICAL_MARGIN),
            curves,
            has_markers,
            is_path: source.is_path(),
            tolerance: source.tolerance(),
        }
    }

    pub fn draw<B: DrawingBackend>(
        mut self,
        area: &DrawingArea<B, Shift>,
        stroke: Stroke,
    ) -> Drawn<B> {
        let (width, height) = area.dim_in_pixel();
        let frame = Frame {
            width: f64::from(width - look::BESIDE_FRAME),
            height: f64::from(height - look::OVER_AND_UNDER_FRAME),
        };
        let placement = self.settle_rulers(frame);

        let mut chart = ChartBuilder::on(area)
            .margin(look::PANEL_MARGIN)
            .margin_right(look::RIGHT_MARGIN)
            .x_label_area_size(look::BOTTOM_LABELS_HEIGHT)
            .y_label_area_size(look::LEFT_LABELS_WIDTH)
            .build_cartesian_2d(self.across.clone(), self.up.clone())?;
        self.draw_frame(&mut chart)?;
        self.draw_band(&mut chart)?;
        for (index, curve) in self.curves.iter().enumerate() {
            let colour = look::CURVE_COLOURS[index % look::CURVE_COLOURS.len()];
            self.draw_lines(&mut chart, curve, colour, stroke)?;
            self.draw_markers(&mut chart, curve, colour, self.marker_radius(index))?;
        }
        self.draw_crosses(&mut chart)?;
        if self.legend_labels().len() > 1 {
            self.draw_legend(&mut chart, placement.corner)?;
        }
        Ok(())
    }

    /// Widens the rulers as far as a path or the legend needs in this `frame`, and returns the
    /// place of the legend.
    fn settle_rulers(&mut self, frame: Frame) -> Placement {
        let share_of = |point: &Point| Point {
            across: self.across.share(point.across),
            up: self.up.share(point.up),
        };
        let points = self.curves.iter().flat_map(|curve| &curve.points);
        let placement = Legend::new(&self.legend_labels(), frame).place(points.map(share_of));
        self.across = self.across.clone().with_room_at_end(placement.room);

        if self.is_path {
            let aspect = frame.width / frame.height;
            self.across = self.across.clone().spanning(aspect * self.up.length());
            self.up = self.up.clone().spanning(self.across.length() / aspect);
        }
        placement
    }

    fn legend_labels(&self) -> Vec<&str> {
        let mut labels = Vec::from_iter(self.curves.iter().map(|curve| curve.label.as_str()));
        if self.band().is_some() {
            labels.push(BAND_LABEL);
        }
        if self.doubtful_points().next().is_some() {
            labels.push(CROSS_LABEL);
        }
        labels
    }

    /// Returns the heights of the values that are below the tolerance, if any are in view.
    fn band(&self) -> Option<Range<f64>> {
        self.up.below(self.tolerance?)
    }

    /// Returns the points in view that are smaller than their errors.
    fn doubtful_points(&self) -> impl Iterator<Item = &Point> {
        let doubtful = self.curves.iter().flat_map(|curve| &curve.doubtful);
        doubtful.filter(|point| self.is_in_view(point))
    }

    /// Shades the values that are below the tolerance.
    fn draw_band<B: DrawingBackend>(&self, chart: &mut Chart<'_, B>) -> Drawn<B> {
        let Some(band) = self.band() else {
            return Ok(());
        };
        let left = self.across.start();
        let right = left + self.across.length();
        let shade = Rectangle::new(
            [(left, band.end), (right, band.start)],
            look::BAND_COLOUR.filled(),
        );
        chart
            .draw_series([shade])?
            .label(BAND_LABEL)
            .legend(|place| swatch(place, look::BAND_COLOUR, 3 * look::SWATCH_HALF_HEIGHT));
        Ok(())
    }

    /// Crosses out the points that are smaller than their errors.
    fn draw_crosses<B: DrawingBackend>(&self, chart: &mut Chart<'_, B>) -> Drawn<B> {
        if self.doubtful_points().next().is_none() {
            return Ok(());
        }
        let pen = BLACK.stroke_width(look::THIN_LINE);
        let cross = |point: &Point| Cross::new((point.across, point.up), look::CROSS_RADIUS, pen);
        let key = move |(x, y): (i32, i32)| {
            Cross::new((x + look::SWATCH_WIDTH / 2, y), look::CROSS_RADIUS, pen)
        };
        chart
            .draw_series(self.doubtful_points().map(cross))?
            .label(CROSS_LABEL)
            .legend(key);
        Ok(())
    }

    fn is_in_view(&self, point: &Point) -> bool {
        point.across.is_finite() && point.up.is_finite() && point.up >= self.up.start()
    }

    fn draw_frame<B: DrawingBackend>(&self, chart: &mut Chart<'_, B>) -> Drawn<B> {
        chart
            .configure_mesh()
            .max_light_lines(0)
            .set_all_tick_mark_size(look::TICK_LENGTH)
            .bold_line_style(look::GRID_COLOUR.stroke_width(look::THIN_LINE))
            .axis_style(BLACK.stroke_width(look::THIN_LINE))
            .x_labels(look::MOST_TICKS)
            .y_labels(look::MOST_TICKS)
            .x_label_formatter(&|&position| self.across.label(position))
            .y_label_formatter(&|&position| self.up.label(position))
            .x_desc(&self.labels.bottom)
            .y_desc(&self.labels.side)
            .label_style(look::LABEL_FONT)
            .axis_desc_style(look::CAPTION_FONT)
            .draw()
    }

    /// Splits a `curve` into stretches, at the points that are not finite or lie below the frame.
    fn stretches<'b>(&'b self, curve: &'b Curve) -> impl Iterator<Item = &'b [Point]> {
        curve.points.split(|point| !self.is_in_view(point))
    }

    /// Joins the points of a `curve`, unless they are to stand alone, and enters it in the legend.
    fn draw_lines<B: DrawingBackend>(
        &self,
        chart: &mut Chart<'_, B>,
        curve: &Curve,
        colour: RGBColor,
        stroke: Stroke,
    ) -> Drawn<B> {
        let mut paths: Vec<&[Point]> = Vec::new();
        if self.style == Style::Lines {
            for stretch in self.stretches(curve).filter(|stretch| stretch.len() > 1) {
                match stroke {
                    Stroke::Whole => paths.push(stretch),
                    Stroke::InSegments => paths.extend(stretch.windows(2)),
                }
            }
        }
        let line = |path: &[Point]| {
            let corners: Vec<_> = path.iter().map(|point| (point.across, point.up)).collect();
            PathElement::new(corners, colour.stroke_width(look::CURVE_LINE))
        };
        chart
            .draw_series(paths.into_iter().map(line))?
            .label(&curve.label)
            .legend(move |place| swatch(place, colour, look::SWATCH_HALF_HEIGHT));
        Ok(())
    }

    /// Returns the size of the markers of the curve with this `index`. They are wider if a later
    /// curve would hide them all.
    fn marker_radius(&self, index: usize) -> u32 {
        let points = &self.curves[index].points;
        if points.len() > MOST_LARGE_MARKERS {
            return look::SMALL_MARKER_RADIUS;
        }
        let covers = |later: &Curve| {
            let mut pairs = points.iter().zip(&later.points);
            later.points.len() == points.len()
                && pairs.all(|(one, other)| self.coincide(one, other))
        };
        if self.curves[index + 1..].iter().any(covers) {
            look::COVERED_MARKER_RADIUS
        } else {
            look::MARKER_RADIUS
        }
    }

    /// Whether two points are too close to be told apart.
    fn coincide(&self, one: &Point, other: &Point) -> bool {
        (one.across - other.across).abs() <= SAME_PLACE * self.across.length()
            && (one.up - other.up).abs() <= SAME_PLACE * self.up.length()
    }

    /// Marks every point of a `curve` if the panel has markers, and otherwise any lone point.
    fn draw_markers<B: DrawingBackend>(
        &self,
        chart: &mut Chart<'_, B>,
        curve: &Curve,
        colour: RGBColor,
        radius: u32,
    ) -> Drawn<B> {
        let marker = |point: &Point| Circle::new((point.across, point.up), radius, colour.filled());
        let marked = self
            .stretches(curve)
            .filter(|stretch| self.has_markers || stretch.len() == 1);
        chart.draw_series(marked.flatten().map(marker))?;
        Ok(())
    }

    fn draw_legend<'b, B: DrawingBackend + 'b>(
        &self,
        chart: &mut Chart<'b, B>,
        corner: SeriesLabelPosition,
    ) -> Drawn<B> {
        chart
            .configure_series_labels()
            .position(corner)
            .margin(look::LEGEND_MARGIN)
            .legend_area_size(look::SWATCH_AREA_WIDTH)
            .background_style(WHITE.mix(look::LEGEND_OPACITY))
            .border_style(look::LEGEND_BORDER_COLOUR.stroke_width(look::THIN_LINE))
            .label_font(look::LABEL_FONT)
            .draw()
    }
}

/// Returns the bar of `colour` that stands at a place in the legend.
fn swatch((x, y): (i32, i32), colour: RGBColor, half_height: i32) -> Rectangle<(i32, i32)> {
    let corners = [
        (x, y - half_height),
        (x + look::SWATCH_WIDTH, y + half_height),
    ];
    Rectangle::new(corners, colour.filled())
}
