//! One multipole l of the field and the force: the sum of its harmonics over m and k.

use rayon::prelude::*;

use super::field::{Field, Sector, Sums, multiplicity};
use super::harmonics::{Batch, Contribution, Harmonic, Sources, Target};
use super::orbit::{PreciseOrbit, State};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::green::terms::{Component, WithGradient};
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::real::Precision;
use crate::numerics::simd::WIDEST_VECTOR;
use crate::observables::convolution::Integral;
use crate::observables::mode_sum::Term;
use crate::radial::coupled::polynomial::Route;
use crate::radial::path::Run;

/// The number of harmonics in a row that must be negligible for a sum over k to end.
const QUIET_HARMONICS: usize = 3;
/// A harmonic is lost in round-off if it is under this multiple of its estimated noise.
const NOISE_FACTOR: f64 = 20.0;
/// The most harmonics on each side of one m, and the most times that their nodes are increased.
const MOST_HARMONICS: i64 = 4000;
const MOST_INCREASES: usize = 4;
/// The e-folds by which the rule with half the nodes must have converged.
const LEAST_E_FOLDS: f64 = 7.0;
/// The round-off of one multipole in doubles, relative to its size, where its terms do not cancel.
const ROUNDING: f64 = 4e-16;
/// The cost of one harmonic of one equation at one node or step, in grid-cell updates, and the
/// factor on that in double-double.
const HARMONIC_COST: f64 = 100.0;
const PRECISE_COST: f64 = 12.0;

/// One mode of the field and the force, less its large-l limit.
pub type Mode = WithGradient<Term>;

/// The sum over harmonics at some base points of one orbit.
pub struct Multipoles<'a> {
    field: Field,
    orbit: &'a PreciseOrbit,
    anomalies: Vec<DoubleDouble>,
    /// The absolute error that is allowed in the sum of H psi over m.
    accuracy: f64,
    control: &'a Control,
}

/// The sums at each target and its mirror image, with the squared round-off at each target.
#[derive(Clone)]
struct Totals {
    sums: Vec<[Vec<Sums>; 2]>,
    noises: Vec<f64>,
}

impl Totals {
    fn new(field: Field, targets: usize) -> Self {
        let zeros = vec![Sums::default(); field.count()];
        Self {
            sums: vec![[zeros.clone(), zeros]; targets],
            noises: vec![0.0; targets],
        }
    }

    fn add(&mut self, sector: &Sector, harmonic: &Harmonic, contributions: &[Contribution]) {
        // The harmonics of m = 0 are taken for k >= 0 alone.
        let weight = if harmonic.k == 0 {
            multiplicity(harmonic.m)
        } else {
            2.0
        };
        for ((sums, noise), contribution) in self
            .sums
            .iter_mut()
            .zip(&mut self.noises)
            .zip(contributions)
        {
            *noise += (weight * contribution.noise).powi(2);
            for (sums, fields) in sums.iter_mut().zip(&contribution.fields) {
                for (&index, &parts) in sector.fields.iter().zip(fields) {
                    sums[index].add(harmonic.m, weight, parts);
                }
            }
        }
    }

    fn plus(mut self, other: Self) -> Self {
        for (own, other) in self
            .sums
            .iter_mut()
            .flatten()
            .flatten()
            .zip(other.sums.into_iter().flatten().flatten())
        {
            *own = own.plus(other);
        }
        for (own, other) in self.noises.iter_mut().zip(other.noises) {
            *own += other;
        }
        self
    }
}

impl<'a> Multipoles<'a> {
    pub fn new(
        field: Field,
        orbit: &'a PreciseOrbit,
        anomalies: &[f64],
        accuracy: f64,
        control: &'a Control,
    ) -> Self {
        Self {
            field,
            orbit,
            anomalies: anomalies.iter().map(|&chi| chi.into()).collect(),
            accuracy,
            control,
        }
    }

    fn targets(&self, l: u32) -> Vec<Target> {
        let [periapsis, apoapsis] = self.orbit.range();
        let target = |&chi: &DoubleDouble| {
            let point = self.orbit.at(chi);
            // The closed forms of the monopole and the dipole hold only inside.
            Target {
                point,
                is_inside: l < 2 || point.state.radius * point.state.radius <= periapsis * apoapsis,
            }
        };
        self.anomalies.iter().map(target).collect()
    }

    /// The error allowed in multipole `l`, whose derivatives grow with l.
    fn allowed(&self, l: u32) -> f64 {
        self.accuracy / f64::from(l + 1)
    }

