//! Times some jobs beside a build of an earlier commit, in turns, and prints how much faster each
//! is.
//!
//! The commit is the first argument. Without one it is the first release.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

const FIRST_RELEASE: &str = "2c81b22";
/// Each job, and how many times each build runs it.
const JOBS: [(&str, usize); 6] = [
    ("modes --l 0:100 --r0 6 --t 0:240:0.1", 31),
    ("self-force --p 6", 11),
    ("self-force --p 100", 3),
    ("self-force --p 10 --tolerance 1e-9", 3),
    ("self-force --p 20 --e 0.9 --chi 3", 1),
    ("flux --r0 100 --l 2 --m 2", 1),
];

/// Runs a `command`, which must succeed, and returns the seconds that it took.
fn run(command: &mut Command) -> f64 {
    let start = Instant::now();
    let status = command.stdout(Stdio::null()).status();
    assert!(
        status.is_ok_and(|status| status.success()),
        "{command:?} failed"
    );
    start.elapsed().as_secs_f64()
}

/// Builds the command as it was at a `commit`, and returns its path.
fn build(commit: &str) -> PathBuf {
    let top = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(commit);
    std::fs::create_dir_all(&folder).expect("the target folder can be written");
    let archive = folder.join("source.tar");
    run(Command::new("git")
        .current_dir(top)
        .args(["archive", commit, "--output"])
        .arg(&archive));
    run(Command::new("tar")
        .current_dir(&folder)
        .arg("xf")
        .arg(&archive));
    run(Command::new(env!("CARGO")).current_dir(&folder).args([
        "build",
        "--release",
        "--locked",
        "--target-dir",
        "target",
    ]));
    folder.join("target/release/nullcone")
}

fn main() {
    let commit = std::env::args().skip(1).find(|word| !word.starts_with('-'));
    let earlier = build(commit.as_deref().unwrap_or(FIRST_RELEASE));
    let current = PathBuf::from(env!("CARGO_BIN_EXE_nullcone"));

    println!("earlier      now   ratio  job, on two threads");
    for (job, repeats) in JOBS {
        let time = |program: &Path| {
            run(Command::new(program)
                .args(job.split(' '))
                .args(["--threads", "2"]))
        };
        let (mut before, mut now) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..repeats {
            before = before.min(time(&earlier));
            now = now.min(time(&current));
        }
        println!("{before:7.3}  {now:7.3}  {:6.2}  {job}", before / now);
    }
}
