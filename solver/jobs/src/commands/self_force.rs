//! `self-force`: the scalar or gravitational self-force at base points on some worldlines.

use crate::command::Command;
use crate::compute::force_calculation::{ForceCalculation, NAMES};
use crate::compute::orbit::Orbits;
use crate::failure::Result;
use crate::memory::ResultSize;
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{group, real, settings, switch, whole};
use crate::settings::orbit::{ForceSettings, Orbit};
use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "self_force",
    summary: "The self-force on a charge on any worldline, or on a mass on a bound geodesic",
    details: "The charge or the mass is 1, and the force has a lower index. That on a mass is in the \
              Lorenz gauge.",
    columns: "chi, r0, Phi, F_t, F_r and F_phi, then Phi_error and so on. Without `p`, t takes the \
              place of chi. With `spin = 2`, h_uu takes that of Phi",
    examples: &[
        "--p 10 --e 0.2 --chi 0,2",
        "--spin 2 --p 10",
        "--speed 0.2 --impact 21 --periapsis",
    ],
    optional_axes: &[("chi", &["chi", "r0"]), ("t", &["r0", "at"])],
    writes_folder: false,
    settings: SelfForce::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct SelfForce {
        orbit: Orbit = group(),
        /// The spin of the field: 0 for a scalar charge, or 2 for a mass
        spin: u32 = whole("S").or(0),
        force: ForceSettings = group(),
        /// The error allowed, relative to |Phi| and to the length of (F_t, F_r, F_phi/r0)
        tolerance: Option<f64> = real("E").by_default("1e-6, or 1e-3 for the surrogate"),
        /// Add the conservative and the dissipative part of each component
        parts: bool = switch().needs(&["p"]),
    }
}

/// The bytes of one base point: its geodesic, and its integrals for every l.
const BASE_POINT_BYTES: f64 = 6e4;

fn run(session: &Session, request: &SelfForce) -> Result<Table> {
    let orbits = Orbits::new(session, &request.orbit)?;
    let control = session.reserve(ResultSize {
        points: orbits.bases.len() as f64,
        repeats: 1.0,
        columns: NAMES.len(),
        working_bytes: BASE_POINT_BYTES,
    })?;
    let mut calculation =
        ForceCalculation::new(&control, &request.force, request.tolerance, request.spin);
    calculation.has_parts = request.parts;
    calculation.warn_if_out_of_reach(session, &orbits)?;
    calculation.compute(session, &orbits)
}
