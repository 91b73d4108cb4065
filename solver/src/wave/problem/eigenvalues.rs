//! Bounds on the eigenvalues of a system's matrices at one x, from which a run is planned.

use nalgebra::DMatrix;

use super::coordinates::Axis;
use super::matrices::Matrices;

/// The number of sweeps of Osborne's balancing. Any number gives a true bound, and more give a
/// tighter one.
const BALANCING_SWEEPS: usize = 3;
/// The fraction of its terms' sizes below which a sum is taken for round-off, and set to zero.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// What the planner needs to know of an equation at one x.
///
/// A wavefront that moves in the direction `sigma = 1` or `-1` is scattered by the matrix
/// `R = U + sigma A' + B' - (A - sigma B)(A + sigma B)`. With no damping or drift R is U.
#[derive(Clone, Copy, Debug, Default)]
pub struct Strengths {
    /// A lower bound on the real parts of the eigenvalues of the scattering matrix R.
    pub least: f64,
    /// An upper bound on the moduli of the eigenvalues of the scattering matrix R.
    pub size: f64,
    /// The largest entry of the scattering matrix R, or of the derivatives of A and B. Waves move
    /// freely where it is zero.
    pub scattering: f64,
    /// An upper bound on the moduli of the eigenvalues of the damping A.
    pub damping: f64,
    /// An upper bound on the moduli of the eigenvalues of the drift B.
    pub drift: f64,
    /// An upper bound on the rate in t at which a wave grows as it is reflected back and forth, as
    /// round-off is.
    pub gain: f64,
}

impl Strengths {
    /// The strengths of the equation `g_tt = g_xx - U g` where its potential has this `value`.
    pub fn of_potential(value: f64) -> Self {
        let size = value.abs();
        Self {
            least: value,
            size,
            scattering: size,
            ..Self::default()
        }
    }

    pub fn at(matrices: &Matrices, x: f64) -> Self {
        let (local, channels) = (matrices.at(x), matrices.channels());
        let [damping, drift, potential] = matrices
            .terms
            .each_ref()
            .map(|terms| local.dense(terms, 0, channels));
        if !matrices.has_first_derivatives() {
            let (scattering, discs) = (potential.amax(), Discs::of(potential));
            return Self {
                least: discs.least,
                size: discs.size,
                scattering,
                ..Self::default()
            };
        }

        let mut strengths = Self {
            least: f64::INFINITY,
            ..Self::default()
        };
        let along = &matrices.null_form.along;
        for axis in Axis::BOTH {
            let [own, other] =
                [axis, axis.other()].map(|axis| local.dense(&along[axis], 0, channels));
            let slope = local.dense(&along[axis], 1, channels) * axis.x_rate().signum();
            let noise = (potential.abs() + other.abs() * own.abs()) * ROUNDING;
            let mut scatterer = &potential - &other * &own;
            scatterer.zip_apply(&noise, |entry, noise| {
                *entry = if entry.abs() > noise { *entry } else { 0.0 };
            });
            scatterer += &slope;
            strengths.scattering = strengths.scattering.max(scatterer.amax()).max(slope.amax());
            let discs = Discs::of(scatterer);
            strengths.least = strengths.least.min(discs.least);
            strengths.size = strengths.size.max(discs.size);
            // The symmetric part of a matrix bounds the real parts of its eigenvalues.
            strengths.gain -= Discs::of((own.transpose() + own) / 2.0).least / 2.0;
        }
        (strengths.damping, strengths.drift) = (Discs::of(damping).size, Discs::of(drift).size);
        strengths
    }

    /// The square of the highest frequency that the equation's own terms give a long wave.
    pub fn height(&self) -> f64 {
        match self.damping + 2.0 * self.drift {
            0.0 => self.size,
            rate => (self.size.sqrt() + rate).powi(2),
        }
    }

    /// The strengths a `fraction` of the way from these to some `other` ones.
    pub fn toward(&self, other: &Self, fraction: f64) -> Self {
        let mix = |of: fn(&Self) -> f64| of(self) + fraction * (of(other) - of(self));
        Self {
            least: mix(|each| each.least),
            size: mix(|each| each.size),
            scattering: mix(|each| each.scattering),
            damping: mix(|each| each.damping),
            drift: mix(|each| each.drift),
            gain: mix(|each| each.gain),
        }
    }
}

/// Bounds from Gershgorin's discs, which together hold every eigenvalue of a matrix.
struct Discs {
    /// The least real part of any point in a disc.
    least: f64,
    /// The largest modulus of any point in a disc.
    size: f64,
}

impl Discs {
    /// The discs of a `matrix`, after it is balanced so that they do not depend on the units of the
    /// fields.
    fn of(mut matrix: DMatrix<f64>) -> Self {
        let diagonal = matrix.diagonal();
        matrix.fill_diagonal(0.0);
        matrix.apply(|entry| *entry = entry.abs());
        for index in (0..BALANCING_SWEEPS).flat_map(|_| 0..diagonal.len()) {
            let (row, column) = (matrix.row(index).sum(), matrix.column(index).sum());
            // A field that nothing drives, or that drives nothing, has its diagonal entry for an
            // eigenvalue, and does not change the others.
            let (of_row, of_column) = match row.min(column) {
                0.0 => (0.0, 0.0),
                _ => (column.sqrt() / row.sqrt(), row.sqrt() / column.sqrt()),
            };
            matrix.row_mut(index).scale_mut(of_row);
            matrix.column_mut(index).scale_mut(of_column);
        }
        let mut discs = Self {
            least: f64::INFINITY,
            size: 0.0,
        };
        for (centre, row) in diagonal.iter().zip(matrix.row_iter()) {
            discs.least = discs.least.min(centre - row.sum());
            discs.size = discs.size.max(centre.abs() + row.sum());
        }
        discs
    }
}
