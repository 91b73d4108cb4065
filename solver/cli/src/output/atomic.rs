//! Files that appear whole or not at all.
//!
//! Each is written under a hidden name beside its own, synced, and then renamed.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::failure::{Failure, Result, refuse};

const SUFFIX: &str = ".partial";

/// The hidden files that this process has open.
static PARTIAL: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn partial() -> MutexGuard<'static, Vec<PathBuf>> {
    PARTIAL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished file, and ends the process.
pub fn abandon(status: i32) -> ! {
    // The lock is kept, so that no other thread starts a file in the meantime.
    let partial = partial();
    partial.iter().for_each(|path| drop(fs::remove_file(path)));
    std::process::exit(status)
}

/// The file that `path` leads to through any links, its folder, and the start of its hidden names.
fn locate(path: &Path) -> (PathBuf, PathBuf, String) {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
        .to_owned();
    // A name may be nearly as long as the file system allows.
    let name: String = target
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .chars()
        .take(50)
        .collect();
    (target, folder, format!(".{name}."))
}

fn start(path: &Path) -> io::Result<NamedTempFile> {
    let (target, folder, prefix) = locate(path);
    let mut partial = partial();
    let create = |path: &Path| {
        File::options()
            .read(true)
            .write(true)
            .create_new(true)
            .open(path)
    };
    let file = tempfile::Builder::new()
        .prefix(&prefix)
        .suffix(SUFFIX)
        .make_in(folder, create)?;
    if let Ok(older) = fs::metadata(target) {
        let _ = file.as_file().set_permissions(older.permissions());
    }
    partial.push(file.path().to_owned());
    Ok(file)
}

/// Refuses a path that could not be written, and leaves no trace.
pub fn check_writable(path: &Path) -> Result<()> {
    let problem = match fs::metadata(path) {
        Ok(existing) if !existing.is_file() => "it is not an ordinary file".to_owned(),
        Ok(existing) if existing.permissions().readonly() => "it is read-only".to_owned(),
        Err(error) if error.kind() != io::ErrorKind::NotFound => error.to_string(),
        _ if !locate(path).1.is_dir() => format!("there is no folder {}", locate(path).1.display()),
        _ => match start(path) {
            Ok(file) => {
                forget(&file.into_temp_path());
                return Ok(());
            }
            Err(error) => error.to_string(),
        },
    };
    refuse!(
        "cannot write {}: {problem}; choose another path",
        path.display()
    )
}

fn forget(hidden: &Path) {
    let mut partial = partial();
    let _ = fs::remove_file(hidden);
    partial.retain(|other| other != hidden);
}

/// Replaces the file at `path` with what `contents` writes. On failure any older file is unharmed.
pub fn write(
    path: &Path,
    contents: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<()> {
    let written = start(path).and_then(|file| {
        let mut writer = BufWriter::new(file.as_file());
        let result = contents(&mut writer)
            .and_then(|()| {
                writer
                    .into_inner()
                    .map_err(io::IntoInnerError::into_error)?
                    .sync_all()
            })
            .and_then(|()| fs::rename(file.path(), locate(path).0));
        forget(file.path());
        result
    });
    written.map_err(|error| {
        Failure::Failed(format!(
            "cannot write {}: {error}; any older file is unchanged",
            path.display()
        ))
    })
}

/// Removes what a killed process left of the file at `path`.
pub fn remove_leftovers(path: &Path) {
    let (_, folder, prefix) = locate(path);
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry
            .file_name()
            .to_str()
            .is_some_and(|name| name.starts_with(&prefix) && name.ends_with(SUFFIX))
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Refuses a folder that plainly could not be made, and writes nothing.
pub fn check_could_make_folder(folder: &Path) -> Result<()> {
    match folder.ancestors().find(|ancestor| ancestor.exists()) {
        Some(nearest) if !nearest.is_dir() => {
            refuse!(
                "cannot make the folder {}: {} is a file; choose another --out",
                folder.display(),
                nearest.display()
            )
        }
        _ => Ok(()),
    }
}

/// Makes a folder for results.
pub fn make_folder(folder: &Path) -> Result<()> {
    match fs::create_dir_all(folder) {
        Ok(()) => check_writable(&folder.join("nullcone")),
        Err(error) => refuse!(
            "cannot make the folder {}: {error}; choose another --out",
            folder.display()
        ),
    }
}
