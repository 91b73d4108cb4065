//! Where on the line a potential does anything, for the methods that depend on all of it.

use crate::error::Result;
use crate::numerics::series::radius_of_convergence;
use crate::wave::problem::coordinates::Sides;
use crate::wave::problem::features::NarrowFeature;
use crate::wave::problem::potential::{Potential, taylor};

/// A potential that states no core is taken to have one feature of this width at x = 0, which is
/// felt out to |x| = 40.
const USUAL_WIDTH: f64 = 40.0 / 7.0;
/// The scale at an end of the core is judged from so many terms.
const TERMS: usize = 17;

pub struct Landmarks {
    /// The two ends of the core, each as a feature with the scale that U has there.
    pub ends: Sides<NarrowFeature>,
    /// It holds those and the named features, as far as each is felt.
    pub range: Sides,
}

impl Landmarks {
    /// Those of a `potential`, unless it has a pole or an end anywhere.
    pub fn new(potential: &dyn Potential) -> Result<Self> {
        let usual = NarrowFeature::new(0.0, USUAL_WIDTH);
        let mut ends = Sides::from_fn(|_| usual);
        if let Some(core) = potential.core() {
            potential.check_range(core.clone())?;
            let feature_at = |x: f64| {
                let scale = radius_of_convergence(&taylor::<TERMS>(potential, x));
                NarrowFeature::with_scale(
                    x,
                    if scale.is_finite() {
                        scale
                    } else {
                        usual.scale()
                    },
                )
            };
            ends = Sides {
                left: feature_at(*core.start()),
                right: feature_at(*core.end()),
            };
        }

        let mut range = Sides::between(ends.left.x, ends.right.x);
        for feature in potential
            .narrow_features()
            .into_iter()
            .chain([ends.left, ends.right])
        {
            range = range
                .including(feature.x - feature.extent())
                .including(feature.x + feature.extent());
        }
        Ok(Self { ends, range })
    }

    /// A place inside the range.
    pub fn middle(&self) -> f64 {
        (self.ends.left.x + self.ends.right.x) / 2.0
    }
}
