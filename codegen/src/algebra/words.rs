//! Polynomials in symbols that may or may not commute.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use nullcone_formula::Arithmetic;

use super::{Rational, whole};

/// A polynomial in symbols of type `S`. A key lists the factors of one term, from left to right.
pub type Words<S> = BTreeMap<Vec<S>, Rational>;

/// The arithmetic of [`Words`]. It divides only by constants.
pub struct WordAlgebra<S> {
    commutes: bool,
    symbols: PhantomData<S>,
}

impl<S: Clone + Ord> WordAlgebra<S> {
    /// The algebra in which the order of factors matters unless it `commutes`.
    pub fn new(commutes: bool) -> Self {
        let symbols = PhantomData;
        Self { commutes, symbols }
    }

    fn sum(terms: impl IntoIterator<Item = (Vec<S>, Rational)>) -> Words<S> {
        let mut sum = Words::new();
        for (word, coefficient) in terms {
            *sum.entry(word).or_default() += coefficient;
        }
        sum.retain(|_, coefficient| !coefficient.is_zero());
        sum
    }
}

impl<S: Clone + Ord> Arithmetic for WordAlgebra<S> {
    type Number = Words<S>;

    fn whole(&mut self, value: usize) -> Words<S> {
        Self::sum([(Vec::new(), whole(value as i64))])
    }

    fn add(&mut self, a: &Words<S>, b: &Words<S>) -> Words<S> {
        Self::sum(a.clone().into_iter().chain(b.clone()))
    }

    fn subtract(&mut self, a: &Words<S>, b: &Words<S>) -> Words<S> {
        let negated = b.iter().map(|(word, factor)| (word.clone(), factor.neg()));
        Self::sum(a.clone().into_iter().chain(negated))
    }

    fn multiply(&mut self, a: &Words<S>, b: &Words<S>) -> Words<S> {
        let mut terms = Vec::new();
        for (left, first) in a {
            for (right, second) in b {
                let mut word = [&left[..], right].concat();
                if self.commutes {
                    word.sort_unstable();
                }
                terms.push((word, first * second));
            }
        }
        Self::sum(terms)
    }

    fn divide(&mut self, a: &Words<S>, b: &Words<S>) -> Words<S> {
        let divisor = &b[&Vec::new()];
        Self::sum(
            a.iter()
                .map(|(word, factor)| (word.clone(), factor / divisor)),
        )
    }
}
