//! Pictures of tables, in SVG and PNG. The font is built in.

use std::io::{self, Write};
use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::series::{self, Series};
use crate::table::{Panel, Picture, Table};

const FONT: &str = "sans-serif";
/// The palette of Okabe and Ito, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(140, 140, 140),
];
/// A log scale shows at most this many decades.
const DECADES: f64 = 30.0;
/// A picture is drawn this many times too large and then scaled down, which smooths its lines.
const SCALE: u32 = 3;

/// Rows and columns of panels.
type Grid = (usize, usize);
type Drawn<T, B> = Result<T, DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

/// An axis. On a log scale it runs over logarithms, and its ticks are whole decades.
#[derive(Clone)]
struct Axis {
    range: Range<f64>,
    is_log: bool,
    /// Whether every value is a whole number, so that the ticks should be too.
    is_whole: bool,
}

impl Axis {
    fn around(values: impl Iterator<Item = f64>, is_log: bool, margin: f64) -> Self {
        let mut finite: Vec<f64> = values.filter(|value| value.is_finite()).collect();
        finite.sort_by(f64::total_cmp);
        let (low, high) = (
            finite.first().copied().unwrap_or(0.0),
            finite.last().copied().unwrap_or(1.0),
        );
        // A few points that fall beside zeros should not stretch a log scale.
        let usual = finite
            .get(finite.len() / 200)
            .map_or(low, |usual| usual - 0.5);
        let low = if is_log {
            low.max(usual).max(high - DECADES)
        } else {
            low
        };
        let size = if is_log || (low, high) == (0.0, 0.0) {
            1.0
        } else {
            low.abs().max(high.abs())
        };
        let margin = if high - low > 1e-9 * size {
            margin * (high - low)
        } else {
            0.1 * size
        };
        let is_whole = !is_log && finite.iter().all(|value| value.fract() == 0.0);
        Self {
            range: low - margin..high + margin,
            is_log,
            is_whole,
        }
    }

