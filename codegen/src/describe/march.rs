//! Routines that compute the initial data beside the light cone, for any potential.
//!
//! Let y be the distance from the base point along one side of the cone, and let ' be d/dy. At the
//! depth a behind that side, the mode g for the potential U is
//!
//! ```text
//! g = (1/2) sum_j A_j(y) a^j / j!          A_0 = 1          2 A_{j+1}' = A_j'' - U A_j
//! ```
//!
//! At the base point A_{j+1} is A_j' for odd j, and 0 for even j. The A_j carry the same
//! information as the Hadamard coefficients V_k, but suffer no cancellation at small y. They are
//! integrated in y ("marched") by Taylor steps: the series of A_{j+1} follows from the series of
//! A_j and the value of A_{j+1}. The system is triangular, so errors do not grow.
//!
//! The routines work in any unit of length. The exports and the solver both take them from here.

use super::expression::{Expr, Index, element, number, symbol, ten_to};
use super::real::Real;
use super::routine::Statement::{
    self, AddTo, Arrays, Assign, For, Increase, Let, Note, Set, Variable,
};
use super::routine::{Argument, Routine, if_less, scalar};

/// The minimum number of terms summed in the initial data's series in the depth behind the light
/// cone, in double and in quad. A third of the radius of convergence behind the cone, the errors
/// are 1e-12 and 1e-30 respectively.
const FEWEST_COEFFICIENTS: [usize; 2] = [24, 64];
/// The number of Taylor terms, in doubles, of the last coefficient A_j of the initial data's series
/// in the depth behind the light cone. Each earlier A_j has one more.
const SHORTEST_SERIES: usize = 17;
/// The round-off of a sum for the initial data is taken as `ROUNDINGS * epsilon * sum |terms|`.
const ROUNDINGS: i32 = 5;

/// The longest Taylor step along the light cone, in units of half a grid step. The cap makes every
/// feature that the grid resolves show in some series.
pub const MAX_STEP_IN_SITES: i32 = 16;

/// The routines that integrate along the light cone the coefficients A_j of the initial data's
/// series in the depth behind the cone.
pub struct March {
    /// The number of coefficients A_j in the initial data's series in the depth behind the light
    /// cone.
    pub count: usize,
    /// The number of Taylor coefficients of the potential U that the routines need.
    pub terms: usize,
    pub series: Routine,
    pub reach: Routine,
    pub sum: Routine,
    pub value: Routine,
    pub error: Routine,
}

/// The array sizes, floating-point type and name prefix that the initial-data routines share.
struct Layout<'a> {
    count: usize,
    terms: usize,
    real: Real,
    prefix: &'a str,
}

impl March {
    /// The initial-data routines for a scheme of this `order`, with names that start with `prefix`.
    pub fn new(order: u32, real: Real, prefix: &str) -> Self {
        let count = FEWEST_COEFFICIENTS[real as usize].max(order as usize + 4);
        Self::with_sizes(
            count,
            count - 1 + real.scaled(SHORTEST_SERIES),
            real,
            prefix,
        )
    }

    /// The initial-data routines for `count` terms of the series in the depth behind the light
    /// cone, and `terms` Taylor coefficients of the potential U.
    pub fn with_sizes(count: usize, terms: usize, real: Real, prefix: &str) -> Self {
        let layout = Layout {
            count,
            terms,
            real,
            prefix,
        };
        Self {
            count,
            terms,
            series: layout.series(),
            reach: layout.reach(),
            sum: layout.sum(),
            value: layout.value(),
            error: layout.error(),
        }
    }

    /// The header comment that defines for exported code the coefficients A_j of the initial data's
    /// series in the depth behind the light cone.
    pub fn notes(&self) -> [String; 2] {
        [
            "Initial data: at the distance y = |x - x0| and the depth a = t - y behind the front,"
                .to_owned(),
            format!(
                "g = sum_(j<{}) A_j(y) a^j / (2 j!), where A_0 = 1 and 2 A_(j+1)' = A_j'' - U A_j.",
                self.count
            ),
        ]
    }

