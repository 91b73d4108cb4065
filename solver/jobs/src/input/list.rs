//! Lists of numbers, from text or from an array.

use std::str::FromStr;
use std::sync::Arc;

use nullcone::{DoubleDouble, Limits};

use super::number::{self, Given};
use super::progression::Progression;
use super::{Parsed, excerpt};
use crate::failure::{Result, refuse};

const EMPTY: &str = "the list is empty; give numbers such as 2,3,5 or a range such as 0:10:0.5";

/// A non-empty list of finite numbers. Ranges are expanded only after their length has been
/// checked.
///
/// As text, a list is numbers and ranges `START:STOP[:STEP]` between commas.
#[derive(Clone, Debug)]
pub struct List {
    contents: Contents,
    /// The text of the first range that yields only START, because one STEP goes past STOP.
    overshot_range: Option<String>,
}

#[derive(Clone, Debug)]
enum Contents {
    Array(Arc<Vec<f64>>),
    Progressions(Vec<Progression>),
}

impl FromStr for List {
    type Err = String;

    fn from_str(text: &str) -> Parsed<Self> {
        if text.trim().is_empty() {
            return Err(EMPTY.to_owned());
        }
        let mut progressions = Vec::new();
        let mut overshot_range = None;
        for (index, item_text) in text.split(',').enumerate() {
            let item = match Item::parse(item_text) {
                Ok(item) => item,
                Err(problem) if text.contains(',') => return Err(at_index(index, &problem)),
                Err(problem) => return Err(problem),
            };
            if item.overshoots && overshot_range.is_none() {
                overshot_range = Some(excerpt(item_text.trim()));
            }
            progressions.push(item.progression);
        }
        Ok(Self {
            contents: Contents::Progressions(progressions),
            overshot_range,
        })
    }
}

fn at_index(index: usize, problem: &str) -> String {
    format!("at index {index}, {problem}")
}

/// One comma-separated item of a list: a number or a range.
struct Item {
    progression: Progression,
    /// Whether the item is a range whose first step goes past STOP.
    overshoots: bool,
}

impl Item {
    fn parse(text: &str) -> Parsed<Self> {
        let mut numbers = Vec::new();
        for part in text.split(':') {
            numbers.push(number::exact(Given::Text(part))?);
        }
        let step = numbers
            .get(2)
            .map_or(DoubleDouble::ONE, |step| step.precise);
        let (first, numbers) = (
            numbers[0].precise,
            Vec::from_iter(numbers.iter().map(|number| number.value)),
        );
        let (progression, should_hold_several) = match numbers[..] {
            [only] => (Progression::single(only), false),
            // A range such as 3:3 is plainly meant to hold one value.
            [start, stop] => (Progression::new(start, stop, 1.0)?, start != stop),
            [start, stop, step] => (Progression::new(start, stop, step)?, true),
            _ => {
                return Err(format!(
                    "'{}' is not a number or START:STOP[:STEP]",
                    excerpt(text)
                ));
            }
        };
        Ok(Self {
            progression: progression.with_digits(first, step),
            overshoots: should_hold_several && progression.count() == 1.0,
        })
    }
}

impl List {
    /// Makes the list of these `values`.
    pub fn from_array(values: Arc<Vec<f64>>) -> Parsed<Self> {
        if values.is_empty() {
            return Err(EMPTY.to_owned());
        }
        for (index, &value) in values.iter().enumerate() {
            match number::real(Given::Array(&[value])) {
                Ok(_) => {}
                Err(problem) if values.len() > 1 => return Err(at_index(index, &problem)),
                Err(problem) => return Err(problem),
            }
        }
        Ok(Self {
            contents: Contents::Array(values),
            overshot_range: None,
        })
    }

    /// Makes the list from `first` to `last` inclusive, with a `step` of either sign.
    pub fn evenly_spaced(first: f64, last: f64, step: f64) -> Parsed<Self> {
        for value in [first, last, step] {
            number::real(Given::Array(&[value]))?;
        }
        let progression = if step < 0.0 {
            Progression::new(last, first, -step)?.reversed()
        } else {
            Progression::new(first, last, step)?
        };
        Ok(Self {
            contents: Contents::Progressions(vec![progression]),
            overshot_range: None,
        })
    }

    /// Returns the number of values, which may be far too large to expand in memory.
    pub fn count(&self) -> f64 {
        match &self.contents {
            Contents::Array(values) => values.len() as f64,
            Contents::Progressions(all) => all.iter().map(Progression::count).sum(),
        }
    }

    /// Returns the text of a range that yields only START, often a mistyped START:STEP:STOP.
    pub(crate) fn overshot_range(&self) -> Option<&str> {
        self.overshot_range.as_deref()
    }

    /// Returns the largest absolute value in the list.
    pub(crate) fn largest(&self) -> f64 {
        match &self.contents {
            Contents::Array(values) => values.iter().map(|value| value.abs()).fold(0.0, f64::max),
            Contents::Progressions(all) => all.iter().map(Progression::largest).fold(0.0, f64::max),
        }
    }

