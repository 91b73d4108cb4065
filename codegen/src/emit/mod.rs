//! Stage 3: from descriptions to text. An emitter does no mathematics.

mod blocks;
pub(crate) mod c;
pub(crate) mod fortran;
pub(crate) mod infix;
pub(crate) mod json;
pub(crate) mod julia;
pub(crate) mod latex;
pub(crate) mod march;
mod notation;
pub mod potential;
pub(crate) mod python;
pub(crate) mod rust;
pub mod schemes;
pub(crate) mod series;
pub(crate) mod tables;

use crate::describe::program::Main;
use crate::describe::real::Real;
use crate::describe::routine::Routine;

/// The maximum line length of a routine's summary comment, in characters.
const SUMMARY_WIDTH: usize = 92;
/// The most terms in an unbracketed sum, since compilers recurse once for each operator in a chain.
const LONGEST_CHAIN: usize = 64;

/// One file of source code.
pub(crate) struct File<'a> {
    pub notes: &'a [String],
    pub routines: &'a [Routine],
    pub real: Real,
    /// The command line, if the file is a complete program.
    pub main: Option<&'a Main>,
}

/// Wraps a routine's `summary` comment into lines.
fn wrapped(summary: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in summary.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < SUMMARY_WIDTH => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// Joins `terms` into a sum, with nested brackets round groups of at most [`LONGEST_CHAIN`] terms.
fn grouped_sum(mut terms: Vec<String>) -> String {
    while terms.len() > LONGEST_CHAIN {
        let group = |terms: &[String]| format!("({})", signed_sum(terms.iter().cloned()));
        terms = terms.chunks(LONGEST_CHAIN).map(group).collect();
    }
    signed_sum(terms)
}

/// Prints each note as a comment line, between the markers `open` and `close`.
pub(crate) fn comments(notes: &[String], open: &str, close: &str) -> String {
    notes
        .iter()
        .map(|note| format!("{open}{note}{close}\n"))
        .collect()
}

/// Joins terms that carry their own sign into a sum.
pub(crate) fn signed_sum(terms: impl IntoIterator<Item = String>) -> String {
    let mut sum = String::new();
    for term in terms {
        match (sum.is_empty(), term.strip_prefix('-')) {
            (true, _) => sum = term,
            (false, Some(size)) => sum.extend([" - ", size]),
            (false, None) => sum.extend([" + ", &term]),
        }
    }
    sum
}
