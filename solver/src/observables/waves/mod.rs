//! The gravitational waves of any equatorial geodesic, as an [observer](crate::Observer) sees them.
//!
//! Let `side` be 1 at infinity and -1 on the horizon, and `v = dx/dt`. With the particle's
//! [source](super::source), the master function at the observer's time u is
//!
//! ```text
//! Psi(u) = integral (-s_1 G + s_2 G_x) dt  +  side s_2 / (2 (1 - side v))
//! ```
//!
//! The integral is over all of the orbit that lies behind the observer's front, and the last term
//! is taken where the orbit crosses that.
//!
//! | Module | Its part |
//! |---|---|
//! | [`signal`] | That integral at one u, for an orbit that does not repeat |
//! | [`interpolation`] | Polynomials in u through such values |
//! | [`memory`] | Their limits long before and after |
//! | [`harmonics`] | The Fourier series of Psi, for an orbit that repeats |
//! | [`transforms`] | The Fourier transforms of G that go into that |
//! | [`waveform`] | h_lm at any times, and the two polarisations |

pub mod harmonics;
pub mod interpolation;
pub mod memory;
pub mod signal;
pub mod transforms;
pub mod waveform;

use std::collections::{BTreeMap, BTreeSet};

use num_complex::Complex64;

use super::flux::result::{ModeRadiation, Radiation};
use super::source::{Order, lambda};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::green::observer::evolution::Sector;
use crate::wave::problem::coordinates::Sides;

/// A panel of an integral may span so many patches of an evolution.
const PATCHES_IN_PANEL: f64 = 6.0;

/// What turns Psi into h_lm. It is `sqrt((l+2)!/(l-2)!) / 2`, times -i in the odd sector.
pub fn strain_factor(sector: Sector) -> Complex64 {
    let lam = lambda(sector.l);
    let size = (lam * (lam + 1.0)).sqrt();
    if sector.is_even {
        size.into()
    } else {
        Complex64::new(0.0, -size)
    }
}

/// Fails if a `value` from the waves of a `sector` has overflowed or become NaN.
fn require_finite(value: f64, sector: Sector) -> Result<()> {
    if value.is_finite() {
        return Ok(());
    }
    Err(Error::Inaccurate(format!(
        "the waves of l = {} are past the range of a double on this orbit; lower `l`",
        sector.l
    )))
}

/// Some modes, sorted by their sectors, with each |m| just once.
pub struct Families {
    orders: BTreeMap<Sector, Vec<Order>>,
    /// For each `(l, |m|)`, its place when the sectors are gone through in turn.
    indices: BTreeMap<(u32, u32), usize>,
}

impl Families {
    /// Those of some `modes` `(l, m)`, if they exist and are within the limits.
    pub fn new(modes: &[(u32, i32)], control: &Control) -> Result<Self> {
        for &(l, m) in modes {
            Sector::checked(l, m, control)?;
        }
        let unsigned = modes.iter().map(|&(l, m)| (l, m.unsigned_abs()));
        Ok(Self::of_orders(unsigned))
    }

    /// Those of some `modes` that are known to exist.
    pub fn of_orders(modes: impl Iterator<Item = (u32, u32)>) -> Self {
        let sorted = BTreeSet::from_iter(modes.map(|(l, m)| (Sector::of(l, m), m)));
        let (mut orders, mut indices) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::new());
        for (index, (sector, m)) in sorted.into_iter().enumerate() {
            let order = Order::new(sector.l, m);
            orders.entry(sector).or_default().push(order);
            indices.insert((sector.l, m), index);
        }
        Self { orders, indices }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Sector, &[Order])> {
        let families = self.orders.iter();
        families.map(|(&sector, orders)| (sector, &orders[..]))
    }

    /// The place of a mode when the sectors are gone through in turn.
    pub fn index_of(&self, l: u32, m: u32) -> usize {
        self.indices[&(l, m)]
    }

    /// What was `found` for these families in their own order, in that of the caller's `modes`.
    pub fn in_order(&self, modes: &[(u32, i32)], found: &[Sides<Radiation>]) -> Vec<ModeRadiation> {
        let of_mode = |&(l, m): &(u32, i32)| {
            let sides = found[self.index_of(l, m.unsigned_abs())];
            ModeRadiation {
                l,
                m,
                infinity: sides.right,
                horizon: sides.left,
            }
        };
        modes.iter().map(of_mode).collect()
    }
}
