//! Numbers, lists and files of points, as people write them.

pub mod list;
pub mod points;
mod text;

/// A value that was read from text, or what is wrong with that text.
pub type Parsed<T> = std::result::Result<T, String>;

/// The start of a user's `text`, short enough for a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 40;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}
