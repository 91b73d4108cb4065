//! One function for each form of a setting's value. Each starts the declaration of a setting.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use super::declare::One;
pub(crate) use super::declare::{group, group_without, settings};
use super::{Form, Value};
use crate::input::equation::Assignment;
use crate::input::list::List;
use crate::input::number::{self, Given, Rule};
use crate::input::points::PointSource;
use crate::input::{Parsed, excerpt};

/// Declares an on/off setting, which is on if it is given.
pub fn switch() -> One<bool> {
    One::new(Form::Switch, "", |_| Ok(true)).or_empty()
}

/// Declares a setting that takes one number, validated by `rule`.
pub fn number_by<T: 'static>(rule: Rule<T>, placeholder: &'static str) -> One<Option<T>> {
    One::new(Form::Number, placeholder, move |value| by(rule, value))
}

/// Declares a setting that takes two numbers, validated together by `rule`.
pub fn pair_by<T: 'static>(rule: Rule<T>, placeholder: &'static str) -> One<Option<T>> {
    One::new(Form::List, placeholder, move |value| by(rule, value))
}

/// Declares a setting that takes one finite number.
pub fn real(placeholder: &'static str) -> One<Option<f64>> {
    number_by(number::real, placeholder)
}

/// Declares a setting that takes one non-negative integer.
pub fn whole(placeholder: &'static str) -> One<Option<u32>> {
    number_by(number::whole, placeholder)
}

/// Declares a setting that takes a list of finite numbers.
pub fn list() -> One<Option<List>> {
    list_as(Form::List)
}

/// Declares a list of finite numbers with a given `form`, such as `Form::ComplexList`.
pub fn list_as(form: Form) -> One<Option<List>> {
    One::new(form, "LIST", read_list)
}

/// Declares a setting that takes one of these `words`.
pub fn word<T: FromStr<Err: Display> + 'static>(words: &'static [&'static str]) -> One<Option<T>> {
    One::new(Form::Word(words), "WORD", |value| parse(text(value)?))
}

/// Declares a setting that takes any text that its type can parse.
pub fn any_text<T: FromStr<Err: Display> + 'static>(placeholder: &'static str) -> One<Option<T>> {
    One::new(Form::Text, placeholder, |value| parse(text(value)?))
}

/// Declares a setting that takes a formula.
pub fn formula<T: FromStr<Err: Display> + 'static>(placeholder: &'static str) -> One<Option<T>> {
    One::new(Form::Formula, placeholder, |value| parse(text(value)?))
}

/// Declares a setting that takes any number of names, separated by commas.
pub fn names<T: FromStr<Err: Display> + 'static>() -> One<Vec<T>> {
    let read = |value: &Value| match value {
        Value::Repeated(texts) => texts.join(",").split(',').map(parse).collect(),
        other => text(other)?.split(',').map(parse).collect(),
    };
    One::new(Form::Names, "NAMES", read).or_empty()
}

/// Declares a setting that takes a list of values for each of some named parameters.
pub fn assignments() -> One<Vec<Assignment>> {
    let assign = |(name, values): &(String, Value)| {
        let of_name = |problem| format!("for {}, {problem}", excerpt(name));
        Ok(Assignment {
            name: name.clone(),
            values: read_list(values).map_err(of_name)?,
        })
    };
    let read = move |value: &Value| match value {
        Value::Repeated(texts) => texts.iter().map(|text| text.parse()).collect(),
        Value::Named(pairs) => pairs.iter().map(assign).collect(),
        _ => expected("a list of values for each name"),
    };
    One::new(Form::Assignments, "NAME=LIST", read).or_empty()
}

/// Declares a setting that takes the path of a file or folder to write.
pub fn path(placeholder: &'static str) -> One<Option<PathBuf>> {
    One::new(Form::Path, placeholder, |value| match value {
        Value::Path(path) => Ok(path.clone()),
        _ => expected("a path"),
    })
}

/// Declares a setting that takes a table with one of these sets of `columns`.
pub fn table(columns: &'static [&'static [&'static str]]) -> One<Option<PointSource>> {
    One::new(Form::Table(columns), "FILE", |value| match value {
        Value::Path(path) => Ok(PointSource::File(path.clone())),
        Value::Table(table) => Ok(PointSource::Table(table.clone())),
        _ => expected("a table or a path"),
    })
}

/// Declares a setting that takes an observer, which caches its evolutions between jobs.
pub fn kept_observer() -> One<Option<nullcone::Observer>> {
    One::new(Form::Observer, "", |value| match value {
        Value::Observer(observer) => Ok(observer.clone()),
        _ => expected("a nullcone.Observer"),
    })
}

fn by<T>(rule: Rule<T>, value: &Value) -> Parsed<T> {
    match value {
        Value::Text(text) => rule(Given::Text(text)),
        Value::Array(values) => rule(Given::Array(values)),
        Value::Range { first, last, .. } => rule(Given::Array(&[*first, *last])),
        _ => expected("a number"),
    }
}

fn read_list(value: &Value) -> Parsed<List> {
    match *value {
        Value::Text(ref text) => text.parse(),
        Value::Array(ref values) => List::from_array(values.clone()),
        Value::Range { first, last, step } => List::evenly_spaced(first, last, step),
        _ => expected("numbers"),
    }
}

fn text(value: &Value) -> Parsed<&str> {
    match value {
        Value::Text(text) => Ok(text),
        _ => expected("a string"),
    }
}

fn parse<T: FromStr<Err: Display>>(text: &str) -> Parsed<T> {
    text.parse().map_err(|problem: T::Err| problem.to_string())
}

fn expected<T>(form: &str) -> Parsed<T> {
    Err(format!("it must be {form}"))
}
