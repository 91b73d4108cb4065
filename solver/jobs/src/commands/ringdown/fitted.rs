//! One ring-down, with the poles of it that are shown.

use nullcone::{Pole, Ringdown};
use serde_json::{Value, json};

use crate::compute::mode_set::Mode;

/// The n of a pole that only decays or grows.
const NOT_OSCILLATING: i32 = -1;
/// What a series of the user's own is called.
const OWN_SERIES: &str = "the series";

pub struct Fitted {
    /// What a message calls it, and what a plot does.
    pub label: String,
    pub legend: String,
    pub ringdown: Ringdown,
    pub rows: Vec<Row>,
}

/// One pole, with its overtone number.
pub struct Row {
    pub n: i32,
    pub pole: Pole,
}

impl Fitted {
    /// Picks the poles up to so many `overtones`, and all that do not oscillate. The `ringdown` is
    /// of a `mode`, or else of the user's own series.
    pub fn new(mode: Option<Mode>, ringdown: Ringdown, overtones: u32) -> Self {
        let mut rows = Vec::new();
        // The poles that oscillate come first.
        for (index, &pole) in (0..).zip(ringdown.poles()) {
            if pole.frequency.re == 0.0 {
                let n = NOT_OSCILLATING;
                rows.push(Row { n, pole });
            } else if index <= overtones {
                let n = index as i32;
                rows.push(Row { n, pole });
            }
        }
        Self {
            label: mode.map_or(OWN_SERIES.to_owned(), |mode| mode.label()),
            legend: mode.map_or(OWN_SERIES.to_owned(), |mode| mode.legend()),
            ringdown,
            rows,
        }
    }

    pub fn oscillating(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.n != NOT_OSCILLATING)
    }

    /// Whether a pole that was left out may be less damped than one that is shown.
    pub fn has_gap(&self) -> bool {
        self.oscillating()
            .any(|row| self.ringdown.may_have_passed_over(&row.pole))
    }

    /// Returns where and when it was sampled.
    pub fn plan(&self) -> Value {
        let times = self.ringdown.times();
        json!({
            "x": self.ringdown.x(),
            "first_time": times.first(),
            "last_time": times.last(),
            "samples": times.len(),
        })
    }
}
