//! Plots error against run time for each stencil family and order, into `docs/orders.png`. Those of
//! double-double go into `docs/precise-orders.png`.

use std::path::Path;
use std::time::Instant;

use nullcone::Stencil::{Centred, OneSided};
use nullcone::stages::unchecked_run;
use nullcone::{DoubleDouble, Points, ReggeWheeler, Solver, Stencil};
use nullcone_jobs::output::Destination;
use nullcone_jobs::picture::{Panel, Picture, Scale, Style};
use nullcone_jobs::table::Table;

/// The number of step sizes with which each scheme is run.
const STEPS: usize = 7;
/// The number of times each run is timed. The shortest time is used.
const REPEATS: usize = 2;

/// A scheme, and the range of steps with which it is run.
struct Case {
    stencil: Stencil,
    order: u32,
    longest_step: f64,
    shortest_step: f64,
}

const CASES: [Case; 8] = [
    Case::new(OneSided, 2, 0.08, 0.01),
    Case::new(OneSided, 4, 0.08, 0.005),
    Case::new(OneSided, 6, 0.08, 0.01),
    Case::new(OneSided, 8, 0.06, 0.015),
    Case::new(Centred, 4, 0.16, 0.005),
    Case::new(Centred, 8, 0.16, 0.02),
    Case::new(Centred, 16, 0.2, 0.08),
    Case::new(Centred, 24, 0.26, 0.14),
];

const PRECISE_CASES: [Case; 5] = [
    Case::new(Centred, 8, 0.09, 0.0125),
    Case::new(Centred, 16, 0.09, 0.0125),
    Case::new(Centred, 24, 0.09, 0.025),
    Case::new(Centred, 32, 0.09, 0.04),
    Case::new(Centred, 40, 0.09, 0.05),
];

impl Case {
    const fn new(stencil: Stencil, order: u32, longest_step: f64, shortest_step: f64) -> Self {
        Self {
            stencil,
            order,
            longest_step,
            shortest_step,
        }
    }

    /// Returns the step with this `index`. The steps are evenly spaced on a log scale.
    fn step(&self, index: usize) -> f64 {
        let share = index as f64 / (STEPS - 1) as f64;
        self.longest_step * (self.shortest_step / self.longest_step).powf(share)
    }
}

/// The time of one run, and its largest difference from the reference values.
struct Measurement {
    seconds: f64,
    error: f64,
}

fn main() {
    draw("orders.png", "", &CASES, 1e-13);
    draw(
        "precise-orders.png",
        ", in double-double",
        &PRECISE_CASES,
        1e-28,
    );
}

/// Draws one picture into this `file`. The `tolerance` is that of the reference run, and selects
/// the kind of number.
fn draw(file: &str, end_of_title: &str, cases: &[Case], tolerance: f64) {
    let potential = ReggeWheeler::new(0, 20).unwrap();
    let lags = (0..=2400).map(|index| f64::from(index) / 10.0);
    let points = Points::new(6.0, lags.map(|lag| (lag, 6.0))).unwrap();
    let solver = Solver::new().tolerance(tolerance);
    let best = solver.solve(&potential, &points).unwrap().precise_values();

    let mut measurements = Vec::new();
    for case in cases {
        let solver = solver.clone().stencil(case.stencil).order(case.order);
        for index in 0..STEPS {
            let run = || unchecked_run(&solver, &potential, &points, case.step(index)).unwrap();
            measurements.push(measure(run, &best));
        }
    }

    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../docs")
        .join(file);
    Destination::picture(&path)
        .unwrap()
        .write(&tabulate(end_of_title, cases, &measurements))
        .unwrap();
}

fn measure(run: impl Fn() -> Vec<DoubleDouble>, best: &[DoubleDouble]) -> Measurement {
    let mut seconds = f64::INFINITY;
    let mut values = Vec::new();
    for _ in 0..REPEATS {
        let start = Instant::now();
        values = run();
        seconds = seconds.min(start.elapsed().as_secs_f64());
    }
    let errors = values
        .iter()
        .zip(best)
        .map(|(&value, &best)| (value - best).hi().abs());
    Measurement {
        seconds,
        error: errors.fold(0.0, f64::max),
    }
}

fn tabulate(end_of_title: &str, cases: &[Case], measurements: &[Measurement]) -> Table {
    let mut table = Table::new(&format!(
        "One run of ℓ = 20, r = r₀ = 6, to t = 240{end_of_title}"
    ));
    let scheme_axis = table.add_axis("scheme", cases.len());
    let axes = [scheme_axis, table.add_axis("step", STEPS)];
    let names = cases
        .iter()
        .map(|case| format!("{} order {}", case.stencil, case.order));
    table.add_words("scheme", &[scheme_axis], names);
    table.add_real(
        "seconds",
        &axes,
        measurements.iter().map(|each| each.seconds),
    );
    table.add_real("error", &axes, measurements.iter().map(|each| each.error));

    let panel = Panel::log("largest error", &["error"]);
    table.picture = Some(Picture::new("seconds", Style::Lines, [panel]).with_scale(Scale::Log));
    table
}
