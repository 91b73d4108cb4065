//! The description of one setting, from which a front end builds its flag or keyword.

use std::fmt;

use serde::Serialize;

/// One setting of a command.
#[derive(Clone, Debug)]
pub struct Setting {
    /// The keyword in Python. The flag is the same, with hyphens for underscores.
    pub name: &'static str,
    /// The form that the setting's value takes.
    pub form: Form,
    /// The placeholder for the value in the command's help, such as `LIST`.
    pub placeholder: &'static str,
    /// The help, with other settings in backticks.
    pub help: &'static str,
    /// The heading under which the command's help lists the setting, if it is not the first one.
    pub heading: Option<&'static str>,
    /// The value used if the setting is left out.
    pub default: Option<DefaultValue>,
    /// Whether leaving the setting out is an error.
    pub is_required: bool,
    /// The settings that cannot be given together with this one.
    pub excludes: Vec<&'static str>,
    /// The settings that must be given with this one: at least one of each inner list.
    pub needs: Vec<&'static [&'static str]>,
}

/// The form of a setting's value, which decides its type in Python and how its flag is parsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", content = "choices", rename_all = "snake_case")]
pub enum Form {
    /// A setting that is on or off.
    Switch,
    /// One number.
    Number,
    /// A list of numbers. In Python, text counts as a list even if it holds one number.
    List,
    /// A list of numbers, where text that holds one number counts as that number.
    NumberOrList,
    /// A list of real or complex numbers. The imaginary parts go to the setting `NAME_imag`.
    ComplexList,
    /// One word from this list.
    Word(&'static [&'static str]),
    /// Any text.
    Text,
    /// A formula, as text.
    Formula,
    /// Any number of names, separated by commas.
    Names,
    /// A list of values for each of some parameters.
    Assignments,
    /// The path of a file or folder to write.
    Path,
    /// A table that has one of these sets of columns, as a file or as arrays.
    Table(&'static [&'static [&'static str]]),
    /// A [`nullcone::Observer`] that outlives the job. A command line cannot give one.
    Observer,
}

/// The default of a setting.
#[derive(Clone, Debug, PartialEq)]
pub enum DefaultValue {
    /// A fixed number.
    Number(f64),
    /// A fixed word.
    Word(String),
    /// A description of a default that depends on other settings.
    Rule(&'static str),
}

impl DefaultValue {
    /// Makes a default from the text of a `value`: a number if the text parses as one, else a word.
    pub(super) fn of(value: &impl fmt::Display) -> Self {
        let text = value.to_string();
        text.parse().map_or(Self::Word(text), Self::Number)
    }
}

impl fmt::Display for DefaultValue {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) if *value == 0.0 || (1e-3..1e6).contains(&value.abs()) => {
                write!(formatter, "{value}")
            }
            Self::Number(value) => write!(formatter, "{value:e}"),
            Self::Word(word) => formatter.write_str(word),
            Self::Rule(rule) => formatter.write_str(rule),
        }
    }
}
