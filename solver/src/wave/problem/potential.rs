//! Potentials U(x) of the wave equation `g_tt = g_xx - U g` for a mode g.

use std::any::Any;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::closed_form::ClosedForm;
use super::features::NarrowFeature;
use super::late_tail::LateTail;
use super::radial_map::Spacetime;
use crate::error::Result;
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::real::{Precision, Real};

/// The potential U(x) of the wave equation `g_tt = g_xx - U g`. It must be analytic on the whole
/// real line.
///
/// Only [`taylor`](Self::taylor) is required. A constant potential has
/// `g = J0(sqrt(U (t^2 - (x - x0)^2)))/2`:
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
    /// Sets `coefficients[j]` to the j-th derivative of the potential U at `x`, divided by j!.
    ///
    /// The slice is never empty, and may have any length.
    fn taylor(&self, x: f64, coefficients: &mut [f64]);

    /// The value of the potential U at `x`.
    fn value(&self, x: f64) -> f64 {
        let mut value = [0.0];
        self.taylor(x, &mut value);
        value[0]
    }

    /// Sets the `coefficients` as [`taylor`](Self::taylor) does, but to 32 digits, and returns
    /// true.
    ///
    /// A tolerance below 1e-13 needs this method. The default returns false, and such a tolerance
    /// is then refused.
    fn precise_taylor(&self, _x: DoubleDouble, _coefficients: &mut [DoubleDouble]) -> bool {
        false
    }

    /// Whether the potential U is positive, has one peak, and is no sharper anywhere than it is at
    /// the peak.
    ///
    /// If so, the solver may absorb waves that have left the barrier, which is much faster. The
    /// claim is not checked: if U has a second peak, its echoes are lost.
    fn is_single_barrier(&self) -> bool {
        false
    }

    /// The bumps, dips and steps that are far narrower than the rest of U.
    ///
    /// The solver samples U, and a feature such as a thin Gaussian can fall between the samples. A
    /// feature listed here is always resolved. An unlisted one is searched for, and is found if it
    /// is at least a thousandth as wide as the distance over which U otherwise varies (or as the
    /// whole cone, where U is flat), and at least 1e-8 of U in height. A narrower one may be lost
    /// **with no error**. No search is made if the potential [is a single
    /// barrier](Self::is_single_barrier).
    fn narrow_features(&self) -> Vec<NarrowFeature> {
        Vec::new()
    }

    /// A range of x that contains every barrier, well and step of the potential U, so that outside
    /// it U only tends smoothly to its limits. For a single barrier it may be one point.
    ///
    /// With `None`, these structures are searched for out to |x| = 5000, which takes time. Only the
    /// frequency domain and the ring-down need the range, since they depend on the whole line.
    fn core(&self) -> Option<RangeInclusive<f64>> {
        None
    }

    /// Returns an error, naming the obstacle, if the potential U has a pole or its domain ends in
    /// this range of x.
    fn check_range(&self, _range: RangeInclusive<f64>) -> Result<()> {
        Ok(())
    }

    /// The multipole number l, if any. It labels error messages, and is checked against the limit
    /// on l.
    fn multipole(&self) -> Option<u32> {
        None
    }

    /// The relation between the radius and x, if the potential has a lapse. Points whose radii were
    /// converted to x by another relation are refused.
    ///
    /// A type that wraps another potential should forward this method.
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
    /// type that wraps another potential should forward this method only if it leaves U unchanged.
    fn late_tail(&self) -> Option<LateTail> {
        None
    }

    /// The potential as a formula that can be continued to complex radii, which its spectrum needs.
    ///
    /// A type that wraps another potential should forward this method only if it leaves U
    /// unchanged.
    fn continuation(&self) -> Option<Continuation> {
        None
    }
}

/// A potential as a formula. Built-in potentials and formulas in one coordinate have one. See
/// [`Potential::continuation`].
#[derive(Clone, Debug)]
pub struct Continuation(pub(crate) Arc<dyn Any + Send + Sync>);

impl<P: Potential + ?Sized> Potential for Box<P> {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        (**self).taylor(x, coefficients);
    }

    fn value(&self, x: f64) -> f64 {
        (**self).value(x)
    }

    fn precise_taylor(&self, x: DoubleDouble, coefficients: &mut [DoubleDouble]) -> bool {
        (**self).precise_taylor(x, coefficients)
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

    fn continuation(&self) -> Option<Continuation> {
        (**self).continuation()
    }
}

/// The first `N` Taylor coefficients of a potential about `x`.
pub fn taylor<const N: usize>(potential: &dyn Potential, x: f64) -> [f64; N] {
    let mut coefficients = [0.0; N];
    potential.taylor(x, &mut coefficients);
    coefficients
}

/// Sets the Taylor `coefficients` of a potential about `x`, in either kind of real number. They are
/// NaN if it has none in double-double.
#[inline]
pub fn expand<T: Real>(potential: &dyn Potential, x: T, coefficients: &mut [T]) {
    if T::PRECISION == Precision::Double {
        potential.taylor(x.high(), bytemuck::cast_slice_mut(coefficients));
    } else if !potential.precise_taylor(x.precise(), bytemuck::cast_slice_mut(coefficients)) {
        coefficients.fill(f64::NAN.into());
    }
}
