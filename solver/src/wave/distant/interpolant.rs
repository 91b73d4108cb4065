//! The mode G of an infinitely distant base point, and its x derivative, on one rectangle, as
//! polynomials in two coordinates.

use pulp::{Arch, Simd, WithSimd};

use crate::numerics::chebyshev::{BASIS, Square};
use crate::numerics::series::WithSlope;

/// Polynomials for the mode G and its x derivative G_x, stored as their values at the Chebyshev
/// nodes.
#[derive(Clone, Default)]
pub struct Interpolant {
    pub value: Square,
    pub slope: Square,
}

impl Interpolant {
    /// The mode G and its x derivative G_x at the scaled coordinates (`rows`, `columns`), each of
    /// which runs from -1 to 1.
    pub fn at(&self, arch: Arch, rows: f64, columns: f64) -> WithSlope {
        arch.dispatch(Interpolation {
            interpolant: self,
            rows,
            columns,
        })
    }
}

struct Interpolation<'a> {
    interpolant: &'a Interpolant,
    rows: f64,
    columns: f64,
}

impl WithSimd for Interpolation<'_> {
    type Output = WithSlope;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> WithSlope {
        let rows = BASIS.weights(simd, self.rows);
        let columns = BASIS.weights(simd, self.columns);
        WithSlope {
            value: self.interpolant.value.interpolate(simd, &rows, &columns),
            slope: self.interpolant.slope.interpolate(simd, &rows, &columns),
        }
    }
}
