//! A system of wave equations, `g_tt + 2 A g_t = g_xx + 2 B g_x - U g`, as real functions of r.

use crate::complex::split;
use crate::equation::Equation;
use crate::error::{FormulaError, Mistake, Part};
use crate::graph::{Graph, NodeId};
use crate::parser::Written;

/// The most rows that a system's matrices may have.
pub const LARGEST_SIZE: usize = 16;

/// One of the three matrices in `g_tt + 2 A g_t = g_xx + 2 B g_x - U g`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matrix {
    /// The damping A.
    Damping,
    /// The drift B.
    Drift,
    /// The potential U.
    Potential,
}

impl Matrix {
    /// The three matrices, in the order A, B, U.
    pub const ALL: [Self; 3] = [Self::Damping, Self::Drift, Self::Potential];

    /// The matrix's letter in the wave equation.
    pub fn letter(self) -> &'static str {
        ["A", "B", "U"][self as usize]
    }

    pub(crate) fn part(self) -> Part {
        [Part::Damping, Part::Drift, Part::Potential][self as usize]
    }
}

/// The text of each formula of a system. Each but the lapse may be a matrix, and may hold `I`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Texts<'a> {
    /// The lapse f, unless it is the default.
    pub lapse: Option<&'a str>,
    /// The potential U.
    pub potential: &'a str,
    /// The damping A, unless it is zero.
    pub damping: Option<&'a str>,
    /// The drift B, unless it is zero.
    pub drift: Option<&'a str>,
}

/// The real or the imaginary part of one entry of a system's matrix.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// The matrix that holds the entry.
    pub matrix: Matrix,
    /// The entry's row, counted from 0.
    pub row: usize,
    /// The entry's column, counted from 0.
    pub column: usize,
    /// Whether this is the imaginary part.
    pub is_imaginary: bool,
    /// The node of this part, which is a real function.
    pub node: NodeId,
}

/// A system of wave equations whose lapse and matrices are formulas.
#[derive(Clone, Debug)]
pub struct System {
    /// The graph, the lapse and the parameters, with the real part of U's first entry as the
    /// potential. For a [real scalar](Self::is_real_scalar) this is the whole equation.
    pub first: Equation,
    /// The number of rows of each matrix.
    pub size: usize,
    /// The real part of U's first entry, and then every other part that is not zero.
    pub entries: Vec<Entry>,
    /// Whether a formula was written as a matrix, or a damping or a drift was given.
    pub has_matrices: bool,
    /// The text of the damping A on one line, if it was given.
    pub damping_text: Option<String>,
    /// The text of the drift B on one line, if it was given.
    pub drift_text: Option<String>,
}

impl System {
    /// Whether any entry has an imaginary part.
    pub fn is_complex(&self) -> bool {
        self.entries.iter().any(|entry| entry.is_imaginary)
    }

    /// Whether this is the one real equation `g_tt = g_xx - U g`.
    pub fn is_real_scalar(&self) -> bool {
        self.size == 1 && self.entries.len() == 1
    }

    /// Whether the system has a damping or a drift that is not zero.
    pub fn has_first_derivatives(&self) -> bool {
        self.entries
            .iter()
            .any(|entry| entry.matrix != Matrix::Potential)
    }

    /// Whether an entry depends on both x and r, so that the integration constant in x(r) matters.
    pub fn uses_both_coordinates(&self) -> bool {
        let graph = &self.first.graph;
        self.entries
            .iter()
            .any(|entry| graph.has_tortoise(entry.node))
    }

    /// The distinct nodes of the entries, and the index among them of each entry's node.
    pub fn functions(&self) -> (Vec<NodeId>, Vec<usize>) {
        let (mut nodes, mut indices) = (Vec::new(), Vec::new());
        for entry in &self.entries {
            let known = nodes.iter().position(|&node| node == entry.node);
            indices.push(known.unwrap_or(nodes.len()));
            nodes.extend(known.is_none().then_some(entry.node));
        }
        (nodes, indices)
    }

    /// The formulas of the system, with which it can be parsed again.
    pub fn texts(&self) -> Texts<'_> {
        let has_lapse = self.first.geometry == crate::Geometry::Lapse;
        Texts {
            lapse: has_lapse.then_some(&self.first.lapse_text),
            potential: &self.first.potential_text,
            damping: self.damping_text.as_deref(),
            drift: self.drift_text.as_deref(),
        }
    }
}

/// One of a system's formulas, as it was parsed.
pub(crate) struct Parsed<'a> {
    pub matrix: Matrix,
    pub text: &'a str,
    pub written: Written,
}

impl Parsed<'_> {
    fn error(&self, message: String) -> FormulaError {
        Mistake::new(0, message).within(self.matrix.part(), self.text)
    }
}

/// The size and the entries of the system with these `formulas`, of which the first is U. A formula
/// that is not a matrix stands for a multiple of the unit matrix.
pub(crate) fn entries(
    graph: &mut Graph,
    formulas: &[Parsed],
) -> Result<(usize, Vec<Entry>), FormulaError> {
    let size_of = |formula: &Parsed| match &formula.written {
        Written::Rows(rows) => Some(rows.len()),
        Written::Single(_) => None,
    };
    let size = formulas.iter().find_map(size_of).unwrap_or(1);
    let mut entries = Vec::new();
    for formula in formulas {
        if let Some(own) = size_of(formula).filter(|&own| own != size) {
            return Err(formula.error(format!(
                "this matrix is {own} x {own}, but another is {size} x {size}; give them one size"
            )));
        }
        for (row, column) in (0..size * size).map(|index| (index / size, index % size)) {
            let id = match &formula.written {
                Written::Rows(rows) => rows[row][column],
                Written::Single(id) if row == column => *id,
                Written::Single(_) => continue,
            };
            let parts = split(graph, id).map_err(|message| formula.error(message))?;
            for (is_imaginary, node) in [(false, parts.real), (true, parts.imaginary)] {
                if entries.is_empty() || graph.integer(node) != Some(0) {
                    let matrix = formula.matrix;
                    entries.push(Entry {
                        matrix,
                        row,
                        column,
                        is_imaginary,
                        node,
                    });
                }
            }
        }
    }
    Ok((size, entries))
}
