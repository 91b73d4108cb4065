//! Models of the error that a step leaves.
//!
//! Interpolating a wave of wavenumber k half way between n nodes errs by about `sin(kh/2)^n`. The
//! potential adds wavenumbers of its own, which grow as n over its scale. The constants were fitted to
//! the differences between runs on random cases, so that the first two runs usually agree.

use nullcone_generated::{MOST_CENTRED_STEP, MOST_GROWTH};

use crate::evolution::scheme::{Kind, Scheme};
use crate::sampling::lagrange::WIDEST;

/// Points of the widest interpolation in t.
const LONGEST: usize = 32;
/// The absolute error for each unit of relative error.
const AMPLITUDE: f64 = 0.02;

/// What a grid has to resolve.
#[derive(Clone, Copy, Debug)]
pub struct Waves {
    /// The highest that reaches a point on the grid.
    pub frequency: f64,
    /// The highest on the way there.
    pub wavenumber: f64,
    /// The largest |U|.
    pub height: f64,
    /// The least scale of U.
    pub scale: f64,
    /// The larger integral of |U| along the two fronts.
    pub crossed: f64,
    /// The integral of |U| over the whole range.
    pub area: f64,
}

/// How many steps an interpolation of these `widths` reaches along a or b.
pub fn reach(widths: [usize; 2]) -> f64 {
    widths[0] as f64 / 2.0 + widths[1] as f64 / 4.0 + 1.0
}

/// The most that [`reach`] can be.
pub fn widest_reach() -> f64 {
    reach([WIDEST, LONGEST])
}

impl Waves {
    /// A `wavenumber`, with what the potential adds to it as so many `nodes` see it.
    fn effective(&self, nodes: usize, wavenumber: f64) -> f64 {
        let own = nodes as f64 / self.scale;
        (wavenumber * wavenumber + 0.4 * own * self.height.sqrt() + 0.085 * own * own).sqrt()
    }

    /// The spacing at which so many `nodes` interpolate a wave of this `wavenumber`.
    fn spacing(&self, nodes: usize, wavenumber: f64, accuracy: f64) -> f64 {
        2.0 * (accuracy / AMPLITUDE)
            .min(0.1)
            .powf(1.0 / nodes as f64)
            .asin()
            / self.effective(nodes, wavenumber)
    }

    /// The error of a centred scheme at this `step`, as a share of the field.
    pub fn relative_error(&self, scheme: Scheme, step: f64) -> f64 {
        (self.effective(scheme.order(), self.wavenumber) * step / 2.0)
            .min(1.5)
            .sin()
            .powi(scheme.order() as i32)
    }

    /// The longest step that is accurate and stable.
    pub fn step(&self, scheme: Scheme, accuracy: f64) -> f64 {
        match scheme.kind {
            Kind::Centred { .. } => self
                .spacing(scheme.order().min(WIDEST), self.wavenumber, accuracy)
                .min(0.93 * MOST_CENTRED_STEP / self.height.sqrt()),
            Kind::OneSided { table, .. } => {
                let stable = 0.25 * MOST_GROWTH / (table.growth * self.area);
                (0.5 * self.spacing(table.order, self.frequency, accuracy)).min(stable)
            }
        }
    }

    /// The most radians a step may take across the strip's inner edge.
    ///
    /// The front's frequency grows without bound toward the cone. What is faster than the waves of
    /// interest need not be accurate, but it must not alias into them.
    fn edge_phase(scheme: Scheme) -> f64 {
        match scheme.kind {
            Kind::Centred { table, .. } => 2.8 * (table.order as f64 / 24.0).min(1.0).powf(0.25),
            Kind::OneSided { .. } => 0.5,
        }
    }

    /// The narrowest strip for a `step`: at depth A the frequency is below `sqrt(max U + I/(2A))`.
    pub fn strip(&self, scheme: Scheme, step: f64) -> f64 {
        let allowed = (Self::edge_phase(scheme) / step).powi(2);
        self.crossed / (2.0 * (allowed - self.height).max(allowed / 4.0))
    }

    /// The longest step for a `strip`, which must hold all the rays that the stencil reads.
    pub fn step_for_strip(&self, scheme: Scheme, strip: f64) -> f64 {
        let resolved =
            Self::edge_phase(scheme) / (self.height + self.crossed / (2.0 * strip)).sqrt();
        resolved.min(strip / scheme.data_rays() as f64)
    }

    /// A strip for a step that was set by hand, so wide that the step is what limits the error.
    pub fn generous_strip(&self, step: f64) -> f64 {
        self.crossed * step * step / 2.0
    }

    /// Points of the interpolation in x and in t. It is always of higher order than the scheme.
    pub fn widths(&self, scheme: Scheme, step: f64, accuracy: f64) -> [usize; 2] {
        let width = |most: usize, wavenumber: f64, spacing: f64| {
            let most = most.min((scheme.order() + 12).next_multiple_of(4));
            let enough =
                |nodes: &usize| self.spacing(*nodes, wavenumber, accuracy / 100.0) >= spacing;
            (8..most).step_by(4).find(enough).unwrap_or(most)
        };
        [
            width(WIDEST, self.wavenumber, step).max((scheme.order() + 4).min(WIDEST)),
            width(LONGEST, self.frequency, step / 2.0),
        ]
    }
}
