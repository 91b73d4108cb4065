//! The search of the complex plane, cell by cell, until the wanted poles are surrounded.

use num_complex::Complex64;
use rayon::prelude::*;

use super::count::{Counter, Rectangle};
use super::polish::nearest_gap;
use super::roots::Root;
use super::wronskian::{Plane, Wronskian};
use crate::error::{Error, Result};
use crate::numerics::real::Precision;
use crate::numerics::scalar::Scalar;
use crate::radial::outlet::Frequency;
use crate::radial::path::{Band, Run};
use crate::radial::problem::RadialSolver;

/// The largest relative round-off of the Wronskian at which its zeros can be counted.
const LARGEST_NOISE: f64 = 1e-7;
/// The same limit for a rough path.
const LARGEST_ROUGH_NOISE: f64 = 1e-13;
/// The number of times that a cell is halved if it is too noisy.
const NARROWINGS: usize = 3;
/// The sine of the angle from which a shell is searched down to its lowest angle.
const STEEP: f64 = 0.9;

/// A zero of the Wronskian, as it was first found.
#[derive(Clone, Copy)]
pub struct Zero {
    pub root: Root,
    pub plane: Plane,
    pub frequency: Frequency,
    pub precision: Precision,
    /// Whether it is no pole, and is kept only to be told apart from a true zero at the same place.
    pub is_false: bool,
    /// The relative round-off of the Wronskian in its cell.
    pub noise: f64,
}

impl Zero {
    pub fn place(&self) -> Complex64 {
        self.root.place.rounded()
    }
}

/// A range of |k|, which has been searched from the highest angle down to `reached`.
struct Shell {
    sizes: [f64; 2],
    reached: f64,
}

/// The part of a plane that has been searched, with its zeros.
pub struct Region<'a> {
    solver: &'a RadialSolver<'a>,
    plane: Plane,
    /// The range of arg k that may be searched.
    pub angles: [f64; 2],
    shells: Vec<Shell>,
    /// The |k| below which few poles are expected. Rough paths are tried first there, and the
    /// shells are wider.
    pub sparse: f64,
    /// The range of |k|, and the largest -Im k, within which every zero is known.
    pub sizes: [f64; 2],
    pub depth: f64,
    /// Whether a cell was beyond reach, so that the region cannot grow.
    pub is_cut_short: bool,
    pub zeros: Vec<Zero>,
}

impl<'a> Region<'a> {
    /// An empty region, at one `size` of k.
    pub fn new(solver: &'a RadialSolver, plane: Plane, angles: [f64; 2], size: f64) -> Self {
        Self {
            solver,
            plane,
            angles,
            shells: Vec::new(),
            sparse: 0.0,
            sizes: [size; 2],
            depth: 0.0,
            is_cut_short: false,
            zeros: Vec::new(),
        }
    }

    /// Extends the region to these `sizes` and this `depth`.
    pub fn cover(&mut self, sizes: [f64; 2], depth: f64) -> Result<()> {
        let (before, reached) = (self.sizes, self.angles[1]);
        while self.sizes[0] > sizes[0] {
            let ratio = if self.sizes[0] < self.sparse / 2.0 {
                4.0
            } else {
                2.0
            };
            let least = Some(self.sizes[0] / ratio)
                .filter(|&least| least > 1.2 * sizes[0])
                .unwrap_or(sizes[0]);
            self.shells.push(Shell {
                sizes: [least, self.sizes[0]],
                reached,
            });
            self.sizes[0] = least;
        }
        while self.sizes[1] < sizes[1] {
            let largest = sizes[1].clamp(1.03 * self.sizes[1], 2.0 * self.sizes[1]);
            self.shells.push(Shell {
                sizes: [self.sizes[1], largest],
                reached,
            });
            self.sizes[1] = largest;
        }
        self.depth = self.depth.max(depth);
        let mut cells = Vec::new();
        for shell in &mut self.shells {
            let sine = self.depth / shell.sizes[0];
            let angle = if sine < STEEP {
                self.angles[0].max(-sine.asin())
            } else {
                self.angles[0]
            };
            if angle < shell.reached {
                cells.push(Band {
                    sizes: shell.sizes,
                    angles: [angle, shell.reached],
                });
                shell.reached = angle;
            }
        }

        let results: Vec<_> = cells
            .par_iter()
            .map(|&cell| self.search(cell, NARROWINGS))
            .collect();
        for result in results {
            let (zeros, failed) = result?;
            self.zeros.extend(zeros);
            if let Some(cell) = failed {
                self.is_cut_short = true;
                match cell.angles[1] {
                    angle if angle < 0.0 && self.depth.is_finite() => {
                        self.depth = self.depth.min(-cell.sizes[0] * angle.sin())
                    }
                    _ if cell.sizes[1] <= before[0] && before[0] < before[1] => {
                        self.sizes[0] = self.sizes[0].max(cell.sizes[1])
                    }
                    _ => self.sizes[1] = self.sizes[1].min(cell.sizes[0]),
                }
            }
        }
        Ok(())
    }

