//! The four-dimensional Green function, as a sum of modes over l with a smooth cutoff (the filter).

use rayon::prelude::*;

use super::direct::DirectPart;
use super::spike::Spike;
use super::terms::{Covector, ModeValue, PointPair, WithGradient};
use crate::error::{Result, require, require_positive};
use crate::numerics::legendre::Legendre;
use crate::numerics::real::Precision;
use crate::spacetime::potentials::{ReggeWheeler, Zerilli};
use crate::spacetime::schwarzschild::lapse;
use crate::spacetime::teukolsky::Teukolsky;
use crate::wave::problem::points::Points;
use crate::wave::problem::system::System;
use crate::wave::solve::solution::Solution;
use crate::wave::solve::solver::Solver;
use crate::worldline::Worldline;

/// The most decades by which the tolerance of a Teukolsky mode is raised where the filter is small.
const MOST_LOOSENED_DECADES: f64 = 3.0;

/// The least lapse f accepted on a worldline with no period. There, rounding r moves x by 4e-10.
const LEAST_LAPSE: f64 = 1e-6;

/// The factor that makes the sum over l converge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// `exp(-(l/l_cut)^8)`. Unless it is set, l_cut is 0.6 l_max.
    #[default]
    Sharp,
    /// `exp(-l^2 / (2 l_cut^2))`, as in the paper. Unless it is set, l_cut is 0.2 l_max.
    Gaussian,
}

crate::names::named!(Filter, "filter", Sharp = "sharp", Gaussian = "gaussian");

impl Filter {
    /// The filter's default width l_cut for a sum up to `l_max`.
    pub fn default_cut(self, l_max: u32) -> f64 {
        let fifths = match self {
            Self::Sharp => 3.0,
            Self::Gaussian => 1.0,
        };
        f64::from(l_max.max(1)) * fifths / 5.0
    }

    /// The filter's factor for each l from 0 to `l_max`.
    pub(crate) fn weights(self, l_max: u32, l_cut: f64) -> Vec<f64> {
        let weight = |l: u32| {
            let ratio = f64::from(l) / l_cut;
            match self {
                Self::Sharp => (-ratio.powi(8)).exp(),
                Self::Gaussian => (-ratio * ratio / 2.0).exp(),
            }
        };
        (0..=l_max).map(weight).collect()
    }
}

/// The Green function at one field point, and its gradient in the base point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GreenValue {
    /// The lag t: the field point's time before the base point.
    pub lag: f64,
    /// The field radius r.
    pub radius: f64,
    /// `gamma = phi0 - phi`.
    pub angle: f64,
    /// The value of the Green function G.
    pub value: f64,
    gradient: Covector,
}

impl GreenValue {
    /// The derivatives of the Green function G in t0, r0 and phi0.
    pub fn gradient(&self) -> Covector {
        self.gradient
    }
}

/// Computes `G = (1 / (r r0)) sum_l (2l+1) P_l(cos gamma) filter(l) g_l`.
///
/// The direct part is [taken from each mode](Self::subtract_direct), unless it is
/// [kept](Self::keep_direct).
///
/// ```
/// use nullcone::{Filter, Green};
///
/// let sum = Green::new().l_max(40).filter(Filter::Gaussian);
/// let green = sum.at_points(6.0, &[[26.0, 6.0, 1.8]])?;
/// assert!((green[0].value - 6.258401305e-3).abs() < 1e-9);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Green {
    spin: u32,
    l_max: u32,
    filter: Filter,
    l_cut: Option<f64>,
    keep_direct: bool,
    subtract_direct: bool,
    is_zerilli: bool,
    /// The spin weight, if the modes are Teukolsky's.
    teukolsky: Option<i32>,
    solver: Solver,
}

impl Default for Green {
    fn default() -> Self {
        Self {
            spin: 0,
            l_max: 100,
            filter: Filter::Sharp,
            l_cut: None,
            keep_direct: false,
            subtract_direct: false,
            is_zerilli: false,
            teukolsky: None,
            solver: Solver::new(),
        }
    }
}

impl Green {
    /// Spin 0, l to 100, the sharp filter, and the direct part subtracted.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the spin: 0, 1 or 2. The sum starts at l = s.
    pub fn spin(self, spin: u32) -> Self {
        Self { spin, ..self }
    }

    /// Sums the modes of Zerilli's equation, which has spin 2.
    ///
    /// **That sum is not causal.** Zerilli's potential is not that of any local operator in four
    /// dimensions, so the Green function does not vanish outside the light cone.
    pub fn zerilli(self) -> Self {
        Self {
            spin: 2,
            is_zerilli: true,
            ..self
        }
    }

    /// Sums the modes of Teukolsky's equation, for the `spin` weight -2, -1, 1 or 2.
    ///
    /// G is then the master function at the field point, for a unit source at the base point. With
    /// `Delta = r (r - 2)`, it is `(Delta0/Delta)^(s/2) / (r r0)` times the sum of the modes with
    /// spin-weighted harmonics. If the base point receives, multiply G by `(Delta/Delta0)^s`.
    ///
    /// The direct part is always [kept](Self::keep_direct).
    pub fn teukolsky(self, spin: i32) -> Self {
        Self {
            spin: spin.unsigned_abs(),
            teukolsky: Some(spin),
            ..self
        }
    }

