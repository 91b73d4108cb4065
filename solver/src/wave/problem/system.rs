//! Systems of wave equations, `g_tt + 2 A g_t = g_xx + 2 B g_x - U g`.

use std::fmt;
use std::sync::Arc;

pub use nullcone_formula::Matrix;

use super::late_tail::LateTail;
use super::potential::Potential;
use super::radial_map::Spacetime;
use super::transformation::Transformation;
use crate::error::{Result, require};

/// A real function of x that is the real or the imaginary part of one or more matrix entries.
pub type Function = Arc<dyn Potential + Send>;

/// One summand of a matrix entry: `factor` times a real function of x, or times its derivative.
#[allow(missing_docs, reason = "it is exported only for the macros")]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub matrix: Matrix,
    pub row: usize,
    pub column: usize,
    /// Whether the summand is also multiplied by the imaginary unit.
    pub is_imaginary: bool,
    /// The index of the function among those of the system.
    pub function: usize,
    /// The number of times, 0 or 1, that the function is differentiated in x.
    pub derivatives: usize,
    pub factor: f64,
}

/// The system `g_tt + 2 A g_t = g_xx + 2 B g_x - U g`, whose damping A, drift B and potential U are
/// real or complex matrices that depend on x.
///
/// Column j of the matrix g is the field at x, a time t after an impulse in row j at x0. Rows and
/// columns count from 0. A system usually comes from [`Formula::system`](crate::Formula::system) or
/// from [`potential!`](crate::potential). It can also be built from functions:
///
/// ```
/// use nullcone::{Matrix, Points, PoschlTeller, Solver, System};
///
/// let barrier = PoschlTeller::new(1.0)?;
/// let system = System::new(2)?
///     .with(Matrix::Potential, 0, 1, barrier)?
///     .with(Matrix::Potential, 1, 0, barrier)?;
/// let solution = Solver::new().solve_system(&system, &Points::on_line(0.0, [(3.0, 0.5)])?)?;
/// assert!((solution.entry(0, 0, 1) - solution.entry(0, 1, 0)).norm() < 1e-10);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone)]
pub struct System {
    pub(crate) size: usize,
    pub(crate) is_complex: bool,
    pub(crate) functions: Vec<Function>,
    pub(crate) entries: Vec<Entry>,
    /// The differential operator that turns the evolved fields into the mode, if they differ.
    pub(crate) transformation: Option<Arc<dyn Transformation>>,
    pub(crate) late_tail: Option<LateTail>,
}

#[allow(missing_docs, reason = "it is exported only for the macros")]
impl Entry {
    /// The entry that is one real `function`, by its index.
    pub const fn real(matrix: Matrix, row: usize, column: usize, function: usize) -> Self {
        Self {
            matrix,
            row,
            column,
            is_imaginary: false,
            function,
            derivatives: 0,
            factor: 1.0,
        }
    }

    /// The same summand in the transpose of its matrix.
    pub fn transposed(self) -> Self {
        Self {
            row: self.column,
            column: self.row,
            ..self
        }
    }

    pub fn times(self, factor: f64) -> Self {
        Self {
            factor: factor * self.factor,
            ..self
        }
    }

    /// The derivative in x of the summand, as a summand of the potential U.
    pub fn slope(self) -> Self {
        Self {
            matrix: Matrix::Potential,
            derivatives: self.derivatives + 1,
            ..self
        }
    }
}

/// The entries of the transposed system, which has `A^T`, `-B^T` and `(U + 2 B')^T`.
pub fn transposed_system(entries: &[Entry]) -> Vec<Entry> {
    let mut transposed = Vec::new();
    for entry in entries.iter().map(|entry| entry.transposed()) {
        match entry.matrix {
            Matrix::Drift => transposed.extend([entry.times(-1.0), entry.slope().times(2.0)]),
            _ => transposed.push(entry),
        }
    }
    transposed
}

impl System {
    /// The most rows that a system may have.
    pub const LARGEST_SIZE: usize = nullcone_formula::LARGEST_SIZE;

    /// A system of `size` equations in which every entry is zero.
    pub fn new(size: usize) -> Result<Self> {
        require!(
            (1..=Self::LARGEST_SIZE).contains(&size),
            "a system must have from 1 to {} rows, not {size}",
            Self::LARGEST_SIZE
        );
        Ok(Self::of(size, Vec::new(), Vec::new()))
    }

    pub(crate) fn of(size: usize, functions: Vec<Function>, entries: Vec<Entry>) -> Self {
        Self {
            size,
            is_complex: entries.iter().any(|entry| entry.is_imaginary),
            functions,
            entries,
            transformation: None,
            late_tail: None,
        }
    }

    /// Adds a real `function` of x to one entry of a `matrix`.
    pub fn with(
        mut self,
        matrix: Matrix,
        row: usize,
        column: usize,
        function: impl Potential + Send + 'static,
    ) -> Result<Self> {
        require!(
            row.max(column) < self.size,
            "a system of {} rows has no entry ({row}, {column}); rows and columns count from 0",
            self.size
        );
        require!(
            self.transformation.is_none(),
            "Teukolsky's equation is fixed; write it as formulas to change it"
        );
        self.entries
            .push(Entry::real(matrix, row, column, self.functions.len()));
        self.functions.push(Arc::new(function));
        Ok(self)
    }