    /// The relative error that is allowed in the terms of multipole `l`, which cancel.
    fn tolerance(&self, l: u32) -> f64 {
        let [periapsis, apoapsis] = self.orbit.range().map(DoubleDouble::hi);
        let ratios = self.anomalies.iter().map(|chi| {
            let radius = self.orbit.p.hi() / (1.0 + self.orbit.e.hi() * chi.hi().cos());
            (radius / periapsis).min(apoapsis / radius)
        });
        self.allowed(l) / ratios.fold(1.0, f64::max).powi(l as i32)
    }

    fn precision(&self, l: u32) -> Precision {
        if ROUNDING < self.tolerance(l) {
            Precision::Double
        } else {
            Precision::DoubleDouble
        }
    }

    /// The estimated cost of multipole `l`, in grid-cell updates.
    pub fn cost(&self, l: u32) -> f64 {
        let (orders, rows) = (f64::from(l + 1), self.field.count() as f64);
        let (harmonics, nodes) = match self.orbit.is_circle() {
            true => (1.0, 1.0),
            false => {
                let [low, high] = self.orbit.stationary_range(l);
                let harmonics = high - low
                    + (40.0 + f64::from(l))
                        / self.orbit.width.min(1.0 / self.orbit.e.hi().sqrt() - 0.9);
                (harmonics, harmonics + self.anomalies.len() as f64)
            }
        };
        HARMONIC_COST
            * self.precision(l).choose(1.0, PRECISE_COST)
            * orders
            * harmonics
            * (nodes + 100.0)
            * rows
            * rows
    }

    /// Multipole `l` at each base point and at its mirror image.
    pub fn modes(&self, l: u32) -> Result<Vec<[Mode; 2]>> {
        let (targets, sectors) = (self.targets(l), self.field.sectors(l));
        let (precision, tolerance) = (self.precision(l), self.tolerance(l));
        let (mut modes, mut error) = self.checked(l, &targets, &sectors, precision, tolerance)?;
        // A small frequency costs the low multipoles more digits than their radii foretell.
        for (precision, factor) in [(precision, 1e-6), (Precision::DoubleDouble, 1e-16)] {
            if (0.0..30.0 * self.allowed(l)).contains(&error) {
                break;
            }
            (modes, error) = self.checked(l, &targets, &sectors, precision, factor * tolerance)?;
        }
        Ok(modes)
    }

    /// The modes with their errors, and the largest difference of the two runs in H psi.
    fn checked(
        &self,
        l: u32,
        targets: &[Target],
        sectors: &[Sector],
        precision: Precision,
        tolerance: f64,
    ) -> Result<(Vec<[Mode; 2]>, f64)> {
        let [main, check] =
            Run::both(precision).map(|run| self.totals(l, targets, sectors, run, tolerance));
        let (main, check) = (main?, check?);
        let modes = targets.iter().enumerate().map(|(index, target)| {
            let noise = main.noises[index].sqrt().hypot(precision.scaled(ROUNDING));
            std::array::from_fn(|leg| {
                let state = if leg == 0 {
                    target.point.state
                } else {
                    target.point.state.mirrored()
                };
                mode(
                    self.field,
                    l,
                    &state,
                    [&main.sums[index][leg], &check.sums[index][leg]],
                    noise,
                )
            })
        });
        let pairs = main
            .sums
            .iter()
            .flatten()
            .flatten()
            .zip(check.sums.iter().flatten().flatten());
        let scale = self.orbit.p / f64::from(l + 1);
        let gaps = pairs.map(|(one, other)| {
            ((one.value - other.value).abs() + (one.x - other.x).abs() * scale).hi()
        });
        Ok((modes.collect(), crate::numerics::series::largest(gaps)))
    }

