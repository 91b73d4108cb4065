//! Arithmetic near a root of the lapse, on sums of powers of the distance z from the root.
//!
//! At z = 1e-50, the radius in double-double equals that of the root, so `1 - 2/r` is pure
//! round-off. A power sum stores each power of z separately. The constants in `1 - 2/r` then cancel
//! exactly, and its term in z keeps every digit. A constant that addition would round away, such as
//! a tiny e in `1 + e`, is also stored separately.
//!
//! The sums also show whether a formula has *settled*, that is, reached its asymptotic form at the
//! root. A quotient, a power or a function is expanded about the lowest power in its operand. The
//! expansion is valid once that term dominates the others, and stays valid as z falls. For example,
//! `1/(f + e)` settles only where f is far below e, however small e is.

use nullcone_formula::{Arithmetic, Function, Functions};

use super::precise::{Precise, series_of};
use crate::numerics::double_double::DoubleDouble;

/// The relative error that is allowed for in each constant and in the radius of the root. A sum
/// that cancels to within these errors is taken to be exactly zero.
const ROUNDING: f64 = 1e-27;
/// The ratio of sizes below which two terms with the same power are stored separately, not added.
const LOST_FRACTION: f64 = 1e-16;
/// The largest number of terms stored separately for one power of the distance from the root.
const TERMS_PER_POWER: usize = 2;
/// The number of lowest powers always kept in a sum. A higher power is kept only if its term is
/// above `LEAST_KEPT_FRACTION` of all the lower ones, and so matters in double-double.
const MOST_POWERS: usize = 6;
const LEAST_KEPT_FRACTION: f64 = 1e-32;
/// The tolerance within which two exponents of a power sum count as equal.
const POWER_ROUNDING: f64 = 1e-9;
/// An operand is expanded about its lowest power once its other terms are under this fraction of
/// that term.
const SETTLED_FRACTION: f64 = 1e-6;
/// The degree of the expansion of an operand about its lowest power. The truncation error is
/// `SETTLED_FRACTION^(DEGREE + 1)`.
const DEGREE: usize = 4;

/// One term `c z^power`, where z is the distance in r from a root of the lapse.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub power: f64,
    /// The value of `c z^power` at the current z. A zero is an underflow, not an exact zero.
    pub value: DoubleDouble,
    error: f64,
}

impl Term {
    fn new(power: f64, value: DoubleDouble) -> Self {
        let error = ROUNDING * value.hi().abs();
        Self {
            power,
            value,
            error,
        }
    }

    pub fn size(&self) -> f64 {
        self.value.hi().abs()
    }

    pub fn has_power(&self, power: f64) -> bool {
        (self.power - power).abs() < POWER_ROUNDING
    }

    fn times(self, other: Self) -> Self {
        Self {
            power: self.power + other.power,
            value: self.value * other.value,
            error: self.error * other.size() + other.error * self.size(),
        }
    }

    /// Whether this term is smaller than its error bound, so that its summands have cancelled.
    fn has_cancelled(&self) -> bool {
        self.size() < self.error
    }
}

/// What is known of a power sum as the distance z from the root falls to zero, best case first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    /// The sum of powers is valid from the current distance z all the way to the root.
    Powers,
    /// The expression contains ln z, or a function of a negative power of the distance z from the
    /// root. Only its current value is known.
    Transcendental,
    /// Some operand is not yet dominated by its lowest power. Only the current value is known.
    Unsettled,
}

/// A sum of powers of the distance z from a root of the lapse. The terms are sorted by power, and
/// by decreasing size within one power.
#[derive(Clone, Debug)]
pub struct PowerSum {
    pub terms: Vec<Term>,
    pub form: Form,
}

impl PowerSum {
    pub fn constant(value: DoubleDouble) -> Self {
        let term = (value != 0.0).then(|| Term::new(0.0, value));
        Self::new(Vec::from_iter(term), Form::Powers)
    }

    /// The radius as a power sum: the root's two `constants`, plus the distance `z` from the root.
    pub fn coordinate(constants: [DoubleDouble; 2], z: DoubleDouble) -> Self {
        let constants = constants.into_iter().filter(|&constant| constant != 0.0);
        let terms = constants.map(|constant| Term::new(0.0, constant));
        Self::new(terms.chain([Term::new(1.0, z)]).collect(), Form::Powers)
    }

    /// A power sum that holds only a numerical `value`, with no known dependence on the distance z.
    fn plain(value: DoubleDouble, form: Form) -> Self {
        Self::new(vec![Term::new(0.0, value)], form)
    }

