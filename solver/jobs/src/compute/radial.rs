//! What the commands that solve the radial equation share: its ends, and a scan's change of end.

use nullcone::{Control, End, RadialSolver};
use serde_json::{Value, json};

use super::mode_set::{Mode, ModeSet};
use crate::failure::Result;
use crate::input::place::{Coordinate, Place};
use crate::session::Session;
use crate::settings::modes::Ends;
use crate::wording::listed;

impl Ends {
    pub fn are_natural(self) -> bool {
        self.inner == End::Natural && self.outer == End::Natural
    }

    /// Returns the place of a wall, which names the static region.
    pub fn region(self) -> Option<Place> {
        self.inner
            .radius()
            .or(self.outer.radius())
            .map(|radius| Coordinate::Radius.at(radius))
    }

    /// Returns the ends that are not natural, for a file's metadata.
    pub fn record(self) -> Value {
        let text = |end: End| (end != End::Natural).then(|| end.to_string());
        json!({"inner": text(self.inner), "outer": text(self.outer)})
    }

    pub fn solver<'a>(self, mode: Mode<'a>, control: &Control) -> Result<RadialSolver<'a>> {
        Ok(RadialSolver::with_ends(
            mode.potential()?,
            self.inner,
            self.outer,
            control,
        )?)
    }

    /// Warns if a scan of a formula's parameters passes from a black hole to an object with no
    /// horizon.
    pub fn warn_of_lost_horizon(self, session: &Session, set: &ModeSet) {
        if set.backgrounds.len() < 2 {
            return;
        }
        let (mut with_centre, mut has_horizon) = (Vec::new(), false);
        for mode in set.modes().into_iter().step_by(set.l.len()) {
            match self.solver(mode, session.control()) {
                Ok(solver) if solver.has_centre() => {
                    with_centre.push(mode.background.label.clone())
                }
                Ok(solver) => has_horizon |= solver.surface_gravity().is_some(),
                Err(_) => {}
            }
        }
        if has_horizon && !with_centre.is_empty() {
            session.warn(format!(
                "there is no horizon for {}. The inner end there is a regular centre, so those results are not a \
                 black hole's",
                listed(with_centre, "values")
            ));
        }
    }
}
