//! Exact calculus in the tortoise coordinate x, for functions built from one potential.
//!
//! With `u = 1/r`, `d/dx = -u^2 (1 - 2u) d/du`. Regge-Wheeler functions are polynomials in u,
//! `L = l(l+1)` and `sigma = 1 - s^2`. Zerilli functions are Laurent polynomials in
//! `z = lam + 3u` and `lam = (l-1)(l+2)/2`.

use crate::algebra::polynomial::Polynomial;
use crate::algebra::{Rational, power, ratio, whole};
use crate::request::{Mode, Potential};

/// A function of the radius as it is emitted: `numerator / (lam + 3u)^poles`.
///
/// The numerator's variables are `(u, L, sigma)` or `(u, lam)`. In powers of z it would lose every
/// digit in floating point.
#[derive(Clone, Debug, PartialEq)]
pub struct RadialFunction {
    /// A polynomial in u and the parameters.
    pub numerator: Polynomial,
    /// Zero for Regge-Wheeler.
    pub poles: i32,
}

impl RadialFunction {
    /// The exact value at a `radius`, for the `parameters` of a mode.
    pub fn at(&self, radius: &Rational, parameters: &[Rational; 2]) -> Rational {
        let [first, second] = parameters.clone();
        let z = &first + &(whole(3) / radius);
        self.numerator.at(&[radius.inv(), first, second]) * power(&z, (-self.poles).into())
    }
}

/// `(L, sigma)` or `(lam, 0)`, where the mode fixes them.
pub fn parameters(mode: Mode) -> [Option<Rational>; 2] {
    let multipole = mode.l.map(|l| whole(l) * whole(i64::from(l) + 1));
    match mode.potential {
        Potential::ReggeWheeler => [multipole, mode.spin.map(|s| whole(1 - i64::from(s * s)))],
        Potential::Zerilli => [
            multipole.map(|value| value / whole(2) - whole(1)),
            Some(Rational::zero()),
        ],
    }
}

/// Puts in the parameters that a mode fixes.
pub fn with_parameters(mode: Mode, polynomial: Polynomial) -> Polynomial {
    let fixed = parameters(mode)
        .into_iter()
        .zip(1..)
        .filter_map(|(value, variable)| Some((value?, variable)));
    fixed.fold(polynomial, |polynomial, (value, variable)| {
        polynomial.with(variable, &value)
    })
}

/// The ring of functions of one potential, in its own radial variable y, which is u or z.
pub struct Calculus {
    potential: Potential,
    /// lam, if it is fixed.
    lambda: Option<Rational>,
    /// dy/dx.
    flow: Polynomial,
    /// `U dx/dy`.
    density: Polynomial,
}

impl Calculus {
    /// The calculus of a potential. Fixed parameters are put in from the start.
    pub fn new(mode: Mode) -> Self {
        let radial = Polynomial::new(&[(1, [1, 0, 0])]);
        let (u, dy_du, bare) = match mode.potential {
            Potential::ReggeWheeler => (
                radial,
                whole(1),
                Polynomial::new(&[(1, [0, 1, 0]), (2, [1, 0, 1])]),
            ),
            Potential::Zerilli => {
                let u = (radial - &Polynomial::new(&[(1, [0, 1, 0])])).scaled(&ratio(1, 3));
                let bare = &zerilli_numerator().composed(&u) * &Polynomial::new(&[(1, [-2, 0, 0])]);
                (u, whole(3), bare)
            }
        };
        // U = u^2 f bare and du/dx = -u^2 f.
        let du_dx = Polynomial::new(&[(-1, [2, 0, 0]), (2, [3, 0, 0])]).composed(&u);
        Self {
            potential: mode.potential,
            lambda: parameters(mode)[0].clone(),
            flow: with_parameters(mode, du_dx.scaled(&dy_du)),
            density: with_parameters(mode, bare.scaled(&-dy_du.inv())),
        }
    }

    fn with_lambda(&self, polynomial: Polynomial) -> Polynomial {
        self.lambda
            .iter()
            .fold(polynomial, |polynomial, lambda| polynomial.with(1, lambda))
    }

    /// The potential U.
    pub fn potential(&self) -> Polynomial {
        &self.flow * &self.density
    }

    /// `d function / dx`.
    pub fn slope(&self, function: &Polynomial) -> Polynomial {
        &self.flow * &function.derivative()
    }

    /// The integral of `U function dx` that vanishes at r = infinity, unless it holds a logarithm.
    pub fn integral_with_potential(&self, function: &Polynomial) -> Option<Polynomial> {
        let integral = (&self.density * function).integral()?;
        Some(match self.potential {
            Potential::ReggeWheeler => integral,
            Potential::Zerilli => {
                let far = integral
                    .terms()
                    .map(|([n, p, q], c)| ([0, p + n, q], c.clone()))
                    .collect();
                integral - &self.with_lambda(far)
            }
        })
    }

    /// Rewrites a function in u.
    pub fn in_inverse_radius(&self, function: &Polynomial) -> RadialFunction {
        if self.potential == Potential::ReggeWheeler {
            return RadialFunction {
                numerator: function.clone(),
                poles: 0,
            };
        }
        let poles = function.terms().map(|([n, ..], _)| -n).fold(0, i32::max);
        let cleared = function * &Polynomial::new(&[(1, [poles, 0, 0])]);
        let z = self.with_lambda(Polynomial::new(&[(1, [0, 1, 0]), (3, [1, 0, 0])]));
        RadialFunction {
            numerator: cleared.composed(&z),
            poles,
        }
    }
}

/// `U z^2 / (u^2 f)` of the Zerilli potential, in u and lam.
fn zerilli_numerator() -> Polynomial {
    Polynomial::new(&[
        (2, [0, 3, 0]),
        (2, [0, 2, 0]),
        (6, [1, 2, 0]),
        (18, [2, 1, 0]),
        (18, [3, 0, 0]),
    ])
}

/// The potential U of a mode, as it is emitted.
pub fn potential(mode: Mode) -> RadialFunction {
    let calculus = Calculus::new(mode);
    calculus.in_inverse_radius(&calculus.potential())
}
