//! G and its derivatives at given points. No patch is kept once it has been read.

use pulp::Scalar;

use super::march::Task;
use super::{Distant, delay};
use crate::control::Control;
use crate::error::Result;
use crate::numerics::chebyshev::{BASIS, position_between};
use crate::wave::initial_data::mesh::Rectangle;
use crate::wave::initial_data::patch::Patch;
use crate::wave::initial_data::readout::Reading;
use crate::wave::problem::coordinates::Null;
use crate::wave::problem::late_tail::Exponential;
use crate::wave::problem::quantities::{G, Samples};

/// A field point on or behind the front.
#[derive(Clone, Copy)]
pub struct DistantPoint {
    pub place: Null,
    /// This has digits that the difference of a and b may lack.
    pub x: f64,
}

impl Distant {
    /// What a `reading` asks for, at each of some `points`.
    pub fn samples(
        &self,
        reading: Reading,
        points: &[DistantPoint],
        control: &Control,
    ) -> Result<Samples> {
        let mut samples = Samples::zeros(points.len(), reading.quantities);
        let (late, early): (Vec<usize>, Vec<usize>) =
            (0..points.len()).partition(|&slot| self.is_late(points[slot].place));
        if !early.is_empty() {
            self.evolve(reading, points, early, &mut samples, control)?;
        }
        if !late.is_empty() {
            self.add_tails(reading, points, late, &mut samples, control)?;
        }
        Ok(samples)
    }

    /// Sets the `samples` of the points in these `slots`, which all come before the tail.
    fn evolve(
        &self,
        reading: Reading,
        points: &[DistantPoint],
        mut slots: Vec<usize>,
        samples: &mut Samples,
        control: &Control,
    ) -> Result<()> {
        let axis = self.depth_axis();
        let depth = |slot: usize| points[slot].place[axis];
        slots.sort_by(|&one, &other| depth(one).total_cmp(&depth(other)));
        let places = slots.iter().map(|&slot| points[slot].place);
        let task = Task {
            distant: self,
            potential: reading.potential,
            corner: places.reduce(Null::max).unwrap_or_default(),
            order: reading.quantities.order_of(G).max(1),
            control,
        };

        let mut read_patch = |Rectangle { start, end }: Rectangle, patch: &Patch| {
            let before = |limit: f64| slots.partition_point(|&slot| depth(slot) < limit);
            for &slot in &slots[before(start[axis])..before(end[axis])] {
                let DistantPoint { place, x } = points[slot];
                if (start[axis.other()]..end[axis.other()]).contains(&place[axis.other()]) {
                    let position = |axis| position_between(start[axis], end[axis], place[axis]);
                    let weights = Null::from_fn(|axis| BASIS.weights(Scalar, position(axis)));
                    let patches = std::slice::from_ref(patch);
                    reading.read(Scalar, patches, &weights, x, samples.at_mut(slot));
                }
            }
            Ok(())
        };
        task.solve(&mut read_patch).map(drop)
    }

    /// Sets the `samples` of the points in these `slots`, which all lie in the tail.
    fn add_tails(
        &self,
        reading: Reading,
        points: &[DistantPoint],
        mut slots: Vec<usize>,
        samples: &mut Samples,
        control: &Control,
    ) -> Result<()> {
        slots.sort_by(|&one, &other| points[one].x.total_cmp(&points[other].x));
        let columns = Vec::from_iter(slots.chunk_by(|&one, &next| points[one].x == points[next].x));
        let places = Vec::from_iter(columns.iter().map(|column| points[column[0]].x));
        let delays = slots.iter().map(|&slot| delay(points[slot].place));

        let mut add_term = |Exponential { rate, amplitudes }: Exponential| {
            for (column, amplitude) in columns.iter().zip(amplitudes) {
                for &slot in *column {
                    let decay = (-rate * (delay(points[slot].place) - self.onset)).exp();
                    let sums = samples.at_mut(slot).iter_mut();
                    for (sum, quantity) in sums.zip(reading.quantities.iter()) {
                        let size = [amplitude.value, amplitude.slope][quantity.x];
                        *sum += size * decay * (-rate).powi(quantity.t as i32);
                    }
                }
            }
        };
        self.exponentials(&places, delays.fold(0.0, f64::max), control, &mut add_term)
    }
}
