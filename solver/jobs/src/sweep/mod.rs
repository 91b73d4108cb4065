//! Sweeps: one file for each base point, in a folder that several runs may share.
//!
//! The files are the only record. One that exists is finished, since files appear whole. A run
//! holds its request against one of them before it adds its own, so all the files of a folder
//! agree.

mod folder;
mod work;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::json;

use self::folder::{agree_with_file, agree_with_folder, file_name, first_file};
use self::work::Work;
use crate::failure::{Failure, Result};
use crate::input::shard::Shard;
use crate::output::{Destination, atomic};
use crate::request::Sweep;
use crate::session::Session;
use crate::table::{Outcome, Table};

/// One base point of this run's shard.
struct Task {
    /// Its index among all the base points of the sweep.
    index: usize,
    /// Its r0, x0, chi or t0.
    coordinate: f64,
    file_name: String,
    path: PathBuf,
    /// Whether this run has computed its file.
    is_computed: bool,
}

/// Computes the base points that have no file in the `folder` yet, and returns a list of them all.
pub fn run(session: &Session, request: &Sweep, folder: &Path) -> Result<Outcome> {
    let mut work = Work::new(session, request)?;
    check_table_of_points(session, &work, folder)?;
    let mut tasks = list_tasks(&work, request.shard.unwrap_or(Shard::WHOLE), folder);

    agree_with_folder(&mut work, folder)?;
    for task in &tasks {
        if task.path.exists() {
            agree_with_file(&mut work, &task.path)?;
        }
    }

    let mut shortfall = None;
    if request.dry_run {
        atomic::check_could_make_folder(folder)?;
    } else {
        atomic::make_folder(folder)?;
        shortfall = compute_missing(session, &mut work, &mut tasks, folder)?;
    }
    Ok(Outcome {
        table: listing(&work, request.shard, &tasks),
        shortfall,
    })
}

/// Refuses to begin a sweep whose table of points contradicts the rest of its request.
///
/// An earlier release began sweeps with such points. Those can still be finished, with a warning.
fn check_table_of_points(session: &Session, work: &Work, folder: &Path) -> Result<()> {
    if let Work::Modes { calculation, bases } = work
        && let Err(contradiction) = calculation.points.check_agrees(bases)
    {
        if first_file(folder).is_none() {
            return Err(contradiction);
        }
        session.warn(contradiction.to_string());
    }
    Ok(())
}

fn list_tasks(work: &Work, shard: Shard, folder: &Path) -> Vec<Task> {
    let mut tasks = Vec::new();
    for (index, coordinate) in work.coordinates().into_iter().enumerate() {
        if shard.holds(index) {
            let file_name = file_name(work.coordinate_name(), coordinate);
            let path = folder.join(&file_name);
            tasks.push(Task {
                index,
                coordinate,
                file_name,
                path,
                is_computed: false,
            });
        }
    }
    tasks
}

/// Computes each task that has no file, and returns a shortfall if any missed its tolerance.
fn compute_missing(
    session: &Session,
    work: &mut Work,
    tasks: &mut [Task],
    folder: &Path,
) -> Result<Option<Failure>> {
    // A base point that is listed twice is computed once.
    let missing: BTreeSet<&PathBuf> = tasks
        .iter()
        .map(|task| &task.path)
        .filter(|path| !path.exists())
        .collect();
    session.expect_parts("base points", missing.len());

    let mut shortfalls = Vec::new();
    for task in tasks {
        if task.path.exists() {
            continue;
        }
        let outcome = work.compute(session, task.index)?;
        session.finish_part();
        if let Some(shortfall) = outcome.shortfall {
            shortfalls.push(shortfall);
            continue;
        }
        // Another run may have begun this folder in the meantime.
        agree_with_folder(work, folder)?;
        store(&outcome.table, &task.path)?;
        task.is_computed = true;
    }

    let count = shortfalls.len();
    Ok(shortfalls
        .first()
        .map(|first| Failure::Failed(format!("{count} base points have no file: {first}"))))
}

fn store(table: &Table, path: &Path) -> Result<()> {
    let written = Destination::data(path)?.write(table);
    // Another run may have finished this very file, and removed ours as a leftover.
    if !path.exists() {
        written?;
    }
    atomic::remove_leftovers(path);
    Ok(())
}

/// Returns a table with a row for each task, which says what has become of it.
fn listing(work: &Work, shard: Option<Shard>, tasks: &[Task]) -> Table {
    let mut table = Table::new("sweep");
    table.add_parameters(json!({"shard": shard.map(|shard| shard.to_string())}));
    let coordinates: Vec<f64> = tasks.iter().map(|task| task.coordinate).collect();
    let axes = [table.add_coordinate(work.coordinate_name(), &coordinates)];
    table.add_words("file", &axes, tasks.iter().map(|task| &task.file_name));
    table.add_whole(
        "finished",
        &axes,
        tasks.iter().map(|task| task.path.exists()),
    );
    table.add_whole("computed", &axes, tasks.iter().map(|task| task.is_computed));
    table
}
