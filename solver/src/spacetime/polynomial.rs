//! Systems on Schwarzschild whose radial equations have polynomial coefficients.

use crate::numerics::double_double::DoubleDouble;

/// The radial equation of fields `psi_j = f^(b_j/2) exp(-i omega x) z_j`, whose damping is
/// `A = diag(b) / r^2`:
///
/// ```text
/// f z'' + (2 (1 + b)/r^2 - 2 i omega) z' = V z        r^2 V = v_0 + v_1/r + v_2/r^2
/// ```
///
/// Here ' is d/dr, and f is the lapse.
#[derive(Clone, Debug)]
pub struct PolynomialSystem {
    pub l: u32,
    /// The most by which the power of r in a static solution differs from that of a scalar field.
    pub spread: u32,
    /// b for each field.
    pub dampings: Vec<f64>,
    /// The entries of the matrix V that are not zero.
    pub entries: Vec<PolynomialEntry>,
}

#[derive(Clone, Copy, Debug)]
pub struct PolynomialEntry {
    pub row: usize,
    pub column: usize,
    /// v_0, v_1 and v_2.
    pub terms: [DoubleDouble; 3],
}

impl PolynomialSystem {
    /// The equation of a scalar field.
    pub fn scalar(l: u32) -> Self {
        let terms = [f64::from(l) * (f64::from(l) + 1.0), 2.0, 0.0].map(DoubleDouble::new);
        Self {
            l,
            spread: 0,
            dampings: vec![0.0],
            entries: vec![PolynomialEntry {
                row: 0,
                column: 0,
                terms,
            }],
        }
    }

    pub fn size(&self) -> usize {
        self.dampings.len()
    }
}
