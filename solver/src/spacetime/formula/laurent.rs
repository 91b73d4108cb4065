//! Laurent series in a variable z that vanishes at an end of the static region, and the evaluation
//! of a formula on them.

use nullcone_formula::{Arithmetic, Function, Functions};

use super::precise::Precise;
use crate::numerics::double_double::DoubleDouble;

/// A sum is taken to be zero if it is under this fraction of the sizes of its terms.
const CANCELLED: f64 = 1e-26;
/// The lowest power of a series that is zero to every order.
const EVERY_ORDER: i64 = 1 << 40;
/// The largest distance from a whole number of a power of z that counts as whole.
const WHOLE_SLACK: f64 = 1e-20;

/// `logarithm ln z + sum_j terms[j] z^(lowest + j)`, whose later terms are not known.
#[derive(Clone, Debug)]
pub struct Laurent {
    pub lowest: i64,
    /// The coefficients. The first is never zero.
    terms: Vec<DoubleDouble>,
    logarithm: DoubleDouble,
}

impl Laurent {
    /// The series whose `terms` start at the power `lowest`.
    fn new(lowest: i64, mut terms: Vec<DoubleDouble>) -> Self {
        let zeros = terms.iter().take_while(|&&term| term == 0.0).count();
        terms.drain(..zeros);
        Self {
            lowest: (lowest + zeros as i64).min(EVERY_ORDER),
            terms,
            logarithm: DoubleDouble::ZERO,
        }
    }

    /// `factor z^power`, with `length` terms.
    pub fn monomial(factor: DoubleDouble, power: i64, length: usize) -> Self {
        if factor == 0.0 {
            return Self::new(EVERY_ORDER, Vec::new());
        }
        let mut terms = vec![DoubleDouble::ZERO; length];
        terms[0] = factor;
        Self::new(power, terms)
    }

    /// This series plus `factor ln z`.
    pub fn plus_logarithm(self, factor: DoubleDouble) -> Self {
        Self {
            logarithm: self.logarithm + factor,
            ..self
        }
    }

    /// The lowest power whose coefficient is not known.
    pub fn known(&self) -> i64 {
        self.lowest + self.terms.len() as i64
    }

    /// The coefficient of a `power` of z.
    pub fn term(&self, power: i64) -> DoubleDouble {
        let index = usize::try_from(power - self.lowest).ok();
        index
            .and_then(|index| self.terms.get(index))
            .copied()
            .unwrap_or_default()
    }

    /// The first `length` coefficients from z^0 on, if this is a power series.
    pub fn power_series(&self, length: usize) -> Option<Vec<DoubleDouble>> {
        (self.lowest >= 0 && self.logarithm == 0.0 && self.known() >= length as i64)
            .then(|| (0..length as i64).map(|power| self.term(power)).collect())
    }

    /// The terms up to the last that is not zero.
    fn support(&self) -> &[DoubleDouble] {
        let last = self.terms.iter().rposition(|&term| term != 0.0);
        &self.terms[..last.map_or(0, |last| last + 1)]
    }

    fn as_constant(&self) -> Option<DoubleDouble> {
        let is_constant =
            self.lowest == EVERY_ORDER || (self.lowest == 0 && self.support().len() == 1);
        (is_constant && self.logarithm == 0.0).then(|| self.term(0))
    }

    /// The series, unless it has a logarithm.
    fn plain(&self) -> Option<&Self> {
        (self.logarithm == 0.0).then_some(self)
    }

