//! Numbers and lists on the command line.

use std::str::FromStr;

use nullcone::Limits;

use super::{Parsed, excerpt};
use crate::failure::{Result, refuse};

/// A finite number.
pub fn real(text: &str) -> Parsed<f64> {
    let (parsed, text) = (text.trim().parse::<f64>(), excerpt(text));
    match parsed {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err(format!(
            "'{text}' is not finite; NaN and infinity are not allowed"
        )),
        Err(_) if text.contains([',', ':']) => {
            Err("it takes one number, not a list; make one run for each".to_owned())
        }
        Err(_) => Err(format!("'{text}' is not a number such as 10, 0.5 or 1e-3")),
    }
}

/// The base radius of `modes`, the one number for which a sweep takes a list.
pub fn base_radius(text: &str) -> Parsed<f64> {
    if text.contains([',', ':']) {
        return Err("it takes one number; `nullcone sweep` takes a list of base radii".to_owned());
    }
    real(text)
}

/// A finite number above zero.
pub fn positive(text: &str) -> Parsed<f64> {
    real(text).and_then(|value| {
        if value > 0.0 {
            Ok(value)
        } else {
            Err("it must be positive".to_owned())
        }
    })
}

/// A whole number that is not negative, which may be written `10.` or `1e1`.
pub fn whole(text: &str) -> Parsed<u32> {
    let value = real(text)?;
    if value.fract() != 0.0 || value < 0.0 || value > f64::from(u32::MAX) {
        return Err("it must be a whole number that is not negative, and below 4e9".to_owned());
    }
    Ok(value as u32)
}

/// A spin, which is never written with a sign here.
pub fn spin(text: &str) -> Parsed<u32> {
    real(text)?;
    whole(text).map_err(|_| {
        "the spin must be 0, 1 or 2; the potentials depend only on its size".to_owned()
    })
}

/// `I/N`.
pub fn shard(text: &str) -> Parsed<(usize, usize)> {
    let (index, count) = text
        .split_once('/')
        .ok_or("a shard is written I/N, as in 0/4")?;
    match (whole(index)?, whole(count)?) {
        (index, count) if index < count => Ok((index as usize, count as usize)),
        _ => Err("I counts from 0, so it must be below N".to_owned()),
    }
}

/// `count` values `(first + i stride) / scale`, of which the last is `last`.
#[derive(Clone, Copy, Debug)]
struct Run {
    first: f64,
    stride: f64,
    scale: f64,
    count: f64,
    last: f64,
}

impl Run {
    fn new(start: f64, stop: f64, step: f64) -> Parsed<Self> {
        if step <= 0.0 {
            return Err(format!("a range's STEP must be positive, not {step}"));
        }
        if stop < start {
            return Err(format!(
                "a range's STOP must not be below its START, but {stop} < {start}; the order is START:STOP:STEP"
            ));
        }
        // In units of the last decimal place the values are whole, so 0:1:0.1 holds 0.3 itself.
        let is_exact = |scale: &f64| {
            [start, step]
                .iter()
                .all(|value| (value * scale).round() / scale == *value)
                && (start.abs() + stop.abs() + step) * scale < 4e15
        };
        let (first, stride, scale) = match (0..=22).map(|places| 10_f64.powi(places)).find(is_exact)
        {
            Some(scale) => ((start * scale).round(), (step * scale).round(), scale),
            None => (start, step, 1.0),
        };
        // STOP is included if a step comes within rounding of it.
        let rounding = (4.0 * f64::EPSILON * start.abs().max(stop.abs())).min(step / 4.0);
        let steps = (stop / step - start / step).round().min(f64::MAX);
        let reached = steps.mul_add(stride, first) / scale;
        let (steps, last) = match reached {
            _ if (reached - stop).abs() <= rounding && steps > 0.0 => (steps, stop),
            _ if reached > stop && steps > 0.0 => {
                (steps - 1.0, (steps - 1.0).mul_add(stride, first) / scale)
            }
            _ => (steps, reached),
        };
        Ok(Self {
            first,
            stride,
            scale,
            count: steps + 1.0,
            last,
        })
    }

