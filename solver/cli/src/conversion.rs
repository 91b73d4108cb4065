//! From flags to a request.

use nullcone_jobs::input::equation::PotentialChoice;
use nullcone_jobs::input::list::List;
use nullcone_jobs::input::points::PointSource;
use nullcone_jobs::output::text;
use nullcone_jobs::request::{self, Request, Whereabouts};

use crate::arguments::Command;
use crate::{commands, global, groups};

/// What a command asks the program to do.
pub enum Action {
    Compute(Box<Request>),
    PrintCompletions(clap_complete::Shell),
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        let request = match command {
            Command::Modes {
                modes,
                base,
                observer,
            } => modes.at(base).seen_by(observer.observer, observer.depth),
            Command::Convergence {
                modes,
                base,
                steps,
                pointwise,
            } => Request::Convergence(request::Convergence {
                modes: modes.at(base),
                steps,
                pointwise,
            }),
            Command::Green(flags) => Request::Green(flags.into()),
            Command::SelfForce {
                orbit,
                base_radii,
                force,
                tolerance,
            } => Request::SelfForce(request::SelfForce {
                orbit: orbit.at(base_radii.r0),
                settings: force.into(),
                tolerance,
            }),
            Command::Scattering {
                speed,
                impact,
                tolerance,
            } => Request::Scattering(request::Scattering {
                speed,
                impacts: impact,
                tolerance,
            }),
            Command::Flux(flags) => Request::Flux(flags.into()),
            Command::Waveform(flags) => Request::Waveform(flags.into()),
            Command::Radiated(flags) => Request::Radiated(flags.into()),
            Command::Redshift(flags) => Request::Redshift(flags.into()),
            Command::Direct { family, field, r0 } => {
                Request::Direct(known_modes(family, field, r0))
            }
            Command::Tail {
                family,
                field,
                r0,
                exact,
                expansion,
            } => Request::Tail(request::Tail {
                modes: known_modes(family, field, r0),
                exact,
                expansion,
            }),
            Command::Frequency(flags) => Request::Frequency(flags.into()),
            Command::Ringdown(flags) => Request::Ringdown(flags.into()),
            Command::Sweep(flags) => Request::Sweep(Box::new((*flags).into())),
            Command::Reproduce => Request::Reproduce,
            Command::Completions { shell } => return Self::PrintCompletions(shell),
        };
        Self::Compute(Box::new(request))
    }
}

fn known_modes(
    family: groups::BuiltInFamily,
    field: groups::Field,
    base_radius: f64,
) -> request::KnownModes {
    request::KnownModes {
        base_radius,
        family: request::Family {
            potential: family.potential.map(PotentialChoice::Named),
            spin: family.spin,
            l: family.l,
            ..request::Family::default()
        },
        field: field.with_x(None),
    }
}

impl groups::Modes {
    fn at(self, base: groups::Base) -> request::Modes {
        request::Modes {
            base: base.into(),
            tolerance: self.tolerance,
            settings: self.into(),
        }
    }
}

impl From<commands::Green> for request::Green {
    fn from(flags: commands::Green) -> Self {
        Self {
            potential: flags.potential,
            radii: flags.r,
            angles: flags.gamma,
            subtract_direct: flags.subtract_direct,
            spin: flags.spin,
            orbit: flags.orbit.at(flags.base_radii.r0),
            lags: flags.t,
            points: flags.points.map(PointSource::File),
            sum: flags.sum.into(),
            keep_direct: flags.keep_direct,
            tolerance: flags.tolerance,
        }
    }
}

impl From<commands::Flux> for request::Flux {
    fn from(flags: commands::Flux) -> Self {
        Self {
            radii: flags.r0,
            p: flags.p,
            e: flags.e,
            modes: flags.modes.with_total(flags.total),
            method: flags.method,
            tolerance: flags.tolerance,
        }
    }
}

impl From<commands::Waveform> for request::Waveform {
    fn from(flags: commands::Waveform) -> Self {
        Self {
            orbit: flags.constants.into(),
            modes: flags.modes.with_total(false),
            times: flags.u,
            theta: flags.theta,
            phi: flags.phi,
            tolerance: flags.tolerance,
            observer: None,
        }
    }
}

impl From<commands::Radiated> for request::Radiated {
    fn from(flags: commands::Radiated) -> Self {
        Self {
            orbit: flags.constants.into(),
            modes: flags.modes.with_total(flags.total),
            tolerance: flags.tolerance,
        }
    }
}

impl From<commands::Redshift> for request::Redshift {
    fn from(flags: commands::Redshift) -> Self {
        Self {
            p: flags.p,
            e: flags.e,
            l_max: flags.l_max,
            tolerance: flags.tolerance,
        }
    }
}

