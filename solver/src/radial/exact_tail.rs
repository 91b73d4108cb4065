//! The exact late-time tail of a mode at given radii and times.

use crate::control::Control;
use crate::error::{Result, require};
use crate::numerics::estimate::Estimate;
use crate::radial::branch_cut::{BranchCut, LATEST, LatePoint};
use crate::spacetime::potentials::{ReggeWheeler, Zerilli};
use crate::spacetime::schwarzschild::{Place, lapse, require_exterior};
use crate::spacetime::teukolsky::Teukolsky;
use crate::wave::problem::quantities::{G, G_X0, Quantities, Quantity};

/// The exact late-time tail at one point, which is the mode minus its ring-down, with its first
/// derivatives.
///
/// With `T = t - |x| - |x0|`, the ring-down is up to 1e-7 at T = 150, and is under 1e-14 from T =
/// 400 on. The errors are those of the tail alone, and scale with the tail however small it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ExactTail {
    /// The tail of the mode g.
    pub g: Estimate,
    /// The derivative of the tail in the time t before the base point.
    pub g_t: Estimate,
    /// The derivative of the tail in the field radius r.
    pub g_r: Estimate,
    /// The derivative of the tail in the base radius r0.
    pub g_r0: Estimate,
}

impl ReggeWheeler {
    /// The exact late-time tail, as the branch-cut integral, at each of the `points` `(t, r)`, for
    /// any r/t.
    ///
    /// Each point needs `t > |x| + |x0|`. The integral is cut off at a decay rate of 0.2, so the
    /// error is large, or infinite, until t exceeds `|x| + |x0|` by some tens plus 10 l.
    ///
    /// ```
    /// use nullcone::{Control, ReggeWheeler};
    ///
    /// let tails = ReggeWheeler::new(0, 0)?.exact_tail(6.0, &[(1000.0, 10.0)], &Control::new())?;
    /// assert!((tails[0].g.value / -4.8706657000274e-7 - 1.0).abs() < 1e-11);
    /// # Ok::<(), nullcone::Error>(())
    /// ```
    pub fn exact_tail(
        &self,
        base_radius: f64,
        points: &[(f64, f64)],
        control: &Control,
    ) -> Result<Vec<ExactTail>> {
        of_one_cut(self.branch_cut(), base_radius, points, control)
    }
}

impl Zerilli {
    /// The exact late-time tail of a Zerilli mode at the `points` `(t, r)`. See
    /// [`ReggeWheeler::exact_tail`].
    pub fn exact_tail(
        &self,
        base_radius: f64,
        points: &[(f64, f64)],
        control: &Control,
    ) -> Result<Vec<ExactTail>> {
        of_one_cut(self.branch_cut(), base_radius, points, control)
    }
}

impl Teukolsky {
    /// The exact late-time tail at the `points` `(t, r)`. See [`ReggeWheeler::exact_tail`].
    pub fn exact_tail(
        &self,
        base_radius: f64,
        points: &[(f64, f64)],
        control: &Control,
    ) -> Result<Vec<ExactTail>> {
        let tails = |base, late: &_, quantities: &_| self.tails(base, late, quantities, control);
        exact_tail(&self.branch_cuts(), tails, base_radius, points, control)
    }
}

fn of_one_cut(
    cut: BranchCut,
    base_radius: f64,
    points: &[(f64, f64)],
    control: &Control,
) -> Result<Vec<ExactTail>> {
    let tails = |base, late: &_, quantities: &_| cut.tail(base, late, quantities, control);
    exact_tail(&[cut], tails, base_radius, points, control)
}

/// The exact tail at some `points`, from a function that gives the `tails` of any quantities by
/// integrating along these branch `cuts`.
fn exact_tail(
    cuts: &[BranchCut],
    tails: impl Fn(Place, &[LatePoint], &Quantities) -> Result<Vec<Estimate>>,
    base_radius: f64,
    points: &[(f64, f64)],
    control: &Control,
) -> Result<Vec<ExactTail>> {
    control.limits().check_l(cuts[0].mode.l)?;
    require_exterior("r0", base_radius)?;
    let base = Place::at_radius(base_radius);

    // `BranchCut::tail` needs its points sorted by radius.
    let radii = Vec::from_iter(points.iter().map(|&(_, radius)| radius));
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&one, &other| radii[one].total_cmp(&radii[other]));
    let mut late = Vec::with_capacity(points.len());
    for &index in &order {
        let (lag, radius) = points[index];
        late.push(late_point(base, lag, radius)?);
    }

    let cost = cuts.iter().map(|cut| cut.cost(base, &late)).sum();
    control.limits().check_cells(cost)?;
    control.expect(cost);
    let quantities = Quantities::first_order();
    let samples = tails(base, &late, &quantities)?;

    let mut tails = vec![ExactTail::default(); points.len()];
    for (index, samples) in order.into_iter().zip(samples.chunks(quantities.len())) {
        let sample = |t: usize, x: usize, field: usize| {
            samples[quantities.position(Quantity { t, x, field })]
        };
        tails[index] = ExactTail {
            g: sample(0, 0, G),
            g_t: sample(1, 0, G),
            g_r: sample(0, 1, G).times(lapse(radii[index]).recip()),
            g_r0: sample(0, 0, G_X0).times(base.lapse.recip()),
        };
    }
    Ok(tails)
}

fn late_point(base: Place, lag: f64, radius: f64) -> Result<LatePoint> {
    require_exterior("r", radius)?;
    let place = Place::at_radius(radius);
    let earliest = place.x.abs() + base.x.abs();
    require!(
        lag > earliest,
        "the exact tail needs t above |x| + |x0| = {earliest:.6}, not t = {lag}; compute the mode \
         itself there"
    );
    require!(
        lag <= LATEST,
        "the exact tail needs t of at most {LATEST:e}, not {lag:e}; the leading term serves there"
    );
    Ok(LatePoint {
        place,
        delay: lag - earliest,
    })
}
