//! HDF5 files: a dataset for each column, a dimension scale for each axis, and the rest as
//! attributes.
//!
//! `hdf5-pure` reads the files. They are written here, in the few forms of the HDF5 specification
//! that they need, because no library without a C dependency can write them. `hdf5-pure` cannot tie a
//! dataset to its scales. `hdf5-writer` 0.12 can, but has no scalar attribute of variable-length text,
//! so h5py would give `attrs["parameters"]` as an array or as bytes. It also builds the whole file in
//! memory, beside two more copies of the numbers.
//!
//! | Module | Its part |
//! |---|---|
//! | `encoding` | The bytes of types, messages, headers and the heap |
//! | `write` | The objects that a table becomes, and their places in the file |
//! | `read` | Reads a file back into a table |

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
