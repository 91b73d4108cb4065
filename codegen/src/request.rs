//! What can be asked of the generator, and the rules that a request must meet.

/// Why a request gave no result.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The request broke a rule, and no work was done.
    #[error("{0}")]
    Refused(String),
    /// The work was started and went wrong.
    #[error("{0}")]
    Failed(String),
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

/// A potential whose Hadamard coefficients have a closed form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Potential {
    /// Spin 0, 1 or 2.
    ReggeWheeler,
    /// Even-parity gravitational perturbations.
    Zerilli,
}

impl Potential {
    /// The name in prose.
    pub fn name(self) -> &'static str {
        match self {
            Self::ReggeWheeler => "Regge-Wheeler",
            Self::Zerilli => "Zerilli",
        }
    }

    /// The name in source code.
    pub fn identifier(self) -> &'static str {
        match self {
            Self::ReggeWheeler => "regge_wheeler",
            Self::Zerilli => "zerilli",
        }
    }
}

/// A potential with its mode numbers, each either fixed or left as a symbol.
#[derive(Clone, Copy, Debug)]
pub struct Mode {
    /// Which potential.
    pub potential: Potential,
    /// The spin s.
    pub spin: Option<u32>,
    /// The multipole number l.
    pub l: Option<u32>,
}

impl Mode {
    /// Checks the mode numbers. Zerilli's spin is always 2.
    pub fn new(potential: Potential, spin: Option<u32>, l: Option<u32>) -> Result<Self, Error> {
        let spin = match (potential, spin) {
            (Potential::Zerilli, None | Some(2)) => Some(2),
            (Potential::Zerilli, Some(other)) => {
                return Err(Error::Refused(format!(
                    "the Zerilli potential has spin 2, not {other}; leave --spin out"
                )));
            }
            (_, Some(other @ 3..)) => {
                return Err(Error::Refused(format!(
                    "the spin must be 0, 1 or 2, not {other}"
                )));
            }
            (_, spin) => spin,
        };
        if let (Some(spin), Some(l)) = (spin, l)
            && l < spin
        {
            return Err(Error::Refused(format!(
                "l must be at least the spin, but l = {l} and s = {spin}"
            )));
        }
        Ok(Self { potential, spin, l })
    }
}

/// A bound on the size of a job, far above real use, so that a slip does not run for hours.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    quantity: &'static str,
    most: u64,
    cost: &'static str,
}

impl Limit {
    /// The order of a stencil.
    pub const ORDER: Self = Self::new("the order", 96, "the work grows as its fourth power");
    /// The largest 2k + j of a centred table.
    pub const DEGREE: Self = Self::new("the degree", 128, "the table grows as its square");
    /// The index of a Hadamard coefficient.
    pub const K: Self = Self::new("k", 40, "the output grows as its sixth power");
    /// Terms of the series at coincidence.
    pub const TERMS: Self = Self::new("the number of terms", 500, "the work grows as its square");
    /// Monomials in an expanded series.
    pub const MONOMIALS: Self = Self::new(
        "the number of monomials in the expanded series",
        3_000_000,
        "each takes about 200 bytes; fix --l and --spin, or use --format c or rust",
    );
    /// Decimal digits of a value.
    pub const DIGITS: Self = Self::new(
        "the number of digits",
        5_000,
        "the work grows as its square",
    );
    /// Bits of a verification.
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
    /// They do; the text is what the user writes to lift them.
    Enforced(&'static str),
    /// They do not.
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
