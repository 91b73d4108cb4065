//! The poles of one mode or series, from the radial equation or from a fit.

use nullcone::{Complex64, Control, Coverage, Error, RadialSolver, Ringdown, Search};
use serde_json::{Value, json};

use crate::compute::mode_set::Mode;
use crate::failure::{Failure, Result};
use crate::input::place::Place;
use crate::settings::modes::Ends;

/// The overtone number n given to a pole that decays or grows without oscillating.
const NOT_OSCILLATING: i32 = -1;
/// The label of a time series supplied by the user.
const OWN_SERIES: &str = "the series";
/// The number of poles that a fit can be expected to find.
const FOUND_BY_FIT: usize = 3;
/// The largest error of a residue that is given, relative to itself.
const LARGEST_RESIDUE_ERROR: f64 = 1e-9;

/// The way in which poles are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// As the zeros of the Wronskian of the radial equation.
    Radial,
    /// By a fit to the evolved mode.
    Fit,
}

nullcone::named!(Method, "method", Radial = "radial", Fit = "fit");

/// What is wanted of each mode.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// The method, unless it may be chosen for each mode.
    pub method: Option<Method>,
    pub search: Search,
    /// The highest n, unless the search is by |k|.
    pub overtones: Option<u32>,
    pub ends: Ends,
    /// The place at which residues are wanted, if any.
    pub residues: Option<Place>,
}

pub struct Poles {
    /// The name of the mode in messages (`label`), and in a plot (`legend`).
    pub label: String,
    pub legend: String,
    pub rows: Vec<Row>,
    /// The number of oscillating poles that were asked for, or zero for a search by |k|.
    pub wanted: u64,
    pub source: Source,
}

pub enum Source {
    Radial(Coverage),
    /// A fit, with the reason why it replaced the radial equation, if it did.
    Fit(Ringdown, Option<String>),
}

/// One pole, with its overtone number.
pub struct Row {
    pub n: i32,
    pub frequency: Complex64,
    pub error: f64,
    pub residue: Option<Complex64>,
}

impl Poles {
    /// Finds the poles of a `mode`. Where the radial equation has no clear path, or stops before a
    /// fit would, the fit takes its place if that is allowed.
    pub fn of_mode(mode: Mode, wanted: Wanted, control: &Control) -> Result<Self> {
        let by_fit = |reason: Option<String>| -> Result<Self> {
            Ok(Self::of_fit(
                Some(mode),
                Ringdown::of_system(mode.system, control)?,
                wanted.overtones.unwrap_or(0),
                reason,
            ))
        };
        if wanted.method == Some(Method::Fit) {
            return by_fit(None);
        }
        let potential = match mode.system.spectral_potential() {
            Some(potential) => potential,
            None if wanted.method.is_none() => return by_fit(None),
            None => {
                let message = "the poles of a system come from a fit, which gives only `overtones`; leave out the other settings of the search";
                return Err(Failure::Refused(message.to_owned()));
            }
        };
        let solver =
            RadialSolver::with_ends(potential, wanted.ends.inner, wanted.ends.outer, control)?;
        let may_fit = wanted.method.is_none() && solver.is_open();
        match Self::of_spectrum(mode, &solver, wanted) {
            Ok(poles)
                if may_fit
                    && poles.is_cut_short()
                    && poles.oscillating().count() < FOUND_BY_FIT =>
            {
                let fit = by_fit(Some("round-off stopped the radial equation".to_owned())).ok();
                control.check()?;
                Ok(fit
                    .filter(|fit| fit.oscillating().count() > poles.oscillating().count())
                    .unwrap_or(poles))
            }
            Err(Error::Invalid(reason) | Error::Inaccurate(reason)) if may_fit => {
                by_fit(Some(reason))
            }
            result => Ok(result?),
        }
    }

