//! How one mode becomes its term of the Green function and of its gradient.

use std::ops::{Add, Index, IndexMut, Mul, Sub};

use crate::numerics::legendre::Legendre;
use crate::spacetime::schwarzschild::lapse;
use crate::wave::problem::derivative::Derivative;

/// The components of a gradient in the base point, with their index down.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Covector<T = f64> {
    /// The derivative in time.
    pub t: T,
    /// The derivative in the radius.
    pub r: T,
    /// The derivative in the angle phi.
    pub phi: T,
}

impl<T> Covector<T> {
    pub(crate) fn map<U>(self, change: impl Fn(T) -> U) -> Covector<U> {
        Covector {
            t: change(self.t),
            r: change(self.r),
            phi: change(self.phi),
        }
    }
}

impl Covector {
    /// The length of `(t, r, phi / radius)`, to which a self-force's tolerance is relative.
    pub(crate) fn length(self, radius: f64) -> f64 {
        self.t.hypot(self.r).hypot(self.phi / radius)
    }

    /// The upper bound on each component of a covector whose `(t, r, phi / radius)` has this
    /// `length`.
    pub(crate) fn each_of_length(length: f64, radius: f64) -> Self {
        Self {
            t: length,
            r: length,
            phi: length * radius,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Component {
    Value,
    T,
    R,
    Phi,
}

impl Component {
    pub const ALL: [Self; 4] = [Self::Value, Self::T, Self::R, Self::Phi];
}

/// A scalar and its gradient in the base point: the Green function G and its derivatives, or Phi
/// and the force.
#[derive(Clone, Copy, Debug, Default)]
pub struct WithGradient<T = f64> {
    pub value: T,
    pub gradient: Covector<T>,
}

impl<T> WithGradient<T> {
    pub fn from_fn(mut part: impl FnMut(Component) -> T) -> Self {
        Self {
            value: part(Component::Value),
            gradient: Covector {
                t: part(Component::T),
                r: part(Component::R),
                phi: part(Component::Phi),
            },
        }
    }
}

impl<T> Index<Component> for WithGradient<T> {
    type Output = T;

    fn index(&self, component: Component) -> &T {
        match component {
            Component::Value => &self.value,
            Component::T => &self.gradient.t,
            Component::R => &self.gradient.r,
            Component::Phi => &self.gradient.phi,
        }
    }
}

impl<T> IndexMut<Component> for WithGradient<T> {
    fn index_mut(&mut self, component: Component) -> &mut T {
        match component {
            Component::Value => &mut self.value,
            Component::T => &mut self.gradient.t,
            Component::R => &mut self.gradient.r,
            Component::Phi => &mut self.gradient.phi,
        }
    }
}

impl Add for WithGradient {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::from_fn(|component| self[component] + other[component])
    }
}

impl Mul<f64> for WithGradient {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::from_fn(|component| self[component] * factor)
    }
}

/// A mode at one point, with its derivatives in the base point's time and radius.
#[derive(Clone, Copy, Debug, Default)]
pub struct ModeValue {
    pub g: f64,
    pub g_t: f64,
    pub g_r0: f64,
}

impl ModeValue {
    /// The derivatives of the mode g that the solver must compute for a [`ModeValue`].
    pub const DERIVATIVES: [Derivative; 2] = [Derivative::T, Derivative::X0];

    /// Converts the solver's mode and derivatives `[g, dg/dt, dg/dx0]` at one point, turning the x0
    /// derivative into r0.
    pub fn from_solver([g, g_t, g_x0]: [f64; 3], base_radius: f64) -> Self {
        Self {
            g,
            g_t,
            g_r0: g_x0 / lapse(base_radius),
        }
    }
}

impl Sub for ModeValue {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            g: self.g - other.g,
            g_t: self.g_t - other.g_t,
            g_r0: self.g_r0 - other.g_r0,
        }
    }
}

#[derive(Clone, Copy)]
pub struct PointPair {
    base_radius: f64,
    radius: f64,
    sine: f64,
}

impl PointPair {
    pub fn new(base_radius: f64, radius: f64, angle: f64) -> Self {
        Self {
            base_radius,
            radius,
            sine: angle.sin(),
        }
    }

    /// `(2l+1) P_l(cos gamma) g_l / (r r0)` and its gradient, which is a term of the paper's
    /// equation (8).
    pub fn term(self, legendre: Legendre, mode: ModeValue) -> WithGradient {
        let gradient = Covector {
            t: legendre.value * mode.g_t,
            r: legendre.value * (mode.g_r0 - mode.g / self.base_radius),
            phi: -self.sine * legendre.slope * mode.g,
        };
        let factor = (2.0 * f64::from(legendre.l) + 1.0) / (self.radius * self.base_radius);
        WithGradient {
            value: legendre.value * mode.g,
            gradient,
        } * factor
    }
}