    fn totals(
        &self,
        l: u32,
        targets: &[Target],
        sectors: &[Sector],
        run: Run,
        tolerance: f64,
    ) -> Result<Totals> {
        let empty = Totals::new(self.field, targets.len());
        let tolerance = (tolerance * run.choose(0.1, 1.0)).max(run.tolerance());
        let has_closed_form = self.field == Field::Gravity && l < 2;
        let mut totals = empty.clone();
        for sector in sectors {
            let sum = SectorSum {
                multipoles: self,
                sector,
                targets,
                run,
                tolerance,
                has_closed_form,
                negligible: self.allowed(l) * run.choose(0.01, 0.05),
            };
            let parts: Vec<Result<Totals>> = match self.orbit.is_circle() {
                true => vec![sum.on_circle(empty.clone())],
                false => sector
                    .orders
                    .par_iter()
                    .map(|(m, angular)| sum.over_harmonics(*m, angular, empty.clone()))
                    .collect(),
            };
            totals = parts
                .into_iter()
                .try_fold(totals, |totals, part| Ok::<_, Error>(totals.plus(part?)))?;
        }
        for (target, legs) in targets.iter().zip(&mut totals.sums) {
            for (state, sums) in [target.point.state, target.point.state.mirrored()]
                .into_iter()
                .zip(legs)
            {
                for (sums, closed) in sums.iter_mut().zip(
                    self.field
                        .static_sums(l, self.orbit, &state)
                        .unwrap_or_default(),
                ) {
                    *sums = sums.plus(closed);
                }
                // The force needs the mean of the derivatives on the two sides of the particle.
                for sector in sectors {
                    for (&index, half) in sector
                        .fields
                        .iter()
                        .zip(sector.half_jumps(self.field, &state))
                    {
                        let half = if target.is_inside { half } else { -half };
                        sums[index].t += half * state.radial_speed / state.energy;
                        sums[index].x -= half;
                    }
                }
            }
        }
        Ok(totals)
    }
}

/// Multipole `l` at one `state`, from the sums of the main and the checking run. `noise` is the
/// round-off of H psi.
pub fn mode(field: Field, l: u32, state: &State, sums: [&[Sums]; 2], noise: f64) -> Mode {
    let ([main, check], limit) = (
        sums.map(|sums| field.force(state, sums)),
        field.limit(state),
    );
    let (radius, beaming) = (
        state.radius.hi(),
        state.velocity()[0]
            .hi()
            .powi(if field == Field::Gravity { 3 } else { 1 }),
    );
    WithGradient::from_fn(|component| {
        let factor = match component {
            Component::Value => 1.0,
            Component::Phi => f64::from(l + 1),
            Component::T | Component::R => f64::from(l + 1) / radius,
        };
        let value = (main[component] - limit[component]).hi();
        let noise = noise * beaming * factor / radius + f64::EPSILON * value.abs();
        Term {
            integral: Integral {
                value,
                check_difference: (check[component] - main[component]).hi(),
                noise,
            },
            truncation: 0.0,
        }
    })
}

/// The sum over the harmonics of one sector, in one run.
struct SectorSum<'a> {
    multipoles: &'a Multipoles<'a>,
    sector: &'a Sector,
    targets: &'a [Target],
    run: Run,
    /// The relative error that is allowed in the radial solutions.
    tolerance: f64,
    /// Whether the static harmonic is left out.
    has_closed_form: bool,
    /// The size of a harmonic that may be left out.
    negligible: f64,
}

