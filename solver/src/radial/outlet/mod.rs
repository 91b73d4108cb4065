//! One end of the line, and the paths that bring its solution in to given places.
//!
//! | Module | The end |
//! |---|---|
//! | [`singular`] | A horizon, a centre or a boundary, where the solution is a series |
//! | [`far`] | Infinity or an extremal horizon, which are reached through complex r |
//!
//! A wall gives its solution outright. Any other end is reached along the real axis, which serves
//! only frequencies with `Im omega >= 0`.

mod far;
mod singular;

use self::far::FarEnd;
use self::singular::SingularEnd;
use super::ends::{End, Wall, setting};
use super::landscape::{Landscape, Line};
use super::on_line::LineEquation;
use super::path::frobenius::Frobenius;
use super::path::real_leg::RealAxis;
use super::path::{Band, Leg, Legs, Run, Wave};
use crate::error::{Error, Result};
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::real::Precision;
use crate::numerics::scalar::Scalar;
use crate::spacetime::formula::RegionEnd;
use crate::wave::problem::coordinates::{Side, Sides};
use crate::wave::problem::radial_map::Position;

/// A frequency, with its wavenumber at each end. At a closed end that is omega itself.
#[derive(Clone, Copy, Debug)]
pub struct Frequency {
    pub omega: Complex,
    pub wavenumbers: Sides<Complex>,
}

/// What a path is for, where that changes it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The values of the solution.
    Values,
    /// Its flux too, or a bound state. The path stays on the real axis until the wave is free.
    Flux,
    /// The zeros of the Wronskian, which do not depend on what lies beyond a thick barrier.
    Zeros,
}

/// The path that is wanted.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub line: &'a Line<'a>,
    pub landscape: &'a Landscape,
    pub band: Band,
    pub run: Run,
    pub purpose: Purpose,
    /// The places at which the solution is wanted, from the end inward.
    pub stops: &'a [Position],
}

/// One end of the line.
pub struct Outlet {
    side: Side,
    /// The wall that was asked for, if any.
    pub wall: Option<Wall>,
    kind: Kind,
}

enum Kind {
    Wall(Wall, Position),
    Singular(SingularEnd),
    Far(FarEnd),
    /// An open end that has no formula in r, or no known form.
    Plain,
}

/// The way in which a path begins.
enum Start {
    Wall(Wall),
    /// A series, which also gives the solution at the stops whose variables have these logarithms.
    Series(Frobenius, Vec<DoubleDouble>),
    /// A free wave, far out on a contour.
    Free,
    /// The solution of [`LineEquation`] at this x.
    OnLine(f64),
}

/// The part of a path that comes before its legs on the real axis.
struct Approach {
    start: Start,
    contour: Option<Leg>,
    /// The place at which it reaches the real axis.
    junction: Position,
}

impl Outlet {
    /// The end on one `side` of a `line`, with the condition `end`.
    pub fn new(line: &Line, side: Side, end: End) -> Result<Self> {
        end.check()?;
        let (name, wall) = (setting(side), end.wall());
        let region_end = line
            .analytic
            .as_ref()
            .map(|analytic| (analytic, &analytic.ends[side]));
        let kind = match (end, region_end) {
            (End::WallAt(wall, radius), _) => {
                let place = Position::Radius(radius);
                line.rough_x(place)
                    .map_err(|error| error.within(&format!("for the wall of `{name}`, ")))?;
                Kind::Wall(wall, place)
            }
            (End::Natural, Some((_, RegionEnd::Ambiguous(_, refusal)))) => {
                return Err(refusal.clone());
            }
            (
                _,
                Some((
                    analytic,
                    RegionEnd::Boundary | RegionEnd::Centre | RegionEnd::Ambiguous(..),
                )),
            ) => Kind::Singular(SingularEnd::closed(line, analytic, side, wall)?),
            (End::Wall(_), _) => {
                return Err(Error::Invalid(format!(
                    "the {name} end of the static region is not at a finite x, so a wall there needs its radius, as \
                     in `{name} = dirichlet@R`"
                )));
            }
            (
                _,
                Some((
                    analytic,
                    RegionEnd::Horizon(_) | RegionEnd::Infinity | RegionEnd::ExtremalHorizon(_),
                )),
            ) => {
                let singular = SingularEnd::open(line, analytic, side).map(Kind::Singular);
                singular
                    .or_else(|| FarEnd::new(line, analytic, side).map(Kind::Far))
                    .unwrap_or(Kind::Plain)
            }
            _ => Kind::Plain,
        };
        Ok(Self { side, wall, kind })
    }

    /// Whether the end is at infinite x.
    pub fn is_open(&self) -> bool {
        match &self.kind {
            Kind::Wall(..) => false,
            Kind::Singular(end) => end.is_open(),
            Kind::Far(_) | Kind::Plain => true,
        }
    }

    /// Whether the end is reached as a formula, and so in double-double too.
    pub fn is_analytic(&self) -> bool {
        !matches!(self.kind, Kind::Plain)
    }

