//! The settings that choose a wave equation, its modes and their points.

use nullcone::{Derivative, End, InitialData, Solver, Stencil};

use super::forms::{
    any_text, assignments, formula, group, group_without, list, names, number_by, pair_by, real,
    settings, table, whole, word,
};
use crate::failure::{Result, refuse};
use crate::input::equation::{Anchor, Assignment, PotentialChoice, PotentialName};
use crate::input::list::List;
use crate::input::number::{Exact, base_point, spin_weight};
use crate::input::place::{Coordinate, Place};
use crate::input::points::PointSource;

/// The default of `spin`, for the help.
pub const DEFAULT_SPIN: &str = "0, or 2 for Zerilli";

settings! {
    /// A family of modes: one potential, at several l and several values of its parameters.
    pub struct Family {
        /// scalar, electromagnetic or dirac, on any metric. Or regge-wheeler, zerilli, teukolsky,
        /// lorenz-even, lorenz-odd, or a formula for U in r, x, l, the lapse f and parameters. For
        /// a system it may be a matrix such as [[a, b], [c, d]], and may hold the imaginary unit I
        potential: PotentialChoice = formula("NAME|FORMULA").or(PotentialChoice::default()),
        /// The A of -A dt^2 + dr^2/B + R^2 dOmega^2, or A=...; B=...; R=... where B is not A or R
        /// is not r
        metric: Option<String> = formula("FORMULA").excludes(&["lapse"]),
        /// The mass of the field, for `potential = scalar`
        mass: Option<List> = list().by_default("0"),
        /// A formula for f = dr/dx, in place of `metric`
        lapse: Option<String> =
            formula("FORMULA").by_default("1 - 2/r, or 1 if the potential is in x alone"),
        /// A formula or a matrix for the A of g_tt + 2 A g_t = g_xx + 2 B g_x - U g
        damping: Option<String> = formula("FORMULA").by_default("0"),
        /// A formula or a matrix for the B of that equation
        drift: Option<String> = formula("FORMULA").by_default("0"),
        /// The values of the formulas' parameters, as in `set = Q=0.4,0.8`. A parameter with
        /// several values adds a column
        set: Vec<Assignment> = assignments(),
        /// A radius and its x. A `lapse` needs them wherever x is used
        anchor: Option<Anchor> = pair_by(Anchor::read, "R,X"),
        /// 0, 1 or 2, or for teukolsky -2, -1, 1 or 2. In a formula it is the parameter s
        spin: Option<i32> = number_by(spin_weight, "S").by_default(DEFAULT_SPIN),
        /// Multipole numbers. A formula without l needs none
        l: Option<List> = list(),
    }
}

settings! {
    /// The conditions at the two ends of the line.
    #[derive(Copy, Default)]
    pub struct Ends under "Walls" {
        /// The inner end: dirichlet, neumann, robin=BETA or reflectivity=C, followed by @ and the
        /// radius of the wall. Without a radius, the wall is at the static region's own end.
        /// natural is what the formulas imply
        inner: End = any_text("END").or(End::Natural),
        /// The outer end, in the same form
        outer: End = any_text("END").or(End::Natural),
    }
}

settings! {
    /// One base point.
    pub struct Base {
        /// The radius of the base point, which is the later of the two events
        r0: Option<Exact> = number_by(base_point, "R").excludes(&["x0"]),
        /// The tortoise coordinate of the base point, in place of `r0`
        x0: Option<Exact> = number_by(base_point, "X"),
    }
}

impl Base {
    /// Returns the base point, if one was given.
    pub fn given(&self) -> Option<Place> {
        Coordinate::of_given(&self.r0, &self.x0).map(|(coordinate, number)| Place {
            precise: Some(number.precise),
            ..coordinate.at(number.value)
        })
    }

    /// Returns the base point, or asks for one.
    pub fn place(&self) -> Result<Place> {
        match self.given() {
            Some(place) => Ok(place),
            None => refuse!("the base point is missing: add `r0` or `x0`"),
        }
    }
}

settings! {
    /// The radial positions (r or x) of the field points.
    pub struct Places {
        /// The radii of the field points
        r: Option<List> = list().by_default("the base point's").excludes(&["x"]),
        /// The tortoise coordinates of the field points, in place of `r`. A table of `points` may
        /// have x in place of r too
        x: Option<List> = list(),
    }
}

impl Places {
    /// Returns the list that was given, with its coordinate.
    pub fn given(&self) -> Option<(Coordinate, &List)> {
        Coordinate::of_given(&self.r, &self.x)
    }
}

settings! {
    /// The field points: every lag (time before the base point) at every r (or x), or the rows of
    /// an input table.
    pub struct Field {
        places: Places = group(),
        /// Lags behind the base point
        t: Option<List> = list(),
        /// A table with the columns t and r, in place of `t` and `r`. The file - is standard input
        points: Option<PointSource> = table(&[&["t", "r"], &["t", "x"]]).excludes(&["r", "x", "t"]),
    }
}

settings! {
    /// The numerical choices that the solver makes automatically unless the user fixes them.
    pub struct ByHand under "By hand" {
        /// The family of the stencil
        stencil: Option<Stencil> = word(Stencil::WORDS),
        /// The order of the stencil, which is even
        order: Option<u32> = whole("N"),
        /// The step in each null coordinate. The error is then measured, and is held only to a
        /// `tolerance` that is given
        step: Option<f64> = real("H"),
        /// The width of the strip of initial data
        strip: Option<f64> = real("A"),
        /// The source of the initial data
        initial_data: InitialData = word(InitialData::WORDS).or(InitialData::Auto),
    }
}

settings! {
    /// The modes to evolve, the points at which to sample them, and the tolerance.
    pub struct Evolution {
        family: Family = group(),
        field: Field = group(),
        /// Derivatives of g. Each joins up to three of t, x, x0, r and r0 with _, as in t,x0,t_x0
        derivatives: Vec<Derivative> = names(),
        /// The columns of a system's g to compute, counted from 1. Column j is the response to an
        /// impulse in row j
        column: Option<List> = list().by_default("all"),
        /// The absolute error allowed in g at every point. From below 1e-13 down to 1e-28, g has 32
        /// digits
        tolerance: Option<f64> = real("E").showing(&Solver::DEFAULT_TOLERANCE),
        by_hand: ByHand = group(),
    }
}

settings! {
    /// Modes of a built-in potential, for a part of g that is known without an evolution.
    pub struct BuiltInModes {
        /// The potential
        potential: PotentialName = word(PotentialName::SINGLE_WORDS).or(PotentialName::default()),
        family: Family = group_without(&["potential", "metric", "mass", "lapse", "damping", "drift", "set", "anchor"]),
        /// The radius of the base point
        r0: f64 = real("R").required(),
        field: Field = group_without(&["x"]),
    }
}

impl Evolution {
    /// Whether the tolerance calls for double-double.
    pub fn is_precise(&self) -> bool {
        self.tolerance
            .is_some_and(|tolerance| tolerance < Solver::LEAST_TOLERANCE_OF_DOUBLES)
    }
}