    fn label(&self, value: f64) -> String {
        let value = if self.is_log {
            10_f64.powf(value)
        } else {
            value
        };
        let span = self.range.end - self.range.start;
        let digits = if self.is_log {
            2.0
        } else {
            ((value.abs() / span).log10() + 3.0).clamp(2.0, 15.0)
        };
        let rounded: f64 = format!("{value:.*e}", digits as usize)
            .parse()
            .unwrap_or(value);
        let is_plain = if self.is_log {
            self.range.start > -3.5 && self.range.end < 5.0
        } else {
            span > 1e-3 && span < 1e6
        };
        match rounded {
            _ if !self.is_log && value.abs() < 1e-9 * span => "0".to_owned(),
            _ if is_plain => rounded.to_string(),
            _ => format!("{rounded:e}"),
        }
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let (span, most) = (self.range.end - self.range.start, hint.max_num_points());
        if !self.is_log || most == 0 || span < 0.7 {
            let mut ticks = RangedCoordf64::from(self.range()).key_points(hint);
            ticks.retain(|tick| !self.is_whole || (tick - tick.round()).abs() < 1e-9);
            return ticks;
        }
        let stride = (span / most as f64).ceil() as i32;
        let decades = (self.range.start.floor() as i32..=self.range.end as i32)
            .filter(|decade| decade % stride == 0);
        let factors: &[f64] = if span < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let ticks = decades.flat_map(|decade| {
            factors
                .iter()
                .map(move |factor| f64::from(decade) + factor.log10())
        });
        ticks.filter(|tick| self.range.contains(tick)).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

/// The rows and columns of panels, and the size of the whole.
fn layout(table: &Table) -> io::Result<(&Picture, Grid, (u32, u32))> {
    let picture = table
        .picture
        .as_ref()
        .ok_or_else(|| io::Error::other("this result has no picture"))?;
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| io::Error::other("the built-in font is damaged"))?;
    let columns = picture.panels.len().min(2);
    let rows = picture.panels.len().div_ceil(columns);
    let size = if columns == 1 {
        (900, 560)
    } else {
        (1300, 430 * rows as u32 + 40)
    };
    Ok((picture, (rows, columns), size))
}

fn draw<B: DrawingBackend>(
    root: DrawingArea<B, Shift>,
    table: &Table,
    picture: &Picture,
    grid: Grid,
    is_bitmap: bool,
) -> Drawn<(), B> {
    root.fill(&WHITE)?;
    let known = ["potential", "spin", "p", "e", "r0", "l_max"]
        .iter()
        .filter_map(|&name| Some((name, table.parameters.get(name)?.to_string())));
    let fixed =
        ["l", "r0", "r"]
            .iter()
            .filter_map(|&name| match table.variable(name)?.values[..] {
                [first, ref rest @ ..]
                    if name != picture.against && rest.iter().all(|&other| other == first) =>
                {
                    Some((name, first.to_string()))
                }
                _ => None,
            });
    let settings: String = known
        .chain(fixed)
        .map(|(name, value)| {
            format!(
                ",  {name} = {}",
                value.trim_matches('"').trim_end_matches(".0")
            )
        })
        .collect();
    let omitted = picture
        .panels
        .first()
        .map_or(0, |panel| series::omitted(table, picture, panel));
    let settings = if omitted > 0 {
        format!("{settings}  ({omitted} more curves not shown)")
    } else {
        settings
    };
    let area = root
        .margin(8 * SCALE, 0, 0, 0)
        .titled(&format!("{}{settings}", table.command), (FONT, 20 * SCALE))?;
    for (area, panel) in area.split_evenly(grid).iter().zip(&picture.panels) {
        draw_panel(
            area,
            picture,
            panel,
            &series::of(table, picture, panel),
            is_bitmap,
        )?;
    }
    root.present()
}

fn draw_panel<B: DrawingBackend>(
    area: &DrawingArea<B, Shift>,
    picture: &Picture,
    panel: &Panel,
    all: &[Series],
    is_bitmap: bool,
) -> Drawn<(), B> {
    let points = || all.iter().flat_map(|series| &series.points);
    let is_sparse = picture.is_scattered || all.iter().all(|series| series.points.len() <= 24);
    let across = Axis::around(
        points().map(|point| point.0),
        picture.is_log,
        if is_sparse { 0.04 } else { 0.0 },
    );
    let up = Axis::around(points().map(|point| point.1), panel.is_log, 0.06);
    let mut chart = ChartBuilder::on(area)
        .margin(12 * SCALE)
        .margin_right(24 * SCALE)
        .x_label_area_size(48 * SCALE)
        .y_label_area_size(86 * SCALE)
        .build_cartesian_2d(across.clone(), up.clone())?;
    let unit = match picture.against.as_str() {
        "t" | "r" | "r0" => " / M",
        "omega" => " M",
        _ => "",
    };
    chart
        .configure_mesh()
        .max_light_lines(0)
        .set_all_tick_mark_size(4 * SCALE)
        .bold_line_style(RGBColor(228, 228, 228).stroke_width(SCALE))
        .axis_style(BLACK.stroke_width(SCALE))
        .x_labels(9)
        .y_labels(9)
        .x_label_formatter(&|&value| across.label(value))
        .y_label_formatter(&|&value| up.label(value))
        .x_desc(format!("{}{unit}", picture.against))
        .y_desc(&panel.label)
        .label_style((FONT, 15 * SCALE))
        .axis_desc_style((FONT, 18 * SCALE))
        .draw()?;
    let is_shown = |point: &(f64, f64)| {
        point.0.is_finite() && point.1.is_finite() && point.1 >= up.range.start
    };
    for (series, colour) in all.iter().zip(COLOURS.iter().cycle()) {
        let stroke = colour.stroke_width((3 * SCALE).div_ceil(2));
        let runs = series.points.split(|point| !is_shown(point));
        // The bitmap backend draws long spikes at sharp corners, so there each segment stands alone.
        let pieces = |run: &'_ [(f64, f64)]| {
            run.windows(if is_bitmap { 2 } else { run.len().max(2) })
                .map(<[_]>::to_vec)
                .collect::<Vec<_>>()
        };
        let lines = runs
            .clone()
            .filter(|_| !picture.is_scattered)
            .flat_map(pieces)
            .map(|piece| PathElement::new(piece, stroke));
        chart
            .draw_series(lines)?
            .label(&series.label)
            .legend(move |(x, y)| {
                Rectangle::new(
                    [
                        (x, y - 2 * SCALE as i32),
                        (x + 20 * SCALE as i32, y + 2 * SCALE as i32),
                    ],
                    colour.filled(),
                )
            });
        let radius = if series.points.len() > 200 {
            3 * SCALE / 2
        } else {
            4 * SCALE
        };
        let markers = runs.filter(|run| is_sparse || run.len() == 1).flatten();
        chart.draw_series(markers.map(|&point| Circle::new(point, radius, colour.filled())))?;
    }
    // The legend goes in the corner that hides the fewest points.
    let share =
        |axis: &Axis, value: f64| (value - axis.range.start) / (axis.range.end - axis.range.start);
    let hidden = |(x, y): (f64, f64)| {
        points()
            .filter(|point| {
                (share(&across, point.0) - x).abs() < 0.3 && (share(&up, point.1) - y).abs() < 0.3
            })
            .count()
    };
    use SeriesLabelPosition::{LowerLeft, LowerRight, UpperLeft, UpperRight};
    let corners = [
        (UpperRight, (1.0, 1.0)),
        (LowerLeft, (0.0, 0.0)),
        (LowerRight, (1.0, 0.0)),
        (UpperLeft, (0.0, 1.0)),
    ];
    chart
        .configure_series_labels()
        .position(
            corners
                .into_iter()
                .min_by_key(|(_, place)| hidden(*place))
                .map_or(UpperRight, |(corner, _)| corner),
        )
        .margin(8 * SCALE)
        .legend_area_size(26 * SCALE)
        .background_style(WHITE.mix(0.9))
        .border_style(RGBColor(180, 180, 180).stroke_width(SCALE))
        .label_font((FONT, 15 * SCALE))
        .draw()
}

