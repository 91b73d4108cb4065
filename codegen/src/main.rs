//! The `nullcone-codegen` command.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand, ValueEnum};
use nullcone_codegen::algebra::{Rational, number::parse_decimal};
use nullcone_codegen::export::{self, Format};
use nullcone_codegen::generate::{self, Extent};
use nullcone_codegen::request::{Error, Family, Limits, Mode, Potential};

/// Exact stencils and Hadamard coefficients for wave equations with a potential.
#[derive(Parser)]
#[command(name = "nullcone-codegen", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Lift the limits on the order, k, terms, digits and bits
    #[arg(long, global = true)]
    no_limits: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Print a stencil's exact weights, with its error constant, cost and range of stability
    #[command(allow_negative_numbers = true)]
    #[command(
        after_help = "Example:\n  nullcone-codegen stencil --family one-sided --order 4 --format latex"
    )]
    Stencil {
        #[arg(long, default_value = "centred")]
        family: Family,
        /// An even order
        #[arg(long, value_name = "N", value_parser = whole_number)]
        order: u32,
        /// The largest 2k + j of a centred table [default: N, or N + 4 from order 12]
        #[arg(long, value_parser = whole_number)]
        degree: Option<u32>,
        #[arg(long, default_value = "text")]
        format: Format,
    },
    /// Print the Hadamard coefficients V_k, in the symbols r, r0, D, l and s
    #[command(allow_negative_numbers = true)]
    #[command(
        after_help = "Example:\n  nullcone-codegen hadamard --potential zerilli --k 1:3 --format sympy"
    )]
    Hadamard {
        #[command(flatten)]
        mode: ModeArguments,
        /// [default: closed, or series if --terms is given]
        #[arg(long)]
        form: Option<Form>,
        /// Terms of the series [default: 6]
        #[arg(long, value_name = "N", value_parser = whole_number)]
        terms: Option<u32>,
        #[arg(long, default_value = "text")]
        format: Format,
    },
    /// Print V_k at a point, to any number of digits
    #[command(allow_negative_numbers = true)]
    #[command(
        after_help = "Example:\n  nullcone-codegen evaluate --l 2 --r0 6 --r 6.001 --k 1:4 --digits 40"
    )]
    Evaluate {
        #[command(flatten)]
        mode: ModeArguments,
        /// The base radius; decimals are read exactly
        #[arg(long, value_name = "R", value_parser = parse_decimal)]
        r0: Rational,
        /// The field radius
        #[arg(long, value_name = "R", value_parser = parse_decimal)]
        r: Rational,
        /// Significant digits
        #[arg(long, value_name = "N", default_value = "17", value_parser = whole_number)]
        digits: u32,
    },
    /// Rewrite the generated crate. A limit that is left out stays as it is there
    #[command(after_help = "Example:\n  nullcone-codegen generate --centred-order 28")]
    Generate {
        /// Change nothing, and fail if a file is stale
        #[arg(long)]
        check: bool,
        #[command(flatten)]
        tables: TableArguments,
    },
    /// Check the derivations and the generated crate with rug [default: orders to 32, k to 12]
    #[command(after_help = "Example:\n  cargo verify --bits 512")]
    Verify {
        /// The bits to which V_k must hold, at least 256
        #[arg(long, value_name = "N", default_value = "256", value_parser = whole_number)]
        bits: u32,
        /// The seed of the random points
        #[arg(long, default_value = "1", value_parser = whole_number)]
        seed: u32,
        #[command(flatten)]
        tables: TableArguments,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Form {
    /// Exact at any separation
    Closed,
    /// The series in D at coincidence
    Series,
}

#[derive(Args)]
struct ModeArguments {
    #[arg(long, default_value = "regge-wheeler")]
    potential: Potential,
    /// Fix the spin
    #[arg(long, value_name = "S", value_parser = whole_number)]
    spin: Option<u32>,
    /// Fix l
    #[arg(long, value_parser = whole_number)]
    l: Option<u32>,
    /// Which coefficients: 1,2,5 or START:STOP[:STEP]
    #[arg(long, value_name = "LIST", value_parser = list)]
    k: List,
}

#[derive(Args)]
struct TableArguments {
    /// The highest order of both families
    #[arg(long, alias = "max-order", value_name = "N", value_parser = whole_number)]
    order: Option<u32>,
    /// The highest centred order
    #[arg(long, value_name = "N", value_parser = whole_number)]
    centred_order: Option<u32>,
    /// The highest one-sided order
    #[arg(long, value_name = "N", value_parser = whole_number)]
    one_sided_order: Option<u32>,
    /// The highest k
    #[arg(long, alias = "max-k", value_parser = whole_number)]
    k: Option<u32>,
    /// The folder of the generated crate
    #[arg(long, default_value = "generated")]
    dir: PathBuf,
}

impl TableArguments {
    fn extent(&self, default: Extent, limits: Limits) -> Result<Extent, Error> {
        Extent {
            centred: self.centred_order.or(self.order).unwrap_or(default.centred),
            one_sided: self
                .one_sided_order
                .or(self.order)
                .unwrap_or(default.one_sided),
            k: self.k.unwrap_or(default.k),
        }
        .check(limits)
    }
}

#[derive(Clone)]
struct List(Vec<u32>);

fn whole_number(text: &str) -> Result<u32, String> {
    let value = parse_decimal(text)?;
    let whole = value
        .is_integer()
        .then(|| value.numerator().to_i64())
        .flatten();
    whole
        .and_then(|whole| u32::try_from(whole).ok())
        .ok_or_else(|| {
            format!("'{text}' must be a whole number that is not negative, and below 4e9")
        })
}

fn list(text: &str) -> Result<List, String> {
    /// No derivation this long would ever end, with or without the limits.
    const LONGEST: usize = 10_000;
    let mut values = Vec::new();
    for item in text.split(',') {
        let (start, stop, stride) = match item
            .split(':')
            .map(whole_number)
            .collect::<Result<Vec<_>, _>>()?[..]
        {
            [only] => (only, only, 1),
            [start, stop] => (start, stop, 1),
            [start, stop, stride] => (start, stop, stride),
            _ => return Err(format!("'{item}' is not START:STOP[:STEP]")),
        };
        if stride == 0 || stop < start {
            return Err(format!(
                "in '{item}' STEP must be positive, and STOP at least START"
            ));
        }
        if stop - start < stride && item.matches(':').count() == 2 {
            eprintln!(
                "warning: the range {item} holds only its start, since its STEP passes its STOP; the order is START:STOP:STEP"
            );
        }
        values.extend((start..=stop).step_by(stride as usize).take(LONGEST + 1));
        if values.len() > LONGEST {
            return Err(format!("the list is past the limit of {LONGEST} entries"));
        }
    }
    let mut seen = std::collections::BTreeSet::new();
    values.retain(|&value| seen.insert(value));
    Ok(List(values))
}

fn run(command: Command, limits: Limits) -> Result<String, Error> {
    match command {
        Command::Stencil {
            family,
            order,
            degree,
            format,
        } => export::stencil(family, order, degree, format, limits),
        Command::Hadamard {
            mode,
            form,
            terms,
            format,
        } => {
            let terms = match form {
                Some(Form::Closed) if terms.is_some() => {
                    return Err(Error::Refused(
                        "--terms is for --form series; leave one out".to_owned(),
                    ));
                }
                Some(Form::Series) => terms.or(Some(6)),
                _ => terms,
            };
            export::hadamard(
                Mode::new(mode.potential, mode.spin, mode.l)?,
                &mode.k.0,
                terms,
                format,
                limits,
            )
        }
        Command::Evaluate {
            mode:
                ModeArguments {
                    potential,
                    spin,
                    l,
                    k: List(indices),
                },
            r0,
            r,
            digits,
        } => {
            let spin = spin.or((potential == Potential::ReggeWheeler).then_some(0));
            let mode = Mode::new(potential, spin, l)?;
            let values =
                nullcone_codegen::evaluate::evaluate(mode, &r0, &r, &indices, digits, limits)?;
            let rows: String = indices
                .iter()
                .zip(values)
                .map(|(k, value)| format!("{k},{value}\n"))
                .collect();
            Ok(format!("k,V\n{rows}"))
        }
        Command::Generate { check, tables } => {
            let extent = tables.extent(
                Extent::recorded(&tables.dir).unwrap_or(Extent::RELEASED),
                limits,
            )?;
            Ok(
                match generate::generate(&tables.dir, extent, check)?.as_slice() {
                    [] => format!("{} is up to date\n", tables.dir.display()),
                    changed => format!("updated {}\n", changed.join(", ")),
                },
            )
        }
        Command::Verify { bits, seed, tables } => {
            let extent = tables.extent(
                Extent {
                    centred: 32,
                    one_sided: 32,
                    k: 12,
                },
                limits,
            )?;
            limits.check(nullcone_codegen::request::Limit::BITS, bits.into())?;
            if bits < 256 {
                return Err(Error::Refused(format!(
                    "--bits must be at least 256, not {bits}"
                )));
            }
            verify(&tables.dir, extent, bits, seed)
        }
    }
}

#[cfg(feature = "verify")]
use nullcone_codegen::verify::verify;

#[cfg(not(feature = "verify"))]
fn verify(_: &std::path::Path, _: Extent, _: u32, _: u32) -> Result<String, Error> {
    Err(Error::Refused(
        "this build has no rug. Install m4, then run `cargo verify` in a checkout, or build with `--features verify`"
            .to_owned(),
    ))
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let limits = if arguments.no_limits {
        Limits::Lifted
    } else {
        Limits::Enforced("--no-limits")
    };
    let printed = run(arguments.command, limits).and_then(|text| {
        match std::io::stdout().write_all(text.as_bytes()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::Failed(format!("cannot print: {error}")))
            }
            _ => Ok(()),
        }
    });
    printed.map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::from(if matches!(error, Error::Refused(_)) {
                2
            } else {
                1
            })
        },
        |()| ExitCode::SUCCESS,
    )
}
