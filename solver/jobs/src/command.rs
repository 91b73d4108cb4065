//! The description of a command, from which the subcommand and the Python function are built.

use crate::failure::Result;
use crate::session::Session;
use crate::settings::{Setting, Values};
use crate::table::Table;

/// An axis of a result, and the settings whose lists run along it.
pub type AxisOfSettings = (&'static str, &'static [&'static str]);

/// One command. Its texts write settings in backticks, as messages do.
#[derive(Clone, Copy, Debug)]
pub struct Command {
    /// The name of the Python function. The subcommand is the same, with hyphens for underscores.
    pub name: &'static str,
    /// One line that says what the command computes.
    pub summary: &'static str,
    /// Conventions that a user must know. This may be empty.
    pub details: &'static str,
    /// The columns of the result.
    pub columns: &'static str,
    /// The flags of each example in the command's help.
    pub examples: &'static [&'static str],
    /// The axes that Python removes from the result, unless one of their settings is a list.
    pub optional_axes: &'static [AxisOfSettings],
    /// Whether `out` is a folder that the command fills itself. Its table then only sums that up.
    pub writes_folder: bool,
    /// Describes the command's own settings. Every command also takes `Files` and `Resources`.
    pub settings: fn() -> Vec<Setting>,
    /// Reads those settings, and computes the result.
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
