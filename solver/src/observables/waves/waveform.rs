//! The strain modes h_lm at any times, and the two polarisations in any direction.
//!
//! ```text
//! r (h_+ - i h_x) = sum h_lm -2Y_lm(theta, phi)        h_l,-m = (-1)^l conj(h_lm)
//! ```

use num_complex::Complex64;
use rayon::prelude::*;

use super::harmonics::{Goal, Harmonics, Spectrum};
use super::sectors::{Mode, Sectors};
use super::strain::{Strain, at_sorted_times};
use super::strain_factor;
use super::transforms::FromEvolutions;
use super::waveform_integral::{SHARE_FOR_PATCH, WaveformIntegral, extent_for, latest_time};
use crate::error::{Error, Result, require, require_tolerance};
use crate::green::observer::Observer;
use crate::green::observer::evolution::{Extent, Sector};
use crate::numerics::runs::Runs;
use crate::numerics::series::largest;
use crate::numerics::spin_weighted::spin_weighted_harmonic;
use crate::observables::source::Order;
use crate::spacetime::schwarzschild::tortoise;
use crate::wave::problem::coordinates::Side;
use crate::worldline::bound::BoundOrbit;
use crate::worldline::orbit::open::OpenOrbit;
use crate::worldline::orbit::{Orbit, OrbitKind};

/// The fraction of the waveform's tolerance allotted to each source of error, on the first attempt
/// and on the retry.
const SHARES_OF_TOLERANCE: [f64; 2] = [0.1, 1e-3];
/// The cap on the waveform tolerance from which the internal error targets are derived.
const LOOSEST: f64 = 1e-4;
/// The assumed round-off error of a harmonic's frequency, in ulp.
const FREQUENCY_ULP: f64 = 8.0;
/// The memory, in bytes, of one strain mode at one time, including its temporary duplicates.
const STRAIN_BYTES: f64 = 72.0;

/// The waves in one direction at one time, with `mu/r` (particle mass over distance) scaled out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Polarisations {
    /// h_plus, the theta-theta component of the strain.
    pub plus: f64,
    /// h_cross, the theta-phi component of the strain.
    pub cross: f64,
    /// The absolute error of each of the two polarisations.
    pub error: f64,
}

impl Observer {
    /// The default absolute tolerance of a waveform.
    pub const DEFAULT_WAVEFORM_TOLERANCE: f64 = 1e-8;

    /// The strain h_lm of an `orbit`, for each mode `(l, m)` and at each of the `times` u.
    ///
    /// The observer must be at infinity, where `r (h_+ - i h_x) = sum h_lm -2Y_lm`. Missing the
    /// tolerance is an error.
    pub fn waveform(
        &self,
        orbit: &Orbit,
        modes: &[(u32, i32)],
        times: &[f64],
    ) -> Result<Vec<Vec<Strain>>> {
        Waveform::new(self, orbit, times)?.of_modes(modes)
    }

    /// The two polarisations of an `orbit`'s waves in the direction `(theta, phi)`, at each of the
    /// `times` u.
    ///
    /// The result is the sum over the l in `multipoles` and all their m. Its error does not cover
    /// any other l.
    pub fn polarisations(
        &self,
        orbit: &Orbit,
        multipoles: &[u32],
        (theta, phi): (f64, f64),
        times: &[f64],
    ) -> Result<Vec<Polarisations>> {
        require!(
            theta.is_finite() && phi.is_finite(),
            "theta and phi must be finite, not {theta} and {phi}"
        );
        let mut waveform = Waveform::new(self, orbit, times)?;
        let mut multipoles = multipoles.to_vec();
        multipoles.sort_unstable();
        multipoles.dedup();
        let mut sum_of_sizes = 0.0;
        for &l in &multipoles {
            Sector::checked(l, 0, &self.control)?;
            let harmonics = every_m(l).map(|(l, m)| spin_weighted_harmonic(l, m, theta, phi));
            sum_of_sizes += harmonics.map(Complex64::norm).sum::<f64>();
        }
        waveform.share = sum_of_sizes.max(1.0).recip();

        let mut sums = vec![Polarisations::default(); times.len()];
        for l in multipoles {
            let modes = Vec::from_iter(every_m(l));
            for (&(l, m), strains) in modes.iter().zip(waveform.of_modes(&modes)?) {
                let harmonic = spin_weighted_harmonic(l, m, theta, phi);
                for (sum, strain) in sums.iter_mut().zip(strains) {
                    let term = strain.value * harmonic;
                    sum.plus += term.re;
                    sum.cross -= term.im;
                    sum.error += strain.error * harmonic.norm();
                }
            }
        }
        Ok(sums)
    }
}

fn every_m(l: u32) -> impl Iterator<Item = (u32, i32)> {
    (-(l as i32)..=l as i32).map(move |m| (l, m))
}

/// A request for the waveform of one orbit at given observer times.
struct Waveform<'a> {
    observer: &'a Observer,
    orbit: &'a Orbit,
    times: &'a [f64],
    tolerance: f64,
    /// The fraction of `tolerance` allotted to each mode (l, m).
    share: f64,
}

/// The strain h_lm, indexed by mode and then by time.
type Strains = Vec<Vec<Strain>>;

impl<'a> Waveform<'a> {
    fn new(observer: &'a Observer, orbit: &'a Orbit, times: &'a [f64]) -> Result<Self> {
        require!(
            observer.side == Side::Right,
            "a waveform is seen at infinity, and this observer is on the horizon"
        );
        let tolerance = observer
            .tolerance
            .unwrap_or(Observer::DEFAULT_WAVEFORM_TOLERANCE);
        require_tolerance(tolerance)?;
        let latest = latest_time(&orbit.0);
        for u in times {
            require!(
                u.abs() <= latest,
                "on this orbit u must be finite and at most {latest:.3e} in size, not {u:?}"
            );
        }
        Ok(Self {
            observer,
            orbit,
            times,
            tolerance,
            share: 1.0,
        })
    }

