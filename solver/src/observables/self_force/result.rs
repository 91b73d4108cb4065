//! The result types of a self-force calculation.

use super::fitted;
use crate::green::terms::{Covector, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::numerics::series::largest;
use crate::spacetime::schwarzschild::lapse;

/// How the sum over l is regularised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Fits and removes the terms that the singular field adds at large l.
    ModeSum,
    /// Subtracts the direct part from each mode and filters the sum, as in the paper.
    DirectSubtraction,
    /// Both of those on the same modes of the Green function, with the better result. No result
    /// names this as its method.
    Green,
    /// The mode sum on a bound geodesic, with modes from the radial equation at the orbit's
    /// harmonics.
    Frequency,
    /// A fit to the shells of a [`Surrogate`](crate::Surrogate), which serves many base points.
    Surrogate,
}

crate::names::named!(
    Method,
    "method",
    ModeSum = "mode-sum",
    DirectSubtraction = "direct-subtraction",
    Green = "green",
    Frequency = "frequency",
    Surrogate = "surrogate"
);

/// The regular field at a particle of unit charge or mass, and the force that it exerts.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SelfForce {
    /// The radius r0 of the base point.
    pub base_radius: f64,
    /// The regular scalar field Phi at the particle, or for a mass `h_uu`.
    pub field: Estimate,
    force: Covector<Estimate>,
    /// The highest l in the sum over modes.
    pub l_max: u32,
    /// The regularisation method that gave this result.
    pub method: Method,
}

/// One magnitude for the field and one for the force, such as the scales of a relative tolerance.
#[derive(Clone, Copy)]
struct Sizes {
    /// The magnitude for the field, such as |Phi|.
    field: f64,
    /// The magnitude for the force, such as the norm of `(F_t, F_r, F_phi/r0)`.
    force: f64,
}

impl SelfForce {
    /// The covariant components F_t, F_r and F_phi of the self-force.
    pub fn force(&self) -> Covector<Estimate> {
        self.force
    }

    /// The relative error that [`SelfForceSolver::tolerance`](crate::SelfForceSolver::tolerance)
    /// bounds.
    pub fn relative_error(&self) -> f64 {
        let (errors, sizes, zero) = (self.errors(), self.sizes(), self.zero());
        largest([
            errors.field / sizes.field.max(zero.field),
            errors.force / sizes.force.max(zero.force),
        ])
    }

    /// Whether the field and the force each meet a `tolerance`, or are known to be zero.
    pub(super) fn meets(&self, tolerance: f64) -> bool {
        self.shortfall(tolerance) <= 1.0
    }

    /// The ratio of the self-force's error to what a `tolerance` allows, used to rank results. A
    /// value that may be zero is also judged by its absolute error, since its relative error is
    /// meaningless.
    pub(super) fn shortfall(&self, tolerance: f64) -> f64 {
        let (errors, sizes, zero) = (self.errors(), self.sizes(), self.zero());
        let of_part = |error: f64, size: f64, zero: f64| {
            let relative = error / (tolerance * size);
            if size <= error.max(zero) {
                relative.min(error.max(size) / zero)
            } else {
                relative
            }
        };
        largest([
            of_part(errors.field, sizes.field, zero.field),
            of_part(errors.force, sizes.force, zero.force),
        ])
    }

    /// The magnitudes below which the field and the force count as zero.
    fn zero(&self) -> Sizes {
        let radius = self.base_radius;
        Sizes {
            field: fitted::ZERO_FIELD / radius,
            force: fitted::ZERO_FORCE / (lapse(radius) * radius * radius),
        }
    }

    fn errors(&self) -> Sizes {
        self.sizes_of(|estimate| estimate.error)
    }

    fn sizes(&self) -> Sizes {
        self.sizes_of(|estimate| estimate.value)
    }

    fn sizes_of(&self, part: fn(Estimate) -> f64) -> Sizes {
        let Covector { t, r, phi } = self.force();
        Sizes {
            field: part(self.field).abs(),
            force: part(t).hypot(part(r)).hypot(part(phi) / self.base_radius),
        }
    }

    pub(crate) fn new(
        base_radius: f64,
        estimates: WithGradient<Estimate>,
        l_max: u32,
        method: Method,
    ) -> Self {
        Self {
            base_radius,
            field: estimates.value,
            force: estimates.gradient,
            l_max,
            method,
        }
    }

    pub(crate) fn estimates(&self) -> WithGradient<Estimate> {
        WithGradient {
            value: self.field,
            gradient: self.force(),
        }
    }
}
