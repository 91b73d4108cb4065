//! Which settings go together.
//!
//! These rules ask only whether a setting was given. Its value is checked where it is read, and a
//! setting that is missing is asked for where it is needed.

use super::kinds::{Convergence, Flux, Green, Observed, Request, Ringdown, Sweep, Waveform};
use super::settings::{
    ByHand, Family, Field, ForceSettings, ModeSettings, Orbit, WaveModes, Whereabouts,
};
use crate::failure::{Result, refuse};

/// A setting as a message names it, and whether the user gave it.
#[derive(Clone, Copy)]
struct Setting {
    name: &'static str,
    is_given: bool,
}

fn setting<T>(name: &'static str, value: &Option<T>) -> Setting {
    Setting {
        name,
        is_given: value.is_some(),
    }
}

fn switch(name: &'static str, is_given: bool) -> Setting {
    Setting { name, is_given }
}

fn first_given(settings: impl IntoIterator<Item = Setting>) -> Option<Setting> {
    settings.into_iter().find(|setting| setting.is_given)
}

impl Setting {
    /// Refuses this setting together with the `other`.
    fn excludes(self, other: Self) -> Result<()> {
        if self.is_given && other.is_given {
            refuse!(
                "{} cannot be used with {}; leave one of them out",
                self.name,
                other.name
            );
        }
        Ok(())
    }

    /// Refuses this setting without the `other`.
    fn needs(self, other: Self) -> Result<()> {
        if self.is_given && !other.is_given {
            refuse!("{} needs {} too", self.name, other.name);
        }
        Ok(())
    }
}

impl Request {
    /// Refuses settings that do not go together.
    pub(crate) fn check(&self) -> Result<()> {
        match self {
            Self::Modes(request) => {
                check_base(&request.base)?;
                check_field(&request.settings.field)
            }
            Self::Observed(request) => check_observed(request),
            Self::Convergence(request) => check_convergence(request),
            Self::Green(request) => check_green(request),
            Self::SelfForce(request) => {
                check_orbit(&request.orbit, setting("`r0`", &request.orbit.radii))
            }
            Self::Direct(request) => check_field(&request.field),
            Self::Tail(request) => {
                switch("`exact`", request.exact)
                    .excludes(switch("`expansion`", request.expansion))?;
                check_field(&request.modes.field)
            }
            Self::Sweep(request) => check_sweep(request),
            Self::Frequency(request) => {
                check_base(&request.base)?;
                check_places(&request.places)
            }
            Self::Ringdown(request) => check_ringdown(request),
            Self::Flux(request) => check_flux(request),
            Self::Radiated(request) => {
                check_whole_orbit(&request.orbit)?;
                check_wave_modes(&request.modes)
            }
            Self::Waveform(request) => check_waveform(request),
            Self::Scattering(_) | Self::Redshift(_) | Self::Reproduce => Ok(()),
        }
    }

    /// Returns a warning if a setting is allowed here, but has no effect.
    pub(crate) fn ignored_setting(&self) -> Option<&'static str> {
        match self {
            Self::Convergence(request) if request.modes.tolerance.is_some() => Some(
                "`tolerance` is ignored, since the errors of the three runs are what is measured",
            ),
            _ => None,
        }
    }
}

fn check_base<T>(base: &Whereabouts<T>) -> Result<()> {
    setting("`r0`", &base.radius).excludes(setting("`x0`", &base.x))
}

fn check_places<T>(places: &Whereabouts<T>) -> Result<()> {
    setting("`r`", &places.radius).excludes(setting("`x`", &places.x))
}

fn check_ringdown(request: &Ringdown) -> Result<()> {
    let Whereabouts { radius, x } = &request.region;
    let mut of_modes = settings_of_family(&request.family);
    of_modes.extend([setting("`r0`", radius), setting("`x0`", x)]);
    for other in of_modes {
        setting("a series of your own", &request.series).excludes(other)?;
    }
    check_base(&request.region)
}

fn check_observed(request: &Observed) -> Result<()> {
    let (base, settings) = (&request.modes.base, &request.modes.settings);
    let observer = setting("`observer`", &request.observer);
    let depths = setting("`depth`", &request.depths);
    depths.needs(observer)?;
    let of_base_point = [
        setting("`r0`", &base.radius),
        setting("`x0`", &base.x),
        setting("`t`", &settings.field.lags),
    ];
    for other in of_base_point
        .into_iter()
        .chain(settings_by_hand(&settings.by_hand))
    {
        observer.excludes(other)?;
    }
    depths.excludes(setting("`points`", &settings.field.points))?;
    check_field(&settings.field)
}