    pub fn into_routines(self) -> [Routine; 5] {
        [self.series, self.reach, self.sum, self.value, self.error]
    }
}

fn j() -> Index {
    Index::counter("j")
}

fn k() -> Index {
    Index::counter("k")
}

/// `(a / divisor)`, bracketed so that the slow division need not wait for the other factor.
fn depth_over(divisor: Index) -> Expr {
    Expr::Sum(vec![symbol("a") / Expr::Count(divisor)])
}

/// Statements that lower the step size `reach` until `size * reach^degree <= allowed`.
pub fn limit_reach(size: Expr, degree: Expr, allowed: Expr) -> [Statement; 2] {
    // The ratio is size/allowed, and not its inverse, since `size` may be zero.
    let root = Expr::RealPower((size / allowed).into(), (number(1) / degree).into());
    let shorten = Assign("reach".into(), number(1) / symbol("root"));
    [
        Let("root".into(), root),
        if_less(number(1), symbol("reach") * symbol("root"), vec![shorten]),
    ]
}

impl Layout<'_> {
    /// The index in the array `S` of Taylor coefficient `k` of A_`j`, which is coefficient `j` of
    /// the initial data's series in the depth behind the light cone.
    fn place(&self, j: Index, k: Index) -> Index {
        let stride = self.count as i64;
        let rows = k.counters.iter();
        let place = rows.fold(j, |place, &(factor, name)| {
            place.plus(factor * stride, name)
        });
        place.offset(k.constant * stride)
    }

    fn term(&self, j: Index, k: Index) -> Expr {
        element("S", self.place(j, k))
    }

    fn all_series(&self) -> Argument {
        Argument::Input("S", self.count * self.terms)
    }

    fn series(&self) -> Routine {
        let set_next = |k: Index, value: Expr| Set("S".into(), self.place(j().offset(1), k), value);
        let known = || Index::fixed(self.terms - 2).plus(-1, "j");
        let product = self.term(j(), Index::counter("i")) * element("U", k());
        let add_product = Increase("UA".into(), k().plus(1, "i"), product);
        let above = Expr::Count(k().offset(1));
        let curvature = Expr::Count(k().offset(2)) * above.clone() * self.term(j(), k().offset(2));
        let next_term = (curvature - element("UA", k())) / (number(2) * above);
        let at_base = symbol("at_base") * symbol("odd") * self.term(j(), Index::fixed(1));
        let each_j = vec![
            Arrays(vec!["UA".into()], Index::fixed(self.terms)),
            For(
                "i",
                known(),
                vec![For("k", known().plus(-1, "i"), vec![add_product])],
            ),
            set_next(Index::fixed(0), element("A", j().offset(1)) + at_base),
            For("k", known(), vec![set_next(k().offset(1), next_term)]),
            Assign("odd".into(), number(1) - symbol("odd")),
        ];
        let length = self.count * self.terms;
        Routine {
            name: format!("{}march_series", self.prefix),
            summary: format!(
                "Sets S[{} k + j] to term k of the series of A_j, from the values A and the series \
                 of U in y. At the base point give A = (1, 0, 0, ...) and at_base = 1. Elsewhere \
                 at_base is 0.",
                self.count
            ),
            arguments: vec![
                Argument::Input("U", self.terms),
                Argument::Input("A", self.count),
                scalar("at_base"),
                Argument::Output("S", length),
            ],
            body: vec![
                For(
                    "k",
                    Index::fixed(length),
                    vec![Set("S".into(), k(), number(0))],
                ),
                Set("S".into(), Index::fixed(0), element("A", Index::fixed(0))),
                Variable("odd".into(), number(0)),
                Note("2 A_(j+1)' = A_j'' - U A_j, term by term. Each j has one term fewer."),
                For("j", Index::fixed(self.count - 1), each_j),
            ],
            result: None,
        }
    }

    /// A loop over j that keeps `weight = a^j / j!`. The variable `weight` must be 1 before the
    /// loop.
    fn with_weights(&self, mut body: Vec<Statement>) -> Statement {
        let next = depth_over(j().offset(1)) * symbol("weight");
        body.push(Assign("weight".into(), next));
        For("j", Index::fixed(self.count), body)
    }

    fn reach(&self) -> Routine {
        let weighted = |value: Expr| symbol("weight") * value.abs();
        let mut body = vec![
            Variable("weight".into(), number(1)),
            Variable("total".into(), number(0)),
        ];
        let add = AddTo("total".into(), weighted(self.term(j(), Index::fixed(0))));
        body.push(self.with_weights(vec![add]));
        body.extend([
            Let(
                "allowed".into(),
                self.real.last_place() * symbol("total") + ten_to(f64::MIN_10_EXP),
            ),
            Variable("reach".into(), symbol("most")),
            Note("Test the last two terms, since alternate terms may vanish."),
            Assign("weight".into(), number(1)),
        ]);
        let degree = || Index::fixed(self.terms - 1).plus(-1, "j").plus(-1, "k");
        let size = weighted(self.term(j(), degree()));
        let limit = limit_reach(size, Expr::Count(degree()), symbol("allowed"));
        body.push(self.with_weights(vec![For("k", Index::fixed(2), limit.into())]));
        Routine {
            name: format!("{}march_reach", self.prefix),
            summary:
                "The largest step in y, up to the argument most, over which the Taylor series S \
                 give g to round-off at depths up to a."
                    .to_owned(),
            arguments: vec![self.all_series(), scalar("a"), scalar("most")],
            body,
            result: Some(symbol("reach")),
        }
    }

    fn sum(&self) -> Routine {
        let each_j = |statement| For("j", Index::fixed(self.count), vec![statement]);
        let descending = Index::fixed(self.terms - 1).plus(-1, "k");
        let horner = element("total", j()) * symbol("dy") + self.term(j(), descending);
        Routine {
            name: format!("{}march_sum", self.prefix),
            summary: "Sets A to the values of the A_j at the offset dy, from their Taylor series \
                S."
            .to_owned(),
            arguments: vec![
                self.all_series(),
                scalar("dy"),
                Argument::Output("A", self.count),
            ],
            body: vec![
                Arrays(vec!["total".into()], Index::fixed(self.count)),
                For(
                    "k",
                    Index::fixed(self.terms),
                    vec![each_j(Set("total".into(), j(), horner))],
                ),
                each_j(Set("A".into(), j(), element("total", j()))),
            ],
            result: None,
        }
    }

    fn value(&self) -> Routine {
        let above = || Index::fixed(self.count).plus(-1, "j");
        let horner = element("A", above().offset(-1)) + depth_over(above()) * symbol("total");
        Routine {
            name: format!("{}strip_value", self.prefix),
            summary: "g at the depth a behind the front, from the coefficients A_j at that y."
                .to_owned(),
            arguments: vec![Argument::Input("A", self.count), scalar("a")],
            body: vec![
                Variable("total".into(), number(0)),
                For(
                    "j",
                    Index::fixed(self.count),
                    vec![Assign("total".into(), horner)],
                ),
            ],
            result: Some(symbol("total") / number(2)),
        }
    }

    fn error(&self) -> Routine {
        let mut body = Vec::new();
        for (name, start) in [("weight", 1), ("total", 0), ("before", 0), ("last", 0)] {
            body.push(Variable(name.into(), number(start)));
        }
        let each_j = vec![
            Assign("before".into(), symbol("last")),
            Assign("last".into(), symbol("weight") * element("A", j()).abs()),
            AddTo("total".into(), symbol("last")),
        ];
        body.push(self.with_weights(each_j));
        let rounding = number(ROUNDINGS) * self.real.last_place() * symbol("total");
        Routine {
            name: format!("{}strip_error", self.prefix),
            summary:
                "The estimated error of g at the depth a: the last two terms of the sum over j, \
                 plus round-off. At high l the terms cancel, as in the series of the Bessel \
                 function J0."
                    .to_owned(),
            arguments: vec![Argument::Input("A", self.count), scalar("a")],
            body,
            result: Some((symbol("before") + symbol("last") + rounding) / number(2)),
        }
    }
}
