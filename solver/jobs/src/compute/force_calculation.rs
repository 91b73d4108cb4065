//! The self-force at the base points of some orbits, and its table.

use std::sync::OnceLock;

use nullcone::{Control, Estimate, Method, SelfForceSolver, Surrogate, Worldline};
use serde_json::{Value, json};

use super::mode_set::are_good;
use super::orbit::{BasePoint, Kind, Orbits};
use crate::cases::compute_or_split;
use crate::failure::{Result, refuse};
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::orbit::ForceSettings;
use crate::table::Table;

/// The columns of the field and of the force.
pub const NAMES: [&str; 4] = ["Phi", "F_t", "F_r", "F_phi"];

const PART_NAMES: [&str; 6] = [
    "F_t_conservative",
    "F_t_dissipative",
    "F_r_conservative",
    "F_r_dissipative",
    "F_phi_conservative",
    "F_phi_dissipative",
];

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
    /// Whether the table has the conservative and the dissipative part of the force.
    pub has_parts: bool,
    /// The surrogate, once it has been built.
    surrogate: OnceLock<Surrogate>,
    control: Control,
}

impl ForceCalculation {
    pub fn new(
        control: &Control,
        settings: &ForceSettings,
        tolerance: Option<f64>,
        spin: u32,
    ) -> Self {
        let tolerance = tolerance.unwrap_or(match settings.method {
            Some(Method::Surrogate) => SelfForceSolver::SURROGATE_TOLERANCE,
            _ => SelfForceSolver::DEFAULT_TOLERANCE,
        });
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
            has_parts: false,
            surrogate: OnceLock::new(),
            control: control.clone(),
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
            range,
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
            "r_min": range.r_min,
            "r_max": range.r_max,
        }));
        table
    }

    /// Warns before the run if round-off puts the tolerance out of reach on any `orbits`.
    pub fn warn_if_out_of_reach(&self, session: &Session, orbits: &Orbits) -> Result<()> {
        if let Err(out_of_reach) = self.solver.check_tolerance_on(&orbits.worldlines()) {
            // Check the resource limits first, so that a refused job gives no warning.
            self.solver.estimate(&orbits.worldlines())?;
            session.warn(format!(
                "{out_of_reach}. This run goes as far as it can, which may take minutes"
            ));
        }
        Ok(())
    }

    /// Returns the solver, with the surrogate that these `worldlines` need if that is its method.
    fn solver_for(&self, worldlines: &[&dyn Worldline]) -> Result<SelfForceSolver> {
        let range = self.settings.range;
        if self.settings.method != Some(Method::Surrogate) {
            if range.r_min.or(range.r_max).is_some() {
                refuse!(
                    "`r_min` and `r_max` are for `method = surrogate`; add that, or leave them out"
                );
            }
            return Ok(self.solver.clone());
        }
        if self.surrogate.get().is_none() {
            // The build takes seconds, so a request that no surrogate could serve is refused first.
            if worldlines
                .iter()
                .all(|&worldline| self.solver.estimate(&[worldline]).is_err())
            {
                self.solver.estimate(worldlines)?;
            }
            let _ = self
                .surrogate
                .set(range.surrogate(worldlines, &self.control)?);
        }
        Ok(self
            .surrogate
            .get()
            .into_iter()
            .fold(self.solver.clone(), SelfForceSolver::surrogate))
    }

    /// Computes the force at every base point. A missed tolerance is reported, but keeps the
    /// result.
    pub fn compute(&self, session: &Session, orbits: &Orbits) -> Result<Table> {
        let mirrors = orbits
            .bases
            .iter()
            .filter(|_| self.has_parts)
            .map(|base| orbits.mirrored(base))
            .collect::<Result<Vec<_>>>()?;
        let mut worldlines = orbits.worldlines();
        worldlines.extend(
            mirrors
                .iter()
                .map(|base| base.worldline.as_ref() as &dyn Worldline),
        );
        let solver = self.solver_for(&worldlines)?;
        let mut found =
            compute_or_split(&worldlines, &|worldlines| solver.best_effort(worldlines))?;
        let mirrored = self
            .has_parts
            .then(|| orbits.arrange(session, found.split_off(orbits.bases.len())))
            .transpose()?;
        let entries = orbits.arrange(session, found)?;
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
        if let Some(mirrored) = mirrored {
            let rows = entries
                .iter()
                .zip(mirrored)
                .map(|(own, other)| Some(parts(&own.as_ref()?.1, &other?.1)));
            table.add_optional_estimates(PART_NAMES, rows);
        }
        table.drop_failed(&are_good(&entries));
        let against = if orbits.e.len() > orbits.p.len().max(orbits.base_points_of_each) {
            "e"
        } else if orbits.p.len() > orbits.base_points_of_each {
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

/// Returns the parts of the force, in the order of [`PART_NAMES`], from its `own` value and that at
/// the mirror image of its base point. Reversing time changes the signs of a conservative F_t and
/// F_phi.
fn parts(own: &nullcone::SelfForce, mirrored: &nullcone::SelfForce) -> [Estimate; 6] {
    let (own, mirrored) = (components(own), components(mirrored));
    [
        (1, -1.0),
        (1, 1.0),
        (2, 1.0),
        (2, -1.0),
        (3, -1.0),
        (3, 1.0),
    ]
    .map(|(index, sign)| {
        let mut part = own[index];
        part.value = part.value.midpoint(sign * mirrored[index].value);
        part.error = part.error.midpoint(mirrored[index].error);
        part
    })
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
    orbits.add_shapes_to(table);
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
}
