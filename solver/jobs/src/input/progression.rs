//! Arithmetic progressions (ranges), which take no memory until their values are listed.

use nullcone::DoubleDouble;

use super::Parsed;

/// The most decimal places counted exactly: 1e22 is the highest power of ten exact in a double.
const MOST_DECIMAL_PLACES: i32 = 22;
/// The bound below which integers, and the sum of any two, are exact in a double.
const LARGEST_EXACT: f64 = 4e15;
/// The tolerance within which a range's last step counts as STOP, relative to max(|START|, |STOP|).
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The `count` values `(first + i stride) / scale`, for i = 0, 1, ...
#[derive(Clone, Copy, Debug)]
pub struct Progression {
    first: f64,
    stride: f64,
    /// A power of ten that makes `first` and `stride` integers, if there is one, and otherwise 1.
    scale: f64,
    /// The number of values, which may be far too many for an integer.
    count: f64,
    /// The last value, which may differ by round-off from `(first + (count - 1) stride) / scale`.
    last: f64,
    /// The first value and the step to 32 digits, if they were given as text.
    precise: Option<[DoubleDouble; 2]>,
}

impl Progression {
    /// Makes the progression of one `value`.
    pub fn single(value: f64) -> Self {
        Self {
            first: value,
            stride: 0.0,
            scale: 1.0,
            count: 1.0,
            last: value,
            precise: None,
        }
    }

    /// Makes the range `START:STOP:STEP`, which includes both its ends.
    pub fn new(start: f64, stop: f64, step: f64) -> Parsed<Self> {
        if step <= 0.0 {
            return Err(format!("a range's STEP must be positive, not {step}"));
        }
        if stop < start {
            return Err(format!(
                "a range's STOP must not be below its START, but {stop} < {start}; \
                 the order is START:STOP:STEP"
            ));
        }

        let (first, stride, scale) = match decimal_scale(start, stop, step) {
            Some(scale) => ((start * scale).round(), (step * scale).round(), scale),
            None => (start, step, 1.0),
        };
        let value_after = |steps: f64| steps.mul_add(stride, first) / scale;

        // The last value is the one nearest to STOP. It becomes exactly STOP if the two differ only
        // by round-off, and otherwise it must not exceed STOP.
        let mut steps = (stop / step - start / step).round().min(f64::MAX);
        let mut last = value_after(steps);
        let rounding = (ROUNDING * start.abs().max(stop.abs())).min(step / 4.0);
        if steps > 0.0 && (last - stop).abs() <= rounding {
            last = stop;
        } else if steps > 0.0 && last > stop {
            steps -= 1.0;
            last = value_after(steps);
        }
        Ok(Self {
            first,
            stride,
            scale,
            count: steps + 1.0,
            last,
            precise: None,
        })
    }

    /// Adds the `start` and the `step` of the progression to 32 digits.
    pub fn with_digits(self, start: DoubleDouble, step: DoubleDouble) -> Self {
        Self {
            precise: Some([start, step]),
            ..self
        }
    }

    /// Returns the same values in the opposite order, as doubles.
    pub fn reversed(self) -> Self {
        Self {
            first: (self.count - 1.0).mul_add(self.stride, self.first),
            stride: -self.stride,
            last: self.first / self.scale,
            precise: None,
            ..self
        }
    }

    pub fn count(&self) -> f64 {
        self.count
    }

    /// Returns the largest absolute value in the progression.
    pub fn largest(&self) -> f64 {
        (self.first / self.scale).abs().max(self.last.abs())
    }

    pub fn values(self) -> impl Iterator<Item = f64> {
        let all_but_last = 0..self.count as usize - 1;
        all_but_last
            .map(move |i| (i as f64).mul_add(self.stride, self.first) / self.scale)
            .chain([self.last])
    }

    /// Lists the values to 32 digits. One that differs from a short decimal only by round-off
    /// becomes that decimal.
    pub fn precise_values(self) -> impl Iterator<Item = DoubleDouble> {
        let rounding = 2.0 * DoubleDouble::EPSILON * self.largest();
        self.values().enumerate().map(move |(index, value)| {
            let short = DoubleDouble::decimal(value);
            let long = self
                .precise
                .map(|[start, step]| start + step * index as f64);
            long.filter(|&long| (long - short).abs() > rounding)
                .unwrap_or(short)
        })
    }
}

/// Finds the least power of ten that makes every value of a range an exact whole number.
///
/// Counting in units of the last decimal place makes `0:1:0.1` hold 0.3 itself, and not 3 * 0.1.
fn decimal_scale(start: f64, stop: f64, step: f64) -> Option<f64> {
    for places in 0..=MOST_DECIMAL_PLACES {
        let scale = 10_f64.powi(places);
        let becomes_whole = |value: f64| (value * scale).round() / scale == value;
        let stays_exact = (start.abs() + stop.abs() + step) * scale < LARGEST_EXACT;
        if becomes_whole(start) && becomes_whole(step) && stays_exact {
            return Some(scale);
        }
    }
    None
}
