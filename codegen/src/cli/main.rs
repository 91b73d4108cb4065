//! The `nullcone-codegen` command.

mod arguments;
mod commands;
mod equation;
mod values;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;
use nullcone_codegen::request::{Error, Limits};

fn print(text: String) -> Result<(), Error> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot print: {error}")))
        }
        _ => Ok(()),
    }
}

fn main() -> ExitCode {
    let arguments = arguments::Arguments::parse();
    let limits = if arguments.no_limits {
        Limits::Lifted
    } else {
        Limits::Enforced("--no-limits")
    };
    let Err(error) = commands::run(arguments.command, limits).and_then(print) else {
        return ExitCode::SUCCESS;
    };
    eprintln!("error: {error}");
    ExitCode::from(match error {
        Error::Refused(_) => 2,
        Error::Failed(_) => 1,
    })
}
