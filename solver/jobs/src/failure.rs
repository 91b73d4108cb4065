//! The error type of a job.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Why a job gave no result, or less than was asked.
///
/// Each message names the cause and a remedy. Setting names are in backticks, and a front end must
/// [reword](crate::wording::FrontEnd::reword) them as flags or keywords.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// The request was refused before the run.
    #[error("{0}")]
    Refused(String),
    /// The run became unstable, or could not meet the request.
    #[error("{0}")]
    Failed(String),
}

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// Prefixes the failure's message with where its cause lies: a `place` such as a line of a
    /// file.
    pub(crate) fn within(self, place: &str) -> Self {
        match self {
            Self::Refused(message) => Self::Refused(format!("{place}: {message}")),
            Self::Failed(message) => Self::Failed(format!("{place}: {message}")),
        }
    }
}

impl From<nullcone::Error> for Failure {
    fn from(error: nullcone::Error) -> Self {
        if error.is_refusal() {
            Self::Refused(error.to_string())
        } else {
            Self::Failed(error.to_string())
        }
    }
}

/// Runs `work`, and converts a panic into a [`Failure`].
pub fn without_panic<T>(work: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(payload.downcast_ref::<&str>().copied());
        Failure::Failed(format!(
            "nullcone has met a fault of its own ({}); please report it, with the request that \
             led to it",
            cause.unwrap_or("a panic")
        ))
    })
}

/// Returns [`Failure::Refused`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)+) => {
        return Err($crate::failure::Failure::Refused(format!($($message)+)))
    };
}
pub(crate) use refuse;
