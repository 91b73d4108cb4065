//! Signal handling, which removes unfinished files before the process ends.

use std::sync::OnceLock;

use nullcone_jobs::output::atomic;
use nullcone_jobs::session::Session;

/// The session of the job that is running.
pub static SESSION: OnceLock<Session> = OnceLock::new();
/// The signal that has asked the job to end early.
#[cfg(unix)]
static DEFERRED: OnceLock<i32> = OnceLock::new();

/// Cancels the job if it will keep what it has reached, and returns whether it did so.
fn end_early() -> bool {
    SESSION
        .get()
        .filter(|session| session.can_end_early() && !session.is_cancelled())
        .map(Session::cancel)
        .is_some()
}

/// Ends the process by the signal that made its job end early, if there was one.
pub fn obey_deferred_signal() {
    #[cfg(unix)]
    if let Some(&signal) = DEFERRED.get() {
        drop(signal_hook::low_level::emulate_default_handler(signal));
    }
}

/// Removes unfinished files before a signal ends the process.
///
/// The process then dies of the same signal, which tells a shell to leave any loop that ran it. An
/// ignored signal, such as SIGHUP under `nohup`, stays ignored. If no handler can be set, a signal
/// still ends the process, but may leave a hidden temporary file.
#[cfg(unix)]
pub fn clean_up_on_signals() {
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use signal_hook::consts::{
        SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
    };

    let mut handled = vec![SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU];
    // SIGHUP is handled only if the ignored signals can be read, since `nohup` may be in use.
    if let Some(ignored) = ignored_signals() {
        handled.push(SIGHUP);
        handled.retain(|signal| ignored & (1 << (signal - 1)) == 0);
    }
    // With a SIGXFSZ handler, a write beyond `ulimit -f` fails with an ordinary, reported error.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)));

    if let Ok(mut signals) = signal_hook::iterator::Signals::new(handled) {
        let _ = std::thread::Builder::new().spawn(move || {
            let is_fatal = |&signal: &i32| DEFERRED.set(signal).is_err() || !end_early();
            if let Some(signal) = signals.forever().find(is_fatal) {
                atomic::abandon(|| drop(signal_hook::low_level::emulate_default_handler(signal)));
            }
        });
    }
}

/// Returns the mask of ignored signals, with bit n - 1 for signal n, if the system provides it.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status
        .lines()
        .find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

/// Removes unfinished files on Ctrl-C.
#[cfg(not(unix))]
pub fn clean_up_on_signals() {
    /// The status that a shell gives to a process that Ctrl-C has ended.
    const INTERRUPTED: i32 = 130;
    let _ = ctrlc::set_handler(|| {
        if !end_early() {
            atomic::abandon(|| std::process::exit(INTERRUPTED));
        }
    });
}