    /// The limit U_e of the potential at an open end, where that is known, and otherwise zero.
    pub fn limit(&self) -> DoubleDouble {
        match &self.kind {
            Kind::Singular(end) => end.limit(),
            Kind::Far(end) => end.limit,
            _ => DoubleDouble::ZERO,
        }
    }

    /// Whether the potential falls as a power of x here, which cuts the plane of k along the
    /// negative imaginary axis.
    pub fn has_tail(&self) -> bool {
        matches!(&self.kind, Kind::Far(end) if end.has_tail)
    }

    /// The x at which the survey of the potential ends on this side.
    pub fn bound(&self, line: &Line) -> Result<f64> {
        match &self.kind {
            Kind::Wall(_, place) => line.rough_x(*place),
            Kind::Singular(end) if !end.is_open() => line.rough_x(end.point_of_survey()),
            _ => Ok(self.side.sign() * f64::INFINITY),
        }
    }

    /// The x beyond which a series holds all of the potential, if this end has one.
    pub fn start_of_series(&self, line: &Line) -> Option<f64> {
        match &self.kind {
            Kind::Singular(end) => line.rough_x(end.point_of_survey()).ok(),
            _ => None,
        }
    }

    /// The distance in x over which the lapse falls by a factor of e, at a horizon that is not
    /// extremal.
    pub fn horizon_length(&self) -> Option<f64> {
        match &self.kind {
            Kind::Singular(end) if end.is_open() => Some(end.decay_length()),
            _ => None,
        }
    }

    /// Tells the end whether the other end of the line `is_far`, and whether it `has_tail`.
    pub fn set_opposite(&mut self, is_far: bool, has_tail: bool) {
        if let Kind::Singular(end) = &mut self.kind {
            (end.faces_ray, end.faces_tail) = (is_far, has_tail);
        }
    }

    pub fn is_far(&self) -> bool {
        matches!(self.kind, Kind::Far(_))
    }

    /// The place near this end at which the two solutions should be matched, unless the peak of the
    /// potential is better.
    pub fn matching_point(&self, line: &Line, landscape: &Landscape, run: Run) -> Option<Position> {
        match &self.kind {
            Kind::Singular(end) => end.matching_point(line, landscape, run),
            _ => None,
        }
    }

    /// The least arg k that paths from this end can serve. It is an error if they serve none below
    /// the real axis. `innermost` is the innermost place at which solutions are matched.
    pub fn lowest_angle(
        &self,
        line: &Line,
        landscape: &Landscape,
        innermost: Position,
    ) -> Result<f64> {
        let cause = match &self.kind {
            Kind::Far(end) => match end.lowest_angle(line, landscape, innermost) {
                Some(angle) => return Ok(angle),
                None => "its singularities or exponentials leave no clear path through complex r",
            },
            Kind::Plain if line.analytic.is_none() => {
                "it is not a formula in r alone, or in x alone"
            }
            Kind::Plain => "it has no series at a horizon, or no limit far out",
            _ => return Ok(f64::NEG_INFINITY),
        };
        Err(Error::Invalid(format!(
            "the radial equation cannot follow a mode that decays in this potential, since {cause}"
        )))
    }

    /// Whether an `x` lies beyond a wall at this end.
    pub fn excludes(&self, line: &Line, x: f64) -> Result<bool> {
        match &self.kind {
            Kind::Wall(_, place) => Ok(self.side.sign() * (x - line.rough_x(*place)?) > 0.0),
            _ => Ok(false),
        }
    }

