//! Formulas that are read while a program runs.

use std::sync::{Mutex, MutexGuard, PoisonError};

use nullcone_formula::{Equation, Geometry, MASS, Operation, Program, Setting};

use super::anchor::Anchor;
use super::arithmetic::BoundFormula;
use super::map::TortoiseMap;
use super::potential::{FormulaPotential, MapCache};
use crate::error::{Error, Result, require};
use crate::wave::problem::radial_map::RadialMap;

/// The parameter that is the multipole number.
const MULTIPOLE: &str = "l";

/// A wave equation whose potential U, and lapse `f = dr/dx`, are text that is read at run time.
///
/// U may use r, x, f and parameters of any name. Unlike [`potential!`](crate::potential), this
/// carries no closed form of the Hadamard coefficients. The solver does not need one.
///
/// ```
/// use nullcone::{Formula, Points, Solver};
///
/// let charged = Formula::with_lapse("1 - 2/r + Q^2/r^2", "f*(l*(l+1)/r^2 + diff(f)/r)")?;
/// let potential = charged.set(&[("Q", 0.8), ("l", 2.0)])?;
/// let points = Points::for_potential(&potential, 6.0, [(25.0, 6.0)])?;
/// let g = Solver::new().solve(&potential, &points)?.values()[0];
/// assert!((g + 0.0780492003325).abs() < 1e-10);
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Debug)]
pub struct Formula {
    /// The parsed lapse and potential, with every parameter still a symbol.
    equation: Equation,
    anchor: Option<Anchor>,
    /// A radius that selects the static region, for when the outermost region may not be wanted.
    region: Option<f64>,
    maps: Mutex<MapCache>,
}

impl Formula {
    /// A `potential` on the lapse `1 - 2/r`. A potential in x alone is on a flat line, with r = x.
    ///
    /// [`set`](Self::set) refuses a potential in r that seems to belong to another lapse: one that
    /// does not vanish at r = 2, or has a parameter M other than 1.
    pub fn new(potential: &str) -> Result<Self> {
        Self::read(None, potential)
    }

    /// A `potential` with its own `lapse`. For `-A dt^2 + dr^2/B`, the lapse is `sqrt(A B)`.
    pub fn with_lapse(lapse: &str, potential: &str) -> Result<Self> {
        Self::read(Some(lapse), potential)
    }

    fn read(lapse: Option<&str>, potential: &str) -> Result<Self> {
        let equation = parse(lapse, potential, &[])?;
        for step in Program::for_lapse(&equation).tape().steps {
            if let Operation::Parameter(index) = step.operation {
                require!(
                    equation.parameters[index] != MULTIPOLE,
                    "l is the multipole number, and the lapse cannot depend on it; if it stands \
                     for a length there, give it another name"
                );
            }
        }
        let anchor = match equation.geometry {
            // The usual tortoise coordinate has x = r at r = 4.
            Geometry::Schwarzschild => Some(Anchor::at(4.0)),
            Geometry::Line => Some(Anchor::at(0.0)),
            Geometry::Lapse => None,
        };
        Ok(Self {
            equation,
            anchor,
            region: None,
            maps: Mutex::default(),
        })
    }

    /// Fixes the constant in x, and with it the static region, by the `x` of one `radius`.
    ///
    /// An anchor is required if the potential uses x and has its own lapse.
    pub fn anchor(self, radius: f64, x: f64) -> Result<Self> {
        require!(
            self.equation.geometry == Geometry::Lapse,
            "`anchor` is for a lapse of your own; give `lapse`, or leave it out"
        );
        require!(
            radius.is_finite() && x.is_finite(),
            "an anchor needs a finite radius and x, not {radius} and {x}"
        );
        Ok(Self {
            anchor: Some(Anchor { radius, x }),
            maps: Mutex::default(),
            ..self
        })
    }

    /// Takes the static region that holds this `radius`, in place of the outermost one.
    ///
    /// It has no effect where the region is fixed already, as it is by an anchor.
    pub fn around(self, radius: f64) -> Self {
        Self {
            region: Some(radius),
            maps: Mutex::default(),
            ..self
        }
    }

