//! The commands. Each has one module, which declares its settings and computes its table.

mod convergence;
mod direct;
mod flux;
mod frequency;
mod green;
mod greybody;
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

/// Every command, in the order of the help.
pub static COMMANDS: &[Command] = &[
    modes::COMMAND,
    convergence::COMMAND,
    green::COMMAND,
    self_force::COMMAND,
    inspiral::COMMAND,
    scattering::COMMAND,
    flux::COMMAND,
    waveform::COMMAND,
    radiated::COMMAND,
    redshift::COMMAND,
    direct::COMMAND,
    tail::COMMAND,
    frequency::COMMAND,
    ringdown::COMMAND,
    greybody::COMMAND,
    potential::COMMAND,
    sweep::COMMAND,
    reproduce::COMMAND,
];

/// Finds a command by its `name` in Python.
pub fn find(name: &str) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| command.name == name)
}

impl Named {
    /// Looks up a `name` among the settings of every command, and then among the commands.
    pub(crate) fn find(name: &str) -> Option<Self> {
        static SETTINGS: LazyLock<HashSet<&str>> = LazyLock::new(|| {
            let own = COMMANDS.iter().flat_map(|command| (command.settings)());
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
