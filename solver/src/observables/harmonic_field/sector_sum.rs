//! The sum over the harmonics of one l and parity, in one run.

use super::field::{Field, Sector, Sums, multiplicity};
use super::harmonics::{Batch, Contribution, Harmonic, Sources, Target};
use super::multipole::Multipoles;
use crate::error::{Error, Result};
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::simd::WIDEST_VECTOR;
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

/// The sums at each target and its mirror image, with the squared round-off at each target.
#[derive(Clone)]
pub struct Totals {
    pub sums: Vec<[Vec<Sums>; 2]>,
    pub noises: Vec<f64>,
}

impl Totals {
    pub fn new(field: Field, targets: usize) -> Self {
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

    pub fn plus(mut self, other: Self) -> Self {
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

/// The sum over the harmonics of one sector, in one run.
pub struct SectorSum<'a> {
    pub multipoles: &'a Multipoles<'a>,
    pub sector: &'a Sector,
    pub targets: &'a [Target],
    pub run: Run,
    /// The relative error that is allowed in the radial solutions.
    pub tolerance: f64,
    /// Whether the static harmonic is left out.
    pub has_closed_form: bool,
    /// The size of a harmonic that may be left out.
    pub negligible: f64,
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

    pub fn on_circle(&self, mut totals: Totals) -> Result<Totals> {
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
    pub fn over_harmonics(
        &self,
        m: u32,
        angular: &[Complex],
        mut totals: Totals,
    ) -> Result<Totals> {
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

    /// Whether a rule of this many `steps` has given a `contribution` its accuracy. The error of
    /// the trapezium rule falls exponentially, so it is at most the square of the relative error of
    /// the rule with half the nodes.
    fn is_resolved(&self, contribution: &Contribution, steps: usize) -> bool {
        let epsilon = self.run.precision.scaled(f64::EPSILON);
        let terms = contribution.noise / epsilon * (steps as f64).sqrt();
        let relative = contribution.coarse_change / terms;
        terms == 0.0
            || (relative < (-LEAST_E_FOLDS).exp()
                && relative * contribution.coarse_change < self.negligible.max(contribution.noise))
    }
}
