//! `convergence`.

use nullcone::{Points, Potential};
use rayon::prelude::*;
use serde_json::json;

use super::modes::Job;
use super::{Outcome, Session};
use crate::arguments::Modes;
use crate::failure::{Failure, Result, refuse};
use crate::input::list::List;
use crate::table::Panel;

pub fn run(
    session: &Session,
    flags: &Modes,
    base_radius: f64,
    steps: &List,
    pointwise: bool,
) -> Result<Outcome> {
    let Ok(steps) = <[f64; 3]>::try_from(session.values("steps", steps)?) else {
        refuse!(
            "--steps needs three steps, as in 0.25,0.125,0.0625, not {}",
            steps.count()
        );
    };
    if flags.tolerance.is_some() {
        session.warn(
            "--tolerance is ignored, since the errors of the three runs are what is measured"
                .to_owned(),
        );
    }
    // Four runs are kept, and a pointwise table has three times the columns and a list for each point.
    let job = Job::new(session, flags, if pointwise { 14.0 } else { 9.0 })?;
    job.places.check_agrees(&job.multipoles, &[base_radius])?;
    let (potentials, points) = (job.multipoles.potentials()?, job.points(base_radius)?);
    for step in steps {
        job.solver
            .clone()
            .step(step)
            .estimate(&potentials, &points)?;
    }
    session.expect_parts("modes", potentials.len());
    let each = potentials
        .par_iter()
        .map(|potential| job.solver.convergence(potential, &points, steps));
    let runs: Vec<_> = each.inspect(|_| session.finish_part()).collect();
    let runs = runs.into_iter().collect::<nullcone::Result<Vec<_>>>()?;

    let mut table = job
        .multipoles
        .table("convergence", base_radius, job.parameters.clone());
    table.parameters.insert(
        "steps".to_owned(),
        json!(steps.map(|step| step.to_string())),
    );
    if let Some(plan) = runs.iter().find_map(nullcone::Convergence::plan) {
        table.method = format!(
            "{} order {}, strip {:.3} from {}",
            plan.stencil, plan.order, plan.strip, plan.initial_data
        );
        table.plan = vec![json!({"method": table.method})];
    }
    // The points that go into each order.
    let mut groups: Vec<Vec<usize>> = Vec::new();
    if pointwise {
        job.places.add_to(&mut table, base_radius);
        groups.extend((0..points.len()).map(|index| vec![index]));
    } else {
        let (mut radii, mut places) = (Vec::new(), std::collections::HashMap::new());
        for (index, (_, radius)) in job.places.pairs(base_radius).into_iter().enumerate() {
            let place = *places.entry(radius.to_bits()).or_insert_with(|| {
                radii.push(radius);
                groups.push(Vec::new());
                groups.len() - 1
            });
            groups[place].push(index);
        }
        let axis = table.axis("r", radii.len());
        table.real("r", &[axis], radii);
    }
    let axes: Vec<usize> = (0..table.axes.len()).collect();
    let names: Vec<String> = job
        .names
        .iter()
        .map(|name| name.replacen('g', "order", 1))
        .collect();
    let cases = || {
        runs.iter()
            .flat_map(|run| groups.iter().map(move |group| (run, group.iter().copied())))
    };
    let (mut beside_cone, mut round_off) = (0, 0);
    for (column, name) in names.iter().enumerate() {
        let mut orders = Vec::new();
        for (run, group) in cases() {
            let order = run.order(column, group.clone());
            match run.differences(column, group) {
                None => beside_cone += 1,
                Some(_) => round_off += usize::from(order.is_none()),
            }
            orders.push(order.unwrap_or(f64::NAN));
        }
        table.real(name, &axes, orders);
    }
    for (column, name) in job.names.iter().enumerate() {
        for (pair, label) in ["coarse_difference", "fine_difference"]
            .into_iter()
            .enumerate()
        {
            let differences = cases().map(|(run, group)| {
                run.differences(column, group)
                    .map_or(f64::NAN, |both| both[pair])
            });
            table.real(&name.replacen('g', label, 1), &axes, differences);
        }
    }
    let panel = Panel {
        label: "order of convergence".to_owned(),
        variables: names,
        is_log: false,
    };
    table
        .draw(if pointwise { "t" } else { "l" }, [panel])
        .is_scattered = true;

    let total = table.rows() * job.names.len();
    if round_off > 0 {
        session.warn(format!(
            "no order can be measured in {round_off} of {total} cases, where the runs differ only by round-off; {}",
            coarser_remedy(&job, &potentials, &points, steps)
        ));
    }
    let gap = format!(
        "no order can be measured in {beside_cone} of {total} cases, since points beside the cone use no grid; \
         use later times or shorter --steps"
    );
    if beside_cone > 0 && pointwise {
        session.warn(gap.clone());
    }
    Ok(Outcome {
        table,
        shortfall: (beside_cone > 0 && !pointwise).then_some(Failure::Failed(gap)),
    })
}

/// Names three stable steps that are closer together and coarser, whose differences are larger.
fn coarser_remedy(
    job: &Job,
    potentials: &[Box<dyn Potential>],
    points: &Points,
    steps: [f64; 3],
) -> String {
    let coarsest = steps.into_iter().fold(0.0, f64::max);
    let is_stable = |step: &f64| {
        job.solver
            .clone()
            .step(*step)
            .estimate(potentials, points)
            .is_ok()
    };
    let longest = [2.0, 1.5]
        .map(|factor| factor * coarsest)
        .into_iter()
        .find(is_stable);
    let steps = [1.0, 0.85, 0.7].map(|share| {
        let step = share * longest.unwrap_or(coarsest);
        format!("{step:.2e}").parse().unwrap_or(step).to_string()
    });
    format!(
        "try coarser steps, such as --steps {}, or a lower --order",
        steps.join(",")
    )
}
