//! Polynomial interpolation through unevenly spaced points, by Newton's divided differences.

/// The Taylor coefficients about 0 of the polynomial through these `points` (abscissa, value).
pub fn taylor_coefficients(mut points: Vec<(f64, f64)>) -> Vec<f64> {
    // Sort the points by distance from 0, so that each further one adds only a small correction.
    points.sort_by(|one, other| one.0.abs().total_cmp(&other.0.abs()));
    let (places, mut terms): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
    let count = places.len();
    for order in 1..count {
        for i in (order..count).rev() {
            terms[i] = (terms[i] - terms[i - 1]) / (places[i] - places[i - order]);
        }
    }
    // Expand Newton's nested form into powers, starting from its innermost bracket.
    for bracket in (0..count - 1).rev() {
        for i in bracket..count - 1 {
            terms[i] -= places[bracket] * terms[i + 1];
        }
    }
    terms
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_comes_back_from_uneven_points() {
        let cubic = |x: f64| 2.0 - x + 0.5 * x * x * x;
        let points = [-3.0, 0.25, 1.0, -0.5, 4.0].map(|x| (x, cubic(x)));
        let found = taylor_coefficients(points.to_vec());
        for (found, expected) in found.into_iter().zip([2.0, -1.0, 0.0, 0.5, 0.0]) {
            assert!((found - expected).abs() < 1e-14);
        }
    }
}
