//! The steps of a path along the real x axis, which any potential can take.

use super::jump::{Jump, LEAST_PHASE};
use super::knot::{Demand, LocalSeries, Majorant, most_terms};
use super::{Band, Leg, Run};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::{Precision, Real};
use crate::numerics::stepper::{Recurrence, Stepper};
use crate::radial::on_line::{RADIAN_COST, step_limit};
use crate::wave::problem::features::NarrowFeature;
use crate::wave::problem::potential::{Potential, expand};

/// The bytes that one step occupies, at most.
const KNOT_BYTES: f64 = 1200.0;
/// The phase of a typical step, in radians.
const STEP_PHASE: f64 = 3.0;
/// The number of steps after which a jump is tried again.
const STEPS_BETWEEN_TRIALS: usize = 16;

/// A maker of legs on the real axis, for one band of wavenumbers.
#[derive(Clone, Copy)]
pub struct RealAxis<'a> {
    pub potential: &'a dyn Potential,
    pub features: &'a [NarrowFeature],
    /// The constant U_e in the wavenumber `k = sqrt(omega^2 - U_e)`.
    pub limit: DoubleDouble,
    pub band: Band,
    pub is_modulated: bool,
    pub run: Run,
    pub control: &'a Control,
}

impl RealAxis<'_> {
    /// The leg from x = `start` to `end`.
    pub fn leg(self, start: DoubleDouble, end: DoubleDouble) -> Result<Leg> {
        match self.run.precision {
            Precision::Double => self.leg_in::<f64>(start, end),
            Precision::DoubleDouble => self.leg_in::<DoubleDouble>(start, end),
        }
    }

    /// Refuses a leg of this many `steps` if it exceeds a limit.
    fn check_size(&self, steps: f64) -> Result<()> {
        self.control
            .limits()
            .check_cells(RADIAN_COST * STEP_PHASE * steps)?;
        self.control.limits().holding(KNOT_BYTES * steps)?;
        self.control.check()
    }

    fn demand(&self) -> Demand {
        Demand {
            wavenumber: self.band.sizes[1],
            is_modulated: self.is_modulated,
            tolerance: self.run.tolerance(),
        }
    }

    fn leg_in<T: Real>(self, start: DoubleDouble, end: DoubleDouble) -> Result<Leg> {
        let (mut stepper, mut knots) = (
            Stepper::new(Along::<T>(self, std::marker::PhantomData), start, ()),
            Vec::new(),
        );
        let may_jump = T::PRECISION == Precision::Double
            && self.band.depth() == 0.0
            && self.band.sizes[0] > 0.0;
        let mut jumps = Vec::new();
        while stepper.position != end {
            let phase = self.band.sizes[1] * (end - stepper.position).hi().abs();
            self.check_size(knots.len() as f64 + if may_jump { 0.0 } else { phase / STEP_PHASE })?;
            if may_jump
                && phase > LEAST_PHASE
                && knots.len() % STEPS_BETWEEN_TRIALS == 0
                && let Some(jump) = Jump::new(&self, stepper.position, end)
            {
                let is_whole = jump.length == end - stepper.position;
                stepper.position += jump.length;
                jumps.push((knots.len(), jump));
                if is_whole {
                    break;
                }
            }
            let Some(step) = stepper.step_toward(end) else {
                let x = stepper.position.hi();
                self.potential.check_range(x..=x)?;
                return Err(Error::Invalid(format!(
                    "the radial equation cannot be followed past x = {x:e}"
                )));
            };
            let Expanded {
                series,
                majorant,
                unit,
                ..
            } = step.series;
            let factor = (step.end - step.start) / unit;
            let (series, majorant) = (
                series.rescaled(T::from_precise(factor)),
                majorant.rescaled(factor.hi()),
            );
            knots.push(series.knot(self.demand(), &majorant, |term| term.precise().into()));
        }
        Ok(Leg {
            knots,
            jumps,
            is_modulated: self.is_modulated,
            length: end - start,
        })
    }
}

/// The potential along the real axis, as the Taylor stepper divides it into steps.
struct Along<'a, T>(RealAxis<'a>, std::marker::PhantomData<T>);

/// The equation about one x0, in the variable `(x - x0) / unit`.
struct Expanded<T> {
    series: LocalSeries<T>,
    majorant: Majorant,
    unit: f64,
    /// The longest step that can miss no feature of the potential.
    limit: f64,
}

impl<T: Real> Recurrence for Along<'_, T> {
    type Position = DoubleDouble;
    type State = ();
    type Series = Expanded<T>;

    fn expand(&mut self, x: DoubleDouble, (): &()) -> Expanded<T> {
        let axis = &self.0;
        let mut terms = vec![T::default(); most_terms(T::PRECISION) - 2];
        expand(axis.potential, T::from_precise(x), &mut terms);
        terms[0] -= T::from_precise(axis.limit);
        let limit = step_limit(&mut terms, axis.features, x.hi());
        let unit = limit.min(STEP_PHASE / (axis.band.sizes[1] + terms[0].size().sqrt()));
        let mut power = T::from(unit) * unit;
        for term in terms.iter_mut() {
            // A term that has underflowed stays zero, though its power of the unit may overflow.
            if term.size() != 0.0 {
                *term *= power;
            }
            power = power * unit;
        }
        let series = LocalSeries {
            stretch: vec![unit.into()],
            bend: Vec::new(),
            square: vec![T::from(unit) * unit],
            potential: terms,
        };
        Expanded {
            majorant: series.majorant(axis.demand(), T::PRECISION),
            series,
            unit,
            limit,
        }
    }

    fn longest_step(&self, expanded: &Expanded<T>) -> f64 {
        if !expanded
            .series
            .potential
            .iter()
            .all(|term| term.size().is_finite())
        {
            return 0.0;
        }
        let step = expanded
            .series
            .longest_step(self.0.demand(), &expanded.majorant);
        expanded.limit.min(step * expanded.unit)
    }

    fn sum(&mut self, _: &Expanded<T>, _: DoubleDouble, _: DoubleDouble) -> Option<()> {
        Some(())
    }

    fn shortest_step(&self, x: DoubleDouble) -> f64 {
        f64::EPSILON * x.hi().abs()
    }
}
