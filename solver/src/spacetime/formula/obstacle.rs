//! The points in x beyond which a formula cannot be used, and the error messages that explain why.

use crate::error::Error;

/// The magnitude below which an obstacle's r or x is taken as zero. A smaller value only reflects
/// the size of the last step.
pub const AS_GOOD_AS_ZERO: f64 = 1e-9;

/// The remedy for a run that reaches an end at a finite x.
const CLOSED_END: &str = "A wave is reflected there, which only `ringdown`, `frequency`, and `modes` \
                          with `width` allow for, in a formula in r alone";

/// Why a formula cannot be followed any farther.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The radius r becomes infinite at a finite tortoise coordinate x.
    Boundary,
    /// The lapse f vanishes at a finite tortoise coordinate x.
    Throat,
    /// The lapse f has almost vanished, but is not proportional to the distance from a root, as it
    /// would be at a horizon.
    UnprovedHorizon,
    /// The lapse f has almost vanished, but the potential U is not yet a sum of powers of f.
    UnsettledAtHorizon,
    /// The lapse f is infinite, or not analytic.
    SingularLapse,
    /// The radius r has grown beyond any useful value. Nothing is wrong with the formula.
    Farthest,
    /// A divisor vanishes, or the argument of a root or a logarithm does.
    Pole,
    /// The potential is singular at r = 0, and the lapse, which varies with r, has no horizon to
    /// hide it.
    CentreWithoutHorizon,
    /// The potential U is infinite or NaN.
    NotFinite,
    /// The potential U is still growing at the farthest x sampled.
    Unbounded,
    /// The potential U keeps varying, and sampling it has exceeded the limit on the number of
    /// steps.
    TooManySteps,
}

#[derive(Clone, Copy, Debug)]
pub struct Obstacle {
    pub x: f64,
    pub radius: f64,
    pub cause: Cause,
}

impl Obstacle {
    /// Whether the potential may be infinite here, at a finite x.
    pub fn is_singular(&self) -> bool {
        matches!(
            self.cause,
            Cause::Boundary | Cause::Pole | Cause::CentreWithoutHorizon | Cause::SingularLapse
        )
    }

    pub fn refusal(&self) -> Error {
        let (r, x) = (shown(self.radius), shown(self.x));
        Error::Invalid(match self.cause {
            Cause::Boundary => format!(
                "the static region ends at the finite x = {x}, where r is infinite, as it is in \
                 anti-de Sitter space. {CLOSED_END}"
            ),
            Cause::Throat => format!(
                "the static region ends at the finite x = {x}, where r = {r} and f vanishes, as \
                 it does at a wormhole's throat; use a radius that runs through the throat, over \
                 all real numbers, or put a wall there with `inner`"
            ),
            Cause::UnprovedHorizon => format!(
                "the lapse all but vanishes at r = {r}, x = {x}, but its formula does not show a \
                 horizon there: it may have a throat that is too thin to follow. Take any tiny \
                 constants out of the lapse, or write the potential in x alone"
            ),
            Cause::UnsettledAtHorizon => format!(
                "the potential is still changing its form at r = {r}, x = {x}, which is as near \
                 to the horizon as a formula in r can be followed; write what happens there as a \
                 function of x"
            ),
            Cause::SingularLapse => format!(
                "the static region ends at the finite x = {x}, near r = {r}, where the lapse is \
                 singular, as it is at a naked singularity; choose parameters that leave a horizon, \
                 or put a wall there with `inner = dirichlet`"
            ),
            Cause::Farthest => format!(
                "the lapse was followed only as far as r = {r}, at x = {x}, and the run needs \
                 more; ask for earlier times, or write the potential in x alone"
            ),
            Cause::Pole => format!(
                "the potential has a pole, a kink or a branch point at r = {r}, x = {x}: a \
                 divisor, or the argument of a root or a logarithm, vanishes there. U must be \
                 analytic between the ends; if this is 0/0, cancel it in the formula. A wall, or a \
                 centre at r = 0, needs `ringdown`, `frequency`, or `modes` with `width`"
            ),
            Cause::CentreWithoutHorizon => format!(
                "the lapse has no horizon between this region and r = 0, which is at x = {x} and is \
                 a centre. {CLOSED_END}. Or choose parameters that leave a horizon"
            ),
            Cause::NotFinite => format!(
                "the potential is not a finite real number at r = {r}, x = {x}; check its \
                 parameters, and write it so that no part of it overflows, as with sech and \
                 tanh in place of cosh, sinh and exp"
            ),
            Cause::Unbounded => format!(
                "the potential grows without limit toward x = {x}, so no wave leaves there; \
                 `modes` can still evolve it"
            ),
            Cause::TooManySteps => format!(
                "the potential varies too often to be followed past r = {r}, x = {x}; it must \
                 settle down before there, or the points must be earlier"
            ),
        })
    }
}

/// Formats a coordinate to six significant digits.
fn shown(value: f64) -> String {
    const LONGEST_PLAIN: f64 = 1e6;
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if value.abs() < AS_GOOD_AS_ZERO {
        "0".to_owned()
    } else if value.abs() >= LONGEST_PLAIN {
        format!("{rounded:e}")
    } else {
        format!("{rounded:?}")
    }
}
