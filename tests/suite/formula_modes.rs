//! Potentials from `potential!`, against an independent solver.

use nullcone::{
    Derivative, Error, Hadamard, InitialData, Points, Potential, Solver, Stencil, potential,
};
use nullcone_tests::{largest, paired, reference};

potential! {
    struct ReggeWheeler {
        lapse: "1-2*M/r",
        potential: "(1-2*M/r)*(l*(l+1)/r^2-6*M/r^3)",
    }
}

potential! {
    struct ReissnerNordstromScalar {
        lapse: "1-2*M/r+Q^2/r^2",
        potential: "(1-2*M/r+Q^2/r^2)*(l*(l+1)/r^2+2*M/r^3-2*Q^2/r^4)",
    }
}

potential! {
    struct ReissnerNordstromAxial {
        lapse: "1-2*M/r+Q^2/r^2",
        potential: "(1-2*M/r+Q^2/r^2)*(l*(l+1)/r^2-(3*M+sqrt(9*M^2+4*(l-1)*(l+2)*Q^2))/r^3\
            +4*Q^2/r^4)",
    }
}

potential! {
    struct ReissnerNordstromPolar {
        lapse: "1-2*M/r+Q^2/r^2",
        potential: "(1-2*M/r+Q^2/r^2)*(l*(l+1)/r^2-q/r^3+4*Q^2/r^4+4*q*(M*r-Q^2)/(r^4*((l-1)*(l\
            +2)*r+q))-2*q*(1-2*M/r+Q^2/r^2)*(2*(l-1)*(l+2)*r+q)/(r*((l-1)*(l+2)*r+q))^2)",
    }
}

potential! {
    struct DeSitterScalar {
        lapse: "1-2*M/r-Lambda*r^2/3",
        potential: "(1-2*M/r-Lambda*r^2/3)*(l*(l+1)/r^2+2*M/r^3-2*Lambda/3)",
    }
}

potential! {
    struct DeSitterPolar {
        lapse: "1-2*M/r-Lambda*r^2/3",
        potential: "2*(1-2*M/r-Lambda*r^2/3)*(((l-1)*(l+2)/2)^2*(((l-1)*(l+2)/2)+1)*r^3+3*M*((l\
            -1)*(l+2)/2)^2*r^2+9*M^2*((l-1)*(l+2)/2)*r+9*M^3\
            -3*M^2*Lambda*r^3)/(r^3*(((l-1)*(l+2)/2)*r+3*M)^2)",
    }
}

potential! {
    struct Tangherlini5 {
        lapse: "1-(R/r)^(d-3)",
        potential: "(1-(R/r)^(d-3))*(l*(l+d-3)+(d-2)*(d-4)/4+(d-2)^2/4*(R/r)^(d-3))/r^2",
    }
}

potential! {
    struct MassiveScalar {
        lapse: "1-2*M/r",
        potential: "(1-2*M/r)*(l*(l+1)/r^2+2*M/r^3+mu^2)",
    }
}

potential! {
    struct HaywardScalar {
        lapse: "1-2*M*r^2/(r^3+2*M*h^2)",
        potential: "(1-2*M*r^2/(r^3+2*M*h^2))*(l*(l+1)/r^2+2*M*(r^3-4*M*h^2)/(r^3+2*M*h^2)^2)",
    }
}

potential! {
    struct Dirac {
        lapse: "1-2*M/r",
        potential: "(l+1)*sqrt(1-2*M/r)*((l+1)*sqrt(1-2*M/r)-1+3*M/r)/r^2",
    }
}

potential! {
    struct Bump {
        lapse: "1-2*M/r",
        potential: "(1-2*M/r)*(l*(l+1)/r^2-6*M/r^3+eps/cosh(r-c)^2)",
    }
}

potential! {
    struct Ellis {
        potential: "l*(l+1)/(x^2+c^2)+c^2/(x^2+c^2)^2",
    }
}

potential! {
    struct PoschlTeller {
        potential: "V/cosh(x)^2",
    }
}

potential! {
    struct Well {
        potential: "V*(x^2-c)*exp(-x^2/2)",
    }
}

/// The potential called `name` in the reference tables, with the tables' parameter values.
fn named(name: &str) -> Box<dyn Potential> {
    match name {
        "regge-wheeler" => Box::new(ReggeWheeler { M: 1.0, l: 2 }),
        "reissner-nordstrom-scalar" => Box::new(ReissnerNordstromScalar {
            M: 1.0,
            Q: 0.8,
            l: 2,
        }),
        "reissner-nordstrom-extremal" => Box::new(ReissnerNordstromScalar {
            M: 1.0,
            Q: 1.0,
            l: 1,
        }),
        "reissner-nordstrom-axial" => Box::new(ReissnerNordstromAxial {
            M: 1.0,
            Q: 0.4,
            l: 2,
        }),
        "reissner-nordstrom-polar" => Box::new(ReissnerNordstromPolar {
            M: 1.0,
            Q: 0.4,
            q: 6.4,
            l: 2,
        }),
        "de-sitter-scalar" => Box::new(DeSitterScalar {
            M: 1.0,
            Lambda: 0.02,
            l: 0,
        }),
        "de-sitter-polar" => Box::new(DeSitterPolar {
            M: 1.0,
            Lambda: 0.02,
            l: 2,
        }),
        "tangherlini-5" => Box::new(Tangherlini5 {
            R: 1.0,
            d: 5.0,
            l: 2,
        }),
        "massive-scalar" => Box::new(MassiveScalar {
            M: 1.0,
            mu: 0.3,
            l: 1,
        }),
        "hayward-scalar" => Box::new(HaywardScalar {
            M: 1.0,
            h: 0.5,
            l: 2,
        }),
        "dirac" => Box::new(Dirac { M: 1.0, l: 1 }),
        "bump" => Box::new(Bump {
            M: 1.0,
            eps: 0.001,
            c: 30.0,
            l: 2,
        }),
        "ellis" => Box::new(Ellis { c: 1.0, l: 1 }),
        "poschl-teller" => Box::new(PoschlTeller { V: 2.0 }),
        "well-stable" => Box::new(Well { V: 1.0, c: 0.25 }),
        "well-unstable" => Box::new(Well { V: 1.0, c: 1.0 }),
        _ => panic!("no potential is called {name}"),
    }
}

