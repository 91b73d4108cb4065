//! The solutions of a [polynomial system](PolynomialSystem) that fall into the horizon and that
//! leave for infinity, over a range of radii.
//!
//! Each comes from wherever any data would give it. For the ingoing solution that is deep under the
//! barrier, or else the horizon's series. For the outgoing one it is far out on a ray in complex r.

use std::f64::consts::FRAC_PI_4;

use num_complex::Complex64;
use pulp::Simd;

use super::basis::Basis;
use super::recurrence::{Output, Step, Term};
use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::real::Real;
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;
use crate::radial::path::Run;
use crate::radial::path::knot::most_terms;
use crate::spacetime::polynomial::PolynomialSystem;

/// A step is `1 / (DIVISOR + nu / POWER_PER_STEP)` of the distance to the horizon, where the
/// solution varies as the power nu of that distance. The last Taylor term is then round-off.
const DIVISOR: f64 = 3.8;
const POWER_PER_STEP: f64 = 2.6;
/// The e-folds, beyond those of the tolerance, by which the unwanted solutions are damped. They
/// allow for powers of r and logarithms.
const EXTRA_DAMPING: f64 = 8.0;
/// The number of steps beyond which several frequencies should not share a ray.
const MOST_SHARED_STEPS: usize = 250;
/// The largest error of a step, however much it is damped afterwards.
const ROUGHEST_STEP: f64 = 1e-3;

/// The radii at which steps start, for frequencies of one sign.
pub struct Route<'a> {
    system: &'a PolynomialSystem,
    /// The least and the largest |omega|.
    frequencies: [f64; 2],
    run: Run,
    /// The relative error that is allowed in the solutions.
    tolerance: f64,
    /// The radii from each end to the range, each with the e-folds by which an error there is
    /// damped on the rest of the way. The first of the inner ones may be the horizon.
    inner: Vec<(Complex, f64)>,
    outer: Vec<(Complex, f64)>,
}

impl<'a> Route<'a> {
    /// The route to the `range` of radii, unless the `frequencies` are too far apart to share one.
    pub fn new(
        system: &'a PolynomialSystem,
        frequencies: &[DoubleDouble],
        range: [DoubleDouble; 2],
        run: Run,
        tolerance: f64,
    ) -> Option<Self> {
        let sizes = frequencies.iter().map(|omega| omega.hi().abs());
        let bounds = [
            sizes.clone().fold(f64::INFINITY, f64::min),
            sizes.fold(0.0, f64::max),
        ];
        let [inner, outer] = range.map(|radius| vec![(radius.into(), 0.0)]);
        let mut route = Self {
            system,
            frequencies: bounds,
            run,
            tolerance,
            inner,
            outer,
        };
        let wanted = EXTRA_DAMPING - tolerance.ln();

        let series_height = run.choose(1.0, 0.8)
            * (16.0 / f64::from(system.l + 2).powi(2))
                .min(0.5)
                .min(0.5 / bounds[1]);
        let (mut radius, mut damping) = (range[0].hi(), 0.0);
        while damping < wanted && radius - 2.0 > series_height {
            let step = route.step(radius.into());
            let next = radius - step / (1.0 + step / (radius - 2.0));
            damping += 2.0
                * (radius - next)
                * route
                    .decay(radius.into(), bounds[1])
                    .re
                    .min(route.decay(next.into(), bounds[1]).re);
            radius = next;
            route.inner.push((radius.into(), damping));
        }
        route
            .inner
            .extend((damping < wanted).then_some((2.0.into(), damping)));

        let angle = if bounds[1] == 0.0 {
            0.0
        } else {
            FRAC_PI_4 * run.choose(1.0, 1.15)
        };
        let (direction, sign) = (Complex64::cis(angle), frequencies[0].hi().signum());
        let (mut radius, mut damping) = (Complex64::from(range[1].hi()), 0.0);
        while damping < wanted {
            let step = direction * route.step(radius);
            radius += step;
            damping += 2.0
                * bounds
                    .map(|omega| (route.decay(radius, omega) * step).re)
                    .into_iter()
                    .fold(f64::INFINITY, f64::min);
            route.outer.push((
                Complex::of_doubles(Complex64::new(radius.re, sign * radius.im)),
                damping,
            ));
            if frequencies.len() > 1 && route.outer.len() > MOST_SHARED_STEPS {
                return None;
            }
        }
        route.inner.reverse();
        route.outer.reverse();
        Some(route)
    }

