//! The values that a user gave, before they are parsed, and the check for conflicting settings.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Group, Setting};
use crate::failure::{Result, refuse};
use crate::input::points::PointTable;

/// The value of one setting, as the command line or Python hands it over.
#[derive(Clone, Debug)]
pub enum Value {
    /// A switch that is on.
    On,
    /// Text, which may hold a word, a number, a list or a formula.
    Text(String),
    /// The path of a file or folder.
    Path(PathBuf),
    /// One or more numbers.
    Array(Arc<Vec<f64>>),
    /// At least two evenly spaced numbers, which may be far too many to expand.
    Range {
        /// The first number.
        first: f64,
        /// The last number.
        last: f64,
        /// The difference between neighbours, which may be negative.
        step: f64,
    },
    /// The text of each use of a flag that may be repeated.
    Repeated(Vec<String>),
    /// A value for each of some names.
    Named(Vec<(String, Value)>),
    /// Columns of numbers.
    Table(Arc<PointTable>),
    /// An observer that caches its evolutions between jobs.
    Observer(nullcone::Observer),
}

/// The settings that were given, by name.
#[derive(Clone, Debug, Default)]
pub struct Values(BTreeMap<String, Value>);

impl FromIterator<(String, Value)> for Values {
    fn from_iter<I: IntoIterator<Item = (String, Value)>>(pairs: I) -> Self {
        Self(pairs.into_iter().collect())
    }
}

impl Values {
    /// Parses the settings of one group.
    pub fn read<G: Group>(&self) -> Result<G> {
        G::read(self)
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Returns the first of these `names` that was given.
    pub(crate) fn first_of<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
        names.into_iter().find(|name| self.has(name))
    }

    /// Refuses unknown settings, and values that break the `excludes` or `needs` of these
    /// `settings`.
    pub(crate) fn check(&self, settings: &[Setting]) -> Result<()> {
        let is_offered = |name: &str| settings.iter().any(|setting| setting.name == name);
        if let Some(unknown) = self.0.keys().find(|name| !is_offered(name)) {
            refuse!("this command has no setting '{unknown:.40}'; see its help");
        }
        let given = || settings.iter().filter(|setting| self.has(setting.name));
        for setting in given() {
            if let Some(other) = self.first_of(setting.excludes.iter().copied()) {
                return refuse_together(setting.name, other);
            }
        }
        for setting in given() {
            for &choices in &setting.needs {
                if self.first_of(choices.iter().copied()).is_none() {
                    refuse!("`{}` needs {} too", setting.name, any_of(choices));
                }
            }
        }
        Ok(())
    }
}

/// Refuses two settings that exclude each other.
pub fn refuse_together(one: &str, other: &str) -> Result<()> {
    refuse!("`{one}` cannot be used with `{other}`; leave one of them out")
}

/// Lists some settings for a message, as in "`p`, `energy` or `speed`".
fn any_of(names: &[&str]) -> String {
    let mut quoted = Vec::from_iter(names.iter().map(|name| format!("`{name}`")));
    let last = quoted.pop().unwrap_or_default();
    if quoted.is_empty() {
        return last;
    }
    format!("{} or {last}", quoted.join(", "))
}
