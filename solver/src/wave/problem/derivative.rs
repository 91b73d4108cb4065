//! The names of the derivatives of the mode g.
//!
//! Derivatives in r become ones in x by `d/dr = (1/f) d/dx`, with the lapse f. The
//! [assembly](super::assembly) then reduces those to the quantities that are sampled.

use std::fmt;
use std::str::FromStr;

use super::quantities::Quantity;
use super::radial_map::Lapse;
use crate::error::{Error, Result, require};
use crate::numerics::real::Real;

/// The highest order of derivative of the mode g that can be requested.
pub const HIGHEST_ORDER: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Variable {
    T,
    X,
    X0,
    R,
    R0,
}

impl Variable {
    const ALL: [Self; 5] = [Self::T, Self::X, Self::X0, Self::R, Self::R0];

    fn name(self) -> &'static str {
        match self {
            Self::T => "t",
            Self::X => "x",
            Self::X0 => "x0",
            Self::R => "r",
            Self::R0 => "r0",
        }
    }
}

/// A derivative of the mode g, named by up to three of `t`, `x`, `x0`, `r` and `r0` joined with
/// `_`.
///
/// t is the lag (time before the base point), x and r belong to the field point, and x0 and r0 to
/// the base point. The derivatives apply from left to right, which matters only between x and r, or
/// x0 and r0.
///
/// ```
/// let mixed: nullcone::Derivative = "t_x0".parse()?;
/// assert_eq!(mixed.to_string(), "t_x0");
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Derivative([Option<Variable>; HIGHEST_ORDER]);

impl FromStr for Derivative {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let mut variables = [None; HIGHEST_ORDER];
        for (place, word) in name.trim().split('_').enumerate() {
            let variable = Variable::ALL
                .into_iter()
                .find(|variable| variable.name() == word);
            require!(
                variable.is_some(),
                "'{name:.40}' is not a derivative: join t, x, x0, r and r0 with _, as in t_x0"
            );
            require!(
                place < HIGHEST_ORDER,
                "'{name:.40}' is past third order, the highest derivative"
            );
            variables[place] = variable;
        }
        Ok(Self(variables))
    }
}

impl fmt::Display for Derivative {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.variables().map(Variable::name).collect();
        formatter.write_str(&names.join("_"))
    }
}

/// The lapse at a field point and at the base point, which derivatives in r and r0 need.
#[derive(Clone, Copy, Default)]
pub struct BothLapses<T> {
    pub field: Lapse<T>,
    pub base: Lapse<T>,
}

/// How many times the mode g is differentiated in each of t, x and x0.
#[derive(Clone, Copy)]
pub struct Orders {
    pub t: usize,
    pub x: usize,
    pub x0: usize,
}

impl Derivative {
    pub(crate) const NONE: Self = Self([None; HIGHEST_ORDER]);
    pub(crate) const T: Self = Self([Some(Variable::T), None, None]);
    pub(crate) const X: Self = Self([Some(Variable::X), None, None]);
    pub(crate) const X0: Self = Self([Some(Variable::X0), None, None]);
    pub(crate) const X_X0: Self = Self([Some(Variable::X), Some(Variable::X0), None]);

    fn variables(self) -> impl Iterator<Item = Variable> {
        self.0.into_iter().flatten()
    }

    fn count(self, variable: Variable) -> usize {
        self.variables().filter(|&other| other == variable).count()
    }

    /// The most finite differences that this derivative takes. One derivative at the base point is
    /// evolved, and needs none.
    pub(crate) fn differences(self) -> i32 {
        let at_base = self.count(Variable::X0) + self.count(Variable::R0);
        (self.variables().count() - at_base % 2) as i32
    }

    pub(crate) fn is_radial(self) -> bool {
        self.count(Variable::R) + self.count(Variable::R0) > 0
    }

    pub(crate) fn is_in_base(self) -> bool {
        self.count(Variable::X0) + self.count(Variable::R0) > 0
    }

    /// Whether this derivative needs the equation's matrices at the field point, as it does from
    /// second order in x or r.
    pub(crate) fn needs_matrices_at_field(self) -> bool {
        self.count(Variable::X) + self.count(Variable::R) >= 2
    }

