//! The names of the two observers, at null infinity and on the horizon.

use nullcone::Observer;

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

nullcone::named!(
    ObserverName,
    "observer",
    Infinity = "infinity",
    Horizon = "horizon"
);
