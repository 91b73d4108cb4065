//! Finite-difference schemes: the rules that compute one cell of the grid from its neighbours.
//!
//! In: a table of weights from the generator. Out: a [`Scheme`], which pairs it with a kernel.
//!
//! Each family of stencils is written twice: as a simple function for one cell, with the formula,
//! and as an optimised kernel for many cells. A test checks that the two agree.
//!
//! | Family | Simple | Optimised |
//! |---|---|---|
//! | The paper's | [`one_sided`] | [`one_sided_kernel`] |
//! | The default | [`centred`] | [`centred_kernel`], and `evolution/weights` |

pub mod centred;
pub mod centred_kernel;
pub mod one_sided;
pub mod one_sided_kernel;

use nullcone_generated::{CentredTable, OneSidedTable};

use self::centred_kernel::{CentredKernel, CentredUpdate, Rolled};
use self::one_sided_kernel::{OneSidedKernel, OneSidedUpdate};
use crate::error::{Error, Result, require};
use crate::numerics::real::{Precision, Real};

/// The number of cells in a block, the unit in which a time level is updated.
pub const BLOCK: usize = 32;

/// One number for each cell of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Block<T = f64>(pub [T; BLOCK]);

impl<T: Real> Block<T> {
    #[inline(always)]
    pub fn zeros() -> Self {
        Self([T::default(); BLOCK])
    }
}

/// A family of finite-difference stencils: centred or one-sided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stencil {
    /// The exact propagator, with the field interpolated on the cell's own time level.
    #[default]
    Centred,
    /// The Taylor stencil of arXiv:2010.15818. From order 8 it is unstable unless h l^2 is small.
    OneSided,
}

crate::names::named!(
    Stencil,
    "stencil",
    Centred = "centred" | "centered",
    OneSided = "one-sided"
);

/// The table and the compiled kernel of a scheme.
#[derive(Clone, Copy)]
pub enum Kernel {
    Centred {
        table: &'static CentredTable,
        update: CentredUpdate,
    },
    OneSided {
        table: &'static OneSidedTable,
        update: OneSidedUpdate,
    },
}

/// A finite-difference scheme: one order of one family of stencils, compiled into the program.
///
/// The generated orders are chosen with [`Solver::order`](crate::Solver::order). Any other comes
/// from [`centred_scheme!`](crate::centred_scheme) or
/// [`one_sided_scheme!`](crate::one_sided_scheme):
///
/// ```
/// let solver = nullcone::Solver::new().scheme(nullcone::centred_scheme!(28));
/// ```
#[derive(Clone, Copy)]
pub struct Scheme {
    pub(crate) kernel: Kernel,
}

macro_rules! schemes {
    ($(($family:ident, $order:tt, $module:ident))*) => {
        &[$(nullcone_macros::generated_scheme!($family, $order, nullcone_generated::$module::TABLE)),*]
    };
}

static GENERATED: &[Scheme] = nullcone_generated::with_stencils!(schemes);

/// A centred table in two words. `low_words` is laid out as the table's moments are, and holds what
/// their doubles leave out.
#[allow(missing_docs, reason = "it is exported only for the macros")]
pub struct PreciseTable {
    pub table: CentredTable,
    pub low_words: [&'static [&'static [f64]]; 3],
}

/// The table of every even order that can run in double-double, from the lowest order up.
static PRECISE_TABLES: &[PreciseTable] = nullcone_macros::precise_tables!();

impl PreciseTable {
    pub(crate) fn of_order(order: usize) -> Option<&'static Self> {
        PRECISE_TABLES
            .iter()
            .find(|precise| precise.table.order == order)
    }

    /// The scheme of this table. Its kernel is a loop, where a generated scheme's is unrolled.
    fn scheme(&'static self) -> Scheme {
        expanded_centred::<Rolled>(&self.table)
    }
}

impl Scheme {
    /// The schemes of a family that the planner may choose in this `precision`, from the lowest
    /// order up.
    pub(crate) fn available(stencil: Stencil, precision: Precision) -> Vec<Self> {
        match precision {
            Precision::Double => Self::generated(stencil).collect(),
            Precision::DoubleDouble => PRECISE_TABLES.iter().map(PreciseTable::scheme).collect(),
        }
    }

    /// The generated schemes of a family, from the lowest order up.
    pub fn generated(stencil: Stencil) -> impl DoubleEndedIterator<Item = Self> + Clone {
        GENERATED
            .iter()
            .copied()
            .filter(move |scheme| scheme.stencil() == stencil)
    }

    /// The compiled scheme of this family and order, or an error if there is none.
    pub(crate) fn find(stencil: Stencil, order: u32) -> Result<Self> {
        require!(
            order > 0 && order.is_multiple_of(2),
            "the order must be even and positive, not {order}"
        );
        let mut highest = 0;
        let precise = PRECISE_TABLES
            .iter()
            .filter(|_| stencil == Stencil::Centred);
        for scheme in Self::generated(stencil).chain(precise.map(PreciseTable::scheme)) {
            if scheme.order() == order as usize {
                return Ok(scheme);
            }
            highest = scheme.order().max(highest);
        }
        Err(Error::Invalid(format!(
            "the highest {stencil} order in this build is {highest}, not {order}; for more, run \
             `cargo codegen generate --{stencil}-order {order}` in a checkout and rebuild"
        )))
    }

    /// The family of stencils, centred or one-sided, to which the scheme belongs.
    pub fn stencil(&self) -> Stencil {
        match self.kernel {
            Kernel::Centred { .. } => Stencil::Centred,
            Kernel::OneSided { .. } => Stencil::OneSided,
        }
    }

    /// The order of convergence.
    pub fn order(&self) -> usize {
        match self.kernel {
            Kernel::Centred { table, .. } => table.order,
            Kernel::OneSided { table, .. } => table.order,
        }
    }

    /// The largest stable product of the step and the modulus of an eigenvalue of the damping.
    pub(crate) fn most_damping(&self) -> f64 {
        match self.kernel {
            Kernel::Centred { table, .. } => table.most_damping,
            Kernel::OneSided { table, .. } => table.most_damping,
        }
    }

    /// The number of rays (grid lines parallel to the light cone) nearer the cone that the stencil
    /// reads.
    pub(crate) fn rays_read(&self) -> usize {
        match self.stencil() {
            Stencil::Centred => self.order() / 2,
            Stencil::OneSided => self.order() - 1,
        }
    }
}

impl std::fmt::Debug for Scheme {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} order {}", self.stencil(), self.order())
    }
}

/// The centred scheme that a macro has expanded.
pub const fn expanded_centred<K: CentredKernel>(table: &'static CentredTable) -> Scheme {
    Scheme {
        kernel: Kernel::Centred {
            table,
            update: centred_kernel::update::<f64, K>,
        },
    }
}

/// The one-sided scheme that a macro has expanded.
pub const fn expanded_one_sided<K: OneSidedKernel>() -> Scheme {
    Scheme {
        kernel: Kernel::OneSided {
            table: &K::TABLE,
            update: one_sided_kernel::update::<K>,
        },
    }
}