    /// Whether this derivative needs the equation's matrices at the base point.
    pub(crate) fn needs_matrices_at_base(self) -> bool {
        self.count(Variable::X0) + self.count(Variable::R0) >= 2
    }

    /// This derivative in t, x and x0, or an error unless a transformed mode offers it. Each d/dr
    /// counts as a d/dx.
    pub(crate) fn of_transformed_mode(self) -> Result<Quantity> {
        let quantity = Quantity {
            t: self.count(Variable::T),
            x: self.count(Variable::X) + self.count(Variable::R),
            field: self.count(Variable::X0) + self.count(Variable::R0),
        };
        require!(
            quantity.t + quantity.x <= 1 && quantity.field <= 1,
            "Teukolsky's mode has no g_{self}; use at most one of t, x and r, and at most one of x0 \
             and r0"
        );
        Ok(quantity)
    }

    /// The sampled quantity that equals this derivative, if a single one does.
    pub(crate) fn as_quantity(self) -> Option<Quantity> {
        let (x, x0) = (self.count(Variable::X), self.count(Variable::X0));
        let quantity = Quantity {
            t: self.count(Variable::T),
            x,
            field: x0,
        };
        (!self.is_radial() && x < 2 && x0 < 2).then_some(quantity)
    }

    /// The factor by which the result of [`in_tortoise`](Self::in_tortoise) must be divided: the
    /// lapse f(r) for each d/dr, and f(r0) for each d/dr0.
    pub(crate) fn divisor<T: Real>(self, lapse: T, base_lapse: T) -> T {
        self.variables()
            .fold(T::from(1.0), |product, variable| match variable {
                Variable::R => product * lapse,
                Variable::R0 => product * base_lapse,
                _ => product,
            })
    }

    /// This derivative times its [`divisor`](Self::divisor), from the derivatives in t, x and x0
    /// that `value` gives.
    pub(crate) fn in_tortoise<T: Real>(
        self,
        at: &BothLapses<T>,
        mut value: impl FnMut(Orders) -> T,
    ) -> T {
        let t = self.count(Variable::T);
        let in_x = self.factors(Variable::X, Variable::R, at.field);
        let in_x0 = self.factors(Variable::X0, Variable::R0, at.base);
        let mut sum = T::default();
        for (x, field_factor) in in_x.into_iter().enumerate() {
            for (x0, base_factor) in in_x0.into_iter().enumerate() {
                if let (Some(field_factor), Some(base_factor)) = (field_factor, base_factor) {
                    sum += field_factor * base_factor * value(Orders { t, x, x0 });
                }
            }
        }
        sum
    }

    /// The coefficient of each power of d/dx when the derivatives at one point (field or base) are
    /// written in the tortoise coordinate. Powers that do not occur are `None`.
    ///
    /// With the lapse f and `c = df/dr`, moving one 1/f to the left past a d/dx turns it into
    /// `d/dx - c`. So each derivative becomes `d/dx - m c`, where m counts the d/dr before it. The
    /// first has m = 0, and
    ///
    /// ```text
    /// (d/dx - m3 c)(d/dx - m2 c) d/dx
    ///     = d^3/dx^3 - (m2 + m3) c d^2/dx^2 + m2 (m3 c^2 - f dc/dr) d/dx
    /// ```
    fn factors<T: Real>(
        self,
        tortoise: Variable,
        radial: Variable,
        lapse: Lapse<T>,
    ) -> [Option<T>; HIGHEST_ORDER + 1] {
        let mut radial_before = [0.0; HIGHEST_ORDER];
        let (mut order, mut radial_so_far) = (0, 0.0);
        for variable in self.variables() {
            if variable == tortoise || variable == radial {
                radial_before[order] = radial_so_far;
                order += 1;
            }
            if variable == radial {
                radial_so_far += 1.0;
            }
        }

        let mut factors = [None; HIGHEST_ORDER + 1];
        factors[order] = Some(T::from(1.0));
        let [_, m2, m3] = radial_before;
        if m2 + m3 > 0.0 {
            let c = lapse.slope;
            factors[order - 1] = Some(c * -(m2 + m3));
            if order == 3 {
                factors[1] = Some((c * m3 * c - lapse.value * lapse.curvature) * m2);
            }
        }
        factors
    }
}
