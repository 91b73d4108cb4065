//! The generator's errors, stencil families, and limits on the size of a request.

use crate::algebra::fraction::DerivationError;

/// The most term-by-term multiplications in a derivation from a user's formulas, if limits apply.
const BUDGET: u64 = 40_000_000;

/// Why a request gave no result.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The request broke a rule, or is past a limit.
    #[error("{0}")]
    Refused(String),
    /// The request was valid, but the computation or its output failed.
    #[error("{0}")]
    Failed(String),
}

impl From<DerivationError> for Error {
    fn from(obstacle: DerivationError) -> Self {
        Self::Refused(match obstacle {
            DerivationError::NotRational(reason) => {
                format!("V_k has no closed form, since the equation is not rational in r: {reason}")
            }
            DerivationError::Logarithm { k } => format!(
                "V_k has no rational closed form from k = {k}, where a logarithm or an arctangent \
                 appears"
            ),
            DerivationError::TooLarge => "the algebra is past its limit; lower k, give parameters \
                values with --set, or add --no-limits to let a long derivation go on"
                .to_owned(),
            DerivationError::DivisionByZero => {
                "the formulas divide by zero; check the values of the parameters".to_owned()
            }
        })
    }
}

/// A family of stencils.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Family {
    /// The Taylor stencil of arXiv:2010.15818, on earlier null rays.
    OneSided,
    /// The exact propagator, with the field interpolated on the cell's own time level.
    #[cfg_attr(feature = "cli", value(alias = "centered"))]
    Centred,
}

impl Family {
    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::OneSided => "one-sided",
            Self::Centred => "centred",
        }
    }
}

/// A bound on the size of a job, far above real use, so that a typo does not run for hours.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    quantity: &'static str,
    most: u64,
    cost: &'static str,
}

impl Limit {
    /// The limit on the order of a stencil.
    pub const ORDER: Self = Self::new("the order", 96, "the work grows as its fourth power");
    /// The limit on the largest degree 2k + j of a centred table.
    pub const DEGREE: Self = Self::new("the degree", 128, "the table grows as its square");
    /// The limit on the index k of a Hadamard coefficient.
    pub const K: Self = Self::new("k", 40, "the output grows as its sixth power");
    /// The limit on the number of terms of the series at coincidence.
    pub const TERMS: Self = Self::new("the number of terms", 500, "the work grows as its square");
    /// The limit on the number of monomials in an expanded series.
    pub const MONOMIALS: Self = Self::new(
        "the number of monomials in the expanded series",
        3_000_000,
        "each takes about 200 bytes; fix --l and --spin, add --abbreviate, or use --format c or \
         rust",
    );
    /// The limit on the decimal digits of an evaluated Hadamard coefficient.
    pub const DIGITS: Self = Self::new(
        "the number of digits",
        5_000,
        "the work grows as its square",
    );
    /// The limit on the decimal digits of a Hadamard coefficient that is evaluated by Taylor steps.
    pub const MARCHED_DIGITS: Self = Self::new(
        "the number of digits",
        100,
        "with no closed form on Schwarzschild's lapse, the work grows as its cube",
    );
    /// The limit on the bits of precision of a verification.
    pub const BITS: Self = Self::new("the number of bits", 16_384, "the work grows as its square");

    const fn new(quantity: &'static str, most: u64, cost: &'static str) -> Self {
        Self {
            quantity,
            most,
            cost,
        }
    }
}

/// Whether the [`Limit`]s apply.
#[derive(Clone, Copy, Debug)]
pub enum Limits {
    /// The limits apply. The text is the option with which the user can lift them.
    Enforced(&'static str),
    /// The limits do not apply.
    Lifted,
}

impl Limits {
    /// Refuses a `value` past `limit`.
    pub fn check(self, limit: Limit, value: u64) -> Result<(), Error> {
        match self {
            Self::Enforced(remedy) if value > limit.most => Err(Error::Refused(format!(
                "{} is {value}, past the limit of {} ({}); add {remedy} to go on regardless",
                limit.quantity, limit.most, limit.cost
            ))),
            _ => Ok(()),
        }
    }

    /// The number of term-by-term multiplications allowed in a derivation from a user's formulas.
    pub fn budget(self) -> u64 {
        match self {
            Self::Enforced(_) => BUDGET,
            Self::Lifted => u64::MAX,
        }
    }

    /// Refuses an order that is odd, zero or past its limit.
    pub fn check_order(self, order: u32) -> Result<(), Error> {
        if order == 0 || order % 2 == 1 {
            let near = match order {
                0 | 1 => "2".to_owned(),
                _ => format!("{} or {}", order - 1, u64::from(order) + 1),
            };
            return Err(Error::Refused(format!(
                "the order must be even and positive, not {order}; use {near}"
            )));
        }
        self.check(Limit::ORDER, order.into())
    }
}