    /// The rate in r at which the slowest solution decays outward, by WKB. It is taken in the upper
    /// half-plane.
    fn decay(&self, radius: Complex64, omega: f64) -> Complex64 {
        let order = (f64::from(self.system.l) + 0.5 - f64::from(self.system.spread)).max(0.0);
        let inverse = (radius - 2.0).finv();
        let root =
            (order * order * inverse * radius.finv() - (omega * radius * inverse).powi(2)).sqrt();
        Complex64::new(root.re, -root.im.abs())
    }

    /// The distance of a `radius` from the horizon, and the power of it as which a solution varies.
    fn distance_and_power(&self, radius: Complex64) -> (f64, f64) {
        let (distance, size) = ((radius - 2.0).norm_sqr().sqrt(), radius.norm_sqr().sqrt());
        let of_l = f64::from(self.system.l + self.system.spread + 1) * (distance / size).sqrt();
        (distance, of_l + 2.0 * self.frequencies[1] * size)
    }

    /// The longest step from a `radius`.
    fn step(&self, radius: Complex64) -> f64 {
        let (distance, power) = self.distance_and_power(radius);
        self.run.choose(1.0, 0.85) * distance / (DIVISOR + power / POWER_PER_STEP)
    }

    /// The number of Taylor terms in a step from `start` to `end`, whose error is later damped by
    /// some `e_folds`. They fall no slower than those of a power of the distance to the horizon.
    fn terms(&self, start: Complex64, end: Complex64, e_folds: f64) -> usize {
        let ((distance, power), most) = (
            self.distance_and_power(start),
            most_terms(self.run.precision),
        );
        let allowed =
            (self.tolerance * (e_folds - EXTRA_DAMPING).max(0.0).exp()).min(ROUGHEST_STEP);
        let (fraction, mut term) = ((end - start).norm_sqr().sqrt() / distance, 1.0);
        let is_negligible = |&n: &usize| {
            term *= (power + n as f64) * fraction / n as f64;
            term * (n as f64) < allowed * (fraction * power).min(1.0)
        };
        (1..most).find(is_negligible).map_or(most, |n| n.max(3))
    }

    /// The length by which the slopes of a basis at a `radius` are multiplied.
    pub fn length_at(&self, radius: Complex) -> f64 {
        self.step(radius.rounded())
    }

    /// The ingoing and the outgoing basis of z at each of the `radii`, which rise over the whole
    /// range. Each keeps one basis throughout. Its slopes are dz/dr times `length_at` the radius.
    pub fn solutions<S: Simd, T: Real>(
        &self,
        simd: S,
        omega: ComplexLanes<S, T>,
        radii: &[DoubleDouble],
    ) -> [Vec<Basis<S, T>>; 2] {
        let mut step = Step::new(simd, self.system.size());
        let ingoing = self.along(&mut step, simd, omega, &self.inner, radii.iter().copied());
        let mut outgoing = self.along(
            &mut step,
            simd,
            omega,
            &self.outer,
            radii.iter().rev().copied(),
        );
        outgoing.reverse();
        [ingoing, outgoing]
    }

    /// Carries a basis through the `knots`, and then through the `radii`.
    fn along<S: Simd, T: Real>(
        &self,
        step: &mut Step<S, T>,
        simd: S,
        omega: ComplexLanes<S, T>,
        knots: &[(Complex, f64)],
        radii: impl DoubleEndedIterator<Item = DoubleDouble> + Clone,
    ) -> Vec<Basis<S, T>> {
        let mut basis = Basis::zeros(simd, self.system.size(), 0);
        basis.set_diagonal(0, 1.0);
        basis.set_diagonal(
            basis.size,
            (knots[knots.len() - 1].0 - knots[0].0).re.hi().signum(),
        );
        let mut take = |basis: &Basis<S, T>,
                        start: Complex,
                        (end, e_folds): (Complex, f64),
                        places: &[Complex]| {
            let (unit, inverse) = (end - start, (end - start).recip());
            self.expand(step, simd, omega, start, unit);
            step.terms = self.terms(start.rounded(), end.rounded(), e_folds);
            let output = |&place: &Complex| Output {
                u: if place == end {
                    1.0.into()
                } else {
                    (place - start) * inverse
                },
                slope_factor: inverse * self.length_at(place),
            };
            let slope_factor = if start == 2.0.into() {
                Complex::ZERO
            } else {
                unit / self.length_at(start)
            };
            step.take(
                basis,
                slope_factor,
                &Vec::from_iter(places.iter().map(output)),
            )
        };
        for pair in knots.windows(2) {
            basis = take(&basis, pair[0].0, pair[1], &[pair[1].0]).remove(0);
            basis.orthogonalise();
        }

        let (mut here, last) = (
            knots[knots.len() - 1].0.re,
            radii.clone().next_back().unwrap_or_default(),
        );
        let (mut radii, mut found) = (radii.peekable(), Vec::new());
        while radii.next_if_eq(&here).is_some() {
            found.push(basis.clone());
        }
        while radii.peek().is_some() {
            let length = self.length_at(here.into());
            let end = if (last - here).abs() <= length {
                last
            } else {
                here + length.copysign((last - here).hi())
            };
            let within = std::iter::from_fn(|| {
                radii.next_if(|&radius| (radius - here).abs() <= (end - here).abs())
            });
            let places = Vec::from_iter(within.chain([end]).map(Complex::from));
            found.extend(take(&basis, here.into(), (end.into(), 0.0), &places));
            (basis, here) = (found.pop().expect("the end of the step is a place"), end);
        }
        found
    }

