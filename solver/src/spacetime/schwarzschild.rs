//! The Schwarzschild exterior with units G = c = M = 1: the tortoise coordinate, and its inverse.

use std::sync::{Arc, LazyLock};

use super::formula::built_in;
use crate::error::{Result, require};
use crate::numerics::double_double::DoubleDouble;
use crate::wave::initial_data::hadamard::Hadamard;
use crate::wave::problem::points::Points;
use crate::wave::problem::potential::Potential;
use crate::wave::problem::radial_map::{Lapse, Position, RadialMap, Spacetime};
use crate::wave::problem::system::System;

/// The largest radius accepted, at which a double still resolves the potential barrier.
pub const FARTHEST: f64 = 1e12;

#[derive(Debug)]
struct Schwarzschild;

/// The shared Schwarzschild map between r and x. A single instance makes comparing maps quick.
pub fn spacetime() -> Spacetime {
    static SHARED: LazyLock<Spacetime> = LazyLock::new(|| Spacetime(Arc::new(Schwarzschild)));
    SHARED.clone()
}

impl RadialMap for Schwarzschild {
    fn tortoise(&self, name: &str, radius: f64) -> Result<DoubleDouble> {
        require_exterior(name, radius)?;
        Ok(precise_tortoise(radius))
    }

    fn radius(&self, x: f64) -> f64 {
        Place::at(x).radius
    }

    /// A bound on the size of the two terms of `x = r + 2 ln(r/2 - 1)` where they cancel, at x = 0.
    fn length_scale(&self) -> f64 {
        4.0
    }

    fn lapse(&self, position: Position) -> Lapse {
        let (radius, value) = match position {
            Position::Radius(radius) => (radius, lapse(radius)),
            Position::Tortoise(x) => {
                let place = Place::at(x);
                (place.radius, place.lapse)
            }
        };
        Lapse {
            value,
            slope: 2.0 / radius.powi(2),
            curvature: -4.0 / radius.powi(3),
        }
    }

    fn precise_tortoise(&self, name: &str, radius: DoubleDouble) -> Result<DoubleDouble> {
        // A radius may be outside the horizon although its double is on it.
        let is_just_outside = radius.hi() == 2.0 && radius.lo() > 0.0;
        if !is_just_outside {
            require_exterior(name, radius.hi())?;
        }
        Ok(precise_tortoise(radius))
    }

    fn precise_lapse(&self, position: Position<DoubleDouble>) -> Lapse<DoubleDouble> {
        built_in::map().precise_lapse(position)
    }
}

impl Points {
    /// Points `(t, r)` outside a black hole of unit mass, with the base point at `base_radius`.
    ///
    /// A potential with another lapse needs [`for_potential`](Self::for_potential).
    pub fn new(base_radius: f64, points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        Self::by_map(
            spacetime().0,
            Position::Radius(base_radius),
            by_radius(points),
        )
    }

