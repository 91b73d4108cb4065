//! The kinds of request, one for each command.

use nullcone::{FluxMethod, Observer};

use super::settings::{
    Family, Field, ForceSettings, ModeSettings, Orbit, Sum, WaveModes, Whereabouts,
};
use crate::input::equation::PotentialName;
use crate::input::list::List;
use crate::input::observer::ObserverName;
use crate::input::place::Coordinate;
use crate::input::points::PointSource;
use crate::input::shard::Shard;

/// What is to be computed.
#[derive(Clone, Debug)]
pub enum Request {
    /// Modes of the Green function.
    Modes(Modes),
    /// The same for an observer at infinity or on the horizon.
    Observed(Observed),
    /// The order at which modes converge.
    Convergence(Convergence),
    /// The four-dimensional Green function.
    Green(Green),
    /// The scalar self-force.
    SelfForce(SelfForce),
    /// What the self-force does to scattering orbits.
    Scattering(Scattering),
    /// Gravitational fluxes.
    Flux(Flux),
    /// What a whole encounter or plunge radiates.
    Radiated(Radiated),
    /// Gravitational waveforms.
    Waveform(Waveform),
    /// The redshift invariant.
    Redshift(Redshift),
    /// Modes of the direct part of the Green function.
    Direct(KnownModes),
    /// The late-time tails of modes.
    Tail(Tail),
    /// Modes at given frequencies.
    Frequency(Frequency),
    /// Quasinormal frequencies.
    Ringdown(Ringdown),
    /// One file for each of many base points.
    Sweep(Box<Sweep>),
    /// The tables and figures of the paper.
    Reproduce,
}

impl Request {
    /// Whether the job writes a folder of files. Its table then only sums them up.
    pub fn writes_folder(&self) -> bool {
        matches!(self, Self::Sweep(_) | Self::Reproduce)
    }

    /// Returns the table of points or of a worldline, if there is one.
    pub(crate) fn points(&self) -> Option<&PointSource> {
        match self {
            Self::Modes(request) => request.settings.field.points.as_ref(),
            Self::Observed(request) => request.modes.settings.field.points.as_ref(),
            Self::Convergence(request) => request.modes.settings.field.points.as_ref(),
            Self::Green(request) => request.points.as_ref().or(request.orbit.worldline.as_ref()),
            Self::SelfForce(request) => request.orbit.worldline.as_ref(),
            Self::Direct(request) => request.field.points.as_ref(),
            Self::Tail(request) => request.modes.field.points.as_ref(),
            Self::Sweep(request) => request.modes.field.points.as_ref(),
            Self::Scattering(_)
            | Self::Flux(_)
            | Self::Radiated(_)
            | Self::Waveform(_)
            | Self::Redshift(_)
            | Self::Frequency(_)
            | Self::Ringdown(_)
            | Self::Reproduce => None,
        }
    }
}

/// A request for modes g of the Green function, and their derivatives.
#[derive(Clone, Debug)]
pub struct Modes {
    /// The base point.
    pub base: Whereabouts<f64>,
    /// The modes, their field points, and any choices made by hand.
    pub settings: ModeSettings,
    /// The absolute error allowed in g at every point.
    pub tolerance: Option<f64>,
}

impl Modes {
    /// Returns the request for these modes, as an `observer` sees them if one is named.
    pub fn seen_by(self, observer: Option<ObserverName>, depths: Option<List>) -> Request {
        if observer.is_none() && depths.is_none() {
            return Request::Modes(self);
        }
        Request::Observed(Observed {
            modes: self,
            observer,
            depths,
        })
    }
}

/// A request for modes whose base point is at infinity or on the horizon.
#[derive(Clone, Debug)]
pub struct Observed {
    /// The modes and their places. They have no base point, and no lags.
    pub modes: Modes,
    /// Where the observer is.
    pub observer: Option<ObserverName>,
    /// How far each point is behind the observer's front.
    pub depths: Option<List>,
}

/// A request for the order of convergence, measured from runs with three steps.
#[derive(Clone, Debug)]
pub struct Convergence {
    /// The modes that are run.
    pub modes: Modes,
    /// The three steps.
    pub steps: List,
    /// Whether each point gets an order, and not each radius one from its largest differences.
    pub pointwise: bool,
}

/// A request for the four-dimensional Green function, along orbits or at given points.
#[derive(Clone, Debug)]
pub struct Green {
    /// The potential.
    pub potential: Option<PotentialName>,
    /// The spin of the field.
    pub spin: Option<u32>,
    /// The orbits.
    pub orbit: Orbit,
    /// The lags t along the orbits.
    pub lags: Option<List>,
    /// The radii r of fixed places, in place of orbits.
    pub radii: Option<List>,
    /// Their angles gamma.
    pub angles: Option<List>,
    /// A table with the columns t, r and gamma, in place of orbits and lags.
    pub points: Option<PointSource>,
    /// The sum over l.
    pub sum: Sum,
    /// Whether the direct part is left in.
    pub keep_direct: bool,
    /// Whether it is taken out, as it is by default.
    pub subtract_direct: bool,
    /// The absolute error allowed in each mode.
    pub tolerance: Option<f64>,
}