    fn of_modes(&self, modes: &[(u32, i32)]) -> Result<Strains> {
        let control = &self.observer.control;
        let sectors = Sectors::checked(modes, control)?;
        let rows = self.times.len() as f64 * modes.len() as f64;
        control.limits().check_points(rows, 1.0)?;
        control.limits().check_memory(STRAIN_BYTES * rows)?;
        if self.times.is_empty() {
            return Ok(vec![Vec::new(); modes.len()]);
        }
        if let OrbitKind::Bound(orbit) = &self.orbit.0 {
            Harmonics::expect(orbit, &sectors, control)?;
        }

        let mut found = Vec::new();
        for (sector, orders) in sectors.iter() {
            found.extend(self.within_tolerance(sector, orders)?);
        }
        let of_mode = |&(l, m): &(u32, i32)| {
            let mut strains = found[sectors.index_of(Mode::unsigned(l, m))].clone();
            if m < 0 {
                for strain in &mut strains {
                    strain.value = strain.value.conj() * (-1.0_f64).powi(l as i32);
                }
            }
            strains
        };
        Ok(modes.iter().map(of_mode).collect())
    }

    /// The strain of each m in `orders`. After missing the tolerance, it is recomputed once more
    /// accurately.
    fn within_tolerance(&self, sector: Sector, orders: &[Order]) -> Result<Strains> {
        let (tolerance, mut worst) = (self.share * self.tolerance, 0.0);
        for share in SHARES_OF_TOLERANCE {
            let allowed = share * tolerance.min(LOOSEST);
            let strains = match &self.orbit.0 {
                OrbitKind::Bound(orbit) => self.of_bound(orbit, sector, orders, allowed)?,
                OrbitKind::Open(orbit) => self.of_open(orbit, sector, orders, allowed)?,
            };
            worst = largest(strains.iter().flatten().map(|strain| strain.error));
            if worst <= tolerance {
                return Ok(strains);
            }
        }
        if worst.is_infinite() {
            return Err(Error::Inaccurate(
                "the waveform jumps when the particle is first seen to come out of the past \
                 horizon, and one of the times is on that jump; move it a little"
                    .to_owned(),
            ));
        }
        Err(Error::Inaccurate(format!(
            "round-off leaves the waveform of l = {} with an error of {:.1e}; use \
             `tolerance = {:.0e}` or more, or times nearer to u = 0",
            sector.l,
            worst / self.share,
            2.0 * worst / self.share
        )))
    }

    fn of_bound(
        &self,
        orbit: &BoundOrbit,
        sector: Sector,
        orders: &[Order],
        allowed: f64,
    ) -> Result<Strains> {
        let (control, factor) = (&self.observer.control, strain_factor(sector));
        let extent = Extent {
            farthest: tortoise(orbit.apoapsis()),
            accuracy: SHARE_FOR_PATCH * allowed,
            has_tail: false,
        };
        let evolution = self.observer.evolution(sector, extent)?;
        let receiver = &FromEvolutions::new(&[&evolution], sector, orbit, control)?;
        let of_order = |&order: &Order| {
            let harmonics = Harmonics {
                orbit,
                sector,
                order,
                receiver,
                control,
            };
            let spectra = harmonics.spectra(&Goal::Amplitude(allowed / factor.norm()))?;
            let at_time = |&u: &f64| {
                control.check()?;
                Ok(sum_at(spectra.seen_from(Side::Right), factor, u))
            };
            self.times.par_iter().map(at_time).collect()
        };
        orders.par_iter().map(of_order).collect()
    }

    fn of_open(
        &self,
        orbit: &OpenOrbit,
        sector: Sector,
        orders: &[Order],
        allowed: f64,
    ) -> Result<Strains> {
        let mut sorted = self.times.to_vec();
        sorted.sort_by(f64::total_cmp);
        sorted.dedup();
        let range = sorted[0]..sorted[sorted.len() - 1];
        let extent = extent_for(orbit, Side::Right, range, allowed);
        let evolution = self.observer.evolution(sector, extent)?;
        let integral = |evolution| WaveformIntegral {
            orbit,
            evolution,
            sector,
            orders,
            control: &self.observer.control,
        };
        let integrals = Runs {
            run: integral(&evolution.run),
            check: integral(&evolution.check),
        };
        let mut by_time = at_sorted_times(&integrals, &sorted, allowed)?;
        // The main run and the error-checking run may agree by chance, so the target error
        // `allowed` is added to every error.
        for strain in by_time.iter_mut().flatten() {
            strain.error += allowed;
        }

        let of_order = |index: usize| {
            let at_time = |&u: &f64| by_time[sorted.partition_point(|&other| other < u)][index];
            self.times.iter().map(at_time).collect()
        };
        Ok((0..orders.len()).map(of_order).collect())
    }
}

/// The Fourier series of a `spectrum` evaluated at the time `u`, multiplied by `factor`.
fn sum_at(spectrum: &Spectrum, factor: Complex64, u: f64) -> Strain {
    let (mut value, mut error) = (Complex64::ZERO, spectrum.left_out);
    for harmonic in &spectrum.harmonics {
        let phase = -harmonic.frequency * u;
        value += harmonic.amplitude * Complex64::cis(phase);
        let slip = FREQUENCY_ULP * f64::EPSILON * phase.abs();
        error += harmonic.error + slip * harmonic.amplitude.l1_norm();
    }
    Strain {
        value: factor * value,
        error: factor.norm() * error,
    }
}