    /// Points `(t, r)`, with r converted to x by the lapse of a `potential`, or else
    /// Schwarzschild's.
    pub fn for_potential(
        potential: &dyn Potential,
        base_radius: f64,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Self> {
        Self::at_positions(potential, Position::Radius(base_radius), by_radius(points))
    }

    /// Points in the spacetime of a `potential`, with the `base` point and each field point given
    /// by either its r or its x.
    ///
    /// Unlike points [on a line](Self::on_line), these allow derivatives in r and r0.
    pub fn at_positions(
        potential: &dyn Potential,
        base: Position,
        points: impl IntoIterator<Item = (f64, Position)>,
    ) -> Result<Self> {
        Self::in_spacetime(
            &potential.spacetime().unwrap_or_else(spacetime),
            base,
            points,
        )
    }

    /// Points `(t, r)`, with r converted to x by the lapse of a `system`, or else Schwarzschild's.
    pub fn for_system(
        system: &System,
        base_radius: f64,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Self> {
        let spacetime = system.spacetime().unwrap_or_else(spacetime);
        Self::in_spacetime(&spacetime, Position::Radius(base_radius), by_radius(points))
    }

    /// Points in a `spacetime`, as in [`at_positions`](Self::at_positions).
    pub fn in_spacetime(
        spacetime: &Spacetime,
        base: Position,
        points: impl IntoIterator<Item = (f64, Position)>,
    ) -> Result<Self> {
        Self::by_map(spacetime.0.clone(), base, points.into_iter())
    }
}

fn by_radius(
    points: impl IntoIterator<Item = (f64, f64)>,
) -> impl Iterator<Item = (f64, Position)> {
    points
        .into_iter()
        .map(|(lag, radius)| (lag, Position::Radius(radius)))
}

impl Hadamard {
    /// The Hadamard coefficients about the base point at `base_radius`. Radii are converted to x by
    /// the potential's lapse, or else by Schwarzschild's.
    pub fn new(potential: &dyn Potential, base_radius: f64) -> Result<Self> {
        let spacetime = potential.spacetime().unwrap_or_else(spacetime);
        Self::by_radius(potential, spacetime.0, base_radius)
    }
}

/// The tortoise coordinate `x = r + 2 ln(r/2 - 1)` of a radius r > 2.
///
/// ```
/// assert_eq!(nullcone::tortoise(4.0), 4.0);
/// ```
pub fn tortoise(radius: f64) -> f64 {
    radius + 2.0 * (radius / 2.0 - 1.0).ln()
}

/// The tortoise coordinate x in double-double. Near the light cone the mode g is so steep that the
/// last bits of x matter.
pub fn precise_tortoise(radius: impl Into<DoubleDouble>) -> DoubleDouble {
    let radius = radius.into();
    ((radius - 2.0) * 0.5).ln() * 2.0 + radius
}

/// The lapse `f = 1 - 2/r`, with no cancellation near the horizon.
pub fn lapse(radius: f64) -> f64 {
    (radius - 2.0) / radius
}

/// The tortoise coordinate x, r, `1/r` and the lapse f at one radius, each to full relative
/// precision.
#[derive(Clone, Copy)]
pub struct Place {
    pub x: f64,
    pub radius: f64,
    pub inverse_radius: f64,
    pub lapse: f64,
}

impl Place {
    /// The radial position with this tortoise coordinate. With `w = r/2 - 1` it has
    /// `w + ln w = x/2 - 1`.
    pub fn at(x: f64) -> Self {
        let w = wright_omega(x / 2.0 - 1.0);
        Self {
            x,
            radius: 2.0 * (1.0 + w),
            inverse_radius: 0.5 / (1.0 + w),
            lapse: w / (1.0 + w),
        }
    }

    pub fn at_radius(radius: f64) -> Self {
        Self {
            x: tortoise(radius),
            radius,
            inverse_radius: radius.recip(),
            lapse: lapse(radius),
        }
    }
}

/// The Wright omega function: the w for which `w + ln w = y`.
fn wright_omega(y: f64) -> f64 {
    /// The y below which the solution of `w + ln w = y` is `exp(y)` to round-off.
    const EXACT_BELOW: f64 = -40.0;
    /// The constant in the first guess `exp(y) / (1 + BLEND exp(y))` for y <= 1, chosen to fit y
    /// = 1.
    const BLEND: f64 = 0.63;
    /// The relative correction below which Halley's method stops. Each step triples the correct
    /// digits.
    const LAST_CHANGE: f64 = 1e-6;
    const MOST_STEPS: usize = 6;

    if y < EXACT_BELOW {
        return y.exp();
    }
    let mut w = if y > 1.0 {
        y - y.ln() * (1.0 - 1.0 / y)
    } else {
        y.exp() / (1.0 + BLEND * y.exp())
    };
    for _ in 0..MOST_STEPS {
        let newton = (y - w - w.ln()) / (1.0 + w);
        w += w * newton / (1.0 - newton / (2.0 * (1.0 + w)));
        if newton.abs() < LAST_CHANGE {
            break;
        }
    }
    w
}

pub fn require_exterior(name: &str, radius: f64) -> Result<()> {
    require!(
        radius.is_finite() && radius > 2.0,
        "{name} must be finite and greater than 2, the horizon, not {radius:?}"
    );
    require!(
        radius <= FARTHEST,
        "{name} must be at most {FARTHEST:e}, where a double still resolves the barrier, not \
         {radius:e}"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inverse_keeps_relative_precision_everywhere() {
        for power in -150..=120 {
            let radius = 2.0 + 10_f64.powf(f64::from(power) / 10.0);
            let x = tortoise(radius);
            let Place {
                inverse_radius: inverse,
                lapse: f,
                ..
            } = Place::at(x);
            // Near the horizon the lapse f goes as exp(x/2), so it carries the rounding of x.
            let allowed = f64::EPSILON * (4.0 + (-x).max(0.0));
            assert!((inverse * radius - 1.0).abs() < allowed, "r = {radius}");
            assert!((f / lapse(radius) - 1.0).abs() < allowed, "r = {radius}");
        }
    }

    #[test]
    fn the_precise_form_has_twice_the_digits() {
        // From 60-digit decimal arithmetic: r, then x as the sum of two doubles.
        for (radius, high, low) in [
            (9.0, 11.505525936990736, -1.2195381704385915e-16),
            (14.4, 18.049098584102094, -1.512294957231461e-15),
            (2.000000000001, -54.64815879971415, 3.044388082232588e-15),
            (10000.0, 10017.033986342827, 2.0622494058273244e-14),
        ] {
            let miss = precise_tortoise(radius) - high - low;
            assert!(miss.hi().abs() < 1e-22, "r = {radius}: {miss:?}");
        }
    }
}
