//! HDF5 files: a dataset for each column, a dimension scale for each axis, and the metadata as
//! attributes.
//!
//! `hdf5-pure` reads the files. This module writes them, with the few HDF5 structures that they
//! need, because no library without a C dependency can write them. `hdf5-pure` cannot tie a dataset
//! to its scales. `hdf5-writer` 0.12 can, but has no scalar attribute of variable-length text, so
//! h5py would give `attrs["parameters"]` as an array or as bytes. It also builds the whole file in
//! memory, beside two more copies of the numbers.
//!
//! | Module | Contents |
//! |---|---|
//! | `encoding` | The bytes of types, messages, headers and the heap |
//! | `write` | The objects that a table becomes, and their addresses in the file |
//! | `read` | Reads a file back into a table |

mod encoding;
mod read;
mod write;

pub use self::read::{Stored, read};
pub(super) use self::write::write;

/// The attribute in which HDF5's own tools, and h5py's `dims`, look for the names of axes.
const AXIS_LABELS: &str = "DIMENSION_LABELS";
/// The name of the dataset attribute that holds the CRC-32 of the dataset's numbers, as they are
/// stored.
const CRC32: &str = "crc32";
/// The name of the HDF5 root attribute that says why a result falls short of the request, if it
/// does.
const SHORTFALL: &str = "shortfall";
