//! The settings of the sum over l, and what a table records of them.

use nullcone::{Filter, GreenValue, Solver};
use serde_json::{Value, json};

use super::NAMES;
use crate::failure::Result;
use crate::input::equation::PotentialName;
use crate::memory::ResultSize;
use crate::request::Green;
use crate::session::Session;
use crate::table::Table;

const DEFAULT_L_MAX: u32 = 100;
/// A filter that is so many times wider than its default no longer damps the last modes.
const WIDEST_FILTER: f64 = 1.4;
/// The bytes of one point beside the modes: its row in a file, its place, and its direct part.
const POINT_BYTES: f64 = 250.0;
/// Each value is held so many times on its way to the table.
const VALUE_COPIES: f64 = 2.0;
/// Beside G and its gradient, r and gamma have a value in every row.
const FULL_COLUMNS: usize = NAMES.len() + 2;

/// The sum over l, with every default filled in.
pub struct FilteredSum {
    is_zerilli: bool,
    pub spin: u32,
    pub l_max: u32,
    filter: Filter,
    l_cut: f64,
    keep_direct: bool,
    subtract_direct: bool,
    tolerance: f64,
}

impl FilteredSum {
    pub fn new(request: &Green) -> Self {
        let l_max = request.sum.l_max.unwrap_or(DEFAULT_L_MAX);
        let filter = request.sum.filter.unwrap_or_default();
        let is_zerilli = request.potential == Some(PotentialName::Zerilli);
        Self {
            is_zerilli,
            spin: request.spin.unwrap_or(if is_zerilli { 2 } else { 0 }),
            l_max,
            filter,
            l_cut: request.sum.l_cut.unwrap_or(filter.default_cut(l_max)),
            keep_direct: request.keep_direct,
            subtract_direct: request.subtract_direct,
            tolerance: request.tolerance.unwrap_or(Solver::DEFAULT_TOLERANCE),
        }
    }

    /// The direct part is taken out unasked only for spin 0.
    fn has_direct_part(&self) -> bool {
        self.keep_direct || (self.spin != 0 && !self.subtract_direct)
    }

    /// Makes room for so many `points` behind each of so many `base_points`, and sets up the sum.
    pub fn prepare(
        &self,
        session: &Session,
        points: f64,
        base_points: usize,
    ) -> Result<nullcone::Green> {
        let value_bytes = (base_points * size_of::<GreenValue>()) as f64;
        let control = session.reserve(ResultSize {
            points,
            repeats: base_points as f64,
            columns: FULL_COLUMNS,
            working_bytes: POINT_BYTES + VALUE_COPIES * value_bytes,
        })?;
        let mut green = nullcone::Green::new();
        if self.is_zerilli {
            green = green.zerilli();
        }
        Ok(green
            .spin(self.spin)
            .l_max(self.l_max)
            .filter(self.filter)
            .l_cut(self.l_cut)
            .keep_direct(self.keep_direct)
            .subtract_direct(self.subtract_direct)
            .solver(Solver::new().control(&control).tolerance(self.tolerance)))
    }

    pub fn warn_of_caveats(&self, session: &Session) {
        let Self {
            spin, l_max, l_cut, ..
        } = *self;
        if self.has_direct_part() && !self.keep_direct {
            session.warn(format!(
                "for spin {spin} the sum has the direct part in; add `subtract_direct = true` to take \
                 it out, or `keep_direct = true` to keep it without this warning"
            ));
        }
        if self.is_zerilli {
            session.warn(
                "the sum of Zerilli's modes is not causal: it is not zero outside the light cone",
            );
        }
        if l_cut > WIDEST_FILTER * self.filter.default_cut(l_max) {
            session.warn(format!(
                "l_cut = {l_cut} leaves the sum cut off at l_max = {l_max}, not filtered; \
                 raise `l_max` or lower `l_cut`"
            ));
        }
    }

    /// Starts a table with its parameters and its plan.
    pub fn start_table(&self, orbit: Value) -> Table {
        let mut table = Table::new("green");
        table.add_parameters(
            json!({"potential": self.is_zerilli.then_some("zerilli"), "spin": self.spin}),
        );
        table.add_parameters(orbit);
        table.add_parameters(json!({
            "l_max": self.l_max,
            "filter": self.filter.to_string(),
            "l_cut": self.l_cut,
            "keep_direct": self.has_direct_part(),
            "tolerance": self.tolerance,
        }));
        let direct_part = if self.has_direct_part() {
            "in"
        } else {
            "subtracted"
        };
        table.method = format!("filtered sum over l, with the direct part {direct_part}");
        table.plan = vec![json!({
            "method": table.method,
            "l_max": self.l_max,
            "mode_tolerance": self.tolerance,
        })];
        table
    }
}
