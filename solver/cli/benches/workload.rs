//! Times the paper's workload as whole processes, and prints each run's error beside its time.
//!
//! Errors are the largest differences from a run at the tolerance 1e-13.

use std::process::Command;
use std::time::Instant;

const WORKLOAD: &str = "--l 0:100 --r0 6 --t 0:240:0.1";
/// The position of the mode g among the columns l, r0, r, t and g.
const G_COLUMN: usize = 4;

/// The shortest time that a command took, and the values of g that it printed.
struct Timing {
    seconds: f64,
    values: Vec<f64>,
}

/// Runs `nullcone modes` with these `flags`, `repeats` times.
fn time(flags: &str, repeats: usize) -> Timing {
    let mut seconds = f64::INFINITY;
    let mut csv = String::new();
    for _ in 0..repeats {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nullcone"));
        command.arg("modes").args(flags.split(' '));
        let start = Instant::now();
        let output = command.output().unwrap();
        seconds = seconds.min(start.elapsed().as_secs_f64());
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        csv = String::from_utf8(output.stdout).unwrap();
    }
    let value_in = |line: &str| line.split(',').nth(G_COLUMN)?.parse().ok();
    Timing {
        seconds,
        values: csv.lines().filter_map(value_in).collect(),
    }
}

fn time_the_workload() {
    let best = time(&format!("{WORKLOAD} --tolerance 1e-13"), 1).values;
    println!("seconds    error  flags");
    for (flags, repeats) in [
        ("--threads 2 --tolerance 1e-6", 7),
        ("--threads 2 --tolerance 1e-10", 7),
        ("--threads 2 --tolerance 1e-12", 3),
        ("--threads 1 --tolerance 1e-10", 7),
        ("--threads 2 --tolerance 1e-10 --derivatives t,x0", 5),
        ("--threads 2 --tolerance 1e-10 --portable", 3),
        ("--threads 2 --potential f*(l*(l+1)/r^2+2/r^3)", 7),
        (
            "--threads 2 --stencil one-sided --order 4 --step 0.01 --initial-data hadamard",
            1,
        ),
    ] {
        let Timing { seconds, values } = time(&format!("{WORKLOAD} {flags}"), repeats);
        let errors = values
            .iter()
            .zip(&best)
            .map(|(value, best)| (value - best).abs());
        let error = errors.fold(0.0, f64::max);
        println!("{seconds:7.3}  {error:7.1e}  {flags}");
    }
}

fn time_single_modes() {
    println!("seconds  one mode on one thread");
    for (l, last_lag) in [
        (2, 240),
        (2, 2400),
        (20, 240),
        (20, 2400),
        (100, 240),
        (300, 240),
        (1000, 240),
    ] {
        let flags = format!("--l {l} --r0 6 --t 0:{last_lag}:0.1 --threads 1");
        println!("{:7.3}  {flags}", time(&flags, 3).seconds);
    }
}

fn main() {
    time_the_workload();
    println!();
    time_single_modes();
}
