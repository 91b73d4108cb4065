//! HDF5 files: a dataset for each column, a dimension scale for each axis, and the rest as
//! attributes.
//!
//! A library reads them. No library without a C dependency can tie a dataset to its scales, so they
//! are written here, in the few forms of the HDF5 specification that they need.
//!
//! | Module | Its part |
//! |---|---|
//! | `checksum` | The hash that ends each header |
//! | `encoding` | The bytes of types, messages, headers and the heap |
//! | `write` | The objects that a table becomes, and their places in the file |
//! | `read` | The way back |

mod checksum;
mod encoding;
mod read;
mod write;

pub use self::read::{Stored, read};
pub(super) use self::write::write;

/// The attribute in which HDF5's own tools, and h5py's `dims`, look for the names of axes.
const AXIS_LABELS: &str = "DIMENSION_LABELS";
/// The attribute of a dataset that holds the CRC-32 of its numbers, as they are stored.
const CRC32: &str = "crc32";
/// The attribute of the root that says why a result falls short of what was asked, if it does.
const SHORTFALL: &str = "shortfall";
