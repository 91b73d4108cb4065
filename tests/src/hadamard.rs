//! The generator's Hadamard coefficients V_k, to any number of digits.

use nullcone_codegen::algebra::number::parse_decimal;
use nullcone_codegen::algebra::{Rational, power, whole};
use nullcone_codegen::evaluate::{EvaluationRequest, PointPair, evaluate};
use nullcone_codegen::model::Model;
use nullcone_codegen::request::Limits;

use crate::potentials::SCALAR;

/// Pairs of a lapse and a potential whose Hadamard coefficients V_k are rational functions.
pub const CLOSED_FORMS: [(&str, &str); 5] = [
    ("1 - 2*M/r + Q^2/r^2", SCALAR),
    (
        "m = (l-1)*(l+2); Q2 = q*(q - 6*M)/(4*m); 1 - 2*M/r + Q2/r^2",
        "f*(l*(l+1)/r^2 - q/r^3 + 4*Q2/r^4 + 4*q*(M*r - Q2)/(r^4*(m*r + q)) \
         - 2*q*f*(2*m*r + q)/(r*(m*r + q))^2)",
    ),
    ("1 - 2*M/r - Lambda*r^2/3", SCALAR),
    ("1 - M/r^2", "f*(l*(l+2) + 3/4 + 9*M/(4*r^2))/r^2"),
    ("1 - r^2", "V*f"),
];

/// The Hadamard coefficient V_k between two radii, as decimal text, for each k in `indices`.
pub fn values(
    model: &Model,
    base: Rational,
    field: Rational,
    indices: &[u32],
    digits: u32,
) -> Vec<String> {
    let question = EvaluationRequest {
        model,
        places: PointPair::Radii { base, field },
        anchor: None,
        indices,
        digits,
    };
    evaluate(&question, Limits::Lifted).unwrap()
}

/// Parses a decimal as an exact rational.
pub fn number(text: &str) -> Rational {
    parse_decimal(text).unwrap()
}

/// Whether two decimals agree to this many significant `digits`.
pub fn agree(found: &str, expected: &str, digits: i64) -> bool {
    (number(found) / number(expected) - whole(1)).abs() < power(&whole(10), -digits)
}
