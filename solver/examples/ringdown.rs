//! A gravitational mode and its derivative in the base radius.

use nullcone::{Derivative, Points, Solver, Zerilli};

fn main() -> nullcone::Result<()> {
    let lags = [10.0, 20.0, 40.0, 80.0];
    let points = Points::new(10.0, lags.map(|lag| (lag, 10.0)))?;
    let radial: Derivative = "r0".parse()?;
    let solution = Solver::new()
        .tolerance(1e-12)
        .derivatives([radial])
        .solve(&Zerilli::new(2)?, &points)?;
    let slopes = solution.derivative(radial).expect("it was asked for");
    for (index, lag) in lags.iter().enumerate() {
        let (g, slope) = (solution.values()[index], slopes[index]);
        println!("t = {lag:4}   g = {g:+.12}   dg/dr0 = {slope:+.12}");
    }
    Ok(())
}