    /// Whether every zero that is as near as this one is known.
    pub fn holds(&self, zero: &Zero) -> bool {
        (self.sizes[0]..=self.sizes[1]).contains(&zero.place().norm())
            && -zero.place().im <= self.depth
    }

    /// The zeros of a `cell`, and the first part of it that is beyond reach, if any.
    fn search(&self, cell: Band, narrowings: usize) -> Result<(Vec<Zero>, Option<Band>)> {
        let rough = (cell.sizes[1] <= self.sparse).then_some(Run {
            is_rough: true,
            ..Run::MAIN
        });
        let precise = self.solver.has_precise_paths().then_some(Run {
            precision: Precision::DoubleDouble,
            ..Run::MAIN
        });
        for run in [rough, Some(Run::MAIN), precise].into_iter().flatten() {
            match self.count(cell, run) {
                Ok(Some(zeros)) => return Ok((zeros, None)),
                Ok(None) | Err(Error::Inaccurate(_)) => {}
                Err(error) => return Err(error),
            }
        }
        let Some(narrowings) = narrowings.checked_sub(1) else {
            return Ok((Vec::new(), Some(cell)));
        };
        let Band {
            sizes: [least, largest],
            angles: [lowest, highest],
        } = cell;
        let (size, angle) = ((least * largest).sqrt(), (lowest + highest) / 2.0);
        let [near, far] = match self.depth.is_finite() && (narrowings % 2 == 0 || highest > 0.0) {
            true => [
                Band {
                    angles: [angle, highest],
                    ..cell
                },
                Band {
                    angles: [lowest, angle],
                    ..cell
                },
            ],
            false => [
                Band {
                    sizes: [least, size],
                    ..cell
                },
                Band {
                    sizes: [size, largest],
                    ..cell
                },
            ],
        };
        let (mut zeros, mut failed) = self.search(near, narrowings)?;
        match &mut failed {
            // All that is deeper or farther out than the failed part is given up with it.
            Some(part) => {
                part.sizes[0] = if self.depth.is_finite() {
                    least
                } else {
                    part.sizes[0]
                }
            }
            None => {
                let (more, further) = self.search(far, narrowings)?;
                zeros.extend(more);
                failed = further;
            }
        }
        Ok((zeros, failed))
    }

    /// The zeros of a `cell`, unless the Wronskian is too noisy there in this `precision`.
    fn count(&self, cell: Band, run: Run) -> Result<Option<Vec<Zero>>> {
        let (solver, plane, precision) = (self.solver, self.plane, run.precision);
        let wronskian = Wronskian::new(solver, plane, cell, run)?;
        let noise = wronskian.noise(cell, precision.choose(1.0, 1e-8))?;
        // What magnifies the round-off magnifies the terms that are left out too.
        if !(0.0..LARGEST_NOISE).contains(&noise) || (run.is_rough && noise > LARGEST_ROUGH_NOISE) {
            return Ok(None);
        }
        let noise = noise.max(precision.scaled(1e-15));
        let corner = |index: usize| Complex64::new(cell.sizes[index].ln(), cell.angles[index]);
        let (mut counter, rectangle) = (
            Counter::new(&wronskian, noise),
            Rectangle(corner(0), corner(1)),
        );
        if run.is_rough {
            return Ok(counter.is_empty(rectangle)?.then(Vec::new));
        }
        let roots = counter.zeros(rectangle)?;
        let zero = |root: Root| Zero {
            root,
            plane,
            frequency: solver.frequency_in(plane, root.place),
            precision,
            noise,
            is_false: false,
        };
        let Some(roots) = roots else { return Ok(None) };
        // Round-off splits a multiple zero, by far more than it moves a simple one.
        let zeros = Vec::from_iter(roots.into_iter().map(zero));
        let with_gap = |zero: &Zero| {
            let noise = zero
                .root
                .noise
                .max(nearest_gap(&zeros, zero).unwrap_or(0.0));
            Zero {
                root: Root { noise, ..zero.root },
                ..*zero
            }
        };
        Ok(Some(zeros.iter().map(with_gap).collect()))
    }
}