    /// Builds a power sum: sorts the `terms`, adds those of like power and size, and drops
    /// negligible ones.
    fn new(mut terms: Vec<Term>, form: Form) -> Self {
        terms.sort_by(|a, b| a.power.total_cmp(&b.power));
        let (mut kept, mut powers, mut largest) = (Vec::new(), 0, 0.0);
        for alike in terms.chunk_by_mut(|a, b| a.has_power(b.power)) {
            let sums = sums_of_like_size(alike);
            let Some(first) = sums.first() else { continue };
            powers += 1;
            if powers <= MOST_POWERS || first.size() > LEAST_KEPT_FRACTION * largest {
                largest = first.size().max(largest);
                kept.extend(sums.into_iter().take(TERMS_PER_POWER));
            }
        }
        // A term that is infinite or NaN replaces the whole sum.
        if let Some(&out_of_range) = kept.iter().find(|term| !term.size().is_finite()) {
            kept = vec![out_of_range];
        }
        Self { terms: kept, form }
    }

    pub fn value(&self) -> DoubleDouble {
        sum_of(&self.terms)
    }

    /// The sum of the constant terms, which is the value at the root if no power is negative.
    pub fn constant_part(&self) -> DoubleDouble {
        sum_of(self.terms.iter().filter(|term| term.has_power(0.0)))
    }

    pub fn diverges(&self) -> bool {
        self.terms
            .first()
            .is_some_and(|term| term.power < -POWER_ROUNDING)
    }

    /// The term of lowest power, if the other terms together are at most this `fraction` of it.
    pub fn leading_term(&self, fraction: f64) -> Option<Term> {
        let (first, others) = self.terms.split_first()?;
        let rest: f64 = others.iter().map(Term::size).sum();
        (first.size() > 0.0 && rest <= fraction * first.size()).then_some(*first)
    }

    fn plus(&self, other: &Self) -> Self {
        let terms = [&self.terms[..], &other.terms].concat();
        Self::new(terms, self.form.max(other.form))
    }

    fn times(&self, other: &Self) -> Self {
        let products = |a: &Term| other.terms.iter().map(|b| a.times(*b)).collect::<Vec<_>>();
        let terms = self.terms.iter().flat_map(products).collect();
        Self::new(terms, self.form.max(other.form))
    }

    fn times_term(&self, factor: Term) -> Self {
        let terms = self.terms.iter().map(|term| term.times(factor)).collect();
        Self::new(terms, self.form)
    }

    /// `sum_k coefficients[k] u^k`, where u is this sum. A missing coefficient is exactly zero.
    fn polynomial(&self, coefficients: [Option<Term>; DEGREE + 1]) -> Self {
        let mut sum = Self::new(Vec::new(), self.form);
        for coefficient in coefficients.into_iter().rev() {
            let mut terms = sum.times(self).terms;
            terms.extend(coefficient);
            sum = Self::new(terms, self.form);
        }
        sum
    }

    /// Factors this sum as `lead (1 + u)`, if its term of lowest power, `lead`, dominates.
    fn about_leading_term(&self) -> Option<(Term, Self)> {
        let lead = self.leading_term(SETTLED_FRACTION)?;
        let reciprocal = Term {
            power: -lead.power,
            value: lead.value.recip(),
            error: lead.error / lead.size() / lead.size(),
        };
        let others = Self::new(self.terms[1..].to_vec(), self.form);
        Some((lead, others.times_term(reciprocal)))
    }

    /// Wraps the numerical `value` of an operation whose operand, `self`, could not be expanded.
    fn unsettled(&self, value: DoubleDouble) -> Self {
        let varies = self.terms.iter().any(|term| !term.has_power(0.0));
        Self::plain(value, if varies { Form::Unsettled } else { self.form })
    }

    /// The sum `lead (1 + u)` to the power p, by the binomial series in u. `raise` takes a number
    /// to the power p.
    fn raised(&self, p: DoubleDouble, raise: impl Fn(DoubleDouble) -> DoubleDouble) -> Self {
        let Some((lead, u)) = self.about_leading_term() else {
            return self.unsettled(raise(self.value()));
        };
        let mut binomial = DoubleDouble::ONE;
        let series = u.polynomial(std::array::from_fn(|k| {
            let coefficient = binomial;
            binomial *= (p - k as f64) / (k + 1) as f64;
            (coefficient != 0.0).then(|| Term::new(0.0, coefficient))
        }));
        let mut factor = Term::new(lead.power * p.hi(), raise(lead.value));
        factor.error += factor.size() * p.hi().abs() * lead.error / lead.size();
        series.times_term(factor)
    }

