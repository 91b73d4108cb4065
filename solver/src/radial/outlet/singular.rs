//! An end at which the solution is a series: where to sum that series, and how to leave it.

use std::f64::consts::FRAC_PI_2;
use std::sync::{Arc, OnceLock};

use super::{Approach, Request, Start};
use crate::error::{Error, Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::radial::ends::{Wall, setting};
use crate::radial::landscape::{Landscape, Line};
use crate::radial::path::contour::{ComplexLeg, Contour, Goal, angle_for};
use crate::radial::path::end_series::{Chart, EndSeries};
use crate::radial::path::frobenius::{Behaviour, Frobenius, is_moderate};
use crate::radial::path::wedge::Wedge;
use crate::radial::path::{Band, Run};
use crate::spacetime::formula::{Analytic, RegionEnd};
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::radial_map::Position;

/// The factor by which the point of summation moves toward the end at each trial, and the most
/// trials in all and with a series that fails.
const RETREAT: f64 = 0.8;
const MOST_RETREATS: usize = 400;
const MOST_FAILURES: usize = 16;
/// The nearest point of summation that is of use, as a fraction of the horizon's radius.
const NEAREST_POINT: f64 = 1e-11;
/// The solutions are matched at the peak of the potential U, at a distance d in r from the horizon,
/// if `U d^2` exceeds `HIGH_BARRIER`.
const HIGH_BARRIER: f64 = 4.0;
/// A horizon is near-extremal if its series converges over less than this multiple of that d.
const NEAR_EXTREMAL: f64 = 1.2;
/// The angle of the arc to a near-extremal horizon in degrees, and the fraction of the radius of
/// convergence at which it ends, in the main run and the checking run.
const ARC_ANGLES: [f64; 2] = [150.0, 145.0];
const ARC_ENDS: [f64; 2] = [0.62, 0.58];
/// The angle by which the wedge that must be clear is wider than an arc.
const ARC_MARGIN: f64 = 0.05;
/// The round-off in `(p - p')^2` for the two exponents p, which coincide at the
/// Breitenlohner-Freedman bound.
const EXPONENT_SLACK: f64 = 1e-24;

pub struct SingularEnd {
    side: Side,
    series: EndSeries,
    behaviour: Behaviour,
    /// Whether the other end of the line is reached on a ray, and whether it has a power tail.
    pub faces_ray: bool,
    pub faces_tail: bool,
    /// The arc from the peak of the potential, if the horizon is near-extremal and the arc is
    /// clear.
    arc: OnceLock<Option<Contour>>,
    /// The same arc, if it is clear at the angles that serve modes with little damping.
    shallow_arc: OnceLock<Option<Contour>>,
}

/// The distance from a `root` over which its series is first guessed to converge, signed to point
/// into the static region.
fn inward_unit(line: &Line, side: Side, root: DoubleDouble) -> f64 {
    -side.sign()
        * if root == 0.0 {
            line.scale()
        } else {
            root.hi().abs()
        }
}

impl SingularEnd {
    fn new(side: Side, series: EndSeries, behaviour: Behaviour) -> Self {
        Self {
            side,
            series,
            behaviour,
            faces_ray: false,
            faces_tail: false,
            arc: OnceLock::new(),
            shallow_arc: OnceLock::new(),
        }
    }

    /// A horizon, or an infinity at which the potential is a series of exponentials.
    pub fn open(line: &Line, analytic: &Arc<Analytic>, side: Side) -> Option<Self> {
        let series = match analytic.ends[side] {
            RegionEnd::Horizon(root) => {
                EndSeries::in_powers(analytic, root, inward_unit(line, side, root), false)?
            }
            RegionEnd::Infinity => {
                let core = line.potential.core().unwrap_or(0.0..=0.0);
                let origin = line.radius(if side == Side::Left {
                    *core.start()
                } else {
                    *core.end()
                });
                let rate = analytic.common_rate(origin)? * side.sign();
                EndSeries::new(analytic, Chart::Exponential { origin, rate })?
            }
            _ => return None,
        };
        let end =
            (series.leading().order == 0).then(|| Self::new(side, series, Behaviour::Leaving))?;
        // A feature may lie so near a horizon that no radius in doubles is beyond it.
        let z = end
            .candidates(line, Band::LEAST_DECAYING, Run::MAIN)
            .next()?;
        let (radius, nearer) = (
            end.series.chart.radius(z),
            end.series.chart.radius(z * end.series.at_fraction(0.5)),
        );
        ((radius - nearer).abs() > NEAREST_POINT * radius.abs()).then_some(end)
    }

    /// An end at a finite x, with the `wall` that was asked for, if any.
    pub fn closed(
        line: &Line,
        analytic: &Arc<Analytic>,
        side: Side,
        wall: Option<Wall>,
    ) -> Result<Self> {
        let name = setting(side);
        let at_root = |root: DoubleDouble| {
            EndSeries::in_powers(analytic, root, inward_unit(line, side, root), false)
        };
        let series = match analytic.ends[side] {
            RegionEnd::Boundary => EndSeries::in_powers(
                analytic,
                DoubleDouble::ZERO,
                side.sign() * line.scale(),
                true,
            ),
            RegionEnd::Ambiguous(root, _) => at_root(root),
            _ => at_root(DoubleDouble::ZERO),
        };
        let Some(series) = series.filter(|series| series.leading().order > 0) else {
            return Err(Error::Invalid(format!(
                "the static region has its {name} end at a finite x, where the potential is more singular than 1/x^2 \
                 or is no series of powers; put a wall before that end, as in `{name} = dirichlet@R`"
            )));
        };
        let leading = series.leading();
        let order = leading.order as f64;
        let discriminant = leading.potential[0] * 4.0 + order * order;
        require!(
            discriminant > -EXPONENT_SLACK,
            "at its {name} end the potential is {:.6}/X^2, for the distance X in x. Below -0.25/X^2, which is the \
             Breitenlohner-Freedman bound, no condition gives a stable field; raise the mass, or put a wall before \
             that end, as in `{name} = dirichlet@R`",
            leading.potential[0].hi() / (order * order)
        );
        let behaviour = match wall {
            None | Some(Wall::Dirichlet) => {
                let gap = if discriminant > EXPONENT_SLACK {
                    discriminant.sqrt()
                } else {
                    DoubleDouble::ZERO
                };
                Behaviour::Power((gap + order) / 2.0)
            }
            Some(_) => {
                require!(
                    leading
                        .potential
                        .iter()
                        .take(2 * leading.order)
                        .all(|&term| term == 0.0),
                    "the potential is infinite at its {name} end, so the only condition there is \
                     `{name} = dirichlet`; for another, add the radius of a wall, as in `{name} = neumann@R`"
                );
                Behaviour::Given
            }
        };
        Ok(Self::new(side, series, behaviour))
    }

    pub fn is_open(&self) -> bool {
        matches!(self.behaviour, Behaviour::Leaving)
    }

    pub fn limit(&self) -> DoubleDouble {
        self.series.leading().limit
    }

    /// The distance in x over which the distance in r from a horizon falls by a factor of e.
    pub fn decay_length(&self) -> f64 {
        self.series.leading().stretch[0].hi().abs() * self.series.at_fraction(0.5).log(0.5)
    }

    /// A place so near the end that the series holds all that lies beyond it.
    pub fn point_of_survey(&self) -> Position {
        Position::Radius(self.series.chart.radius(self.series.at_fraction(0.1)))
    }

    /// The values of z at which the series may be summed, from the farthest from the end.
    ///
    /// A mode that decays loses digits on every step along the real axis, so it takes the series as
    /// far as it can. With a ray at the other end, a quarter of the radius is the best match.
    fn candidates(&self, line: &Line, band: Band, run: Run) -> impl Iterator<Item = f64> {
        let fraction = match (self.faces_ray || band.depth() == 0.0, self.side) {
            (true, _) => 0.25,
            (false, Side::Right) if self.is_open() => run.precision.choose(0.5, 0.75),
            (false, _) => 0.5,
        };
        // A thin bump does not show in the series until it is near, so the series must stop short.
        let features = match self.series.chart {
            Chart::Power { .. } => line.potential.narrow_features(),
            Chart::Exponential { .. } => Vec::new(),
        };
        let is_before_features = move |z: f64| {
            let x = || line.rough_x(Position::Radius(self.series.chart.radius(z)));
            features
                .iter()
                .all(|feature| x().is_ok_and(|x| self.side.sign() * (x - feature.x) > 0.0))
        };
        let (first, retreat) = (
            self.series.at_fraction(fraction * run.choose(1.0, 0.87)),
            self.series.at_fraction(RETREAT),
        );
        let all =
            std::iter::successors(Some(first), move |z| Some(z * retreat)).take(MOST_RETREATS);
        all.filter(move |&z| is_moderate(&self.series, z, &band) && is_before_features(z))
    }

    /// The horizon's radius, the radius of convergence in r of its series, and the peak's radius.
    fn beside_peak(&self, line: &Line, landscape: &Landscape) -> Option<(DoubleDouble, f64, f64)> {
        match (self.series.chart, landscape.peak) {
            (Chart::Power { origin, unit, .. }, Some(peak)) if self.is_open() => {
                Some((origin, unit.abs(), line.radius(peak.x)))
            }
            _ => None,
        }
    }

    pub fn matching_point(&self, line: &Line, landscape: &Landscape, run: Run) -> Option<Position> {
        if let Some(peak) = landscape.peak {
            let (root, radius, of_peak) = self.beside_peak(line, landscape)?;
            let distance = (root - of_peak).hi().abs();
            if peak.height * distance * distance > HIGH_BARRIER || radius < NEAR_EXTREMAL * distance
            {
                return None;
            }
        }

        let z = self
            .candidates(line, Band::LEAST_DECAYING, run)
            .next()
            .filter(|_| self.is_open())?;
        Some(Position::Radius(self.series.chart.radius(z)))
    }

    /// The y at which an `arc` comes within the series, at its `angle`.
    fn end_of_arc(&self, arc: &Contour, angle: f64, fraction: f64) -> f64 {
        let (Goal::Horizon { root }, Chart::Power { unit, .. }) = (arc.goal, self.series.chart)
        else {
            unreachable!("an arc leads to a horizon")
        };
        let shrinkage = (root - arc.corner).hi() / (fraction * unit);
        (shrinkage * shrinkage - angle.sin().powi(2)).sqrt() - angle.cos()
    }

    /// The arc from the peak to the horizon, if it is clear up to this `angle`.
    fn clear_arc(&self, line: &Line, landscape: &Landscape, angle: f64) -> Option<Contour> {
        let (root, radius, corner) = self.beside_peak(line, landscape)?;
        let (contour, angle) = (
            Contour {
                corner,
                goal: Goal::Horizon { root },
            },
            angle + ARC_MARGIN,
        );
        let far = self.end_of_arc(
            &contour,
            angle,
            ARC_ENDS[1].min((root - corner).hi().abs() / radius / 1.2),
        );
        let wedge = Wedge {
            formula: &self.series.analytic.complex,
            contour,
            angle,
            far,
            limit: None,
        };
        (line.potential.narrow_features().is_empty() && wedge.is_clear()).then_some(contour)
    }

    /// An arc that would save digits, with its angle and the fraction of the series' radius of
    /// convergence at which it ends.
    ///
    /// A mode that decays loses digits all along the real axis. That is far in x if the horizon is
    /// near-extremal, or if the barrier is so high that the series must be summed near the horizon.
    fn choose_arc(&self, request: &Request) -> Option<(Contour, f64, f64)> {
        let &Request {
            line,
            landscape,
            band,
            run,
            ..
        } = request;
        let (root, radius, peak) = self.beside_peak(line, landscape)?;
        let distance = (root - peak).hi().abs();
        if band.depth() * self.decay_length() < 1.0 || request.stops.len() > 1 {
            return None;
        }
        if radius < NEAR_EXTREMAL * distance
            && let Some(arc) = self
                .arc
                .get_or_init(|| self.clear_arc(line, landscape, ARC_ANGLES[0].to_radians()))
        {
            return Some((
                *arc,
                run.choose(ARC_ANGLES[0], ARC_ANGLES[1]).to_radians(),
                run.choose(ARC_ENDS[0], ARC_ENDS[1]),
            ));
        }
        let on_axis = self
            .series
            .chart
            .radius(self.candidates(line, band, run).next()?);
        let (angle, gap) = (angle_for(band), (root - on_axis).hi().abs());
        if angle > FRAC_PI_2 || gap > distance / 2.0 {
            return None;
        }
        let arc = (*self
            .shallow_arc
            .get_or_init(|| self.clear_arc(line, landscape, FRAC_PI_2)))?;
        Some((arc, angle * run.choose(1.0, 0.93), gap / radius))
    }

    fn approach_by_arc(&self, request: &Request) -> Option<Approach> {
        let &Request {
            line, band, run, ..
        } = request;
        let (contour, angle, fraction) = self.choose_arc(request)?;
        let leg = ComplexLeg {
            formula: &self.series.analytic.complex,
            contour,
            angle,
            side: self.side,
            limit: self.limit(),
            band,
            run,
            last: self.end_of_arc(&contour, angle, fraction),
            // Stopping short loses only the horizon's own poles, which lie on the imaginary axis.
            may_stop_short: self.faces_tail || angle <= FRAC_PI_2,
        };
        let (leg, end) = leg.build(&line.control).ok()?;
        let start = match end {
            None => Start::Free,
            Some(_)
                if !is_moderate(
                    &self.series,
                    0.999 * self.series.at_fraction(fraction),
                    &band,
                ) =>
            {
                return None;
            }
            Some(radius) => {
                let series = Frobenius::new(
                    &self.series,
                    radius,
                    self.behaviour,
                    self.side,
                    &band,
                    run,
                    line.control.arch(),
                )?;
                Start::Series(series, vec![DoubleDouble::ZERO])
            }
        };
        Some(Approach {
            start,
            contour: Some(leg),
            junction: Position::Radius(contour.corner),
        })
    }

    pub(super) fn approach(&self, request: &Request) -> Result<Approach> {
        if let Some(approach) = self.approach_by_arc(request) {
            return Ok(approach);
        }
        let &Request {
            line,
            band,
            run,
            stops,
            ..
        } = request;
        for z in self.candidates(line, band, run).take(MOST_FAILURES) {
            line.control.check()?;
            let radius = self.series.chart.radius(z);
            let (junction, exact) = (
                Position::Radius(radius),
                DoubleDouble::decimal(radius).into(),
            );
            let Ok(x) = line.rough_x(junction) else {
                continue;
            };
            let Some(series) = Frobenius::new(
                &self.series,
                exact,
                self.behaviour,
                self.side,
                &band,
                run,
                line.control.arch(),
            ) else {
                continue;
            };
            let mut logarithms = Vec::new();
            for &stop in stops {
                if self.side.sign() * (line.rough_x(stop)? - x) <= 0.0 {
                    break;
                }
                logarithms.push(
                    series.log_variable(
                        line.x(stop, run.precision)? - line.x(junction, run.precision)?,
                    ),
                );
            }
            logarithms.push(DoubleDouble::ZERO);
            return Ok(Approach {
                start: Start::Series(series, logarithms),
                contour: None,
                junction,
            });
        }
        Err(Error::Inaccurate(format!(
            "the series at the {} end does not converge for |k| = {:.3e}; use a lower frequency",
            setting(self.side),
            band.sizes[1]
        )))
    }
}
