//! Times an exported C program beside `nullcone modes` on one thread, as whole processes.
//!
//! Errors are the largest differences from a run at the tolerance 1e-13.

use std::process::Command;
use std::time::Instant;

const REPEATS: usize = 50;
const STEP: &str = "0.5";

/// Runs a `program` with the space-separated arguments `words`, and returns its standard output.
fn output_of(program: &str, words: &str) -> String {
    let output = Command::new(program)
        .args(words.split(' '))
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

/// Returns the values of g in a printed `table`, which are the last number of each data line.
fn values(table: &str) -> Vec<f64> {
    let rows = table.lines().filter(|line| !line.starts_with('#'));
    rows.filter_map(|line| line.rsplit([' ', ',']).next()?.parse().ok())
        .collect()
}

fn main() {
    std::env::set_current_dir(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let export = "codegen program --order 12 --spin 0 --l 2 --format c";
    std::fs::write("mode.c", output_of(env!("CARGO"), export)).unwrap();
    output_of("cc", "-O2 mode.c -o mode -lm");

    let nullcone = env!("CARGO_BIN_EXE_nullcone");
    let modes = format!("modes --l 2 --r0 6 --t 0:240:{STEP} --threads 1");
    let best = values(&output_of(nullcone, &format!("{modes} --tolerance 1e-13")));
    let runs = [("./mode", format!("6 {STEP} 240")), (nullcone, modes)];
    let mut least = [f64::INFINITY; 2];
    for _ in 0..REPEATS {
        for ((program, words), seconds) in runs.iter().zip(&mut least) {
            let start = Instant::now();
            output_of(program, words);
            *seconds = seconds.min(start.elapsed().as_secs_f64());
        }
    }

    println!("seconds    error  arguments");
    for ((program, words), seconds) in runs.iter().zip(least) {
        let found = values(&output_of(program, words));
        assert_eq!(found.len(), best.len());
        let errors = found
            .iter()
            .zip(&best)
            .map(|(value, best)| (value - best).abs());
        println!(
            "{seconds:7.4}  {:7.1e}  {words}",
            errors.fold(0.0, f64::max)
        );
    }
    println!(
        "The program takes {:.2} of the solver's time.",
        least[0] / least[1]
    );
}
