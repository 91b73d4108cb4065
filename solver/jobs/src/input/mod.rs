//! Numbers, lists, shards and tables of points, as people give them, with the rules on each.

pub mod equation;
pub mod list;
pub mod number;
pub mod observer;
pub mod place;
pub mod points;
mod progression;
pub mod shard;
mod text;

/// A value that a user gave, or what is wrong with it. The caller adds which setting it was for.
pub type Parsed<T> = std::result::Result<T, String>;

/// A message quotes at most so many characters of a user's text.
const LONGEST_EXCERPT: usize = 40;

/// Returns the start of a user's `text`, short enough for a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(LONGEST_EXCERPT) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}