    /// The maker of legs on the real axis of this side.
    fn real_axis<'a>(&self, request: &Request<'a>, is_modulated: bool) -> RealAxis<'a> {
        RealAxis {
            potential: request.line.potential,
            features: &request.landscape.features,
            limit: self.limit(),
            band: request.band,
            is_modulated,
            run: request.run,
            control: &request.line.control,
        }
    }

    /// The legs on the real axis from a `start` through each of the `stops`.
    fn real_legs(
        &self,
        request: &Request,
        mut start: Position,
        stops: &[Position],
        is_modulated: bool,
    ) -> Result<Vec<Leg>> {
        let (axis, mut legs) = (self.real_axis(request, is_modulated), Vec::new());
        for &stop in stops {
            let x = |position: Position| request.line.x(position, request.run.precision);
            let [from, to] = if stop == start {
                [DoubleDouble::ZERO; 2]
            } else {
                [x(start)?, x(stop)?]
            };
            legs.push(axis.leg(from, to)?);
            start = stop;
        }
        Ok(legs)
    }

    /// The legs from a `start` toward this end, through the stops of a `request` in reverse.
    pub fn outward(&self, request: &Request, start: Position) -> Result<Legs> {
        let stops = Vec::from_iter(request.stops.iter().rev().copied());
        let list = self.real_legs(request, start, &stops, false)?;
        Ok(Legs {
            side: self.side,
            precision: request.run.precision,
            list,
        })
    }

    /// The path from this end through the stops of a `request`. `innermost` is as in
    /// [`lowest_angle`](Self::lowest_angle).
    pub fn path(&self, request: &Request, innermost: Position) -> Result<Path> {
        let approach = match &self.kind {
            Kind::Wall(wall, place) => Some(Approach {
                start: Start::Wall(*wall),
                contour: None,
                junction: *place,
            }),
            Kind::Singular(end) => match end.approach(request) {
                Err(Error::Inaccurate(_)) if end.is_open() && request.band.depth() == 0.0 => None,
                approach => Some(approach?),
            },
            Kind::Far(end) if request.band.sizes[0] > 0.0 => end.approach(request, innermost)?,
            _ => None,
        };
        let Approach {
            start,
            contour,
            junction,
        } = match approach {
            Some(approach) => approach,
            None if request.band.depth() > 0.0
                || request.run.precision == Precision::DoubleDouble =>
            {
                self.lowest_angle(request.line, request.landscape, innermost)?;
                return Err(Error::Inaccurate(
                    "the radial equation has no path for this frequency".to_owned(),
                ));
            }
            None => {
                let x = request
                    .landscape
                    .core
                    .range
                    .including(request.line.rough_x(request.stops[0])?)[self.side];
                Approach {
                    start: Start::OnLine(x),
                    contour: None,
                    junction: Position::Tortoise(x),
                }
            }
        };
        let given = if let Start::Series(_, logarithms) = &start {
            logarithms.len() - 1
        } else {
            0
        };
        let has_contour = contour.is_some();
        let is_modulated =
            self.is_open() && request.band.depth() > 0.0 && !matches!(start, Start::Wall(_));
        let mut list = Vec::from_iter(contour);
        list.extend(self.real_legs(request, junction, &request.stops[given..], is_modulated)?);
        let legs = Legs {
            side: self.side,
            precision: request.run.precision,
            list,
        };
        Ok(Path {
            start,
            has_contour,
            legs,
            wall: self.wall,
            is_open: self.is_open(),
        })
    }
}

/// A path from one end, for one band of frequencies.
pub struct Path {
    start: Start,
    has_contour: bool,
    legs: Legs,
    wall: Option<Wall>,
    is_open: bool,
}

/// The solutions on a path.
pub struct Solved {
    /// For each stop, the solution at each frequency.
    pub stops: Vec<Vec<Wave>>,
    /// For each real frequency, a wave whose flux `Im(conj(psi) psi')` is that of
    /// the solution and does not cancel.
    pub carriers: Vec<Wave>,
}

impl Path {
    pub fn solve(
        &self,
        line: &Line,
        landscape: &Landscape,
        frequencies: &[Frequency],
    ) -> Result<Solved> {
        line.control.check()?;
        let (side, arch) = (self.legs.side, line.control.arch());
        let wavenumbers = Vec::from_iter(
            frequencies
                .iter()
                .map(|frequency| frequency.wavenumbers[side]),
        );
        let at_wall = |wall: Wall| {
            Vec::from_iter(
                frequencies
                    .iter()
                    .map(|frequency| wall.data(side, frequency.omega)),
            )
        };
        let mut carriers = Vec::from_iter(
            wavenumbers
                .iter()
                .map(|k| Wave::new(1.0.into(), k.times_i() * side.sign())),
        );
        let mut stops = Vec::new();
        let starts = match &self.start {
            Start::Wall(wall) => at_wall(*wall),
            Start::Free => carriers.clone(),
            Start::Series(series, logarithms) => {
                stops = series.solve(
                    arch,
                    &wavenumbers,
                    &self.wall.map(at_wall).unwrap_or_default(),
                    logarithms,
                );
                stops.pop().expect("the last logarithm is the junction's")
            }
            Start::OnLine(x) => {
                let mut equation = LineEquation::new(
                    line.potential,
                    &landscape.core,
                    Sides::between(*x, *x),
                    &line.control,
                )?;
                let solve = |frequency: &Frequency| {
                    equation.leaving_at(side, frequency.omega.rounded(), *x)
                };
                let pairs: Vec<[Wave; 2]> = frequencies.iter().map(solve).collect::<Result<_>>()?;
                carriers = pairs.iter().map(|[start, _]| *start).collect();
                pairs.iter().map(|[_, end]| *end).collect()
            }
        };
        let mut ends = self.legs.carry(arch, &wavenumbers, &starts);
        if self.has_contour {
            carriers = ends.remove(0);
        }
        stops.extend(ends);
        if !self.is_open {
            carriers = self
                .wall
                .map_or(vec![Wave::default(); frequencies.len()], at_wall);
        }
        // A wave that is below the mass of the field carries nothing away.
        for (carrier, k) in carriers
            .iter_mut()
            .zip(&wavenumbers)
            .filter(|_| self.is_open)
        {
            *carrier = if k.re == 0.0 {
                Wave::default()
            } else {
                *carrier
            };
        }
        Ok(Solved { stops, carriers })
    }

    /// Whether the path starts from an asymptotic form that the checking run shares.
    pub fn is_on_line(&self) -> bool {
        matches!(self.start, Start::OnLine(_))
    }
}