fn check_wave_modes(modes: &WaveModes) -> Result<()> {
    let total = switch("`total`", modes.total);
    total.excludes(setting("`l`", &modes.l))?;
    total.excludes(setting("`m`", &modes.m))
}

fn check_flux(request: &Flux) -> Result<()> {
    let p = setting("`p`", &request.p);
    setting("`r0`", &request.radii).excludes(p)?;
    setting("`e`", &request.e).needs(p)?;
    check_wave_modes(&request.modes)
}

/// A whole orbit has no base point. Its r0 is a circle's, or picks one of two geodesics.
fn check_whole_orbit(orbit: &Orbit) -> Result<()> {
    let radii = setting("`r0`", &orbit.radii);
    radii.excludes(setting("`p`", &orbit.p))?;
    check_orbit(orbit, radii)
}

fn check_waveform(request: &Waveform) -> Result<()> {
    let theta = setting("`theta`", &request.theta);
    setting("`phi`", &request.phi).needs(theta)?;
    theta.excludes(setting("`m`", &request.modes.m))?;
    check_whole_orbit(&request.orbit)
}

fn check_field(field: &Field) -> Result<()> {
    check_places(&field.places)?;
    let points = setting("`points`", &field.points);
    setting("`r`", &field.places.radius).excludes(points)?;
    setting("`x`", &field.places.x).excludes(points)?;
    setting("`t`", &field.lags).excludes(points)
}

fn check_convergence(request: &Convergence) -> Result<()> {
    let settings = &request.modes.settings;
    let steps = switch("`steps`", true);
    setting("`step`", &settings.by_hand.step).excludes(steps)?;
    check_base(&request.modes.base)?;
    check_field(&settings.field)
}

/// The settings that each name a kind of worldline.
#[derive(Clone, Copy)]
struct OrbitKinds {
    p: Setting,
    energy: Setting,
    speed: Setting,
    angular_velocity: Setting,
    worldline: Setting,
}

impl OrbitKinds {
    fn of(orbit: &Orbit) -> Self {
        Self {
            p: setting("`p`", &orbit.p),
            energy: setting("`energy`", &orbit.energy),
            speed: setting("`speed`", &orbit.speed),
            angular_velocity: setting("`angular_velocity`", &orbit.angular_velocity),
            worldline: setting("`worldline`", &orbit.worldline),
        }
    }

    fn all(self) -> [Setting; 5] {
        [
            self.p,
            self.energy,
            self.speed,
            self.angular_velocity,
            self.worldline,
        ]
    }
}

/// A base point is given in one way. `radii` is the setting that gives it by its radius.
fn check_base_point(orbit: &Orbit, radii: Setting) -> Result<()> {
    let chi = setting("`chi`", &orbit.chi);
    let moving = setting("`moving`", &orbit.moving);
    chi.excludes(radii)?;
    chi.excludes(moving)?;
    moving.needs(radii)?;
    switch("`periapsis`", orbit.periapsis).excludes(radii)
}

/// The settings that belong to a kind of worldline other than a bound orbit come with that kind.
fn check_general_orbit(orbit: &Orbit, radii: Setting) -> Result<()> {
    let kinds = OrbitKinds::of(orbit);
    let momentum = setting("`angular_momentum`", &orbit.angular_momentum);
    kinds.energy.needs(momentum)?;
    momentum.needs(kinds.energy)?;

    let impact = setting("`impact`", &orbit.impact);
    kinds.speed.needs(impact)?;
    impact.needs(kinds.speed)?;

    let has_constants = kinds.energy.is_given || kinds.speed.is_given;
    switch("`periapsis`", orbit.periapsis).needs(switch("`energy` or `speed`", has_constants))?;

    let moving = setting("`moving`", &orbit.moving);
    kinds.angular_velocity.needs(radii)?;
    kinds.angular_velocity.excludes(moving)?;

    kinds.worldline.excludes(radii)?;
    setting("`at`", &orbit.at).needs(kinds.worldline)
}

fn check_orbit(orbit: &Orbit, radii: Setting) -> Result<()> {
    let kinds = OrbitKinds::of(orbit);
    let all = kinds.all();
    for (index, kind) in all.iter().enumerate() {
        for &later in &all[index + 1..] {
            kind.excludes(later)?;
        }
    }
    check_base_point(orbit, radii)?;
    check_general_orbit(orbit, radii)?;

    setting("`e`", &orbit.e).needs(kinds.p)?;
    setting("`chi`", &orbit.chi).needs(kinds.p)?;
    let is_geodesic = kinds.p.is_given || kinds.energy.is_given || kinds.speed.is_given;
    setting("`moving`", &orbit.moving).needs(switch("`p`, `energy` or `speed`", is_geodesic))
}