#[test]
fn every_reference_mode_is_within_the_tolerance() {
    for rows in reference("formula-modes").chunk_by(|a, b| a.shares(b, &["name"])) {
        let potential = named(rows[0].text("name"));
        let places = rows.iter().map(|row| (row.number("t"), row.number("r")));
        let points = Points::for_potential(&potential, rows[0].number("r0"), places).unwrap();
        // The tolerance is absolute, so it is scaled by the largest magnitude of the mode, which is
        // 500 in one case.
        let tolerance = 1e-12 * largest(rows.iter().map(|row| row.number("g"))).max(1.0);
        let solution = Solver::new()
            .tolerance(tolerance)
            .solve(&potential, &points);
        let solution = solution.unwrap_or_else(|error| panic!("{error} in {:?}", rows[0]));
        for (found, row) in paired(solution.values(), rows) {
            assert!(
                (found - row.number("g")).abs() < tolerance,
                "{found} in {row:?}"
            );
        }
    }
}

#[test]
fn compiled_coefficients_are_within_their_stated_errors() {
    for row in reference("formula-hadamard") {
        let potential = named(row.text("name"));
        let hadamard = Hadamard::new(&potential, row.number("r0")).unwrap();
        let (k, expected) = (row.number("k") as usize, row.number("V"));
        let best = hadamard.at(row.number("r")).unwrap()[k];
        assert!(best.error < 1e-8 * expected.abs(), "{best:?} in {row:?}");
        let closed = hadamard
            .closed_form_at(row.number("r"))
            .ok()
            .map(|values| values[k]);
        for found in closed.into_iter().chain([best]) {
            assert!(
                (found.value - expected).abs() <= found.error,
                "{found:?} in {row:?}"
            );
        }
    }
}

#[test]
fn a_closed_form_comes_where_there_is_one() {
    for name in ["reissner-nordstrom-scalar", "de-sitter-scalar"] {
        let hadamard = Hadamard::new(&named(name), 5.0).unwrap();
        let (closed, series) = (
            hadamard.closed_form_at(7.0).unwrap(),
            hadamard.series_at(7.0).unwrap(),
        );
        for k in 1..=3 {
            assert!(
                (closed[k].value / series[k].value - 1.0).abs() < 1e-8,
                "V_{k} of {name}"
            );
        }
    }
    assert!(
        named("massive-scalar").closed_form().is_none() && named("dirac").closed_form().is_none()
    );
}

#[test]
fn the_papers_algorithm_runs_on_a_formula() {
    let potential = named("reissner-nordstrom-scalar");
    let points = Points::for_potential(&potential, 6.0, [(25.0, 6.0)]).unwrap();
    let solver = Solver::new()
        .stencil(Stencil::OneSided)
        .order(6)
        .step(0.04)
        .initial_data(InitialData::Hadamard);
    let found = solver.solve(&potential, &points).unwrap().values()[0];
    // The expected g is from `formula-modes.csv`. The truncation error is of order h^6 = 4e-9.
    assert!((found + 7.804920033250705e-2).abs() < 4e-9, "{found}");
}

#[test]
fn derivatives_in_r_use_the_potentials_own_lapse() {
    const SHIFT: f64 = 1e-3;
    let potential = named("de-sitter-polar");
    let solve = |solver: Solver, radius: f64| {
        let points = Points::for_potential(&potential, 5.0, [(12.0, radius)]).unwrap();
        solver.solve(&potential, &points).unwrap()
    };
    let g = |shift: f64| solve(Solver::new().tolerance(1e-12), 8.0 + shift).values()[0];
    let (first, second): (Derivative, Derivative) = ("r".parse().unwrap(), "r_r".parse().unwrap());
    let found = solve(Solver::new().derivatives([first, second]), 8.0);
    let expected = [
        (g(SHIFT) - g(-SHIFT)) / (2.0 * SHIFT),
        (g(SHIFT) - 2.0 * g(0.0) + g(-SHIFT)) / SHIFT.powi(2),
    ];
    for (derivative, expected) in [first, second].into_iter().zip(expected) {
        // The central differences have a truncation error of about SHIFT^2.
        assert!((found.derivative(derivative).unwrap()[0] - expected).abs() < 1e-6);
    }
}

#[test]
fn radii_that_another_lapse_has_placed_are_refused() {
    let (charged, plain) = (
        named("reissner-nordstrom-scalar"),
        nullcone::ReggeWheeler::new(2, 2).unwrap(),
    );
    let schwarzschild = Points::new(6.0, [(25.0, 6.0)]).unwrap();
    let own = Points::for_potential(&charged, 6.0, [(25.0, 6.0)]).unwrap();
    for refused in [
        Solver::new().solve(&charged, &schwarzschild),
        Solver::new().solve(&plain, &own),
    ] {
        assert!(matches!(refused, Err(Error::Invalid(text)) if text.contains("for_potential")));
    }

    // A formula with Schwarzschild's lapse accepts points whose x was computed for Schwarzschild.
    let found = Solver::new()
        .solve(&named("regge-wheeler"), &schwarzschild)
        .unwrap();
    assert!((found.values()[0] - 3.223773167971683e-2).abs() < 1e-10);
}
