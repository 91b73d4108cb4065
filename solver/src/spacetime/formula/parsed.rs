//! Formulas that are read while a program runs.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nullcone_formula::{Geometry, MASS, Operation, Program, Setting, System as Parsed, Texts};

use super::anchor::Anchor;
use super::arithmetic::BoundFormula;
use super::horizons::Horizon;
use super::map::TortoiseMap;
use super::potential::{FormulaPotential, MapCache, check_mass_is_one};
use crate::error::{Error, Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::wave::problem::radial_map::RadialMap;
use crate::wave::problem::system::{Entry, Function, System};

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
    /// The parsed formulas, with every parameter still a symbol.
    parsed: Parsed,
    anchor: Option<Anchor<DoubleDouble>>,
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
        Self::read(Texts {
            potential,
            ..Texts::default()
        })
    }

    /// A `potential` with its own `lapse`. For `-A dt^2 + dr^2/B`, the lapse is `sqrt(A B)`.
    pub fn with_lapse(lapse: &str, potential: &str) -> Result<Self> {
        Self::read(Texts {
            lapse: Some(lapse),
            potential,
            ..Texts::default()
        })
    }

    /// Adds the `damping` A of a [system](Self::system).
    pub fn damping(self, damping: &str) -> Result<Self> {
        self.with_texts(Texts {
            damping: Some(damping),
            ..self.parsed.texts()
        })
    }

    /// Adds the `drift` B of a [system](Self::system).
    pub fn drift(self, drift: &str) -> Result<Self> {
        self.with_texts(Texts {
            drift: Some(drift),
            ..self.parsed.texts()
        })
    }

    /// The formula with other `texts`, but with the anchor and the region that the user chose.
    fn with_texts(&self, texts: Texts) -> Result<Self> {
        let read = Self::read(texts)?;
        Ok(Self {
            anchor: read.anchor.or(self.anchor),
            region: self.region,
            ..read
        })
    }

    fn read(texts: Texts) -> Result<Self> {
        let parsed = parse(texts, &[])?;
        let equation = &parsed.first;
        for step in Program::for_lapse(equation).tape().steps {
            if let Operation::Parameter(index) = step.operation {
                require!(
                    equation.parameters[index] != MULTIPOLE,
                    "l is the multipole number, and the lapse cannot depend on it; if it stands \
                     for a length there, give it another name"
                );
            }
        }
        let anchor = match equation.geometry {
            Geometry::Schwarzschild => Some(Anchor::SCHWARZSCHILD.decimal()),
            Geometry::Line => Some(Anchor::at(0.0).decimal()),
            Geometry::Lapse => None,
        };
        Ok(Self {
            parsed,
            anchor,
            region: None,
            maps: Mutex::default(),
        })
    }

    /// Fixes the constant in x, and with it the static region, by the `x` of one `radius`.
    ///
    /// An anchor is required if the potential uses x and has its own lapse.
    pub fn anchor(self, radius: f64, x: f64) -> Result<Self> {
        self.precise_anchor(DoubleDouble::decimal(radius), DoubleDouble::decimal(x))
    }

    /// Fixes an [anchor](Self::anchor) that is given to 32 digits.
    pub fn precise_anchor(self, radius: DoubleDouble, x: DoubleDouble) -> Result<Self> {
        require!(
            self.parsed.first.geometry == Geometry::Lapse,
            "`anchor` is for a lapse of your own; give `lapse`, or leave it out"
        );
        require!(
            radius.hi().is_finite() && x.hi().is_finite(),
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
        &self.parsed.first.parameters
    }

    /// The potential with these `values` for all its parameters.
    ///
    /// A value stands for the shortest decimal that gives it, as if that had been written in its
    /// place. `l` must be a whole number.
    pub fn set(&self, values: &[(&str, f64)]) -> Result<FormulaPotential> {
        let (parsed, mut functions) = self.bind(&as_decimals(values))?;
        require!(
            parsed.is_real_scalar(),
            "these formulas have a matrix, a damping, a drift or the imaginary unit I; call \
             Formula::system in place of Formula::set"
        );
        Ok(functions.remove(0))
    }

    /// The [`System`] with these `values` for all its parameters, as in [`set`](Self::set).
    ///
    /// The potential, the damping and the drift may each be a matrix, written as a list of rows.
    /// One that is not stands for a multiple of the unit matrix. `I` is the imaginary unit, unless
    /// it is set or defined. A definition holds only in its own formula, or in all if it is in the
    /// lapse.
    ///
    /// ```
    /// use nullcone::{Formula, Points, Solver};
    ///
    /// let potential = "f*(l*(l+1)/r^2 + diff(f)/r) - (q*Q/r)^2";
    /// let charged = Formula::with_lapse("1 - 2/r + Q^2/r^2", potential)?.damping("I*q*Q/r")?;
    /// let system = charged.system(&[("Q", 0.8), ("q", 0.5), ("l", 1.0)])?;
    /// let points = Points::for_system(&system, 6.0, [(25.0, 10.0)])?;
    /// let g = Solver::new().solve_system(&system, &points)?.entry(0, 0, 0);
    /// assert!(g.im.abs() > 0.01);
    /// # Ok::<(), nullcone::Error>(())
    /// ```
    pub fn system(&self, values: &[(&str, f64)]) -> Result<System> {
        self.precise_system(&as_decimals(values))
    }

    /// The [system](Self::system), or the one equation, whose parameters have `values` that are
    /// given to 32 digits.
    pub fn precise_system(&self, values: &[(&str, DoubleDouble)]) -> Result<System> {
        let (parsed, functions) = self.bind(values)?;
        let entries = parsed
            .entries
            .iter()
            .zip(parsed.functions().1)
            .map(|(entry, function)| Entry {
                is_imaginary: entry.is_imaginary,
                ..Entry::real(entry.matrix, entry.row, entry.column, function)
            });
        let functions = functions
            .into_iter()
            .map(|function| Arc::new(function) as Function);
        let mut system = System::of(parsed.size, functions.collect(), entries.collect());
        // A system stays complex where a parameter's value makes its imaginary parts vanish.
        system.is_complex |=
            self.parsed.is_complex() && values.iter().all(|&(name, _)| name != "I");
        Ok(system)
    }

    /// The horizons of the lapse with these `values` for the parameters, from the outermost in.
    ///
    /// ```
    /// let charged = nullcone::Formula::with_lapse("1 - 2/r + Q^2/r^2", "f")?;
    /// let horizons = charged.horizons(&[("Q", 0.8)])?;
    /// assert!((horizons[0].radius - 1.6).abs() < 1e-15 && horizons.len() == 2);
    /// # Ok::<(), nullcone::Error>(())
    /// ```
    pub fn horizons(&self, values: &[(&str, f64)]) -> Result<Vec<Horizon>> {
        Ok(self.bind(&as_decimals(values))?.1[0].map.all_horizons())
    }

    /// Whether a formula is written as a matrix, or there is a damping or a drift.
    pub fn has_matrices(&self) -> bool {
        self.parsed.has_matrices
    }

    /// The formulas with these `values` for their parameters, and each of their real functions.
    fn bind(&self, values: &[(&str, DoubleDouble)]) -> Result<(Parsed, Vec<FormulaPotential>)> {
        self.check_names(values)?;
        require!(
            self.anchor.is_some() || !self.parsed.uses_both_coordinates(),
            "x is used, and this lapse fixes it only up to a constant; add `anchor`, which is a \
             radius and its x"
        );
        // l stays a parameter, so that l (l + 1) / r^2 keeps its pole at l = 0 too.
        let mut multipole = None;
        let mut settings = Vec::new();
        for &(name, value) in values {
            if name == MULTIPOLE {
                multipole = Some(whole_multipole(value.hi())?);
            } else {
                settings.push(Setting {
                    name: name.to_owned(),
                    value: match value.is_short_decimal() {
                        true => format!("{:e}", value.hi()),
                        false => format!("{value:.34e}"),
                    },
                });
            }
        }

        let parsed = parse(self.parsed.texts(), &settings)?;
        let equation = &parsed.first;
        let parameters = Vec::from_iter(multipole.map(f64::from));
        let lapse = BoundFormula::parsed(&Program::for_lapse(equation), &parameters);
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
        let mut functions = Vec::new();
        for node in parsed.functions().0 {
            let steps = BoundFormula::parsed(&Program::new(equation, node), &parameters);
            let function = FormulaPotential::new(map.clone(), steps, multipole);
            if equation.geometry == Geometry::Schwarzschild && equation.graph.varies(node) {
                let mass = values.iter().find(|&&(name, _)| name == MASS);
                check_mass_is_one(mass.map(|&(_, value)| value.hi()))?;
                // With damping or drift, no one entry need vanish at a horizon.
                if !parsed.has_first_derivatives() {
                    function.check_suits_default_lapse()?;
                }
            }
            functions.push(function);
        }
        Ok((parsed, functions))
    }

    /// Refuses `values` unless they give each parameter one finite number, and do nothing else.
    fn check_names(&self, values: &[(&str, DoubleDouble)]) -> Result<()> {
        let parameters = self.parameters();
        for (index, &(name, value)) in values.iter().enumerate() {
            // E and e stand for Euler's number, and I for the imaginary unit, only if they are not
            // set.
            let mut known = parameters
                .iter()
                .chain(&self.parsed.first.optional_parameters);
            require!(
                known.any(|parameter| parameter == name),
                "the formulas have no parameter '{:.40}'; check its spelling, or leave it out",
                name.escape_debug().to_string()
            );
            require!(
                values[..index].iter().all(|&(other, _)| other != name),
                "{name} is set twice; give it only once"
            );
            require!(value.hi().is_finite(), "{name} must be finite, not {value}");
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
            let other = TortoiseMap::new(lapse, Some(Anchor::at(radius).decimal()));
            if other.tortoise("r", radius).is_ok() {
                return Ok(other);
            }
        }
        usual.check()?;
        Ok(usual)
    }
}

fn parse(texts: Texts, settings: &[Setting]) -> Result<Parsed> {
    Parsed::parse(texts, settings).map_err(|error| Error::Invalid(error.to_string()))
}

fn as_decimals<'a>(values: &[(&'a str, f64)]) -> Vec<(&'a str, DoubleDouble)> {
    values
        .iter()
        .map(|&(name, value)| (name, DoubleDouble::decimal(value)))
        .collect()
}

fn whole_multipole(value: f64) -> Result<u32> {
    require!(
        f64::from(value as u32) == value,
        "l must be a whole number that is not negative, not {value}; for any other, give the \
         parameter another name"
    );
    Ok(value as u32)
}
