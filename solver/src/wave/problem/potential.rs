//! Potentials U(x) of the wave equation `g_tt = g_xx - U g`.

use std::ops::RangeInclusive;

use super::closed_form::ClosedForm;
use super::features::NarrowFeature;
use super::late_tail::LateTail;
use super::radial_map::Spacetime;
use crate::error::Result;

/// The potential U(x) of `g_tt = g_xx - U g`. It must be analytic on the whole real line.
///
/// Only [`taylor`](Self::taylor) is required. A constant potential has
/// `g = J0(sqrt(U (t^2 - D^2)))/2`:
///
/// ```
/// use nullcone::{Points, Potential, Solver};
///
/// struct Mass(f64);
///
/// impl Potential for Mass {
///     fn taylor(&self, _x: f64, coefficients: &mut [f64]) {
///         coefficients.fill(0.0);
///         coefficients[0] = self.0;
///     }
/// }
///
/// let first_zero_of_j0 = 2.404825557695773;
/// let points = Points::on_line(0.0, [(first_zero_of_j0, 0.0)])?;
/// assert!(Solver::new().solve(&Mass(1.0), &points)?.values()[0].abs() < 1e-10);
/// # Ok::<(), nullcone::Error>(())
/// ```
pub trait Potential: Sync {
    /// Sets `coefficients[j]` to the j-th derivative of U at `x`, divided by j!.
    ///
    /// The slice is never empty, and may have any length.
    fn taylor(&self, x: f64, coefficients: &mut [f64]);

    /// U at `x`.
    fn value(&self, x: f64) -> f64 {
        let mut value = [0.0];
        self.taylor(x, &mut value);
        value[0]
    }

    /// Whether U is positive, has one peak, and is no sharper anywhere than it is at the peak.
    ///
    /// If so, the solver may absorb waves that have left the barrier, which is much faster. It
    /// takes this on trust: behind a second peak that it was not told of, echoes would be lost.
    fn is_single_barrier(&self) -> bool {
        false
    }

    /// The bumps, dips and steps that are far narrower than the rest of U.
    ///
    /// The solver learns U from samples, and a feature such as a thin Gaussian can fall between
    /// them. One that is named here is always resolved. One that is not named is searched for, and
    /// is found if it is at least a thousandth as wide as the distance over which U otherwise
    /// varies (or as the whole cone, where U is flat), and at least 1e-8 of U in height. A narrower
    /// one may be lost **with no error**. No search is made in a potential that says it
    /// [is a single barrier](Self::is_single_barrier).
    fn narrow_features(&self) -> Vec<NarrowFeature> {
        Vec::new()
    }

    /// A range of x that holds every barrier, well and step of U, so that outside it U only settles
    /// smoothly. It may be as short as one point on a single barrier.
    ///
    /// If there is none, they are searched for out to |x| = 5000, which takes time. Modes need no
    /// core. The frequency domain and the ring-down do, since they depend on the whole line.
    fn core(&self) -> Option<RangeInclusive<f64>> {
        None
    }

    /// Refuses a range of x in which U has a pole or an end, with a message that names it.
    fn check_range(&self, _range: RangeInclusive<f64>) -> Result<()> {
        Ok(())
    }

    /// The multipole number l, if there is one. It labels messages, and is held against the limit.
    fn multipole(&self) -> Option<u32> {
        None
    }

    /// How its radius depends on x, if it has a lapse. Radii that were placed otherwise are
    /// refused.
    ///
    /// A type that wraps another potential should pass this on.
    fn spacetime(&self) -> Option<Spacetime> {
        None
    }

    /// The generated closed form of the Hadamard coefficients, if there is one.
    fn closed_form(&self) -> Option<ClosedForm> {
        None
    }

    /// The exact form of the mode after its ring-down, if that is known.
    ///
    /// The solver then stops evolving where the tail begins, and checks there that the two agree. A
    /// type that wraps another potential should pass this on only if it leaves U as it is.
    fn late_tail(&self) -> Option<LateTail> {
        None
    }
}

impl<P: Potential + ?Sized> Potential for Box<P> {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        (**self).taylor(x, coefficients);
    }

    fn value(&self, x: f64) -> f64 {
        (**self).value(x)
    }

    fn is_single_barrier(&self) -> bool {
        (**self).is_single_barrier()
    }

    fn narrow_features(&self) -> Vec<NarrowFeature> {
        (**self).narrow_features()
    }

    fn core(&self) -> Option<RangeInclusive<f64>> {
        (**self).core()
    }

    fn check_range(&self, range: RangeInclusive<f64>) -> Result<()> {
        (**self).check_range(range)
    }

    fn multipole(&self) -> Option<u32> {
        (**self).multipole()
    }

    fn spacetime(&self) -> Option<Spacetime> {
        (**self).spacetime()
    }

    fn closed_form(&self) -> Option<ClosedForm> {
        (**self).closed_form()
    }

    fn late_tail(&self) -> Option<LateTail> {
        (**self).late_tail()
    }
}

/// The first `N` Taylor coefficients of a potential about `x`.
pub fn taylor<const N: usize>(potential: &dyn Potential, x: f64) -> [f64; N] {
    let mut coefficients = [0.0; N];
    potential.taylor(x, &mut coefficients);
    coefficients
}
