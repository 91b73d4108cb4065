//! The `verify` command: checks the derivations against their defining equations, in `rug`.
//!
//! No check repeats a derivation or computes with `numerica`. Derived numbers are passed to `rug`
//! as text.

mod arithmetic;
mod hadamard;
mod interpreter;
mod march;
mod order;
mod source;
mod stencils;
mod system;

use std::path::Path;

pub use hadamard::{DerivedCoefficients, hadamard};
pub use order::{centred_order, one_sided_order};
pub use source::{source, two_words};
pub use stencils::{centred, one_sided};
pub use system::{edge_weights, moments, system_order};

use crate::algebra::fraction::DerivationError;
use crate::derive::centred::{Centred, Moments};
use crate::derive::hadamard::ClosedForm;
use crate::derive::one_sided::OneSided;
use crate::derive::series;
use crate::emit::schemes::HIGHEST_PRECISE_ORDER;
use crate::generate::{self, Extent};
use crate::model::Model;
use crate::potentials::BuiltIn;
use crate::request::{Error, Family, Limits};

/// The number of leading terms that are checked in the rational series of each Hadamard coefficient
/// V_k.
const SERIES_TERMS: u32 = 3;
/// The highest k whose rational series is checked for a user's formulas. Those series grow far
/// faster than the closed form, and their derivation is the same at every k.
const HIGHEST_SERIES_K: u32 = 4;

/// Runs every check, and returns a report. The generated crate in `folder` is always checked in
/// full.
pub fn verify(folder: &Path, extent: Extent, bits: u32, seed: u32) -> Result<String, Error> {
    let files = generate::on_disk(folder)?;
    let committed = Extent::recorded(folder).ok_or_else(|| {
        Error::Failed(format!(
            "{}/src/lib.rs has lost its banner",
            folder.display()
        ))
    })?;
    // Cover at least the generated crate's extent, since its literals are compared with derived
    // numbers.
    let extent = Extent {
        centred: extent.centred.max(committed.centred),
        one_sided: extent.one_sided.max(committed.one_sided),
        k: extent.k.max(committed.k),
    };
    let mut report = schemes(extent)?;
    for potential in BuiltIn::ALL {
        report += &equation(
            &Model::built_in(potential, None, None)?,
            extent.k,
            bits,
            seed,
            Limits::Lifted,
        )?;
    }
    let mut words = 0;
    for order in (2..=HIGHEST_PRECISE_ORDER).step_by(2) {
        moments(&Moments::derive(order))?;
        words += two_words(order)?;
    }
    report += &format!(
        "centred tables in two words, to order {HIGHEST_PRECISE_ORDER}: exact on polynomials, and all {words} words are correctly rounded\n"
    );
    let literals = source(&files, committed)?;
    Ok(report + &format!("generated source: all {literals} f64 literals are correctly rounded\n"))
}

/// Checks the weights of every scheme, and runs it to measure its order.
fn schemes(extent: Extent) -> Result<String, Error> {
    let mut largest_miss: f64 = 0.0;
    for (family, order) in extent.stencils() {
        let measured = match family {
            Family::OneSided => {
                let stencil = OneSided::derive(order);
                one_sided(&stencil)?;
                edge_weights(&stencil)?;
                one_sided_order(&stencil)?
            }
            Family::Centred => {
                let stencil = Centred::derive(order);
                centred(&stencil)?;
                moments(&Moments::derive(order))?;
                centred_order(&stencil)?
            }
        };
        for measured in [measured, system_order(family, order)?] {
            largest_miss = largest_miss.max((measured - f64::from(order)).abs());
        }
    }
    Ok(format!(
        "one-sided orders 2 to {}: exact on every monomial below the order, and not at it\n\
         centred orders 2 to {}: every row exact on y^p for p below the order\n\
         every scheme, run against known solutions of one equation and of a 2 x 2 system: its \
         measured order is within {largest_miss:.3} of n\n",
        extent.one_sided, extent.centred
    ))
}

/// Checks the Hadamard coefficients V_1 to V_`last` of one equation, as far as they have a closed
/// form, and returns a report.
pub fn equation(
    model: &Model,
    last: u32,
    bits: u32,
    seed: u32,
    limits: Limits,
) -> Result<String, Error> {
    let derive = |last: u32| ClosedForm::derive(&model.equation, last, model.budget(limits));
    let (closed, note) = match derive(last) {
        Err(obstacle @ DerivationError::Logarithm { k }) => {
            (derive(k - 1)?, format!("{}\n", Error::from(obstacle)))
        }
        Err(obstacle @ DerivationError::NotRational(_)) => {
            let reason = Error::from(obstacle);
            return Err(Error::Refused(format!(
                "{reason}. So there is no algebra to verify; `evaluate` gives its values"
            )));
        }
        other => (other?, String::new()),
    };
    let series_k = if model.built_in.is_some() {
        last
    } else {
        last.min(HIGHEST_SERIES_K)
    };
    let series = series::rational(&closed.calculus, series_k, SERIES_TERMS)?;
    let digits = hadamard(
        &DerivedCoefficients {
            model,
            closed: &closed,
            series: &series,
        },
        bits,
        seed,
    )?;
    let series_part = format!("the rational series of V_1 to V_{series_k}");
    Ok(note
        + &match closed.alpha.len() - 1 {
            0 => format!(
                "{} equation: {series_part} hold to {digits} digits\n",
                model.name()
            ),
            k => format!(
                "{} V_1 to V_{k}: transport equation, slopes, closed form against series, \
                 marched A_j against both, and {series_part} hold to {digits} digits\n",
                model.name()
            ),
        })
}