    pub fn scaled(&self, factor: DoubleDouble) -> Self {
        if factor == 0.0 {
            return Self::monomial(factor, 0, 0);
        }
        Self {
            lowest: self.lowest,
            terms: self.terms.iter().map(|&term| term * factor).collect(),
            logarithm: self.logarithm * factor,
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let (lowest, known) = (
            self.lowest.min(other.lowest),
            self.known().min(other.known()),
        );
        let terms = (lowest..known).map(|power| sum([self.term(power), other.term(power)]));
        Self::new(lowest, terms.collect()).plus_logarithm(sum([self.logarithm, other.logarithm]))
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        match (self.as_constant(), other.as_constant()) {
            (Some(factor), _) => return Some(other.scaled(factor)),
            (_, Some(factor)) => return Some(self.scaled(factor)),
            _ => {}
        }
        let (first, second) = (self.plain()?.support(), other.plain()?.support());
        let terms =
            (0..self.terms.len().min(other.terms.len())).map(|j| convolution(first, second, j));
        Some(Self::new(self.lowest + other.lowest, terms.collect()))
    }

    pub fn over(&self, other: &Self) -> Option<Self> {
        let inverse = other.plain()?.terms.first()?.recip();
        if other.as_constant().is_some() {
            return Some(self.scaled(inverse));
        }
        let (divisor, mut terms) = (other.support(), Vec::new());
        for j in 0..self.plain()?.terms.len().min(other.terms.len()) {
            terms.push(sum([self.terms[j], -convolution(&terms, divisor, j)]) * inverse);
        }
        Some(Self::new(self.lowest - other.lowest, terms))
    }

    /// `z d/dz` of the series.
    pub fn log_derivative(&self, length: usize) -> Self {
        let terms = (self.lowest..)
            .zip(&self.terms)
            .map(|(power, &term)| term * power as f64);
        Self::new(self.lowest, terms.collect()).plus(&Self::monomial(self.logarithm, 0, length))
    }

    /// The series whose `z d/dz` this is, with the constant term `constant`.
    fn log_integral(&self, constant: DoubleDouble, length: usize) -> Self {
        let terms = (self.lowest..)
            .zip(&self.terms)
            .map(|(power, &term)| match power {
                0 => DoubleDouble::ZERO,
                _ => term / power as f64,
            });
        let series = Self::new(self.lowest, terms.collect());
        series
            .plus(&Self::monomial(constant, 0, length))
            .plus_logarithm(self.term(0))
    }
}

/// The sum of `terms`, or zero if they cancel to round-off.
fn sum(terms: impl IntoIterator<Item = DoubleDouble>) -> DoubleDouble {
    let (mut total, mut size) = (DoubleDouble::ZERO, 0.0);
    for term in terms {
        total += term;
        size += term.hi().abs();
    }
    if total.abs() < CANCELLED * size {
        DoubleDouble::ZERO
    } else {
        total
    }
}

/// Term `j` of the product of two series, which are zero past their ends.
fn convolution(first: &[DoubleDouble], second: &[DoubleDouble], j: usize) -> DoubleDouble {
    let indices = (j + 1).saturating_sub(second.len())..first.len().min(j + 1);
    sum(indices.map(|i| first[i] * second[j - i]))
}

fn whole(value: DoubleDouble) -> Option<i64> {
    let nearest = value.hi().round();
    ((value - nearest).abs() < WHOLE_SLACK && nearest.abs() < 1e6).then_some(nearest as i64)
}

/// Arithmetic on Laurent series of `length` terms. A result that has no such series is `None`.
pub struct LaurentArithmetic {
    pub length: usize,
}

impl LaurentArithmetic {
    pub fn constant(&self, value: impl Into<DoubleDouble>) -> Laurent {
        Laurent::monomial(value.into(), 0, self.length)
    }

    /// The exponential, where one that vanishes faster than any power of z is zero.
    fn exp(&self, a: &Laurent) -> Option<Laurent> {
        if a.lowest < 0 {
            return (*a.terms.first()? < 0.0).then(|| self.constant(0.0));
        }
        let known = a.known().min(self.length as i64);
        let slopes = Vec::from_iter((0..known).map(|power| a.term(power) * power as f64));
        let slopes = &slopes[..slopes
            .iter()
            .rposition(|&term| term != 0.0)
            .map_or(0, |last| last + 1)];
        let mut terms = vec![a.term(0).exp()];
        for j in 1..known as usize {
            terms.push(convolution(&terms, slopes, j) / j as f64);
        }
        Some(Laurent::new(whole(a.logarithm)?, terms))
    }

    fn log(&self, a: &Laurent) -> Option<Laurent> {
        let leading = *a.terms.first().filter(|&&term| term > 0.0)?;
        Some(
            a.log_derivative(self.length)
                .over(a)?
                .log_integral(leading.ln(), self.length),
        )
    }

    fn raised(&self, a: &Laurent, exponent: DoubleDouble) -> Option<Laurent> {
        self.exp(&self.log(a)?.scaled(exponent))
    }

