//! The self-force on three orbits through r0 = 8, from one evolution of each mode.

use nullcone::{Geodesic, Moving, SelfForceSolver};

fn main() -> nullcone::Result<()> {
    let circular = Geodesic::circular(8.0)?;
    let outward = Geodesic::through(9.0, 0.3, 8.0, Moving::Outward)?;
    let inward = Geodesic::through(9.0, 0.3, 8.0, Moving::Inward)?;
    let results = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .solve_all(&[&circular, &outward, &inward])?;
    for (name, result) in ["circular", "outward", "inward"].iter().zip(results) {
        let radial = result.force().r;
        println!(
            "{name:8}   F_r = {:+.7e} +- {:.0e}",
            radial.value, radial.error
        );
    }
    Ok(())
}