/// A request for the scalar self-force.
#[derive(Clone, Debug)]
pub struct SelfForce {
    /// The orbits.
    pub orbit: Orbit,
    /// The method and its sum over l.
    pub settings: ForceSettings,
    /// The relative error allowed in the field and in the force.
    pub tolerance: Option<f64>,
}

/// A request for what the self-force does to scattering orbits.
#[derive(Clone, Debug)]
pub struct Scattering {
    /// The speed at infinity.
    pub speed: f64,
    /// The impact parameter of each orbit.
    pub impacts: List,
    /// The relative error allowed.
    pub tolerance: Option<f64>,
}

/// A request for gravitational fluxes from bound orbits.
#[derive(Clone, Debug)]
pub struct Flux {
    /// The radii r0 of circular orbits.
    pub radii: Option<List>,
    /// The semi-latus rectum of each orbit, in place of those.
    pub p: Option<List>,
    /// The eccentricity that goes with p.
    pub e: Option<f64>,
    /// The modes.
    pub modes: WaveModes,
    /// The way in which each mode is computed.
    pub method: Option<FluxMethod>,
    /// The relative error allowed in each flux.
    pub tolerance: Option<f64>,
}

/// A request for the energy and angular momentum that a whole encounter or plunge radiates.
#[derive(Clone, Debug)]
pub struct Radiated {
    /// The geodesic.
    pub orbit: Orbit,
    /// The modes.
    pub modes: WaveModes,
    /// The error allowed, relative to the largest mode.
    pub tolerance: Option<f64>,
}

/// A request for gravitational waveforms at infinity.
#[derive(Clone, Debug)]
pub struct Waveform {
    /// The geodesics.
    pub orbit: Orbit,
    /// The modes.
    pub modes: WaveModes,
    /// The observer's times u.
    pub times: List,
    /// The polar angle of a direction, in which the modes are summed.
    pub theta: Option<f64>,
    /// Its azimuth.
    pub phi: Option<f64>,
    /// The absolute error allowed.
    pub tolerance: Option<f64>,
    /// An observer that keeps its evolutions from one request to the next.
    pub observer: Option<Observer>,
}

/// A request for the redshift invariant of bound orbits.
#[derive(Clone, Debug)]
pub struct Redshift {
    /// The semi-latus rectum of each orbit.
    pub p: List,
    /// The eccentricity of them all.
    pub e: Option<f64>,
    /// The last l.
    pub l_max: Option<u32>,
    /// The relative error allowed.
    pub tolerance: Option<f64>,
}

/// A request for a part of the modes that is known without an evolution.
#[derive(Clone, Debug)]
pub struct KnownModes {
    /// The radius r0 of the base point.
    pub base_radius: f64,
    /// The modes.
    pub family: Family,
    /// The field points.
    pub field: Field,
}

/// A request for the late-time tails of modes.
#[derive(Clone, Debug)]
pub struct Tail {
    /// The modes and their points.
    pub modes: KnownModes,
    /// Whether the tail is the integral along the branch cut, as it is by default.
    pub exact: bool,
    /// Whether it is the expansion in 1/t.
    pub expansion: bool,
}

/// A request for the integral of g exp(i omega t) dt.
#[derive(Clone, Debug)]
pub struct Frequency {
    /// The base point.
    pub base: Whereabouts<f64>,
    /// The modes.
    pub family: Family,
    /// The field points. Without any, the place is that of the base point.
    pub places: Whereabouts<List>,
    /// The frequencies omega.
    pub frequencies: List,
    /// Whether the evolved mode is transformed, in place of integrating the radial equation.
    pub time_domain: bool,
}

/// A request for the quasinormal frequencies of some modes, or of a series of one's own.
#[derive(Clone, Debug)]
pub struct Ringdown {
    /// The modes.
    pub family: Family,
    /// A place in the static region that is meant.
    pub region: Whereabouts<f64>,
    /// The highest n.
    pub overtones: Option<u32>,
    /// What is to be fitted, in place of any mode.
    pub series: Option<Series>,
}

/// Values at evenly spaced times.
#[derive(Clone, Debug)]
pub struct Series {
    /// The times.
    pub times: List,
    /// The value at each.
    pub values: List,
    /// Their imaginary parts, if they are complex.
    pub imaginary_parts: Option<List>,
}

/// A request for modes at many base points, or for the self-force round one orbit.
#[derive(Clone, Debug)]
pub struct Sweep {
    /// The r0 or x0 of the base points. With no orbit, they make it a sweep of modes.
    pub bases: Whereabouts<List>,
    /// The settings for a sweep of modes.
    pub modes: ModeSettings,
    /// The orbit, which makes it a sweep of the self-force.
    pub orbit: Orbit,
    /// The settings for a sweep of the self-force.
    pub force: ForceSettings,
    /// The error allowed, as in a request for modes or for the self-force.
    pub tolerance: Option<f64>,
    /// The share of the base points that this run does.
    pub shard: Option<Shard>,
    /// Whether only to check the request and list the base points.
    pub dry_run: bool,
}

impl Sweep {
    /// Returns the base points and their coordinate, if this is a sweep of modes.
    pub(crate) fn bases_of_modes(&self) -> Option<(Coordinate, &List)> {
        if self.orbit.is_general() {
            return None;
        }
        self.bases.given()
    }
}
