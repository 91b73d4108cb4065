//! The `nullcone` command.
//!
//! It turns flags into a job of `nullcone-jobs`, shows that job's progress, and prints its table.

mod arguments;
mod commands;
mod conversion;
mod global;
mod groups;
mod printing;
mod progress;
mod signals;
mod values;

use std::process::ExitCode;

use nullcone_jobs::failure::{Failure, Result};
use nullcone_jobs::job::Job;
use nullcone_jobs::output::text::Format;

use crate::arguments::Arguments;
use crate::conversion::Action;
use crate::global::{Output, Resources};
use crate::printing::{print_completions, print_table, report};

/// The exit status of a run that blew up, or could not meet what was asked.
const FAILED: u8 = 1;
/// The exit status of a request that was refused before the run. Clap uses the same.
const REFUSED: u8 = 2;

fn main() -> ExitCode {
    signals::clean_up_on_signals();
    keep_freed_memory();
    let arguments = Arguments::from_words(std::env::args_os()).unwrap_or_else(|error| error.exit());
    let Err(failure) = run(arguments) else {
        return ExitCode::SUCCESS;
    };
    report("error", &failure.to_string());
    ExitCode::from(match failure {
        Failure::Failed(_) => FAILED,
        Failure::Refused(_) => REFUSED,
    })
}

/// Makes the allocator keep the memory that is freed.
///
/// Each run of a mode frees what the next one asks for. The GNU allocator would hand that back to
/// the system in between, unless it has once been given back a larger block.
fn keep_freed_memory() {
    const BYTES: usize = 2 << 20;
    drop(std::hint::black_box(Vec::<u8>::with_capacity(BYTES)));
}

fn run(arguments: Arguments) -> Result<()> {
    let Arguments {
        command,
        output,
        resources,
    } = arguments;
    match Action::from(command) {
        Action::Compute(request) => {
            let format = output.format.map(Format::from);
            let job = Job {
                request: *request,
                files: output.into(),
                resources: resources.into(),
            };
            compute(&job, format)
        }
        Action::PrintCompletions(shell) => {
            warn_of_flags_beside_completions(&output, &resources);
            print_completions(shell)
        }
    }
}

/// Runs a `job`, and prints its table unless that has gone to a file.
fn compute(job: &Job, format: Option<Format>) -> Result<()> {
    let is_printed = job.files.out.is_none() || job.request.writes_folder();
    if format.is_some() && !is_printed {
        report(
            "warning",
            "--format is ignored, since the ending of --out sets the format of a file",
        );
    }

    let session = job.open_session()?;
    let table = progress::watch(&session, || job.run(&session))?;
    if is_printed {
        session.on_threads(|| print_table(&table, format, !job.files.no_comments))?;
    }
    match table.shortfall {
        Some(reasons) => Err(Failure::Failed(reasons.replace('\n', "\nerror: "))),
        None => Ok(()),
    }
}

/// Warns of each flag that every command takes, since none has any effect on completions.
fn warn_of_flags_beside_completions(output: &Output, resources: &Resources) {
    for (flag, is_given) in [
        ("--out", output.out.is_some()),
        ("--format", output.format.is_some()),
        ("--plot", output.plot.is_some()),
        ("--scale", output.scale.is_some()),
        ("--no-comments", output.no_comments),
        ("--threads", resources.threads.is_some()),
        ("--portable", resources.portable),
        ("--max-l", resources.max_l.is_some()),
        ("--max-points", resources.max_points.is_some()),
        ("--max-cells", resources.max_cells.is_some()),
        ("--max-memory", resources.max_memory.is_some()),
    ] {
        if is_given {
            let reason = "completions are only printed; use > to save them";
            report("warning", &format!("{flag} is ignored, since {reason}"));
        }
    }
}
