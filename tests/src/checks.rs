//! Comparisons that many tests make.

use nullcone::{Error, Solver};

/// How far two results may differ, if each is within the solver's default tolerance.
pub const TWO_TOLERANCES: f64 = 2.0 * Solver::DEFAULT_TOLERANCE;

/// The largest size among `values`, or NaN if one of them is. It panics if there are none.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let sizes = values.into_iter().map(f64::abs);
    sizes.max_by(f64::total_cmp).expect("there are values")
}

/// The largest difference, in the sense of the solver's tolerance.
pub fn scaled_error(found: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    largest(found.iter().zip(expected).map(|(a, b)| a - b))
        / largest(expected.iter().copied()).max(1.0)
}

/// The items of two lists, side by side. Unlike `zip`, it panics if one list is shorter.
#[track_caller]
pub fn paired<A, B>(
    first: impl IntoIterator<Item = A>,
    second: impl IntoIterator<Item = B>,
) -> Vec<(A, B)> {
    let (first, second) = (Vec::from_iter(first), Vec::from_iter(second));
    assert_eq!(first.len(), second.len(), "the lists differ in length");
    first.into_iter().zip(second).collect()
}

/// Panics unless there is an `error` that refuses a request and names this `rule`.
#[track_caller]
pub fn assert_refused(error: Option<Error>, rule: &str) {
    let error = error.unwrap_or_else(|| panic!("nothing was refused for '{rule}'"));
    assert!(
        error.is_refusal() && error.to_string().contains(rule),
        "'{error}' is not a refusal that names '{rule}'"
    );
}
