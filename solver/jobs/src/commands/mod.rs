//! The commands. Each has one module, which declares its settings and computes its table.

mod convergence;
mod direct;
mod flux;
mod frequency;
mod green;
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

use crate::command::Command;

/// Every command, in the order of the help.
pub static COMMANDS: &[Command] = &[
    modes::COMMAND,
    convergence::COMMAND,
    green::COMMAND,
    self_force::COMMAND,
    scattering::COMMAND,
    flux::COMMAND,
    waveform::COMMAND,
    radiated::COMMAND,
    redshift::COMMAND,
    direct::COMMAND,
    tail::COMMAND,
    frequency::COMMAND,
    ringdown::COMMAND,
    potential::COMMAND,
    sweep::COMMAND,
    reproduce::COMMAND,
];

/// Finds a command by its `name` in Python.
pub fn find(name: &str) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| command.name == name)
}
