//! The `verify` command: checks the derivations by their defining laws, in `rug`.
//!
//! Nothing here repeats a derivation or computes with `numerica`. Derived numbers cross over as
//! text, and are then held against the equations that fix them.

mod hadamard;
mod source;
mod stencils;

use std::path::Path;

pub use hadamard::hadamard;
pub use source::source;
pub use stencils::{centred, one_sided};

use crate::derive::centred::Centred;
use crate::derive::hadamard::{ClosedForm, series};
use crate::derive::one_sided::OneSided;
use crate::generate::{self, Extent};
use crate::request::{Error, Family, Mode, Potential};

/// A derived number as a `rug` rational.
fn exact(value: &crate::algebra::Rational) -> rug::Rational {
    value
        .to_string()
        .parse()
        .expect("a fraction prints as digits")
}

/// Runs every check, and returns a report. The crate in `folder` is always checked whole.
pub fn verify(folder: &Path, extent: Extent, bits: u32, seed: u32) -> Result<String, Error> {
    let files = generate::on_disk(folder)?;
    let committed = Extent::recorded(folder).ok_or_else(|| {
        Error::Failed(format!(
            "{}/src/lib.rs has lost its banner",
            folder.display()
        ))
    })?;
    // The literals are compared with derived numbers, so those must be among the ones checked.
    let extent = Extent {
        centred: extent.centred.max(committed.centred),
        one_sided: extent.one_sided.max(committed.one_sided),
        k: extent.k.max(committed.k),
    };
    for (family, order) in extent.stencils() {
        match family {
            Family::OneSided => one_sided(&OneSided::derive(order))?,
            Family::Centred => centred(&Centred::derive(order))?,
        }
    }
    let mut report = format!(
        "one-sided orders 2 to {}: exact on every monomial below the order, and not at it\n\
         centred orders 2 to {}: every row exact on y^p for p below the order\n",
        extent.one_sided, extent.centred
    );
    for potential in [Potential::ReggeWheeler, Potential::Zerilli] {
        let mode = Mode::new(potential, None, None)?;
        let rows = series(mode, &(0..=extent.k).collect::<Vec<_>>(), 3);
        let digits = hadamard(
            potential,
            &ClosedForm::derive(mode, extent.k)?,
            &rows,
            bits,
            seed,
        )?;
        report += &format!(
            "{} V_1 to V_{}: transport equation, slopes, and closed form against series hold to {digits} digits\n",
            potential.name(),
            extent.k
        );
    }
    let literals = source(&files, committed)?;
    Ok(report + &format!("generated source: all {literals} f64 literals are correctly rounded\n"))
}
