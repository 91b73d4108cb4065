//! The steps of a path through complex r, on which a leaving wave dies away outward.
//!
//! On the real axis, a wave that decays in time grows toward infinity, and the other solution
//! swamps it on the way in. On a ray into the complex plane the two change places. The wave is then
//! found by starting far enough out with any data.

use std::rc::Rc;

use nullcone_formula::{Arithmetic, Expansion, log_step_bound_for_exponential};
use num_complex::Complex64;
use pulp::{Simd, WithSimd};

use super::knot::{Demand, Knot, LocalSeries, Majorant, most_terms};
use super::{Band, Leg, Run};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::real::Precision;
use crate::numerics::scalar::Scalar;
use crate::numerics::series::radius_of_convergence;
use crate::numerics::stepper::{Recurrence, Stepper};
use crate::spacetime::formula::{ComplexFormula, Field, Operators, Values};
use crate::wave::problem::coordinates::Side;

/// The loosest tolerance of a step, far out where its errors are damped.
const LOOSEST: f64 = 1e-5;
/// The fraction of its predicted length at which a step is tried. The series that counts is the one
/// at the step's outer end, which is not known until then.
const CAUTION: f64 = 0.88;
/// The longest step, as a fraction of the radius of convergence of any part of the formula.
const FRACTION_OF_RADIUS: f64 = 0.45;
/// The largest change in the argument of an exponential that one power of the step may cause.
const EXPONENT_CHANGE: f64 = 10.0;
/// The real part of its argument beyond which an exponential is negligible, or all that counts.
const TAIL_ARGUMENT: f64 = 100.0;
/// The size below which a part of the formula does not limit the step.
const NEGLIGIBLE_PART: f64 = 1e-60;
/// The largest change in the phase of a root's or a logarithm's argument in one step.
pub const LARGEST_TURN: f64 = 1.5;
const MOST_STEPS: usize = 20_000;

/// A curve in complex r that leaves the real axis at a corner. Its parameter is
/// `w = y exp(i angle)` with y >= 0.
#[derive(Clone, Copy, Debug)]
pub struct Contour {
    pub corner: f64,
    pub goal: Goal,
}

#[derive(Clone, Copy, Debug)]
pub enum Goal {
    /// Infinity, on the ray `r = corner + unit w`. The unit is negative on the left.
    Infinity { unit: f64 },
    /// A horizon at `root`, on the arc `r = root + (corner - root) / (1 + w)`. At an extremal
    /// horizon this arc is a ray in x.
    Horizon { root: DoubleDouble },
}

impl Contour {
    pub fn radius(&self, w: Complex64) -> Complex {
        let corner = DoubleDouble::decimal(self.corner);
        match self.goal {
            Goal::Infinity { unit } => Complex::of_doubles(w * unit) + corner,
            Goal::Horizon { root } => {
                Complex::from(corner - root) / Complex::of_doubles(w + 1.0) + root
            }
        }
    }

    /// dr/dw.
    pub fn slope(&self, w: Complex64) -> Complex64 {
        match self.goal {
            Goal::Infinity { unit } => unit.into(),
            Goal::Horizon { root } => (root - self.corner).hi() / ((w + 1.0) * (w + 1.0)),
        }
    }
}

/// The angle of a contour on which every wave of a `band` dies away. It is no larger than it need
/// be, since it would then pass nearer to the singularities.
pub fn angle_for(band: Band) -> f64 {
    /// The least sum of the angle and arg k.
    const ANGLE_OF_DECAY: f64 = 0.9;
    let [lowest, highest] = band.angles;
    (ANGLE_OF_DECAY - lowest)
        .max(1.0)
        .min(std::f64::consts::FRAC_PI_2 - (lowest + highest) / 2.0)
}

/// A maker of the leg that comes in along a contour to its corner.
pub struct ComplexLeg<'a> {
    pub formula: &'a ComplexFormula,
    pub contour: Contour,
    pub angle: f64,
    pub side: Side,
    /// The limit U_e of the potential.
    pub limit: DoubleDouble,
    pub band: Band,
    pub run: Run,
    /// The largest y, if the solution is known there from a series.
    pub last: f64,
    /// Whether the leg may start before `last`, where any data would serve.
    pub may_stop_short: bool,
}

