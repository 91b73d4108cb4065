//! The parts of an exported program that differ between the centred and the one-sided stencils.

use crate::describe::expression::{Expr, Index, element, number, symbol};
use crate::describe::routine::Statement::{
    self, Arrays, Assign, For, LetWhole, Note, Set, Variable,
};
use crate::describe::routine::{Actual, Routine, Whole};
use crate::describe::stencil::Stencil;
use crate::request::Family;

/// The grid step h in the program's unit of length, which is the site spacing h/2.
const STEP: i32 = 2;

/// The sizes and routines that an exported program needs for its stencil.
pub struct Cells {
    pub family: Family,
    pub order: usize,
    /// The number of rays beside the light cone that hold initial data.
    pub rays: usize,
    /// The number of extra cells past each far edge, since the stencil reads outside its light
    /// cone.
    pub margin: usize,
    /// The number of time levels kept in memory.
    pub rows: usize,
    /// The entries per site (grid value of x) in the array `medium`: n centred weights, or one
    /// value of the potential U if one-sided.
    pub per_site: usize,
    /// The number of Taylor coefficients of the potential U that the stencil needs at each site
    /// (grid value of x).
    terms: usize,
    pub routines: Vec<Routine>,
}

fn named(name: &'static str) -> Index {
    Index::counter(name)
}

impl Cells {
    pub fn new(stencil: Stencil) -> Self {
        let order = stencil.order as usize;
        let (rays, margin, rows, per_site) = match stencil.family {
            Family::Centred => (order / 2, 2 * order, 3, order),
            Family::OneSided => (order - 1, 0, order + 1, 1),
        };
        Self {
            family: stencil.family,
            order,
            rays,
            margin,
            rows,
            per_site,
            terms: stencil.terms_of_potential,
            routines: stencil.routines,
        }
    }

    /// Statements that shift the potential's series `U` in the distance y along the light cone, of
    /// length `terms`, by an `offset`, and store it in the array `here` as a series in x. The
    /// variable `side` is dy/dx.
    pub fn shift_potential(&self, terms: usize, offset: Expr) -> Vec<Statement> {
        let here = |at: Index| element("here", at);
        let carry = |at: Index, lower: Expr| {
            Set("here".into(), at.clone(), here(at) * offset.clone() + lower)
        };
        let m = || Index::fixed(self.terms - 1).plus(-1, "m");
        let higher = vec![carry(m(), here(m().offset(-1)))];
        let mut horner = Vec::from_iter(
            (self.terms > 1).then(|| For("m", Index::fixed(self.terms - 1), higher)),
        );
        horner.push(carry(
            Index::fixed(0),
            element("U", Index::fixed(terms - 1).plus(-1, "k")),
        ));
        let mut body = vec![
            Note("Shift the Taylor series of U to this site, by Horner's rule."),
            Arrays(vec!["here".into()], Index::fixed(self.terms)),
            For("k", Index::fixed(terms), horner),
        ];
        if self.terms > 1 {
            let flip = vec![
                Set("here".into(), named("m"), symbol("flip") * here(named("m"))),
                Assign("flip".into(), symbol("flip") * symbol("side")),
            ];
            body.extend([
                Variable("flip".into(), number(1)),
                For("m", Index::fixed(self.terms), flip),
            ]);
        }
        body
    }

    /// Statements that store one site's weights, or its value of the potential, in `medium`, from
    /// the potential's Taylor series `here`. A site is one value of x on the grid.
    pub fn store_medium(&self) -> Vec<Statement> {
        if self.family == Family::OneSided {
            return vec![Set(
                "medium".into(),
                named("site"),
                element("here", Index::fixed(0)),
            )];
        }
        let actuals = vec![
            Actual::Value(number(STEP)),
            Actual::Read("here"),
            Actual::Write("W"),
        ];
        let place = named("m").plus(self.order as i64, "site");
        vec![
            Arrays(vec!["W".into()], Index::fixed(self.order)),
            self.routines[0].call(None, actuals),
            For(
                "m",
                Index::fixed(self.order),
                vec![Set("medium".into(), place, element("W", named("m")))],
            ),
        ]
    }

    /// Defines `name` as the index in `field` at which time level `level - earlier` starts.
    pub fn row(&self, name: &'static str, earlier: Index) -> Statement {
        // A multiple of `rows` is added, so that the index is not negative on the first levels.
        let start = named("level").offset((-earlier.constant).rem_euclid(self.rows as i64));
        let back = earlier.counters.iter();
        let level = back.fold(start, |level, &(factor, name)| level.plus(-factor, name));
        LetWhole(
            name,
            Whole::Row {
                level,
                rows: self.rows,
                width: "width",
            },
        )
    }

    /// The statements that run once at the start of each time level.
    pub fn start_level(&self) -> Vec<Statement> {
        match self.family {
            Family::Centred => vec![
                self.row("before", Index::fixed(1)),
                self.row("earlier", Index::fixed(2)),
            ],
            Family::OneSided => vec![Arrays(
                vec!["near".into()],
                Index::fixed(self.order * self.order),
            )],
        }
    }

    /// Statements that apply the stencil, and define `value` as the mode g at point j of the
    /// current level.
    pub fn step(&self) -> Vec<Statement> {
        let (n, step) = (self.order, &self.routines[self.routines.len() - 1]);
        let whole_n = n as i64;
        if self.family == Family::Centred {
            let actuals = vec![
                Actual::Window("medium", Index::fixed(0).plus(whole_n, "site"), n),
                Actual::Window(
                    "field",
                    named("before").plus(1, "j").offset(-whole_n / 2),
                    n,
                ),
                Actual::Value(element("field", named("earlier").plus(1, "j").offset(-1))),
            ];
            return vec![step.call(Some("value"), actuals)];
        }
        // Points with p + q = n are gathered too, since order 2 needs the cell's corner p = q = 1.
        let gather = vec![
            self.row("before", named("p").plus(1, "q")),
            Set(
                "near".into(),
                named("q").plus(whole_n, "p"),
                element("field", named("before").plus(1, "j").plus(-1, "q")),
            ),
        ];
        let each_p = vec![
            LetWhole(
                "known",
                Whole::Least(Index::fixed(n), Index::fixed(n + 1).plus(-1, "p")),
            ),
            For("q", named("known"), gather),
        ];
        let actuals = vec![
            Actual::Value(number(STEP)),
            Actual::Read("near"),
            Actual::Window("medium", named("site").offset(1 - whole_n), 2 * n - 1),
        ];
        vec![
            For("p", Index::fixed(n), each_p),
            step.call(Some("value"), actuals),
        ]
    }

    /// The depth of a `ray` (grid line) behind the light cone, in units of the site spacing h/2.
    pub fn depth(ray: Expr) -> Expr {
        number(STEP) * ray
    }

    /// The depth of the last grid line of initial data behind the light cone, in half steps h/2.
    pub fn strip_depth(&self) -> Expr {
        Self::depth(number(self.rays as i32 - 1))
    }
}
