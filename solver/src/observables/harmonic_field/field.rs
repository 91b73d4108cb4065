//! The field of a scalar charge or of a mass: its equations, its sources, and the force that it
//! exerts.
//!
//! Mode (l, m) of field j has the source `s_j conj(H_j) exp(-i m phi) delta(x - x_p)`, where s
//! depends on the particle and H on l and m.

use super::gravity;
use super::orbit::{PreciseOrbit, State};
use crate::green::terms::{Covector, WithGradient};
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::legendre::precise_equatorial_harmonic;
use crate::observables::self_force::singular_field;
use crate::spacetime::lorenz::Lorenz;
use crate::spacetime::polynomial::PolynomialSystem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Scalar,
    /// The metric perturbation in the Lorenz gauge.
    Gravity,
}

/// The modes of one l that share their radial equation.
pub struct Sector {
    pub equation: PolynomialSystem,
    /// The same equation in the time domain, for gravity.
    pub lorenz: Option<Lorenz>,
    /// The index of each row of the equation among all the fields.
    pub fields: Vec<usize>,
    /// Each m >= 0, with H for each row.
    pub orders: Vec<(u32, Vec<Complex>)>,
}

/// The sums over -l <= m <= l of H psi at the particle, and of its derivatives, for one field.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub value: DoubleDouble,
    pub t: DoubleDouble,
    pub x: DoubleDouble,
    pub phi: DoubleDouble,
}

impl Sums {
    /// Adds the mode of one `m`, and for m > 0 that of -m, which is its conjugate.
    pub fn add(&mut self, m: u32, weight: f64, [value, t, x]: [Complex; 3]) {
        self.value += value.re * weight;
        self.t += t.re * weight;
        self.x += x.re * weight;
        self.phi -= value.im * (weight * f64::from(m));
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            t: self.t + other.t,
            x: self.x + other.x,
            phi: self.phi + other.phi,
        }
    }
}

/// The number of modes that `m` stands for.
pub fn multiplicity(m: u32) -> f64 {
    if m == 0 { 1.0 } else { 2.0 }
}

impl Sector {
    /// For each row, `S / (2 (1 - v^2))`, where S is the sum over m of H times the source and v is
    /// dx/dt. It is half the fall of psi_x across the particle.
    pub fn half_jumps(&self, field: Field, state: &State) -> Vec<DoubleDouble> {
        let (sources, speed) = (field.sources(state), state.radial_speed / state.energy);
        let of_row = |(row, &index): (usize, &usize)| {
            let squares = self.orders.iter().map(|(m, harmonics)| {
                (harmonics[row] * harmonics[row].conj()).re * multiplicity(*m)
            });
            squares.fold(DoubleDouble::ZERO, |sum, square| sum + square) * sources[index]
                / ((1.0 - speed * speed) * 2.0)
        };
        self.fields.iter().enumerate().map(of_row).collect()
    }
}

impl Field {
    /// The number of fields.
    pub fn count(self) -> usize {
        match self {
            Self::Scalar => 1,
            Self::Gravity => gravity::FIELDS,
        }
    }

    pub fn sectors(self, l: u32) -> Vec<Sector> {
        match self {
            Self::Scalar => {
                let orders = (l % 2..=l)
                    .step_by(2)
                    .map(|m| (m, vec![precise_equatorial_harmonic(l, m).into()]));
                vec![Sector {
                    equation: PolynomialSystem::scalar(l),
                    lorenz: None,
                    fields: vec![0],
                    orders: orders.collect(),
                }]
            }
            Self::Gravity => gravity::sectors(l),
        }
    }

    /// s for each field.
    pub fn sources(self, state: &State) -> Vec<DoubleDouble> {
        let common = DoubleDouble::PI * 4.0 / (state.radius * state.velocity()[0]);
        match self {
            Self::Scalar => vec![common],
            Self::Gravity => gravity::sources(state)
                .map(|source| source * common * 4.0)
                .to_vec(),
        }
    }

    /// The sums just inside the particle of the static harmonic m = k = 0, where a closed form
    /// must replace it.
    pub fn static_sums(self, l: u32, orbit: &PreciseOrbit, state: &State) -> Option<Vec<Sums>> {
        (self == Self::Gravity && l < 2).then(|| gravity::static_sums(l, orbit, state))
    }

    /// One mode of Phi or of `h_uu`, and of the force with its index down, from its `sums`.
    pub fn force(self, state: &State, sums: &[Sums]) -> WithGradient<DoubleDouble> {
        let (radius, Sums { value, t, x, phi }) = (state.radius, sums[0]);
        match self {
            Self::Scalar => WithGradient {
                value: value / radius,
                gradient: Covector {
                    t,
                    r: x / state.lapse() - value / radius,
                    phi,
                }
                .map(|part| part / radius),
            },
            Self::Gravity => gravity::force(state, sums),
        }
    }

    /// The limit of [`force`](Self::force) at large l.
    pub fn limit(self, state: &State) -> WithGradient<DoubleDouble> {
        match self {
            Self::Scalar => singular_field::of_charge(state),
            Self::Gravity => singular_field::of_mass(state),
        }
    }
}