impl From<groups::Constants> for request::Orbit {
    fn from(flags: groups::Constants) -> Self {
        Self {
            p: flags.p,
            e: flags.e,
            energy: flags.energy,
            angular_momentum: flags.angular_momentum,
            speed: flags.speed,
            impact: flags.impact,
            radii: flags.r0,
            moving: flags.moving,
            ..Self::default()
        }
    }
}

impl groups::WaveModes {
    fn with_total(self, total: bool) -> request::WaveModes {
        request::WaveModes {
            l: self.l,
            m: self.m,
            total,
        }
    }
}

impl From<commands::Sweep> for request::Sweep {
    fn from(flags: commands::Sweep) -> Self {
        Self {
            bases: Whereabouts {
                radius: flags.r0,
                x: flags.x0,
            },
            tolerance: flags.modes.tolerance,
            modes: flags.modes.into(),
            orbit: flags.orbit.at(None),
            force: flags.force.into(),
            shard: flags.shard,
            dry_run: flags.dry_run,
        }
    }
}

impl From<groups::Modes> for request::ModeSettings {
    fn from(flags: groups::Modes) -> Self {
        Self {
            family: flags.family.into(),
            field: flags.field.with_x(flags.x),
            derivatives: flags.derivatives,
            by_hand: request::ByHand {
                stencil: flags.stencil,
                order: flags.order,
                step: flags.step,
                strip: flags.strip,
                initial_data: flags.initial_data,
            },
        }
    }
}

impl From<commands::Frequency> for request::Frequency {
    fn from(flags: commands::Frequency) -> Self {
        Self {
            base: flags.base.into(),
            family: flags.family.into(),
            places: Whereabouts {
                radius: flags.r,
                x: flags.x,
            },
            frequencies: flags.omega,
            time_domain: flags.time_domain,
        }
    }
}

impl From<commands::Ringdown> for request::Ringdown {
    fn from(flags: commands::Ringdown) -> Self {
        Self {
            family: flags.family.into(),
            region: Whereabouts {
                radius: flags.r0,
                x: flags.x0,
            },
            overtones: flags.overtones,
            series: None,
        }
    }
}

impl From<groups::Family> for request::Family {
    fn from(flags: groups::Family) -> Self {
        Self {
            potential: flags.potential,
            lapse: flags.lapse,
            set: flags.set,
            anchor: flags.anchor,
            spin: flags.spin,
            l: flags.l,
        }
    }
}

impl From<groups::Base> for Whereabouts<f64> {
    fn from(flags: groups::Base) -> Self {
        Self {
            radius: flags.r0,
            x: flags.x0,
        }
    }
}

impl groups::Field {
    fn with_x(self, x: Option<List>) -> request::Field {
        request::Field {
            places: Whereabouts { radius: self.r, x },
            lags: self.t,
            points: self.points.map(PointSource::File),
        }
    }
}

impl groups::Orbit {
    /// Returns this orbit, with base points at these `radii` if there are any.
    fn at(self, radii: Option<List>) -> request::Orbit {
        request::Orbit {
            p: self.p,
            e: self.e,
            chi: self.chi,
            energy: self.energy,
            angular_momentum: self.angular_momentum,
            speed: self.speed,
            impact: self.impact,
            periapsis: self.periapsis,
            radii,
            moving: self.moving,
            angular_velocity: self.angular_velocity,
            worldline: self.worldline.map(PointSource::File),
            at: self.at,
        }
    }
}

impl From<groups::Sum> for request::Sum {
    fn from(flags: groups::Sum) -> Self {
        Self {
            l_max: flags.l_max,
            filter: flags.filter,
            l_cut: flags.l_cut,
        }
    }
}

impl From<groups::Force> for request::ForceSettings {
    fn from(flags: groups::Force) -> Self {
        Self {
            method: flags.method,
            sum: flags.sum.into(),
        }
    }
}

impl From<global::Output> for request::Files {
    fn from(flags: global::Output) -> Self {
        Self {
            out: flags.out,
            plot: flags.plot,
            scales: flags.scale,
            no_comments: flags.no_comments,
        }
    }
}

impl From<global::Resources> for request::Resources {
    fn from(flags: global::Resources) -> Self {
        Self {
            threads: flags.threads,
            portable: flags.portable,
            max_l: flags.max_l,
            max_points: flags.max_points,
            max_cells: flags.max_cells,
            max_memory: flags.max_memory,
        }
    }
}

impl From<global::Format> for text::Format {
    fn from(format: global::Format) -> Self {
        match format {
            global::Format::Table => Self::Aligned,
            global::Format::Csv => Self::Csv,
            global::Format::Json => Self::Json,
        }
    }
}
