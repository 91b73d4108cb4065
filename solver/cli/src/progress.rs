//! What standard error shows while a job runs: its warnings, and a bar or a line now and then.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use nullcone::Stage;
use nullcone_jobs::session::Session;

use crate::printing::report;

/// How often a running job is looked at.
const TICK: Duration = Duration::from_millis(100);
/// A log gets its first line after this long. The gaps between its lines then double.
const FIRST_GAP: Duration = Duration::from_secs(5);
/// Those gaps grow no longer than this.
const LONGEST_GAP: Duration = Duration::from_secs(60);
/// The bar has so many positions.
const BAR_LENGTH: u64 = 1000;
/// A time of so many seconds or more is given in minutes.
const MOST_SECONDS: f64 = 100.0;
/// A time of so many minutes or more is given in hours.
const MOST_MINUTES: f64 = 100.0;

/// Runs `work`, and meanwhile shows the progress and the warnings of its `session`.
pub fn watch<T>(session: &Session, work: impl FnOnce() -> T) -> T {
    // Nothing is ever sent. The watcher ends when the sender is dropped.
    let (running, watched) = mpsc::channel::<()>();
    let result = std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut display = Display::new();
            while watched.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                display.show(&session.stage(), &session.take_warnings());
            }
        });
        let result = work();
        drop(running);
        result
    });
    report_warnings(&session.take_warnings());
    result
}

fn report_warnings(warnings: &[String]) {
    for warning in warnings {
        report("warning", warning);
    }
}

/// What has been shown of a job so far.
struct Display {
    /// A terminal's bar, once the job has lasted a tick.
    bar: Option<ProgressBar>,
    start: Instant,
    stage_name: String,
    stage_start: Instant,
    /// When a log is due its next line, as the time since the start.
    next_line: Duration,
}

impl Display {
    fn new() -> Self {
        let now = Instant::now();
        Self {
            bar: None,
            start: now,
            stage_name: String::new(),
            stage_start: now,
            next_line: FIRST_GAP,
        }
    }

    fn show(&mut self, stage: &Stage, warnings: &[String]) {
        if stage.name != self.stage_name {
            self.stage_name.clone_from(&stage.name);
            self.stage_start = Instant::now();
        }
        let summary = summary(stage, self.stage_start.elapsed());
        if io::stderr().is_terminal() {
            let bar = self.bar.get_or_insert_with(new_bar);
            bar.set_message(summary);
            bar.set_position((BAR_LENGTH as f64 * stage.progress) as u64);
            bar.suspend(|| report_warnings(warnings));
        } else {
            report_warnings(warnings);
            self.log_if_due(&summary);
        }
    }

    fn log_if_due(&mut self, summary: &str) {
        let elapsed = self.start.elapsed();
        if elapsed >= self.next_line {
            report("progress", &format!("after {}, {summary}", rough(elapsed)));
            self.next_line = elapsed + elapsed.min(LONGEST_GAP);
        }
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:16} {wide_msg}").expect("the template is valid");
    ProgressBar::new(BAR_LENGTH).with_style(style)
}

/// Says how far a `stage` has come, and how long it should still take at the rate so far.
fn summary(stage: &Stage, elapsed: Duration) -> String {
    let mut text = format!("{:.0}%", (100.0 * stage.progress).floor());
    if !stage.name.is_empty() {
        text += &format!(" of {}", stage.name);
    }
    let seconds_left = elapsed.as_secs_f64() * (1.0 / stage.progress - 1.0);
    match Duration::try_from_secs_f64(seconds_left) {
        Ok(left) if stage.name.is_empty() => format!("{text}, about {} left", rough(left)),
        // More stages may follow, so this is not the time that the whole job has left.
        Ok(left) => format!("{text}, about {} until that is done", rough(left)),
        Err(_) => format!("{text}, with the time left not yet known"),
    }
}

/// Writes a `time` in whichever unit keeps it short.
fn rough(time: Duration) -> String {
    let seconds = time.as_secs_f64();
    let minutes = seconds / 60.0;
    if seconds < MOST_SECONDS {
        format!("{seconds:.0} s")
    } else if minutes < MOST_MINUTES {
        format!("{minutes:.0} min")
    } else {
        format!("{:.1} h", minutes / 60.0)
    }
}