    /// Lists the values, unless they are too many for the `limits`.
    pub fn values(&self, limits: &Limits) -> Result<Vec<f64>> {
        limits.check_points(self.count(), 1.0)?;
        Ok(match &self.contents {
            Contents::Array(values) => values.to_vec(),
            Contents::Progressions(all) => all.iter().flat_map(|each| each.values()).collect(),
        })
    }

    /// Lists the values to 32 digits, unless they are too many for the `limits`.
    pub(crate) fn precise_values(&self, limits: &Limits) -> Result<Vec<DoubleDouble>> {
        limits.check_points(self.count(), 1.0)?;
        Ok(match &self.contents {
            Contents::Array(values) => values.iter().copied().map(DoubleDouble::decimal).collect(),
            Contents::Progressions(all) => {
                all.iter().flat_map(|each| each.precise_values()).collect()
            }
        })
    }

    /// Lists the values of the mode number `symbol`, which must be integers within the limit on l.
    pub(crate) fn mode_numbers(&self, symbol: &str, limits: &Limits) -> Result<Vec<i32>> {
        if let Some(value) = self.first_fraction() {
            refuse!("{symbol} must be a whole number, not {value}");
        }
        let largest = self.largest();
        if largest > f64::from(i32::MAX) {
            refuse!("{symbol} = {largest:e} is past any limit that `Limits::l` can set");
        }
        limits.check_l(largest as u32)?;
        Ok(self
            .values(limits)?
            .into_iter()
            .map(|value| value as i32)
            .collect())
    }

    /// Lists the values as multipole numbers l.
    pub fn multipoles(&self, limits: &Limits) -> Result<Vec<u32>> {
        let numbers = self.mode_numbers("l", limits)?;
        if let Some(l) = numbers.iter().find(|&&l| l < 0) {
            refuse!("l must not be negative, but is {l}");
        }
        Ok(numbers.into_iter().map(i32::unsigned_abs).collect())
    }

    /// Finds a value that is not an integer, without expanding any range.
    fn first_fraction(&self) -> Option<f64> {
        let is_fraction = |value: &f64| value.fract() != 0.0;
        match &self.contents {
            Contents::Array(values) => values.iter().copied().find(is_fraction),
            // If the first two values of an arithmetic progression are integers, all its values
            // are.
            Contents::Progressions(all) => all
                .iter()
                .flat_map(|each| each.values().take(2))
                .find(is_fraction),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> Vec<f64> {
        text.parse::<List>()
            .unwrap()
            .values(&Limits::default())
            .unwrap()
    }

    #[test]
    fn ranges_hold_their_decimals_and_both_ends() {
        assert_eq!(
            values("0:0.7:0.1"),
            [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
        );
        assert_eq!(values("1e1,2.,-1:1"), [10.0, 2.0, -1.0, 0.0, 1.0]);
        assert_eq!(values("0:1:0.4"), [0.0, 0.4, 0.8]);
        assert_eq!(values("0:1:0.6"), [0.0, 0.6]);
        assert_eq!(values("3:3"), [3.0]);
        assert_eq!(values("0:1:0.3333333333333333").last(), Some(&1.0));
        assert_eq!(values("0:240:0.1").len(), 2401);
    }

    #[test]
    fn multiples_of_pi_are_numbers() {
        use std::f64::consts::PI;
        assert_eq!(values("-pi,2pi,3*Pi/4"), [-PI, 2.0 * PI, 0.75 * PI]);
        let turn = values("0:2*pi:pi/7");
        assert_eq!((turn.len(), turn[14]), (15, 2.0 * PI));
        for text in ["pi/0", "pi2", "pi*pi", "*pi", "nanpi"] {
            assert!(text.parse::<List>().is_err(), "{text}");
        }
    }

    #[test]
    fn fractions_are_numbers() {
        assert_eq!(values("-2/3, 20 / 3,1e1/4"), [-2.0 / 3.0, 20.0 / 3.0, 2.5]);
        assert_eq!(values("0:1:1/3"), [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0]);
        for text in ["1/0", "1/", "/3", "1/2/3", "1/inf", "0/0"] {
            assert!(text.parse::<List>().is_err(), "{text}");
        }
    }

    #[test]
    fn bad_lists_name_their_fault() {
        for (text, fault) in [
            ("", "empty"),
            ("1:2:0", "positive"),
            ("1:2:-1", "positive"),
            ("2:1", "below"),
            ("nan", "finite"),
            ("1:2:3:4", "START"),
        ] {
            assert!(text.parse::<List>().unwrap_err().contains(fault), "{text}");
        }
        assert!(
            "0:1e300:1e-300"
                .parse::<List>()
                .unwrap()
                .values(&Limits::default())
                .is_err()
        );
    }

    #[test]
    fn an_evenly_spaced_list_may_rise_or_fall() {
        let values = |first, last, step| {
            let list = List::evenly_spaced(first, last, step).unwrap();
            list.values(&Limits::default()).unwrap()
        };
        assert_eq!(values(-2.0, 4.0, 3.0), [-2.0, 1.0, 4.0]);
        assert_eq!(values(4.0, -2.0, -3.0), [4.0, 1.0, -2.0]);
    }
}
