//! Averages the self-force round p = 7.2, e = 0.5, and holds it against the radiated fluxes.

use std::f64::consts::TAU;

use nullcone::{Geodesic, Result, SelfForceSolver, Worldline};

/// The averages of F_t/u^t and F_phi/u^t, from the fluxes in the file SSF_ecc_flux.dat of the
/// repository lorenzsp/testGRwEMRIs on GitHub.
const FLUXES: [f64; 2] = [1.9679347543671e-4, -2.5866451367138e-3];
/// The trapezoid rule converges geometrically, though slowly so near the separatrix.
const POINTS: u32 = 32;

fn main() -> Result<()> {
    let (p, e) = (7.2, 0.5);
    // Equal steps in psi crowd chi toward periastron, where dt/dchi has a sharp peak.
    let angles: Vec<f64> = (0..POINTS)
        .map(|index| TAU * ((f64::from(index) + 0.5) / f64::from(POINTS) - 0.5))
        .collect();
    let orbits = angles
        .iter()
        .map(|psi| Geodesic::new(p, e, psi - 0.4 * psi.sin()))
        .collect::<Result<Vec<_>>>()?;
    let forces = SelfForceSolver::new().solve_all(
        &orbits
            .iter()
            .map(|orbit| orbit as &dyn Worldline)
            .collect::<Vec<_>>(),
    )?;
    for (component, expected) in [0, 2].into_iter().zip(FLUXES) {
        let terms = orbits
            .iter()
            .zip(&forces)
            .zip(&angles)
            .map(|((orbit, force), psi)| {
                let event = orbit.event(0.0);
                let time_rate =
                    (p / (p - 6.0 - 2.0 * e * orbit.chi().cos())).sqrt() / event.angular_velocity;
                force.force[component].value
                    * event.proper_rate()
                    * time_rate
                    * (1.0 - 0.4 * psi.cos())
                    / orbit.period()
            });
        let average = terms.sum::<f64>() * TAU / f64::from(POINTS);
        let difference = average / expected - 1.0;
        println!(
            "{average:.10e} against {expected:.10e}: a relative difference of {difference:.1e}"
        );
        assert!(difference.abs() < 1e-6);
    }
    Ok(())
}
