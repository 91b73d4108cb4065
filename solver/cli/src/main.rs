//! The `nullcone` command.
//!
//! It turns flags into a job of `nullcone-jobs`, shows that job's progress, and prints its table.

mod arguments;
mod printing;
mod progress;
mod signals;

use std::process::ExitCode;

use clap::ArgMatches;
use nullcone_jobs::commands;
use nullcone_jobs::failure::{Failure, Result};
use nullcone_jobs::job::Job;
use nullcone_jobs::output::text::Format;
use nullcone_jobs::settings::common_settings;

use crate::arguments::FORMAT;
use crate::printing::{print_completions, print_table, report};

/// The exit status of a run that became unstable, or could not meet the request.
const FAILED: u8 = 1;
/// The exit status of a request that was refused before the run. Clap uses the same.
const REFUSED: u8 = 2;

fn main() -> ExitCode {
    signals::clean_up_on_signals();
    keep_freed_memory();
    let Err(failure) = run(&arguments::parse(std::env::args_os())) else {
        return ExitCode::SUCCESS;
    };
    report("error", &failure.to_string());
    signals::obey_deferred_signal();
    ExitCode::from(match failure {
        Failure::Failed(_) => FAILED,
        Failure::Refused(_) => REFUSED,
    })
}

/// Makes the allocator keep freed memory for reuse.
///
/// Each run of a mode frees memory that the next run allocates again. The GNU allocator would
/// return that memory to the system in between, unless a larger block has once been freed.
fn keep_freed_memory() {
    const BYTES: usize = 2 << 20;
    drop(std::hint::black_box(Vec::<u8>::with_capacity(BYTES)));
}

/// Runs the subcommand that the command line names.
fn run(arguments: &ArgMatches) -> Result<()> {
    let (name, flags) = arguments.subcommand().expect("a subcommand is required");
    let Some(command) = commands::find(&name.replace('-', "_")) else {
        warn_of_flags_beside_completions(flags);
        return print_completions(*flags.get_one("shell").expect("the shell is required"));
    };
    let format = flags
        .get_one::<String>(FORMAT)
        .map(|word| match word.as_str() {
            "table" => Format::Aligned,
            "csv" => Format::Csv,
            _ => Format::Json,
        });
    compute(
        &Job::new(command, arguments::values(command, flags))?,
        format,
    )
}

/// Runs a `job`, and prints its table unless that has gone to a file.
fn compute(job: &Job, format: Option<Format>) -> Result<()> {
    let is_printed = job.files.out.is_none() || job.command.writes_folder;
    if format.is_some() && !is_printed {
        report(
            "warning",
            "--format is ignored, since the ending of --out sets the format of a file",
        );
    }

    let opened = job.open_session()?;
    let session = signals::SESSION.get_or_init(|| opened);
    let table = progress::watch(session, || job.run(session))?;
    if is_printed {
        session.on_threads(|| print_table(&table, format, !job.files.no_comments))?;
    }
    match table.shortfall {
        Some(reasons) => Err(Failure::Failed(reasons.replace('\n', "\nerror: "))),
        None => Ok(()),
    }
}

/// Warns that common flags, such as `--out`, are ignored by the `completions` subcommand.
fn warn_of_flags_beside_completions(flags: &ArgMatches) {
    let mut given = common_settings();
    given.retain(|setting| arguments::value_of(setting, flags).is_some());
    let names = given.iter().map(|setting| format!("`{}`", setting.name));
    for name in names.chain(flags.contains_id(FORMAT).then(|| format!("--{FORMAT}"))) {
        let reason = "completions are only printed; use > to save them";
        report("warning", &format!("{name} is ignored, since {reason}"));
    }
}
