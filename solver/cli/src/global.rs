//! The flags that every command takes. The comment on a flag is its help.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use nullcone_jobs::input::number;
use nullcone_jobs::picture::Scales;

use crate::values::by;

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
}

/// Where the result goes.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// The form of standard output [default: table on a terminal, else csv]
    #[arg(long, global = true)]
    pub format: Option<Format>,
    /// Write a .csv, .json, .npz or .h5 file instead; for sweep and reproduce, a folder
    #[arg(long, global = true, value_name = "PATH")]
    pub out: Option<PathBuf>,
    /// Draw an .svg or .png file
    #[arg(long, global = true, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// linear, log or log-log, for --plot [default: what suits the result]
    #[arg(long, global = true)]
    pub scale: Option<Scales>,
    /// Leave the lines that start with # out of CSV
    #[arg(long, global = true)]
    pub no_comments: bool,
}

/// What a job may use of the machine.
#[derive(Args)]
#[command(next_help_heading = "Resources")]
pub struct Resources {
    /// Results do not depend on this [default: all]
    #[arg(long, global = true, value_name = "N", value_parser = by(number::whole))]
    pub threads: Option<u32>,
    /// Use no vector instructions beyond the baseline
    #[arg(long, global = true)]
    pub portable: bool,
    /// The limit on l [default: 2000]
    #[arg(long, global = true, value_name = "L", value_parser = by(number::whole))]
    pub max_l: Option<u32>,
    /// The limit on points times modes [default: 1e8]
    #[arg(long, global = true, value_name = "N", value_parser = by(number::positive))]
    pub max_points: Option<f64>,
    /// The limit on grid cells [default: 1e12]
    #[arg(long, global = true, value_name = "N", value_parser = by(number::positive))]
    pub max_cells: Option<f64>,
    /// The limit on memory [default: 4e9]
    #[arg(long, global = true, value_name = "BYTES", value_parser = by(number::positive))]
    pub max_memory: Option<f64>,
}
