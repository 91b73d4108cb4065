//! One gravitational mode as an observer sees it, at any time and radius.

use crate::control::Control;
use crate::error::{Result, require};
use crate::numerics::runs::Runs;
use crate::numerics::series::WithSlope;
use crate::radial::schwarzschild::RadialMode;
use crate::spacetime::potentials::{ReggeWheeler, Zerilli};
use crate::wave::distant::table::Table;
use crate::wave::distant::tail_table::TailTable;
use crate::wave::distant::{DistantRun, delay, place_at};
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::potential::Potential;

/// A lower bound on the tortoise coordinate x of any radius r > 2 that a double can represent.
const LEAST_X: f64 = -75.0;
/// The outer limit in x of an evolution is rounded up to a power of `RADIUS_STEP`, so that orbits
/// of similar size can share the evolution.
const RADIUS_STEP: f64 = 4.0;
/// The number of runs that share the memory limit: a main run and the run that estimates its error
/// are computed together.
const RUNS_AT_ONCE: usize = 2;

/// The modes that share one master equation: every m of one parity, at one l.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sector {
    pub l: u32,
    /// Whether the parity is even (Zerilli's equation) or odd (the Regge-Wheeler equation).
    pub is_even: bool,
    /// Whether the field is that of a scalar charge, which has only even parity.
    pub is_scalar: bool,
}

impl Sector {
    /// The sector (l and parity) of the mode with this `l` and `m`, if there is such a mode within
    /// the limits.
    pub fn checked(l: u32, m: i32, control: &Control) -> Result<Self> {
        require!(l >= 2, "gravitational waves need l >= 2, not {l}");
        require!(
            m.unsigned_abs() <= l,
            "|m| must be at most l, but l = {l} and m = {m}"
        );
        control.limits().check_l(l)?;
        Ok(Self::of(l, m.unsigned_abs()))
    }

    /// The sector (l and parity) in which an equatorial orbit radiates the mode of this `l` and
    /// `m`.
    pub fn of(l: u32, m: u32) -> Self {
        Self {
            l,
            is_even: (l + m).is_multiple_of(2),
            is_scalar: false,
        }
    }

    pub fn potential(self) -> Box<dyn Potential> {
        if self.is_even {
            Box::new(Zerilli { l: self.l })
        } else {
            Box::new(ReggeWheeler { spin: 2, l: self.l })
        }
    }

    pub fn radial_mode(self) -> RadialMode {
        if self.is_scalar {
            RadialMode::regge_wheeler(0, self.l)
        } else if self.is_even {
            RadialMode::zerilli(self.l)
        } else {
            RadialMode::regge_wheeler(2, self.l)
        }
    }
}

/// The range and accuracy required of the evolution of an observer's mode.
#[derive(Clone, Copy)]
pub struct Extent {
    /// The greatest x at which the mode is evaluated before its late-time tail begins.
    pub farthest: f64,
    /// The approximate error that each polynomial patch may add to the mode G.
    pub accuracy: f64,
    /// Whether the late-time tail is also tabulated, to be evaluated at individual points.
    pub has_tail: bool,
}

impl Extent {
    /// Whether this extent meets every requirement of the `other`: range, accuracy and tail.
    pub fn holds(self, other: Self) -> bool {
        self.farthest >= other.farthest
            && self.accuracy <= other.accuracy
            && (self.has_tail || !other.has_tail)
    }

    /// The smallest extent that meets the requirements of both `self` and `other`.
    pub fn joined_with(self, other: Self) -> Self {
        Self {
            farthest: self.farthest.max(other.farthest),
            accuracy: self.accuracy.min(other.accuracy),
            has_tail: self.has_tail || other.has_tail,
        }
    }
}

/// One run of an observer's mode for one l and parity, tabulated for evaluation anywhere in its
/// extent.
pub struct Evolution {
    pub extent: Extent,
    pub table: Table,
    tail: Option<TailTable>,
}

impl Evolution {
    /// Evolves the mode of one l and parity twice, as a main run and a run that estimates its
    /// error, for the observer on this `side`.
    pub fn both(
        sector: Sector,
        side: Side,
        mut extent: Extent,
        control: &Control,
    ) -> Result<Runs<Self>> {
        let steps = (extent.farthest.max(1.0) + 1.0).log(RADIUS_STEP).ceil();
        extent.farthest = RADIUS_STEP.powf(steps);
        let range = Sides::between(LEAST_X, extent.farthest);

        let control = &control
            .clone()
            .with_limits(control.limits().shared_between(RUNS_AT_ONCE));
        let potential = sector.potential();
        Runs::make(|is_check| {
            let distant = DistantRun::new(&potential, side, extent.accuracy, is_check)?;
            let tail = extent.has_tail.then(|| TailTable::new(&distant, control));
            Ok(Self {
                extent,
                tail: tail.transpose()?,
                table: Table::new(distant, &potential, range, control)?,
            })
        })
    }

    pub fn bytes(&self) -> f64 {
        self.table.bytes() + self.tail.as_ref().map_or(0.0, TailTable::bytes)
    }

    /// The mode G and dG/dx at tortoise coordinate `x`, a time `tau` before the observer's time.
    pub fn at(&self, tau: f64, x: f64) -> WithSlope {
        let mut place = place_at(tau, x);
        // Round-off may put a point on the light cone just outside it, so its depth behind the cone
        // is clamped to 0.
        let depth = &mut place[self.table.distant.depth_axis()];
        *depth = depth.max(0.0);
        match &self.tail {
            Some(tail) if self.table.distant.is_late(place) => tail.at(delay(place), x),
            _ => self.table.at(place),
        }
    }
}
