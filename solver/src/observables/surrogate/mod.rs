//! A surrogate for the scalar self-force: one table of damped poles, which serves every worldline
//! in a range of radii.
//!
//! It is a surrogate for forces, and not for the mode g at a point. Fast waves echo in it, which a
//! slow charge does not feel.
//!
//! | Module | Its part |
//! |---|---|
//! | [`poles`], [`table`] | The poles of each l, and their functions of the radius |
//! | [`panel`], [`fade`] | A stretch of a worldline, and the window that ends its past |
//! | [`sums`] | The integrals over the past, as they run along a worldline |
//! | [`shells`] | The regular force from those integrals, with its error |

mod fade;
pub(super) mod panel;
mod poles;
pub(super) mod shells;
pub(super) mod sums;
mod table;

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rayon::prelude::*;

use self::fade::Fade;
use self::panel::{NODES, Panel, RULE, STEP};
use self::shells::{LAST_L, Regulariser, Shells};
use self::sums::{Multipole, Sums};
use self::table::Cells;
use super::self_force::result::{Method, SelfForce};
use crate::control::Control;
use crate::error::{Result, require};
use crate::green::terms::{Component, WithGradient};
use crate::numerics::estimate::Estimate;
use crate::worldline::{Event, Worldline};

/// The number of panels that are made at once.
const BATCH: usize = 64;
/// The gap between two base points beyond which it is cheaper to start the sums again.
const LONGEST_GAP: f64 = 300.0;
/// The time after a worldline's break from which the shells have their smooth form.
const TIME_AFTER_BREAK: f64 = 100.0;
/// The least outer radius that is chosen automatically, and the factor on a worldline's own.
const LEAST_OUTER_RADIUS: f64 = 16.0;
const HEADROOM: f64 = 1.05;
/// The number of poles is about `POLES + POLES_PER_RADIUS r_max`, and each has `CELL_BYTES` in a
/// cell.
const POLES: f64 = 8000.0;
const POLES_PER_RADIUS: f64 = 270.0;
const CELL_BYTES: f64 = 900.0;

/// A table of poles that gives the scalar self-force on any smooth worldline whose whole past lies
/// in a range of radii.
///
/// It takes some seconds to build, and its clones share the table. The force is good to about 1e-6.
///
/// ```no_run
/// use nullcone::{Control, Geodesic, Surrogate};
///
/// let control = Control::new();
/// let surrogate = Surrogate::new(3.0..=16.0, &control)?;
/// let orbit = Geodesic::new(10.0, 0.3, 0.0)?;
/// let lags = Vec::from_iter((0..100).map(|step| 2.0 * f64::from(step)));
/// for force in surrogate.along(&orbit, &lags, &control)? {
///     println!("{} {:?}", force.base_radius, force.force().r);
/// }
/// # Ok::<(), nullcone::Error>(())
/// ```
#[derive(Clone)]
pub struct Surrogate(Arc<Table>);

struct Table {
    cells: Cells,
    multipoles: Vec<Multipole>,
    regulariser: Regulariser,
}

impl fmt::Debug for Surrogate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "a surrogate for the radii {:?}", self.radii())
    }
}

impl Surrogate {
    /// The widest range of radii that a surrogate may have.
    pub const WIDEST: RangeInclusive<f64> = poles::LEAST_RADIUS..=60.0;

    /// Builds the surrogate for a range of `radii`.
    pub fn new(radii: RangeInclusive<f64>, control: &Control) -> Result<Self> {
        let cells = Self::plan(radii, control)?;
        control.begin_stage("the surrogate".to_owned());
        control.expect(f64::from(LAST_L + 1));
        let multipole = |l: u32| {
            control.check()?;
            let blocks = table::blocks(l, &cells)?;
            control.advance(1.0)?;
            Ok(Multipole::new(l, blocks))
        };
        let multipoles = (0..LAST_L + 1)
            .into_par_iter()
            .with_max_len(1)
            .map(multipole)
            .collect::<Result<_>>()?;
        Ok(Self(Arc::new(Table {
            cells,
            multipoles,
            regulariser: Regulariser::new(),
        })))
    }

