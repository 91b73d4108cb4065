//! Times some jobs with the current build and that of an earlier commit, alternately, and prints
//! the speed-up of each job.
//!
//! The commit is the first argument, and defaults to the first release.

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

/// Jobs that the first release cannot do, and how many times each is run. Their times are given in
/// units of the earlier build's time for `UNIT_JOB`.
const NEW_JOBS: [(&str, usize); 6] = [
    ("self-force --speed 0.2 --impact 21 --periapsis", 3),
    ("scattering --speed 0.2 --impact 21", 1),
    ("redshift --p 100", 3),
    ("redshift --p 10 --e 0.2", 2),
    ("waveform --p 7.2 --e 0.5 --l 2 --m 2 --u -500:500:0.1", 5),
    (
        "waveform --energy 1 --angular-momentum 3.5 --l 2 --m 2 --u -500:500:0.1",
        5,
    ),
];
const UNIT_JOB: &str = "self-force --p 6";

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
    let builds = Builds {
        earlier: build(commit.as_deref().unwrap_or(FIRST_RELEASE)),
        current: PathBuf::from(env!("CARGO_BIN_EXE_nullcone")),
    };

    println!("earlier      now   ratio  job, on two threads");
    for (job, repeats) in JOBS {
        let Seconds { before, now } = builds.in_turns(job, job, repeats);
        println!("{before:7.3}  {now:7.3}  {:6.2}  {job}", before / now);
    }
    println!("\n   unit      now   units  job, where the unit is the earlier `{UNIT_JOB}`");
    for (job, repeats) in NEW_JOBS {
        let Seconds { before: unit, now } = builds.in_turns(UNIT_JOB, job, repeats);
        println!("{unit:7.3}  {now:7.3}  {:6.2}  {job}", now / unit);
    }
}

/// The paths of the two programs that are compared.
struct Builds {
    earlier: PathBuf,
    current: PathBuf,
}

/// The shortest times of the earlier and the current build, in seconds.
struct Seconds {
    before: f64,
    now: f64,
}

impl Builds {
    /// Runs the two builds' jobs alternately, `repeats` times, and returns the shortest time of
    /// each.
    fn in_turns(&self, earlier_job: &str, current_job: &str, repeats: usize) -> Seconds {
        let mut least = Seconds {
            before: f64::INFINITY,
            now: f64::INFINITY,
        };
        for _ in 0..repeats {
            least.before = least.before.min(time(&self.earlier, earlier_job));
            least.now = least.now.min(time(&self.current, current_job));
        }
        least
    }
}

/// Returns the seconds that a `program` takes for a `job`, on two threads.
fn time(program: &Path, job: &str) -> f64 {
    run(Command::new(program)
        .args(job.split(' '))
        .args(["--threads", "2"]))
}