    /// The logarithm of the sum `lead (1 + u)`, as `ln(lead)` plus the series of `ln(1 + u)`.
    fn logarithm(&self) -> Self {
        let ln = |value: DoubleDouble| Precise.call(Function::Log, &value);
        let Some((lead, u)) = self.about_leading_term() else {
            return self.unsettled(ln(self.value()));
        };
        let mut series = u.polynomial(std::array::from_fn(|k| {
            let sign = DoubleDouble::new(if k % 2 == 0 { -1.0 } else { 1.0 });
            let mut term = Term::new(0.0, sign / k as f64);
            if k == 0 {
                term = Term::new(0.0, ln(lead.value));
                term.error += lead.error / lead.size();
            }
            Some(term)
        }));
        if !lead.has_power(0.0) {
            series.form = series.form.max(Form::Transcendental);
        }
        series
    }

    /// Applies an analytic `function` to this sum, by its Taylor series about the sum's constant
    /// term.
    fn analytic(&self, function: Function) -> Self {
        let plain = || Precise.call(function, &self.value());
        if self.diverges() {
            let mut result = Self::constant(plain());
            result.form = self.form.max(Form::Transcendental);
            return result;
        }
        let constant = self.terms.first().filter(|term| term.has_power(0.0));
        let others = &self.terms[usize::from(constant.is_some())..];
        if others.iter().map(Term::size).sum::<f64>() > SETTLED_FRACTION {
            return self.unsettled(plain());
        }

        let centre = constant.map_or(Term::new(0.0, DoubleDouble::ZERO), |term| *term);
        let series = series_of(function, centre.value, DEGREE + 2);
        if !series.iter().all(|term| term.hi().is_finite()) {
            return Self::plain(plain(), self.form);
        }
        Self::new(others.to_vec(), self.form).polynomial(std::array::from_fn(|k| {
            let mut term = Term::new(0.0, series[k]);
            term.error += (k + 1) as f64 * series[k + 1].hi().abs() * centre.error;
            let has_underflowed = k == 0 && constant.is_some();
            (term.value != 0.0 || has_underflowed).then_some(term)
        }))
    }
}

fn sum_of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> DoubleDouble {
    let values = terms.into_iter().map(|term| term.value);
    values.fold(DoubleDouble::ZERO, |sum, value| sum + value)
}

/// Adds `terms` of one power in groups of comparable size, largest first, and drops groups that
/// cancel.
fn sums_of_like_size(terms: &mut [Term]) -> Vec<Term> {
    terms.sort_by(|a, b| b.size().total_cmp(&a.size()));
    let (mut sums, mut first_size) = (Vec::<Term>::new(), 0.0);
    for term in terms {
        match sums.last_mut() {
            Some(sum) if term.size() >= LOST_FRACTION * first_size => {
                sum.value += term.value;
                sum.error += term.error;
            }
            _ => {
                first_size = term.size();
                sums.push(*term);
            }
        }
    }
    sums.retain(|sum| !sum.has_cancelled());
    sums
}

pub struct PowerSums {
    /// The number of the formula's steps left before the one that vanishes at the root, if any.
    /// That step's constant term is only round-off in the root, and is dropped.
    pub steps_to_vanishing: Option<usize>,
}

impl Arithmetic for PowerSums {
    type Number = PowerSum;

    fn whole(&mut self, value: usize) -> PowerSum {
        PowerSum::constant(Precise.whole(value))
    }

    fn add(&mut self, a: &PowerSum, b: &PowerSum) -> PowerSum {
        a.plus(b)
    }

    fn subtract(&mut self, a: &PowerSum, b: &PowerSum) -> PowerSum {
        let mut negated = b.clone();
        for term in &mut negated.terms {
            term.value = -term.value;
        }
        a.plus(&negated)
    }

    fn multiply(&mut self, a: &PowerSum, b: &PowerSum) -> PowerSum {
        a.times(b)
    }

    fn divide(&mut self, a: &PowerSum, b: &PowerSum) -> PowerSum {
        if b.value().hi().is_infinite() {
            return PowerSum::plain(Precise.divide(&a.value(), &b.value()), a.form.max(b.form));
        }
        a.times(&b.raised(-DoubleDouble::ONE, DoubleDouble::recip))
    }

    fn keep(&mut self, mut value: PowerSum) -> PowerSum {
        if self.steps_to_vanishing == Some(0) && value.form == Form::Powers {
            value.terms.retain(|term| !term.has_power(0.0));
        }
        self.steps_to_vanishing = self.steps_to_vanishing.and_then(|left| left.checked_sub(1));
        value
    }
}

impl Functions for PowerSums {
    fn pi(&mut self) -> PowerSum {
        PowerSum::constant(DoubleDouble::PI)
    }

    fn call(&mut self, function: Function, a: &PowerSum) -> PowerSum {
        match function {
            Function::Sqrt => a.raised(0.5.into(), DoubleDouble::sqrt),
            Function::Log => a.logarithm(),
            _ => a.analytic(function),
        }
    }

    fn power(&mut self, a: &PowerSum, b: &PowerSum) -> PowerSum {
        let exponent = b.value();
        a.raised(exponent, |base| Precise.power(&base, &exponent))
    }
}
