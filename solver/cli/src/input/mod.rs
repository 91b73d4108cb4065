//! Numbers, lists and files of points, as people write them.

pub mod list;
pub mod points;
mod text;
