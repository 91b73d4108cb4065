//! The geodesic of the metric `W (-dt^2 + dx^2)`, with `W = f/r^2`, from the base point to a field point.
//!
//! With `w = 1/r`, proper time eta, and dots for `d/d eta`:
//!
//! ```text
//! w.. = -w + 3w^2      J.. = (6w-1) J      A.. = (6w-1) A
//! K.. = (6w-1) K + 6 J^2                   N.. = (6w-1) N + 6 A J
//! ```
//!
//! They are integrated in t, where they are polynomial and have no singularity, by Taylor series.
//! That reaches round-off, which a Runge-Kutta method would not.

use std::f64::consts::PI;

use crate::error::{Error, Result};
use crate::geometry::tortoise::lapse;
use crate::numerics::series::{horner, product_term};

const TERMS: usize = 22;
type Series = [f64; TERMS];

/// A point of the geodesic.
#[derive(Clone, Copy, Default)]
pub struct State {
    w: f64,
    f: f64,
    /// `1 - side dx/dt`, the rate of `depth`.
    slowness: f64,
    /// `t - side (x - x0)`.
    depth: f64,
    pub eta: f64,
    /// `J - eta` and `J. - 1`, which keep their digits beside the cone.
    pub j: [f64; 2],
    pub a: [f64; 2],
    pub k: [f64; 2],
    pub n: [f64; 2],
}

/// The geodesic that reaches a field point.
pub struct Ray {
    /// `E = W dt/d eta`.
    pub energy: f64,
    /// `w.` at the base point and at the field point.
    pub momenta: [f64; 2],
    pub end: State,
}

/// The field point. `side` is the sign of `x - x0`.
#[derive(Clone, Copy)]
pub struct Target {
    pub base_radius: f64,
    pub lag: f64,
    pub depth: f64,
    pub side: f64,
}

impl Ray {
    /// Shoots for the `target`. There is no ray if it is past the caustic, at eta >= pi.
    ///
    /// The depth at time t falls as the initial rapidity rises, since this metric has no conjugate
    /// points. So Newton's method is kept inside a bracket, and cannot go astray.
    pub fn shoot(target: Target) -> Result<Option<Self>> {
        let depth = target.depth.max(1e-30 * target.lag);
        let mut rapidity = 0.5 * ((2.0 * target.lag - depth) / depth).ln();
        let (mut low, mut high) = (-100.0, 100.0);
        let rest_energy = lapse(target.base_radius).sqrt() / target.base_radius;
        for _ in 0..200 {
            let energy = rest_energy * rapidity.cosh();
            let (end, time) = trace(target, energy, rapidity);
            // No causal curve is longer than the geodesic, so one that passes pi settles the matter.
            let remaining = depth - end.depth;
            if end.eta >= PI && (0.0..=2.0 * (target.lag - time)).contains(&remaining) {
                return Ok(None);
            }
            *(if remaining < 0.0 { &mut low } else { &mut high }) = rapidity;
            // The depth goes as exp(-2 rapidity) beside the cone, so its logarithm is what is solved for.
            let change = (end.depth / depth).ln() * end.depth * energy / (end.eta + end.j[0]);
            let is_whole = time == target.lag;
            let is_hit = remaining.abs() <= 4.0 * f64::EPSILON * depth
                || change.abs() <= f64::EPSILON * rapidity.abs();
            if (is_whole && is_hit) || high - low <= 2.0 * f64::EPSILON * rapidity.abs().max(1.0) {
                let momenta = [rapidity.tanh(), 1.0 - end.slowness]
                    .map(|speed| -target.side * energy * speed);
                return Ok((end.eta < PI).then_some(Self {
                    energy,
                    momenta,
                    end,
                }));
            }
            let newton = rapidity + change.clamp(-3.0, 3.0);
            rapidity = if is_whole && low < newton && newton < high {
                newton
            } else {
                ((low + high) / 2.0).clamp(rapidity - 1.0, rapidity + 1.0)
            };
        }
        Err(Error::Inaccurate(format!(
            "no geodesic was found for the direct part at t = {}; use --keep-direct",
            target.lag
        )))
    }
}

