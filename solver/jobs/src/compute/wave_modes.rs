//! The (l, m) modes of a gravitational wave, and the columns of their energy and angular momentum.

use nullcone::{Estimate, Radiation};

use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::session::Session;
use crate::settings::orbit::WaveModes;
use crate::table::Table;

/// The columns of the energy and the angular momentum.
pub const NAMES: [&str; 4] = [
    "energy_infinity",
    "energy_horizon",
    "angular_momentum_infinity",
    "angular_momentum_horizon",
];

/// The names of the two energy columns, which a plot shows.
pub const ENERGY_NAMES: [&str; 2] = ["energy_infinity", "energy_horizon"];

/// Returns the energy and angular momentum at infinity and the horizon, in the order of [`NAMES`].
pub fn components(infinity: Radiation, horizon: Radiation) -> [Estimate; 4] {
    [
        infinity.energy,
        horizon.energy,
        infinity.angular_momentum,
        horizon.angular_momentum,
    ]
}

/// Adds the columns of l and m, for some `modes` on one `axis`.
pub fn add_l_and_m(table: &mut Table, axis: usize, modes: &[(u32, i32)]) {
    table.add_whole("l", &[axis], modes.iter().map(|&(l, _)| l));
    table.add_whole("m", &[axis], modes.iter().map(|&(_, m)| m));
}

impl WaveModes {
    fn given_l(&self) -> Result<&List> {
        match &self.l {
            Some(l) => Ok(l),
            None => refuse!("the modes are missing: add `l`, or `total` for the sum of them all"),
        }
    }

    /// Returns an upper bound on the number of (l, m) modes, without listing them.
    pub(crate) fn count(&self) -> Result<f64> {
        let l = self.given_l()?;
        Ok(l.count() * self.m.as_ref().map_or(l.largest() + 1.0, List::count))
    }

    pub(crate) fn multipoles(&self, session: &Session, spin: u32) -> Result<Vec<u32>> {
        let multipoles = session.multipoles(self.given_l()?)?;
        if let Some(low) = multipoles.iter().find(|&&l| l < 2 && spin == 2) {
            refuse!("gravitational waves need l >= 2, not {low}");
        }
        Ok(multipoles)
    }

    /// Lists each `(l, m)` of these `multipoles` with |m| <= l. If the user gave no m, then m runs
    /// from `lowest_m` to l.
    pub(crate) fn pairs(
        &self,
        session: &Session,
        multipoles: &[u32],
        lowest_m: i32,
    ) -> Result<Vec<(u32, i32)>> {
        let given_m = match &self.m {
            Some(m) => Some(session.azimuthal_numbers(m)?),
            None => None,
        };
        let mut modes = Vec::new();
        for &l in multipoles {
            let all_m = match &given_m {
                Some(given) => given.clone(),
                None => Vec::from_iter(lowest_m..=l as i32),
            };
            for m in all_m {
                if m.unsigned_abs() <= l {
                    modes.push((l, m));
                }
            }
        }
        if modes.is_empty() {
            refuse!("|m| must be at most l, and no pair of those given is; raise `l` or lower `m`");
        }
        Ok(modes)
    }
}