    /// Sets the equations of a `step` from the radius `centre`, in `u = (r - centre) / unit`.
    ///
    /// With `a = unit / centre` and `s = 1 + a u`, they are `P = s^3 (f + a u)`,
    /// `Q = unit (2 (1 + b) s^2 / centre^2 - 2 i omega s^4)` and
    /// `R = a^2 (v_0 s^2 + v_1 s / centre + v_2 / centre^2)`, where f is the lapse at the centre.
    fn expand<S: Simd, T: Real>(
        &self,
        step: &mut Step<S, T>,
        simd: S,
        omega: ComplexLanes<S, T>,
        centre: Complex,
        unit: Complex,
    ) {
        const BINOMIALS: [[f64; 6]; 3] = [
            [1.0, 2.0, 1.0, 0.0, 0.0, 0.0],
            [1.0, 3.0, 3.0, 1.0, 0.0, 0.0],
            [1.0, 4.0, 6.0, 4.0, 1.0, 0.0],
        ];
        let (inverse, is_horizon) = (centre.recip(), centre == 2.0.into());
        let (ratio, lapse) = (unit * inverse, (centre - 2.0) * inverse);
        // At the horizon P starts with u, so every term has one power of u fewer than elsewhere.
        let (divisor, shift) = if is_horizon {
            (ratio.recip(), 1)
        } else {
            (lapse.recip(), 0)
        };
        step.clear();
        step.is_real = centre.im == 0.0 && unit.im == 0.0;
        vectorised(
            simd,
            #[inline(always)]
            || {
                let [a, inverse_lanes, f, divisor, unit] = [
                    ComplexLanes::<S, T>::splat(simd, ratio),
                    ComplexLanes::splat(simd, inverse),
                    ComplexLanes::splat(simd, lapse),
                    ComplexLanes::splat(simd, divisor),
                    ComplexLanes::splat(simd, unit),
                ];
                let wave = omega * ComplexLanes::splat(simd, Complex::I * -2.0);
                let mut powers = [divisor; 6];
                for j in 1..6 {
                    powers[j] = powers[j - 1] * a;
                }
                for (index, (row, &b)) in
                    step.rows.iter_mut().zip(&self.system.dampings).enumerate()
                {
                    let friction = inverse_lanes * inverse_lanes * (2.0 + 2.0 * b);
                    for j in 0..5 {
                        let q = unit
                            * powers[j]
                            * (friction * BINOMIALS[0][j] + wave * BINOMIALS[2][j]);
                        let p = powers[j + 1]
                            * (f * BINOMIALS[1][j + 1]
                                + ComplexLanes::splat(simd, BINOMIALS[1][j].into()));
                        match j + 1 - shift {
                            0 => row.shift = Some(q),
                            lag => row.weighted.push(Term {
                                column: index,
                                lag,
                                factor: [q * -1.0, p * -1.0],
                            }),
                        }
                    }
                }
                for entry in &self.system.entries {
                    let first = ComplexLanes::splat(simd, entry.terms[0].into());
                    let second = ComplexLanes::splat(simd, entry.terms[1].into()) * inverse_lanes;
                    let third = ComplexLanes::splat(simd, entry.terms[2].into())
                        * inverse_lanes
                        * inverse_lanes;
                    for (j, factor) in [first + second + third, first * 2.0 + second, first]
                        .into_iter()
                        .enumerate()
                    {
                        let term = Term {
                            column: entry.column,
                            lag: j + 2 - shift,
                            factor: (factor * powers[j + 2]).normalised(),
                        };
                        step.rows[entry.row].plain.push(term);
                    }
                }
            },
        );
    }
}
