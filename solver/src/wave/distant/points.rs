//! The mode G of an infinitely distant base point, and its derivatives, at given points. Each patch
//! is discarded after use.

use pulp::Scalar;

use super::march::MarchRequest;
use super::{DistantRun, delay};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::chebyshev::BASIS;
use crate::wave::initial_data::mesh::Rectangle;
use crate::wave::initial_data::patch::Patch;
use crate::wave::initial_data::readout::read_patches;
use crate::wave::problem::Mode;
use crate::wave::problem::coordinates::Null;
use crate::wave::problem::late_tail::Exponential;
use crate::wave::problem::quantities::{G, Samples};

/// A field point on or behind the wavefront from an infinitely distant base point.
#[derive(Clone, Copy)]
pub struct DistantPoint {
    pub place: Null,
    /// The point's x, stored separately since `(b - a)/2` from its null coordinates may have lost
    /// digits.
    pub x: f64,
}

impl DistantRun {
    pub fn samples(
        &self,
        mode: &Mode,
        points: &[DistantPoint],
        control: &Control,
    ) -> Result<Samples> {
        let reader = PointReader {
            distant: self,
            mode,
            points,
            control,
        };
        let mut samples = mode.samples(points.len());
        let (late, early): (Vec<usize>, Vec<usize>) =
            (0..points.len()).partition(|&slot| self.is_late(points[slot].place));
        if !early.is_empty() {
            reader.read_patches(early, &mut samples)?;
        }
        if !late.is_empty() {
            reader.read_tail(late, &mut samples)?;
        }
        Ok(samples)
    }
}

struct PointReader<'a> {
    distant: &'a DistantRun,
    mode: &'a Mode<'a>,
    points: &'a [DistantPoint],
    control: &'a Control,
}

impl PointReader<'_> {
    fn read_patches(&self, mut slots: Vec<usize>, samples: &mut Samples) -> Result<()> {
        let (mode, points) = (self.mode, self.points);
        let inward = self.distant.depth_axis();
        let along_front = inward.other();
        let depth = |slot: usize| points[slot].place[inward];
        slots.sort_by(|&one, &other| depth(one).total_cmp(&depth(other)));

        let places = slots.iter().map(|&slot| points[slot].place);
        let request = MarchRequest {
            distant: self.distant,
            potential: mode.matrices.functions[0],
            corner: places.reduce(Null::max).unwrap_or_default(),
            order: mode.quantities.order_of(G).max(1),
            control: self.control,
        };

        let mut read_patch = |rectangle: Rectangle, patch: &Patch| {
            let Rectangle { start, end } = rectangle;
            let shallower_than = |limit: f64| slots.partition_point(|&slot| depth(slot) < limit);
            for &slot in &slots[shallower_than(start[inward])..shallower_than(end[inward])] {
                let DistantPoint { place, x } = points[slot];
                if (start[along_front]..end[along_front]).contains(&place[along_front]) {
                    let position = rectangle.position_of(place);
                    let weights = Null::from_fn(|axis| BASIS.weights(Scalar, position[axis]));
                    let patches = std::slice::from_ref(patch);
                    read_patches(Scalar, mode, patches, &weights, x, samples.at_mut(slot));
                }
            }
            Ok(())
        };
        request.solve(&mut read_patch)?;
        Ok(())
    }

    fn read_tail(&self, mut slots: Vec<usize>, samples: &mut Samples) -> Result<()> {
        let Self {
            distant,
            mode,
            points,
            control,
        } = *self;
        // Points with the same x form a column, and share the amplitude of each exponential term.
        slots.sort_by(|&one, &other| points[one].x.total_cmp(&points[other].x));
        let columns = Vec::from_iter(slots.chunk_by(|&one, &next| points[one].x == points[next].x));
        let xs = Vec::from_iter(columns.iter().map(|column| points[column[0]].x));
        let delays = slots.iter().map(|&slot| delay(points[slot].place));
        let last_delay = delays.fold(0.0, f64::max);

        let mut add_term = |Exponential { rate, amplitudes }: Exponential| {
            for (column, amplitude) in columns.iter().zip(amplitudes) {
                for &slot in *column {
                    let decay = (-rate * (delay(points[slot].place) - distant.onset)).exp();
                    let sums = samples.at_mut(slot).iter_mut();
                    for (sum, quantity) in sums.zip(mode.quantities.iter()) {
                        let size = match quantity.x {
                            0 => amplitude.value,
                            _ => amplitude.slope,
                        };
                        *sum += size * decay * (-rate).powi(quantity.t as i32);
                    }
                }
            }
        };
        distant.exponentials(&xs, last_delay, control, &mut add_term)
    }
}
