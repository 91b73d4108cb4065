//! Ending the process cleanly when it is asked to end.

use nullcone_jobs::output::atomic;

/// The status that a shell gives to a process that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// Removes unfinished files on Ctrl-C, a request to terminate, or a hang-up.
///
/// A signal that the process was told to ignore, as `nohup` does with a hang-up, stays ignored. If
/// no handler can be set, a signal still ends the process, but may leave a hidden file.
#[cfg(unix)]
pub fn clean_up_on_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    let handled = match ignored_signals() {
        Some(ignored) => {
            let mut signals = vec![SIGHUP, SIGINT, SIGTERM];
            signals.retain(|signal| ignored & (1 << (signal - 1)) == 0);
            signals
        }
        // Here there is no telling whether `nohup` is in use, so a hang-up is left as it is.
        None => vec![SIGINT, SIGTERM],
    };
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(handled) {
        let _ = std::thread::Builder::new().spawn(move || {
            if signals.forever().next().is_some() {
                atomic::abandon(INTERRUPTED);
            }
        });
    }
}

/// Returns the signals that are ignored, with bit n - 1 for signal n, where the system lists them.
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
    let _ = ctrlc::set_handler(|| atomic::abandon(INTERRUPTED));
}
