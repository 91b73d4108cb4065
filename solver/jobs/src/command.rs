//! The description of a command, from which the subcommand and the Python function are built.

use crate::failure::Result;
use crate::session::Session;
use crate::settings::{Setting, Values};
use crate::table::Table;

/// The name of a result's axis, and the settings that give the values along that axis.
pub type AxisOfSettings = (&'static str, &'static [&'static str]);

/// The description of one command. Its help texts write setting names in backticks.
#[derive(Clone, Copy, Debug)]
pub struct Command {
    /// The name of the Python function. The subcommand is the same, with hyphens for underscores.
    pub name: &'static str,
    /// One line that says what the command computes.
    pub summary: &'static str,
    /// Conventions that a user of the command must know. May be empty.
    pub details: &'static str,
    /// The help text that lists the columns of the result.
    pub columns: &'static str,
    /// The flags of each example in the command's help.
    pub examples: &'static [&'static str],
    /// The axes that Python removes from the result, unless one of their settings is a list.
    pub optional_axes: &'static [AxisOfSettings],
    /// Whether `out` is a folder that the command fills itself, so that its table is only a
    /// summary.
    pub writes_folder: bool,
    /// Describes the command's own settings. Every command also takes `Files` and `Resources`.
    pub settings: fn() -> Vec<Setting>,
    /// Parses the command's settings, and computes the result.
    pub(crate) run: fn(&Session, &Values) -> Result<Table>,
}

/// The optional axes of a table that has each mode at each field point.
pub(crate) const MODE_AXES: &[AxisOfSettings] = &[
    ("l", &["l"]),
    ("r", &["r", "x", "points"]),
    ("x", &["r", "x", "points"]),
    ("t", &["t"]),
    ("depth", &["depth"]),
    ("omega", &["omega"]),
];
