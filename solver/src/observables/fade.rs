//! A fade: a smooth window that ends an integral over the past, and suppresses the truncation error
//! of an oscillating integrand.

use super::past::Past;
use crate::numerics::quadrature::{Node, PANEL_PHASE};

/// The length of the erfc window in units of its width. Over that length it falls from 1 to
/// round-off.
const WIDTHS_IN_FADE: f64 = 11.6;
/// The erfc window raises the integrand's highest frequency by at most `BANDWIDTH / width`.
const BANDWIDTH: f64 = 12.0;

/// An erfc window that falls smoothly from 1 to 0 between two lags (times before the base point).
#[derive(Clone, Copy)]
pub struct Fade {
    pub start: f64,
    pub end: f64,
}

impl Fade {
    fn width(self) -> f64 {
        (self.end - self.start) / WIDTHS_IN_FADE
    }

    pub fn weight(self, lag: f64) -> f64 {
        if lag <= self.start {
            return 1.0;
        }
        libm::erfc((lag - (self.start + self.end) / 2.0) / self.width()) / 2.0
    }

    /// The quadrature nodes in the lag (time before the base point) along a `past`, for an
    /// integrand multiplied by this window.
    pub fn lags(self, past: &Past) -> impl Iterator<Item = Node> {
        let bandwidth = BANDWIDTH / self.width();
        let while_fading =
            move |lag: f64| PANEL_PHASE / (PANEL_PHASE / past.widest_panel(lag) + bandwidth);
        let before = past.lags(0.0..self.start, |lag| past.widest_panel(lag));
        before.chain(past.lags(self.start..self.end, while_fading))
    }
}
