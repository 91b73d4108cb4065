//! The window that ends each pole's integral over the past.
//!
//! It falls from 1 to 0 over its whole length. At the fraction u of that, its slope is proportional
//! to `I0(2 beta sqrt(u - u^2))`, which is Kaiser's window.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use num_complex::Complex64;

use super::panel::STEP;

const BETA: f64 = 28.0;
/// The number of harmonics in the slope. Later ones are under 1e-10.
const HARMONICS: usize = 9;
/// The longest window, and the number of lengths that are used. Each is shorter by sqrt(2).
const LONGEST: f64 = 4096.0;
const LENGTHS: usize = 17;

/// One of a few windows, so that many poles can share its values. A longer one comes first in
/// order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fade(pub usize);

impl Fade {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..LENGTHS).map(Self)
    }

    /// The shortest window that serves the pole of this `l` and `frequency`.
    pub fn for_pole(l: u32, frequency: Complex64) -> Self {
        let size = frequency.norm();
        let of_tail = LONGEST / f64::from(1 << l.saturating_sub(2).min(3));
        let needed = (300.0 / size + 2000.0 / (size * size))
            .min(90.0 / frequency.im.abs())
            .min(of_tail);
        Self::all()
            .take_while(|fade| fade.length() >= needed)
            .last()
            .unwrap_or(Self(0))
    }

    /// The number of steps that the window lasts.
    pub fn steps(self) -> usize {
        (LONGEST / STEP / (self.0 as f64 / 2.0).exp2()).ceil() as usize
    }

    fn length(self) -> f64 {
        STEP * self.steps() as f64
    }

    /// The window at a `lag` within it, and the rate at which it falls there.
    pub fn at(self, lag: f64) -> [f64; 2] {
        static SERIES: LazyLock<[f64; HARMONICS]> = LazyLock::new(|| {
            std::array::from_fn(|n| 2.0 * transform((TAU * (n + 1) as f64).into()).re)
        });
        let fraction = lag / self.length();
        let (turn, mut wave) = (Complex64::cis(TAU * fraction), Complex64::ONE);
        let (mut value, mut slope) = (1.0 - fraction, 1.0);
        for (n, coefficient) in SERIES.iter().enumerate() {
            wave *= turn;
            value -= coefficient * wave.im / (TAU * (n + 1) as f64);
            slope += coefficient * wave.re;
        }
        [value, slope / self.length()]
    }

    /// What the window removes from the integral of `exp(-i frequency t)` over all lags t.
    pub fn removed(self, frequency: Complex64) -> Complex64 {
        transform(frequency * self.length()) / (Complex64::I * frequency)
    }
}

/// The integral over u of `exp(-i z u)` times the rate at which the window falls.
fn transform(z: Complex64) -> Complex64 {
    let (root, middle) = ((BETA * BETA - z * z / 4.0).sqrt(), -Complex64::I * z / 2.0);
    ((middle + root).exp() - (middle - root).exp()) / (2.0 * root) * (BETA / BETA.sinh())
}
