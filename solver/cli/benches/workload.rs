//! Times the paper's workload as whole processes, and prints each run's error beside its time.
//!
//! Errors are the largest differences from a run at the tolerance 1e-13.

use std::process::Command;
use std::time::Instant;

const WORKLOAD: &str = "--l 0:100 --r0 6 --t 0:240:0.1";

/// The least time of so many `repeats`, and the output.
fn time(flags: &str, repeats: usize) -> (f64, String) {
    let once = |_| {
        let start = Instant::now();
        let output = Command::new(env!("CARGO_BIN_EXE_nullcone"))
            .arg("modes")
            .args(flags.split(' '))
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        (
            start.elapsed().as_secs_f64(),
            String::from_utf8(output.stdout).unwrap(),
        )
    };
    (0..repeats)
        .map(once)
        .min_by(|first, second| first.0.total_cmp(&second.0))
        .unwrap()
}

fn values(csv: &str) -> impl Iterator<Item = f64> {
    csv.lines()
        .filter_map(|line| line.split(',').nth(4)?.parse().ok())
}

fn main() {
    let (_, best) = time(&format!("{WORKLOAD} --tolerance 1e-13"), 1);
    println!("seconds    error  flags");
    for (flags, repeats) in [
        ("--threads 2 --tolerance 1e-6", 7),
        ("--threads 2 --tolerance 1e-10", 7),
        ("--threads 2 --tolerance 1e-12", 3),
        ("--threads 1 --tolerance 1e-10", 7),
        ("--threads 2 --tolerance 1e-10 --derivatives t,x0", 5),
        ("--threads 2 --tolerance 1e-10 --portable", 3),
        ("--threads 2 --stencil one-sided --order 4 --step 0.01", 1),
    ] {
        let (seconds, output) = time(&format!("{WORKLOAD} {flags}"), repeats);
        let error = values(&output)
            .zip(values(&best))
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f64::max);
        println!("{seconds:7.3}  {error:7.1e}  {flags}");
    }
    println!("\nseconds  one mode on one thread");
    for (l, latest) in [
        (2, 240),
        (2, 2400),
        (20, 240),
        (20, 2400),
        (100, 240),
        (300, 240),
        (1000, 240),
    ] {
        let flags = format!("--l {l} --r0 6 --t 0:{latest}:0.1 --threads 1");
        println!("{:7.3}  {flags}", time(&flags, 3).0);
    }
}
