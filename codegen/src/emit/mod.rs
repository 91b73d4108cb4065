//! Stage 3: from descriptions to text. An emitter does no mathematics.

pub(crate) mod c;
pub(crate) mod fortran;
pub(crate) mod infix;
pub(crate) mod json;
pub(crate) mod latex;
mod notation;
pub mod potential;
pub(crate) mod rust;
pub mod schemes;
pub(crate) mod series;
pub(crate) mod tables;

/// Longer sums are added in groups, since compilers recurse once for each operator in a chain.
const LONGEST_CHAIN: usize = 64;

/// Each note on a line of its own, between `open` and `close`.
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
