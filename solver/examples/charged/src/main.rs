//! A scalar mode outside a charged black hole, with a stencil order that is not built in.

use nullcone::{Hadamard, Points, Result, Solver, centred_scheme, potential};

potential! {
    /// A massless scalar on the Reissner-Nordstrom spacetime.
    struct ReissnerNordstrom {
        lapse: "1 - 2*M/r + Q^2/r^2",
        potential: "f*(l*(l + 1)/r^2 + diff(f)/r)",
    }
}

fn main() -> Result<()> {
    let potential = ReissnerNordstrom {
        M: 1.0,
        Q: 0.8,
        l: 2,
    };

    let places = [
        (5.0, 6.0),
        (25.0, 6.0),
        (100.0, 6.0),
        (30.0, 2.01),
        (19.0, 20.0),
        (60.0, 20.0),
    ];
    let points = Points::for_potential(&potential, 6.0, places)?;
    let solver = Solver::new().scheme(centred_scheme!(28)).tolerance(1e-12);
    let solution = solver.solve(&potential, &points)?;
    for ((lag, radius), g) in places.iter().zip(solution.values()) {
        println!("g(t = {lag}, r = {radius}) = {g:e}");
    }

    let coefficients = Hadamard::new(&potential, 6.0)?.at(7.0)?;
    for (k, coefficient) in coefficients.iter().enumerate() {
        println!("V_{k}(r = 7) = {:e}", coefficient.value);
    }
    Ok(())
}