    /// Sets the highest multipole l in the sum.
    pub fn l_max(self, l_max: u32) -> Self {
        Self { l_max, ..self }
    }

    /// Sets the filter.
    pub fn filter(self, filter: Filter) -> Self {
        Self { filter, ..self }
    }

    /// Sets the filter's width.
    pub fn l_cut(self, l_cut: f64) -> Self {
        Self {
            l_cut: Some(l_cut),
            ..self
        }
    }

    /// Leaves the direct part in. The filter then smears it into a [spike](Self::spike).
    pub fn keep_direct(self, keep_direct: bool) -> Self {
        Self {
            keep_direct,
            ..self
        }
    }

    /// Asks for the direct part to be taken out, as it is by default.
    ///
    /// The direct part's modes are subtracted for every l from 0, with the mode g taken as 0 below
    /// l = s. The remainder has a step at the light cone, which is summed exactly and not smeared.
    /// At the base point the result is `-s^2 f / (2 r^2)`, with the spin s and lapse f.
    pub fn subtract_direct(self, subtract_direct: bool) -> Self {
        Self {
            subtract_direct,
            ..self
        }
    }

    /// Sets the solver of the modes, with its tolerance and its control.
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// The Green function at these `lags` (times before the base point) along a worldline.
    pub fn along(&self, worldline: &dyn Worldline, lags: &[f64]) -> Result<Vec<GreenValue>> {
        self.solver
            .control
            .limits()
            .check_points(lags.len() as f64, f64::from(self.l_max) + 1.0)?;
        let mut points = Vec::with_capacity(lags.len());
        for &lag in lags {
            require!(lag.is_finite(), "t must be finite, not {lag}");
            let event = worldline.event(lag);
            require!(
                !event.radius.is_nan(),
                "the worldline is not known at t = {lag}; ask for other times"
            );
            // So near the horizon, the rounded radius no longer determines x accurately.
            require!(
                !(lapse(event.radius) < LEAST_LAPSE && worldline.period().is_infinite()),
                "at t = {lag} the worldline is too near the horizon for its radius to place it; \
                 ask for other times"
            );
            let event = event.checked(lag)?;
            points.push([lag, event.radius, event.angle]);
        }
        self.at_points(worldline.event(0.0).radius, &points)
    }

    /// The Green function at points `[t, r, gamma]`.
    pub fn at_points(&self, base_radius: f64, points: &[[f64; 3]]) -> Result<Vec<GreenValue>> {
        let control = &self.solver.control;
        let weights = self.checked_weights()?;
        let mut places = Vec::with_capacity(points.len());
        for &[lag, radius, angle] in points {
            require!(angle.is_finite(), "gamma must be finite, not {angle}");
            places.push((lag, radius));
        }

        let modes = self.modes(&Points::new(base_radius, places.iter().copied())?, &weights)?;
        let direct_parts = if self.keep_direct || self.teukolsky.is_some() {
            vec![DirectPart::default(); points.len()]
        } else {
            DirectPart::of_spin_at_points(self.spin, base_radius, &places, control)?
        };

        let sum = FilteredSum {
            base_radius,
            first_l: self.spin as usize,
            weights,
            modes,
        };
        let at_point = |index: usize| {
            control.check()?;
            let [lag, radius, angle] = points[index];
            let point = FieldPoint { radius, angle };
            let sum = match self.teukolsky {
                Some(spin) => sum.of_teukolsky(index, point, spin),
                None => sum.at(index, point, direct_parts[index]),
            };
            Ok(GreenValue {
                lag,
                radius,
                angle,
                value: sum.value,
                gradient: sum.gradient,
            })
        };
        (0..points.len()).into_par_iter().map(at_point).collect()
    }

    /// The spike in time that the filter makes of the direct part, if that is kept, at a fixed
    /// `radius` and `angle`.
    pub fn spike(&self, base_radius: f64, radius: f64, angle: f64) -> Spike {
        // The Gaussian filter has fallen to 0.14 at twice its l_cut.
        let widths = match self.filter {
            Filter::Sharp => 1.0,
            Filter::Gaussian => 2.0,
        };
        let highest_l = (widths * self.cut()).min(f64::from(self.l_max.max(1)));
        Spike::new(base_radius, radius, angle, highest_l)
    }

