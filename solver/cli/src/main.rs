//! The `nullcone` command.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use clap::CommandFactory;
use indicatif::{ProgressBar, ProgressStyle};
use nullcone_cli::arguments::{Arguments, Command, Format};
use nullcone_cli::commands::{Outcome, Session};
use nullcone_cli::failure::{Failure, Result};
use nullcone_cli::output::{atomic, text};

/// The status that a shell gives to a process that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// Writes a line to standard error, even if that has been closed.
fn report(level: &str, message: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{level}: {message}");
}

/// Runs the command. If it takes a while, a terminal shows its progress.
fn run_with_progress(session: &Session, arguments: &Arguments) -> Result<Outcome> {
    let (done, waiting) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut bar = None;
            while waiting.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                let style = || {
                    ProgressStyle::with_template("{wide_bar} {percent:>3}%  {elapsed}")
                        .expect("the template is valid")
                };
                let bar = bar.get_or_insert_with(|| ProgressBar::new(1000).with_style(style()));
                bar.set_position((1000.0 * session.progress()) as u64);
                session.take_warnings().iter().for_each(|warning| bar.suspend(|| report("warning", warning)));
            }
            bar.inspect(ProgressBar::finish_and_clear);
        });
        let outcome = session.run(arguments);
        drop(done);
        outcome
    })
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
    if let Command::Completions { shell } = arguments.command {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Arguments::command(), "nullcone", &mut script);
        return printed(io::stdout().write_all(&script));
    }
    let session = Session::new(&arguments.resources)?;
    let outcome = run_with_progress(&session, arguments);
    session.take_warnings().iter().for_each(|warning| report("warning", warning));
    let Outcome { table, shortfall } = outcome?;
    if arguments.output.out.is_none() || arguments.command.writes_folder() {
        let format = arguments.output.format.unwrap_or(if io::stdout().is_terminal() {
            Format::Table
        } else {
            Format::Csv
        });
        printed(
            session.pool.install(|| text::write(&table, format, &mut BufWriter::new(io::stdout().lock()))),
        )?;
    }
    shortfall.map_or(Ok(()), Err)
}

fn main() -> ExitCode {
    // Without the handler a signal still ends the process, but may leave a hidden file.
    let _ = ctrlc::set_handler(|| atomic::abandon(INTERRUPTED));
    let arguments = Arguments::from_words(std::env::args_os()).unwrap_or_else(|error| error.exit());
    run(&arguments).map_or_else(
        |failure| {
            report("error", &failure);
            ExitCode::from(if matches!(failure, Failure::Refused(_)) { 2 } else { 1 })
        },
        |()| ExitCode::SUCCESS,
    )
}
