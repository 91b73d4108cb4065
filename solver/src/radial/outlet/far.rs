//! Infinity or an extremal horizon: the choice of a contour in complex r that leads there.

use std::f64::consts::FRAC_PI_2;
use std::sync::{Arc, OnceLock};

use num_complex::Complex64;

use super::{Approach, Purpose, Request, Start};
use crate::error::{Error, Result};
use crate::numerics::double_double::DoubleDouble;
use crate::numerics::scalar::Scalar;
use crate::radial::ends::Wall;
use crate::radial::landscape::{Landscape, Line};
use crate::radial::path::contour::{ComplexLeg, Contour, Goal, angle_for};
use crate::radial::path::wedge::Wedge;
use crate::spacetime::formula::{Analytic, ComplexFormula, Operators, RegionEnd};
use crate::wave::problem::coordinates::Side;
use crate::wave::problem::radial_map::Position;

/// The angles of the contour that are tried, in degrees, and the margin of the wedge that must be
/// clear. A contour at the angle theta serves `arg k > -theta`.
const WIDE_ANGLES: [f64; 3] = [135.0, 120.0, 108.0];
const WIDE_MARGIN: f64 = 5.0;
/// The angle for a formula whose exponentials grow beyond 90 degrees, and the least arg k then.
const NARROW_ANGLE: f64 = 87.0;
const NARROW_REACH: f64 = -83.0;
/// The number of corners that are tried, and the factor on their distance from the first.
const CORNERS: i32 = 16;
const CORNER_GROWTH: f64 = 1.6;
/// The bisections that bring a corner back toward the last one that failed.
const BISECTIONS: usize = 3;
/// The size of the wedge, and the distance by which exponentials have reached their limits, in
/// units of the distance to the potential's structure.
const FAR: f64 = 1e5;

/// The allowance for a power of r that multiplies an exponential.
const COFACTOR: f64 = 1e3;
const MOST_SEARCH_STEPS: usize = 100;

/// A family of contours that pass no singularity.
struct Route {
    /// The innermost corner. Any corner beyond it serves too.
    corner: f64,
    /// The largest angle.
    angle: f64,
    /// Whether the exponentials must be left behind on the real axis.
    is_frozen: bool,
}

pub struct FarEnd {
    side: Side,
    analytic: Arc<Analytic>,
    /// The radius of the horizon, if the end is one.
    root: Option<DoubleDouble>,
    /// The formula with its exponentials at their limits, and the steps that hold them.
    frozen: Option<(ComplexFormula, Vec<usize>)>,
    pub limit: DoubleDouble,
    pub has_tail: bool,
    route: OnceLock<Option<Route>>,
}

impl FarEnd {
    /// The end on one `side`, if the potential has a limit there.
    pub fn new(line: &Line, analytic: &Arc<Analytic>, side: Side) -> Option<Self> {
        let core = line.potential.core().unwrap_or(0.0..=0.0);
        let reach = line.scale().max(core.start().abs()).max(core.end().abs());
        let (root, radii) = match analytic.ends[side] {
            RegionEnd::ExtremalHorizon(root) => (
                Some(root),
                [1e-3, 1e-7, 1e-10].map(|near| root - side.sign() * near * line.scale()),
            ),
            RegionEnd::Infinity => (
                None,
                [FAR, 1e10, 1e16].map(|far| DoubleDouble::new(side.sign() * far * reach)),
            ),
            _ => return None,
        };
        let frozen = root
            .is_none()
            .then(|| analytic.complex.without_exponentials(radii[0].hi()))
            .flatten();
        let formula = frozen
            .as_ref()
            .map_or(&analytic.complex, |(formula, _)| formula);
        let [near, far, farthest] = radii.map(|radius| {
            Some(formula.values(radius.into(), None)?.of_steps[formula.tape().result].re)
        });
        let (near, far, farthest) = (near?, far?, farthest?);
        let limit = if farthest.abs() <= far.abs() / 2.0 {
            DoubleDouble::ZERO
        } else {
            farthest
        };
        let has_settled = limit == 0.0 || (far - farthest).abs() < farthest.abs() * 1e-3;
        let has_tail = near != limit;
        has_settled.then(|| Self {
            side,
            analytic: analytic.clone(),
            root,
            frozen,
            limit,
            has_tail,
            route: OnceLock::new(),
        })
    }

    fn contour(&self, corner: f64, landscape: &Landscape) -> Contour {
        let goal = match self.root {
            Some(root) => Goal::Horizon { root },
            None => Goal::Infinity {
                unit: self.side.sign() * corner.abs().max(landscape.length),
            },
        };
        Contour { corner, goal }
    }

