//! Checks that error messages name settings only in backticks, so that the command can reword them
//! as flags and Python as keywords.

use std::fs;
use std::path::{Path, PathBuf};

use nullcone_jobs::wording::FrontEnd;

/// The prefixes of shell commands, which a message may put in backticks although they are not
/// settings.
const SHELL_COMMANDS: [&str; 2] = ["ulimit ", "cargo codegen "];

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(rust_files(&path));
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            files.push(path);
        }
    }
    files
}

/// Returns the lines of a file above its tests, without comments, and with each string on one line.
fn code_lines(file: &Path) -> Vec<String> {
    let source = fs::read_to_string(file).unwrap();
    let above_tests = source.split("#[cfg(test)]\nmod tests").next().unwrap();
    // The examples in a command's help are command lines, and are the one place for flags.
    let (before, examples) = above_tests
        .split_once("    examples: &[\"")
        .or(above_tests.split_once("    examples: &[\n"))
        .unwrap_or((above_tests, ""));
    let above_tests = [
        before,
        examples
            .split_once("optional_axes")
            .map_or("", |(_, after)| after),
    ]
    .concat();
    let mut code = String::new();
    for line in above_tests.lines() {
        let line = line.split("//").next().unwrap().trim_start();
        match line.strip_suffix('\\') {
            Some(continued) => code += continued,
            None => code += &format!("{line}\n"),
        }
    }
    code.lines().map(str::to_owned).collect()
}

fn has_flag(text: &str) -> bool {
    let mut after_dashes = text.split("--").skip(1);
    after_dashes.any(|rest| rest.starts_with(|c: char| c.is_ascii_lowercase() || c == '{'))
}

#[test]
fn every_setting_in_a_message_is_declared() {
    let solver = Path::new(env!("CARGO_MANIFEST_DIR")).join("../solver");
    let rewording = solver.join("jobs/src/wording.rs");
    for folder in ["src", "jobs/src"] {
        let mut settings = 0;
        for file in rust_files(&solver.join(folder)) {
            if file == rewording {
                continue;
            }
            for line in code_lines(&file) {
                // After a split at backticks, the pieces of odd index are the quoted names.
                let line = line.replace("'`'", "");
                for (index, piece) in line.split('`').enumerate() {
                    if index % 2 == 0 {
                        assert!(!has_flag(piece), "{file:?} names a flag: {line}");
                    } else if !piece.starts_with('{')
                        && !SHELL_COMMANDS.iter().any(|start| piece.starts_with(start))
                    {
                        let reworded = FrontEnd::Python.reword(&format!("`{piece}`"));
                        assert!(!reworded.contains('`'), "{file:?} names `{piece}`");
                        settings += 1;
                    }
                }
            }
        }
        assert!(settings > 0, "no message was found in {folder}");
    }
}
