//! The `nullcone` command.

mod progress;
mod signals;

use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;

use clap::CommandFactory;
use nullcone_cli::arguments::{Arguments, Command, Format};
use nullcone_cli::commands::{Outcome, Session};
use nullcone_cli::failure::{Failure, Result};
use nullcone_cli::output::text;

use crate::progress::report;

/// Warns of each flag that this command takes but does not use.
fn warn_of_ignored_flags(arguments: &Arguments) {
    let Arguments {
        command,
        output,
        resources,
    } = arguments;
    if !matches!(command, Command::Completions { .. }) {
        if output.format.is_some() && output.out.is_some() && !command.writes_folder() {
            report(
                "warning",
                "--format is ignored, since the ending of --out sets the format of a file",
            );
        }
        return;
    }
    for (flag, is_given) in [
        ("--out", output.out.is_some()),
        ("--format", output.format.is_some()),
        ("--plot", output.plot.is_some()),
        ("--threads", resources.threads.is_some()),
        ("--portable", resources.portable),
        ("--max-l", resources.max_l.is_some()),
        ("--max-points", resources.max_points.is_some()),
        ("--max-cells", resources.max_cells.is_some()),
        ("--max-memory", resources.max_memory.is_some()),
    ] {
        if is_given {
            report(
                "warning",
                format!(
                    "{flag} is ignored, since completions are only printed; use > to save them"
                ),
            );
        }
    }
}

/// A reader that has gone away is no fault.
fn printed(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Failed(format!("cannot print the result: {error}")))
        }
        _ => Ok(()),
    }
}

fn run(arguments: &Arguments) -> Result<()> {
    warn_of_ignored_flags(arguments);
    if let Command::Completions { shell } = arguments.command {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "nullcone", &mut script);
        return printed(io::stdout().write_all(&script));
    }
    let session = Session::new(arguments)?;
    let Outcome { table, shortfall } = progress::watch(&session, || session.run(arguments))?;
    if arguments.output.out.is_none() || arguments.command.writes_folder() {
        let format = arguments
            .output
            .format
            .unwrap_or(if io::stdout().is_terminal() {
                Format::Table
            } else {
                Format::Csv
            });
        printed(
            session
                .pool
                .install(|| text::write(&table, format, &mut BufWriter::new(io::stdout().lock()))),
        )?;
    }
    shortfall.map_or(Ok(()), Err)
}

fn main() -> ExitCode {
    signals::clean_up_on_signals();
    let arguments = Arguments::from_words(std::env::args_os()).unwrap_or_else(|error| error.exit());
    run(&arguments).map_or_else(
        |failure| {
            report("error", &failure);
            ExitCode::from(if matches!(failure, Failure::Refused(_)) {
                2
            } else {
                1
            })
        },
        |()| ExitCode::SUCCESS,
    )
}