/// The equation at one point of a contour.
pub struct Point {
    values: Values,
    radius: Complex,
    /// The offset in r at which the variable of the series is 1. It leads to the previous point.
    unit: Complex,
    series: LocalSeries<Complex64>,
    majorant: Majorant,
    /// The longest step that resolves each part of the formula, in units of `unit`.
    step_for_parts: f64,
    /// The change in x from the corner.
    x: Complex64,
    /// The logarithm of the effect that the potential here has on the solution at the corner, and
    /// its largest value since the wave zone began.
    effect: f64,
    largest_effect: f64,
}

impl ComplexLeg<'_> {
    /// The leg, and the radius at which it starts if it goes all the way to `last`.
    pub fn build(&self, control: &Control) -> Result<(Leg, Option<Complex>)> {
        let failure = || {
            Error::Inaccurate(format!(
                "the radial equation has no path into complex r from r = {:.6} on which a wave with |k| = {:.3e} dies away",
                self.contour.corner, self.band.sizes[0]
            ))
        };
        let unit = self
            .contour
            .slope(Complex64::ZERO)
            .norm()
            .min(self.band.sizes[1].recip())
            / 16.0;
        let first = self
            .point(self.contour.radius(Complex64::ZERO), unit.into(), None)
            .ok_or_else(failure)?;
        let (mut stepper, mut points) = (Stepper::new(self, 0.0, Rc::new(first)), Vec::new());
        let is_far_enough =
            |point: &Point| self.may_stop_short && self.damping(point) < self.run.tolerance();
        while stepper.position < self.last && !is_far_enough(&stepper.state) {
            control.check()?;
            let tolerance = self.tolerance(&stepper.state);
            if points.len() > MOST_STEPS || stepper.step_toward(self.last).is_none() {
                return Err(failure());
            }
            points.push((stepper.state.clone(), tolerance));
        }
        points.reverse();
        let knots = match self.run.precision {
            Precision::Double => Vec::from_iter(points.into_iter().map(|(point, tolerance)| {
                point
                    .series
                    .knot(self.demand(tolerance), &point.majorant, Complex::of_doubles)
            })),
            Precision::DoubleDouble => control.arch().dispatch(PreciseKnots {
                leg: self,
                points: &points,
            }),
        };

        let leg = Leg {
            knots,
            jumps: Vec::new(),
            is_modulated: true,
            length: DoubleDouble::ZERO,
        };
        Ok((
            leg,
            (stepper.position == self.last).then_some(stepper.state.radius),
        ))
    }

    /// The factor by which an error at a `point` is reduced on the way to the corner.
    fn damping(&self, point: &Point) -> f64 {
        if point.effect == f64::NEG_INFINITY {
            0.0
        } else {
            (point.effect - point.largest_effect).exp()
        }
    }

    /// The tolerance of the step that comes in to a `point`.
    fn tolerance(&self, point: &Point) -> f64 {
        (self.run.tolerance() / self.damping(point)).min(LOOSEST)
    }

    fn demand(&self, tolerance: f64) -> Demand {
        Demand {
            wavenumber: self.band.sizes[1],
            is_modulated: true,
            tolerance,
        }
    }

    /// The longest step from a `point`, in units of its series, that meets a `tolerance`. The
    /// series is in doubles. In double-double, more terms raise its error to a power.
    fn reach(&self, point: &Point, tolerance: f64) -> f64 {
        let count = most_terms(Precision::Double);
        let tolerance = tolerance.powf(count as f64 / most_terms(self.run.precision) as f64);
        point
            .series
            .longest_step(self.demand(tolerance.min(LOOSEST)), &point.majorant)
            .min(point.step_for_parts)
    }

    fn point(&self, radius: Complex, unit: Complex, previous: Option<&Point>) -> Option<Point> {
        let values = self
            .formula
            .values(radius, previous.map(|point| &point.values))?;
        let rounded = Vec::from_iter(values.of_steps.iter().map(|value| value.rounded()));
        let mut arithmetic = Operators(Complex64::ONE);
        let length = most_terms(Precision::Double) - 1;
        let expansion = self.formula.series(
            &mut arithmetic,
            rounded,
            &values.varies,
            unit.rounded(),
            length,
        );
        let excess = self.excess(&values).rounded();
        let series = local_series(
            &mut arithmetic,
            self.formula,
            &expansion,
            excess,
            unit.rounded(),
        );
        if !series.potential.iter().all(|term| term.is_finite()) {
            return None;
        }

        let to_previous = (1..)
            .zip(&series.stretch)
            .map(|(j, term)| term / f64::from(j))
            .sum::<Complex64>();
        let x = previous.map_or(Complex64::ZERO, |point| point.x - to_previous);
        let size = series.potential_size() / series.square[0].norm();
        let growths = self
            .band
            .corners()
            .map(|k| -2.0 * self.side.sign() * (k * x).im);
        let effect = size.ln() + growths.into_iter().fold(f64::NEG_INFINITY, f64::max);
        let is_wave_zone = excess.norm() < self.band.sizes[0].powi(2) / 2.0;
        let earlier = previous
            .filter(|_| is_wave_zone)
            .map_or(effect, |point| point.largest_effect);
        Some(Point {
            majorant: series.majorant(self.demand(0.0), Precision::Double),
            step_for_parts: self.step_for_parts(&expansion),
            values,
            radius,
            unit,
            series,
            x,
            effect,
            largest_effect: effect.max(earlier),
        })
    }

    /// `U - U_e`.
    fn excess(&self, values: &Values) -> Complex {
        values.of_steps[self.formula.tape().result] - self.limit
    }

    /// The longest step that resolves each part of the formula that has a length scale of its own.
    /// A tiny term may hide that scale in the series of the potential.
    fn step_for_parts(&self, expansion: &Expansion<Complex64>) -> f64 {
        let mut longest = f64::INFINITY;
        for (index, step) in self
            .formula
            .live_steps()
            .filter(|(_, step)| step.has_own_scale())
        {
            let series = expansion.of(index);
            if let Some(argument) = step.exponent() {
                let argument = expansion.of(argument);
                let by_term =
                    (1..4).map(|j| (EXPONENT_CHANGE / argument[j].norm()).powf(1.0 / j as f64));
                let sizes = [argument[0].re.abs()]
                    .into_iter()
                    .chain(argument[1..].iter().map(|term| term.size()));
                let in_tail =
                    log_step_bound_for_exponential(sizes.map(f64::ln), TAIL_ARGUMENT).exp();
                longest = longest.min(by_term.fold(f64::INFINITY, f64::min).max(in_tail));
            } else if series[0].size() > NEGLIGIBLE_PART {
                longest = longest.min(FRACTION_OF_RADIUS * radius_of_convergence(series));
            }
        }
        longest
    }

    fn parameter(&self, y: f64) -> Complex64 {
        Complex64::from_polar(y, self.angle)
    }
}