    fn formula(&self, is_frozen: bool) -> &ComplexFormula {
        match &self.frozen {
            Some((formula, _)) if is_frozen => formula,
            _ => &self.analytic.complex,
        }
    }

    /// The outer one of two radii.
    fn outer(&self, one: f64, other: f64) -> f64 {
        if self.side.sign() * (other - one) > 0.0 {
            other
        } else {
            one
        }
    }

    fn route(&self, line: &Line, landscape: &Landscape, innermost: Position) -> Option<&Route> {
        let find = || {
            let first = match innermost {
                Position::Radius(radius) => radius,
                Position::Tortoise(x) => line.radius(x),
            };
            let edge = self.outer(first, line.radius(landscape.structure[self.side]));
            let search = |first: f64, angles: &[f64], margin: f64, is_frozen: bool| {
                self.nearest_route(landscape, [first, edge], angles, margin, is_frozen)
            };
            match self.frozen {
                None => search(first, &WIDE_ANGLES, WIDE_MARGIN, false),
                Some(_) => search(edge, &[NARROW_ANGLE], 1.0, false)
                    .or_else(|| search(edge, &WIDE_ANGLES, WIDE_MARGIN, true)),
            }
        };
        self.route.get_or_init(find).as_ref()
    }

    /// The route whose corner is nearest to `first`, with the first of the `angles` that is clear
    /// there. `edge` is the outermost radius of the potential's structure.
    fn nearest_route(
        &self,
        landscape: &Landscape,
        [first, edge]: [f64; 2],
        angles: &[f64],
        margin: f64,
        is_frozen: bool,
    ) -> Option<Route> {
        let at = |index: f64| {
            let growth = CORNER_GROWTH.powf(index);
            let corner = match self.root {
                Some(root) => (root + (first - root) / growth).hi(),
                None => first + self.side.sign() * (growth - 1.0) * landscape.length / 2.0,
            };
            let contour = self.contour(if index == 0.0 { first } else { corner }, landscape);
            let far = FAR * (1.0 + (edge - corner).abs() / contour.slope(Complex64::ZERO).norm());
            let is_clear = |angle: &&f64| {
                let (angle, limit) = ((*angle + margin).to_radians(), Some(self.limit));
                Wedge {
                    formula: self.formula(is_frozen),
                    contour,
                    angle,
                    far,
                    limit,
                }
                .is_clear()
            };
            angles.iter().find(is_clear).map(|angle| Route {
                corner: contour.corner,
                angle: angle.to_radians(),
                is_frozen,
            })
        };
        let (mut index, mut route) = (0..CORNERS)
            .map(f64::from)
            .find_map(|index| Some((index, at(index)?)))?;
        let mut gap = index.min(1.0);
        for _ in 0..if index > 0.0 { BISECTIONS } else { 0 } {
            gap /= 2.0;
            if let Some(nearer) = at(index - gap) {
                (index, route) = (index - gap, nearer);
            }
        }
        Some(route)
    }

    pub fn lowest_angle(
        &self,
        line: &Line,
        landscape: &Landscape,
        innermost: Position,
    ) -> Option<f64> {
        let route = self.route(line, landscape, innermost)?;
        Some(if route.angle < FRAC_PI_2 {
            NARROW_REACH.to_radians()
        } else {
            f64::NEG_INFINITY
        })
    }

    /// The radius beyond a `start` at which the exponentials are negligible for good.
    ///
    /// The start is past every bump. A mode that decays magnifies a term at x by
    /// `exp(2 |Im k| x)`, so each must fall faster than that.
    fn past_exponentials(&self, request: &Request, start: f64) -> Result<f64> {
        let (formula, line) = (&self.analytic.complex, request.line);
        let steps = self.frozen.as_ref().map_or(&[][..], |(_, steps)| steps);
        let least = (request.run.tolerance() / COFACTOR).ln();
        let (mut radius, mut step) = (start, request.landscape.length / 16.0);
        let mut largest = vec![f64::NEG_INFINITY; steps.len()];
        for _ in 0..MOST_SEARCH_STEPS {
            let (Some(values), Ok(x)) = (
                formula.values(radius.into(), None),
                line.rough_x(Position::Radius(radius)),
            ) else {
                break;
            };
            let rounded = Vec::from_iter(values.of_steps.iter().map(|value| value.rounded()));
            let expansion = formula.series(
                &mut Operators(Complex64::ONE),
                rounded,
                &values.varies,
                step.into(),
                3,
            );
            let mut is_negligible = true;
            for (largest, &index) in largest.iter_mut().zip(steps) {
                let size: f64 = expansion.of(index)[1..]
                    .iter()
                    .map(|term| term.size())
                    .sum();
                let effect = size.ln() + 2.0 * request.band.depth() * self.side.sign() * x;
                // A term that underflows while it still gains weight is not known to be negligible.
                if size == 0.0
                    && largest.is_finite()
                    && 2.0 * request.band.depth() * (radius - start).abs() > 600.0
                {
                    return Err(too_slow(request));
                }
                *largest = largest.max(effect);
                is_negligible &= size == 0.0 || effect < *largest + least;
            }
            if is_negligible {
                return Ok(radius);
            }
            (radius, step) = (radius + self.side.sign() * step, step * 1.1);
        }
        Err(too_slow(request))
    }

