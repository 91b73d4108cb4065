//! Checks flux balance: the self-force averaged over the orbit p = 7.2, e = 0.5 must equal the
//! radiated fluxes.

use std::f64::consts::TAU;

use nullcone::{Geodesic, Result, SelfForceSolver, Worldline};

const P: f64 = 7.2;
const E: f64 = 0.5;

/// The averages of the self-force components over dt/dtau, F_t/u^t and F_phi/u^t, from the fluxes
/// in the file SSF_ecc_flux.dat of the repository lorenzsp/testGRwEMRIs on GitHub.
const EXPECTED_T: f64 = 1.9679347543671e-4;
const EXPECTED_PHI: f64 = -2.5866451367138e-3;

/// The number of trapezoid nodes in the orbit average. The rule converges geometrically, though
/// slowly because the orbit is near the separatrix.
const POINTS: u32 = 32;
/// The strength of the change of variable `chi = psi - CROWDING sin(psi)` from the anomaly chi.
/// Equal steps in psi then cluster the quadrature nodes near periapsis, where dt/dchi has a sharp
/// peak.
const CROWDING: f64 = 0.4;

/// The integrand in the remapped anomaly psi of the orbit average of a force `component` F:
/// `F (dtau/dt) (dt/dpsi) / T`, where T is the radial period.
fn integrand(component: f64, orbit: &Geodesic, psi: f64) -> f64 {
    let event = orbit.event(0.0);
    let dt_dchi = (P / (P - 6.0 - 2.0 * E * orbit.chi().cos())).sqrt() / event.angular_velocity;
    let dchi_dpsi = 1.0 - CROWDING * psi.cos();
    component * event.proper_rate() * dt_dchi * dchi_dpsi / orbit.period()
}

fn main() -> Result<()> {
    let angles: Vec<f64> = (0..POINTS)
        .map(|index| TAU * ((f64::from(index) + 0.5) / f64::from(POINTS) - 0.5))
        .collect();
    let orbits = angles
        .iter()
        .map(|psi| Geodesic::new(P, E, psi - CROWDING * psi.sin()))
        .collect::<Result<Vec<_>>>()?;
    let worldlines = Vec::from_iter(orbits.iter().map(|orbit| orbit as &dyn Worldline));
    let results = SelfForceSolver::new()
        .method(nullcone::Method::Green)
        .solve_all(&worldlines)?;

    let (mut sum_t, mut sum_phi) = (0.0, 0.0);
    for (index, result) in results.iter().enumerate() {
        let (force, orbit, psi) = (result.force(), &orbits[index], angles[index]);
        sum_t += integrand(force.t.value, orbit, psi);
        sum_phi += integrand(force.phi.value, orbit, psi);
    }

    for (sum, expected) in [(sum_t, EXPECTED_T), (sum_phi, EXPECTED_PHI)] {
        let average = sum * TAU / f64::from(POINTS);
        let difference = average / expected - 1.0;
        println!(
            "{average:.10e} against {expected:.10e}: a relative difference of {difference:.1e}"
        );
        assert!(difference.abs() < SelfForceSolver::DEFAULT_TOLERANCE);
    }
    Ok(())
}
