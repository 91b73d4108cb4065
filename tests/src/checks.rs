//! Comparisons that many tests make.

use nullcone::{Error, Solver};

/// The largest allowed difference between two results that each meet the default tolerance.
pub const TWO_TOLERANCES: f64 = 2.0 * Solver::DEFAULT_TOLERANCE;

/// The largest absolute value among `values`, or NaN if any is NaN. Panics if there are none.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let sizes = values.into_iter().map(f64::abs);
    sizes.max_by(f64::total_cmp).expect("there are values")
}

/// The error as the solver's tolerance measures it:
/// `max |found - expected| / max(1, max |expected|)`.
pub fn scaled_error(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    largest(found.iter().zip(expected).map(|(a, b)| a - b))
        / largest(expected.iter().copied()).max(1.0)
}

/// Pairs the items of two lists. Unlike `zip`, panics if the lengths differ.
#[track_caller]
pub fn paired<A, B>(
    first: impl IntoIterator<Item = A>,
    second: impl IntoIterator<Item = B>,
) -> Vec<(A, B)> {
    let (first, second) = (Vec::from_iter(first), Vec::from_iter(second));
    assert_eq!(first.len(), second.len(), "the lists differ in length");
    first.into_iter().zip(second).collect()
}

/// Panics unless `error` is a refusal of invalid input whose message contains `rule`.
#[track_caller]
pub fn assert_refused(error: Option<Error>, rule: &str) {
    let error = error.unwrap_or_else(|| panic!("nothing was refused for '{rule}'"));
    assert!(
        error.is_refusal() && error.to_string().contains(rule),
        "'{error}' is not a refusal that names '{rule}'"
    );
}
