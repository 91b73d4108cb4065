//! What a search for poles asks for, and what it finds.

use num_complex::Complex64;

use super::wronskian::Plane;
use crate::numerics::double_double::ComplexDoubleDouble as Complex;

/// The poles that are wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Search {
    pub(super) overtones: Option<u32>,
    pub(super) sizes: [Option<f64>; 2],
    pub(super) is_quasi_bound: bool,
}

impl Search {
    /// The oscillating poles from n = 0 to `last`, and those that only decay and are no more
    /// damped.
    pub fn overtones(last: u32) -> Self {
        Self {
            overtones: Some(last),
            sizes: [None; 2],
            is_quasi_bound: false,
        }
    }

    /// Every pole with |k| up to `largest`.
    pub fn up_to(largest: f64) -> Self {
        Self {
            overtones: None,
            sizes: [None, Some(largest)],
            is_quasi_bound: false,
        }
    }

    /// Sets the least |k|. By default it is a twentieth of the inverse of the potential's longest
    /// length, or of the largest |k| for quasi-bound states.
    pub fn down_to(self, least: f64) -> Self {
        Self {
            sizes: [Some(least), self.sizes[1]],
            ..self
        }
    }

    /// Seeks the quasi-bound states of a massive field, which fall off far out, in place of the
    /// quasinormal modes. They are numbered by `Re omega`.
    pub fn quasi_bound(self) -> Self {
        Self {
            is_quasi_bound: true,
            ..self
        }
    }
}

/// One pole of the Green function. Its mode goes as `exp(-i omega t)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct QuasinormalMode {
    /// The overtone number, or `None` for a mode that only decays or grows.
    pub n: Option<u32>,
    /// The complex frequency omega, whose real part is not negative.
    pub frequency: Complex64,
    /// An estimate of the absolute error of omega, which is meant to be an upper bound.
    pub error: f64,
    pub(super) zero: Complex,
    pub(super) plane: Plane,
    pub(super) is_multiple: bool,
}

/// The part of the plane of k in which every pole was found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// The least |k|.
    pub least: f64,
    /// The largest |k|.
    pub largest: f64,
    /// The largest `-Im k`, which may be infinite.
    pub depth: f64,
    /// The least arg k, if poles beside the negative imaginary axis were out of reach.
    pub lowest_angle: Option<f64>,
    /// Whether round-off ended the search before it had covered what was asked for.
    pub is_cut_short: bool,
}

/// The poles of a Green function, with the range in which the list is complete.
#[derive(Clone, Debug)]
pub struct Spectrum {
    pub(super) modes: Vec<QuasinormalMode>,
    pub(super) coverage: Coverage,
}

impl Spectrum {
    /// The modes that oscillate, by overtone number, and then those that only grow or decay.
    pub fn modes(&self) -> &[QuasinormalMode] {
        &self.modes
    }

    /// The range in which every pole was found.
    pub fn coverage(&self) -> Coverage {
        self.coverage
    }
}