/// The contour as the Taylor stepper divides it, from the corner outward.
impl Recurrence for &ComplexLeg<'_> {
    type Position = f64;
    type State = Rc<Point>;
    /// The point, and the length in y to try for the next step.
    type Series = (Rc<Point>, f64);

    fn expand(&mut self, y: f64, point: &Rc<Point>) -> Self::Series {
        let length = CAUTION * self.reach(point, self.tolerance(point)) * point.unit.modulus();
        (
            point.clone(),
            (length / self.contour.slope(self.parameter(y)).norm()).min(1.0 + y),
        )
    }

    fn longest_step(&self, (_, length): &Self::Series) -> f64 {
        *length
    }

    /// Rejects a step whose series at the outer end does not reach back to the inner one.
    fn sum(&mut self, (inner, _): &Self::Series, _: f64, y: f64) -> Option<Rc<Point>> {
        let radius = self.contour.radius(self.parameter(y));
        let outer = self.point(radius, inner.radius - radius, Some(inner))?;
        let mut turns = outer.values.phases.iter().zip(&inner.values.phases);
        let is_continuous = turns.all(|(one, other)| (one - other).abs() < LARGEST_TURN);
        (is_continuous && self.reach(&outer, self.tolerance(inner)) >= 1.0).then(|| Rc::new(outer))
    }

    fn shortest_step(&self, y: f64) -> f64 {
        1e-9 * y + 1e-14
    }
}

