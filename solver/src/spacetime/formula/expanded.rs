//! The run-time support for the potential types that the `potential!` macro defines.

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use super::anchor::Anchor;
use super::arithmetic::{BoundFormula, Compiled};
use super::map::TortoiseMap;
use super::potential::{FormulaPotential, MapCache, check_mass_is_one};
use crate::wave::problem::closed_form::ClosedForm;
use crate::wave::problem::system::{Entry, Function, System};

/// The number of recent parameter sets whose potentials each thread caches for each formula.
const CACHED_MODES: usize = 16;

/// What `potential!` has derived from its formulas.
#[derive(Debug)]
pub struct Expanded {
    /// The compiled formula of the lapse f.
    pub lapse: Compiled,
    /// The compiled formula of the potential U, which includes the lapse f.
    pub potential: Compiled,
    /// The point that fixes the constant in x. If it is `None`, a default is searched for.
    pub anchor: Option<Anchor>,
    /// Whether the formula must vanish at r = 2, since no lapse was given.
    pub has_default_lapse: bool,
    /// The index of the parameter M, if there is one and it must be 1.
    pub mass: Option<usize>,
    /// The closed form of the Hadamard coefficients V_k, if there is one.
    pub closed_form: Option<&'static nullcone_generated::ClosedForm>,
}

/// One thread's cache of the tortoise maps and potentials built from one formula.
#[derive(Default)]
struct Cache {
    maps: MapCache,
    modes: VecDeque<CachedMode>,
}

struct CachedMode {
    parameters: Vec<f64>,
    potential: Rc<FormulaPotential>,
}

thread_local! {
    /// The cache of each formula. A `potential!` type has its parameters as public fields, which
    /// may change, so it cannot itself store anything computed from them.
    static CACHES: RefCell<HashMap<*const Expanded, Cache>> = RefCell::default();
}

impl Expanded {
    /// The potential with these values of its `parameters`.
    pub fn at(&'static self, parameters: &[f64]) -> Rc<FormulaPotential> {
        CACHES.with_borrow_mut(|all| {
            let kept = all.entry(self).or_default();
            let is_same = |(own, wanted): (&f64, &f64)| own.to_bits() == wanted.to_bits();
            for mode in &kept.modes {
                if mode.parameters.iter().zip(parameters).all(is_same) {
                    return mode.potential.clone();
                }
            }
            let potential = Rc::new(self.bind(parameters, None, &mut kept.maps));
            kept.modes.push_front(CachedMode {
                parameters: parameters.to_vec(),
                potential: potential.clone(),
            });
            kept.modes.truncate(CACHED_MODES);
            potential
        })
    }

    /// The closed form of the Hadamard coefficients for these `parameters`, if there is one.
    pub fn closed_form(&self, parameters: &[f64]) -> Option<ClosedForm> {
        self.closed_form
            .map(|table| ClosedForm::new(table, parameters))
    }

    /// The system of this `size` with these `entries`, each of which names one of the `functions`.
    pub fn system(
        size: usize,
        functions: &[Self],
        entries: &[Entry],
        parameters: &[f64],
        multipole: Option<u32>,
    ) -> System {
        let mut maps = MapCache::default();
        let bind =
            |function: &Self| Arc::new(function.bind(parameters, multipole, &mut maps)) as Function;
        System::of(size, functions.iter().map(bind).collect(), entries.to_vec())
    }

    fn bind(
        &self,
        parameters: &[f64],
        multipole: Option<u32>,
        maps: &mut MapCache,
    ) -> FormulaPotential {
        let lapse = BoundFormula::compiled(&self.lapse, parameters);
        let map = match maps.find(&lapse) {
            Some(map) => map,
            None => maps.keep(TortoiseMap::new(lapse, self.anchor.map(Anchor::decimal))),
        };
        let steps = BoundFormula::compiled(&self.potential, parameters);
        let mut potential = FormulaPotential::new(map, steps, multipole);
        potential.refusal = check_mass_is_one(self.mass.map(|index| parameters[index])).err();
        if self.has_default_lapse && potential.refusal.is_none() {
            potential.refusal = potential.check_suits_default_lapse().err();
        }
        potential
    }
}
