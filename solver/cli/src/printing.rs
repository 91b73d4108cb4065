//! What the command prints: results on standard output, and messages on standard error.

use std::io::{self, BufWriter, IsTerminal, Write};

use clap_complete::Shell;
use nullcone_jobs::failure::{Failure, Result};
use nullcone_jobs::output::text::{self, Format};
use nullcone_jobs::table::Table;
use nullcone_jobs::wording::FrontEnd;

use crate::arguments::program;

/// Writes a `message` to standard error, with settings named as flags. Ignores a closed stream.
pub fn report(level: &str, message: &str) {
    let _ = writeln!(
        io::stderr(),
        "{level}: {}",
        FrontEnd::Command.reword(message)
    );
}

/// Prints a `table`. Without a `format`, a terminal gets aligned text and anything else gets CSV.
pub fn print_table(table: &Table, format: Option<Format>, has_comments: bool) -> Result<()> {
    let stdout = io::stdout();
    let default = if stdout.is_terminal() {
        Format::Aligned
    } else {
        Format::Csv
    };
    let mut out = BufWriter::new(stdout.lock());
    let format = format.unwrap_or(default).with_comments(has_comments);
    check_printed(text::write(table, format, &mut out))
}

/// Prints the script that completes commands and flags in a `shell`.
pub fn print_completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program(), "nullcone", &mut script);
    check_printed(io::stdout().write_all(&script))
}

/// Converts a write error to a failure, except for a broken pipe (as when piping into `head`).
fn check_printed(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Failed(format!("cannot print the result: {error}")))
        }
        _ => Ok(()),
    }
}
