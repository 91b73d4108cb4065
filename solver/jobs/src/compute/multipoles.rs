//! The modes of a request: one potential at several l.

use nullcone::{Potential, ReggeWheeler, Zerilli};
use serde_json::json;

use crate::failure::{Result, refuse};
use crate::request::{Family, PotentialName};
use crate::session::Session;
use crate::table::Table;

const ZERILLI_SPIN: u32 = 2;

/// One potential at several l, each of which it allows.
pub struct Multipoles {
    pub potential: PotentialName,
    pub spin: u32,
    pub l: Vec<u32>,
}

impl Multipoles {
    pub fn new(session: &Session, family: &Family) -> Result<Self> {
        let potential = family.potential.unwrap_or_default();
        let spin = match (potential, family.spin) {
            (PotentialName::ReggeWheeler, spin) => spin.unwrap_or(0),
            (PotentialName::Zerilli, None | Some(ZERILLI_SPIN)) => ZERILLI_SPIN,
            (PotentialName::Zerilli, Some(spin)) => {
                refuse!("the Zerilli potential has spin 2, not {spin}; leave `spin` out")
            }
        };
        let Some(l) = &family.l else {
            refuse!("the modes are missing: add `l`, as in `l = 2` or `l = 0:10`")
        };

        let multipoles = Self {
            potential,
            spin,
            l: session.multipoles(l)?,
        };
        // This refuses any l that is below the spin.
        multipoles.potentials()?;
        Ok(multipoles)
    }

    /// Returns the potential of each l.
    pub fn potentials(&self) -> Result<Vec<Box<dyn Potential>>> {
        let mut potentials: Vec<Box<dyn Potential>> = Vec::new();
        for &l in &self.l {
            potentials.push(match self.potential {
                PotentialName::ReggeWheeler => Box::new(ReggeWheeler::new(self.spin, l)?),
                PotentialName::Zerilli => Box::new(Zerilli::new(l)?),
            });
        }
        Ok(potentials)
    }

    /// Starts a table that records the potential, and has the axis l and the columns l and r0.
    pub fn start_table(&self, command: &str, base_radius: f64) -> Table {
        let mut table = Table::new(command);
        table.add_parameters(json!({"potential": self.potential.to_string(), "spin": self.spin}));
        let axis = table.add_axis("l", self.l.len());
        table.add_whole("l", &[axis], self.l.iter().copied());
        table.add_real("r0", &[], [base_radius]);
        table
    }
}
