//! Small numerical methods that give tests their expected values.

/// The fourth-order central difference of a function, from its values at -2, -1, 1 and 2 steps.
///
/// `after(n)` is the function's value at an offset of `n * step`.
pub fn central_difference(step: f64, after: impl Fn(f64) -> f64) -> f64 {
    (8.0 * (after(1.0) - after(-1.0)) - (after(2.0) - after(-2.0))) / (12.0 * step)
}

/// The arithmetic-geometric mean M. The elliptic integral K(m) is `pi / (2 M(1, sqrt(1 - m)))`.
pub fn arithmetic_geometric_mean(mut a: f64, mut b: f64) -> f64 {
    for _ in 0..12 {
        (a, b) = ((a + b) / 2.0, (a * b).sqrt());
    }
    a
}
