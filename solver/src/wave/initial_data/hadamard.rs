//! The Hadamard coefficients V_k in double precision, each with an estimate of its error.
//!
//! The [closed form](super::closed_form) of V_k suffers cancellation at small `D = x - x0`, and its
//! [series](super::hadamard_series) in D has a finite radius of convergence. Each value comes from
//! whichever has the smaller estimated error.

use std::sync::Arc;

use super::closed_form::ClosedCoefficients;
use super::hadamard_series::SeriesCoefficients;
use crate::error::{Error, Result};
use crate::numerics::estimate::Estimate;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::radial_map::RadialMap;

/// The Hadamard coefficients V_k(x; x0) of one potential about one base point.
///
/// The coefficients are defined by the mode's expansion `g = sum_k V_k (-(t^2 - D^2)/2)^k`, with
/// `D = x - x0` and `V_0 = 1/2`.
///
/// ```
/// use nullcone::{Hadamard, Potential, ReggeWheeler, tortoise};
///
/// let potential = ReggeWheeler::new(0, 2)?;
/// let at_coincidence = Hadamard::new(&potential, 6.0)?.at(6.0)?;
/// assert!((at_coincidence[1].value - potential.value(tortoise(6.0)) / 4.0).abs() < 1e-15);
/// # Ok::<(), nullcone::Error>(())
/// ```
pub struct Hadamard {
    series: SeriesCoefficients,
    closed: Option<ClosedCoefficients>,
    map: Arc<dyn RadialMap>,
    base_radius: f64,
}

impl Hadamard {
    /// The coefficients about the base point that a `map` places at `base_radius`.
    pub(crate) fn by_radius(
        potential: &dyn Potential,
        map: Arc<dyn RadialMap>,
        base_radius: f64,
    ) -> Result<Self> {
        let base = map.tortoise("r0", base_radius)?.hi();
        Ok(Self {
            series: SeriesCoefficients::new(potential, base),
            closed: (potential.closed_form())
                .map(|form| ClosedCoefficients::new(form, base_radius)),
            map,
            base_radius,
        })
    }

    /// Every generated Hadamard coefficient V_k at `radius`, from the series or the closed form,
    /// whichever is more accurate.
    pub fn at(&self, radius: f64) -> Result<Vec<Estimate>> {
        let mut values = self.series_at(radius)?;
        for (best, closed) in values
            .iter_mut()
            .zip(self.closed_form_at(radius).unwrap_or_default())
        {
            *best = best.better(closed);
        }
        Ok(values)
    }

    /// Every Hadamard coefficient V_k at `radius`, from its Taylor series about the base point
    /// alone.
    pub fn series_at(&self, radius: f64) -> Result<Vec<Estimate>> {
        Ok(self.series.at(self.offset(radius)?))
    }

    /// Every Hadamard coefficient V_k at `radius`, from the closed form alone. It is an error if
    /// the potential has none.
    pub fn closed_form_at(&self, radius: f64) -> Result<Vec<Estimate>> {
        let offset = self.offset(radius)?;
        let Some(closed) = &self.closed else {
            let message = "this potential has no generated closed form; use the series";
            return Err(Error::Invalid(message.to_owned()));
        };
        Ok(closed.at(offset, radius))
    }

    fn offset(&self, radius: f64) -> Result<f64> {
        Ok((self.map.tortoise("r", radius)? - self.map.tortoise("r0", self.base_radius)?).hi())
    }
}
