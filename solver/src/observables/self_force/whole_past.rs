//! The integral of a low mode over the whole past.
//!
//! A smooth window of length T removes all that oscillates, and leaves out powers of 1/T. Those are
//! taken away by Richardson's method, from windows of that length and longer.
//!
//! The windows would have to span many periods of the orbit, which near the separatrix or for e
//! near 1 is a very long time. But the tail falls, so they need be no longer than it takes for all
//! that is left of it to be negligible. What that may be then goes into the error.

use super::fitted;
use crate::green::terms::{Covector, WithGradient};
use crate::numerics::quadrature::window;
use crate::observables::past::{LONGEST_SEARCH, Past};

/// There are so many windows, each twice as long as the last.
const WINDOWS: usize = 4;
/// A window is flat for a fifth of its length, so the first is at least this many times as long as
/// the wait for the end of the ringing.
const RINGING_TIMES_IN_WINDOW: f64 = 5.0;
/// One that spans this many periods removes the orbit's oscillations to round-off.
const PERIODS_IN_WINDOW: f64 = 25.0;
/// Each length that is tried is this many times the last.
const LENGTHENING: f64 = 1.1;
/// The rate of proper time is sampled at so many times in a period.
const RATES_SAMPLED: u32 = 64;

/// The windows of one worldline.
#[derive(Clone, Copy)]
pub struct WholePast {
    tails: TailSizes,
    /// The length of the first window for l = 0, and that for all other l.
    for_monopole: f64,
    for_others: f64,
    /// The length at which a window removes every oscillation.
    resolving: f64,
}

/// What sets the size of the tails along a worldline.
#[derive(Clone, Copy)]
struct TailSizes {
    base_radius: f64,
    outermost_radius: f64,
    /// By how much `dtau/dt` varies. On an unbound worldline, all of the tail counts as varying.
    variation_of_rate: f64,
}

impl TailSizes {
    fn along(past: &Past) -> Self {
        let worldline = past.track.worldline;
        let (period, outermost_radius) = (worldline.period(), worldline.outermost_radius());
        let (mut slowest, mut fastest) = past.track.detail.rates.unwrap_or((f64::INFINITY, 0.0));
        let mut rate = 1.0;
        for sample in 0..RATES_SAMPLED {
            // The lags go evenly round a period, or else ever farther apart into the past.
            let share = f64::from(sample) / f64::from(RATES_SAMPLED);
            let lag = if period < LONGEST_SEARCH {
                share * period
            } else {
                LONGEST_SEARCH.powf(share) - 1.0
            };
            rate = worldline.event(lag.min(past.track.end)).proper_rate();
            (slowest, fastest) = (rate.min(slowest), rate.max(fastest));
        }
        Self {
            base_radius: past.base_radius,
            outermost_radius,
            // On its way from infinity, a particle sees a tail that is stronger by gamma^4.
            variation_of_rate: if outermost_radius.is_finite() {
                fastest - slowest
            } else {
                rate.powi(-4)
            },
        }
    }

    /// The most that windows from this `length` on can leave of the part of Phi that oscillates.
    ///
    /// Past a lag T, mode l adds about `4 (l + 1) (r r0)^l / T^(2l+2)` to Phi. In the monopole only
    /// the rate of proper time oscillates.
    fn oscillating(self, l: u32, length: f64) -> f64 {
        if l == 0 {
            return fitted::MONOPOLE_LEFT_OUT * self.variation_of_rate / length.powi(2);
        }
        let longest = window_lengths(length)[WINDOWS - 1];
        let radius = self.outermost_radius.min(self.base_radius + longest);
        let ratio = radius * self.base_radius / length.powi(2);
        fitted::DIPOLE_LEFT_OUT * ratio.powi(l as i32) / length.powi(2)
    }
}

