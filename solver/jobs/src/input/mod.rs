//! The parsing and validation of user input: numbers, lists, shards and tables of points.

pub mod equation;
pub mod list;
pub mod number;
pub mod observer;
pub mod place;
pub mod points;
mod progression;
pub mod shard;
mod text;

/// A parsed user value, or an error message to which the caller adds the setting's name.
pub type Parsed<T> = std::result::Result<T, String>;

/// The maximum number of characters of a user's text that a message quotes.
const LONGEST_EXCERPT: usize = 40;

/// Returns the start of a user's `text`, short enough for a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(LONGEST_EXCERPT) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}
