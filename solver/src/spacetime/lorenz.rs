//! The perturbations of Schwarzschild's metric in the Lorenz gauge.

use std::sync::LazyLock;

use nullcone_macros::potential;

use super::formula::built_in::BuiltInSystem;
use super::polynomial::{PolynomialEntry, PolynomialSystem};
use crate::error::{Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::wave::problem::system::{Matrix, System};

/// Gives one pair of formulas both to the generator, for the evolution, and to the radial equation.
macro_rules! equations {
    (damping: $damping:literal, potential: $potential:literal) => {
        potential! {
            struct AllFields { potential: $potential, damping: $damping }
        }
        static FORMULAS: LazyLock<BuiltInSystem> =
            LazyLock::new(|| BuiltInSystem::new($potential, $damping));
    };
}

equations! {
    damping: "
        [[0, 0, 0, 0, 0, 0,     0],
         [0, 0, 0, 0, 0, 0,     0],
         [0, 0, 0, 0, 0, 0,     0],
         [0, 0, 0, 0, 0, 0,     0],
         [0, 0, 0, 0, 0, 0,     0],
         [0, 0, 0, 0, 0, 1/r^2, 0],
         [0, 0, 0, 0, 0, 0,     2/r^2]]",
    potential: "
        n = sqrt(l*(l+1)); w = sqrt((l-1)*(l+2)); q = sqrt(f); y = 1-3/r; c = f/r^2; V = n^2+2/r;
        [[c*(V+4*y), c*(20-8*r)/r^2, -4*c*(1-9/r+15/r^2), -4*c*n*y,     0,        0,               0],
         [0,         c*V,            0,                   0,            0,        0,               0],
         [-2*c,      4*c/r,          c*(V+2-12/r),        2*c*n,        0,        0,               0],
         [-2*c*n,    0,              2*c*n*y,             c*(V+4-18/r), -2*c*w*y, 0,               0],
         [0,         0,              0,                   -2*c*w,       c*(V-2),  0,               0],
         [0,         -2*c*n*q,       4*c*n*q,             4*c*q,        -2*c*w*q, c*(V-4/r)+1/r^4, -c*n*q],
         [0,         4*c*f,          -8*c*f,              0,            0,        -4*c*n*q,        c*(V+2)+4/r^4]]"
}

/// One multipole and parity of the metric perturbation in the Lorenz gauge, outside a black hole of
/// unit mass. Convert it to a [`System`] to solve it.
///
/// Even parity has the fields 1 to 7, and odd parity the fields 4 to 6. At l = 1 there is no field
/// 5, and at l = 0 none of 4 to 6. The manual's page on the Lorenz gauge defines them.
///
/// ```
/// use nullcone::{Lorenz, Points, Solver};
///
/// let odd = Lorenz::odd(2)?;
/// assert_eq!(odd.fields(), [4, 5, 6]);
/// let solution = Solver::new().solve_system(&odd.into(), &Points::new(6.0, [(10.0, 6.0)])?)?;
/// assert!((solution.entry(0, 0, 1).re - 0.0606788476674).abs() < 1e-10);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lorenz {
    pub(crate) l: u32,
    pub(crate) is_even: bool,
}

impl Lorenz {
    /// The even-parity equations of any `l`.
    pub fn even(l: u32) -> Self {
        Self { l, is_even: true }
    }

    /// The odd-parity equations of `l >= 1`.
    pub fn odd(l: u32) -> Result<Self> {
        require!(l >= 1, "odd parity needs l >= 1, not {l}");
        Ok(Self { l, is_even: false })
    }

    /// The numbers of the fields, from 1 to 7, in the order of the system's rows.
    pub fn fields(self) -> &'static [usize] {
        match (self.is_even, self.l) {
            (true, 0) => &[1, 2, 3, 7],
            (true, 1) => &[1, 2, 3, 4, 6, 7],
            (true, _) => &[1, 2, 3, 4, 5, 6, 7],
            (false, 1) => &[4, 6],
            (false, _) => &[4, 5, 6],
        }
    }

    fn rows(self) -> Vec<usize> {
        self.fields().iter().map(|field| field - 1).collect()
    }

    /// The radial equation with polynomial coefficients, which three radii fix.
    pub(crate) fn polynomial(self) -> PolynomialSystem {
        const RADII: [f64; 3] = [4.0, 8.0, 16.0];
        let entries = FORMULAS.entries(self.l, &self.rows(), RADII);
        let mut dampings = vec![0.0; self.fields().len()];
        for (entry, values) in entries
            .iter()
            .filter(|(entry, _)| entry.matrix == Matrix::Damping)
        {
            dampings[entry.row] = (values[0] * RADII[0] * RADII[0]).hi().round();
        }
        let entries = entries
            .iter()
            .filter(|(entry, _)| entry.matrix == Matrix::Potential)
            .map(|(entry, values)| {
                let (own, other) = (dampings[entry.row], dampings[entry.column]);
                let [first, second, third] = std::array::from_fn(|index| {
                    let (r, f) = (RADII[index], DoubleDouble::new(1.0 - 2.0 / RADII[index]));
                    // The factor f^(b/2) takes `A^2 + dA/dx` from the diagonal.
                    let of_damping = if entry.row == entry.column {
                        (own / r - f * 2.0) * own / r.powi(3)
                    } else {
                        DoubleDouble::ZERO
                    };
                    (values[index] * f.sqrt().powf((other - own).into()) - of_damping) * (r * r) / f
                });
                // Newton's interpolation in 1/r.
                let (outer, inner) = ((second - third) * 16.0, (first - second) * 8.0);
                let last = (inner - outer) * 16.0 / 3.0;
                let middle = outer - last * (3.0 / 16.0);
                PolynomialEntry {
                    row: entry.row,
                    column: entry.column,
                    terms: [third - middle / 16.0 - last / 256.0, middle, last],
                }
            });
        PolynomialSystem {
            l: self.l,
            spread: if self.is_even { 2 } else { 1 },
            entries: entries.collect(),
            dampings,
        }
    }
}

impl From<Lorenz> for System {
    fn from(mode: Lorenz) -> Self {
        AllFields { l: mode.l }.system().block(&mode.rows())
    }
}
