//! One axis of a plot panel: its range, and the labels of its ticks.
//!
//! The plotting library `kuva` draws every value below 1e-10 on a logarithmic axis at 1e-10, and
//! treats a linear range below 1e-16 as empty. Fluxes and tails are far smaller than that. Each
//! axis therefore divides its values by a power of ten before they are drawn, and its labels
//! multiply that back in.

use std::ops::Range;
use std::sync::Arc;

use kuva::render::layout::TickFormat;

use crate::picture::Scale;
use crate::table::round_to_digits;

/// The largest number of decades on a vertical logarithmic axis.
const MOST_DECADES: f64 = 30.0;
/// The largest number of decades on any logarithmic axis. With more, its coordinates would
/// overflow.
const MOST_DECADES_IN_RANGE: f64 = 250.0;
/// Points beside the zeros of a curve should not stretch a logarithmic axis. The lowest points, up
/// to a fraction `1 / POINTS_PER_OUTLIER` of all, are omitted if they lie more than
/// `OUTLIER_DECADES` below the rest.
const POINTS_PER_OUTLIER: usize = 200;
const OUTLIER_DECADES: f64 = 0.5;
/// The least number of decades on a logarithmic axis. A shorter axis may hold no round number, so
/// it is drawn as linear.
const FEWEST_DECADES: f64 = 0.7;
/// The largest number of decades that get a label on one axis.
const MOST_LABELS: f64 = 8.0;
/// The largest number of decades for which a logarithmic axis also gets labels at 2 and 5 times a
/// power of ten.
const MOST_FINELY_LABELLED: f64 = 2.0;
/// The relative size below which the spread of an axis's values counts as round-off, so that they
/// are treated as one value.
const NEGLIGIBLE: f64 = 1e-9;
/// The margin on each side of a plot axis whose values are all equal, as a fraction of their
/// magnitude.
const MARGIN_OF_CONSTANT: f64 = 0.1;
/// The range of log10(value) within which a logarithmic axis has tick labels without an exponent.
const PLAIN_DECADES: Range<f64> = -3.5..5.0;
/// The range of lengths (maximum minus minimum) for which a linear axis has tick labels without an
/// exponent.
const PLAIN_LENGTHS: Range<f64> = 1e-3..1e6;
/// The number of significant digits of a tick label. A short axis far from zero gets more.
const DIGITS: f64 = 3.0;

/// The horizontal or the vertical axis of a plot panel.
#[derive(Clone)]
pub struct Axis {
    /// The values at the two ends of the axis or, on a logarithmic axis, their base-ten logarithms.
    range: Range<f64>,
    pub is_log: bool,
    /// The base-ten logarithm of the unit in which values are drawn.
    exponent: f64,
    /// Whether every value is a whole number, so that only whole numbers get labels.
    is_whole: bool,
}

impl Axis {
    /// Makes an axis that holds the `values`, with a `margin` that is a fraction of their range. On
    /// a logarithmic `scale` the values must not be negative. With `drops_outliers`, a logarithmic
    /// axis omits the tiny values beside the zeros of a curve.
    pub fn new(
        values: impl Iterator<Item = f64>,
        scale: Scale,
        margin: f64,
        drops_outliers: bool,
    ) -> Self {
        let is_shown = |value: &f64| value.is_finite() && (scale == Scale::Linear || *value > 0.0);
        let mut sorted = Vec::from_iter(values.filter(is_shown));
        sorted.sort_by(f64::total_cmp);
        let mut low = sorted.first().copied().unwrap_or(0.0);
        let high = sorted.last().copied().unwrap_or(1.0);
        if scale == Scale::Log && !sorted.is_empty() {
            let (mut bottom, top) = (low.log10(), high.log10());
            bottom = bottom.max(top - MOST_DECADES_IN_RANGE);
            if drops_outliers {
                let lowest_usual = sorted[sorted.len() / POINTS_PER_OUTLIER].log10();
                bottom = bottom
                    .max(lowest_usual - OUTLIER_DECADES)
                    .max(top - MOST_DECADES);
                low = low.max(10_f64.powf(bottom));
            }
            if top - bottom >= FEWEST_DECADES {
                let padding = margin * (top - bottom);
                return Self {
                    range: bottom - padding..top + padding,
                    is_log: true,
                    exponent: (bottom - padding).floor(),
                    is_whole: false,
                };
            }
        }

        let size = Some(low.abs().max(high.abs())).filter(|&size| size > 0.0);
        let padding = match size.unwrap_or(1.0) {
            size if high - low > NEGLIGIBLE * size => margin * (high - low),
            size => MARGIN_OF_CONSTANT * size,
        };
        Self {
            range: low - padding..high + padding,
            is_log: false,
            exponent: (high - low + 2.0 * padding).log10().floor(),
            is_whole: sorted.iter().all(|value| value.fract() == 0.0),
        }
    }

