//! The sources of the seven [Lorenz-gauge fields](Lorenz) of a unit mass, and their force on it.
//!
//! The manual's page on the Lorenz gauge has the formulas. Fields count from 0 here.

use super::field::{Sector, Sums};
use super::orbit::{PreciseOrbit, State};
use crate::green::terms::{Covector, WithGradient};
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::legendre::precise_equatorial_harmonic;
use crate::spacetime::lorenz::Lorenz;

pub const FIELDS: usize = 7;

type Fields = [DoubleDouble; FIELDS];
type Vector = [DoubleDouble; 3];

pub fn sectors(l: u32) -> Vec<Sector> {
    let both = [Lorenz::even(l)].into_iter().chain(Lorenz::odd(l));
    let sector = |lorenz: Lorenz| {
        let fields = Vec::from_iter(lorenz.fields().iter().map(|field| field - 1));
        let orders = (0..=l)
            .filter(|m| (l + m).is_multiple_of(2) == lorenz.is_even)
            .map(|m| {
                let all = harmonics(lorenz, m);
                (m, fields.iter().map(|&field| all[field]).collect())
            });
        Sector {
            equation: lorenz.polynomial(),
            lorenz: Some(lorenz),
            orders: orders.collect(),
            fields,
        }
    };
    both.map(sector).collect()
}

/// H for each field. That of a field which this l lacks is not finite.
fn harmonics(Lorenz { l, is_even }: Lorenz, m: u32) -> [Complex; FIELDS] {
    let (order, square) = (f64::from(m), f64::from(l) * (f64::from(l) + 1.0));
    let (n, w) = (
        DoubleDouble::new(square).sqrt(),
        DoubleDouble::new(square - 2.0).sqrt(),
    );
    let (scalar, vector, tensor) = if is_even {
        let y = precise_equatorial_harmonic(l, m);
        (
            y.into(),
            Complex::I * (y * order / n),
            (y * (square - 2.0 * order * order) / (n * w)).into(),
        )
    } else {
        let slope = DoubleDouble::new(f64::from(l - m) * f64::from(l + m + 1)).sqrt()
            * precise_equatorial_harmonic(l, m + 1);
        (
            Complex::ZERO,
            (slope / n).into(),
            Complex::I * (slope * (2.0 * order) / (n * w)),
        )
    };
    [scalar, scalar, scalar, vector, tensor, vector, scalar]
}

/// The sources, each divided by `16 pi / (r u^t)`.
pub fn sources(state: &State) -> Fields {
    let (f, ur) = (state.lapse(), state.radial_speed);
    let (turning, sum) = (state.momentum / state.radius, state.energy + ur);
    let half_square = turning * turning / 2.0;
    [
        ur * ur,
        (-0.5).into(),
        half_square,
        ur * turning,
        half_square,
        sum * turning / f.sqrt(),
        sum * sum / f,
    ]
}

/// The factors R in `h(u, w) = sum_j R_j H_j psi_j`, for vectors in (t, x, phi) at the radius `r`.
fn projection(r: DoubleDouble, u: Vector, w: Vector) -> Fields {
    let f = (r - 2.0) / r;
    let (tt, tx, xx) = (u[0] * w[0], u[0] * w[1] + u[1] * w[0], u[1] * w[1]);
    let (tp, xp, pp) = (
        r * (u[0] * w[2] + u[2] * w[0]),
        r * (u[1] * w[2] + u[2] * w[1]),
        r * r * u[2] * w[2],
    );
    let null = tt + tx + xx;
    [
        null,
        -(f * null) - pp,
        f * (tt * 2.0 + tx) + pp,
        tp + xp,
        pp,
        -(f.sqrt() * tp),
        -(f * tx) / 2.0,
    ]
    .map(|factor| factor / r)
}

/// The derivative at zero of a `function` that varies over a length `scale`. In double-double a
/// central difference gives 20 digits.
fn derivative(scale: DoubleDouble, function: impl Fn(DoubleDouble) -> Fields) -> Fields {
    let step = scale * 1e-11;
    let (above, below) = (function(step), function(-step));
    std::array::from_fn(|j| (above[j] - below[j]) / (step * 2.0))
}

