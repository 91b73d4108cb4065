//! The force on an inspiralling charge, as samples one step apart.
//!
//! Between them it is a sum of tapered sinc functions. That keeps the past smooth, and removes the
//! runaways of the local term, which the force holds. Samples half as far apart would be unstable.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::green::terms::WithGradient;
use crate::observables::surrogate::panel::{NODES, RULE, STEP};

/// The time of the first sample.
pub const START: f64 = -60.0;
/// The number of steps over which a sample acts on each side.
pub const REACH: usize = 16;
/// The taper is `exp(-steps^2 / TAPER)`.
const TAPER: f64 = 10.75;
/// The time over which the force is switched on about t = 0.
const SWITCH_TIME: f64 = 10.0;

/// The weights of the samples round a step, from `REACH - 1` before its start.
type Kernel = [f64; 2 * REACH];

static AT_NODES: LazyLock<[Kernel; NODES]> = LazyLock::new(|| RULE.map(|node| kernel(node.place)));

/// The kernel at a `fraction` of a step.
pub fn kernel(fraction: f64) -> Kernel {
    std::array::from_fn(|index| match fraction + (REACH - 1) as f64 - index as f64 {
        0.0 => 1.0,
        gap => (PI * gap).sin() / (PI * gap) * (-gap * gap / TAPER).exp(),
    })
}

/// The time at which a `step` starts.
pub fn time_of(step: usize) -> f64 {
    START + STEP * step as f64
}

/// The fraction of the force that acts at a `time`.
pub fn switch(time: f64) -> f64 {
    libm::erfc(-time / SWITCH_TIME) / 2.0
}

/// The sum of some `samples` with the weights of a `kernel` in one `step`. The first sample also
/// serves for earlier times, and the last for later ones.
pub fn interpolate(samples: &[WithGradient], step: usize, kernel: &Kernel) -> WithGradient {
    let sample = |index: usize| {
        samples[(step + index)
            .saturating_sub(REACH - 1)
            .min(samples.len() - 1)]
    };
    kernel
        .iter()
        .enumerate()
        .fold(WithGradient::default(), |sum, (index, &weight)| {
            sum + sample(index) * weight
        })
}

/// The values at the nodes of a `step`, times the part of the `squared_charge` that is switched on.
pub fn acting(samples: &[WithGradient], step: usize, squared_charge: f64) -> [WithGradient; NODES] {
    std::array::from_fn(|node| {
        interpolate(samples, step, &AT_NODES[node])
            * (squared_charge * switch(time_of(step) + STEP * RULE[node].place))
    })
}
