//! The two observers, by the words that name them.

use std::fmt;
use std::str::FromStr;

use nullcone::Observer;

use super::excerpt;

/// Where an observer is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ObserverName {
    /// At future null infinity.
    Infinity,
    /// On the future horizon.
    Horizon,
}

impl ObserverName {
    pub(crate) fn observer(self) -> Observer {
        match self {
            Self::Infinity => Observer::at_infinity(),
            Self::Horizon => Observer::on_horizon(),
        }
    }
}

impl FromStr for ObserverName {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        match word.to_lowercase().as_str() {
            "infinity" => Ok(Self::Infinity),
            "horizon" => Ok(Self::Horizon),
            _ => Err(format!(
                "the observer must be one of infinity, horizon, not '{}'",
                excerpt(word)
            )),
        }
    }
}

impl fmt::Display for ObserverName {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Infinity => "infinity",
            Self::Horizon => "horizon",
        })
    }
}