/// `F_a = (1/2) (dh/da)(u, u) - d h(u, e_a)/dtau - (u_a/2) d h(u, u)/dtau`, with `h(u, u)`.
pub fn force(state: &State, sums: &[Sums]) -> WithGradient<DoubleDouble> {
    let State {
        radius: r,
        energy,
        momentum,
        radial_speed: ur,
    } = *state;
    let (f, u) = (state.lapse(), state.velocity());
    let total = |factors: Fields, part: &dyn Fn(&Sums) -> DoubleDouble| {
        factors
            .iter()
            .zip(sums)
            .fold(DoubleDouble::ZERO, |total, (&factor, sums)| {
                total + factor * part(sums)
            })
    };
    // The derivative along the orbit of h(u, w), where w is a coordinate vector or else u itself.
    let along = |w: Option<Vector>| {
        let acceleration = (momentum * momentum * (r - 3.0) / (r * r) - 1.0) / (r * r);
        let later = |time: DoubleDouble| {
            let state = State {
                radius: r + ur * time,
                radial_speed: ur + acceleration * time,
                ..*state
            };
            projection(
                state.radius,
                state.velocity(),
                w.unwrap_or(state.velocity()),
            )
        };
        total(derivative(r, later), &|sums| sums.value)
            + total(later(DoubleDouble::ZERO), &|sums| {
                u[0] * sums.t + u[1] * sums.x + u[2] * sums.phi
            })
    };
    let (own, of_uu) = (projection(r, u, u), along(None));
    let component = |index: usize, lowered: DoubleDouble, gradient: DoubleDouble| {
        let unit = std::array::from_fn(|j| f64::from(j == index).into());
        (gradient - lowered * of_uu) / 2.0 - along(Some(unit))
    };
    let by_x = total(own, &|sums| sums.x)
        + total(
            derivative(r, |step| projection(r + f * step, u, u)),
            &|sums| sums.value,
        );
    WithGradient {
        value: total(own, &|sums| sums.value),
        gradient: Covector {
            t: component(0, -energy, total(own, &|sums| sums.t)),
            r: component(1, ur, by_x) / f,
            phi: component(2, momentum, total(own, &|sums| sums.phi)),
        },
    }
}

/// The constant alpha, for which h_tt tends to `-2 alpha` far away.
pub fn alpha(orbit: &PreciseOrbit) -> DoubleDouble {
    orbit.mean(|state| {
        let State {
            radius,
            energy,
            radial_speed,
            ..
        } = *state;
        (energy * energy + radial_speed * radial_speed) / (radius * state.lapse() * energy)
    })
}

/// The static monopole or odd dipole inside the orbit, in which the hole keeps its mass and spin.
pub fn static_sums(l: u32, orbit: &PreciseOrbit, state: &State) -> Vec<Sums> {
    let strength = match l {
        0 => {
            (alpha(orbit) - orbit.mean(|state| state.lapse().ln() / state.velocity()[0])) * 2.0
                / 3.0
        }
        _ => {
            state.momentum
                * 2.0
                * orbit.mean(|state| (state.radius * state.radius * state.radius).recip())
        }
    };
    let fields = |r: DoubleDouble| {
        let (f, mut fields) = ((r - 2.0) / r, Fields::default());
        if l == 0 {
            fields[0] = -(f * (((r + 2.0) * r + 4.0) * r - 24.0)) / (r * r * 2.0);
            fields[1] = r * -1.5;
            fields[2] = -(r * r * r + 16.0) / (r * r * 2.0);
            fields[6] = (fields[0] / f - fields[1] + fields[2]) * 2.0;
        } else {
            fields[5] = r * r / f.sqrt();
        }
        fields.map(|field| field * strength)
    };
    let slopes = derivative(state.radius, |step| {
        fields(state.radius + state.lapse() * step)
    });
    fields(state.radius)
        .into_iter()
        .zip(slopes)
        .map(|(value, x)| Sums {
            value,
            x,
            ..Sums::default()
        })
        .collect()
}