    fn of_spectrum(mode: Mode, solver: &RadialSolver, wanted: Wanted) -> nullcone::Result<Self> {
        let spectrum = solver.spectrum(wanted.search)?;
        let residues = match wanted.residues {
            Some(place) => solver.residues(spectrum.modes(), place.position(), place.position())?,
            None => vec![None; spectrum.modes().len()],
        };
        let rows = spectrum
            .modes()
            .iter()
            .zip(residues)
            .map(|(pole, residue)| Row {
                n: pole.n.map_or(NOT_OSCILLATING, u32::cast_signed),
                frequency: pole.frequency,
                error: pole.error,
                residue: residue
                    .filter(|residue| residue.error <= LARGEST_RESIDUE_ERROR * residue.value.norm())
                    .map(|residue| residue.value),
            });
        Ok(Self {
            label: mode.label(),
            legend: mode.legend(),
            rows: rows.collect(),
            wanted: wanted.overtones.map_or(0, |last| u64::from(last) + 1),
            source: Source::Radial(spectrum.coverage()),
        })
    }

    /// Selects the oscillating poles of a fit with n <= `overtones`, and all that do not oscillate.
    /// `mode` is `None` for a time series supplied by the user.
    pub fn of_fit(
        mode: Option<Mode>,
        ringdown: Ringdown,
        overtones: u32,
        reason: Option<String>,
    ) -> Self {
        // Each real field of a system has its own family of poles.
        let system = mode
            .map(|mode| mode.system)
            .filter(|system| system.spectral_potential().is_none());
        let families = system.map_or(1, |system| system.size() << u8::from(system.is_complex()));
        let wanted = families as u64 * (u64::from(overtones) + 1);
        // `Ringdown::poles` lists the oscillating poles first, so their index is used as n.
        let rows = (0..).zip(ringdown.poles()).filter_map(|(index, pole)| {
            let n = if pole.frequency.re == 0.0 {
                Some(NOT_OSCILLATING)
            } else {
                (index < wanted).then_some(index as i32)
            };
            Some(Row {
                n: n?,
                frequency: pole.frequency,
                error: pole.error,
                residue: None,
            })
        });
        Self {
            label: mode.map_or(OWN_SERIES.to_owned(), |mode| mode.label()),
            legend: mode.map_or(OWN_SERIES.to_owned(), |mode| mode.legend()),
            rows: rows.collect(),
            wanted,
            source: Source::Fit(ringdown, reason),
        }
    }

    pub fn oscillating(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.n != NOT_OSCILLATING)
    }

    pub fn fit(&self) -> Option<&Ringdown> {
        match &self.source {
            Source::Fit(ringdown, _) => Some(ringdown),
            Source::Radial(_) => None,
        }
    }

    pub fn coverage(&self) -> Option<Coverage> {
        match self.source {
            Source::Radial(coverage) => Some(coverage),
            Source::Fit(..) => None,
        }
    }

    pub fn is_cut_short(&self) -> bool {
        self.coverage()
            .is_some_and(|coverage| coverage.is_cut_short)
    }

    /// Whether a fit left out a pole that may be less damped than one that is shown.
    pub fn has_gap(&self) -> bool {
        self.fit().is_some_and(|fit| {
            let mut shown = fit.poles().iter().take(self.oscillating().count());
            shown.any(|pole| fit.may_have_passed_over(pole))
        })
    }

    /// Returns the range of the search, or the place and times of a fit, for a table's plan.
    pub fn plan(&self) -> Value {
        match &self.source {
            Source::Radial(coverage) => json!({
                "method": Method::Radial.to_string(),
                "complete_from": coverage.least,
                "complete_to": coverage.largest,
                "complete_to_depth": Some(coverage.depth).filter(|depth| depth.is_finite()),
                "complete_above_angle": coverage.lowest_angle,
            }),
            Source::Fit(ringdown, _) => {
                let times = ringdown.times();
                json!({
                    "method": Method::Fit.to_string(),
                    "x": ringdown.x(),
                    "first_time": times.first(),
                    "last_time": times.last(),
                    "samples": times.len(),
                })
            }
        }
    }
}
