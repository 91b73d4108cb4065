//! Benchmarks of the kernels, the other stages of a run, a whole mode, and a self-force.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput};
use nullcone::stages::Stages;
use nullcone::{Geodesic, Points, ReggeWheeler, Scheme, SelfForceSolver, Solver, Stencil};
use pulp::{Arch, Simd, WithSimd};

/// The number of cells in one time level of the paper's workload at l = 100.
const CELLS: usize = 512;
/// The accuracy that the stages are planned for.
const ACCURACY: f64 = 1e-10;
/// Each reported time is the least over `BATCHES` batches of `CALLS_PER_BATCH` calls.
const BATCHES: usize = 200;
const CALLS_PER_BATCH: usize = 100;
/// The number of independent accumulators in the benchmark of multiply-add throughput.
const SUMS: usize = 8;
/// The alignment of the weights in bytes. Aligning them takes up to `SPARE` extra doubles.
const ALIGNMENT: usize = 64;
const SPARE: usize = ALIGNMENT / size_of::<f64>();

/// The time of one call of `work` in the fastest batch, in nanoseconds.
fn best_time(work: &mut dyn FnMut()) -> f64 {
    let mut best = f64::INFINITY;
    for _ in 0..BATCHES {
        let start = Instant::now();
        for _ in 0..CALLS_PER_BATCH {
            work();
        }
        best = best.min(start.elapsed().as_nanos() as f64 / CALLS_PER_BATCH as f64);
    }
    best
}

/// A throughput test with one multiply-add for each number, loaded from memory only if `LOADS`.
struct Stream<'a, const LOADS: bool>(&'a [f64]);

impl<const LOADS: bool> WithSimd for Stream<'_, LOADS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (factor, mut sums) = (
            simd.splat_f64s(black_box(0.5)),
            black_box([simd.splat_f64s(1.0); SUMS]),
        );
        for vectors in S::as_simd_f64s(self.0).0.chunks_exact(SUMS) {
            for (sum, &vector) in sums.iter_mut().zip(vectors) {
                *sum = simd.mul_add_e_f64s(if LOADS { vector } else { factor }, factor, *sum);
            }
        }
        black_box(sums);
    }
}

/// Prints each centred kernel's time, compared with the time to only load its weights and the time
/// to only do its multiply-adds.
fn against_limits(stages: &Stages, fields: usize) {
    println!("order  fields  ns a cell  share of the load limit  share of the FMA limit");
    for scheme in Scheme::generated(Stencil::Centred) {
        let storage = vec![1.0; 2 * CELLS * scheme.order() + SPARE];
        let weights = &storage[storage.as_ptr().align_offset(ALIGNMENT)..][..storage.len() - SPARE];
        let load = best_time(&mut || Arch::new().dispatch(Stream::<true>(weights)));
        let multiply =
            fields as f64 * best_time(&mut || Arch::new().dispatch(Stream::<false>(weights)));
        let report = |work: &mut dyn FnMut()| {
            let time = best_time(work);
            let (order, each) = (scheme.order(), time / (2 * CELLS) as f64);
            println!(
                "{order:5}  {fields:6}  {each:9.2}  {:23.2}  {:22.2}",
                load / time,
                multiply / time
            );
        };
        stages.kernel(scheme, CELLS, report).unwrap();
    }
}

/// Times the kernel of each scheme, and then the other `stages` of a run.
fn time_stages(criterion: &mut Criterion, stages: &Stages) {
    let mut kernels = criterion.benchmark_group("kernel");
    kernels.throughput(Throughput::Elements(2 * CELLS as u64));
    for scheme in Scheme::generated(Stencil::Centred).chain(Scheme::generated(Stencil::OneSided)) {
        let time = |work: &mut dyn FnMut()| {
            _ = kernels.bench_function(format!("{scheme:?}"), |b| b.iter(&mut *work))
        };
        stages.kernel(scheme, CELLS, time).unwrap();
    }
    kernels.finish();

    criterion.bench_function("weights", |b| b.iter(|| stages.weights().unwrap()));
    criterion.bench_function("initial data", |b| {
        b.iter(|| stages.initial_data().unwrap())
    });
    criterion.bench_function("sampling", |b| b.iter(|| stages.sampling()));
}

fn main() {
    let brief = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    let mut criterion = brief.sample_size(10).configure_from_args();
    let potential = ReggeWheeler::new(0, 100).unwrap();
    let points = Points::new(6.0, (0..=2400).map(|index| (f64::from(index) / 10.0, 6.0))).unwrap();

    let each_stage = |stages: &Stages| {
        time_stages(&mut criterion, stages);
        against_limits(stages, 1);
    };
    Stages::visit(&potential, &points, ACCURACY, 1, each_stage).unwrap();
    Stages::visit(&potential, &points, ACCURACY, 2, |stages| {
        against_limits(stages, 2)
    })
    .unwrap();

    criterion.bench_function("whole mode", |b| {
        b.iter(|| Solver::new().solve(&potential, &points).unwrap())
    });
    let orbit = Geodesic::circular(6.0).unwrap();
    criterion.bench_function("self-force", |b| {
        b.iter(|| {
            SelfForceSolver::new()
                .method(nullcone::Method::Green)
                .solve(&orbit)
                .unwrap()
        })
    });
    criterion.final_summary();
}
