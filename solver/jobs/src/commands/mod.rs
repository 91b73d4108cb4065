//! The commands. Each has one module, which declares its settings and computes its table.

mod convergence;
mod direct;
mod flux;
mod frequency;
mod green;
mod greybody;
mod horizons;
mod inspiral;
mod modes;
mod potential;
mod radiated;
mod redshift;
mod reproduce;
mod ringdown;
mod scattering;
mod self_force;
mod sweep;
mod tail;
mod waveform;

use std::collections::HashSet;
use std::sync::LazyLock;

use crate::command::Command;
use crate::settings::common_settings;
use crate::wording::Named;

/// Every command, under the heading that the help gives it.
pub static TOPICS: &[(&str, &[Command])] = &[
    (
        "Study any black hole",
        &[
            horizons::COMMAND,
            potential::COMMAND,
            ringdown::COMMAND,
            greybody::COMMAND,
        ],
    ),
    (
        "Solve for one mode",
        &[
            modes::COMMAND,
            frequency::COMMAND,
            tail::COMMAND,
            convergence::COMMAND,
        ],
    ),
    (
        "Follow a charge or a mass",
        &[
            green::COMMAND,
            direct::COMMAND,
            self_force::COMMAND,
            inspiral::COMMAND,
            scattering::COMMAND,
            redshift::COMMAND,
        ],
    ),
    (
        "Find the waves of an orbit",
        &[waveform::COMMAND, flux::COMMAND, radiated::COMMAND],
    ),
    (
        "Write a folder of results",
        &[sweep::COMMAND, reproduce::COMMAND],
    ),
];

/// Lists every command, in the order of the help.
pub fn all() -> impl Iterator<Item = &'static Command> {
    TOPICS.iter().flat_map(|&(_, commands)| commands)
}

/// Finds a command by its `name` in Python.
pub fn find(name: &str) -> Option<&'static Command> {
    all().find(|command| command.name == name)
}

impl Named {
    /// Looks up a `name` among the settings of every command, and then among the commands.
    pub(crate) fn find(name: &str) -> Option<Self> {
        static SETTINGS: LazyLock<HashSet<&str>> = LazyLock::new(|| {
            let own = all().flat_map(|command| (command.settings)());
            own.chain(common_settings())
                .map(|setting| setting.name)
                .collect()
        });
        if SETTINGS.contains(name) {
            return Some(Self::Setting);
        }
        find(name).map(|_| Self::Command)
    }
}
