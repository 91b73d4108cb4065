//! Why a job gave no result.

/// Why a job gave no result, or less than was asked.
///
/// Each message names the cause and a remedy. It writes settings by their neutral names, which a
/// front end must [reword](crate::wording::FrontEnd::reword).
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The request was refused before the run.
    #[error("{0}")]
    Refused(String),
    /// The run blew up, or could not meet what was asked.
    #[error("{0}")]
    Failed(String),
}

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// Returns the same failure, with the `place` of its cause before its message.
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

/// Returns [`Failure::Refused`] with a formatted message.
macro_rules! refuse {
    ($($message:tt)+) => {
        return Err($crate::failure::Failure::Refused(format!($($message)+)))
    };
}
pub(crate) use refuse;