    fn values(self) -> impl Iterator<Item = f64> {
        (0..self.count as usize - 1)
            .map(move |i| (i as f64).mul_add(self.stride, self.first) / self.scale)
            .chain([self.last])
    }
}

/// Numbers and ranges `START:STOP[:STEP]` between commas. It is not expanded until its length is checked.
#[derive(Clone, Debug)]
pub struct List {
    runs: Vec<Run>,
    /// The first range that holds only its start, because its step passes its end.
    stunted: Option<String>,
}

impl FromStr for List {
    type Err = String;

    fn from_str(text: &str) -> Parsed<Self> {
        let run = |item: &str| match item.split(':').map(real).collect::<Parsed<Vec<_>>>()?[..] {
            [only] => Ok(Run {
                first: only,
                stride: 0.0,
                scale: 1.0,
                count: 1.0,
                last: only,
            }),
            [start, stop] => Run::new(start, stop, 1.0),
            [start, stop, step] => Run::new(start, stop, step),
            _ => Err(format!(
                "'{}' is not a number or START:STOP[:STEP]",
                excerpt(item)
            )),
        };
        if text.trim().is_empty() {
            return Err(
                "the list is empty; give numbers such as 2,3,5 or a range such as 0:10:0.5"
                    .to_owned(),
            );
        }
        let mut list = Self {
            runs: Vec::new(),
            stunted: None,
        };
        for (index, item) in text.split(',').enumerate() {
            let place = |problem: String| {
                if text.contains(',') {
                    format!("at index {index}, {problem}")
                } else {
                    problem
                }
            };
            let run = run(item).map_err(place)?;
            // A range such as 3:3 is plainly meant to hold one value.
            let parts: Vec<f64> = item.split(':').flat_map(real).collect();
            if run.count == 1.0 && (parts.len() == 3 || parts.first() != parts.last()) {
                list.stunted.get_or_insert_with(|| excerpt(item.trim()));
            }
            list.runs.push(run);
        }
        Ok(list)
    }
}

impl List {
    /// How many values there are. It may be far too many to hold.
    pub fn count(&self) -> f64 {
        self.runs.iter().map(|run| run.count).sum()
    }

    /// A warning if a range is only its start, as when it is written START:STEP:STOP.
    pub fn warning(&self, name: &str) -> Option<String> {
        let range = self.stunted.as_ref()?;
        Some(format!(
            "the range {range} of --{name} holds only its start, since its STEP passes its STOP; the order is START:STOP:STEP"
        ))
    }

    /// The largest size of a value.
    pub fn largest(&self) -> f64 {
        self.runs
            .iter()
            .map(|run| (run.first / run.scale).abs().max(run.last.abs()))
            .fold(0.0, f64::max)
    }

    pub fn values(&self, limits: &Limits) -> Result<Vec<f64>> {
        limits.check_points(self.count(), 1.0)?;
        Ok(self.runs.iter().flat_map(|run| run.values()).collect())
    }

    /// The values of the mode number `name`, which are whole and within the limit on l.
    pub fn integers(&self, name: &str, limits: &Limits) -> Result<Vec<i32>> {
        let fraction = self
            .runs
            .iter()
            .flat_map(|run| run.values().take(2))
            .find(|value| value.fract() != 0.0);
        if let Some(value) = fraction {
            refuse!("{name} must be a whole number, not {value}");
        }
        if self.largest() > f64::from(i32::MAX) {
            refuse!(
                "{name} = {:e} is past any limit that --max-l can set",
                self.largest()
            );
        }
        limits.check_l(self.largest() as u32)?;
        Ok(self
            .values(limits)?
            .into_iter()
            .map(|value| value as i32)
            .collect())
    }

    /// The values of l.
    pub fn multipoles(&self, limits: &Limits) -> Result<Vec<u32>> {
        let each = self
            .integers("l", limits)?
            .into_iter()
            .map(|l| match u32::try_from(l) {
                Ok(l) => Ok(l),
                Err(_) => refuse!("l must not be negative, but is {l}"),
            });
        each.collect()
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
}
