//! A smooth end to an integral over the past, which leaves nothing of what oscillates.

use super::past::Past;
use crate::numerics::quadrature::{Node, PANEL_PHASE};

/// A fade falls from 1 to round-off over this many of its widths.
const WIDTHS_IN_FADE: f64 = 11.6;
/// It adds at most this over its width to the frequency of an integrand.
const BANDWIDTH: f64 = 12.0;

/// A window that falls from 1 to 0 between two lags.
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

    /// The nodes of an integral over the lag, along a `past` and under this window.
    pub fn lags(self, past: &Past) -> impl Iterator<Item = Node> {
        let bandwidth = BANDWIDTH / self.width();
        let while_fading =
            move |lag: f64| PANEL_PHASE / (PANEL_PHASE / past.widest_panel(lag) + bandwidth);
        let before = past.lags(0.0..self.start, |lag| past.widest_panel(lag));
        before.chain(past.lags(self.start..self.end, while_fading))
    }
}
