//! Errors in a formula, shown with a caret under the faulty character.

use std::fmt;

/// The number of characters of the formula shown on each side of an error.
const CONTEXT: usize = 40;

/// The input that contains an error: one of the formulas, or a parameter's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The lapse.
    Lapse,
    /// The potential.
    Potential,
    /// The damping.
    Damping,
    /// The drift.
    Drift,
    /// The value of a parameter.
    Setting,
}

/// A parse error, with its position in the formula.
#[derive(Debug)]
pub struct Mistake {
    /// The index of the character at which the error lies.
    pub place: usize,
    /// What is wrong, and what to do.
    pub message: String,
    /// The character whose insertion at `place` would correct the error, if there is one.
    pub missing: Option<char>,
}

impl Mistake {
    pub fn new(place: usize, message: impl Into<String>) -> Self {
        Self {
            place,
            message: message.into(),
            missing: None,
        }
    }

    /// Builds the error for the user, with an excerpt of `text` and a caret under the fault.
    pub fn within(self, part: Part, text: &str) -> FormulaError {
        // Control characters become spaces: they could move the terminal's cursor, and a line break
        // would misalign the caret.
        let shown = |c: char| {
            if c.is_whitespace() || c.is_control() {
                ' '
            } else {
                c
            }
        };
        let start = self.place.saturating_sub(CONTEXT);
        let mut rest = text.chars().skip(start).map(shown);
        let mut before = if start > 0 {
            "...".to_owned()
        } else {
            String::new()
        };
        before.extend(rest.by_ref().take(self.place - start));
        let mut after: String = rest.by_ref().take(CONTEXT).collect();
        if rest.next().is_some() {
            after += "...";
        }

        let indent = " ".repeat(before.chars().count());
        let mut picture = format!("    {before}{after}\n    {indent}^");
        if let Some(missing) = self.missing {
            picture += &format!(
                "\nWith this one mistake mended, it reads\n    {}{missing}{after}",
                before.trim_end()
            );
        }
        FormulaError {
            part,
            message: self.message,
            picture,
        }
    }
}

/// An error in a formula. Its message shows the position and suggests a correction.
#[derive(Clone, Debug)]
pub struct FormulaError {
    /// The input that contains the error.
    pub part: Part,
    message: String,
    picture: String,
}

impl fmt::Display for FormulaError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = match self.part {
            Part::Lapse => "the lapse",
            Part::Potential => "the potential",
            Part::Damping => "the damping",
            Part::Drift => "the drift",
            Part::Setting => "a parameter's setting",
        };
        write!(formatter, "in {part}, {}\n{}", self.message, self.picture)
    }
}

impl std::error::Error for FormulaError {}
