//! The self-force at the base points of some orbits, and its table.

use nullcone::{Control, Estimate, SelfForceSolver};
use serde_json::{Value, json};

use super::mode_set::are_good;
use super::orbit::{BasePoint, Kind, Orbits};
use crate::cases::compute_or_split;
use crate::failure::Result;
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::orbit::ForceSettings;
use crate::table::Table;

/// The columns of the field and of the force.
pub const NAMES: [&str; 4] = ["Phi", "F_t", "F_r", "F_phi"];

/// Returns the field and the force components of a `result`, in the order of [`NAMES`].
pub fn components(result: &nullcone::SelfForce) -> [Estimate; 4] {
    let force = result.force();
    [result.field, force.t, force.r, force.phi]
}

/// A configured self-force solver, which can be applied to any orbits.
pub struct ForceCalculation {
    pub solver: SelfForceSolver,
    settings: ForceSettings,
    tolerance: f64,
    spin: u32,
}

impl ForceCalculation {
    pub fn new(control: &Control, settings: &ForceSettings, tolerance: f64, spin: u32) -> Self {
        let mut solver = SelfForceSolver::new()
            .control(control)
            .tolerance(tolerance)
            .spin(spin);
        if let Some(method) = settings.method {
            solver = solver.method(method);
        }
        if let Some(l_max) = settings.l_max {
            solver = solver.l_max(l_max);
        }
        if let Some(filter) = settings.filter {
            solver = solver.filter(filter);
        }
        if let Some(l_cut) = settings.l_cut {
            solver = solver.l_cut(l_cut);
        }
        Self {
            solver,
            settings: settings.clone(),
            tolerance,
            spin,
        }
    }

    /// Starts a table that holds only the parameters. A sweep resumes only if its files match
    /// these.
    pub fn start_table(&self, orbits: &Orbits) -> Table {
        let ForceSettings {
            method,
            l_max,
            filter,
            l_cut,
        } = self.settings;
        let mut table = Table::new("self-force");
        table.add_parameters(json!({"p": orbits.only_p()}));
        table.add_parameters(orbits.parameters.clone());
        table.add_parameters(json!({
            "spin": (self.spin != 0).then_some(self.spin),
            "tolerance": self.tolerance,
            "method": method.map(|method| method.to_string()),
            "l_max": l_max,
            "filter": filter.map(|filter| filter.to_string()),
            "l_cut": l_cut,
        }));
        table
    }

    /// Warns before the run if round-off puts the tolerance out of reach on any `orbits`.
    pub fn warn_if_out_of_reach(&self, session: &Session, orbits: &Orbits) -> Result<()> {
        if let Err(out_of_reach) = self.solver.check_tolerance() {
            // Check the resource limits first, so that a refused job gives no warning.
            self.solver.estimate(&orbits.worldlines())?;
            session.warn(format!(
                "{out_of_reach}. This run goes as far as it can, which may take minutes"
            ));
        }
        Ok(())
    }

    /// Computes the force at every base point. A missed tolerance is reported, but keeps the
    /// result.
    pub fn compute(&self, session: &Session, orbits: &Orbits) -> Result<Table> {
        let solve = |worldlines: &[_]| self.solver.best_effort(worldlines);
        let entries = orbits.arrange(session, compute_or_split(&orbits.worldlines(), &solve)?)?;
        let results = Vec::from_iter(entries.iter().flatten().map(|(_, result)| *result));
        if let Err(miss) = self.solver.check(&results) {
            session.fall_short(miss);
        }

        let mut table = self.start_table(orbits);
        table.plan = results.iter().map(plan).collect();
        if let Some(hardest) = results.iter().max_by_key(|result| result.l_max) {
            table.method = format!("{}, with l up to {}", hardest.method, hardest.l_max);
        }
        let mut names = NAMES;
        names[0] = if self.spin == 0 { names[0] } else { "h_uu" };
        add_columns(&mut table, orbits, names, &entries);
        let against = if orbits.p.len() > orbits.base_points_of_each {
            "p"
        } else if orbits.kind == Kind::Circle {
            "r0"
        } else {
            orbits.phase_name()
        };
        let panels = names.map(|name| Panel::linear(name, &[name]));
        table.picture = Some(Picture::new(against, Style::Lines, panels));
        Ok(table)
    }
}

fn plan(result: &nullcone::SelfForce) -> Value {
    json!({
        "method": result.method.to_string(),
        "l_max": result.l_max,
        "relative_error": result.relative_error(),
    })
}

fn add_columns(
    table: &mut Table,
    orbits: &Orbits,
    names: [&str; 4],
    entries: &[Option<(&BasePoint, nullcone::SelfForce)>],
) {
    orbits.add_p_to(table);
    table.add_axis(orbits.phase_name(), orbits.base_points_of_each);
    let axes = table.all_axes();
    let of_bases = |value: fn(&BasePoint) -> f64| {
        entries
            .iter()
            .map(move |entry| entry.map_or(f64::NAN, |(base, _)| value(base)))
    };
    table.add_real(orbits.phase_name(), &axes, of_bases(|base| base.phase));
    table.add_real("r0", &axes, of_bases(|base| base.radius));
    let estimates = entries
        .iter()
        .map(|entry| entry.map(|(_, result)| components(&result)));
    table.add_optional_estimates(names, estimates);
    table.drop_failed(&are_good(entries));
}
