//! One panel of a plot: its axes, its curves and its legend, in the types of the plotting library
//! `kuva`.

use kuva::plot::annotations::ShadedRegion;
use kuva::plot::scatter::MarkerShape;
use kuva::plot::{LegendEntry, LegendShape, LinePlot, ScatterPlot};
use kuva::render::layout::Layout;
use kuva::render::plots::Plot;

use super::axis::Axis;
use super::curves::{Curves, MOST_CURVES, Point};
use super::plain;
use crate::picture::{Scale, Style};

/// The palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS: [&str; MOST_CURVES] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c8c8c",
];
/// The colour of the shaded band that marks values that are below the tolerance.
const BAND_COLOUR: &str = "#dedede";
/// The least height, as a fraction of the vertical axis, at which the shaded band of values below
/// the tolerance is drawn.
const THINNEST_BAND: f64 = 0.005;
/// The largest number of points per curve for which a line plot also gets a marker at each point.
const MOST_MARKED_POINTS: usize = 24;
/// The largest number of points for which a curve gets large markers.
const MOST_LARGE_MARKERS: usize = 200;
/// The distance, as a fraction of each axis, within which one plot marker hides another.
const SAME_PLACE: f64 = 0.003;
/// The plot's margins beside the outermost markers and above and below the curves, as fractions of
/// the data's range.
const SIDE_MARGIN: f64 = 0.04;
const VERTICAL_MARGIN: f64 = 0.06;

/// The coordinates at which a point is drawn.
type Drawn = (f64, f64);

/// The two axes of a panel.
struct Axes {
    horizontal: Axis,
    vertical: Axis,
}

impl Axes {
    /// Returns the coordinates of a `point`, unless it is not finite or lies outside the frame.
    fn place(&self, point: &Point) -> Option<Drawn> {
        let x = self.horizontal.coordinate(point.horizontal);
        let y = self.vertical.coordinate(point.vertical);
        let is_inside = y >= self.vertical.ends().0 && self.horizontal.fraction(x) > -SAME_PLACE;
        (x.is_finite() && y.is_finite() && is_inside).then_some((x, y))
    }

    /// Whether each marker of the `upper` curve would hide one of the `lower` curve.
    fn hides(&self, upper: &[Option<Drawn>], lower: &[Option<Drawn>]) -> bool {
        let is_near = |axis: &Axis, a, b| (axis.fraction(a) - axis.fraction(b)).abs() <= SAME_PLACE;
        let coincide = |pair: (&Option<Drawn>, &Option<Drawn>)| {
            matches!(pair, (Some(one), Some(other))
                if is_near(&self.horizontal, one.0, other.0) && is_near(&self.vertical, one.1, other.1))
        };
        upper.len() == lower.len() && upper.iter().zip(lower).all(coincide)
    }

    /// Returns the shaded band that marks values that are smaller than the `tolerance`, if it is in
    /// view.
    fn band(&self, tolerance: f64) -> Option<ShadedRegion> {
        let (axis, (start, end)) = (&self.vertical, self.vertical.ends());
        let size = axis.coordinate(tolerance);
        let (low, high) = ((-size).max(start), size.min(end));
        let band = ShadedRegion::horizontal(low, high).with_color(BAND_COLOUR);
        (axis.fraction(high) - axis.fraction(low) > THINNEST_BAND).then(|| band.with_opacity(0.6))
    }

    fn layout(&self) -> Layout {
        let (x, y) = (self.horizontal.ends(), self.vertical.ends());
        let mut layout = Layout::new(x, y)
            .with_x_axis_min(x.0)
            .with_x_axis_max(x.1)
            .with_y_axis_min(y.0)
            .with_y_axis_max(y.1)
            .with_x_tick_format(self.horizontal.tick_format())
            .with_y_tick_format(self.vertical.tick_format())
            .with_box_axes()
            .with_show_grid(false)
            .with_label_size(20)
            .with_tick_size(15)
            .with_body_size(15);
        (layout.log_x, layout.log_y) = (self.horizontal.is_log, self.vertical.is_log);
        layout
    }
}