/// The field points lie along an orbit, or at fixed places, or in a table.
fn check_green(request: &Green) -> Result<()> {
    let keep_direct = switch("`keep_direct`", request.keep_direct);
    keep_direct.excludes(switch("`subtract_direct`", request.subtract_direct))?;

    let orbit = &request.orbit;
    let radii = setting("`r0`", &orbit.radii);
    let points = setting("`points`", &request.points);
    let r = setting("`r`", &request.radii);
    let gamma = setting("`gamma`", &request.angles);
    let Some(off_orbit) = first_given([points, r, gamma]) else {
        return check_orbit(orbit, radii);
    };

    for other in [setting("`t`", &request.lags), r, gamma] {
        other.excludes(points)?;
    }
    for kind in OrbitKinds::of(orbit).all() {
        kind.excludes(off_orbit)?;
    }
    setting("`e`", &orbit.e).excludes(off_orbit)?;
    setting("`moving`", &orbit.moving).excludes(off_orbit)?;
    check_base_point(orbit, radii)?;
    check_general_orbit(orbit, radii)
}

fn check_sweep(request: &Sweep) -> Result<()> {
    check_field(&request.modes.field)?;
    check_base(&request.bases)?;
    if request.bases_of_modes().is_some() {
        check_sweep_of_modes(request)
    } else {
        check_sweep_of_force(request)
    }
}

fn check_sweep_of_modes(request: &Sweep) -> Result<()> {
    let orbit = &request.orbit;
    let radii = setting("`r0`", &request.bases.radius);
    let x0 = setting("`x0`", &request.bases.x);
    let bases = if x0.is_given { x0 } else { radii };

    bases.excludes(setting("`p`", &orbit.p))?;
    bases.excludes(setting("`e`", &orbit.e))?;
    bases.excludes(setting("`chi`", &orbit.chi))?;
    bases.excludes(setting("`moving`", &orbit.moving))?;
    for other in settings_of_force(&request.force) {
        bases.excludes(other)?;
    }
    check_general_orbit(orbit, radii)
}

fn check_sweep_of_force(request: &Sweep) -> Result<()> {
    check_orbit(&request.orbit, setting("`r0`", &request.bases.radius))?;
    let Some(kind) = first_given(OrbitKinds::of(&request.orbit).all()) else {
        refuse!("the base points are missing: add `r0` for modes, or `p` for the self-force");
    };

    let mut of_modes = settings_of_modes(&request.modes);
    of_modes.push(setting("`x0`", &request.bases.x));
    if let Some(other) = first_given(of_modes) {
        refuse!(
            "with {} this sweeps the self-force, which does not take {}; use `r0` for modes",
            kind.name,
            other.name
        );
    }
    Ok(())
}

fn settings_of_force(settings: &ForceSettings) -> Vec<Setting> {
    let ForceSettings { method, sum } = settings;
    vec![
        setting("`l_max`", &sum.l_max),
        setting("`filter`", &sum.filter),
        setting("`l_cut`", &sum.l_cut),
        setting("`method`", method),
    ]
}

fn settings_of_modes(settings: &ModeSettings) -> Vec<Setting> {
    let ModeSettings {
        family,
        field,
        derivatives,
        by_hand,
    } = settings;
    let mut settings = settings_of_family(family);
    settings.extend([
        setting("`r`", &field.places.radius),
        setting("`x`", &field.places.x),
        setting("`t`", &field.lags),
        setting("`points`", &field.points),
        setting("`derivatives`", &derivatives.first()),
    ]);
    settings.extend(settings_by_hand(by_hand));
    settings
}

fn settings_by_hand(by_hand: &ByHand) -> [Setting; 5] {
    [
        setting("`stencil`", &by_hand.stencil),
        setting("`order`", &by_hand.order),
        setting("`step`", &by_hand.step),
        setting("`strip`", &by_hand.strip),
        setting("`initial_data`", &by_hand.initial_data),
    ]
}

fn settings_of_family(family: &Family) -> Vec<Setting> {
    vec![
        setting("`potential`", &family.potential),
        setting("`lapse`", &family.lapse),
        setting("`set`", &family.set.first()),
        setting("`anchor`", &family.anchor),
        setting("`spin`", &family.spin),
        setting("`l`", &family.l),
    ]
}
