//! The settings of the filtered sum over l, and their record in a table's metadata.

use nullcone::{Filter, GreenValue, Solver, Spike};
use serde_json::{Value, json};

use super::{Green, NAMES};
use crate::compute::equation::Equation;
use crate::failure::{Result, refuse};
use crate::input::equation::PotentialName;
use crate::memory::ResultSize;
use crate::session::Session;
use crate::table::{Table, round_to_digits};

/// The ratio of `l_cut` to its default above which the filter no longer damps the highest modes.
const WIDEST_FILTER: f64 = 1.4;
/// The advised time spacing, as a fraction of the spacing that resolves the direct part's spike.
/// The margin allows for rounding the advice to two digits.
const ADVISED_FRACTION: f64 = 0.95;
/// The bytes of one point apart from its modes: its row in a file, its coordinates and its direct
/// part.
const POINT_BYTES: f64 = 250.0;
/// The number of copies of each Green function value held while the table is built.
const VALUE_COPIES: f64 = 2.0;
/// The number of columns with a value in every row: the Green function G, its gradient, r and the
/// angle gamma.
const FULL_COLUMNS: usize = NAMES.len() + 2;

/// The settings of the sum over l, with every default filled in.
pub struct FilteredSum {
    potential: PotentialName,
    pub spin: i32,
    pub l_max: u32,
    filter: Filter,
    l_cut: f64,
    keep_direct: bool,
    tolerance: f64,
}

impl FilteredSum {
    pub(super) fn new(request: &Green) -> Result<Self> {
        let Green { l_max, filter, .. } = *request;
        let is_teukolsky = request.potential == PotentialName::Teukolsky;
        if is_teukolsky && request.subtract_direct {
            refuse!(
                "the direct part of Teukolsky's Green function is always kept; leave out `subtract_direct`"
            );
        }
        Ok(Self {
            potential: request.potential,
            spin: Equation::named(request.potential, request.spin)?
                .spin()
                .unwrap_or_default(),
            l_max,
            filter,
            l_cut: request.l_cut.unwrap_or(filter.default_cut(l_max)),
            keep_direct: is_teukolsky || (request.keep_direct && !request.subtract_direct),
            tolerance: request.tolerance,
        })
    }

    /// Reserves memory for `points * base_points` values, and configures the sum over l.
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
        let green = match self.potential {
            PotentialName::Zerilli => nullcone::Green::new().zerilli(),
            PotentialName::Teukolsky => nullcone::Green::new().teukolsky(self.spin),
            _ => nullcone::Green::new().spin(self.spin.unsigned_abs()),
        };
        Ok(green
            .l_max(self.l_max)
            .filter(self.filter)
            .l_cut(self.l_cut)
            .keep_direct(self.keep_direct)
            .solver(Solver::new().control(&control).tolerance(self.tolerance)))
    }

    pub fn warn_of_caveats(&self, session: &Session) {
        let Self { l_max, l_cut, .. } = *self;
        if self.potential == PotentialName::Zerilli {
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

    /// Warns if the direct part is kept and the `lags` (times before the base point) are too widely
    /// spaced to resolve its `spikes`.
    pub fn warn_if_spike_is_missed(
        &self,
        session: &Session,
        lags: &[f64],
        spikes: impl Iterator<Item = Spike>,
    ) {
        if !self.keep_direct {
            return;
        }
        let mut lags = lags.to_vec();
        lags.sort_by(f64::total_cmp);
        let is_missed = |spike: &Spike| {
            lags.windows(2).any(|gap| {
                let is_beside = gap[1] > *spike.lags.start() && gap[0] < *spike.lags.end();
                is_beside && gap[1] - gap[0] > spike.spacing
            })
        };
        let missed = spikes.filter(is_missed);
        if let Some(spike) = missed.min_by(|one, other| one.spacing.total_cmp(&other.spacing)) {
            let or_else = match self.potential {
                PotentialName::Teukolsky => "",
                _ => ", or leave out `keep_direct`",
            };
            session.warn(format!(
                "the direct part is a spike between t = {:.3} and {:.3}, which these times do not \
                 resolve, so an integral over them would be wrong; space `t` by {} there{or_else}",
                spike.lags.start(),
                spike.lags.end(),
                round_to_digits(ADVISED_FRACTION * spike.spacing, 2)
            ));
        }
    }

    /// Starts a table with the parameters of the `orbit` and of the sum over l, and the method.
    pub fn start_table(&self, orbit: Value) -> Table {
        let mut table = Table::new("green");
        let name =
            (self.potential != PotentialName::ReggeWheeler).then(|| self.potential.to_string());
        table.add_parameters(json!({"potential": name, "spin": self.spin}));
        table.add_parameters(orbit);
        table.add_parameters(json!({
            "l_max": self.l_max,
            "filter": self.filter.to_string(),
            "l_cut": self.l_cut,
            "keep_direct": self.keep_direct,
            "tolerance": self.tolerance,
        }));
        let direct_part = if self.keep_direct { "in" } else { "subtracted" };
        table.method = format!("filtered sum over l, with the direct part {direct_part}");
        table.plan = vec![json!({
            "method": table.method,
            "l_max": self.l_max,
            "mode_tolerance": self.tolerance,
        })];
        table
    }
}
