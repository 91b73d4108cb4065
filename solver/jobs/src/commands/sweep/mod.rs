//! `sweep`: one file for each base point, in a folder that several runs may share.
//!
//! The files are the only record of progress. A file that exists is complete, since writes are
//! atomic. A run checks its request against one existing file before adding its own, so all the
//! files of a folder have the same parameters.

mod folder;
mod work;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::json;

use self::folder::{agree_with_file, agree_with_folder, file_name};
use self::work::Work;
use crate::cases::Cases;
use crate::command::Command;
use crate::failure::Result;
use crate::input::list::List;
use crate::input::shard::Shard;
use crate::output::{Destination, atomic};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::Values;
use crate::settings::forms::{group, group_without, list, pair_by, real, settings, switch};
use crate::settings::modes::Evolution;
use crate::settings::orbit::{ForceSettings, Orbit};
use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "sweep",
    summary: "Modes for many base points, or the self-force round an orbit: one HDF5 file each, in `out`",
    details: "A second run skips what is finished. A folder that was made with other parameters is refused.",
    columns: "the base point, its file, and whether that is finished, was computed by this run, and falls_short",
    examples: &["--l 0:10 --r0 6:8:0.5 --t 0:100:0.5 --out sweep"],
    optional_axes: &[],
    writes_folder: true,
    settings: Sweep::settings,
    run,
};

settings! {
    struct Sweep {
        /// The radii of the base points
        r0: Option<List> = list().excludes(&["x0"]),
        /// The tortoise coordinates of the base points, in place of `r0`
        x0: Option<List> = list(),
        /// Do only every N-th base point, starting at the I-th. I counts from 0
        shard: Option<Shard> = pair_by(Shard::read, "I/N"),
        /// Check the request and list the base points, but compute nothing
        dry_run: bool = switch(),
        evolution: Evolution = group_without(&["tolerance"]),
        /// The error allowed
        tolerance: Option<f64> = real("E").by_default("as in `modes` or `self_force`"),
        orbit: Orbit = group_without(&["r0"]),
        force: ForceSettings = group(),
    }
}

/// One base point that this run of a sweep is responsible for.
struct Task {
    /// The index of the base point among all those of the sweep.
    index: usize,
    /// The base point's radius r0, tortoise coordinate x0, anomaly chi or time t0.
    coordinate: f64,
    file_name: String,
    path: PathBuf,
    /// Whether this run has computed the base point's file.
    is_computed: bool,
    /// Why the base point's file holds less than was requested, if it does.
    shortfall: Option<String>,
}

/// Computes the base points that have no file yet, and returns a listing of the shard's base
/// points.
fn run(session: &Session, values: &Values) -> Result<Table> {
    let request: &Sweep = &values.read()?;
    let folder = session.folder()?;
    let mut work = Work::new(session, request, values)?;
    let of_request = session.take_shortfalls();
    let mut tasks = list_tasks(&work, request.shard.unwrap_or(Shard::WHOLE), folder);
    agree_with_folder(&mut work, folder)?;
    for task in &mut tasks {
        session.control().check()?;
        if task.path.exists() {
            task.shortfall = agree_with_file(&mut work, &task.path)?.shortfall;
        }
    }

    if request.dry_run {
        atomic::check_could_make_folder(folder)?;
        for reason in of_request {
            session.warn(reason);
        }
    } else {
        atomic::make_folder(folder)?;
        compute_missing(session, &mut work, &mut tasks, folder)?;
        let finished = tasks.iter().map(|task| &task.path);
        atomic::remove_leftovers(folder, finished.filter(|path| path.exists()));
        for reason in of_request {
            session.fall_short(reason);
        }
        report_shortfalls(session, &tasks);
    }
    Ok(listing(&work, request.shard, &tasks))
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
                shortfall: None,
            });
        }
    }
    tasks
}

/// Computes each task that has no file. A failed task does not stop the others.
fn compute_missing(
    session: &Session,
    work: &mut Work,
    tasks: &mut [Task],
    folder: &Path,
) -> Result<()> {
    // A base point that is listed twice is computed once.
    let missing: BTreeSet<&PathBuf> = tasks
        .iter()
        .map(|task| &task.path)
        .filter(|path| !path.exists())
        .collect();
    session.expect_parts("base points", missing.len());

    let (mut cases, mut stored) = (Cases::new(session), 0_usize);
    for task in tasks {
        let result = match task.path.exists() {
            true => Ok(None),
            false => work.compute(session, task.index).map(Some),
        };
        let reasons = session.take_shortfalls();
        let name = || format!("{} = {}", work.coordinate_name(), task.coordinate);
        let Some(mut table) = cases.add(result, name)?.flatten() else {
            continue;
        };
        session.finish_part();
        // Another run may have started writing to this folder. Looking for its files slows as the
        // folder grows, so that is done only after 1, 2, 4, ... files.
        stored += 1;
        if stored.is_power_of_two() {
            agree_with_folder(work, folder)?;
        }
        table.mark_shortfall(&reasons);
        store(&table, &task.path)?;
        (task.is_computed, task.shortfall) = (true, table.shortfall);
    }
    cases.finish().map(drop)
}

/// Reports a shortfall if the file of any of the `tasks` holds less than was requested.
fn report_shortfalls(session: &Session, tasks: &[Task]) {
    let mut short = tasks.iter().filter(|task| task.shortfall.is_some());
    if let Some(first) = short.next() {
        session.fall_short(format!(
            "{} of {} files are kept but hold less than was asked, as the column falls_short \
             shows. The first is {}: {}",
            1 + short.count(),
            tasks.len(),
            first.file_name,
            first.shortfall.as_deref().unwrap_or_default()
        ));
    }
}

fn store(table: &Table, path: &Path) -> Result<()> {
    let written = Destination::data(path)?.write(table);
    // Another run may have finished the same file and deleted our temporary file, which is no
    // error.
    if !path.exists() {
        written?;
    }
    Ok(())
}

/// Returns a table with the file name and the status of each task.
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
    let falls_short = tasks.iter().map(|task| task.shortfall.is_some());
    table.add_whole("falls_short", &axes, falls_short);
    table
}
