//! The settings that choose a worldline, and what is summed along it.

use nullcone::{Filter, Method, Moving};

use super::Form;
use super::forms::{group, list, list_as, real, settings, switch, table, whole, word};
use crate::input::list::List;
use crate::input::points::PointSource;

/// The settings that each choose a kind of worldline. A job takes at most one of them.
pub const WORLDLINE_KINDS: [&str; 5] = ["p", "energy", "speed", "angular_velocity", "worldline"];

/// Lists the kinds of worldline other than this `one`.
fn kinds_but(one: &str) -> Vec<&'static str> {
    Vec::from_iter(WORLDLINE_KINDS.into_iter().filter(|&kind| kind != one))
}

settings! {
    /// A geodesic, by its shape or by its constants of motion.
    pub struct Geodesics under "Orbit" {
        /// The semi-latus rectum of r = p / (1 + e cos chi), which is the radius of a circular
        /// orbit
        p: Option<List> = list().excludes(&kinds_but("p")),
        /// The eccentricity that goes with `p`. From 1 on, the orbit is unbound
        e: Option<List> = list_as(Form::NumberOrList).by_default("0").needs(&["p"]),
        /// The energy of any geodesic, in place of `p`
        energy: Option<f64> = real("E").excludes(&kinds_but("energy")).needs(&["angular_momentum"]),
        /// The angular momentum that goes with `energy`
        angular_momentum: Option<f64> = real("L").needs(&["energy"]),
        /// The speed at infinity of a geodesic that comes from there, in place of `p`
        speed: Option<f64> = real("V").excludes(&kinds_but("speed")).needs(&["impact"]),
        /// The impact parameter that goes with `speed`
        impact: Option<f64> = real("B").needs(&["speed"]),
        /// The direction in which the geodesic passes `r0`
        moving: Option<Moving> = word(Moving::WORDS).needs(&["r0"]).needs(&["p", "energy", "speed"]),
    }
}

settings! {
    /// Worldlines of one kind, and base points on them.
    pub struct Orbit under "Orbit" {
        geodesics: Geodesics = group(),
        /// Base points on the orbit of `p` and `e`, by their anomaly. The radius grows for 0 < chi
        /// < pi
        chi: Option<List> = list().excludes(&["r0", "moving"]).needs(&["p"]),
        /// The radii of the base points
        r0: Option<List> = list_as(Form::NumberOrList),
        /// Put the base point where the geodesic of `energy` or `speed` comes closest
        periapsis: bool = switch().excludes(&["r0"]).needs(&["energy", "speed"]),
        /// dphi/dt on a circle at `r0`, in place of `p`. It is 0 for a particle at rest
        angular_velocity: Option<f64> =
            real("W").excludes(&kinds_but("angular_velocity")).excludes(&["moving"]).needs(&["r0"]),
        /// A table with the columns t, r and phi, in place of `p`
        worldline: Option<PointSource> = table(&[&["t", "r", "phi"]]).excludes(&["r0"]),
        /// Base points at these times of `worldline`
        at: Option<List> = list().by_default("its last row").needs(&["worldline"]),
    }
}

settings! {
    /// Whole geodesics, which have no base point.
    pub struct WholeOrbit under "Orbit" {
        geodesics: Geodesics = group(),
        /// A radius that the geodesic passes, if it is not the one that comes from infinity. Alone,
        /// the radii of circular orbits
        r0: Option<List> = list().excludes(&["p"]),
    }
}

settings! {
    /// Modes of a gravitational wave.
    pub struct WaveModes {
        /// Multipole numbers, from the spin of the field
        l: Option<List> = list(),
        /// Azimuthal numbers. Pairs with |m| > l are skipped
        m: Option<List> = list().by_default("0 to l, or 1 to l for the flux at `r0`"),
        /// Sum over all l and both signs of m, in place of `l` and `m`
        total: bool = switch().excludes(&["l", "m"]),
    }
}

/// The help's heading for the settings of a sum over l.
pub const SUM_HEADING: &str = "Sum over l";
/// The default of `l_cut`, for the help.
pub const DEFAULT_L_CUT: &str = "0.6 l_max if the filter is sharp, else 0.2 l_max";

settings! {
    /// The range of radii of a surrogate.
    #[derive(Copy, Default)]
    pub struct SurrogateRange under "Surrogate" {
        /// The least radius that the surrogate serves
        r_min: Option<f64> = real("R").by_default("3"),
        /// The largest, up to 60
        r_max: Option<f64> = real("R").by_default("what the worldlines need"),
    }
}

settings! {
    /// The method of a self-force, and its sum over l.
    pub struct ForceSettings under "Sum over l" {
        /// The way in which the modes are found and the singular field is removed. green is the
        /// better of
 /// mode-sum and direct-subtraction. frequency needs a bound geodesic
        method: Option<Method> =
            word(Method::WORDS).by_default("frequency where that is cheaper, and otherwise green"),
        /// The last l
        l_max: Option<u32> = whole("L").by_default("what the tolerance needs"),
        /// The factor of each mode: sharp is exp(-(l/l_cut)^8), and gaussian is exp(-l^2/(2
        /// l_cut^2))
        filter: Option<Filter> =
            word(Filter::WORDS).by_default("sharp with `l_cut`, and otherwise a flatter one"),
        /// The width of the filter
        l_cut: Option<f64> = real("L").by_default(DEFAULT_L_CUT),
        range: SurrogateRange = group(),
    }
}