pub fn write_svg(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let (picture, grid, (width, height)) = layout(table)?;
    // Coordinates are whole numbers, so a finer grid is drawn on and then shown at the usual size.
    let large = (width * SCALE, height * SCALE);
    let mut text = String::new();
    draw(
        SVGBackend::with_string(&mut text, large).into_drawing_area(),
        table,
        picture,
        grid,
        false,
    )
    .map_err(io::Error::other)?;
    let size = |(width, height): (u32, u32)| format!("<svg width=\"{width}\" height=\"{height}\"");
    out.write_all(
        text.replacen(&size(large), &size((width, height)), 1)
            .as_bytes(),
    )
}

pub fn write_png(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let (picture, grid, (width, height)) = layout(table)?;
    let (factor, stride) = (SCALE as usize, (3 * width * SCALE) as usize);
    let mut large = vec![0; stride * height as usize * factor];
    let backend = BitMapBackend::with_buffer(&mut large, (width * SCALE, height * SCALE));
    draw(backend.into_drawing_area(), table, picture, grid, true).map_err(io::Error::other)?;
    let mean = |band: &[u8], index: usize| {
        let start = index / 3 * 3 * factor + index % 3;
        let sum: usize = (0..factor * factor)
            .map(|i| usize::from(band[i / factor * stride + start + 3 * (i % factor)]))
            .sum();
        (sum / (factor * factor)) as u8
    };
    let pixels: Vec<u8> = large
        .chunks(stride * factor)
        .flat_map(|band| (0..3 * width as usize).map(move |index| mean(band, index)))
        .collect();
    let mut encoder = png::Encoder::new(out, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    Ok(writer.finish()?)
}
