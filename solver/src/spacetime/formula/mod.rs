//! A lapse and a potential that were given as formulas.
//!
//! In: the steps that the generator has made of them, and the values of their parameters. Out: the
//! Taylor coefficients of U at any x, and the map between r and x.
//!
//! | Module | Its job |
//! |---|---|
//! | [`arithmetic`] | Runs the steps: values in double-double, and higher coefficients in doubles |
//! | [`anchor`] | Finds the region in which f is positive |
//! | [`march`] | Solves `dr/dx = f` through that region by Taylor steps |
//! | [`map`] | Reads r(x) and x(r) from those steps |

mod anchor;
mod arithmetic;
mod map;
mod march;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

use nullcone_formula::Operation;

use crate::wave::problem::closed_form::ClosedForm;
use crate::wave::problem::radial_map::Spacetime;
pub use anchor::Anchor;
use arithmetic::Bound;
pub use arithmetic::Compiled;
use map::TortoiseMap;

/// Each thread keeps so many of the maps that it has used.
const KEPT_MAPS: usize = 16;

/// What `potential!` has derived from its formulas.
#[derive(Debug)]
pub struct Formula {
    /// The steps of f.
    pub lapse: Compiled,
    /// The steps of f and U.
    pub potential: Compiled,
    /// Without it, one is looked for.
    pub anchor: Option<Anchor>,
    /// The closed form of V_k, if there is one.
    pub closed_form: Option<&'static nullcone_generated::ClosedForm>,
}

/// A map, with what it was made from.
struct Kept {
    formula: &'static Formula,
    parameters: Vec<f64>,
    map: Arc<TortoiseMap>,
}

thread_local! {
    /// A potential's parameters are public fields, so it cannot hold a map that depends on them.
    static MAPS: RefCell<VecDeque<Kept>> = const { RefCell::new(VecDeque::new()) };
}

impl Formula {
    /// The Taylor coefficients of U about `x`. They are NaN past the end of the region.
    pub fn taylor(&'static self, parameters: &[f64], x: f64, coefficients: &mut [f64]) {
        match self.map(parameters).site(x) {
            Some(site) => Bound::new(&self.potential, parameters).taylor(site, coefficients),
            None => coefficients.fill(f64::NAN),
        }
    }

    /// The map between r and x.
    pub fn spacetime(&'static self, parameters: &[f64]) -> Spacetime {
        Spacetime(self.map(parameters))
    }

    /// The closed form at these `parameters`.
    pub fn closed_form(&self, parameters: &[f64]) -> Option<ClosedForm> {
        self.closed_form
            .map(|table| ClosedForm::new(table, parameters))
    }

    fn map(&'static self, parameters: &[f64]) -> Arc<TortoiseMap> {
        MAPS.with_borrow_mut(|maps| {
            let is_wanted = |kept: &&Kept| {
                std::ptr::eq(kept.formula, self)
                    && self.has_same_lapse(&kept.parameters, parameters)
            };
            if let Some(kept) = maps.iter().find(is_wanted) {
                return kept.map.clone();
            }
            let map = Arc::new(TortoiseMap::new(
                Bound::new(&self.lapse, parameters),
                self.anchor,
            ));
            maps.push_front(Kept {
                formula: self,
                parameters: parameters.to_vec(),
                map: map.clone(),
            });
            maps.truncate(KEPT_MAPS);
            map
        })
    }

    /// Whether two sets of parameters differ only in those that f does not use, such as l.
    fn has_same_lapse(&self, first: &[f64], second: &[f64]) -> bool {
        self.lapse
            .tape
            .steps
            .iter()
            .all(|step| match step.operation {
                Operation::Parameter(index) => first[index].to_bits() == second[index].to_bits(),
                _ => true,
            })
    }
}
