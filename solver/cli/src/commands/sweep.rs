//! `sweep`: one file for each base point, in a folder that several runs may share.
//!
//! The files are the only record. One that exists is finished, since files appear whole. A run holds
//! its request against one of them before it adds its own, so all the files of a folder agree.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use nullcone::{Geodesic, Points};
use serde_json::json;

use super::orbit::Orbits;
use super::{Outcome, Session, modes, self_force};
use crate::arguments::{Modes, Orbit, Sweep};
use crate::failure::{Failure, Result, refuse};
use crate::output::{Destination, atomic, hdf5};
use crate::table::{Kind, Table};

/// What is computed at each base point.
enum Work {
    Modes(modes::Job),
    SelfForce(self_force::Job, Orbits),
}

impl Work {
    /// The work, and the r0 or chi of each base point.
    fn new(session: &Session, flags: &Sweep) -> Result<(Self, Vec<f64>)> {
        let Some(radii) = &flags.r0 else {
            let Modes {
                family,
                field,
                derivatives,
                tolerance,
                stencil,
                order,
                step,
                strip,
                initial_data,
            } = &flags.modes;
            let lists = family.l.is_some()
                || field.r.is_some()
                || field.t.is_some()
                || field.points.is_some();
            let by_hand = stencil.is_some()
                || order.is_some()
                || step.is_some()
                || strip.is_some()
                || initial_data.is_some();
            if lists
                || by_hand
                || family.potential.is_some()
                || family.spin.is_some()
                || !derivatives.is_empty()
            {
                refuse!(
                    "with --p this sweeps the self-force, which takes none of the flags of modes; use --r0 LIST for modes"
                );
            }
            let orbit = Orbit {
                shape: flags.shape.clone(),
                ..Orbit::default()
            };
            let orbits = Orbits::new(session, &orbit)?;
            if orbits.only_p().is_none() {
                refuse!(
                    "a sweep's folder holds one orbit, so --p takes one number here; `self-force` takes a list"
                );
            }
            let anomalies = orbits.geodesics.iter().map(Geodesic::chi).collect();
            return Ok((
                Self::SelfForce(
                    self_force::Job::new(
                        &session.control,
                        orbits.only_p(),
                        &orbit,
                        &flags.force,
                        *tolerance,
                    ),
                    orbits,
                ),
                anomalies,
            ));
        };
        let radii = session.values("r0", radii)?;
        let job = modes::Job::new(session, &flags.modes, 0.0)?;
        let (innermost, outermost) = radii.iter().fold((f64::INFINITY, 0.0), |(low, high), &r| {
            (low.min(r), r.max(high))
        });
        Points::new(innermost, [])?;
        for radius in [innermost, outermost] {
            job.solver
                .estimate(&job.multipoles.potentials()?, &job.points(radius)?)?;
        }
        Ok((Self::Modes(job), radii))
    }

    fn coordinate(&self) -> &'static str {
        if matches!(self, Self::Modes(_)) {
            "r0"
        } else {
            "chi"
        }
    }

    /// Refuses a `file` that was made with other parameters.
    ///
    /// Times or radii that differ only by rounding, as NumPy's ranges do from ours, are taken from it.
    fn agree_with(&mut self, file: &Path) -> Result<()> {
        let (theirs, _) = hdf5::read(file, |name| ["l", "r0", "r", "t"].contains(&name))
            .map_err(|failure| Failure::Refused(format!("{failure}. Move it out of the sweep's folder and run the sweep again, which computes it anew")))?;
        let values = |table: &Table, name: &str| {
            table
                .variable(name)
                .map_or(Vec::new(), |variable| variable.values.clone())
        };
        let ours = match self {
            Self::Modes(job) => {
                job.blank(values(&theirs, "r0").first().copied().unwrap_or(f64::NAN))
            }
            Self::SelfForce(job, _) => job.blank.clone(),
        };
        let is_close = |name: &str| {
            let (first, second) = (values(&ours, name), values(&theirs, name));
            first.len() == second.len()
                && first
                    .iter()
                    .zip(second)
                    .all(|(a, b)| (a - b).abs() <= 4.0 * f64::EPSILON * a.abs())
        };
        let parameter = ours
            .parameters
            .keys()
            .chain(theirs.parameters.keys())
            .find(|key| ours.parameters.get(*key) != theirs.parameters.get(*key));
        let coordinate = ours
            .variables
            .iter()
            .map(|variable| &variable.name)
            .find(|name| !is_close(name));
        let difference = match (
            parameter.or(coordinate),
            matches!(self, Self::Modes(_)) && ours.axes != theirs.axes,
        ) {
            _ if ours.command != theirs.command => Some("kind of result"),
            (Some(name), _) => Some(name.as_str()),
            (None, is_reshaped) => is_reshaped.then_some("layout of points"),
        };
        if let Some(name) = difference {
            refuse!(
                "{} was made with other parameters: its {name} differs; repeat those, or choose another --out",
                file.display()
            );
        }
        if let Self::Modes(job) = self {
            job.places.lags = values(&theirs, "t");
            job.places.radii = job.places.radii.as_ref().map(|_| values(&theirs, "r"));
        }
        Ok(())
    }

    fn compute(&self, session: &Session, index: usize, value: f64) -> Result<Outcome> {
        match self {
            Self::Modes(job) => job.compute(session, value).map(Outcome::from),
            Self::SelfForce(job, orbits) => job.compute(&Orbits {
                p: orbits.p.clone(),
                geodesics: vec![orbits.geodesics[index].clone()],
            }),
        }
    }
}

