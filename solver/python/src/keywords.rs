//! The keywords of one call, read by the rules of `nullcone-jobs`.
//!
//! The Python half has already brought each value into one of a few forms. See `_keywords.py`.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use nullcone_jobs::input::equation::Assignment;
use nullcone_jobs::input::list::List;
use nullcone_jobs::input::number::{self, Given, Rule};
use nullcone_jobs::input::points::{Column, PointSource, PointTable};
use nullcone_jobs::input::shard::Shard;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::{self, Array};
use crate::exceptions::{exception, invalid};
use crate::observer::Observer;

/// The forms of one number or of a list.
#[derive(FromPyObject)]
enum Numbers<'py> {
    Text(String),
    Array(Array<'py>),
    /// A `range` of at least two numbers, which may be far too long to expand.
    EvenlySpaced {
        first: f64,
        last: f64,
        step: f64,
    },
}

impl Numbers<'_> {
    /// Applies a `rule` to what was given for a `keyword` that takes one number.
    fn single<T>(&self, keyword: &str, rule: Rule<T>) -> PyResult<T> {
        let parsed = match self {
            Self::Text(text) => rule(Given::Text(text)),
            Self::Array(array) => rule(Given::Array(&arrays::copy(keyword, array)?)),
            Self::EvenlySpaced { first, last, .. } => rule(Given::Array(&[*first, *last])),
        };
        parsed.map_err(|problem| invalid(keyword, problem))
    }

    /// Reads what was given for a `keyword` that takes a list.
    fn list(&self, keyword: &str) -> PyResult<List> {
        let parsed = match self {
            Self::Text(text) => text.parse(),
            Self::Array(array) => List::from_array(arrays::copy(keyword, array)?),
            Self::EvenlySpaced { first, last, step } => List::evenly_spaced(*first, *last, *step),
        };
        parsed.map_err(|problem| invalid(keyword, problem))
    }
}

/// One parameter of a formula, with its values.
#[derive(FromPyObject)]
struct NamedNumbers<'py> {
    name: String,
    values: Numbers<'py>,
}

/// The forms of a table of points.
#[derive(FromPyObject)]
enum Points<'py> {
    File(PathBuf),
    Columns(Vec<NamedArray<'py>>),
}

#[derive(FromPyObject)]
struct NamedArray<'py> {
    name: String,
    values: Array<'py>,
}

/// The forms of a shard.
#[derive(FromPyObject)]
enum ShardForm<'py> {
    Text(String),
    Pair(Numbers<'py>, Numbers<'py>),
}

/// The keywords of a call that have not been read yet. Each method takes one out, if it is there.
pub struct Keywords<'py> {
    unread: Bound<'py, PyDict>,
}

impl<'py> Keywords<'py> {
    pub fn new(keywords: &Bound<'py, PyDict>) -> PyResult<Self> {
        Ok(Self {
            unread: keywords.copy()?,
        })
    }

    /// Refuses any keyword that has not been read.
    pub fn finish(self) -> PyResult<()> {
        match self.unread.keys().iter().next() {
            Some(keyword) => Err(PyValueError::new_err(format!(
                "unexpected keyword '{keyword}'"
            ))),
            None => Ok(()),
        }
    }

    /// Takes out the value of a `keyword`. A refusal says that it should have been `expected`.
    fn take<T: FromPyObjectOwned<'py>>(
        &mut self,
        keyword: &str,
        expected: &str,
    ) -> PyResult<Option<T>> {
        let Some(value) = self.unread.get_item(keyword)? else {
            return Ok(None);
        };
        self.unread.del_item(keyword)?;
        match value.extract() {
            Ok(value) => Ok(Some(value)),
            Err(_) => Err(invalid(keyword, format!("it must be {expected}"))),
        }
    }

    /// Reads one number that obeys a `rule`.
    pub fn number<T>(&mut self, keyword: &str, rule: Rule<T>) -> PyResult<Option<T>> {
        let Some(numbers) = self.take::<Numbers>(keyword, "a number")? else {
            return Ok(None);
        };
        Ok(Some(numbers.single(keyword, rule)?))
    }

    pub fn list(&mut self, keyword: &str) -> PyResult<Option<List>> {
        let numbers = self.take::<Numbers>(keyword, "numbers")?;
        numbers.map(|numbers| numbers.list(keyword)).transpose()
    }

    /// Reads the values of a formula's parameters.
    pub fn assignments(&mut self, keyword: &str) -> PyResult<Vec<Assignment>> {
        let given: Vec<NamedNumbers> = self.take(keyword, "a dict")?.unwrap_or_default();
        let mut assignments = Vec::new();
        for NamedNumbers { name, values } in given {
            let values = values.list(&format!("{name:.40} in {keyword}"))?;
            assignments.push(Assignment { name, values });
        }
        Ok(assignments)
    }

    /// Reads a formula, or a word that names one of several choices.
    pub fn choice<T: FromStr<Err: Display>>(&mut self, keyword: &str) -> PyResult<Option<T>> {
        match self.take::<String>(keyword, "a string")? {
            Some(word) => accept(keyword, word.parse()),
            None => Ok(None),
        }
    }

    /// Reads any number of such words.
    pub fn choices<T: FromStr<Err: Display>>(&mut self, keyword: &str) -> PyResult<Vec<T>> {
        let words: Vec<String> = self.take(keyword, "names")?.unwrap_or_default();
        let mut choices = Vec::new();
        for word in words {
            choices.push(word.parse().map_err(|problem| invalid(keyword, problem))?);
        }
        Ok(choices)
    }

    pub fn switch(&mut self, keyword: &str) -> PyResult<bool> {
        Ok(self.take(keyword, "True or False")?.unwrap_or(false))
    }

    pub fn path(&mut self, keyword: &str) -> PyResult<Option<PathBuf>> {
        self.take(keyword, "a path")
    }

    pub fn points(&mut self, keyword: &str) -> PyResult<Option<PointSource>> {
        let named_arrays = match self.take(keyword, "a table or a path")? {
            None => return Ok(None),
            Some(Points::File(path)) => return Ok(Some(PointSource::File(path))),
            Some(Points::Columns(named_arrays)) => named_arrays,
        };
        let mut columns = Vec::new();
        for NamedArray { name, values } in named_arrays {
            columns.push(Column {
                name,
                values: arrays::copy(keyword, &values)?,
            });
        }
        let table = PointTable::from_arrays(columns).map_err(exception)?;
        Ok(Some(PointSource::Table(Arc::new(table))))
    }

    pub fn observer(&mut self, keyword: &str) -> PyResult<Option<nullcone::Observer>> {
        let kept = self.take::<Py<Observer>>(keyword, "a nullcone.Observer")?;
        Ok(kept.map(|kept| kept.get().0.clone()))
    }

    pub fn shard(&mut self, keyword: &str) -> PyResult<Option<Shard>> {
        let shard = match self.take(keyword, "(I, N) or \"I/N\"")? {
            None => return Ok(None),
            Some(ShardForm::Text(text)) => text.parse(),
            Some(ShardForm::Pair(index, count)) => Shard::new(
                index.single(keyword, number::whole)?,
                count.single(keyword, number::whole)?,
            ),
        };
        accept(keyword, shard)
    }
}

/// Returns the value that was read for a `keyword`, or raises what is wrong with it.
fn accept<T>(keyword: &str, parsed: Result<T, impl Display>) -> PyResult<Option<T>> {
    match parsed {
        Ok(value) => Ok(Some(value)),
        Err(problem) => Err(invalid(keyword, problem)),
    }
}
