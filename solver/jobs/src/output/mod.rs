//! The output of tables as text, data files and plots.

mod aligned;
pub mod atomic;
mod destination;
mod errors;
pub mod hdf5;
mod latex;
mod npz;
mod numbers;
mod plot;
pub mod text;

pub use self::aligned::rounded_cells;
pub use self::destination::Destination;
pub(crate) use self::plot::MOST_CURVES;
pub use self::plot::{Look, describe};
