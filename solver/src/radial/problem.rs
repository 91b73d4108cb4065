//! The radial equation of one potential between two ends.

use num_complex::Complex64;

use super::ends::{End, setting};
use super::landscape::{Landscape, Line};
use super::outlet::{Frequency, Outlet, Path, Purpose, Request, Solved};
use super::path::{Band, Run};
use crate::control::Control;
use crate::error::{Result, require};
use crate::numerics::double_double::ComplexDoubleDouble as Complex;
use crate::numerics::scalar::Scalar;
use crate::spacetime::formula::RegionEnd;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::potential::Potential;
use crate::wave::problem::radial_map::Position;

/// The largest ratio of the |k| that share a path. A band with fewer than `FULL_VECTOR` frequencies
/// may have the second ratio, since its path then costs more than its solutions.
const BAND_RATIOS: [f64; 2] = [2.0, 5.0];
const FULL_VECTOR: usize = 24;
/// The widest range of arg k that shares a path.
const BAND_ANGLE: f64 = 1.6;

/// The radial equation `psi'' = (U - omega^2) psi` of one potential U, with a condition at each
/// end.
///
/// It gives the [spectrum](Self::spectrum), the Green function [at any frequency](Self::green) or
/// [smoothed in time](Self::smoothed), and [greybody factors](Self::greybody). Each result is
/// computed on two paths, whose difference gives its error.
///
/// ```
/// use nullcone::{Complex64, Control, RadialSolver, ReggeWheeler, Search};
///
/// let potential = ReggeWheeler::new(2, 2)?;
/// let spectrum = RadialSolver::new(&potential, &Control::new())?.spectrum(Search::overtones(5))?;
/// let fifth = spectrum.modes()[5];
/// assert!((fifth.frequency - Complex64::new(0.1693, -1.1956)).norm() < 1e-4);
/// assert!(fifth.error < 1e-12);
/// # Ok::<(), nullcone::Error>(())
/// ```
pub struct RadialSolver<'a> {
    pub(super) line: Line<'a>,
    pub(super) landscape: Landscape,
    pub(super) outlets: Sides<Outlet>,
    /// The matching point that is farthest from each end.
    innermost: Sides<Position>,
}

impl<'a> RadialSolver<'a> {
    /// The equation of a `potential` with its [natural](End::Natural) ends.
    pub fn new(potential: &'a dyn Potential, control: &Control) -> Result<Self> {
        Self::with_ends(potential, End::Natural, End::Natural, control)
    }

    /// The equation with these conditions at the `inner` and the `outer` end.
    pub fn with_ends(
        potential: &'a dyn Potential,
        inner: End,
        outer: End,
        control: &Control,
    ) -> Result<Self> {
        if let Some(l) = potential.multipole() {
            control.limits().check_l(l)?;
        }
        if let (Some(inner), Some(outer)) = (inner.radius(), outer.radius()) {
            require!(
                inner < outer,
                "the wall of `inner` must be inside that of `outer`, but they are at {inner} and {outer}"
            );
        }
        let line = Line::new(potential, control);
        let mut outlets = Sides {
            left: Outlet::new(&line, Side::Left, inner)?,
            right: Outlet::new(&line, Side::Right, outer)?,
        };
        outlets
            .left
            .set_opposite(outlets.right.is_far(), outlets.right.has_tail());
        outlets
            .right
            .set_opposite(outlets.left.is_far(), outlets.left.has_tail());
        let bounds = match (outlets.left.bound(&line)?, outlets.right.bound(&line)?) {
            (left, right) if left < right => Sides { left, right },
            // A wall stands within the reach of the series at the other end.
            (left, right) if inner.radius().is_some() => Sides {
                left,
                right: left + (left - right) * 1e-6,
            },
            (left, right) => Sides {
                left: right - (left - right) * 1e-6,
                right,
            },
        };
        let landscape = Landscape::new(
            &line,
            bounds,
            Sides::from_fn(|side| outlets[side].start_of_series(&line)),
        )?;
        let centre = Position::Tortoise(landscape.centre);
        let mut solver = Self {
            line,
            landscape,
            outlets,
            innermost: Sides::from_fn(|_| centre),
        };
        let [one, other] = Run::both(Run::MAIN.precision).map(|run| solver.matching_point(run));
        let is_in_order = solver.line.rough_x(one)? < solver.line.rough_x(other)?;
        solver.innermost = if is_in_order {
            Sides {
                left: other,
                right: one,
            }
        } else {
            Sides {
                left: one,
                right: other,
            }
        };
        Ok(solver)
    }

    /// The surface gravity of the inner end, if that is a horizon. It is zero for an extremal one.
    pub fn surface_gravity(&self) -> Option<f64> {
        let analytic = self
            .line
            .analytic
            .as_ref()
            .filter(|_| self.outlets.left.is_open());
        match analytic.map(|analytic| &analytic.ends.left) {
            Some(RegionEnd::ExtremalHorizon(_)) => Some(0.0),
            _ => self
                .line
                .surface_gravity()
                .filter(|_| self.outlets.left.is_open()),
        }
    }

    /// Whether the inner end is a centre, as it is for an object with no horizon.
    pub fn has_centre(&self) -> bool {
        let is_centre = self
            .line
            .analytic
            .as_ref()
            .is_some_and(|analytic| matches!(analytic.ends.left, RegionEnd::Centre));
        is_centre && self.outlets.left.wall.is_none()
    }

