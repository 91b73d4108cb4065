//! What a self-force computation returns.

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
}

crate::named!(
    Method,
    "method",
    ModeSum = "mode-sum",
    DirectSubtraction = "direct-subtraction"
);

/// The regular field at a particle of unit charge, and its covariant gradient there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SelfForce {
    /// The radius r0 of the base point.
    pub base_radius: f64,
    /// Phi.
    pub field: Estimate,
    force: Covector<Estimate>,
    /// The last l that was used.
    pub l_max: u32,
    /// The method that was used.
    pub method: Method,
}

/// The two sizes to which a tolerance is relative.
#[derive(Clone, Copy)]
struct Sizes {
    /// |Phi|.
    field: f64,
    /// The length of `(F_t, F_r, F_phi/r0)`.
    force: f64,
}

impl SelfForce {
    /// F_t, F_r and F_phi.
    pub fn force(&self) -> Covector<Estimate> {
        self.force
    }

    /// The error in the sense of [`SelfForceSolver::tolerance`](crate::SelfForceSolver::tolerance).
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

    /// The factor by which it misses a `tolerance`, which ranks results. A value that may be zero
    /// is judged by its absolute error too, since its relative error says nothing.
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

    /// The sizes below which each counts as zero.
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

    pub(super) fn new(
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

    pub(super) fn estimates(&self) -> WithGradient<Estimate> {
        WithGradient {
            value: self.field,
            gradient: self.force(),
        }
    }
}
