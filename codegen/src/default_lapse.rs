//! Rejects a potential that was given without a lapse and does not fit the default `f = 1 - 2/r`.
//!
//! The solver makes the same check, once its parameters have values.

use nullcone_formula::{Arithmetic, Function, Functions, Geometry, MASS, Place, Program};

use crate::algebra::number::parse_decimal;
use crate::algebra::precise::{Float, Precision, log_size};
use crate::model::{Model, SystemModel};
use crate::request::Error;

/// The values of `r - 2` at which the potential U is sampled to find its typical magnitude.
const OUTSIDE: [&str; 4] = ["0.3", "1.1", "5", "19"];
/// The values of `r - 2` at which the potential U is sampled to find its limit at the horizon,
/// nearest last.
const BESIDE_HORIZON: [&str; 2] = ["1e-120", "1e-240"];
/// The working precision. It resolves r = 2 + 1e-240 with 100 digits to spare.
const BITS: u32 = 1200;
/// The potential U counts as zero at the horizon if it is below this fraction of the largest |U|
/// sampled outside.
const VANISHING_FRACTION: f64 = 1e-15;
/// The value used for symbolic parameters, chosen so that nothing cancels by accident.
const ANY_VALUE: &str = "2.3";

/// Rejects a `model` on the default lapse if the potential U does not vanish at r = 2, or if M is
/// not set to 1.
pub fn check(model: &Model) -> Result<(), Error> {
    check_function(model, true)
}

/// Makes the [`check`] for each function of a system. With damping or drift, no one entry need
/// vanish at the horizon.
pub fn check_system(model: &SystemModel) -> Result<(), Error> {
    let must_vanish = !model.system.has_first_derivatives();
    let mut nodes = model.system.functions().0.into_iter();
    nodes.try_for_each(|node| check_function(&model.of_function(node), must_vanish))
}

fn check_function(model: &Model, must_vanish: bool) -> Result<(), Error> {
    let equation = &model.equation;
    if equation.geometry != Geometry::Schwarzschild || !equation.graph.varies(equation.potential) {
        return Ok(());
    }
    let mut masses = model.settings.iter().filter(|setting| setting.name == MASS);
    let is_set_to_another = masses.any(|mass| mass.value.trim().parse() != Ok(1.0));
    if is_set_to_another || equation.parameters.iter().any(|name| name == MASS) {
        return Err(Error::Refused(
            "M is not set to 1, but the default lapse is 1 - 2/r; add --lapse '1-2*M/r' if M is the \
             mass of the black hole, or --lapse '1-2/r' if it is not"
                .to_owned(),
        ));
    }

    let program = Program::for_potential(equation);
    let log_size_at = |height: &str| log_size(&potential(model, &program, height));
    let outside = OUTSIDE
        .map(log_size_at)
        .into_iter()
        .fold(f64::NEG_INFINITY, f64::max);
    let [near, nearer] = BESIDE_HORIZON.map(log_size_at);
    // The potential U may vanish as a low power of the lapse f, and so not be small yet. Accept it
    // if it is still falling.
    if must_vanish
        && nearer > outside + VANISHING_FRACTION.ln()
        && nearer > near - std::f64::consts::LN_2
    {
        return Err(Error::Refused(
            "the potential does not vanish at r = 2, so it does not belong to the default lapse \
             1 - 2/r; add --lapse with the f of your own black hole, or --lapse '1-2/r' if that is \
             meant"
                .to_owned(),
        ));
    }
    Ok(())
}

/// The potential U at `r = 2 + height`, where `x = r + 2 ln(height/2)`.
fn potential(model: &Model, program: &Program, height: &str) -> Float {
    let mut precision = Precision { bits: BITS };
    let number = |text: &str| {
        let exact = parse_decimal(text).expect("the parser writes plain decimals");
        Precision { bits: BITS }.rounded(&exact)
    };
    let (height, two) = (number(height), number("2"));
    let radius = precision.add(&two, &height);
    let half = precision.divide(&height, &two);
    let logarithm = precision.call(Function::Log, &half);
    let twice = precision.multiply(&two, &logarithm);
    let place = Place {
        tortoise: precision.add(&radius, &twice),
        radius,
        numbers: &Vec::from_iter(program.numbers.iter().map(|text| number(text))),
        parameters: &vec![number(ANY_VALUE); model.equation.parameters.len()],
    };
    let tape = program.tape();
    tape.values(&mut precision, &place).swap_remove(tape.result)
}
