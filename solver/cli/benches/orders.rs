//! Draws error against time for single runs of each family and order, into `docs/orders.png`.

use std::path::Path;
use std::time::Instant;

use nullcone::stages::unchecked_run;
use nullcone::{Points, ReggeWheeler, Scheme, Solver, Stencil};
use nullcone_cli::output::Destination;
use nullcone_cli::table::{Panel, Table};

const STEPS: usize = 7;
/// Each scheme, with its longest and shortest step.
const SCHEMES: [(Stencil, usize, f64, f64); 8] = [
    (Stencil::OneSided, 2, 0.08, 0.01),
    (Stencil::OneSided, 4, 0.08, 0.005),
    (Stencil::OneSided, 6, 0.08, 0.01),
    (Stencil::OneSided, 8, 0.06, 0.015),
    (Stencil::Centred, 4, 0.16, 0.005),
    (Stencil::Centred, 8, 0.16, 0.02),
    (Stencil::Centred, 16, 0.2, 0.08),
    (Stencil::Centred, 24, 0.26, 0.14),
];

fn main() {
    let potential = ReggeWheeler::new(0, 20).unwrap();
    let points = Points::new(6.0, (0..=2400).map(|index| (f64::from(index) / 10.0, 6.0))).unwrap();
    let best = Solver::new()
        .tolerance(1e-13)
        .solve(&potential, &points)
        .unwrap();
    let (mut names, mut results) = (Vec::new(), Vec::new());
    for (stencil, order, longest, shortest) in SCHEMES {
        let scheme = Scheme::generated(stencil)
            .find(|scheme| scheme.order() == order)
            .unwrap();
        names.push(format!("{scheme:?}"));
        for index in 0..STEPS {
            let step = longest * (shortest / longest).powf(index as f64 / (STEPS - 1) as f64);
            let once = |_| {
                let start = Instant::now();
                let values = unchecked_run(&potential, &points, scheme, step).unwrap();
                (
                    start.elapsed().as_secs_f64(),
                    values
                        .iter()
                        .zip(best.values())
                        .map(|(a, b)| (a - b).abs())
                        .fold(0.0, f64::max),
                )
            };
            results.push(
                (0..2)
                    .map(once)
                    .min_by(|first, second| first.0.total_cmp(&second.0))
                    .unwrap(),
            );
        }
    }
    let mut table = Table::new(
        "One run of l = 20, r = r0 = 6, to t = 240",
        serde_json::json!({}),
    );
    let axes = [
        table.axis("scheme", SCHEMES.len()),
        table.axis("step", STEPS),
    ];
    table.words("scheme", &axes[..1], names);
    table.real("seconds", &axes, results.iter().map(|result| result.0));
    table.real("error", &axes, results.iter().map(|result| result.1));
    let picture = table.draw("seconds", [Panel::log("largest error", &["error"])]);
    (picture.is_log, picture.is_scattered) = (true, true);
    Destination::picture(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/orders.png"))
        .unwrap()
        .write(&table)
        .unwrap();
}
