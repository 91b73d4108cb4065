//! Derivatives of the mode g, and their reduction to the [quantities](super::quantities) that are
//! sampled.
//!
//! Derivatives in r become ones in x by `d/dr = (1/f) d/dx`, with the lapse f. The wave equation
//! with the potential U then removes second derivatives in x and x0: `g_xx = g_tt + U(x) g` and
//! `g_x0x0 = g_tt + U(x0) g`.

use std::fmt;
use std::str::FromStr;

use super::quantities::{Quantities, Quantity};
use super::radial_map::Lapse;
use crate::error::{Error, Result, require};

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

/// The potential and the lapse at one point, as needed to assemble derivatives of the mode g.
#[derive(Clone, Copy, Default)]
pub struct LocalCoefficients {
    pub potential: f64,
    pub potential_slope: f64,
    pub lapse: Lapse,
}

#[derive(Clone, Copy, Default)]
pub struct BothPoints {
    pub field: LocalCoefficients,
    pub base: LocalCoefficients,
}

/// How many times the mode g is differentiated in each of t, x and x0.
#[derive(Clone, Copy)]
struct Orders {
    t: usize,
    x: usize,
    x0: usize,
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

    pub(crate) fn is_radial(self) -> bool {
        self.count(Variable::R) + self.count(Variable::R0) > 0
    }

    pub(crate) fn is_in_base(self) -> bool {
        self.count(Variable::X0) + self.count(Variable::R0) > 0
    }

    /// Whether this derivative needs the potential U at the field point, as it does from second
    /// order in x or r.
    pub(crate) fn needs_potential(self) -> bool {
        self.count(Variable::X) + self.count(Variable::R) >= 2
    }

    pub(crate) fn quantities_for(derivatives: &[Self]) -> Quantities {
        let mut list = Vec::new();
        for derivative in derivatives {
            derivative.assemble(&BothPoints::default(), &mut |quantity| {
                list.push(quantity);
                0.0
            });
        }
        Quantities::new(list)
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

    /// The factor by which the result of [`assemble`](Self::assemble) must be divided: the lapse
    /// f(r) for each d/dr, and f(r0) for each d/dr0.
    pub(crate) fn divisor(self, lapse: f64, base_lapse: f64) -> f64 {
        lapse.powi(self.count(Variable::R) as i32)
            * base_lapse.powi(self.count(Variable::R0) as i32)
    }

    /// This derivative times its [`divisor`](Self::divisor), from the `sampled` quantities.
    pub(crate) fn assemble(
        self,
        at: &BothPoints,
        sampled: &mut impl FnMut(Quantity) -> f64,
    ) -> f64 {
        let t = self.count(Variable::T);
        let in_x = self.in_tortoise(Variable::X, Variable::R, at.field.lapse);
        let in_x0 = self.in_tortoise(Variable::X0, Variable::R0, at.base.lapse);
        let mut sum = 0.0;
        for (x, field_factor) in in_x.into_iter().enumerate() {
            for (x0, base_factor) in in_x0.into_iter().enumerate() {
                if let (Some(field_factor), Some(base_factor)) = (field_factor, base_factor) {
                    sum += field_factor * base_factor * reduce(Orders { t, x, x0 }, at, sampled);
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
    fn in_tortoise(
        self,
        tortoise: Variable,
        radial: Variable,
        lapse: Lapse,
    ) -> [Option<f64>; HIGHEST_ORDER + 1] {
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
        factors[order] = Some(1.0);
        let [_, m2, m3] = radial_before;
        if m2 + m3 > 0.0 {
            let c = lapse.slope;
            factors[order - 1] = Some(-(m2 + m3) * c);
            if order == 3 {
                factors[1] = Some(m2 * (m3 * c * c - lapse.value * lapse.curvature));
            }
        }
        factors
    }
}

/// The derivative of the mode g with these `orders`. The wave equation replaces each second
/// derivative in x or x0 by one in t.
fn reduce(orders: Orders, at: &BothPoints, sampled: &mut impl FnMut(Quantity) -> f64) -> f64 {
    let Orders { t, x, x0 } = orders;
    // At the point being reduced, `lower` has two spatial derivatives fewer and `bare` has none.
    let (point, lower, bare) = if x >= 2 {
        (
            at.field,
            Orders { x: x - 2, ..orders },
            Orders { x: 0, ..orders },
        )
    } else if x0 >= 2 {
        (
            at.base,
            Orders {
                x0: x0 - 2,
                ..orders
            },
            Orders { x0: 0, ..orders },
        )
    } else {
        return sampled(Quantity { t, x, field: x0 });
    };
    let mut sum = reduce(Orders { t: t + 2, ..lower }, at, sampled);
    sum += point.potential * reduce(lower, at, sampled);
    if x.max(x0) == 3 {
        // A third spatial derivative also acts on the potential U, which adds a term in dU/dx.
        sum += point.potential_slope * reduce(bare, at, sampled);
    }
    sum
}
