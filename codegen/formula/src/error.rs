//! A mistake in a formula, shown with a caret at its place.

use std::fmt;

/// So many characters are shown on each side of a mistake.
const CONTEXT: usize = 40;

/// Which text holds a mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The lapse.
    Lapse,
    /// The potential.
    Potential,
    /// The value of a parameter.
    Setting,
}

/// A mistake at a place in the text that is being read.
#[derive(Debug)]
pub struct Mistake {
    /// The index of a character.
    pub place: usize,
    /// What is wrong, and what to do.
    pub message: String,
    /// What should be inserted at that place, if that would mend it.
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

    /// The error that shows this mistake in its `text`.
    pub fn within(self, part: Part, text: &str) -> FormulaError {
        // Control characters could move the terminal's cursor, and line breaks would part the caret
        // from its place.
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

/// Why a formula was refused. It shows the place, and says what to do.
#[derive(Clone, Debug)]
pub struct FormulaError {
    /// The text that is at fault.
    pub part: Part,
    message: String,
    picture: String,
}

impl fmt::Display for FormulaError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = match self.part {
            Part::Lapse => "the lapse",
            Part::Potential => "the potential",
            Part::Setting => "a parameter's setting",
        };
        write!(formatter, "in {part}, {}\n{}", self.message, self.picture)
    }
}

impl std::error::Error for FormulaError {}
