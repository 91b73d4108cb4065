//! `convergence`: the order of convergence of modes, measured from runs with three steps.

use std::collections::HashMap;

use nullcone::Solver;
use rayon::prelude::*;
use serde_json::json;

use crate::command::{Command, MODE_AXES};
use crate::compute::mode_calculation::{ModeCalculation, in_precision};
use crate::compute::mode_set::{ModeSet, are_good};
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::place::Place;
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{group, group_without, list, settings, switch};
use crate::settings::modes::{Base, Evolution};

use crate::table::{Table, round_to_digits};

pub const COMMAND: Command = Command {
    name: "convergence",
    summary: "The order of convergence, measured from three steps",
    details: "",
    columns: "order, coarse_difference and fine_difference, and the same for each derivative",
    examples: &["--l 4 --r0 6 --t 0:40 --order 6 --steps 0.25,0.125,0.0625"],
    optional_axes: MODE_AXES,
    writes_folder: false,
    settings: Convergence::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Convergence {
        base: Base = group(),
        /// The three steps
        steps: List = list().required(),
        /// Give an order for each point, not one from the largest differences over t
        pointwise: bool = switch(),
        evolution: Evolution = group_without(&["step"]),
    }
}

/// The working memory, as a multiple of the size of one run's result. Four runs of each mode are
/// kept.
const COPIES: f64 = 9.0;
/// The working memory with `pointwise`, as a multiple of the size of one run's result. That table
/// also has three times the columns, and a group of indices for each point.
const POINTWISE_COPIES: f64 = 14.0;
/// The multiples of the longest step that are tried in turn when advising coarser steps. The first
/// stable one is used. Steps nearer to the stability limit are too coarse to show the true order.
const COARSER_FACTORS: [f64; 2] = [2.0, 1.5];
/// The three advised steps, as fractions of the coarsest. The ratios are near 1, so that even the
/// finest step has an error above round-off.
const ADVISED_RATIOS: [f64; 3] = [1.0, 0.85, 0.7];

/// The indices of the field points from which one order of convergence is measured.
type PointGroup = Vec<usize>;
/// The convergence runs of one mode, or `None` if the mode failed.
type Runs = Option<nullcone::Convergence>;

fn run(session: &Session, request: &Convergence) -> Result<Table> {
    let Convergence {
        evolution,
        pointwise,
        ..
    } = request;
    if evolution.tolerance.is_some() && !evolution.is_precise() {
        session.warn(
            "`tolerance` is ignored, since the errors of the three runs are what is measured; only one \
             below 1e-13 matters, and selects double-double",
        );
    }
    let base = request.base.place()?;
    let steps = three_steps(session, request)?;
    let copies = if *pointwise { POINTWISE_COPIES } else { COPIES };
    let set = ModeSet::new(session, &evolution.family, Some(base))?;
    let calculation = ModeCalculation::new(session, set, evolution, base, copies, None)?;
    calculation.points.check_agrees(&[base])?;
    let set = &calculation.points.set;
    let mut columns = vec!["t".to_owned()];
    for stem in ["order", "coarse_difference", "fine_difference"] {
        columns.extend(calculation.column_names(stem));
    }

    let study = Study {
        calculation: &calculation,
        base,
        steps,
    };
    let runs = study.run(session)?;

    let mut table = set.start_table("convergence", base, &columns);
    table.add_parameters(calculation.parameters.clone());
    table.add_parameters(json!({"steps": steps.map(|step| step.to_string())}));
    record_method(&mut table, &runs);

    let field = &calculation.points.field;
    let groups = if *pointwise {
        field.add_to(&mut table, base);
        (0..field.pairs(base).len())
            .map(|index| vec![index])
            .collect()
    } else {
        group_by_place(&mut table, field.coordinate.name(), &field.pairs(base))
    };
    let order_names = calculation.column_names("order");
    let unmeasured = add_orders(&mut table, &order_names, &runs, &groups);
    add_differences(&mut table, &calculation, &runs, &groups);

    let against = if *pointwise { "t" } else { "l" };
    let panel = Panel::linear("order of convergence", &order_names);
    table.picture = Some(Picture::new(against, Style::Scatter, [panel]));

    unmeasured.report(session, &study, *pointwise);
    table.drop_failed(&are_good(&runs));
    Ok(table)
}

fn three_steps(session: &Session, request: &Convergence) -> Result<[f64; 3]> {
    let steps = session.values("`steps`", &request.steps)?;
    match steps[..] {
        [first, second, third] => Ok([first, second, third]),
        _ => refuse!(
            "`steps` needs three steps, as in 0.25,0.125,0.0625, not {}",
            steps.len()
        ),
    }
}

/// A convergence study: one calculation of modes, and the three step sizes to compare.
struct Study<'a> {
    calculation: &'a ModeCalculation,
    base: Place,
    steps: [f64; 3],
}

