//! Atomic file writes, so that a file appears complete or not at all.
//!
//! A file is written under a hidden temporary name in the same folder, synced, and then renamed.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::failure::{Failure, Result, refuse};

const HIDDEN_SUFFIX: &str = ".partial";
/// The number of characters of a file's name kept in its temporary name. The full name may already
/// be nearly as long as the file system allows.
const KEPT_CHARACTERS: usize = 50;
/// The number of random characters between a temporary name's prefix and its suffix.
const RANDOM_CHARACTERS: usize = 6;
/// The maximum number of symbolic links followed in a chain, which is also Linux's limit.
const MOST_LINKS: usize = 40;

/// The temporary files that this process has open.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished temporary file, and then calls `end` to terminate the process.
pub fn abandon(end: impl FnOnce()) {
    // Hold the lock until the process ends, so that no other thread starts a new file.
    let unfinished = unfinished();
    for path in unfinished.iter() {
        let _ = fs::remove_file(path);
    }
    end();
}

/// Where a file is to be written.
struct Target {
    /// The output path, with symbolic links resolved.
    file: PathBuf,
    folder: PathBuf,
    /// The prefix of the output file's temporary names.
    hidden_prefix: String,
}

impl Target {
    fn new(path: &Path) -> Self {
        let file = through_links(path);
        let folder = match file.parent() {
            Some(parent) if !parent.as_os_str().is_empty() => parent.to_owned(),
            _ => PathBuf::from("."),
        };
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let short_name: String = name.chars().take(KEPT_CHARACTERS).collect();
        Self {
            file,
            folder,
            hidden_prefix: format!(".{short_name}."),
        }
    }

    /// Creates a hidden temporary file, with the permissions of the file that it will replace.
    fn create_hidden(&self) -> io::Result<NamedTempFile> {
        let mut unfinished = unfinished();
        let create = |path: &Path| {
            File::options()
                .read(true)
                .write(true)
                .create_new(true)
                .open(path)
        };
        let hidden = tempfile::Builder::new()
            .prefix(&self.hidden_prefix)
            .rand_bytes(RANDOM_CHARACTERS)
            .suffix(HIDDEN_SUFFIX)
            .make_in(&self.folder, create)?;
        if let Ok(older) = fs::metadata(&self.file) {
            let _ = hidden.as_file().set_permissions(older.permissions());
        }
        unfinished.push(hidden.path().to_owned());
        Ok(hidden)
    }
}

/// Follows the symbolic links of a `path`, even if the final file does not exist yet.
fn through_links(path: &Path) -> PathBuf {
    let mut file = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&file) else {
            break;
        };
        file.pop();
        file.push(target);
    }
    file
}

/// Deletes a `hidden` temporary file if it still exists, and removes it from `UNFINISHED`.
fn discard(hidden: &Path) {
    let mut unfinished = unfinished();
    let _ = fs::remove_file(hidden);
    unfinished.retain(|other| other != hidden);
}

/// Refuses a path that could not be written. The check leaves no file behind.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let target = Target::new(path);
    let problem = match fs::metadata(path) {
        Ok(existing) if !existing.is_file() => "it is not an ordinary file".to_owned(),
        Ok(existing) if existing.permissions().readonly() => "it is read-only".to_owned(),
        Err(error) if error.kind() != io::ErrorKind::NotFound => error.to_string(),
        _ if !target.folder.is_dir() => format!("there is no folder {}", target.folder.display()),
        _ => match target.create_hidden() {
            Ok(hidden) => {
                discard(&hidden.into_temp_path());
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

/// Replaces the file at `path` with what `contents` writes. On failure any older file is unharmed.
pub(crate) fn write(
    path: &Path,
    contents: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<()> {
    let failure = |error: io::Error| {
        let path = path.display();
        Failure::Failed(format!(
            "cannot write {path}: {error}; any older file is unchanged"
        ))
    };
    let target = Target::new(path);
    let hidden = target.create_hidden().map_err(failure)?;
    let result = fill_and_rename(&hidden, &target, contents);
    discard(hidden.path());
    result.map_err(failure)
}

fn fill_and_rename(
    hidden: &NamedTempFile,
    target: &Target,
    contents: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<()> {
    let mut writer = BufWriter::new(hidden.as_file());
    contents(&mut writer)?;
    writer.into_inner()?.sync_all()?;
    fs::rename(hidden.path(), &target.file)
}

/// Removes from a `folder` the temporary files that a killed process left for these `paths`.
pub(crate) fn remove_leftovers<'a>(folder: &Path, paths: impl IntoIterator<Item = &'a PathBuf>) {
    let prefixes = paths
        .into_iter()
        .map(|path| Target::new(path).hidden_prefix);
    let prefixes: HashSet<String> = prefixes.collect();
    let is_leftover = |name: &str| {
        let stem = name.strip_suffix(HIDDEN_SUFFIX)?;
        prefixes.get(stem.get(..stem.len().checked_sub(RANDOM_CHARACTERS)?)?)
    };
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().and_then(is_leftover).is_some() {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Refuses a folder that plainly could not be made, and writes nothing.
pub(crate) fn check_could_make_folder(folder: &Path) -> Result<()> {
    if let Some(nearest) = folder.ancestors().find(|ancestor| ancestor.exists())
        && !nearest.is_dir()
    {
        refuse!(
            "cannot make the folder {}: {} is a file; choose another `out`",
            folder.display(),
            nearest.display()
        );
    }
    Ok(())
}

/// Makes a folder for results, and checks that a file could be written in it.
pub(crate) fn make_folder(folder: &Path) -> Result<()> {
    if let Err(error) = fs::create_dir_all(folder) {
        refuse!(
            "cannot make the folder {}: {error}; choose another `out`",
            folder.display()
        );
    }
    check_writable(&folder.join("nullcone"))
}
