//! One side of a panel: its range, its ticks and their labels.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

use crate::picture::Scale;
use crate::table::round_to_digits;

/// A log scale shows at most so many decades.
const MOST_DECADES: f64 = 30.0;
/// Points beside the zeros of a curve should not stretch a log scale. So the lowest one in so many
/// may fall off it, if they lie more than so many decades below the rest.
const POINTS_FOR_EACH_OUTLIER: usize = 200;
const OUTLIER_DECADES: f64 = 0.5;
/// A difference below this share of the values at hand is round-off.
const NEGLIGIBLE: f64 = 1e-9;
/// If all values are the same, the range extends by this share of their size on either side.
const MARGIN_OF_CONSTANT: f64 = 0.1;
/// A band that covers less than this share of a ruler is not drawn.
const THINNEST_BAND: f64 = 0.005;

/// A log scale of fewer decades than this gets evenly spaced ticks, since it may hold no round one.
const FEWEST_DECADES_FOR_ROUND_TICKS: f64 = 0.7;
/// A log scale of fewer decades than this gets ticks at 2 and 5 too.
const FEWEST_DECADES_FOR_POWERS_ALONE: f64 = 2.5;

/// Labels have no exponent on a log scale within these decades, or a linear one of such a length.
const PLAIN_DECADES: Range<f64> = -3.5..5.0;
const PLAIN_LENGTHS: Range<f64> = 1e-3..1e6;
/// The significant digits of a label. A short range far from zero needs more than the fewest.
const FEWEST_DIGITS: f64 = 3.0;
const MOST_DIGITS: f64 = 16.0;

/// The bottom or the left side of a panel. On a log scale it runs over logarithms.
#[derive(Clone)]
pub struct Ruler {
    range: Range<f64>,
    scale: Scale,
    /// Whether every value is a whole number, so that the ticks should be too.
    is_whole: bool,
}

impl Ruler {
    /// Makes a ruler that holds the `values`, with a `margin` that is a share of their range.
    pub fn around(values: impl Iterator<Item = f64>, scale: Scale, margin: f64) -> Self {
        Self::holding(&sorted(values), scale, margin)
    }

    /// The same, but a log scale leaves off the values that lie beside the zeros of a curve.
    pub fn around_most(values: impl Iterator<Item = f64>, scale: Scale, margin: f64) -> Self {
        let mut sorted = sorted(values);
        if let (Scale::Log, Some(highest)) = (scale, sorted.last()) {
            let lowest_usual = sorted[sorted.len() / POINTS_FOR_EACH_OUTLIER];
            let floor = (lowest_usual - OUTLIER_DECADES).max(highest - MOST_DECADES);
            sorted[0] = sorted[0].max(floor);
        }
        Self::holding(&sorted, scale, margin)
    }

    /// Makes a ruler from the first of some `sorted` values to the last.
    fn holding(sorted: &[f64], scale: Scale, margin: f64) -> Self {
        let low = sorted.first().copied().unwrap_or(0.0);
        let high = sorted.last().copied().unwrap_or(1.0);
        let largest = low.abs().max(high.abs());
        let size = if scale == Scale::Log || largest == 0.0 {
            1.0
        } else {
            largest
        };
        let padding = if high - low > NEGLIGIBLE * size {
            margin * (high - low)
        } else {
            MARGIN_OF_CONSTANT * size
        };
        Self {
            range: low - padding..high + padding,
            scale,
            is_whole: scale == Scale::Linear && sorted.iter().all(|value| value.fract() == 0.0),
        }
    }

    pub fn start(&self) -> f64 {
        self.range.start
    }

    /// Returns this ruler, widened about its middle to at least this `length`.
    pub fn spanning(self, length: f64) -> Self {
        let extra = (length - self.length()).max(0.0) / 2.0;
        Self {
            range: self.range.start - extra..self.range.end + extra,
            ..self
        }
    }

    /// Returns this ruler, lengthened so that this `share` of it lies past its present end.
    pub fn with_room_at_end(self, share: f64) -> Self {
        let end = self.range.end + self.length() * share / (1.0 - share);
        Self {
            range: self.range.start..end,
            ..self
        }
    }

    /// Returns the positions on it of the values that are smaller than a `size`, if it has any.
    pub fn below(&self, size: f64) -> Option<Range<f64>> {
        let (low, high) = match self.scale {
            Scale::Linear => (-size, size),
            Scale::Log => (f64::NEG_INFINITY, size.log10()),
        };
        let part = low.max(self.range.start)..high.min(self.range.end);
        (part.end - part.start > THINNEST_BAND * self.length()).then_some(part)
    }

    pub fn length(&self) -> f64 {
        self.range.end - self.range.start
    }

    /// Returns how far along the ruler a `position` lies, from 0 to 1.
    pub fn share(&self, position: f64) -> f64 {
        (position - self.range.start) / self.length()
    }

    /// Returns the text beside the tick at a `position`.
    pub fn label(&self, position: f64) -> String {
        match self.scale {
            Scale::Log => {
                let is_plain =
                    self.range.start > PLAIN_DECADES.start && self.range.end < PLAIN_DECADES.end;
                number_text(10_f64.powf(position), FEWEST_DIGITS, is_plain)
            }
            Scale::Linear if position.abs() < NEGLIGIBLE * self.length() => "0".to_owned(),
            Scale::Linear => {
                // The leading digits, which all the ticks share, come on top of the fewest.
                let shared_digits = (position.abs() / self.length()).log10() + 1.0;
                let digits = (FEWEST_DIGITS + shared_digits).clamp(FEWEST_DIGITS, MOST_DIGITS);
                let is_plain =
                    self.length() > PLAIN_LENGTHS.start && self.length() < PLAIN_LENGTHS.end;
                number_text(position, digits, is_plain)
            }
        }
    }

    fn even_ticks(&self, hint: impl KeyPointHint) -> Vec<f64> {
        let mut ticks = RangedCoordf64::from(self.range()).key_points(hint);
        if self.is_whole {
            ticks.retain(|tick| (tick - tick.round()).abs() < NEGLIGIBLE);
        }
        ticks
    }

    /// Returns ticks at round numbers of a log scale, in at most `most` of its decades.
    fn round_ticks(&self, most: usize) -> Vec<f64> {
        let decades_between = (self.length() / most as f64).ceil() as i32;
        let factors: &[f64] = if self.length() < FEWEST_DECADES_FOR_POWERS_ALONE {
            &[1.0, 2.0, 5.0]
        } else {
            &[1.0]
        };
        let mut ticks = Vec::new();
        for decade in self.range.start.floor() as i32..=self.range.end as i32 {
            if decade % decades_between == 0 {
                ticks.extend(
                    factors
                        .iter()
                        .map(|factor| f64::from(decade) + factor.log10()),
                );
            }
        }
        ticks.retain(|tick| (-NEGLIGIBLE..=1.0 + NEGLIGIBLE).contains(&self.share(*tick)));
        ticks
    }
}

/// Returns the finite ones of some `values`, in order.
fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sorted: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    sorted.sort_by(f64::total_cmp);
    sorted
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

impl Ranged for Ruler {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let most = hint.max_num_points();
        if self.scale == Scale::Log && most > 0 && self.length() >= FEWEST_DECADES_FOR_ROUND_TICKS {
            self.round_ticks(most)
        } else {
            self.even_ticks(hint)
        }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}
