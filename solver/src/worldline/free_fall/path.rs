//! The whole past of a geodesic: back to infinity, to the past horizon, or through one period.

use super::constants::ConstantsOfMotion;
use super::steps::{Integrator, State, Step};
use crate::error::{Error, Result};
use crate::radial::branch_cut::LATEST;
use crate::worldline::Event;

/// The lapse f below which a path ends at the horizon. The radius has by then rounded to 2.
const LEAST_LAPSE: f64 = 1e-17;
/// The value of [`distance_from_circle`] below which a state counts as a circular orbit. No orbit
/// specified in doubles comes that close to a circle, unless it is exactly critical.
const ON_CIRCLE: f64 = 1e-21;
/// The value of [`distance_from_circle`] above which a state is clearly not a small oscillation
/// about a circular orbit.
const OFF_CIRCLE: f64 = 1e-12;
/// The largest number of Taylor steps. A geodesic that needs more is refused as a critical orbit,
/// which circles the black hole for ever.
pub const MOST_STEPS: usize = 20_000;

#[derive(Clone, Copy, Debug)]
pub enum Origin {
    /// The particle came from infinity, or from too far away to tell the difference.
    Infinity,
    PastHorizon,
    /// The orbit is bound, and phi advances by `angle` in each radial `period`.
    Repeats {
        period: f64,
        angle: f64,
    },
}

#[derive(Clone, Debug)]
pub struct Path {
    constants: ConstantsOfMotion,
    steps: Vec<Step>,
    pub origin: Origin,
    /// The largest radius that the path's Taylor steps reach.
    pub outermost_radius: f64,
}

/// A measure of how far a `state` is from a circular orbit: `r (dr/dtau)^2 + (r^2 d^2r/dtau^2)^2`.
fn distance_from_circle(constants: ConstantsOfMotion, state: State) -> f64 {
    state.w.hi().powi(2) / state.u.hi() + constants.radial_force(state.u).hi().powi(2)
}

pub fn is_on_circle(constants: ConstantsOfMotion, state: State) -> bool {
    distance_from_circle(constants, state) < ON_CIRCLE
}

/// The error for a geodesic that spends too long near an unstable circular orbit.
pub fn endless_whirl() -> Error {
    Error::Invalid(
        "this geodesic is critical, and whirls round the black hole for ever; change its \
         constants a little"
            .to_owned(),
    )
}

impl Path {
    /// Integrates a geodesic into the past from a `state`, whose r as a double is `radius`.
    pub fn new(constants: ConstantsOfMotion, state: State, radius: f64) -> Result<Self> {
        let mut path = Self {
            constants,
            steps: Vec::new(),
            origin: Origin::Infinity,
            outermost_radius: radius,
        };
        if is_on_circle(constants, state) {
            path.steps.push(Step::round_circle(constants, radius));
            path.repeat_after(path.steps[0].end);
        } else {
            path.follow(Integrator::new(constants, state, radius))?;
        }
        Ok(path)
    }

    /// Appends the Taylor steps of an `integrator` into the past, until the path's [`Origin`] is
    /// known.
    fn follow(&mut self, mut integrator: Integrator) -> Result<()> {
        let was_off_circle = distance_from_circle(self.constants, integrator.state()) > OFF_CIRCLE;
        let mut turns = Vec::from_iter((integrator.state().w == 0.0).then_some(0.0));
        while self.steps.len() < MOST_STEPS {
            let step = integrator.step()?;
            let (turn, end) = (step.turn(), step.end);
            turns.extend(turn);
            self.outermost_radius = self.outermost_radius.max(step.radius(turn.unwrap_or(end)));
            self.steps.push(step);

            if let [first, second, ..] = turns[..]
                && end >= 2.0 * (second - first)
            {
                self.repeat_after(2.0 * (second - first));
                return Ok(());
            }
            if (1.0 - integrator.state().u * 2.0) < LEAST_LAPSE {
                self.origin = Origin::PastHorizon;
                return Ok(());
            }
            if end > LATEST {
                return Ok(());
            }
            if was_off_circle && is_on_circle(self.constants, integrator.state()) {
                break;
            }
        }
        Err(endless_whirl())
    }

    fn repeat_after(&mut self, period: f64) {
        let angle = self.within_steps(period).angle;
        self.origin = Origin::Repeats { period, angle };
    }

    fn within_steps(&self, lag: f64) -> Event {
        let after = self.steps.partition_point(|step| step.start <= lag);
        self.steps[after.max(1) - 1].event(self.constants, lag)
    }

    /// The event at a `lag` (time before the base point) that is not negative.
    pub fn event(&self, lag: f64) -> Event {
        let end = self.steps[self.steps.len() - 1].end;
        match self.origin {
            Origin::Repeats { period, angle } => {
                let within = lag % period;
                let mut event = self.within_steps(within);
                event.angle += ((lag - within) / period).round() * angle;
                event
            }
            _ if lag <= end => self.within_steps(lag),
            Origin::PastHorizon => Event::new(2.0, self.within_steps(end).angle, 0.0, 0.0),
            Origin::Infinity => Event {
                radius: f64::INFINITY,
                ..self.within_steps(end)
            },
        }
    }
}
