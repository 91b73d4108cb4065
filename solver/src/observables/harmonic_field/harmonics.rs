//! The field at the particle of a few harmonics, one in each lane of a SIMD vector.
//!
//! A source at one radius gives the ingoing and the outgoing solutions their weights. The weights
//! of a harmonic are the means of those over the orbit.

use num_complex::Complex64;
use pulp::{Simd, WithSimd};

use super::field::{Field, Sector};
use super::orbit::Point;
use crate::numerics::complex_lanes::ComplexLanes;
use crate::numerics::double_double::{ComplexDoubleDouble as Complex, DoubleDouble};
use crate::numerics::real::{Precision, Real};
use crate::numerics::scalar::Scalar;
use crate::radial::coupled::basis::Basis;
use crate::radial::coupled::polynomial::Route;

/// One frequency of one m.
#[derive(Clone, Copy)]
pub struct Harmonic<'a> {
    pub m: u32,
    pub k: i64,
    pub omega: DoubleDouble,
    /// H for each row.
    pub angular: &'a [Complex],
}

/// A base point, with the side from which the field is extended to it.
#[derive(Clone, Copy)]
pub struct Target {
    pub point: Point,
    pub is_inside: bool,
}

/// What one harmonic adds at one target.
#[derive(Clone)]
pub struct Contribution {
    /// At the target and at its mirror image, H psi and its derivatives in t and x for each row.
    pub fields: [Vec<[Complex; 3]>; 2],
    /// The size of H psi, and of its round-off.
    pub size: f64,
    pub noise: f64,
    /// The change in H psi if every other node round the orbit is left out.
    pub coarse_change: f64,
}

/// The nodes of a mean over the orbit, with their sources.
pub struct Sources {
    pub nodes: std::sync::Arc<Vec<Point>>,
    /// For each node and row, the jump of dz/dr from the outward and the inward leg, but for H and
    /// the phases.
    jumps: Vec<Vec<[DoubleDouble; 2]>>,
}

impl Sources {
    pub fn new(field: Field, sector: &Sector, nodes: std::sync::Arc<Vec<Point>>) -> Self {
        let of_node = |node: &Point| {
            let legs = [node.state, node.state.mirrored()].map(|state| field.sources(&state));
            let rows = sector.fields.iter().zip(&sector.equation.dampings);
            let factor = |b: f64| node.weight / (node.state.lapse() * 2.0 * root_power(node, b));
            rows.map(|(&index, &b)| [0, 1].map(|leg| legs[leg][index] * factor(b)))
                .collect()
        };
        Self {
            jumps: nodes.iter().map(of_node).collect(),
            nodes,
        }
    }
}

/// `f^(b/2)` at a `point`, for b from 0 to 2.
fn root_power(point: &Point, b: f64) -> DoubleDouble {
    match b {
        0.0 => DoubleDouble::ONE,
        1.0 => point.state.lapse().sqrt(),
        _ => point.state.lapse(),
    }
}

/// `exp(i angle)`.
fn turn(angle: DoubleDouble, precision: Precision) -> Complex {
    match precision {
        Precision::Double => {
            Complex::of_doubles(Complex64::cis(angle.hi()) * Complex64::new(1.0, angle.lo()))
        }
        Precision::DoubleDouble => (Complex::I * angle).exp(),
    }
}

impl Harmonic<'_> {
    /// `exp(i (omega t - m phi))` and `exp(i omega x)` at a `point`.
    fn phases(&self, point: &Point, precision: Precision) -> [Complex; 2] {
        [
            point.mean_anomaly * self.k as f64 + point.lag * f64::from(self.m),
            self.omega * point.x,
        ]
        .map(|angle| turn(angle, precision))
    }
}

/// Some harmonics that share a route. The output has a list of contributions for each.
pub struct Batch<'a> {
    pub sector: &'a Sector,
    pub route: &'a Route<'a>,
    pub harmonics: &'a [Harmonic<'a>],
    pub sources: &'a Sources,
    pub targets: &'a [Target],
    pub precision: Precision,
}