/// Returns the layout and the contents of the panel that shows these curves.
pub fn panel(
    source: &Curves,
    style: Style,
    [x_label, y_label]: [String; 2],
) -> (Layout, Vec<Plot>) {
    let (curves, scales) = (source.shown(), source.scales());
    let is_sparse = curves
        .iter()
        .all(|curve| curve.points.len() <= MOST_MARKED_POINTS);
    let has_markers = style == Style::Scatter || is_sparse;
    let points = || curves.iter().flat_map(|curve| &curve.points);
    let margin = if has_markers { SIDE_MARGIN } else { 0.0 };
    let mut axes = Axes {
        horizontal: Axis::new(
            points().map(|at| at.horizontal),
            scales.horizontal,
            margin,
            false,
        ),
        vertical: Axis::new(
            points().map(|at| at.vertical),
            scales.vertical,
            VERTICAL_MARGIN,
            true,
        ),
    };
    if source.is_to_scale() {
        axes.vertical = axes.vertical.in_unit_of(&axes.horizontal);
    }

    let place_all = |points: &[Point]| Vec::from_iter(points.iter().map(|point| axes.place(point)));
    let placed = Vec::from_iter(curves.iter().map(|curve| place_all(&curve.points)));
    let (mut plots, mut legend) = (Vec::new(), Vec::new());
    for (index, (points, colour)) in placed.iter().zip(COLOURS.iter().cycle()).enumerate() {
        let mut marked = Vec::new();
        for stretch in points.split(Option::is_none) {
            if style == Style::Lines && stretch.len() > 1 {
                let line = LinePlot::new().with_data(stretch.iter().flatten().copied());
                plots.push(line.with_color(*colour).with_stroke_width(1.6).into());
            }
            if has_markers || stretch.len() == 1 {
                marked.extend(stretch.iter().flatten());
            }
        }
        // Markers that a later curve would hide are drawn wider, so that they show as rings.
        let radius = match placed[index + 1..]
            .iter()
            .any(|later| axes.hides(later, points))
        {
            _ if points.len() > MOST_LARGE_MARKERS => 1.5,
            true => 8.0,
            false => 4.0,
        };
        plots.push(markers(marked, colour, radius).into());
        let shape = if has_markers {
            LegendShape::Circle
        } else {
            LegendShape::Line
        };
        legend.push(entry(&curves[index].label, colour, shape));
    }

    let mut layout = axes
        .layout()
        .with_x_label(plain(&x_label))
        .with_y_label(plain(&y_label));
    if let Some(band) = source
        .tolerance()
        .and_then(|tolerance| axes.band(tolerance))
    {
        layout = layout.with_shaded_region(band);
        legend.push(entry("below the tolerance", BAND_COLOUR, LegendShape::Rect));
    }
    // Points smaller than their errors get crosses, except on a plain line with a linear axis.
    // There the curve is visibly near zero, and crosses would hide it.
    let doubtful = curves.iter().flat_map(|curve| &curve.doubtful);
    let crossed = Vec::from_iter(doubtful.filter_map(|point| axes.place(point)));
    if !crossed.is_empty() && (has_markers || scales.vertical == Scale::Log) {
        plots.push(
            markers(crossed, "black", 6.0)
                .with_marker(MarkerShape::Cross)
                .into(),
        );
        legend.push(entry(
            "below its error",
            "black",
            LegendShape::Marker(MarkerShape::Cross),
        ));
    }
    if legend.len() > 1 {
        layout = layout.with_legend_entries(legend);
    }
    layout.equal_aspect = source.is_to_scale();
    (layout, plots)
}

fn markers(points: Vec<Drawn>, colour: &str, radius: f64) -> ScatterPlot {
    ScatterPlot::new()
        .with_data(points)
        .with_color(colour)
        .with_size(radius)
}

fn entry(label: &str, colour: &str, shape: LegendShape) -> LegendEntry {
    LegendEntry {
        label: plain(label),
        color: colour.to_owned(),
        shape,
        dasharray: None,
    }
}
