//! What a sweep computes at each of its base points.

use std::collections::HashMap;

use super::Sweep;
use crate::cases::for_each_value;
use crate::compute::force_calculation::ForceCalculation;
use crate::compute::mode_calculation::ModeCalculation;
use crate::compute::mode_set::ModeSet;
use crate::compute::orbit::{Kind, Orbits};
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::input::number::NEGATIVE_SPIN;
use crate::input::place::{Coordinate, Place};
use crate::session::Session;
use crate::settings::modes::Evolution;
use crate::settings::orbit::{ForceSettings, WORLDLINE_KINDS};
use crate::settings::{Group, Values, refuse_together};
use crate::table::Table;

/// A calculation, and the base points at which it is wanted.
pub enum Work {
    Modes {
        calculation: Box<ModeCalculation>,
        /// The base points: at least one, and all given in the same coordinate (r or x).
        bases: Vec<Place>,
    },
    SelfForce {
        calculation: Box<ForceCalculation>,
        orbit: Orbits,
    },
}

impl Work {
    /// Sets up a sweep's calculation, after quick checks of its base points.
    ///
    /// The given `values` decide whether the sweep computes modes or the self-force. Each kind of
    /// sweep refuses the settings of the other.
    pub(super) fn new(session: &Session, request: &Sweep, values: &Values) -> Result<Self> {
        let worldline = values.first_of(WORLDLINE_KINDS);
        match (Coordinate::of_given(&request.r0, &request.x0), worldline) {
            (Some((coordinate, list)), None | Some("p")) => {
                if let Some(other) = worldline.or(values.first_of(ForceSettings::names())) {
                    refuse_together(coordinate.base_name(), other)?;
                }
                Self::modes(session, request, coordinate, list)
            }
            (_, Some(worldline)) => {
                let mut of_modes = Evolution::names();
                of_modes.retain(|&name| name != "tolerance" && name != "spin");
                if let Some(other) = values.first_of(of_modes.into_iter().chain(["x0"])) {
                    refuse!(
                        "with `{worldline}` this sweeps the self-force, which does not take \
                         `{other}`; use `r0` for modes"
                    );
                }
                Self::self_force(session, request)
            }
            (None, None) => refuse!(
                "the base points are missing: add `r0` for modes, or `p` for the self-force"
            ),
        }
    }

    fn modes(
        session: &Session,
        request: &Sweep,
        coordinate: Coordinate,
        list: &List,
    ) -> Result<Self> {
        let setting = match coordinate {
            Coordinate::Radius => "`r0`",
            Coordinate::Tortoise => "`x0`",
        };
        let mut values = session.values(setting, list)?;
        let mut precise = Vec::new();
        if request.evolution.is_precise() {
            precise = list.precise_values(session.limits())?;
            values = precise.iter().map(|value| value.hi()).collect();
        }
        let greatest = coordinate.at(values.iter().copied().fold(f64::NEG_INFINITY, f64::max));
        let set = ModeSet::in_region(session, &request.evolution.family, Some(greatest))?;
        let (values, _) = for_each_value(session, coordinate.base_name(), &values, |value| {
            set.check_on_any(|background| set.check_base(background, coordinate.at(value)))
        })?;
        let mut digits = HashMap::new();
        for value in precise {
            if digits
                .insert(value.hi().to_bits(), value)
                .is_some_and(|other| other != value)
            {
                refuse!(
                    "two base points round to {:?}, and would share one file; sweep them into separate folders",
                    value.hi()
                );
            }
        }
        let bases = Vec::from_iter(values.iter().map(|&value| Place {
            precise: digits.get(&value.to_bits()).copied(),
            ..coordinate.at(value)
        }));
        let calculation =
            ModeCalculation::new(session, set, &request.evolution, bases[0], 0.0, None)?;
        calculation.points.check_agrees(&bases)?;
        // Only the smallest and largest base points are checked, as proxies for those between.
        for end in [f64::min, f64::max] {
            let value = values.iter().copied().fold(values[0], end);
            calculation.check(&calculation.solver, coordinate.at(value))?;
        }
        Ok(Self::Modes {
            calculation: Box::new(calculation),
            bases,
        })
    }

    fn self_force(session: &Session, request: &Sweep) -> Result<Self> {
        let orbit = Orbits::new(session, &request.orbit)?;
        if orbit.p.len() * orbit.e.len() > 1 {
            refuse!(
                "a sweep's folder holds one orbit, so `p` and `e` take one number here; \
                 `self_force` takes a list"
            );
        }

        let Ok(spin) = u32::try_from(request.evolution.family.spin.unwrap_or(0)) else {
            refuse!("{NEGATIVE_SPIN}")
        };
        let calculation =
            ForceCalculation::new(session.control(), &request.force, request.tolerance, spin);
        calculation.solver.estimate(&orbit.worldlines()[..1])?;
        calculation.warn_if_out_of_reach(session, &orbit.select(&orbit.bases[0]))?;
        Ok(Self::SelfForce {
            calculation: Box::new(calculation),
            orbit,
        })
    }

    /// Returns the name of the coordinate that labels the base points: r0, x0, the anomaly chi or
    /// the time t0.
    pub fn coordinate_name(&self) -> &'static str {
        match self {
            Self::Modes { bases, .. } => bases[0].coordinate.base_name(),
            Self::SelfForce { orbit, .. } => orbit.label_name(),
        }
    }

    /// Returns the name of the column in which a sweep's file stores its base point's coordinate.
    pub fn coordinate_column(&self) -> &'static str {
        match self {
            Self::SelfForce { orbit, .. } if orbit.kind == Kind::Table => orbit.phase_name(),
            _ => self.coordinate_name(),
        }
    }

    /// Returns the labelling coordinate (r0, x0, the anomaly chi or the time t0) of each base
    /// point.
    pub fn coordinates(&self) -> Vec<f64> {
        match self {
            Self::Modes { bases, .. } => bases.iter().map(|base| base.value).collect(),
            Self::SelfForce { orbit, .. } => orbit
                .bases
                .iter()
                .map(|base| orbit.label_of(base))
                .collect(),
        }
    }

    /// Computes the base point with this `index`. Modes that fail are kept as NaN, so that all the
    /// files of a folder have one layout.
    pub fn compute(&self, session: &Session, index: usize) -> Result<Table> {
        match self {
            Self::Modes { calculation, bases } => Ok(calculation.compute(session, bases[index])?.0),
            Self::SelfForce { calculation, orbit } => {
                calculation.compute(session, &orbit.select(&orbit.bases[index]))
            }
        }
    }
}
