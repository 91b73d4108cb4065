//! One fitted ring-down, with the poles (quasinormal frequencies) that are reported.

use nullcone::{Pole, Ringdown};
use serde_json::{Value, json};

use crate::compute::mode_set::Mode;

/// The overtone number n given to a pole that decays or grows without oscillating.
const NOT_OSCILLATING: i32 = -1;
/// The label of a time series supplied by the user.
const OWN_SERIES: &str = "the series";

pub struct RingdownFit {
    /// The name of the fit in messages (`label`), and in a plot (`legend`).
    pub label: String,
    pub legend: String,
    pub ringdown: Ringdown,
    pub rows: Vec<Row>,
    /// The number of oscillating poles that were asked for.
    pub wanted: u64,
}

/// One pole, with its overtone number.
pub struct Row {
    pub n: i32,
    pub pole: Pole,
}

impl RingdownFit {
    /// Selects the oscillating poles with n <= `overtones`, and all poles that do not oscillate.
    /// `mode` is `None` for a time series supplied by the user.
    pub fn new(mode: Option<Mode>, ringdown: Ringdown, overtones: u32) -> Self {
        // Each real field of a system has its own family of poles.
        let families = mode.map_or(1, |mode| {
            mode.system.size() << u8::from(mode.system.is_complex())
        });
        let wanted = families as u64 * (u64::from(overtones) + 1);
        let mut rows = Vec::new();
        // `Ringdown::poles` lists the oscillating poles first, so their index is used as n.
        for (index, &pole) in (0..).zip(ringdown.poles()) {
            if pole.frequency.re == 0.0 {
                let n = NOT_OSCILLATING;
                rows.push(Row { n, pole });
            } else if index < wanted {
                let n = index as i32;
                rows.push(Row { n, pole });
            }
        }
        Self {
            label: mode.map_or(OWN_SERIES.to_owned(), |mode| mode.label()),
            legend: mode.map_or(OWN_SERIES.to_owned(), |mode| mode.legend()),
            ringdown,
            rows,
            wanted,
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

    /// Returns the position x, the time range and the number of the samples, for a table's plan.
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
