//! The multipole modes H_l of the metric perturbation `h_uu`, at one radius of an orbit.
//!
//! With the coefficients s_1 and s_2 of the particle's [source](crate::observables::source) at the
//! base point and in its past, the mode g, the master function Psi and `lam = (l-1)(l+2)/2`,
//!
//! ```text
//! H_l = u^t lam (lam+1) / (8 pi) sum_m Re(-conj(s_1) Psi + conj(s_2) Psi_x)
//! Psi = integral (-s_1 g + s_2 g_x) dt        Psi_x = integral (-s_1 g_x0 + s_2 g_x_x0) dt
//! ```
//!
//! H_l is `h_uu` in the Regge-Wheeler gauge minus a total derivative in proper time. It has the
//! same orbit average, and needs neither a one-sided limit at the particle nor a local term. The
//! modes l = 0 and 1 are known in closed form, in an asymptotically flat gauge.

use std::f64::consts::PI;

use crate::green::observer::evolution::Sector;
use crate::observables::mode_sum::Term;
use crate::observables::source::{Coupling, Order, Source, lambda};
use crate::spacetime::schwarzschild::lapse;
use crate::wave::problem::derivative::Derivative;
use crate::worldline::orbit::Particle;

/// The derivatives of the Green-function mode g that the redshift mode H_l needs.
pub const DERIVATIVES: [Derivative; 3] = [Derivative::X, Derivative::X0, Derivative::X_X0];

/// The complex conjugates of the source coefficients at the base point, for each m of one l and
/// parity, multiplied by their prefactors in the redshift mode H_l.
pub struct BaseSources {
    sector: Sector,
    orders: Vec<(Order, Source)>,
}

impl BaseSources {
    pub fn new(sector: Sector, base: Particle) -> Self {
        let (coupling, lam) = (Coupling::new(sector, base), lambda(sector.l));
        let factor = base.energy / lapse(base.radius) * lam * (lam + 1.0) / (8.0 * PI);
        let mut orders = Vec::new();
        for m in (0..=sector.l).filter(|&m| Sector::of(sector.l, m) == sector) {
            let order = Order::new(sector.l, m);
            let signs = if m == 0 { 1.0 } else { 2.0 };
            let Source { s_1, s_2 } = coupling.source(order);
            let [s_1, s_2] = [s_1, s_2].map(|strength| strength.conj() * (signs * factor));
            orders.push((order, Source { s_1, s_2 }));
        }
        Self { sector, orders }
    }

    /// The coefficients of the mode g and its [`DERIVATIVES`] in the time integral for the redshift
    /// mode H_l, with the particle at the earlier position `past`.
    pub fn factors(&self, past: Particle) -> [f64; 4] {
        let coupling = Coupling::new(self.sector, past);
        let [mut of_g, mut of_g_x, mut of_g_x0, mut of_g_x_x0] = [0.0; 4];
        for &(order, base) in &self.orders {
            let past = coupling.source(order);
            of_g += (base.s_1 * past.s_1).re;
            of_g_x -= (base.s_1 * past.s_2).re;
            of_g_x0 -= (base.s_2 * past.s_1).re;
            of_g_x_x0 += (base.s_2 * past.s_2).re;
        }
        [of_g, of_g_x, of_g_x0, of_g_x_x0]
    }
}

/// The modes l = 0 and 1 of `h_uu` in closed form, as limits from just outside the `particle`.
pub fn lowest_modes(particle: Particle) -> [f64; 2] {
    let Particle {
        energy,
        momentum,
        radius: r,
        radial_speed,
        ..
    } = particle;
    let f = lapse(r);
    [
        2.0 * energy * (energy * energy + radial_speed * radial_speed) / (r * f * f),
        -4.0 * energy * momentum * momentum / (f * r.powi(3)),
    ]
}

/// H_inf, the large-l limit of the modes of the metric perturbation `h_uu`: 2 over the
/// arithmetic-geometric mean of r and `sqrt(r^2 + L^2)`.
pub fn limit_of_modes(particle: Particle) -> f64 {
    /// The number of iterations of the arithmetic-geometric mean. Each doubles the correct digits.
    const STEPS: usize = 12;
    let (mut low, mut high) = (particle.radius, particle.radius.hypot(particle.momentum));
    for _ in 0..STEPS {
        (low, high) = ((low * high).sqrt(), (low + high) / 2.0);
    }
    2.0 / high
}

/// A mode-sum term with this `value`, whose only error is round-off.
pub fn exact(value: f64) -> Term {
    let mut term = Term::default();
    term.integral.add(value);
    term
}