impl SectorSum<'_> {
    fn harmonic<'b>(&self, m: u32, k: i64, angular: &'b [Complex]) -> Harmonic<'b> {
        let orbit = self.multipoles.orbit;
        Harmonic {
            m,
            k,
            omega: orbit.angular_frequency * f64::from(m) + orbit.radial_frequency * k as f64,
            angular,
        }
    }

    fn sources(&self, steps: usize) -> Sources {
        Sources::new(
            self.multipoles.field,
            self.sector,
            self.multipoles.orbit.nodes(steps),
        )
    }

    /// The contributions of each of some `harmonics`, which are in order of frequency.
    fn solve(&self, harmonics: &[Harmonic], sources: &Sources) -> Result<Vec<Vec<Contribution>>> {
        let Multipoles { orbit, control, .. } = self.multipoles;
        let mut results = Vec::new();
        for harmonics in harmonics
            .chunk_by(|one, other| one.omega.partial_cmp(&0.0) == other.omega.partial_cmp(&0.0))
        {
            control.check()?;
            let frequencies = Vec::from_iter(harmonics.iter().map(|harmonic| harmonic.omega));
            let Some(route) = Route::new(
                &self.sector.equation,
                &frequencies,
                orbit.range(),
                self.run,
                self.tolerance,
            ) else {
                for half in harmonics.chunks(harmonics.len().div_ceil(2)) {
                    results.extend(self.solve(half, sources)?);
                }
                continue;
            };
            let batch = Batch {
                sector: self.sector,
                route: &route,
                harmonics,
                sources,
                targets: self.targets,
                precision: self.run.precision,
            };
            results.extend(control.arch().dispatch(batch));
        }
        Ok(results)
    }

    fn on_circle(&self, mut totals: Totals) -> Result<Totals> {
        let orders = self
            .sector
            .orders
            .iter()
            .filter(|(m, _)| *m > 0 || !self.has_closed_form);
        let (harmonics, sources) = (
            Vec::from_iter(orders.map(|(m, angular)| self.harmonic(*m, 0, angular))),
            self.sources(0),
        );
        for (harmonic, contributions) in harmonics.iter().zip(self.solve(&harmonics, &sources)?) {
            totals.add(self.sector, harmonic, &contributions);
        }
        Ok(totals)
    }

    /// Adds the harmonics of one `m` in both directions, until they are negligible.
    fn over_harmonics(&self, m: u32, angular: &[Complex], mut totals: Totals) -> Result<Totals> {
        let [low, high] = self.multipoles.orbit.stationary_range(m);

        // The radial solutions vary round the orbit as the power l of the radius.
        let of_radius =
            (LEAST_E_FOLDS * f64::from(self.sector.equation.l) * self.multipoles.orbit.e.hi())
                .sqrt();
        let mut first_steps =
            2 * ((self.run.choose(12.0, 10.0) + high.max(-low) + 2.0 * of_radius) / 2.0) as usize;
        for (direction, last) in [(1, high), (-1, low)]
            .into_iter()
            .take(if m == 0 { 1 } else { 2 })
        {
            let first = if direction < 0 {
                -1
            } else {
                i64::from(m == 0 && self.has_closed_form)
            };
            let mut steps = first_steps;
            for start in (0..)
                .step_by(WIDEST_VECTOR)
                .map(|offset: i64| first + direction * offset)
            {
                let harmonics = Vec::from_iter(
                    (0..WIDEST_VECTOR as i64)
                        .map(|offset| self.harmonic(m, start + direction * offset, angular)),
                );
                let found = self.resolved(&harmonics, &mut steps)?;

                first_steps = if start == first { steps } else { first_steps };
                steps += WIDEST_VECTOR;
                for (harmonic, contributions) in harmonics.iter().zip(&found) {
                    totals.add(self.sector, harmonic, contributions);
                }
                let is_quiet = |each: &Contribution| {
                    each.size < self.negligible.max(NOISE_FACTOR * each.noise)
                };
                let is_past = (direction * harmonics[WIDEST_VECTOR - QUIET_HARMONICS].k) as f64
                    > direction as f64 * last;
                if is_past
                    && found[WIDEST_VECTOR - QUIET_HARMONICS..]
                        .iter()
                        .flatten()
                        .all(is_quiet)
                {
                    break;
                }
                if start.abs() > MOST_HARMONICS {
                    return Err(Error::Inaccurate(
                        "the orbit has too many harmonics; use a larger p or a smaller e"
                            .to_owned(),
                    ));
                }
            }
        }
        Ok(totals)
    }

    /// The contributions of some `harmonics`, for which the number of `steps` from periapsis to
    /// apoapsis is raised as needed. What more steps do not cure is round-off, and joins the noise.
    fn resolved(
        &self,
        harmonics: &[Harmonic],
        steps: &mut usize,
    ) -> Result<Vec<Vec<Contribution>>> {
        let (mut found, mut tried) = (Vec::new(), *steps);
        for _ in 0..=MOST_INCREASES {
            found = self.solve(harmonics, &self.sources(tried))?;
            if found
                .iter()
                .flatten()
                .all(|each| self.is_resolved(each, tried))
            {
                *steps = tried;
                return Ok(found);
            }
            tried = (tried * 3 / 2).next_multiple_of(2);
        }
        for contribution in found.iter_mut().flatten() {
            contribution.noise += contribution.coarse_change;
        }
        Ok(found)
    }

    /// Whether a rule of this many `steps` has given a `contribution` its accuracy. The error of the
    /// trapezium rule falls exponentially, so it is at most the square of the relative error of the
    /// rule with half the nodes.
    fn is_resolved(&self, contribution: &Contribution, steps: usize) -> bool {
        let epsilon = self.run.precision.scaled(f64::EPSILON);
        let terms = contribution.noise / epsilon * (steps as f64).sqrt();
        let relative = contribution.coarse_change / terms;
        terms == 0.0
            || (relative < (-LEAST_E_FOLDS).exp()
                && relative * contribution.coarse_change < self.negligible.max(contribution.noise))
    }
}
