//! The force at one radius of an encounter, computed or found from its neighbours.

use super::encounter::Legs;
use crate::green::terms::Covector;
use crate::numerics::estimate::Tracked;
use crate::observables::self_force::result::SelfForce;

/// The force on both legs at one radius.
#[derive(Clone, Copy)]
pub struct Sample {
    pub radius: f64,
    pub forces: Legs<Covector<Tracked>>,
    /// The whole results, unless the forces were interpolated.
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
    /// The sample at a `radius`, if `r^3 F_t`, `r^3 F_r` and `r^2 F_phi` are the polynomials in 1/r
    /// through some `known` ones.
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

    /// The length of the stronger of its two forces.
    fn size(&self) -> f64 {
        let lengths = self
            .forces
            .map(|force| force.map(|part| part.value).length(self.radius));
        lengths.inward.max(lengths.outward)
    }

    /// How far it is from an `other` at the same radius, relative to its size.
    pub fn distance_to(&self, other: &Self) -> f64 {
        let gap = |ours: Covector<Tracked>, theirs: Covector<Tracked>| {
            let (t, r) = (ours.t.value - theirs.t.value, ours.r.value - theirs.r.value);
            let phi = ours.phi.value - theirs.phi.value;
            Covector { t, r, phi }.length(self.radius)
        };
        let (ours, theirs) = (self.forces, other.forces);
        gap(ours.inward, theirs.inward).hypot(gap(ours.outward, theirs.outward)) / self.size()
    }

    /// Adds this `share` of its size to its errors.
    pub fn add_error(&mut self, share: f64) {
        let errors = Covector::each_of_length(share * self.size(), self.radius);
        for force in [&mut self.forces.inward, &mut self.forces.outward] {
            force.t.error += errors.t;
            force.r.error += errors.r;
            force.phi.error += errors.phi;
        }
    }
}
