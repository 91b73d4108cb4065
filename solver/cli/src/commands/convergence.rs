//! `convergence`.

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
    let Ok(steps) = <[f64; 3]>::try_from(steps.values(session.limits())?) else {
        refuse!("--steps needs three steps, as in 0.25,0.125,0.0625, not {}", steps.count());
    };
    let job = Job::new(session, flags)?;
    let (potentials, points) = (job.multipoles.potentials()?, job.points(base_radius)?);
    for step in steps {
        job.solver.clone().step(step).estimate(&potentials, &points)?;
    }
    let runs: Vec<_> =
        potentials.par_iter().map(|potential| job.solver.convergence(potential, &points, steps)).collect();
    let runs = runs.into_iter().collect::<nullcone::Result<Vec<_>>>()?;

    let mut table = job.multipoles.table("convergence", base_radius, job.parameters.clone());
    table.parameters.insert("steps".to_owned(), json!(steps.map(|step| step.to_string())));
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
    let names: Vec<String> = job.names.iter().map(|name| name.replacen('g', "order", 1)).collect();
    let mut missing = 0;
    for (column, name) in names.iter().enumerate() {
        let orders = runs
            .iter()
            .flat_map(|run| groups.iter().map(move |group| run.order(column, group.iter().copied())));
        table.real(
            name,
            &axes,
            orders
                .inspect(|order| missing += usize::from(order.is_none()))
                .map(|order| order.unwrap_or(f64::NAN)),
        );
    }
    let panel = Panel { label: "order of convergence".to_owned(), variables: names, is_log: false };
    table.draw(if pointwise { "t" } else { "l" }, [panel]).is_scattered = true;

    let scheme = runs
        .iter()
        .find_map(nullcone::Convergence::plan)
        .map_or(String::new(), |plan| format!(" than {}", plan.order));
    let gap = format!(
        "no order can be measured in {missing} of {} cases: points beside the cone use no grid, and runs that differ only \
         by round-off show none; use later times, longer --steps, or a lower --order{scheme}",
        table.rows() * job.names.len()
    );
    if missing > 0 && pointwise {
        session.warn(gap.clone());
    }
    Ok(Outcome { table, shortfall: (missing > 0 && !pointwise).then_some(Failure::Failed(gap)) })
}
