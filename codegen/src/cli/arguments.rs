//! The commands and their flags.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use nullcone_codegen::algebra::Rational;
use nullcone_codegen::evaluate::{PointPair, Position};
use nullcone_codegen::export::{Format, Output, Scheme};
use nullcone_codegen::generate::Extent;
use nullcone_codegen::model::Real;
use nullcone_codegen::request::{Error, Family, Limits};

use crate::equation::EquationArguments;
use crate::values::{List, anchor, list, number, whole_number};

/// Exact stencils and Hadamard coefficients for wave equations with a potential.
#[derive(Parser)]
#[command(name = "nullcone-codegen", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Lift the limits on the order, k, terms, digits and bits
    #[arg(long, global = true)]
    pub no_limits: bool,
}

#[derive(Subcommand)]
#[expect(clippy::large_enum_variant, reason = "there is only ever one")]
pub enum Command {
    /// Print a stencil's exact weights, with its error constant, cost and range of stability
    #[command(allow_negative_numbers = true)]
    #[command(
        after_help = "Example:\n  nullcone-codegen stencil --family one-sided --order 4 --format \
            latex"
    )]
    Stencil {
        #[command(flatten)]
        scheme: SchemeArguments,
        #[command(flatten)]
        equation: EquationArguments,
        #[arg(long, default_value = "text")]
        format: Format,
        /// The type of a C or Fortran export
        #[arg(long, default_value = "double")]
        real: Real,
    },
    /// Print one file that computes a Green function, for any potential and at any order
    #[command(allow_negative_numbers = true)]
    #[command(
        after_help = "The program takes R0 STEP LAST, and then each parameter that is not fixed. It \
            prints t and g at r = R0.\n\nExample:\n  nullcone-codegen program --order 8 --spin 2 \
            --l 2 > mode.c\n  cc -O2 mode.c -o mode -lm && ./mode 6 0.25 100"
    )]
    Program {
        #[command(flatten)]
        scheme: SchemeArguments,
        #[command(flatten)]
        equation: EquationArguments,
        /// A radius and its x. It is needed if --lapse is given and x is used
        #[arg(long, value_name = "R,X", value_parser = anchor, allow_hyphen_values = true)]
        anchor: Option<Position>,
        /// c, fortran, rust, python or julia
        #[arg(long, default_value = "c", hide_possible_values = true)]
        format: Format,
        /// The type of a C or Fortran program
        #[arg(long, default_value = "double")]
        real: Real,
    },
    /// Print the Hadamard coefficients V_k, in the symbols r, r0, D and the parameters
    #[command(allow_negative_numbers = true)]
    #[command(
        after_help = "Example:\n  nullcone-codegen hadamard --potential zerilli --k 1:3 --format \
            sympy"
    )]
    Hadamard {
        #[command(flatten)]
        equation: EquationArguments,
        /// Which coefficients: 1,2,5 or START:STOP[:STEP]
        #[arg(long, value_name = "LIST", value_parser = list)]
        k: List,
        /// [default: closed if there is one, and no --terms]
        #[arg(long)]
        form: Option<Form>,
        /// Terms of the series at coincidence [default: 6]
        #[arg(long, value_name = "N", value_parser = whole_number)]
        terms: Option<u32>,
        #[command(flatten)]
        output: OutputArguments,
    },
    /// Print the Taylor coefficients of U in x
    #[command(
        after_help = "Example:\n  nullcone-codegen taylor --potential 'f*(l*(l+1)/r^2 + mu^2)' \
            --format c"
    )]
    Taylor {
        #[command(flatten)]
        equation: EquationArguments,
        /// How many; a routine gives as many as its caller asks for
        #[arg(long, value_name = "N", default_value = "6", value_parser = whole_number)]
        terms: u32,
        #[command(flatten)]
        output: OutputArguments,
    },
    /// Print V_k at a point, to any number of digits
    #[command(allow_negative_numbers = true)]
    #[command(
        after_help = "Example:\n  nullcone-codegen evaluate --l 2 --r0 6 --r 6.001 --k 1:4 \
            --digits 40"
    )]
    Evaluate {
        #[command(flatten)]
        equation: EquationArguments,
        /// Which coefficients: 1,2,5 or START:STOP[:STEP]
        #[arg(long, value_name = "LIST", value_parser = list)]
        k: List,
        #[command(flatten)]
        places: PlaceArguments,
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
    /// Check the generated crate, or the V_k of one --potential, with rug [default: orders to 32, k
    /// to 12]
    #[command(after_help = "Example:\n  cargo verify --bits 512")]
    Verify {
        /// The bits to which V_k must hold, at least 256
        #[arg(long, value_name = "N", default_value = "256", value_parser = whole_number)]
        bits: u32,
        /// The seed of the random points
        #[arg(long, default_value = "1", value_parser = whole_number)]
        seed: u32,
        #[command(flatten)]
        equation: EquationArguments,
        #[command(flatten)]
        tables: TableArguments,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Form {
    /// Exact at any separation
    Closed,
    /// The series in D at coincidence
    Series,
}

#[derive(Args)]
pub struct OutputArguments {
    #[arg(long, default_value = "text")]
    format: Format,
    /// Print short definitions and then results that use them, in place of one long expression each
    #[arg(long)]
    abbreviate: bool,
    /// The type of a C or Fortran export
    #[arg(long, default_value = "double")]
    real: Real,
}

impl OutputArguments {
    pub fn plain(format: Format, real: Real) -> Self {
        Self {
            format,
            abbreviate: false,
            real,
        }
    }

    pub fn output(&self) -> Result<Output, Error> {
        Output {
            format: self.format,
            abbreviates: self.abbreviate,
            real: self.real,
        }
        .checked()
    }
}

#[derive(Args)]
pub struct SchemeArguments {
    #[arg(long, default_value = "centred")]
    family: Family,
    /// An even order
    #[arg(long, value_name = "N", value_parser = whole_number)]
    order: u32,
    /// The largest 2k + j of a centred table [default: N, or N + 4 from order 12]
    #[arg(long, value_parser = whole_number)]
    degree: Option<u32>,
}

impl SchemeArguments {
    pub fn scheme(&self) -> Scheme {
        Scheme {
            family: self.family,
            order: self.order,
            degree: self.degree,
        }
    }
}

#[derive(Args)]
pub struct PlaceArguments {
    /// The base radius; decimals and fractions are read exactly
    #[arg(long, value_name = "R", value_parser = number, allow_hyphen_values = true)]
    r0: Option<Rational>,
    /// The field radius
    #[arg(long, value_name = "R", value_parser = number, allow_hyphen_values = true)]
    r: Option<Rational>,
    /// The base point's x, in place of --r0
    #[arg(long, value_name = "X", value_parser = number, allow_hyphen_values = true)]
    x0: Option<Rational>,
    /// The field point's x, in place of --r
    #[arg(long, value_name = "X", value_parser = number, allow_hyphen_values = true)]
    x: Option<Rational>,
    /// A radius and its x. It is needed if --lapse is given and x is used
    #[arg(long, value_name = "R,X", value_parser = anchor, allow_hyphen_values = true)]
    pub anchor: Option<Position>,
}

impl PlaceArguments {
    pub fn places(&self) -> Result<PointPair, Error> {
        match [&self.r0, &self.r, &self.x0, &self.x].map(Clone::clone) {
            [Some(base), Some(field), None, None] => Ok(PointPair::Radii { base, field }),
            [None, None, Some(base), Some(field)] => Ok(PointPair::Tortoise { base, field }),
            _ => Err(Error::Refused(
                "give the two points as --r0 and --r, or as --x0 and --x".to_owned(),
            )),
        }
    }
}

#[derive(Args)]
pub struct TableArguments {
    /// The highest order of both families
    #[arg(long, value_name = "N", value_parser = whole_number)]
    order: Option<u32>,
    /// The highest centred order
    #[arg(long, value_name = "N", value_parser = whole_number)]
    centred_order: Option<u32>,
    /// The highest one-sided order
    #[arg(long, value_name = "N", value_parser = whole_number)]
    one_sided_order: Option<u32>,
    /// The highest k
    #[arg(long, value_parser = whole_number)]
    k: Option<u32>,
    /// The folder of the generated crate
    #[arg(long, default_value = "generated")]
    pub dir: PathBuf,
}

impl TableArguments {
    pub fn extent(&self, default: Extent, limits: Limits) -> Result<Extent, Error> {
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
