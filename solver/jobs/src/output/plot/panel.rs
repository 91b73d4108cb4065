//! Draws one panel: its frame, its curves and its legend.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::look;
use super::ruler::Ruler;
use super::series::{Point, Series};
use crate::picture::{Panel, Picture, Style};

/// Points get markers, even on lines, if no curve has more than so many.
const MOST_MARKED_POINTS: usize = 24;
/// A curve of more points than this gets small markers.
const MOST_LARGE_MARKERS: usize = 200;
/// The room beside the outermost markers, and above and below the curves, as shares of the range.
const SIDE_MARGIN: f64 = 0.04;
const VERTICAL_MARGIN: f64 = 0.06;
/// The legend is taken to cover this share of the panel's width and height.
const LEGEND_SHARE: f64 = 0.3;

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

/// A panel whose curves and ranges have been settled.
pub struct PanelDrawing<'a> {
    picture: &'a Picture,
    panel: &'a Panel,
    bottom_label: &'a str,
    curves: Vec<Series>,
    across: Ruler,
    up: Ruler,
    /// Whether every point gets a marker.
    has_markers: bool,
}

impl<'a> PanelDrawing<'a> {
    pub fn new(
        picture: &'a Picture,
        panel: &'a Panel,
        bottom_label: &'a str,
        curves: Vec<Series>,
    ) -> Self {
        let has_markers = picture.style == Style::Scatter
            || curves
                .iter()
                .all(|curve| curve.points.len() <= MOST_MARKED_POINTS);
        let side_margin = if has_markers { SIDE_MARGIN } else { 0.0 };
        let points = || curves.iter().flat_map(|curve| &curve.points);
        let across = Ruler::around(
            points().map(|point| point.across),
            picture.scale,
            side_margin,
        );
        let up = Ruler::around(points().map(|point| point.up), panel.scale, VERTICAL_MARGIN);
        Self {
            picture,
            panel,
            bottom_label,
            curves,
            across,
            up,
            has_markers,
        }
    }

    pub fn draw<B: DrawingBackend>(
        &self,
        area: &DrawingArea<B, Shift>,
        stroke: Stroke,
    ) -> Drawn<B> {
        let mut chart = ChartBuilder::on(area)
            .margin(look::PANEL_MARGIN)
            .margin_right(look::RIGHT_MARGIN)
            .x_label_area_size(look::BOTTOM_LABELS_HEIGHT)
            .y_label_area_size(look::LEFT_LABELS_WIDTH)
            .build_cartesian_2d(self.across.clone(), self.up.clone())?;
        self.draw_frame(&mut chart)?;
        for (curve, &colour) in self.curves.iter().zip(look::CURVE_COLOURS.iter().cycle()) {
            self.draw_lines(&mut chart, curve, colour, stroke)?;
            self.draw_markers(&mut chart, curve, colour)?;
        }
        self.draw_legend(&mut chart)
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
            .x_desc(self.bottom_label)
            .y_desc(&self.panel.label)
            .label_style(look::LABEL_FONT)
            .axis_desc_style(look::CAPTION_FONT)
            .draw()
    }

    /// Splits a `curve` into stretches, at the points that are not finite or lie below the frame.
    fn stretches<'b>(&self, curve: &'b Series) -> impl Iterator<Item = &'b [Point]> {
        let bottom = self.up.start();
        curve.points.split(move |point| {
            !point.across.is_finite() || !point.up.is_finite() || point.up < bottom
        })
    }

    /// Joins the points of a `curve`, unless they are to stand alone, and enters it in the legend.
    fn draw_lines<B: DrawingBackend>(
        &self,
        chart: &mut Chart<'_, B>,
        curve: &Series,
        colour: RGBColor,
        stroke: Stroke,
    ) -> Drawn<B> {
        let mut paths: Vec<&[Point]> = Vec::new();
        if self.picture.style == Style::Lines {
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
        let swatch = move |(x, y): (i32, i32)| {
            let top_left = (x, y - look::SWATCH_HALF_HEIGHT);
            let bottom_right = (x + look::SWATCH_WIDTH, y + look::SWATCH_HALF_HEIGHT);
            Rectangle::new([top_left, bottom_right], colour.filled())
        };
        chart
            .draw_series(paths.into_iter().map(line))?
            .label(&curve.label)
            .legend(swatch);
        Ok(())
    }

    /// Marks every point of a `curve` if the panel has markers, and otherwise any lone point.
    fn draw_markers<B: DrawingBackend>(
        &self,
        chart: &mut Chart<'_, B>,
        curve: &Series,
        colour: RGBColor,
    ) -> Drawn<B> {
        let radius = if curve.points.len() > MOST_LARGE_MARKERS {
            look::SMALL_MARKER_RADIUS
        } else {
            look::MARKER_RADIUS
        };
        let marker = |point: &Point| Circle::new((point.across, point.up), radius, colour.filled());
        let marked = self
            .stretches(curve)
            .filter(|stretch| self.has_markers || stretch.len() == 1);
        chart.draw_series(marked.flatten().map(marker))?;
        Ok(())
    }

    fn draw_legend<'b, B: DrawingBackend + 'b>(&self, chart: &mut Chart<'b, B>) -> Drawn<B> {
        chart
            .configure_series_labels()
            .position(self.emptiest_corner())
            .margin(look::LEGEND_MARGIN)
            .legend_area_size(look::SWATCH_AREA_WIDTH)
            .background_style(WHITE.mix(look::LEGEND_OPACITY))
            .border_style(look::LEGEND_BORDER_COLOUR.stroke_width(look::THIN_LINE))
            .label_font(look::LABEL_FONT)
            .draw()
    }

    /// Finds the corner in which the legend hides the fewest points.
    fn emptiest_corner(&self) -> SeriesLabelPosition {
        use SeriesLabelPosition::{LowerLeft, LowerRight, UpperLeft, UpperRight};
        let corners = [
            (
                UpperRight,
                Point {
                    across: 1.0,
                    up: 1.0,
                },
            ),
            (
                LowerLeft,
                Point {
                    across: 0.0,
                    up: 0.0,
                },
            ),
            (
                LowerRight,
                Point {
                    across: 1.0,
                    up: 0.0,
                },
            ),
            (
                UpperLeft,
                Point {
                    across: 0.0,
                    up: 1.0,
                },
            ),
        ];
        let emptiest = corners
            .into_iter()
            .min_by_key(|&(_, corner)| self.points_near(corner));
        emptiest.map_or(UpperRight, |(position, _)| position)
    }

    /// Counts the points under a legend at a `corner`, whose coordinates are shares of the panel.
    fn points_near(&self, corner: Point) -> usize {
        let is_near = |point: &&Point| {
            (self.across.share(point.across) - corner.across).abs() < LEGEND_SHARE
                && (self.up.share(point.up) - corner.up).abs() < LEGEND_SHARE
        };
        self.curves
            .iter()
            .flat_map(|curve| &curve.points)
            .filter(is_near)
            .count()
    }
}
