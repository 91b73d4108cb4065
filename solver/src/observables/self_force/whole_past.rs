//! The integral of a low-l mode over the particle's whole past.
//!
//! A smooth window of length T removes the oscillating part of the integrand, and leaves a
//! truncation error in powers of 1/T. Richardson extrapolation removes those, using windows of
//! length T and longer.
//!
//! The windows would have to span many orbital periods, which is a very long time near the
//! separatrix or for e near 1. The tail decays, however, so they need only last until its remainder
//! is negligible. A bound on that remainder goes into the error.

use super::fitted;
use crate::green::terms::{Covector, WithGradient};
use crate::numerics::quadrature::window;
use crate::observables::past::{LONGEST_SEARCH, Past};

/// The number of windows in the Richardson extrapolation. Each is twice as long as the one before.
const WINDOWS: usize = 4;
/// The least length of the shortest window, in multiples of the lag (time before the base point) at
/// which the ring-down ends. A window is flat for the first fifth of its length.
const RINGING_TIMES_IN_WINDOW: f64 = 5.0;
/// The number of orbital periods that a window must span to remove the orbit's oscillations to
/// round-off.
const PERIODS_IN_WINDOW: f64 = 25.0;
/// The ratio of successive trial lengths in the search for the shortest adequate window.
const LENGTHENING: f64 = 1.1;
/// The number of samples of dtau/dt, over one period or over the past, that estimate its range.
const RATES_SAMPLED: u32 = 64;

/// The window lengths for the integrals over the whole past of one worldline.
#[derive(Clone, Copy)]
pub struct WholePast {
    tails: TailSizes,
    /// The length of the shortest window for l = 0.
    for_monopole: f64,
    /// The least time over which the modes with l > 0 are faded out at the end of their past.
    for_others: f64,
    /// The window length that removes every orbital oscillation from the integral.
    resolving: f64,
}

/// The parameters that set the size of the modes' late-time tails along a worldline.
#[derive(Clone, Copy)]
struct TailSizes {
    base_radius: f64,
    outermost_radius: f64,
    /// The range of `dtau/dt` along the worldline. On an unbound worldline the whole tail counts as
    /// varying, and this field holds its amplification gamma^4, for the Lorentz factor gamma.
    variation_of_rate: f64,
}

impl TailSizes {
    fn along(past: &Past) -> Self {
        let worldline = past.track.worldline;
        let (period, outermost_radius) = (worldline.period(), worldline.outermost_radius());
        let (mut slowest, mut fastest) = past.track.detail.rates.unwrap_or((f64::INFINITY, 0.0));
        let mut rate = 1.0;
        for sample in 0..RATES_SAMPLED {
            // The sampled lags (times before the base point) are uniform over one period, or spaced
            // geometrically if there is no usable period.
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
            // For a particle that comes from infinity, the tail is stronger by the Lorentz factor
            // gamma^4.
            variation_of_rate: if outermost_radius.is_finite() {
                fastest - slowest
            } else {
                rate.powi(-4)
            },
        }
    }

    /// An upper bound on the oscillating part of the field Phi that remains, if the shortest window
    /// has this `length`.
    ///
    /// Beyond a lag T (time before the base point), mode l adds about
    /// `4 (l + 1) (r r0)^l / T^(2l+2)` to Phi. In the monopole only dtau/dt oscillates.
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
    /// Chooses the window lengths for a `past`, given the `tolerance` of the Green-function modes.
    pub fn new(past: &Past, tolerance: f64) -> Self {
        let tails = TailSizes::along(past);
        if past.track.starts_at_horizon() {
            // A worldline from the past horizon has a finite past, so the windows are made flat
            // over all of it.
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
        // An unbound worldline needs few nodes at large r, so l > 0 can afford windows as long as
        // the monopole's.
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

    /// The lag (time before the base point) at which the longest window of mode `l` ends.
    pub fn length(&self, l: u32) -> f64 {
        window_lengths(self.shortest_window(l))[WINDOWS - 1]
    }

    /// The linear combination of windows that gives the Richardson-extrapolated integral of mode
    /// `l`.
    pub fn limit(&self, l: u32) -> Mixture {
        self.mixture(l, richardson(l).limit)
    }

    /// The linear combination of windows that gives the last Richardson correction for mode `l`.
    pub fn last_correction(&self, l: u32) -> Mixture {
        self.mixture(l, richardson(l).last_correction)
    }

    fn mixture(&self, l: u32, shares: Shares) -> Mixture {
        Mixture {
            lengths: window_lengths(self.shortest_window(l)),
            shares,
        }
    }

    /// A bound on the error in mode `l` from orbital oscillations that the windows are too short to
    /// remove.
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

/// A linear combination of smooth windows of different lengths.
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

/// The coefficient of each window in a linear combination.
type Shares = [f64; WINDOWS];

fn window_lengths(shortest: f64) -> [f64; WINDOWS] {
    std::array::from_fn(|doublings| shortest * f64::from(1 << doublings))
}

/// Richardson extrapolation, as coefficients of the windows. It is linear in the windowed
/// integrals.
struct Richardson {
    limit: Shares,
    /// The coefficients of the correction that the last extrapolation step adds.
    last_correction: Shares,
}

/// The Richardson coefficients for mode `l`. Its tail decays as t^-(2l+3), so the leading
/// truncation error of a window of length T is 1/T^(2l+2).
fn richardson(l: u32) -> Richardson {
    let mut table: [Shares; WINDOWS] =
        std::array::from_fn(|own| std::array::from_fn(|other| f64::from(own == other)));
    let mut last_correction = [0.0; WINDOWS];
    for removed in 0..WINDOWS - 1 {
        let gain = (2.0 * f64::from(l) + 2.0 + removed as f64).exp2() - 1.0;
        // The last row of the table is the longest window. Updating it first lets the table be
        // overwritten in place.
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