    /// The filter's factor for each l, once the settings of the sum are checked.
    fn checked_weights(&self) -> Result<Vec<f64>> {
        // These calls only validate: they refuse a wrong spin, and an `l_max` below the spin.
        if let Some(spin) = self.teukolsky {
            Teukolsky::new(spin, self.l_max)?;
            require!(
                !self.is_zerilli && self.spin == spin.unsigned_abs(),
                "Teukolsky's equation takes its own spin; set no other spin or potential"
            );
            require!(
                !self.subtract_direct,
                "the direct part of Teukolsky's Green function is always kept; leave out `subtract_direct`"
            );
        }
        ReggeWheeler::new(self.spin, self.l_max)?;
        require!(
            !self.is_zerilli || self.spin == 2,
            "the Zerilli potential has spin 2, not {}; leave `spin` out",
            self.spin
        );
        require!(
            !(self.keep_direct && self.subtract_direct),
            "`keep_direct` cannot be used with `subtract_direct`; leave one of them out"
        );
        self.solver.control.limits().check_l(self.l_max)?;
        require_positive("l_cut", self.cut())?;
        Ok(self.filter.weights(self.l_max, self.cut()))
    }

    fn cut(&self) -> f64 {
        self.l_cut.unwrap_or(self.filter.default_cut(self.l_max))
    }

    /// Solves for the modes at the `points`, for each l from the spin s to `l_max`. `weights` has
    /// the filter's factor for each l.
    fn modes(&self, points: &Points, weights: &[f64]) -> Result<Vec<Solution>> {
        let mode = |l: u32| -> Result<System> {
            Ok(match self.teukolsky {
                Some(spin) => Teukolsky::new(spin, l)?.into(),
                None if self.is_zerilli => Zerilli::new(l)?.into(),
                None => ReggeWheeler::new(self.spin, l)?.into(),
            })
        };
        let modes: Vec<System> = (self.spin..=self.l_max).map(mode).collect::<Result<_>>()?;
        let solver = self
            .solver
            .clone()
            .precision(Precision::Double)
            .derivatives(ModeValue::DERIVATIVES);
        if self.teukolsky.is_none() {
            return solver.solve_systems(&modes, points);
        }

        // The round-off of Teukolsky's mode rises with l. So the tolerance applies to each mode
        // times its filter factor, in whole decades.
        solver.estimate_systems(&modes, points)?;
        let decades = |weight: &f64| (-weight.log10()).floor().clamp(0.0, MOST_LOOSENED_DECADES);
        let mut solutions = Vec::new();
        for alike in
            weights[self.spin as usize..].chunk_by(|one, next| decades(one) == decades(next))
        {
            let solver = solver.clone().loosened(10_f64.powf(decades(&alike[0])));
            solutions
                .extend(solver.solve_systems(&modes[solutions.len()..][..alike.len()], points)?);
        }
        Ok(solutions)
    }
}

/// The r and gamma of a field point.
#[derive(Clone, Copy)]
struct FieldPoint {
    radius: f64,
    angle: f64,
}

/// Modes that have been computed, with their filter.
struct FilteredSum {
    base_radius: f64,
    first_l: usize,
    /// The filter's factor for each l, starting at l = 0.
    weights: Vec<f64>,
    /// The solution for each l, starting at `first_l`.
    modes: Vec<Solution>,
}

impl FilteredSum {
    /// Mode `l` at the point with this `index`. It is zero below the first l.
    fn mode(&self, l: usize, index: usize) -> ModeValue {
        match l.checked_sub(self.first_l) {
            Some(slot) => ModeValue::from_solver(self.modes[slot].at(index), self.base_radius),
            None => ModeValue::default(),
        }
    }

    /// The filtered sum over l at a `point`, minus its `direct_part`. `index` is the point's index
    /// in each mode's solution.
    fn at(&self, index: usize, point: FieldPoint, direct_part: DirectPart) -> WithGradient {
        let FieldPoint { radius, angle } = point;
        let pair = PointPair::new(self.base_radius, radius, angle);
        let step = direct_part.step;
        let (mut direct_modes, mut step_modes) = (direct_part.modes(), step.modes());

        let mut sum = WithGradient::default();
        for legendre in Legendre::sequence(angle).take(self.weights.len()) {
            let l = legendre.l as usize;
            let of_direct = direct_modes.next().expect("the modes never end");
            let of_step = step_modes.next().expect("the modes never end");
            let rest = self.mode(l, index) - of_direct - of_step;
            sum = sum + pair.term(legendre, rest) * self.weights[l];
        }
        // Add back the light-cone step. Inside the cone it is independent of angle, like an l = 0
        // term.
        sum + pair.term(Legendre::of(0, angle), step.at(angle))
    }

    /// The filtered sum at a `point` of Teukolsky's modes with this `spin` weight.
    fn of_teukolsky(&self, index: usize, point: FieldPoint, spin: i32) -> WithGradient {
        let (FieldPoint { radius, angle }, base_radius) = (point, self.base_radius);
        let pair = PointPair::new(base_radius, radius, angle);
        let mut sum = WithGradient::default();
        let harmonics = Legendre::spin_weighted(spin.unsigned_abs(), angle);
        for (harmonic, &weight) in harmonics.zip(&self.weights[self.first_l..]) {
            sum = sum + pair.term(harmonic, self.mode(harmonic.l as usize, index)) * weight;
        }
        let [delta, base_delta] = [radius, base_radius].map(|r| r * (r - 2.0));
        sum.gradient.r += sum.value * f64::from(spin) * (base_radius - 1.0) / base_delta;
        sum * (base_delta / delta).sqrt().powi(spin)
    }
}
