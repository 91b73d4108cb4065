//! The Hadamard coefficients V_k of `g = sum_k V_k (-ab/2)^k`.
//!
//! With `D = x - x0` and `' = d/dx`, they are the solutions, regular at D = 0, of
//!
//! ```text
//! V_0 = 1/2        (k+1)(D d/dx + k+1) V_{k+1} = (U V_k - V_k'')/2
//! ```

use super::radial::{Calculus, RadialFunction};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::{Rational, factorial, power, ratio, whole};
use crate::request::{Error, Mode};

/// The pieces of the closed form
///
/// ```text
/// V_k = sum_{j=1..k} c_kj A_j / D^(2k-j)        A_j = sum_{i=0..j} (-1)^i alpha_{j-i}(r) alpha_i(r0)
/// ```
///
/// where `2 alpha_{j+1}' = alpha_j'' - U alpha_j`, `alpha_0 = 1`, and the others vanish at
/// infinity.
#[derive(Clone, Debug)]
pub struct ClosedForm {
    /// alpha_0 to alpha_k.
    pub alpha: Vec<RadialFunction>,
    /// Their derivatives in x, from which those of V_k in x and x0 follow.
    pub slope: Vec<RadialFunction>,
    /// `factors[k][j - 1]` is c_kj.
    pub factors: Vec<Vec<Rational>>,
}

impl ClosedForm {
    /// Derives all that V_0 to V_`last` need.
    pub fn derive(mode: Mode, last: u32) -> Result<Self, Error> {
        let calculus = Calculus::new(mode);
        let (mut alpha, mut slope) = (Vec::new(), Vec::new());
        let mut current = Polynomial::constant(Rational::one());
        for j in 0..=last {
            let derivative = calculus.slope(&current);
            alpha.push(calculus.in_inverse_radius(&current));
            slope.push(calculus.in_inverse_radius(&derivative));
            let integral = calculus.integral_with_potential(&current).ok_or_else(|| {
                Error::Failed(format!(
                    "alpha_{} holds a logarithm; use --form series",
                    j + 1
                ))
            })?;
            current = (derivative - &integral).scaled(&ratio(1, 2));
        }
        let factors = (0..=last)
            .map(|k| (1..=k).map(|j| factor(k, j)).collect())
            .collect();
        Ok(Self {
            alpha,
            slope,
            factors,
        })
    }
}

/// `c_kj = (-1)^j (2k-j-1)! / (k! (k-j)! (j-1)! 2^(k+1-j))`.
fn factor(k: u32, j: u32) -> Rational {
    let below =
        factorial(k) * factorial(k - j) * factorial(j - 1) * whole(2).pow((k + 1 - j).into());
    power(&whole(-1), j.into()) * factorial(2 * k - j - 1) / below
}

/// The coefficients of `V_k = sum_j v_kj(r0) D^j`, for each k in `indices` and j below `terms`.
///
/// V_k is symmetric, so it obeys the transport equation in x0 too. That form needs no product of
/// series, which keeps the algebra small. With `' = d/dx0`,
///
/// ```text
/// (k+1)((j+k+1) v_{k+1,j} - v_{k+1,j-1}') = (U v_kj - v_kj'' + 2(j+1) v_{k,j+1}' - (j+2)(j+1) v_{k,j+2})/2
/// ```
pub fn series(mode: Mode, indices: &[u32], terms: u32) -> Vec<Vec<RadialFunction>> {
    let calculus = Calculus::new(mode);
    let potential = calculus.potential();
    let last = indices.iter().copied().max().unwrap_or(0);
    let mut row = vec![Polynomial::default(); (terms + 2 * last) as usize];
    row[0] = Polynomial::constant(ratio(1, 2));
    let mut slopes = vec![Polynomial::default(); row.len()];
    let mut wanted = vec![Vec::new(); indices.len()];
    for k in 0..=last {
        for (slot, _) in wanted
            .iter_mut()
            .zip(indices)
            .filter(|(_, index)| **index == k)
        {
            *slot = row[..terms as usize]
                .iter()
                .map(|v| calculus.in_inverse_radius(v))
                .collect();
        }
        if k == last {
            break;
        }
        let (mut next, mut next_slopes) = (Vec::new(), Vec::new());
        for j in 0..row.len() as u32 - 2 {
            let at = j as usize;
            let source = &potential * &row[at] - &calculus.slope(&slopes[at])
                + &slopes[at + 1].scaled(&whole(2 * (j + 1)))
                - &row[at + 2].scaled(&whole((j + 2) * (j + 1)));
            let source = source.scaled(&ratio(1, 2 * (k + 1)));
            let value = match next_slopes.last() {
                Some(slope) => source + slope,
                None => source,
            };
            next.push(value.scaled(&ratio(1, j + k + 1)));
            next_slopes.push(calculus.slope(&next[at]));
        }
        (row, slopes) = (next, next_slopes);
    }
    wanted
}
