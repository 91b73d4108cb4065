//! The modes that a caller wants, sorted by the master equation that they obey.

use std::collections::{BTreeMap, BTreeSet};

use crate::control::Control;
use crate::error::Result;
use crate::green::observer::evolution::Sector;
use crate::observables::source::Order;

/// A mode that exists, and whose m is not negative. That of -m is its mirror image.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mode {
    pub l: u32,
    pub m: u32,
}

impl Mode {
    /// The mode that is computed for this `l` and `m`, which may be negative.
    pub fn unsigned(l: u32, m: i32) -> Self {
        let m = m.unsigned_abs();
        Self { l, m }
    }
}

/// Some modes, sorted by their sectors, with each |m| just once.
pub struct Sectors {
    orders: BTreeMap<Sector, Vec<Order>>,
    /// For each mode, its place when the sectors are gone through in turn.
    indices: BTreeMap<Mode, usize>,
}

impl Sectors {
    /// Those of a caller's `modes` `(l, m)`, if they exist and are within the limits.
    pub fn checked(modes: &[(u32, i32)], control: &Control) -> Result<Self> {
        for &(l, m) in modes {
            Sector::checked(l, m, control)?;
        }
        Ok(Self::of(modes.iter().map(|&(l, m)| Mode::unsigned(l, m))))
    }

    /// Those of some `modes`.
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

    /// Each sector, with its values of m.
    pub fn iter(&self) -> impl Iterator<Item = (Sector, &[Order])> {
        let sectors = self.orders.iter();
        sectors.map(|(&sector, orders)| (sector, &orders[..]))
    }

    /// The place of a `mode` when the sectors are gone through in turn.
    pub fn index_of(&self, mode: Mode) -> usize {
        self.indices[&mode]
    }
}
