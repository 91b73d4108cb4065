//! The exact tail of a mode at given radii and times.

use crate::control::Control;
use crate::error::{Result, require};
use crate::numerics::estimate::Estimate;
use crate::spacetime::branch_cut::{BranchCut, End, LatePoint};
use crate::spacetime::potentials::{ReggeWheeler, Zerilli};
use crate::spacetime::schwarzschild::{lapse, require_exterior};

/// Past this lag, round-off leaves the tail only a few digits.
const LATEST: f64 = 1e12;

/// A mode at one point, less its ring-down, with its first derivatives.
///
/// With `T = t - |x| - |x0|`, the ring-down is up to 1e-7 at T = 150, and is under 1e-14 from
/// T = 400 on. The errors are those of the tail alone. They are relative, however small it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ExactTail {
    /// The mode.
    pub g: Estimate,
    /// Its derivative in the lag.
    pub g_t: Estimate,
    /// Its derivative in the field radius.
    pub g_r: Estimate,
    /// Its derivative in the base radius.
    pub g_r0: Estimate,
}

impl ReggeWheeler {
    /// The integral along the branch cut at each of some `points` `(t, r)`, for any r/t.
    ///
    /// Each needs `t > |x| + |x0|`. The integral is cut off at a decay rate of 0.2, so the error is
    /// large, or infinite, until t is later than that by some tens, and by 10 more for each l.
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
        let cut = BranchCut {
            spin: self.spin,
            l: self.l,
            is_zerilli: false,
        };
        exact_tail(cut, base_radius, points, control)
    }
}

impl Zerilli {
    /// As [`ReggeWheeler::exact_tail`].
    pub fn exact_tail(
        &self,
        base_radius: f64,
        points: &[(f64, f64)],
        control: &Control,
    ) -> Result<Vec<ExactTail>> {
        let cut = BranchCut {
            spin: 2,
            l: self.l,
            is_zerilli: true,
        };
        exact_tail(cut, base_radius, points, control)
    }
}

fn exact_tail(
    cut: BranchCut,
    base_radius: f64,
    points: &[(f64, f64)],
    control: &Control,
) -> Result<Vec<ExactTail>> {
    control.limits().check_l(cut.l)?;
    require_exterior("r0", base_radius)?;
    let base = End::at_radius(base_radius);
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&one, &other| points[one].1.total_cmp(&points[other].1));
    let mut late = Vec::with_capacity(points.len());
    for &index in &order {
        let (lag, radius) = points[index];
        late.push(late_point(&base, lag, radius)?);
    }

    let mut tails = vec![ExactTail::default(); points.len()];
    for (index, [g, g_t, g_x, g_x0]) in order.into_iter().zip(cut.tail(&base, &late, control)?) {
        let in_radius = |in_x: Estimate, radius: f64| {
            Estimate::new(in_x.value / lapse(radius), in_x.error / lapse(radius))
        };
        tails[index] = ExactTail {
            g,
            g_t,
            g_r: in_radius(g_x, points[index].1),
            g_r0: in_radius(g_x0, base_radius),
        };
    }
    Ok(tails)
}

fn late_point(base: &End, lag: f64, radius: f64) -> Result<LatePoint> {
    require_exterior("r", radius)?;
    let end = End::at_radius(radius);
    let earliest = end.x.abs() + base.x.abs();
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
        end,
        delay: lag - earliest,
    })
}