impl WholePast {
    /// The windows of a `past`, for modes of this `tolerance`.
    pub fn new(past: &Past, tolerance: f64) -> Self {
        let tails = TailSizes::along(past);
        if past.track.starts_at_horizon() {
            // The windows are then flat over the whole past.
            let length = RINGING_TIMES_IN_WINDOW * past.track.end;
            return Self {
                tails,
                for_monopole: length,
                for_others: length,
                resolving: length,
            };
        }
        let resolving = PERIODS_IN_WINDOW * past.track.worldline.period();
        let lengthened = |l: u32, allowed: f64| {
            let mut length = RINGING_TIMES_IN_WINDOW * past.end_of_ringing();
            while length < resolving && tails.oscillating(l, length) > allowed {
                length = (LENGTHENING * length).min(resolving);
            }
            length
        };
        let for_logarithm = (fitted::MONOPOLE_LOGARITHM / tolerance).powf(0.25);
        let for_monopole = lengthened(0, fitted::MONOPOLE_SLACK * tolerance).max(for_logarithm);
        // Far out, nodes are so few that the other modes can be followed as far.
        let least = if tails.outermost_radius.is_finite() {
            0.0
        } else {
            for_monopole
        };
        Self {
            tails,
            for_monopole,
            for_others: lengthened(1, tolerance).max(least),
            resolving,
        }
    }

    fn shortest_window(&self, l: u32) -> f64 {
        if l == 0 {
            self.for_monopole
        } else {
            self.for_others
        }
    }

    /// The lag at which the longest window of mode `l` ends.
    pub fn length(&self, l: u32) -> f64 {
        window_lengths(self.shortest_window(l))[WINDOWS - 1]
    }

    /// The mixture of windows that gives the integral of mode `l`.
    pub fn limit(&self, l: u32) -> Mixture {
        self.mixture(l, richardson(l).limit)
    }

    /// The one that gives what the last round of Richardson's method adds to that.
    pub fn last_correction(&self, l: u32) -> Mixture {
        self.mixture(l, richardson(l).last_correction)
    }

    fn mixture(&self, l: u32, shares: Shares) -> Mixture {
        Mixture {
            lengths: window_lengths(self.shortest_window(l)),
            shares,
        }
    }

    /// A bound on the oscillations of mode `l` that the windows are too short to remove.
    pub fn unresolved(&self, l: u32) -> WithGradient {
        let length = self.shortest_window(l);
        if length >= self.resolving {
            return WithGradient::default();
        }
        let (value, l) = (self.tails.oscillating(l, length), f64::from(l));
        let gradient = Covector {
            t: value * (2.0 * l + 3.0) / length,
            r: value * (l + 1.0) / self.tails.base_radius,
            phi: value * l,
        };
        WithGradient { value, gradient }
    }
}

/// A sum of the windows, each with its share.
#[derive(Clone, Copy)]
pub struct Mixture {
    lengths: [f64; WINDOWS],
    shares: Shares,
}

impl Mixture {
    pub fn weight(&self, lag: f64) -> f64 {
        let mut sum = 0.0;
        for (share, length) in self.shares.into_iter().zip(self.lengths) {
            sum += share * window(lag / length);
        }
        sum
    }
}

/// A share for each window.
type Shares = [f64; WINDOWS];

fn window_lengths(shortest: f64) -> [f64; WINDOWS] {
    std::array::from_fn(|doublings| shortest * f64::from(1 << doublings))
}

/// Richardson's method is linear in the windows' integrals, so it is a mixture of the windows.
struct Richardson {
    limit: Shares,
    /// What its last round adds to the limit.
    last_correction: Shares,
}

/// The tail of mode l goes as t^-(2l+3), so a window leaves out 1/T^(2l+2) first.
fn richardson(l: u32) -> Richardson {
    let mut table: [Shares; WINDOWS] =
        std::array::from_fn(|own| std::array::from_fn(|other| f64::from(own == other)));
    let mut last_correction = [0.0; WINDOWS];
    for removed in 0..WINDOWS - 1 {
        let gain = (2.0 * f64::from(l) + 2.0 + removed as f64).exp2() - 1.0;
        // The longest window goes last in the table, and first here.
        for row in (removed + 1..WINDOWS).rev() {
            let correction = std::array::from_fn(|i| (table[row][i] - table[row - 1][i]) / gain);
            table[row] = std::array::from_fn(|i| table[row][i] + correction[i]);
            if row == WINDOWS - 1 {
                last_correction = correction;
            }
        }
    }
    Richardson {
        limit: table[WINDOWS - 1],
        last_correction,
    }
}
