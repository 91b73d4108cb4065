//! Tables of points, from a file or from arrays. Their columns are found by name.

mod columns;
mod decimal_marks;
pub mod file;
mod header;
mod records;

use std::path::PathBuf;
use std::sync::Arc;

use nullcone::Limits;

pub use self::columns::{Column, FIXED_ELSEWHERE, PointTable};
pub use self::header::column_name;
use crate::failure::Result;

/// The source of a request's input table of points.
#[derive(Clone, Debug)]
pub enum PointSource {
    /// A text file, which is read when the job runs.
    File(PathBuf),
    /// A table already in memory, which is shared because it may be too large to copy.
    Table(Arc<PointTable>),
}

impl PointSource {
    /// Returns the table, which should have one of these `choices` of columns. Columns with the
    /// names of these `parameters` are kept too. If `is_precise`, so are 32 digits of a file's
    /// numbers.
    pub(crate) fn load(
        &self,
        choices: &[&[&str]],
        parameters: &[String],
        is_precise: bool,
        limits: &Limits,
    ) -> Result<Arc<PointTable>> {
        match self {
            Self::File(path) => Ok(Arc::new(file::read(
                path, choices, parameters, is_precise, limits,
            )?)),
            Self::Table(table) => Ok(Arc::clone(table)),
        }
    }
}