    /// The cells of a range of `radii`, unless that range or its memory is refused.
    pub(crate) fn plan(radii: RangeInclusive<f64>, control: &Control) -> Result<Cells> {
        let (least, most) = (*radii.start(), *radii.end());
        require!(
            Self::WIDEST.contains(&least) && Self::WIDEST.contains(&most) && least < most,
            "a surrogate needs {} <= `r_min` < `r_max` <= {}, not {least} and {most}",
            Self::WIDEST.start(),
            Self::WIDEST.end()
        );
        control.limits().check_l(LAST_L)?;
        let cells = Cells::new(radii);
        control
            .limits()
            .check_memory(CELL_BYTES * cells.count as f64 * (POLES + POLES_PER_RADIUS * most))?;
        Ok(cells)
    }

    /// A range of radii that holds the whole past of some `worldlines`, as far as any range can.
    pub fn radii_for(worldlines: &[&dyn Worldline]) -> RangeInclusive<f64> {
        let outermost = worldlines
            .iter()
            .map(|worldline| worldline.outermost_radius())
            .filter(|radius| radius <= Self::WIDEST.end());
        let wanted = outermost
            .map(|radius| (HEADROOM * radius).ceil())
            .fold(LEAST_OUTER_RADIUS, f64::max);
        *Self::WIDEST.start()..=wanted.min(*Self::WIDEST.end())
    }

    /// The range of radii that it serves.
    pub fn radii(&self) -> RangeInclusive<f64> {
        self.0.cells.radii.clone()
    }

    /// The self-force at the base point of a `worldline`.
    pub fn solve(&self, worldline: &dyn Worldline, control: &Control) -> Result<SelfForce> {
        Ok(self.along(worldline, &[0.0], control)?[0])
    }

    /// The self-force at some `lags` (times before the base point) of a `worldline`.
    ///
    /// Points that follow one another closely cost far less than the first.
    pub fn along(
        &self,
        worldline: &dyn Worldline,
        lags: &[f64],
        control: &Control,
    ) -> Result<Vec<SelfForce>> {
        Self::check(&self.0.cells, worldline, lags)?;
        let mut order = Vec::from_iter(0..lags.len());
        order.sort_by(|&one, &other| lags[other].total_cmp(&lags[one]));
        let mut results = vec![None; lags.len()];
        for indices in order.chunk_by(|&one, &next| lags[one] - lags[next] < LONGEST_GAP) {
            let lags = Vec::from_iter(indices.iter().map(|&index| lags[index]));
            let mut found = self.march(worldline, &lags, control)?;
            // A table has a rougher interpolant too, and the difference is part of the error.
            let rougher = worldline
                .alternative()
                .map(|rougher| self.march(rougher, &lags, control))
                .transpose()?;
            for (own, rougher) in found.iter_mut().zip(rougher.unwrap_or_default()) {
                for component in Component::ALL {
                    own[component].error +=
                        2.0 * (own[component].value - rougher[component].value).abs();
                }
            }
            for ((&index, lag), estimates) in indices.iter().zip(lags).zip(found) {
                results[index] = Some(SelfForce::new(
                    worldline.event(lag).radius,
                    estimates,
                    LAST_L,
                    Method::Surrogate,
                ));
            }
        }
        Ok(results.into_iter().flatten().collect())
    }

    /// Refuses a `worldline` that leaves the `cells`, or is not smooth just before one of the
    /// `lags`.
    pub(crate) fn check(cells: &Cells, worldline: &dyn Worldline, lags: &[f64]) -> Result<()> {
        cells.check(worldline.outermost_radius())?;
        let breaks = worldline.breaks();
        for &lag in lags {
            require!(
                (0.0..f64::INFINITY).contains(&lag),
                "a lag must be finite and not negative, not {lag}"
            );
            cells.check(worldline.event(lag).checked(lag)?.radius)?;
            require!(
                breaks
                    .iter()
                    .all(|other| !(0.0..TIME_AFTER_BREAK).contains(&(other - lag))),
                "the surrogate needs a past that is smooth for a time {TIME_AFTER_BREAK}, so a table must start that long \
                 before its base point; use a later `at`, or leave out `method`"
            );
        }
        Ok(())
    }