/// The coefficients of the radial equation, from the `expansion` of a `formula` in powers of
/// `(r - r0) / unit`. `excess` is `U - U_e` at r0.
#[inline(always)]
fn local_series<T: Field>(
    arithmetic: &mut Operators<T>,
    formula: &ComplexFormula,
    expansion: &Expansion<T>,
    excess: T,
    unit: T,
) -> LocalSeries<T> {
    let lapse = expansion.of(formula.tape().lapse);
    let mut potential = expansion.of(formula.tape().result).to_vec();
    potential[0] = excess;
    let (zero, count) = (arithmetic.whole(0), lapse.len() - 1);
    let [mut stretch, mut bend, mut square, mut product, mut fall] =
        std::array::from_fn(|_| Vec::with_capacity(count));
    for j in 0..count {
        let above = if j == 0 {
            unit
        } else {
            zero - arithmetic.convolve(&stretch, &lapse[..=j])
        };
        stretch.push(above / lapse[0]);
        fall.push(lapse[j + 1] * -((j + 1) as f64) / unit);
        bend.push(arithmetic.convolve(&fall, &stretch));
        square.push(arithmetic.convolve(&stretch, &stretch));
        product.push(arithmetic.convolve(&square, &potential[..=j]));
    }
    LocalSeries {
        stretch,
        bend,
        square,
        potential: product,
    }
}

/// The knots of a leg in double-double. Each lane of a SIMD vector expands the formula at one
/// point.
struct PreciseKnots<'a> {
    leg: &'a ComplexLeg<'a>,
    /// Each point, with the tolerance of its step.
    points: &'a [(Rc<Point>, f64)],
}

impl WithSimd for PreciseKnots<'_> {
    type Output = Vec<Knot>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Knot> {
        type Lanes<S> = ComplexLanes<S, DoubleDouble>;
        let (leg, mut knots) = (self.leg, Vec::new());
        let mut arithmetic = Operators(Lanes::splat(simd, 1.0.into()));
        let alike = self
            .points
            .chunk_by(|(one, _), (other, _)| one.values.varies == other.values.varies);
        for points in alike.flat_map(|points| points.chunks(S::F64_LANES)) {
            let mut values = Vec::new();
            for step in 0..leg.formula.tape().steps.len() {
                values.push(Lanes::gather(
                    simd,
                    points.iter().map(|(point, _)| point.values.of_steps[step]),
                ));
            }
            let unit = Lanes::gather(simd, points.iter().map(|(point, _)| point.unit));
            let excess = Lanes::gather(
                simd,
                points.iter().map(|(point, _)| leg.excess(&point.values)),
            );
            let (varies, length) = (
                &points[0].0.values.varies,
                most_terms(Precision::DoubleDouble) - 1,
            );
            let expansion = leg
                .formula
                .series(&mut arithmetic, values, varies, unit, length);
            let all = local_series(&mut arithmetic, leg.formula, &expansion, excess, unit);
            let mut scattered: [Vec<_>; 4] = Default::default();
            for (scattered, series) in
                scattered
                    .iter_mut()
                    .zip([all.stretch, all.bend, all.square, all.potential])
            {
                for term in series {
                    scattered.push(term.scatter());
                }
            }
            for (lane, &(_, tolerance)) in points.iter().enumerate() {
                let [stretch, bend, square, potential] = scattered
                    .each_ref()
                    .map(|series| Vec::from_iter(series.iter().map(|term| term[lane])));
                let series = LocalSeries {
                    stretch,
                    bend,
                    square,
                    potential,
                };
                let majorant = series.majorant(leg.demand(tolerance), Precision::DoubleDouble);
                knots.push(series.knot(leg.demand(tolerance), &majorant, |term| term));
            }
        }
        knots
    }
}
