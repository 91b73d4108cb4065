//! Schemes: a table of weights with its compiled kernel.

use nullcone_generated::{CentredTable, OneSidedTable};

use super::{centred, one_sided};
use crate::error::{Error, Result, require};

/// A family of stencils.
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

#[derive(Clone, Copy)]
pub enum Kind {
    Centred {
        table: &'static CentredTable,
        kernel: centred::Kernel,
    },
    OneSided {
        table: &'static OneSidedTable,
        kernel: one_sided::Kernel,
    },
}

/// A stencil of one order, compiled in.
///
/// The generated orders are chosen with [`Solver::order`](crate::Solver::order). Any other comes from
/// [`centred_scheme!`](crate::centred_scheme) or [`one_sided_scheme!`](crate::one_sided_scheme):
///
/// ```
/// let solver = nullcone::Solver::new().scheme(nullcone::centred_scheme!(28));
/// ```
#[derive(Clone, Copy)]
pub struct Scheme {
    pub(crate) kind: Kind,
}

macro_rules! schemes {
    ($(($family:ident, $order:tt, $module:ident))*) => {
        &[$(nullcone_macros::generated_scheme!($family, $order, nullcone_generated::$module::TABLE)),*]
    };
}

static GENERATED: &[Scheme] = nullcone_generated::with_stencils!(schemes);

impl Scheme {
    /// The generated schemes of a family, from the lowest order up.
    pub fn generated(stencil: Stencil) -> impl DoubleEndedIterator<Item = Self> {
        GENERATED
            .iter()
            .copied()
            .filter(move |scheme| scheme.stencil() == stencil)
    }

    /// The generated scheme of this order.
    pub(crate) fn find(stencil: Stencil, order: u32) -> Result<Self> {
        require!(
            order > 0 && order.is_multiple_of(2),
            "the order must be even and positive, not {order}"
        );
        Self::generated(stencil)
            .find(|scheme| scheme.order() == order as usize)
            .ok_or_else(|| {
                Error::Invalid(format!(
                    "the highest {stencil} order in this build is {}, not {order}; for more, run \
                 `cargo codegen generate --{stencil}-order {order}` in a checkout and rebuild",
                    Self::generated(stencil)
                        .next_back()
                        .map_or(0, |scheme| scheme.order())
                ))
            })
    }

    /// The family.
    pub fn stencil(&self) -> Stencil {
        match self.kind {
            Kind::Centred { .. } => Stencil::Centred,
            Kind::OneSided { .. } => Stencil::OneSided,
        }
    }

    /// The order of convergence.
    pub fn order(&self) -> usize {
        match self.kind {
            Kind::Centred { table, .. } => table.order,
            Kind::OneSided { table, .. } => table.order,
        }
    }

    /// How many rays before its own the stencil reads.
    pub(crate) fn data_rays(&self) -> usize {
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

/// The scheme that a macro has expanded.
pub const fn centred<K: centred::CentredKernel>(table: &'static CentredTable) -> Scheme {
    Scheme {
        kind: Kind::Centred {
            table,
            kernel: centred::kernel::<K>,
        },
    }
}

/// The scheme that a macro has expanded.
pub const fn one_sided<K: one_sided::OneSidedKernel>() -> Scheme {
    Scheme {
        kind: Kind::OneSided {
            table: &K::TABLE,
            kernel: one_sided::kernel::<K>,
        },
    }
}