impl WithSimd for Batch<'_> {
    type Output = Vec<Vec<Contribution>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let mut results = Vec::new();
        for harmonics in self.harmonics.chunks(S::F64_LANES) {
            results.extend(match self.precision {
                Precision::Double => self.of_vector::<S, f64>(simd, harmonics),
                Precision::DoubleDouble => self.of_vector::<S, DoubleDouble>(simd, harmonics),
            });
        }
        results
    }
}

/// The weights of the ingoing and then the outgoing solutions.
struct Weights<S: Simd, T: Real> {
    mean: Vec<ComplexLanes<S, T>>,
    /// The change in the mean if every other node is left out.
    coarse_change: Vec<ComplexLanes<S, T>>,
    /// The sum over the nodes of the squared sizes, which sets the round-off.
    squares: Vec<ComplexLanes<S, T>>,
}

impl Batch<'_> {
    #[inline(always)]
    fn of_vector<S: Simd, T: Real>(
        &self,
        simd: S,
        harmonics: &[Harmonic],
    ) -> Vec<Vec<Contribution>> {
        let nodes = self.sources.nodes.iter();
        let unsorted = Vec::from_iter(
            nodes
                .chain(self.targets.iter().map(|target| &target.point))
                .map(|point| point.state.radius),
        );
        let mut radii = unsorted.clone();
        radii.sort_by(|one, other| {
            one.hi()
                .total_cmp(&other.hi())
                .then(one.lo().total_cmp(&other.lo()))
        });
        radii.dedup();
        let slots = Vec::from_iter(
            unsorted
                .iter()
                .map(|radius| radii.partition_point(|other| other < radius)),
        );
        let (of_nodes, of_targets) = slots.split_at(self.sources.nodes.len());

        let omega = ComplexLanes::<S, T>::gather(
            simd,
            harmonics.iter().map(|harmonic| harmonic.omega.into()),
        );
        let bases = self.route.solutions(simd, omega, &radii);
        let weights = self.weights(simd, harmonics, &bases, of_nodes);
        let mut results = vec![Vec::new(); harmonics.len()];
        for (target, &slot) in self.targets.iter().zip(of_targets) {
            let side = usize::from(!target.is_inside);
            for (results, contribution) in results.iter_mut().zip(self.at_target(
                simd,
                harmonics,
                target,
                &bases[side][slot],
                &weights,
            )) {
                results.push(contribution);
            }
        }
        results
    }

    #[inline(always)]
    fn weights<S: Simd, T: Real>(
        &self,
        simd: S,
        harmonics: &[Harmonic],
        bases: &[Vec<Basis<S, T>>; 2],
        slots: &[usize],
    ) -> Weights<S, T> {
        let size = self.sector.fields.len();
        let zeros = vec![ComplexLanes::<S, T>::splat(simd, Complex::ZERO); 2 * size];
        let mut weights = Weights {
            mean: zeros.clone(),
            coarse_change: zeros.clone(),
            squares: zeros,
        };
        let mut conjugates = Vec::new();
        for row in 0..size {
            conjugates.push(ComplexLanes::<S, T>::gather(
                simd,
                harmonics
                    .iter()
                    .map(|harmonic| harmonic.angular[row].conj()),
            ));
        }
        for (index, (node, &slot)) in self.sources.nodes.iter().zip(slots).enumerate() {
            let phases = Vec::from_iter(
                harmonics
                    .iter()
                    .map(|harmonic| harmonic.phases(node, self.precision)),
            );
            let of_orbit = ComplexLanes::gather(simd, phases.iter().map(|phases| phases[0]));
            let common = ComplexLanes::gather(simd, phases.iter().map(|phases| phases[1]))
                * self.route.length_at(node.state.radius.into());
            let mut slopes = Vec::new();
            for (&conjugate, &[outward, inward]) in
                conjugates.iter().zip(&self.sources.jumps[index])
            {
                let both = of_orbit * ComplexLanes::splat(simd, outward.into())
                    + of_orbit.conj() * ComplexLanes::splat(simd, inward.into());
                slopes.push(both * conjugate * common);
            }
            let sign = if index % 2 == 0 { 1.0 } else { -1.0 };
            for (j, weight) in bases[0][slot]
                .across_source(&bases[1][slot], &slopes)
                .into_iter()
                .enumerate()
            {
                weights.mean[j] = (weights.mean[j] + weight).normalised();
                weights.coarse_change[j] = weights.coarse_change[j] + weight * sign;
                weights.squares[j] = weights.squares[j] + weight * weight.conj();
            }
        }
        weights
    }

    #[inline(always)]
    fn at_target<S: Simd, T: Real>(
        &self,
        simd: S,
        harmonics: &[Harmonic],
        target: &Target,
        basis: &Basis<S, T>,
        weights: &Weights<S, T>,
    ) -> Vec<Contribution> {
        let (size, point) = (basis.size, &target.point);
        let own = if target.is_inside {
            0..size
        } else {
            size..2 * size
        };
        let (z, changes) = (
            basis.combination(&weights.mean[own.clone()], 0..2 * size),
            basis.combination(&weights.coarse_change[own.clone()], 0..size),
        );
        let (radius, lapse) = (point.state.radius, point.state.lapse());
        let minus_i_omega = ComplexLanes::<S, T>::gather(
            simd,
            harmonics
                .iter()
                .map(|harmonic| Complex::I * -harmonic.omega),
        );
        let phases = Vec::from_iter(
            harmonics
                .iter()
                .map(|harmonic| harmonic.phases(point, self.precision)),
        );
        let of_orbit = ComplexLanes::gather(simd, phases.iter().map(|phases| phases[0]));
        let of_radius = ComplexLanes::gather(simd, phases.iter().map(|phases| phases[1].conj()));
        let to_x = ComplexLanes::splat(simd, (lapse / self.route.length_at(radius.into())).into());

        let empty = Contribution {
            fields: Default::default(),
            size: 0.0,
            noise: 0.0,
            coarse_change: 0.0,
        };
        let mut results = vec![empty; harmonics.len()];
        for (row, &b) in self.sector.equation.dampings.iter().enumerate() {
            let angular =
                ComplexLanes::gather(simd, harmonics.iter().map(|harmonic| harmonic.angular[row]));
            let factor =
                angular * of_radius * ComplexLanes::splat(simd, root_power(point, b).into());
            let rate = minus_i_omega + ComplexLanes::splat(simd, (b / (radius * radius)).into());
            let (value, slope) = (
                z[row] * factor,
                (z[size + row] * to_x + z[row] * rate) * factor,
            );
            for (leg, phase) in [of_orbit.conj(), of_orbit].into_iter().enumerate() {
                let parts = [
                    (value * phase).scatter(),
                    (value * phase * minus_i_omega).scatter(),
                    (slope * phase).scatter(),
                ];
                for (lane, result) in results.iter_mut().enumerate() {
                    result.fields[leg].push(parts.each_ref().map(|part| part[lane]));
                }
            }
            let mut squares = value * 0.0;
            for (column, &square) in weights.squares[own.clone()].iter().enumerate() {
                let entry = basis.column(column)[row] * factor;
                squares = squares + entry * entry.conj() * square;
            }
            let (values, changes, squares) = (
                value.scatter(),
                (changes[row] * factor).scatter(),
                squares.scatter(),
            );
            for (lane, result) in results.iter_mut().enumerate() {
                result.size += values[lane].size();
                result.coarse_change += changes[lane].size();
                result.noise += T::EPSILON * squares[lane].size().sqrt();
            }
        }
        results
    }
}
