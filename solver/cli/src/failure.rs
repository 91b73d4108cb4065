//! Why a command gave no result.

/// Each message names the cause and a remedy.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The request was refused before the run: exit status 2.
    #[error("{0}")]
    Refused(String),
    /// The run blew up or could not meet what was asked: exit status 1.
    #[error("{0}")]
    Failed(String),
}

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    /// The same failure, with the `place` of its cause before its message.
    pub fn within(mut self, place: &str) -> Self {
        let (Self::Refused(message) | Self::Failed(message)) = &mut self;
        message.insert_str(0, &format!("{place}: "));
        self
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