/// The files that sweeps have left in a `folder`.
fn finished(folder: &Path) -> BTreeSet<PathBuf> {
    let is_ours =
        |name: &str| (name.starts_with("r0_") || name.starts_with("chi_")) && name.ends_with(".h5");
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.file_name().to_str().is_some_and(is_ours))
        .map(|entry| entry.path())
        .collect()
}

pub fn run(session: &Session, flags: &Sweep, folder: &Path) -> Result<Outcome> {
    let (mut work, values) = Work::new(session, flags)?;
    if let Work::Modes(job) = &work
        && let Err(contradiction) = job.places.check_agrees(&job.multipoles, &values)
    {
        // An earlier release began sweeps with such points, and those can still be finished.
        if finished(folder).is_empty() {
            return Err(contradiction);
        }
        session.warn(contradiction.to_string());
    }
    let (shard, shards) = flags.shard.unwrap_or((0, 1));
    let ours: Vec<(usize, f64)> = values
        .into_iter()
        .enumerate()
        .skip(shard)
        .step_by(shards)
        .collect();
    if let Work::SelfForce(job, orbits) = &work {
        job.solver
            .estimate(&self_force::worldlines(&orbits.geodesics[..1]))?;
        // A base point that misses its tolerance gets no file, so there is nothing to gain by trying.
        job.solver.check_tolerance()?;
    }
    let coordinate = work.coordinate();
    let name = |value: f64| format!("{coordinate}_{:?}.h5", value + 0.0);
    let path = |value: f64| folder.join(name(value));
    let agree = |work: &mut Work| {
        finished(folder)
            .first()
            .map_or(Ok(()), |file| work.agree_with(file))
    };
    agree(&mut work)?;
    ours.iter()
        .map(|&(_, value)| path(value))
        .filter(|file| file.exists())
        .try_for_each(|file| work.agree_with(&file))?;
    if flags.dry_run {
        atomic::check_could_make_folder(folder)?;
    } else {
        atomic::make_folder(folder)?;
    }
    let pending: BTreeSet<PathBuf> = ours
        .iter()
        .map(|&(_, value)| path(value))
        .filter(|file| !file.exists())
        .collect();
    session.expect_parts("base points", pending.len());

    let (mut computed, mut missed) = (Vec::new(), Vec::new());
    for &(index, value) in &ours {
        let file = path(value);
        let is_wanted = !flags.dry_run && !file.exists();
        if is_wanted {
            let outcome = work.compute(session, index, value)?;
            session.finish_part();
            if let Some(shortfall) = outcome.shortfall {
                missed.push(shortfall);
                computed.push(0.0);
                continue;
            }
            // Another run may have begun this folder in the meantime, or finished this very file.
            agree(&mut work)?;
            Destination::data(&file)?
                .write(&outcome.table)
                .or_else(|failure| if file.exists() { Ok(()) } else { Err(failure) })?;
            atomic::remove_leftovers(&file);
        }
        computed.push(f64::from(u8::from(is_wanted)));
    }

    let mut table = Table::new(
        "sweep",
        json!({"shard": flags.shard.map(|(index, count)| format!("{index}/{count}"))}),
    );
    let axes = [table.axis(coordinate, ours.len())];
    table.real(coordinate, &axes, ours.iter().map(|&(_, value)| value));
    table.words("file", &axes, ours.iter().map(|&(_, value)| name(value)));
    table.add(
        "finished",
        &axes,
        Kind::Whole,
        ours.iter()
            .map(|&(_, value)| f64::from(u8::from(path(value).exists()))),
    );
    table.add("computed", &axes, Kind::Whole, computed);
    let shortfall = missed.first().map(|first| {
        Failure::Failed(format!(
            "{} base points have no file: {first}",
            missed.len()
        ))
    });
    Ok(Outcome { table, shortfall })
}
