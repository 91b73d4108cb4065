//! The orders and the values of k that the generated tables cover.

use crate::request::{Error, Family, Limit, Limits};

/// The highest stencil orders and the highest Hadamard index k of the generated tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    /// The highest centred order.
    pub centred: u32,
    /// The highest one-sided order.
    pub one_sided: u32,
    /// The highest index k of the Hadamard coefficients V_k.
    pub k: u32,
}

impl Extent {
    /// The extent of the released tables.
    pub const RELEASED: Self = Self {
        centred: 24,
        one_sided: 12,
        k: 12,
    };

    /// Rejects an extent with an odd or zero order, or with an order or k past its limit.
    pub fn check(self, limits: Limits) -> Result<Self, Error> {
        limits.check_order(self.centred)?;
        limits.check_order(self.one_sided)?;
        limits.check(Limit::K, self.k.into())?;
        Ok(self)
    }

    /// The family and order of every stencil.
    pub fn stencils(self) -> Vec<(Family, u32)> {
        let orders =
            |family: Family, last: u32| (2..=last).step_by(2).map(move |order| (family, order));
        orders(Family::Centred, self.centred)
            .chain(orders(Family::OneSided, self.one_sided))
            .collect()
    }
}