    /// Adds the imaginary unit times a real `function` of x to one entry of a `matrix`.
    pub fn with_imaginary(
        self,
        matrix: Matrix,
        row: usize,
        column: usize,
        function: impl Potential + Send + 'static,
    ) -> Result<Self> {
        let mut system = self.with(matrix, row, column, function)?;
        let last = system.entries.len() - 1;
        (system.entries[last].is_imaginary, system.is_complex) = (true, true);
        Ok(system)
    }

    /// The number of rows, and of columns, of the mode g.
    pub fn size(&self) -> usize {
        if self.transformation.is_some() {
            1
        } else {
            self.size
        }
    }

    /// Whether the mode g is complex.
    pub fn is_complex(&self) -> bool {
        self.is_complex
    }

    /// The potential of one real equation that has the same poles as this system, if there is one.
    /// For Teukolsky's equation it is Regge-Wheeler's.
    pub fn spectral_potential(&self) -> Option<&dyn Potential> {
        let of_transformed = self
            .transformation
            .is_some()
            .then(|| &*self.functions[0] as &dyn Potential);
        self.as_potential().or(of_transformed)
    }

    /// The potential U, if this is the one real equation `g_tt = g_xx - U g`.
    pub fn as_potential(&self) -> Option<&dyn Potential> {
        let is_scalar = self.size == 1 && !self.is_complex && self.transformation.is_none();
        (is_scalar && self.entries == ONE_POTENTIAL).then(|| &*self.functions[0] as &dyn Potential)
    }

    /// The relation between the radius and x, if the system has a lapse.
    pub fn spacetime(&self) -> Option<Spacetime> {
        self.functions
            .iter()
            .find_map(|function| function.spacetime())
    }

    /// The system of some `rows`, and of the same columns.
    pub(crate) fn block(&self, rows: &[usize]) -> Self {
        let within = |index: usize| rows.iter().position(|&row| row == index);
        let mut used = Vec::new();
        let renumbered = |entry: &Entry| {
            let (row, column) = (within(entry.row)?, within(entry.column)?);
            used.extend((!used.contains(&entry.function)).then_some(entry.function));
            Some(Entry {
                row,
                column,
                function: used.iter().position(|&index| index == entry.function)?,
                ..*entry
            })
        };
        let entries = self.entries.iter().filter_map(renumbered).collect();
        Self::of(
            rows.len(),
            used.iter()
                .map(|&index| self.functions[index].clone())
                .collect(),
            entries,
        )
    }

    /// The transposed system, which has `A^T`, `-B^T` and `(U + 2 B')^T`.
    ///
    /// Its mode, with x and x0 swapped, is the transpose of this system's. So it is the system to
    /// solve when the source is at the field point, and the base point receives.
    pub fn transposed(&self) -> Self {
        Self {
            entries: transposed_system(&self.entries),
            ..self.clone()
        }
    }
}

/// The only entry of the real equation `g_tt = g_xx - U g`.
const ONE_POTENTIAL: [Entry; 1] = [Entry::real(Matrix::Potential, 0, 0, 0)];

impl<P: Potential + Send + 'static> From<P> for System {
    fn from(potential: P) -> Self {
        Self::of(1, vec![Arc::new(potential)], ONE_POTENTIAL.to_vec())
    }
}

impl fmt::Debug for System {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.is_complex { "complex" } else { "real" };
        write!(formatter, "a {kind} system of size {}", self.size())
    }
}

/// The wave equation of one mode, borrowed from a potential or from a system.
#[derive(Clone, Copy)]
pub enum Equation<'a> {
    Scalar(&'a dyn Potential),
    System(&'a System),
}

impl<'a> From<&'a System> for Equation<'a> {
    fn from(system: &'a System) -> Self {
        system
            .as_potential()
            .map_or(Self::System(system), Self::Scalar)
    }
}

impl<'a> Equation<'a> {
    /// The number of equations that are evolved.
    pub fn size(self) -> usize {
        match self {
            Self::Scalar(_) => 1,
            Self::System(system) => system.size,
        }
    }

    /// The number of real parts of each field: 1 if it is real, and 2 if it is complex.
    pub fn parts(self) -> usize {
        1 + usize::from(matches!(self, Self::System(system) if system.is_complex))
    }

    pub fn entries(self) -> &'a [Entry] {
        match self {
            Self::Scalar(_) => &ONE_POTENTIAL,
            Self::System(system) => &system.entries,
        }
    }

    pub fn functions(self) -> Vec<&'a dyn Potential> {
        match self {
            Self::Scalar(potential) => vec![potential],
            Self::System(system) => system
                .functions
                .iter()
                .map(|function| &**function as &dyn Potential)
                .collect(),
        }
    }

    pub fn as_potential(self) -> Option<&'a dyn Potential> {
        match self {
            Self::Scalar(potential) => Some(potential),
            Self::System(_) => None,
        }
    }

    pub fn transformation(self) -> Option<&'a dyn Transformation> {
        match self {
            Self::Scalar(_) => None,
            Self::System(system) => system.transformation.as_deref(),
        }
    }

    pub fn late_tail(self) -> Option<LateTail> {
        match self {
            Self::Scalar(potential) => potential.late_tail(),
            Self::System(system) => system.late_tail.clone(),
        }
    }

    pub fn multipole(self) -> Option<u32> {
        self.functions()
            .iter()
            .find_map(|function| function.multipole())
    }
}
