//! Pairs of values indexed by null coordinate (a or b), or by side of the base point.

use std::ops::{Index, IndexMut};

/// One of the null coordinates `a = t - (x - x0)` and `b = t + (x - x0)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    A,
    B,
}

impl Axis {
    pub const BOTH: [Self; 2] = [Self::A, Self::B];

    #[inline(always)]
    pub fn other(self) -> Self {
        match self {
            Self::A => Self::B,
            Self::B => Self::A,
        }
    }

    /// The partial derivative of x along this null axis: -1/2 for a, and 1/2 for b.
    #[inline(always)]
    pub fn x_rate(self) -> f64 {
        match self {
            Self::A => -0.5,
            Self::B => 0.5,
        }
    }
}

/// One value for each null coordinate. With the default `T = f64` it is a point (a, b).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Null<T = f64> {
    pub a: T,
    pub b: T,
}

impl<T> Null<T> {
    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(Axis) -> T) -> Self {
        Self {
            a: value(Axis::A),
            b: value(Axis::B),
        }
    }
}

impl Null {
    /// The lag t: the time before the base point.
    pub fn lag(self) -> f64 {
        (self.a + self.b) / 2.0
    }

    pub fn offset(self) -> f64 {
        (self.b - self.a) / 2.0
    }

    pub fn side(self) -> Side {
        if self.a > self.b {
            Side::Left
        } else {
            Side::Right
        }
    }

    pub fn max(self, other: Self) -> Self {
        Self {
            a: self.a.max(other.a),
            b: self.b.max(other.b),
        }
    }

    /// The range of x in the null rectangle between this corner and the base point at x = `base`.
    pub fn x_range(self, base: f64) -> Sides {
        Sides {
            left: base - self.a / 2.0,
            right: base + self.b / 2.0,
        }
    }
}

impl<T> Index<Axis> for Null<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, axis: Axis) -> &T {
        match axis {
            Axis::A => &self.a,
            Axis::B => &self.b,
        }
    }
}

impl<T> IndexMut<Axis> for Null<T> {
    #[inline(always)]
    fn index_mut(&mut self, axis: Axis) -> &mut T {
        match axis {
            Axis::A => &mut self.a,
            Axis::B => &mut self.b,
        }
    }
}

/// A side of the base point. The left side has x < x0, and the light cone there is b = 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// The side on which `x` lies from `base`. The base point itself counts as on the right.
    #[inline(always)]
    pub fn of(x: f64, base: f64) -> Self {
        if x >= base { Self::Right } else { Self::Left }
    }

    /// The sign of `x - x0`.
    #[inline(always)]
    pub fn sign(self) -> f64 {
        self.whole_sign() as f64
    }

    #[inline(always)]
    pub fn whole_sign(self) -> i64 {
        match self {
            Self::Left => -1,
            Self::Right => 1,
        }
    }

    /// The null coordinate that runs along the light cone on this side. The other is the depth
    /// behind the light cone.
    #[inline(always)]
    pub fn along(self) -> Axis {
        match self {
            Self::Left => Axis::A,
            Self::Right => Axis::B,
        }
    }

    /// The null coordinates (a, b) of the point at `depth` behind the light cone on this side, and
    /// a distance `along` it.
    #[inline(always)]
    pub fn place<T>(self, depth: T, along: T) -> Null<T> {
        match self {
            Self::Left => Null { a: along, b: depth },
            Self::Right => Null { a: depth, b: along },
        }
    }
}

/// One value for the left side and one for the right. With `T = f64` it is an interval of x.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sides<T = f64> {
    pub left: T,
    pub right: T,
}

impl<T> Sides<T> {
    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(Side) -> T) -> Self {
        Self {
            left: value(Side::Left),
            right: value(Side::Right),
        }
    }
}

impl Sides {
    /// The range that holds no x.
    pub const EMPTY: Self = Self {
        left: f64::INFINITY,
        right: f64::NEG_INFINITY,
    };

    pub fn between(first: f64, second: f64) -> Self {
        Self {
            left: first.min(second),
            right: first.max(second),
        }
    }

    pub fn including(self, x: f64) -> Self {
        Self {
            left: self.left.min(x),
            right: self.right.max(x),
        }
    }

    pub fn widened(self, margin: f64) -> Self {
        Self {
            left: self.left - margin,
            right: self.right + margin,
        }
    }
}

impl<T> Index<Side> for Sides<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, side: Side) -> &T {
        match side {
            Side::Left => &self.left,
            Side::Right => &self.right,
        }
    }
}

impl<T> IndexMut<Side> for Sides<T> {
    #[inline(always)]
    fn index_mut(&mut self, side: Side) -> &mut T {
        match side {
            Side::Left => &mut self.left,
            Side::Right => &mut self.right,
        }
    }
}
