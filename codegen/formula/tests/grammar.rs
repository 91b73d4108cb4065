//! Formulas in other languages' syntax must be parsed correctly, or rejected with a correct hint.

use nullcone_formula::{Equation, Setting};

fn read(formula: &str, settings: &[(&str, &str)]) -> Result<Equation, String> {
    let setting = |&(name, value): &(&str, &str)| Setting {
        name: name.to_owned(),
        value: value.to_owned(),
    };
    let settings: Vec<Setting> = settings.iter().map(setting).collect();
    Equation::parse(None, formula, &settings).map_err(|error| error.to_string())
}

/// Whether two formulas parse to the same graph node, so that their difference simplifies to 0.
fn are_one_expression(first: &str, second: &str, settings: &[(&str, &str)]) -> bool {
    let equation = read(&format!("({first}) - ({second})"), settings).unwrap();
    equation.graph.integer(equation.potential) == Some(0)
}

#[test]
fn other_spellings_keep_their_meaning() {
    for (foreign, plain) in [
        ("np.pi*math.pi", "pi*pi"),
        ("mp.sqrt(r) + math.exp(r)", "sqrt(r) + exp(r)"),
        ("scipy.special.erfc(r)*sympy.log(r)", "erfc(r)*ln(r)"),
        ("np.arctan(r)*np.arcsinh(r)", "atan(r)*asinh(r)"),
        ("arctanh(1/r) + ArcTanh[1/r]", "atanh(1/r) + atanh(1/r)"),
        ("Erf[r]*Erfc[r]*Tan[r]", "erf(r)*erfc(r)*tan(r)"),
        ("ArcSinh[r]", "asinh(r)"),
        ("pow(r,3)^2", "(r^3)^2"),
        ("np.power(1 + r, a - 1)/Power[r, 2]", "(1 + r)^(a - 1)/r^2"),
        ("E^(-a/r) + e**-r", "exp(-a/r) + exp(-r)"),
        ("diff(E^(-a/r))", "diff(exp(-a/r))"),
        ("np.e**r*math.e", "exp(r)*exp(1)"),
        ("1.*^-2 + 2.5*^3*r", "0.01 + 2500*r"),
        ("1.d-2 + 2.5D3*r + 1.0d0", "0.01 + 2500*r + 1"),
    ] {
        assert!(are_one_expression(foreign, plain, &[]), "{foreign}");
    }
}

#[test]
fn e_is_a_parameter_wherever_it_may_be_one() {
    assert!(are_one_expression("E^(-r)", "2^(-r)", &[("E", "2")]));
    assert!(are_one_expression("e^r", "3^r", &[("e", "3")]));
    for formula in ["E^2/r", "E^a/r", "E^(-r) + E", "(E)^r", "a = E; a^r"] {
        let equation = read(formula, &[]).unwrap();
        assert_eq!(equation.parameters[0], "E", "{formula}");
    }
    let mixed = read("e*E^(-a/r)", &[]).unwrap();
    assert_eq!(mixed.parameters, ["e", "a"]);
    assert_eq!(mixed.optional_parameters, ["E"]);
    let symbolic = nullcone_formula::System::parse_symbolic(nullcone_formula::Texts {
        potential: "E^(-a/r)",
        ..Default::default()
    })
    .unwrap()
    .first;
    assert_eq!(symbolic.parameters, ["E", "a"]);
    assert_eq!(read("pow*np*r", &[]).unwrap().parameters, ["pow", "np"]);
}

#[test]
fn a_plain_product_is_mended() {
    for (formula, mended) in [
        ("1 - 2M/r", "1 - 2*M/r"),
        ("l(l+1)/r^2", "l*(l+1)/r^2"),
        ("(l-1)(l+2)", "(l-1)*(l+2)"),
        ("1/r - 2 Sqrt[r]", "1/r - 2*Sqrt[r]"),
        ("r(r - 2)", "r*(r - 2)"),
    ] {
        let message = read(formula, &[]).unwrap_err();
        assert!(message.ends_with(mended), "{message}");
    }
}

#[test]
fn what_has_two_readings_gets_a_hint_and_no_mended_formula() {
    for (formula, hint) in [
        ("r^(2d-4)", "with e"),
        ("0.5d-2 + d", "put * before d"),
        ("r/2M", "divisor"),
        ("r^-2M", "exponent"),
        ("1/sqrt(r)(1 + r)", "divisor"),
        ("m = r^2; 1 - 2*m(r)/r", "takes no argument"),
        ("J0(r + 1)", "not a function"),
        ("1 000*r", "digits"),
        ("1.2.3*r", "digits"),
        ("1.0_dp*r", "underscore"),
        ("0.5f*r", "suffix"),
        ("2j*r", "2*I"),
        ("sqrt(1 - 2/r * 6", "here or earlier"),
        (r"\[CapitalLambda]*r^2", "as Lambda"),
        (r"\[Mu]^2*f", "as mu"),
        ("0.5`20*r", "precision"),
        ("np.euler_gamma*r", "not known"),
        ("np.abs(r)", "analytic"),
        ("torch.exp(r)", "prefix"),
        ("math.log(r, 2)", "two arguments"),
        ("pow(r)", "exponent"),
        ("D[f, r]", "diff(f)"),
    ] {
        let message = read(formula, &[]).unwrap_err();
        assert!(message.contains(hint), "{message}");
        assert!(!message.contains("mended"), "{message}");
    }
    assert!(read("0.5d-2*r", &[("d", "5")]).is_err());
}