    /// A start under a barrier that is so thick that any data give the solution that grows inward.
    ///
    /// A contour would first lead nearer to the centre, and so lose digits as a power of l.
    fn under_barrier(&self, request: &Request) -> Result<Option<Approach>> {
        let &Request {
            line,
            landscape,
            band,
            run,
            ..
        } = request;
        let mut x = self.outer(
            landscape.structure[self.side],
            line.rough_x(request.stops[0])?,
        );
        let (mut damping, square) = (0.0, band.sizes[1] * band.sizes[1]);
        for _ in 0..MOST_SEARCH_STEPS {
            let height = line.potential.value(x);
            if !(4.0 * square..f64::INFINITY).contains(&height) {
                break;
            }
            if damping > -run.tolerance().ln() {
                let start = Start::Wall(Wall::Robin(height.sqrt()));
                return Ok(Some(Approach {
                    start,
                    contour: None,
                    junction: Position::Tortoise(x),
                }));
            }
            let step = height.sqrt().recip();
            x += self.side.sign() * step;
            damping += 2.0
                * step
                * (line.potential.value(x).min(height) - square)
                    .max(0.0)
                    .sqrt();
        }
        Ok(None)
    }

    /// The approach along a contour, unless there is no clear one.
    pub(super) fn approach(
        &self,
        request: &Request,
        innermost: Position,
    ) -> Result<Option<Approach>> {
        let &Request {
            line,
            landscape,
            band,
            run,
            purpose,
            stops,
        } = request;
        if purpose == Purpose::Zeros
            && self.limit == 0.0
            && band.depth() > 0.0
            && let Some(approach) = self.under_barrier(request)?
        {
            return Ok(Some(approach));
        }
        let Some(route) = self.route(line, landscape, innermost) else {
            return Ok(None);
        };
        let mut corner = self.outer(
            route.corner,
            match stops[0] {
                Position::Radius(radius) => radius,
                Position::Tortoise(x) => line.radius(x),
            },
        );
        if purpose == Purpose::Flux {
            let x = landscape.wave_zone(
                line,
                self.side,
                self.limit.hi(),
                band.sizes[0] * run.choose(1.0, 0.8),
            );
            corner = self.outer(corner, line.radius(x));
        }
        if line.rough_x(Position::Radius(corner)).is_err() {
            return Ok(None);
        }
        if route.is_frozen {
            corner = self.past_exponentials(request, corner)?;
        }
        let (lowest, angle) = (
            band.angles[0],
            angle_for(band).clamp(-route.angle, route.angle),
        );
        if angle + lowest <= 0.0 {
            return Err(Error::Invalid(format!(
                "this potential has exponentials that grow in complex r, so arg k must be above {NARROW_REACH} degrees; \
                 use a frequency that is less damped"
            )));
        }
        let leg = ComplexLeg {
            formula: self.formula(route.is_frozen),
            contour: self.contour(corner, landscape),
            angle: angle - run.choose(0.0, 0.1) * (angle + lowest).min(1.0),
            side: self.side,
            limit: self.limit,
            band,
            run,
            last: f64::MAX,
            may_stop_short: true,
        };
        let (leg, _) = leg.build(&line.control)?;
        Ok(Some(Approach {
            start: Start::Free,
            contour: Some(leg),
            junction: Position::Radius(corner),
        }))
    }
}

fn too_slow(request: &Request) -> Error {
    Error::Inaccurate(format!(
        "an exponential in the formula falls too slowly for a mode with Im k = {:.3e}; use a frequency that is less damped",
        -request.band.depth()
    ))
}
