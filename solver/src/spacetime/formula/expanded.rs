//! What a type from `potential!` does with the steps that the macro has compiled into it.

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use super::anchor::Anchor;
use super::arithmetic::{BoundFormula, Compiled};
use super::map::TortoiseMap;
use super::potential::{FormulaPotential, KeptMaps};
use crate::wave::problem::closed_form::ClosedForm;

/// Each thread keeps so many of the latest modes of each formula.
const KEPT_MODES: usize = 16;

/// What `potential!` has derived from its formulas.
#[derive(Debug)]
pub struct Expanded {
    /// The steps of f.
    pub lapse: Compiled,
    /// The steps of f and U.
    pub potential: Compiled,
    /// Without it, one is looked for.
    pub anchor: Option<Anchor>,
    /// Whether no lapse was given for a potential in r.
    pub has_default_lapse: bool,
    /// The index of the parameter M, if there is one.
    pub mass: Option<usize>,
    /// The closed form of V_k, if there is one.
    pub closed_form: Option<&'static nullcone_generated::ClosedForm>,
}

/// What one thread has made of one formula.
#[derive(Default)]
struct Kept {
    maps: KeptMaps,
    modes: VecDeque<KeptMode>,
}

struct KeptMode {
    parameters: Vec<f64>,
    potential: Rc<FormulaPotential>,
}

thread_local! {
    /// A potential's parameters are public fields, so it cannot hold anything that depends on them.
    static KEPT: RefCell<HashMap<*const Expanded, Kept>> = RefCell::default();
}

impl Expanded {
    /// The potential with these values of its `parameters`.
    pub fn at(&'static self, parameters: &[f64]) -> Rc<FormulaPotential> {
        KEPT.with_borrow_mut(|all| {
            let kept = all.entry(self).or_default();
            let is_same = |(own, wanted): (&f64, &f64)| own.to_bits() == wanted.to_bits();
            for mode in &kept.modes {
                if mode.parameters.iter().zip(parameters).all(is_same) {
                    return mode.potential.clone();
                }
            }
            let potential = Rc::new(self.bind(parameters, &mut kept.maps));
            kept.modes.push_front(KeptMode {
                parameters: parameters.to_vec(),
                potential: potential.clone(),
            });
            kept.modes.truncate(KEPT_MODES);
            potential
        })
    }

    /// The closed form at these `parameters`.
    pub fn closed_form(&self, parameters: &[f64]) -> Option<ClosedForm> {
        self.closed_form
            .map(|table| ClosedForm::new(table, parameters))
    }

    fn bind(&self, parameters: &[f64], maps: &mut KeptMaps) -> FormulaPotential {
        let lapse = BoundFormula::compiled(&self.lapse, parameters);
        let map = match maps.find(&lapse) {
            Some(map) => map,
            None => maps.keep(TortoiseMap::new(lapse, self.anchor)),
        };
        let steps = BoundFormula::compiled(&self.potential, parameters);
        let mut potential = FormulaPotential::new(map, steps, None);
        if self.has_default_lapse {
            let mass = self.mass.map(|index| parameters[index]);
            potential.refusal = potential.check_suits_default_lapse(mass).err();
        }
        potential
    }
}
