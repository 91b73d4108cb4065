//! The self-force at one radius of a scattering orbit, computed or interpolated from other radii.

use super::encounter::Legs;
use crate::green::terms::Covector;
use crate::numerics::estimate::Tracked;
use crate::observables::self_force::result::SelfForce;

/// The self-force on the incoming and outgoing legs at one radius.
#[derive(Clone, Copy)]
pub struct Sample {
    pub radius: f64,
    pub forces: Legs<Covector<Tracked>>,
    /// The self-force solver's full results, or `None` if the forces were interpolated.
    pub computed: Option<Legs<SelfForce>>,
}

impl From<Legs<SelfForce>> for Sample {
    fn from(computed: Legs<SelfForce>) -> Self {
        Self {
            radius: computed.inward.base_radius,
            forces: computed.map(|result| result.force().map(Tracked::from)),
            computed: Some(computed),
        }
    }
}

impl Sample {
    /// Interpolates or extrapolates the force to a `radius`, taking `r^3 F_t`, `r^3 F_r` and
    /// `r^2 F_phi` as polynomials in 1/r through the `known` samples.
    pub fn through(known: &[Self], radius: f64) -> Self {
        let (mut inward, mut outward) = (Covector::default(), Covector::default());
        for own in known {
            let mut weight = 1.0;
            for other in known.iter().filter(|other| other.radius != own.radius) {
                weight *= (other.radius / radius - 1.0) / (other.radius / own.radius - 1.0);
            }
            let falling = |power: i32| Tracked::exact(weight * (own.radius / radius).powi(power));
            for (sum, force) in [
                (&mut inward, own.forces.inward),
                (&mut outward, own.forces.outward),
            ] {
                sum.t += force.t * falling(3);
                sum.r += force.r * falling(3);
                sum.phi += force.phi * falling(2);
            }
        }
        Self {
            radius,
            forces: Legs { inward, outward },
            computed: None,
        }
    }

    /// The larger of the norms of the forces on the two legs.
    fn size(&self) -> f64 {
        let lengths = self
            .forces
            .map(|force| force.map(|part| part.value).length(self.radius));
        lengths.inward.max(lengths.outward)
    }

    /// The norm of the difference from an `other` force sample at the same radius, relative to this
    /// sample's norm.
    pub fn distance_to(&self, other: &Self) -> f64 {
        let gap = |ours: Covector<Tracked>, theirs: Covector<Tracked>| {
            let (t, r) = (ours.t.value - theirs.t.value, ours.r.value - theirs.r.value);
            let phi = ours.phi.value - theirs.phi.value;
            Covector { t, r, phi }.length(self.radius)
        };
        let (ours, theirs) = (self.forces, other.forces);
        gap(ours.inward, theirs.inward).hypot(gap(ours.outward, theirs.outward)) / self.size()
    }

    /// Adds a relative error `share` of the sample's norm to the errors of both forces.
    pub fn add_error(&mut self, share: f64) {
        let errors = Covector::each_of_length(share * self.size(), self.radius);
        for force in [&mut self.forces.inward, &mut self.forces.outward] {
            force.t.error += errors.t;
            force.r.error += errors.r;
            force.phi.error += errors.phi;
        }
    }
}
