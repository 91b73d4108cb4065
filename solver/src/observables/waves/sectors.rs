//! The requested modes (l, m), grouped by sector: the l and parity that fix their master equation.

use std::collections::{BTreeMap, BTreeSet};

use crate::control::Control;
use crate::error::Result;
use crate::green::observer::evolution::Sector;
use crate::observables::source::Order;

/// A valid mode (l, m) with m >= 0. The mode with -m follows from it by symmetry.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mode {
    pub l: u32,
    pub m: u32,
}

impl Mode {
    /// The mode (l, |m|), which is computed for either sign of `m`.
    pub fn unsigned(l: u32, m: i32) -> Self {
        let m = m.unsigned_abs();
        Self { l, m }
    }
}

/// A set of modes grouped by sector (l and parity), with each |m| listed once.
pub struct Sectors {
    orders: BTreeMap<Sector, Vec<Order>>,
    /// The index of each mode in the list of all modes, ordered by sector (l and parity) and then
    /// by m.
    indices: BTreeMap<Mode, usize>,
}

impl Sectors {
    /// Groups a caller's `modes` `(l, m)` by sector (l and parity). Fails if one is invalid or
    /// exceeds the limit on l.
    pub fn checked(modes: &[(u32, i32)], control: &Control) -> Result<Self> {
        for &(l, m) in modes {
            Sector::checked(l, m, control)?;
        }
        Ok(Self::of(modes.iter().map(|&(l, m)| Mode::unsigned(l, m))))
    }

    /// Groups valid `modes` by sector (l and parity).
    pub fn of(modes: impl Iterator<Item = Mode>) -> Self {
        let sorted = BTreeSet::from_iter(modes.map(|mode| (Sector::of(mode.l, mode.m), mode)));
        let mut orders = BTreeMap::<Sector, Vec<Order>>::new();
        let mut indices = BTreeMap::new();
        for (index, (sector, mode)) in sorted.into_iter().enumerate() {
            let order = Order::new(mode.l, mode.m);
            orders.entry(sector).or_default().push(order);
            indices.insert(mode, index);
        }
        Self { orders, indices }
    }

    /// The same modes, of the field of a scalar charge if it `is_scalar`.
    pub fn of_field(self, is_scalar: bool) -> Self {
        let orders = self.orders.into_iter().map(|(sector, orders)| {
            (
                Sector {
                    is_scalar,
                    ..sector
                },
                orders,
            )
        });
        Self {
            orders: orders.collect(),
            ..self
        }
    }

    /// Iterates over the sectors (l and parity), each with its values of m.
    pub fn iter(&self) -> impl Iterator<Item = (Sector, &[Order])> {
        let sectors = self.orders.iter();
        sectors.map(|(&sector, orders)| (sector, &orders[..]))
    }

    /// The index of a `mode` in the list of all modes, ordered by sector (l and parity) and then by
    /// m.
    pub fn index_of(&self, mode: Mode) -> usize {
        self.indices[&mode]
    }
}
