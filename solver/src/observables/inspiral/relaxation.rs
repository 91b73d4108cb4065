//! The iteration that makes a worldline and its own force agree.
//!
//! Each pass integrates the motion some way past the last *frozen* sample of the force, and reads
//! new samples from that worldline. The leading samples that have stopped moving are then frozen.
//! The motion is final as far as only frozen samples act on it.

use super::motion::{Charge, Step};
use super::samples::{REACH, START, acting, time_of};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::green::terms::{Component, Covector, WithGradient};
use crate::observables::surrogate::Surrogate;
use crate::observables::surrogate::panel::{Panel, STEP};
use crate::observables::surrogate::shells::Shells;
use crate::observables::surrogate::sums::Sums;
use crate::worldline::geodesic::Geodesic;
use crate::worldline::{Event, Worldline};

/// The number of samples past the frozen ones that a pass reads.
const LOOKAHEAD: usize = 48;
/// A sample is frozen once it moves by less than this fraction of the force, plus the least move.
const RELATIVE_MOVE: f64 = 1e-6;
const LEAST_MOVE: f64 = 2e-11;
/// The share of its last move by which a frozen sample may still be wrong.
const SHARE_OF_MOVE: f64 = 0.3;
/// The most passes in a row that may freeze no sample.
const MOST_IDLE_PASSES: usize = 40;

pub struct Relaxation<'a> {
    surrogate: &'a Surrogate,
    control: &'a Control,
    squared_charge: f64,
    /// The known samples of Phi and the force, and the errors of those that are frozen.
    pub samples: Vec<WithGradient>,
    pub errors: Vec<WithGradient>,
    /// The number of steps that are final, with the charge and the running sums at their end.
    steps: usize,
    charge: Charge,
    sums: Sums,
    idle_passes: usize,
    /// Whether the charge leaves the surrogate's range just after the last sample, and all are
    /// frozen.
    pub has_plunged: bool,
}

impl<'a> Relaxation<'a> {
    /// Starts on a `geodesic`, whose base point is at t = 0.
    pub fn new(
        surrogate: &'a Surrogate,
        geodesic: &Geodesic,
        squared_charge: f64,
        control: &'a Control,
    ) -> Result<Self> {
        let first = surrogate.along(geodesic, &[-START], control)?[0].estimates();
        Ok(Self {
            surrogate,
            control,
            squared_charge,
            samples: vec![WithGradient::from_fn(|component| first[component].value)],
            errors: vec![WithGradient::from_fn(|component| first[component].error)],
            steps: 0,
            charge: Charge::at(geodesic.event(-START)),
            sums: surrogate.start(geodesic, -START, control)?,
            idle_passes: 0,
            has_plunged: false,
        })
    }

    /// The number of steps on which only frozen samples act.
    pub fn final_steps(&self) -> usize {
        if self.has_plunged {
            self.errors.len()
        } else {
            self.errors.len().saturating_sub(REACH)
        }
    }

    /// Moves a `charge` through some `steps`, as far as it stays in range. Each panel that ends at
    /// a sample which is not frozen has a base point.
    fn panels(&self, charge: &mut Charge, steps: std::ops::Range<usize>) -> Result<Vec<Panel>> {
        let mut panels = Vec::new();
        for index in steps {
            let step = Step::new(
                *charge,
                &acting(&self.samples, index, self.squared_charge).map(|force| force.gradient),
            );
            let (events, end) = (step.nodes().map(|node| node.event()), step.end());
            if events
                .iter()
                .map(|event| event.radius)
                .chain([end.radius])
                .any(|radius| radius < *self.surrogate.radii().start())
            {
                break;
            }
            panels.push(self.surrogate.panel(
                STEP,
                &events,
                (index + 1 >= self.errors.len()).then(|| end.event()),
            )?);
            *charge = end;
        }
        Ok(panels)
    }

    pub fn pass(&mut self) -> Result<()> {
        let (mut charge, frozen) = (self.charge, self.errors.len());
        let settled = self.panels(&mut charge, self.steps..self.final_steps())?;
        self.surrogate
            .advance(&mut self.sums, &settled, self.control)?;
        (self.steps, self.charge) = (self.steps + settled.len(), charge);

        let ahead = self.panels(&mut charge, self.steps..frozen + LOOKAHEAD - 1)?;
        let found = self
            .surrogate
            .advance(&mut self.sums.clone(), &ahead, self.control)?;
        let old = self.samples.split_off(frozen);
        let bases = ahead.iter().filter_map(|panel| panel.base.as_ref());
        for (index, (shells, base)) in found.iter().zip(bases).enumerate() {
            self.add_sample(shells, base.event, old.get(index));
        }
        self.has_plunged = found.len() < LOOKAHEAD && self.errors.len() == self.samples.len();
        self.idle_passes = if self.errors.len() > frozen {
            0
        } else {
            self.idle_passes + 1
        };
        if self.idle_passes > MOST_IDLE_PASSES {
            return Err(Error::Inaccurate(format!(
                "the force does not settle after t = {}; use a smaller `q2`",
                time_of(frozen)
            )));
        }
        Ok(())
    }

    /// Adds the sample at an `event`, and freezes it if all before it are frozen and it is near its
    /// `old` value.
    fn add_sample(&mut self, shells: &Shells, event: Event, old: Option<&WithGradient>) {
        let (regulariser, is_next) = (
            self.surrogate.regulariser(),
            self.errors.len() == self.samples.len(),
        );
        let new = regulariser.smooth(shells);
        self.samples.push(new);
        let Some(&old) = old.filter(|_| is_next) else {
            return;
        };
        let (moved, length) = (new + old * -1.0, |force: Covector| {
            force.length(event.radius)
        });
        if length(moved.gradient) < RELATIVE_MOVE * length(new.gradient) + LEAST_MOVE {
            let best = regulariser.best(shells, event);
            let error = |part: Component| {
                best[part].error
                    + (new[part] - best[part].value).abs()
                    + SHARE_OF_MOVE * moved[part].abs()
            };
            self.errors.push(WithGradient::from_fn(error));
        }
    }
}
