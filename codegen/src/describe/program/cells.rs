//! All that differs between the programs of the two families of stencils.

use crate::describe::expression::{Expr, Index, element, number, symbol};
use crate::describe::routine::Statement::{
    self, Arrays, Assign, For, LetWhole, Note, Set, Variable,
};
use crate::describe::routine::{Actual, Routine, Whole};
use crate::describe::stencil::Stencil;
use crate::request::Family;

/// The step h, in sites.
const STEP: i32 = 2;

/// A stencil, as a program uses it.
pub struct Cells {
    pub family: Family,
    pub order: usize,
    /// The rays beside the cone that are initial data.
    pub rays: usize,
    /// The cells that are computed past each far edge, since the stencil reads past its light cone.
    pub margin: usize,
    /// The levels that are kept.
    pub rows: usize,
    /// How many numbers the array `medium` has for each site: the weights, or else U.
    pub per_site: usize,
    /// The terms of U's series that those need.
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

    /// Fills the array `here` with the series of U in x about an `offset`, from the series `U` in y,
    /// which has so many `terms`. The variable `side` is dy/dx.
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
            Note("The series of U about this site, by Horner's rule."),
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

    /// Sets the numbers of one `site` in `medium`, from the series `here`.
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

    /// Defines where the level that is so many before the present one starts in `field`.
    pub fn row(&self, name: &'static str, earlier: Index) -> Statement {
        // A multiple of the rows is added, so that the first levels give nothing negative.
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

    /// What is needed once for each level.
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

    /// Defines `value`, which is g at the point j of the present level, at its `site`.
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
        // The points with p + q = n are gathered too, since at order 2 one of them is the corner.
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

    /// The depth in sites of one `ray`.
    pub fn depth(ray: Expr) -> Expr {
        number(STEP) * ray
    }

    /// The depth in sites of the last ray of initial data.
    pub fn strip_depth(&self) -> Expr {
        Self::depth(number(self.rays as i32 - 1))
    }
}
