//! The error type of this crate.

/// Why a computation gave no result. Each message names the cause and a remedy.
///
/// A message names a setting in backticks, by the name of its method or field here:
/// `` `step = 0.1` `` means [`Solver::step`](crate::Solver::step). The command and Python
/// substitute their own flag or keyword.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is invalid.
    #[error("{0}")]
    Invalid(String),
    /// The job exceeds one of its [`Limits`](crate::Limits).
    #[error("{0}")]
    TooLarge(String),
    /// The settings made by hand are outside the scheme's range of stability.
    #[error("{0}")]
    Unstable(String),
    /// The run blew up, was grossly under-resolved, or could not meet the tolerance.
    #[error("{0}")]
    Inaccurate(String),
    /// [`Control::cancel`](crate::Control::cancel) was called.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// Whether the request was rejected as invalid, too large or unstable, as opposed to a failed
    /// run.
    pub fn is_refusal(&self) -> bool {
        matches!(
            self,
            Self::Invalid(_) | Self::TooLarge(_) | Self::Unstable(_)
        )
    }

    /// The error of a run whose field has overflowed or become NaN by this `lag` (time before the
    /// base point).
    pub(crate) fn not_finite(lag: f64) -> Self {
        Self::Inaccurate(format!(
            "the solution overflows or is NaN by t = {lag:.1}; ask for earlier times, and check \
             that the potential is finite"
        ))
    }

    pub(crate) fn within(mut self, context: &str) -> Self {
        if let Self::Invalid(text)
        | Self::TooLarge(text)
        | Self::Unstable(text)
        | Self::Inaccurate(text) = &mut self
        {
            text.insert_str(0, context);
        }
        self
    }
}

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Returns [`Error::Invalid`] with a formatted message unless a condition holds. A comparison with
/// NaN is false, so NaN is rejected.
macro_rules! require {
    ($rule:expr, $($message:tt)+) => {{
        let holds: bool = $rule;
        if !holds {
            return Err($crate::error::Error::Invalid(format!($($message)+)));
        }
    }};
}
pub(crate) use require;

pub(crate) fn require_positive(name: &str, value: f64) -> Result<()> {
    require!(
        value.is_finite() && value > 0.0,
        "{name} must be finite and positive, not {value:?}"
    );
    Ok(())
}

/// The least tolerance that double precision can deliver.
pub(crate) const LEAST_TOLERANCE: f64 = 1e-13;

/// Refuses a tolerance that double precision cannot deliver.
pub(crate) fn require_tolerance(tolerance: f64) -> Result<()> {
    require!(
        tolerance.is_finite() && tolerance >= LEAST_TOLERANCE,
        "the tolerance must be finite and at least {LEAST_TOLERANCE:e}, which is near round-off, \
         not {tolerance:e}"
    );
    Ok(())
}