impl Study<'_> {
    fn solver_with(&self, step: f64) -> Solver {
        self.calculation.solver.clone().step(step)
    }

    /// Returns the runs of each mode.
    fn run(&self, session: &Session) -> Result<Vec<Runs>> {
        for step in self.steps {
            self.calculation.check(&self.solver_with(step), self.base)?;
        }
        let ModeCalculation { points, solver, .. } = self.calculation;
        session.expect_parts("modes", points.set.count());
        let mut runs = Vec::new();
        for background in &points.set.backgrounds {
            let placed = points.placed(background, self.base);
            runs.par_extend(background.systems.par_iter().map(|system| {
                let placed = placed.as_ref().map_err(Clone::clone)?;
                let runs = solver.convergence_of_system(system, placed, self.steps);
                session.finish_part();
                Ok(runs?)
            }));
        }
        let entries = points.set.arrange(session, runs)?.into_iter();
        Ok(entries.map(|entry| entry.map(|(_, runs)| runs)).collect())
    }

    /// Suggests three coarser stable steps, whose runs differ by more, as text for a warning.
    fn coarser_steps(&self) -> String {
        let longest = self.steps.into_iter().fold(0.0, f64::max);
        let candidates = COARSER_FACTORS.map(|factor| factor * longest);
        let stable = candidates.into_iter().find(|&step| {
            let costs = self.calculation.costs(&self.solver_with(step), self.base);
            costs.iter().all(Result::is_ok)
        });
        let first = stable.unwrap_or(longest);
        let steps = ADVISED_RATIOS.map(|ratio| round_to_digits(ratio * first, 3).to_string());
        steps.join(",")
    }
}

fn record_method(table: &mut Table, runs: &[Runs]) {
    if let Some(plan) = runs.iter().flatten().find_map(nullcone::Convergence::plan) {
        table.method = format!(
            "{} order {}, strip {:.3} from {}{}",
            plan.stencil,
            plan.order,
            plan.strip,
            plan.initial_data,
            in_precision(runs.iter().flatten().any(nullcone::Convergence::is_precise))
        );
        table.plan = vec![json!({"method": table.method})];
    }
}

/// Adds an axis `name` of the distinct r (or x) in the order given, and returns the points at each.
fn group_by_place(table: &mut Table, name: &str, pairs: &[(f64, f64)]) -> Vec<PointGroup> {
    let mut places = Vec::new();
    let mut groups: Vec<PointGroup> = Vec::new();
    let mut group_of_place = HashMap::new();
    for (index, &(_, place)) in pairs.iter().enumerate() {
        let group = *group_of_place
            .entry(place.to_bits())
            .or_insert(groups.len());
        if group == groups.len() {
            places.push(place);
            groups.push(PointGroup::new());
        }
        groups[group].push(index);
    }
    table.add_coordinate(name, &places);
    groups
}

/// Adds a column of orders for the mode g and for each derivative, with NaN where none can be
/// measured.
fn add_orders(
    table: &mut Table,
    names: &[String],
    runs: &[Runs],
    groups: &[PointGroup],
) -> Unmeasured {
    let mut unmeasured = Unmeasured {
        cases: table.rows() * names.len(),
        beside_cone: 0,
        round_off: 0,
    };
    let axes = table.all_axes();
    for (quantity, name) in names.iter().enumerate() {
        let mut orders = Vec::with_capacity(table.rows());
        for mode in runs {
            for group in groups {
                let Some(mode) = mode else {
                    orders.push(f64::NAN);
                    continue;
                };
                let order = mode.order(quantity, group.iter().copied());
                if mode.differences(quantity, group.iter().copied()).is_none() {
                    unmeasured.beside_cone += 1;
                } else if order.is_none() {
                    unmeasured.round_off += 1;
                }
                orders.push(order.unwrap_or(f64::NAN));
            }
        }
        table.add_real(name, &axes, orders);
    }
    unmeasured
}

/// Adds the differences between the two coarser runs and between the two finer ones.
fn add_differences(
    table: &mut Table,
    calculation: &ModeCalculation,
    runs: &[Runs],
    groups: &[PointGroup],
) {
    let coarse_names = calculation.column_names("coarse_difference");
    let fine_names = calculation.column_names("fine_difference");
    let axes = table.all_axes();
    for quantity in 0..coarse_names.len() {
        let mut coarse_column = Vec::with_capacity(table.rows());
        let mut fine_column = Vec::with_capacity(table.rows());
        for mode in runs {
            for group in groups {
                let differences = mode
                    .as_ref()
                    .and_then(|mode| mode.differences(quantity, group.iter().copied()));
                let [coarse, fine] = differences.unwrap_or([f64::NAN; 2]);
                coarse_column.push(coarse);
                fine_column.push(fine);
            }
        }
        table.add_real(&coarse_names[quantity], &axes, coarse_column);
        table.add_real(&fine_names[quantity], &axes, fine_column);
    }
}

/// The numbers of convergence orders that could not be measured, by cause.
struct Unmeasured {
    /// The number of orders that were asked for.
    cases: usize,
    beside_cone: usize,
    round_off: usize,
}

impl Unmeasured {
    /// Warns of unmeasured orders. Reports a shortfall if all points of one radius lie so near the
    /// light cone that they use no grid.
    fn report(&self, session: &Session, study: &Study, pointwise: bool) {
        let Self {
            cases,
            beside_cone,
            round_off,
        } = *self;
        if round_off > 0 {
            session.warn(format!(
                "no order can be measured in {round_off} of {cases} cases, where the runs differ \
                 only by round-off; try coarser steps, such as `steps = {}`, or a lower `order`",
                study.coarser_steps()
            ));
        }
        if beside_cone == 0 {
            return;
        }
        let message = format!(
            "no order can be measured in {beside_cone} of {cases} cases, since points beside the \
             cone use no grid; use later times or shorter `steps`"
        );
        if pointwise {
            session.warn(message);
        } else {
            session.fall_short(message);
        }
    }
}
