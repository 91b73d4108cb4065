//! One potential and one set of points: what every stage of a run reads.

use crate::control::Control;
use crate::geometry::points::Points;
use crate::potential::Potential;
use crate::potential::survey::Survey;
use crate::sampling::derivative::Needs;

/// How far a set of points reaches. Each figure may be a little too large.
#[derive(Clone, Copy)]
pub struct Reach {
    /// The largest a and b.
    pub corner: [f64; 2],
    /// The least and greatest x, with the base point's.
    pub span: [f64; 2],
    pub deepest: f64,
    /// The largest t.
    pub latest: f64,
}

impl Reach {
    pub fn of(points: &Points) -> Self {
        let mut reach = Self {
            corner: [0.0; 2],
            span: [points.base; 2],
            deepest: 0.0,
            latest: 0.0,
        };
        for layer in &points.layers {
            let [a, b] = points.null(layer.farthest, layer.deepest);
            reach.corner = [reach.corner[0].max(a), reach.corner[1].max(b)];
            reach.span = [
                reach.span[0].min(layer.farthest),
                reach.span[1].max(layer.farthest),
            ];
            reach.deepest = reach.deepest.max(layer.deepest);
            reach.latest = reach.latest.max((a + b) / 2.0);
        }
        reach
    }
}

pub struct Problem<'a> {
    pub potential: &'a dyn Potential,
    pub points: &'a Points,
    pub needs: &'a Needs,
    pub control: &'a Control,
    pub reach: Reach,
    pub survey: Survey,
}
