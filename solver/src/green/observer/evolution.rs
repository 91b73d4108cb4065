//! One gravitational mode as an observer sees it, at any time and radius.

use crate::control::Control;
use crate::error::{Result, require};
use crate::spacetime::potentials::{ReggeWheeler, Zerilli};
use crate::spacetime::radial::RadialMode;
use crate::wave::distant::table::Table;
use crate::wave::distant::tail_table::TailTable;
use crate::wave::distant::{Distant, Runs, delay, place_at};
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::late_tail::WithSlope;
use crate::wave::problem::potential::Potential;

/// No radius that a double can hold has a lower x than this.
const LEAST_X: f64 = -75.0;
/// An evolution goes out to a power of this, so that orbits of about one size can share it.
const RADIUS_STEP: f64 = 4.0;
/// A run and its check are made side by side, so they share the memory.
const RUNS_AT_ONCE: usize = 2;

/// The modes that share one master equation: every m of one parity, at one l.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sector {
    pub l: u32,
    /// Whether the equation is Zerilli's, and not Regge and Wheeler's.
    pub is_even: bool,
}

impl Sector {
    /// The sector of the mode with this `l` and `m`, if there is such a mode within the limits.
    pub fn checked(l: u32, m: i32, control: &Control) -> Result<Self> {
        require!(l >= 2, "gravitational waves need l >= 2, not {l}");
        require!(
            m.unsigned_abs() <= l,
            "|m| must be at most l, but l = {l} and m = {m}"
        );
        control.limits().check_l(l)?;
        Ok(Self::of(l, m.unsigned_abs()))
    }

    /// The sector in which an equatorial orbit sends out this `l` and `m`.
    pub fn of(l: u32, m: u32) -> Self {
        Self {
            l,
            is_even: (l + m).is_multiple_of(2),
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
        if self.is_even {
            RadialMode::zerilli(self.l)
        } else {
            RadialMode::regge_wheeler(2, self.l)
        }
    }
}

/// How much an evolution has to hold.
#[derive(Clone, Copy)]
pub struct Extent {
    /// The greatest x at which it is read before the tail.
    pub farthest: f64,
    /// About the error that each patch may add to G.
    pub accuracy: f64,
    /// Whether the tail is read point by point too.
    pub has_tail: bool,
}

impl Extent {
    /// Whether an evolution of this extent serves wherever one of the `other` would.
    pub fn holds(self, other: Self) -> bool {
        self.farthest >= other.farthest
            && self.accuracy <= other.accuracy
            && (self.has_tail || !other.has_tail)
    }

    /// The least extent that holds both.
    pub fn joined_with(self, other: Self) -> Self {
        Self {
            farthest: self.farthest.max(other.farthest),
            accuracy: self.accuracy.min(other.accuracy),
            has_tail: self.has_tail || other.has_tail,
        }
    }
}

/// One run of a sector's mode, which can be read anywhere within its extent.
pub struct Evolution {
    pub extent: Extent,
    pub table: Table,
    tail: Option<TailTable>,
}

impl Evolution {
    /// A run and its check, for the observer on this `side`.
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
            let distant = Distant::new(&potential, side, extent.accuracy, is_check)?;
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

    /// G and G_x at an `x`, and a time `tau` before that of the observer.
    pub fn at(&self, tau: f64, x: f64) -> WithSlope {
        let mut place = place_at(tau, x);
        // Rounding may put a point of the front just outside it.
        let depth = &mut place[self.table.distant.depth_axis()];
        *depth = depth.max(0.0);
        match &self.tail {
            Some(tail) if self.table.distant.is_late(place) => tail.at(delay(place), x),
            _ => self.table.at(place),
        }
    }
}
