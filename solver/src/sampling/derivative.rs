//! Derivatives of g, and their reduction to the few that are sampled.
//!
//! Two fields are evolved: g and g_x0. Each is sampled with any number of t derivatives and at most
//! one x derivative. The rest follow from `g_xx = g_tt + U(x) g` and `g_x0x0 = g_tt + U(x0) g`.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, require};
use crate::geometry::tortoise::lapse;

const HIGHEST: usize = 3;
const NAMES: [&str; 5] = ["t", "x", "x0", "r", "r0"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Variable {
    T,
    X,
    X0,
    R,
    R0,
}

/// A derivative of g, named by up to three of `t`, `x`, `x0`, `r` and `r0` joined with `_`.
///
/// t is the lag, x and r belong to the field point, and x0 and r0 to the base point. They apply
/// from left to right, which matters only between x and r, or between x0 and r0.
///
/// ```
/// let mixed: nullcone::Derivative = "t_x0".parse()?;
/// assert_eq!(mixed.to_string(), "t_x0");
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Derivative([Option<Variable>; HIGHEST]);

impl FromStr for Derivative {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        use Variable::*;
        let mut variables = [None; HIGHEST];
        for (place, word) in name.trim().split('_').enumerate() {
            let known = NAMES.iter().position(|known| *known == word);
            require!(
                known.is_some(),
                "'{name}' is not a derivative: join t, x, x0, r and r0 with _, as in t_x0"
            );
            require!(
                place < HIGHEST,
                "'{name}' is past third order, the highest derivative"
            );
            variables[place] = known.map(|index| [T, X, X0, R, R0][index]);
        }
        Ok(Self(variables))
    }
}

impl fmt::Display for Derivative {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(
            &self
                .variables()
                .map(|variable| NAMES[variable as usize])
                .collect::<Vec<_>>()
                .join("_"),
        )
    }
}

/// One sampled quantity: a field, differentiated so many times in t and in x.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Need {
    pub t: usize,
    pub x: usize,
    pub field: usize,
}

/// What a derivative depends on at one end, the field point or the base point.
#[derive(Clone, Copy, Default)]
pub struct End {
    /// U and dU/dx.
    pub potential: [f64; 2],
    pub radius: f64,
}

impl Derivative {
    /// g itself.
    pub(crate) const NONE: Self = Self([None; HIGHEST]);
    pub(crate) const T: Self = Self([Some(Variable::T), None, None]);
    pub(crate) const X: Self = Self([Some(Variable::X), None, None]);
    pub(crate) const X0: Self = Self([Some(Variable::X0), None, None]);
    pub(crate) const X_X0: Self = Self([Some(Variable::X), Some(Variable::X0), None]);

    fn variables(self) -> impl Iterator<Item = Variable> {
        self.0.into_iter().flatten()
    }

    fn count(self, kinds: &[Variable]) -> usize {
        self.variables()
            .filter(|variable| kinds.contains(variable))
            .count()
    }

    pub(crate) fn is_radial(self) -> bool {
        self.count(&[Variable::R, Variable::R0]) > 0
    }

    /// Whether the potential at the field point enters.
    pub(crate) fn needs_potential(self) -> bool {
        self.count(&[Variable::X, Variable::R]) >= 2
    }

    /// The one sampled quantity that this derivative is, if it is no more than that.
    pub(crate) fn as_need(self) -> Option<Need> {
        let [t, x, field] =
            [Variable::T, Variable::X, Variable::X0].map(|kind| self.count(&[kind]));
        (!self.is_radial() && x < 2 && field < 2).then_some(Need { t, x, field })
    }

    /// What [`assemble`](Self::assemble) must be divided by: f for each r, and f(r0) for each r0.
    pub(crate) fn divisor(self, radius: f64, base_radius: f64) -> f64 {
        lapse(radius).powi(self.count(&[Variable::R]) as i32)
            * lapse(base_radius).powi(self.count(&[Variable::R0]) as i32)
    }