    /// The force at each of some falling `lags`, from one set of running sums.
    fn march(
        &self,
        worldline: &dyn Worldline,
        lags: &[f64],
        control: &Control,
    ) -> Result<Vec<WithGradient<Estimate>>> {
        let mut here = lags[0] + STEP;
        let mut sums = self.start(worldline, here, control)?;
        let mut stretches = Vec::new();
        for &lag in lags {
            while here - lag > STEP {
                here -= STEP;
                stretches.push((here, STEP, false));
            }
            stretches.push((lag, here - lag, true));
            here = lag;
        }
        let mut found = Vec::new();
        for stretches in stretches.chunks(BATCH) {
            let panel = |&(end, length, is_read): &(f64, f64, bool)| {
                self.panel(
                    length,
                    &events(worldline, end, length)?,
                    is_read.then(|| worldline.event(end)),
                )
            };
            let panels = stretches.iter().map(panel).collect::<Result<Vec<_>>>()?;
            let bases = panels.iter().filter_map(|panel| panel.base.as_ref());
            let shells = self.advance(&mut sums, &panels, control)?;
            found.extend(
                shells
                    .iter()
                    .zip(bases)
                    .map(|(shells, base)| self.0.regulariser.best(shells, base.event)),
            );
        }
        Ok(found)
    }

    /// The running sums of a `worldline` at a `lag`, from the faded integrals over its past.
    pub(super) fn start(
        &self,
        worldline: &dyn Worldline,
        lag: f64,
        control: &Control,
    ) -> Result<Sums> {
        let multipoles = &self.0.multipoles;
        let mut sums = Sums::zeros(multipoles);
        let panel = |&steps: &usize| {
            let has_begun = |multipole: &&Multipole| {
                multipole
                    .blocks
                    .first()
                    .is_some_and(|block| block.fade.steps() > steps)
            };
            let l = multipoles
                .iter()
                .rfind(has_begun)
                .map_or(0, |multipole| multipole.l);
            let mut panel = Panel::new(
                &self.0.cells,
                STEP,
                &events(worldline, lag + STEP * steps as f64, STEP)?,
                l,
            )?;
            panel.fade(steps);
            Ok(panel)
        };
        for steps in Vec::from_iter((0..Fade(0).steps()).rev()).chunks(BATCH) {
            let panels: Vec<Result<Panel>> = steps.par_iter().map(panel).collect();
            self.advance(
                &mut sums,
                &panels.into_iter().collect::<Result<Vec<_>>>()?,
                control,
            )?;
        }
        sums.restore_monopole(multipoles);
        Ok(sums)
    }

    /// A panel of this `length` with these `events` at its nodes, and perhaps a `base` point at its
    /// end.
    pub(super) fn panel(
        &self,
        length: f64,
        events: &[Event; NODES],
        base: Option<Event>,
    ) -> Result<Panel> {
        let mut panel = Panel::new(&self.0.cells, length, events, LAST_L)?;
        base.map_or(Ok(()), |base| panel.read_at(&self.0.cells, base))?;
        Ok(panel)
    }

    /// Carries the `sums` across some `panels`, and returns the shells at each of their base
    /// points.
    pub(super) fn advance(
        &self,
        sums: &mut Sums,
        panels: &[Panel],
        control: &Control,
    ) -> Result<Vec<Shells>> {
        control.check()?;
        Ok(sums.advance(control.arch(), &self.0.multipoles, panels))
    }

    pub(super) fn regulariser(&self) -> &Regulariser {
        &self.0.regulariser
    }
}

/// The events at the nodes of the stretch of a `worldline` that has this `length` and ends at a
/// `lag`.
fn events(worldline: &dyn Worldline, lag: f64, length: f64) -> Result<[Event; NODES]> {
    let events = RULE.map(|node| worldline.event(lag + length * (1.0 - node.place)));
    events
        .iter()
        .try_for_each(|event| event.checked(lag).map(drop))?;
    Ok(events)
}