    /// The names that need a value, in the order in which they first appear. `l` is one of them.
    pub fn parameters(&self) -> &[String] {
        &self.equation.parameters
    }

    /// The potential with these `values` for all its parameters.
    ///
    /// A value stands for the shortest decimal that gives it, as if that had been written in its
    /// place. `l` must be a whole number.
    pub fn set(&self, values: &[(&str, f64)]) -> Result<FormulaPotential> {
        self.check_names(values)?;
        require!(
            self.anchor.is_some() || !self.equation.uses_both_coordinates(),
            "x is used, and this lapse fixes it only up to a constant; add `anchor`, which is a \
             radius and its x"
        );
        // l stays a parameter, so that l (l + 1) / r^2 keeps its pole at l = 0 too.
        let mut multipole = None;
        let mut settings = Vec::new();
        for &(name, value) in values {
            if name == MULTIPOLE {
                multipole = Some(whole_multipole(value)?);
            } else {
                settings.push(Setting {
                    name: name.to_owned(),
                    value: format!("{value:e}"),
                });
            }
        }

        let own = &self.equation;
        let lapse = (own.geometry == Geometry::Lapse).then_some(own.lapse_text.as_str());
        let equation = parse(lapse, &own.potential_text, &settings)?;
        let parameters = Vec::from_iter(multipole.map(f64::from));
        let lapse = BoundFormula::parsed(&Program::for_lapse(&equation), &parameters);
        // The cache is unlocked while a map is built, so that threads can build different maps at
        // once.
        let kept = self.maps().find(&lapse);
        let map = match kept {
            Some(map) => map,
            None => {
                let map = self.march(lapse)?;
                self.maps().keep(map)
            }
        };
        let steps = BoundFormula::parsed(&Program::for_potential(&equation), &parameters);
        let potential = FormulaPotential::new(map, steps, multipole);
        if own.geometry == Geometry::Schwarzschild {
            let mass = values.iter().find(|&&(name, _)| name == MASS);
            potential.check_suits_default_lapse(mass.map(|&(_, value)| value))?;
        }
        Ok(potential)
    }

    /// Refuses `values` unless they give each parameter one finite number, and do nothing else.
    fn check_names(&self, values: &[(&str, f64)]) -> Result<()> {
        let parameters = self.parameters();
        for (index, &(name, value)) in values.iter().enumerate() {
            // E and e stand for Euler's number only if they are not set.
            let mut known = parameters.iter().chain(&self.equation.optional_parameters);
            require!(
                known.any(|parameter| parameter == name),
                "the formulas have no parameter '{:.40}'; check its spelling, or leave it out",
                name.escape_debug().to_string()
            );
            require!(
                values[..index].iter().all(|&(other, _)| other != name),
                "{name} is set twice; give it only once"
            );
            require!(value.is_finite(), "{name} must be finite, not {value}");
        }
        for parameter in parameters {
            require!(
                values.iter().any(|(name, _)| name == parameter),
                "the parameter {parameter} has no value; give it one with `set`"
            );
        }
        Ok(())
    }

    fn maps(&self) -> MutexGuard<'_, MapCache> {
        self.maps.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Builds the tortoise map of a `lapse` in the static region that the user selected.
    fn march(&self, lapse: BoundFormula) -> Result<TortoiseMap> {
        let usual = TortoiseMap::new(lapse.clone(), self.anchor);
        if let (None, Some(radius)) = (self.anchor, self.region)
            && usual.tortoise("r", radius).is_err()
        {
            let other = TortoiseMap::new(lapse, Some(Anchor::at(radius)));
            if other.tortoise("r", radius).is_ok() {
                return Ok(other);
            }
        }
        usual.check()?;
        Ok(usual)
    }
}

fn parse(lapse: Option<&str>, potential: &str, settings: &[Setting]) -> Result<Equation> {
    Equation::parse(lapse, potential, settings).map_err(|error| Error::Invalid(error.to_string()))
}

fn whole_multipole(value: f64) -> Result<u32> {
    require!(
        f64::from(value as u32) == value,
        "l must be a whole number that is not negative, not {value}; for any other, give the \
         parameter another name"
    );
    Ok(value as u32)
}
