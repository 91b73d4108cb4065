//! Which settings go together.
//!
//! These rules ask only whether a setting was given. Its value is checked where it is read, and a
//! setting that is missing is asked for where it is needed.

use super::kinds::{Convergence, Flux, Green, Request, Ringdown, Sweep};
use super::settings::{BasePoint, Family, Field, ForceSettings, ModeSettings, Orbit, Whereabouts};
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
            Self::Convergence(request) => check_convergence(request),
            Self::Green(request) => check_green(request),
            Self::SelfForce(request) => check_orbit(&request.orbit, request.base_point),
            Self::Direct(request) => check_field(&request.field),
            Self::Tail(request) => check_field(&request.modes.field),
            Self::Sweep(request) => check_sweep(request),
            Self::Frequency(request) => {
                check_base(&request.base)?;
                check_places(&request.places)
            }
            Self::Ringdown(request) => check_ringdown(request),
            Self::Flux(request) => check_flux(request),
            Self::Reproduce => Ok(()),
        }
    }

    /// Returns a warning for each setting that is allowed here, but has no effect.
    pub(crate) fn ignored_settings(&self) -> Vec<String> {
        let (settings, reason) = match self {
            Self::Convergence(request) => (
                vec![setting("`tolerance`", &request.modes.tolerance)],
                "the errors of the three runs are what is measured",
            ),
            Self::Green(request) if request.points.is_some() => (
                vec![
                    setting("`e`", &request.orbit.e),
                    setting("`moving`", &request.base_point.moving),
                ],
                "`points` takes the place of an orbit",
            ),
            Self::Sweep(request) if request.bases.given().is_some() => (
                vec![setting("`e`", &request.orbit.e)],
                "a sweep of modes has no orbit",
            ),
            _ => return Vec::new(),
        };
        let given = settings.iter().filter(|setting| setting.is_given);
        given
            .map(|setting| format!("{} is ignored, since {reason}", setting.name))
            .collect()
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

fn check_flux(request: &Flux) -> Result<()> {
    let total = Setting {
        name: "`total`",
        is_given: request.total,
    };
    total.excludes(setting("`l`", &request.l))?;
    total.excludes(setting("`m`", &request.m))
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
    let steps = Setting {
        name: "`steps`",
        is_given: true,
    };
    setting("`step`", &settings.by_hand.step).excludes(steps)?;
    check_base(&request.modes.base)?;
    check_field(&settings.field)
}

/// A base point is given by its anomaly, or else by its radius and direction.
fn check_base_point(orbit: &Orbit, base_point: BasePoint) -> Result<()> {
    let chi = setting("`chi`", &orbit.chi);
    let radius = setting("`r0`", &base_point.radius);
    let moving = setting("`moving`", &base_point.moving);
    chi.excludes(radius)?;
    chi.excludes(moving)?;
    moving.needs(radius)
}

fn check_orbit(orbit: &Orbit, base_point: BasePoint) -> Result<()> {
    check_base_point(orbit, base_point)?;
    let p = setting("`p`", &orbit.p);
    setting("`e`", &orbit.e).needs(p)?;
    setting("`chi`", &orbit.chi).needs(p)?;
    setting("`moving`", &base_point.moving).needs(p)
}

fn check_green(request: &Green) -> Result<()> {
    let points = setting("`points`", &request.points);
    if !points.is_given {
        return check_orbit(&request.orbit, request.base_point);
    }
    setting("`t`", &request.lags).excludes(points)?;
    setting("`p`", &request.orbit.p).excludes(points)?;
    check_base_point(&request.orbit, request.base_point)
}

fn check_sweep(request: &Sweep) -> Result<()> {
    check_field(&request.modes.field)?;
    check_base(&request.bases)?;
    let bases = match &request.bases.x {
        Some(_) => setting("`x0`", &request.bases.x),
        None => setting("`r0`", &request.bases.radius),
    };
    let p = setting("`p`", &request.orbit.p);

    if bases.is_given {
        bases.excludes(p)?;
        bases.excludes(setting("`chi`", &request.orbit.chi))?;
        for other in settings_of_force(&request.force) {
            bases.excludes(other)?;
        }
    } else if p.is_given {
        for other in settings_of_modes(&request.modes) {
            if other.is_given {
                refuse!(
                    "with `p` this sweeps the self-force, which does not take {}; \
                     use `r0` for modes",
                    other.name
                );
            }
        }
    } else {
        refuse!("the base points are missing: add `r0` for modes, or `p` for the self-force");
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
        setting("`stencil`", &by_hand.stencil),
        setting("`order`", &by_hand.order),
        setting("`step`", &by_hand.step),
        setting("`strip`", &by_hand.strip),
        setting("`initial_data`", &by_hand.initial_data),
    ]);
    settings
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
