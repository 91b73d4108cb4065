//! The display of a running job on standard error: warnings, and a progress bar or log lines.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use nullcone::Stage;
use nullcone_jobs::session::Session;

use crate::printing::report;

/// The interval at which a running job is polled for progress and warnings.
const TICK: Duration = Duration::from_millis(100);
/// The delay before the first progress line in a log. The intervals between lines then double.
const FIRST_GAP: Duration = Duration::from_secs(5);
/// The longest interval between two progress lines in a log.
const LONGEST_GAP: Duration = Duration::from_secs(60);
/// The number of positions of the progress bar.
const BAR_LENGTH: u64 = 1000;
/// The number of seconds from which a duration is printed in minutes.
const MOST_SECONDS: f64 = 100.0;
/// The number of minutes from which a duration is printed in hours.
const MOST_MINUTES: f64 = 100.0;

/// Runs `work`, and meanwhile shows the progress and the warnings of its `session`.
pub fn watch<T>(session: &Session, work: impl FnOnce() -> T) -> T {
    // The channel carries no messages: dropping its sender stops the progress thread.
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

/// The state of a job's progress display.
struct Display {
    /// The progress bar on a terminal, created once the job has lasted one `TICK`.
    bar: Option<ProgressBar>,
    start: Instant,
    stage_name: String,
    stage_start: Instant,
    /// The time since the start at which the next progress line is due in a log.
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
            report(
                "progress",
                &format!("after {}, {summary}", format_time(elapsed)),
            );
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

/// Describes the progress of a `stage`, and its remaining time at the average rate so far.
fn summary(stage: &Stage, elapsed: Duration) -> String {
    let mut text = format!("{:.0}%", (100.0 * stage.progress).floor());
    if !stage.name.is_empty() {
        text += &format!(" of {}", stage.name);
    }
    let seconds_left = elapsed.as_secs_f64() * (1.0 / stage.progress - 1.0);
    match Duration::try_from_secs_f64(seconds_left) {
        Ok(left) if stage.name.is_empty() => format!("{text}, about {} left", format_time(left)),
        // More stages may follow, so the estimate is for the current stage and not the whole job.
        Ok(left) => format!("{text}, about {} until that is done", format_time(left)),
        Err(_) => format!("{text}, with the time left not yet known"),
    }
}

/// Formats a `time` in seconds, minutes or hours, whichever keeps it short.
fn format_time(time: Duration) -> String {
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