    /// Draws values in the same unit as the `other` linear axis does, so that a circular orbit is
    /// drawn round.
    pub fn in_unit_of(self, other: &Self) -> Self {
        Self {
            exponent: other.exponent,
            ..self
        }
    }

    /// Returns the coordinate at which a `value` is drawn.
    pub fn coordinate(&self, value: f64) -> f64 {
        shifted(value, -self.exponent)
    }

    /// Returns the drawing coordinates of the axis's two ends.
    pub fn ends(&self) -> (f64, f64) {
        let end = |value: f64| match self.is_log {
            true => 10_f64.powf(value - self.exponent),
            false => self.coordinate(value),
        };
        (end(self.range.start), end(self.range.end))
    }

    /// Returns the fraction of the axis that lies below a `coordinate`.
    pub fn fraction(&self, coordinate: f64) -> f64 {
        let (start, end) = self.ends();
        match self.is_log {
            true => (coordinate / start).ln() / (end / start).ln(),
            false => (coordinate - start) / (end - start),
        }
    }

    pub fn tick_format(&self) -> TickFormat {
        let axis = self.clone();
        TickFormat::Custom(Arc::new(move |coordinate| axis.label(coordinate)))
    }

    /// Returns the text beside the tick at a `coordinate`, which is empty if the tick gets no
    /// label.
    fn label(&self, coordinate: f64) -> String {
        let (value, length) = (
            shifted(coordinate, self.exponent),
            self.range.end - self.range.start,
        );
        if self.is_log {
            let decades_between = (length / MOST_LABELS).ceil();
            let decade = value.log10().round();
            let is_power = (value.log10() - decade).abs() < NEGLIGIBLE;
            if length > MOST_FINELY_LABELLED && !(is_power && decade % decades_between == 0.0) {
                return String::new();
            }
            let ends = [self.range.start, self.range.end];
            return number_text(
                value,
                DIGITS,
                ends.iter().all(|end| PLAIN_DECADES.contains(end)),
            );
        }
        if value.abs() < NEGLIGIBLE * length {
            return "0".to_owned();
        }
        if self.is_whole && (value - value.round()).abs() > NEGLIGIBLE * length {
            return String::new();
        }
        // On an axis far from zero all ticks share their leading digits, so labels need that many
        // digits beyond `DIGITS`.
        let shared_digits = ((value.abs() / length).log10() + 1.0).max(0.0);
        number_text(
            value,
            (DIGITS + shared_digits).min(16.0),
            PLAIN_LENGTHS.contains(&length),
        )
    }
}

/// Returns `value * 10^exponent`, in two factors so that the power does not overflow.
fn shifted(value: f64, exponent: f64) -> f64 {
    let half = (exponent / 2.0).round();
    value * 10_f64.powf(half) * 10_f64.powf(exponent - half)
}

fn number_text(value: f64, digits: f64, is_plain: bool) -> String {
    let rounded = round_to_digits(value, digits as usize);
    let scientific = format!("{rounded:e}");
    let text = match scientific.split_once('e') {
        Some(("1", exponent)) if !is_plain => format!("10{}", superscript(exponent)),
        Some((mantissa, exponent)) if !is_plain => {
            format!("{mantissa}×10{}", superscript(exponent))
        }
        _ => rounded.to_string(),
    };
    text.replace('-', "−")
}

fn superscript(exponent: &str) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raised = |sign: char| {
        sign.to_digit(10)
            .map_or('⁻', |digit| DIGITS[digit as usize])
    };
    exponent.chars().map(raised).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiny_values_keep_their_places_and_labels() {
        let log = Axis::new([1e-44, 1e-40].into_iter(), Scale::Log, 0.0, true);
        assert!((log.fraction(log.coordinate(1e-43)) - 0.25).abs() < 1e-12);
        assert!(log.ends().0 >= 0.99);
        assert_eq!(log.label(log.coordinate(1e-42)), "10⁻⁴²");

        let wide = Axis::new([1e-300, 1e300].into_iter(), Scale::Log, 0.04, false);
        assert!(wide.ends().1.is_finite());

        let linear = Axis::new([-1e-30, 3e-30].into_iter(), Scale::Linear, 0.0, true);
        assert!((linear.ends().1 - 3.0).abs() < 1e-12);
        assert_eq!(linear.label(2.0), "2×10⁻³⁰");
    }
}