    /// The place at which the two solutions of a mode that decays are matched.
    pub(super) fn matching_point(&self, run: Run) -> Position {
        let (line, landscape) = (&self.line, &self.landscape);
        let range = landscape.core.range;
        let near_end = self.outlets.left.matching_point(line, landscape, run);
        let is_within = |&place: &Position| line.rough_x(place).is_ok_and(|x| x < range.right);
        near_end.filter(is_within).unwrap_or_else(|| {
            let phase = landscape
                .peak
                .map_or(0.0, |peak| peak.height.abs().sqrt() * landscape.length);
            let shift = run.choose(0.0, 0.1) * landscape.length / (1.0 + phase).sqrt();
            let x = landscape.centre + shift.min((range.right - landscape.centre) / 2.0);
            match line.analytic {
                Some(_) if self.outlets.left.is_open() || x > range.left => {
                    Position::Radius(line.radius(x))
                }
                _ => Position::Tortoise(x),
            }
        })
    }

    /// The least arg k at which the Wronskian can be found. It is an error if the potential has no
    /// path below the real axis.
    pub(super) fn lowest_angle(&self) -> Result<f64> {
        let of = |side: Side| {
            self.outlets[side].lowest_angle(&self.line, &self.landscape, self.innermost[side])
        };
        Ok(of(Side::Left)?.max(of(Side::Right)?))
    }

    /// Whether paths can be followed in double-double.
    pub(super) fn has_precise_paths(&self) -> bool {
        self.line.analytic.is_some()
            && Side::BOTH
                .iter()
                .all(|&side| self.outlets[side].is_analytic())
    }

    /// The x of a `place`, which must lie between the ends.
    pub(super) fn check_place(&self, place: Position) -> Result<f64> {
        let x = self.line.rough_x(place)?;
        require!(x.is_finite(), "x0 and x must be finite, not {x}");
        for side in Side::BOTH {
            require!(
                !self.outlets[side].excludes(&self.line, x)?,
                "r = {} lies behind the wall of `{}`; keep every point between the ends",
                self.line.radius(x),
                setting(side)
            );
        }
        self.line.potential.check_range(x..=x)?;
        Ok(x)
    }

    /// The frequency `omega`, whose wavenumbers have imaginary parts of the same sign as its own.
    pub(super) fn frequency(&self, omega: Complex) -> Frequency {
        let wavenumbers = Sides::from_fn(|side| match self.outlets[side].limit() {
            limit if limit == 0.0 => omega,
            limit => {
                let root = (omega * omega - limit).sqrt();
                if root.im != 0.0 && (root.im < 0.0) != (omega.im < 0.0) {
                    -root
                } else {
                    root
                }
            }
        });
        Frequency { omega, wavenumbers }
    }

    pub(super) fn request<'b>(
        &'b self,
        band: Band,
        run: Run,
        purpose: Purpose,
        stops: &'b [Position],
    ) -> Request<'b> {
        Request {
            line: &self.line,
            landscape: &self.landscape,
            band,
            run,
            purpose,
            stops,
        }
    }

    pub(super) fn path(&self, side: Side, request: &Request) -> Result<Path> {
        self.outlets[side].path(request, self.innermost[side])
    }

    /// The paths from both ends to the matching point, for these `bands`.
    pub(super) fn paths(
        &self,
        bands: Sides<Band>,
        run: Run,
        purpose: Purpose,
    ) -> Result<Sides<Path>> {
        let stops = [self.matching_point(run)];
        let path = |side: Side| self.path(side, &self.request(bands[side], run, purpose, &stops));
        Ok(Sides {
            left: path(Side::Left)?,
            right: path(Side::Right)?,
        })
    }

    pub(super) fn solve(
        &self,
        paths: &Sides<Path>,
        frequencies: &[Frequency],
    ) -> Result<Sides<Solved>> {
        let solve = |side: Side| paths[side].solve(&self.line, &self.landscape, frequencies);
        Ok(Sides {
            left: solve(Side::Left)?,
            right: solve(Side::Right)?,
        })
    }
}

/// The band of the wavenumbers at each end, for these `frequencies`.
pub fn bands_of<'a>(frequencies: impl IntoIterator<Item = &'a Frequency> + Clone) -> Sides<Band> {
    Sides::from_fn(|side| {
        Band::around(
            frequencies
                .clone()
                .into_iter()
                .map(|each| each.wavenumbers[side].rounded()),
        )
    })
}

/// Divides `frequencies` into groups that can share their paths, and returns the indices of each.
pub fn groups(frequencies: &[Frequency]) -> Vec<Vec<usize>> {
    let omega = |index: usize| -> Complex64 { frequencies[index].omega.rounded() };
    let mut order = Vec::from_iter(0..frequencies.len());
    order.sort_by(|&one, &other| omega(other).norm_sqr().total_cmp(&omega(one).norm_sqr()));
    let half_plane = |index: usize| omega(index).im.partial_cmp(&0.0);
    order.sort_by_key(|&index| half_plane(index));
    let mut groups: Vec<(Vec<usize>, Sides<Band>)> = Vec::new();
    for index in order {
        let own = bands_of([&frequencies[index]]);
        if let Some((members, bands)) = groups.last_mut() {
            let joined = Sides::from_fn(|side| bands[side].joined(&own[side]));
            let ratio = BAND_RATIOS[usize::from(members.len() < FULL_VECTOR)];
            let is_narrow = |band: Band| {
                band.sizes[1] <= ratio * band.sizes[0]
                    && band.angles[1] - band.angles[0] <= BAND_ANGLE
            };
            if is_narrow(joined.left)
                && is_narrow(joined.right)
                && half_plane(index) == half_plane(members[0])
            {
                members.push(index);
                *bands = joined;
                continue;
            }
        }
        groups.push((vec![index], own));
    }
    groups.into_iter().map(|(members, _)| members).collect()
}