    /// This derivative times its [`divisor`](Self::divisor), from the `sampled` quantities.
    pub(crate) fn assemble(self, ends: &[End; 2], sampled: &mut impl FnMut(Need) -> f64) -> f64 {
        let t = self.count(&[Variable::T]);
        let field = self.in_tortoise([Variable::X, Variable::R], ends[0].radius);
        let base = self.in_tortoise([Variable::X0, Variable::R0], ends[1].radius);
        let mut sum = 0.0;
        for (x, first) in field
            .iter()
            .enumerate()
            .filter(|(_, factor)| factor.is_some())
        {
            for (x0, second) in base
                .iter()
                .enumerate()
                .filter(|(_, factor)| factor.is_some())
            {
                sum += first.unwrap_or(0.0)
                    * second.unwrap_or(0.0)
                    * reduce(t, [x, x0], ends, sampled);
            }
        }
        sum
    }

    /// The factor of each power of d/dx in the derivatives at one end, where it has one.
    ///
    /// `d/dr = (1/f) d/dx`. With `c = df/dr = 2/r^2`, moving 1/f to the left past a d/dx gives
    /// `d/dx - c`, and `dc/dx = -2 c f / r`.
    fn in_tortoise(
        self,
        [tortoise, radial]: [Variable; 2],
        radius: f64,
    ) -> [Option<f64>; HIGHEST + 1] {
        // Each d/dx becomes d/dx - m c, where m counts the d/dr that were applied before it.
        let (mut shifts, mut count, mut applied) = ([0.0; HIGHEST], 0, 0.0);
        for variable in self
            .variables()
            .filter(|variable| [tortoise, radial].contains(variable))
        {
            shifts[count] = applied;
            count += 1;
            applied += f64::from(u8::from(variable == radial));
        }
        let mut factors = [None; HIGHEST + 1];
        factors[count] = Some(1.0);
        let [_, second, third] = shifts;
        if second + third > 0.0 {
            let c = 2.0 / (radius * radius);
            factors[count - 1] = Some(-(second + third) * c);
            if count == 3 {
                factors[1] = Some(second * c * (third * c + 2.0 * lapse(radius) / radius));
            }
        }
        factors
    }
}

/// The derivative of these orders in t, and in x and x0.
fn reduce(
    t: usize,
    orders: [usize; 2],
    ends: &[End; 2],
    sampled: &mut impl FnMut(Need) -> f64,
) -> f64 {
    let Some(end) = orders.iter().position(|&order| order >= 2) else {
        return sampled(Need {
            t,
            x: orders[0],
            field: orders[1],
        });
    };
    let mut lower = orders;
    lower[end] -= 2;
    let [potential, slope] = ends[end].potential;
    let mut sum = reduce(t + 2, lower, ends, sampled) + potential * reduce(t, lower, ends, sampled);
    if lower[end] == 1 {
        lower[end] = 0;
        sum += slope * reduce(t, lower, ends, sampled);
    }
    sum
}

/// Everything that must be sampled for a set of derivatives, in the order of their t derivatives.
pub struct Needs(Vec<Need>);

impl Needs {
    pub fn of(derivatives: &[Derivative]) -> Self {
        let mut needs = Vec::new();
        for derivative in derivatives {
            derivative.assemble(&[End::default(); 2], &mut |need| {
                needs.push(need);
                0.0
            });
        }
        needs.sort();
        needs.dedup();
        Self(needs)
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = Need> {
        self.0.iter().copied()
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn position(&self, need: Need) -> usize {
        self.iter()
            .position(|other| other == need)
            .expect("every need was recorded")
    }

    /// 1 for g alone, and 2 if g_x0 is evolved too.
    #[inline(always)]
    pub fn fields(&self) -> usize {
        1 + usize::from(self.iter().any(|need| need.field == 1))
    }

    /// 1, or 2 if an x derivative is sampled.
    #[inline(always)]
    pub fn slopes(&self) -> usize {
        1 + usize::from(self.iter().any(|need| need.x == 1))
    }

    /// The most derivatives that are taken of a `field`.
    #[inline(always)]
    pub fn order(&self, field: usize) -> usize {
        self.iter()
            .filter(|need| need.field == field)
            .map(|need| need.t + need.x)
            .max()
            .unwrap_or(0)
    }
}