    /// The sine and the cosine of a power series.
    fn sin_cos(&self, a: &Laurent) -> Option<[Laurent; 2]> {
        let series = a.power_series(a.known().clamp(1, self.length as i64) as usize)?;
        let slopes = Vec::from_iter((0..).zip(&series).map(|(j, &term)| term * f64::from(j)));
        let (sine, cosine) = series[0].sin_cos();
        let (mut sines, mut cosines) = (vec![sine], vec![cosine]);
        for j in 1..series.len() {
            let next = convolution(&cosines, &slopes, j) / j as f64;
            cosines.push(-convolution(&sines, &slopes, j) / j as f64);
            sines.push(next);
        }
        Some([sines, cosines].map(|terms| Laurent::new(0, terms)))
    }

    /// A `function` of `a`, as the integral of its derivative `slope`.
    fn by_integral(&self, function: Function, a: &Laurent, slope: Laurent) -> Option<Laurent> {
        let at_end = match a.plain()?.lowest {
            0.. => a.term(0),
            _ if function == Function::Asinh => return None,
            _ => *a.terms.first()? * f64::INFINITY,
        };
        let rate = slope.times(&a.log_derivative(self.length))?;
        Some(rate.log_integral(Precise.call(function, &at_end), self.length))
    }

    fn function(&self, function: Function, a: &Laurent) -> Option<Laurent> {
        if let Some(value) = a.as_constant() {
            return Some(self.constant(Precise.call(function, &value)));
        }
        let (one, half) = (self.constant(1.0), DoubleDouble::new(0.5));
        let negated = |series: &Laurent| series.scaled((-1.0).into());
        // The hyperbolic sine for the sign -1, and the cosine for +1.
        let hyperbolic = |sign: f64| {
            Some(
                self.exp(a)?
                    .plus(&self.exp(&negated(a))?.scaled(sign.into()))
                    .scaled(half),
            )
        };
        let by_integral = |slope: Laurent| self.by_integral(function, a, slope);
        match function {
            Function::Sqrt => self.raised(a, half),
            Function::Exp => self.exp(a),
            Function::Log => self.log(a),
            Function::Sin => self.sin_cos(a).map(|[sine, _]| sine),
            Function::Cos => self.sin_cos(a).map(|[_, cosine]| cosine),
            Function::Tan => self
                .sin_cos(a)
                .and_then(|[sine, cosine]| sine.over(&cosine)),
            Function::Sinh => hyperbolic(-1.0),
            Function::Cosh => hyperbolic(1.0),
            Function::Tanh => hyperbolic(-1.0)?.over(&hyperbolic(1.0)?),
            Function::Sech => one.over(&hyperbolic(1.0)?),
            Function::Atan => by_integral(one.over(&one.plus(&a.times(a)?))?),
            Function::Asinh => by_integral(self.raised(&one.plus(&a.times(a)?), -half)?),
            Function::Atanh => by_integral(one.over(&one.plus(&negated(&a.times(a)?)))?),
            Function::Erf | Function::Erfc => {
                let factor =
                    if function == Function::Erf { 2.0 } else { -2.0 } / DoubleDouble::PI.sqrt();
                by_integral(self.exp(&negated(&a.times(a)?))?.scaled(factor))
            }
        }
    }
}

impl Arithmetic for LaurentArithmetic {
    type Number = Option<Laurent>;

    fn whole(&mut self, value: usize) -> Self::Number {
        Some(self.constant(value as f64))
    }

    fn add(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        Some(a.as_ref()?.plus(b.as_ref()?))
    }

    fn subtract(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        Some(a.as_ref()?.plus(&b.as_ref()?.scaled((-1.0).into())))
    }

    fn multiply(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        a.as_ref()?.times(b.as_ref()?)
    }

    fn divide(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        a.as_ref()?.over(b.as_ref()?)
    }
}

impl Functions for LaurentArithmetic {
    fn pi(&mut self) -> Self::Number {
        Some(self.constant(DoubleDouble::PI))
    }

    fn call(&mut self, function: Function, a: &Self::Number) -> Self::Number {
        self.function(function, a.as_ref()?)
    }

    fn power(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number {
        let (a, exponent) = (a.as_ref()?, b.as_ref()?.as_constant()?);
        match a.as_constant() {
            Some(base) => Some(self.constant(base.powf(exponent))),
            None => self.raised(a, exponent),
        }
    }
}