/// Follows a geodesic to the target's time, or until eta passes pi. Returns the time reached too.
fn trace(target: Target, energy: f64, rapidity: f64) -> (State, f64) {
    let (w, f) = (target.base_radius.recip(), lapse(target.base_radius));
    let slowness = 2.0 / (1.0 + (2.0 * rapidity).exp());
    let (mut state, mut time) = (
        State {
            w,
            f,
            slowness,
            a: [1.0, 0.0],
            ..State::default()
        },
        0.0,
    );
    while time < target.lag && state.eta < PI {
        let taken = advance(&mut state, target.side, energy, target.lag - time);
        time = if taken == target.lag - time {
            target.lag
        } else {
            time + taken
        };
        if state.slowness < 0.5 {
            // From `1 - (dx/dt)^2 = W / E^2`, which has no cancellation.
            state.slowness = (state.w / energy).powi(2) * state.f / (2.0 - state.slowness);
        }
    }
    (state, time)
}

/// Takes one step of at most `longest`, and returns its length.
fn advance(state: &mut State, side: f64, energy: f64, longest: f64) -> f64 {
    let start =
        |value: f64| -> Series { std::array::from_fn(|i| if i == 0 { value } else { 0.0 }) };
    let [mut w, mut f, mut slowness, mut depth, mut eta] =
        [state.w, state.f, state.slowness, state.depth, state.eta].map(start);
    let mut pairs = [state.j, state.a, state.k, state.n].map(|pair| pair.map(start));
    let [mut square, mut rate, mut force, mut tidal, mut jacobi] = [[0.0; TERMS]; 5];
    let mut sources = [[0.0; TERMS]; 4];
    for i in 0..TERMS - 1 {
        let (first, next) = (if i == 0 { 1.0 } else { 0.0 }, (i + 1) as f64);
        square[i] = product_term(&w, &w, i);
        // d eta/dt = W/E.
        rate[i] = product_term(&square, &f, i) / energy;
        force[i] = w[i] - 3.0 * square[i];
        tidal[i] = 6.0 * w[i] - first;
        jacobi[i] = eta[i] + pairs[0][0][i];
        w[i + 1] = -side * energy * (rate[i] - product_term(&rate, &slowness, i)) / next;
        f[i + 1] = -2.0 * w[i + 1];
        slowness[i + 1] = -side * product_term(&rate, &force, i) / energy / next;
        depth[i + 1] = slowness[i] / next;
        eta[i + 1] = rate[i] / next;
        let extra = [
            product_term(&tidal, &eta, i),
            0.0,
            6.0 * product_term(&jacobi, &jacobi, i),
            6.0 * product_term(&pairs[1][0], &jacobi, i),
        ];
        for (([value, slope], source), extra) in pairs.iter_mut().zip(&mut sources).zip(extra) {
            source[i] = product_term(&tidal, value, i) + extra;
            value[i + 1] = product_term(&rate, slope, i) / next;
            slope[i + 1] = product_term(&rate, source, i) / next;
        }
    }
    let mut step = longest;
    let sized = [
        (&w, w[0]),
        (&f, f[0] + 1e-200),
        (&slowness, slowness[0] + 1e-200),
        (&pairs[1][0], 1.0),
    ];
    for (series, size) in sized {
        for power in [TERMS - 2, TERMS - 1] {
            step = step.min((1e-18 * size.abs() / series[power].abs()).powf(1.0 / power as f64));
        }
    }
    let at = |series: Series| horner(&series, step);
    let [j, a, k, n] = pairs.map(|pair| pair.map(at));
    *state = State {
        w: at(w),
        f: at(f),
        slowness: at(slowness),
        depth: at(depth),
        eta: at(eta),
        j,
        a,
        k,
        n,
    };
    step
}
