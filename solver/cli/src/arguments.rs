//! The command line, whose subcommands and flags are built from the declarations in
//! `nullcone-jobs`.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, value_parser};
use nullcone_jobs::command::Command;
use nullcone_jobs::commands::{self, TOPICS};
use nullcone_jobs::settings::{Form, Setting, Value, Values, common_settings};
use nullcone_jobs::wording::FrontEnd;

/// The name of the one subcommand that runs no job.
const COMPLETIONS: &str = "completions";
/// The flag that chooses the form of standard output, which Python does not have.
pub const FORMAT: &str = "format";

const ABOUT_COMPLETIONS: &str = "A script that completes commands and flags in a shell";
const ABOUT: &str = "Green functions and quasinormal frequencies of any static black hole, and \
                     self-forces and gravitational waves on Schwarzschild";
const CONVENTIONS: &str = "Units are G = c = 1, and M = 1 unless a lapse says otherwise.

A LIST is `2,3,5` or `START:STOP[:STEP]`, with both ends included. It may hold `2/3` or `pi/2`. The \
exit status is 2 for a request that is refused, and 1 for a run that could not meet what was asked.";

/// Returns the parser of the whole command line.
pub fn program() -> clap::Command {
    let format = Arg::new(FORMAT)
        .long(FORMAT)
        .value_name("WORD")
        .value_parser(["table", "csv", "json"])
        .help("The form of standard output [default: table on a terminal, else csv]")
        .help_heading("Output");
    let common = [format].into_iter().chain(flags(common_settings()));
    let shell = Arg::new("shell")
        .required(true)
        .value_parser(value_parser!(clap_complete::Shell));
    let completions = clap::Command::new(COMPLETIONS)
        .about(ABOUT_COMPLETIONS)
        .after_help("Example:\n  nullcone completions bash")
        .arg(shell);
    clap::Command::new("nullcone")
        .bin_name("nullcone")
        .version(env!("CARGO_PKG_VERSION"))
        .about(ABOUT)
        .long_about(format!("{ABOUT}.\n{CONVENTIONS}"))
        .after_help("Example:\n  nullcone modes --l 0:100 --r0 6 --t 0:240:0.1 --out modes.csv")
        .help_template(format!("{{about-with-newline}}\n{{usage-heading}} {{usage}}\n\n{}Options:\n{{options}}{{after-help}}", command_list()))
.subcommand_required(true)
        .arg_required_else_help(true)
        .args(common.map(|flag| flag.global(true).display_order(usize::MAX)))
        .subcommands(commands::all().map(subcommand))
        .subcommand(completions)
}

/// Lists the commands for the help, under their topics.
fn command_list() -> String {
    let line = |name: &str, summary: &str| {
        format!(
            "  {:13}{}\n",
            name.replace('_', "-"),
            FrontEnd::Command.reword(summary)
        )
    };
    let topic = |&(heading, commands): &(&str, &[Command])| {
        format!(
            "{heading}:\n{}\n",
            String::from_iter(
                commands
                    .iter()
                    .map(|command| line(command.name, command.summary))
            )
        )
    };
    format!(
        "{}Set up a shell:\n{}\n",
        String::from_iter(TOPICS.iter().map(topic)),
        line(COMPLETIONS, ABOUT_COMPLETIONS)
    )
}

fn subcommand(command: &Command) -> clap::Command {
    let reword = |text| FrontEnd::Command.reword(text);
    let name = command.name.replace('_', "-");
    let mut after_help = format!("Columns: {}.\n\nExample:", reword(command.columns));
    for example in command.examples {
        after_help += &format!("\n  nullcone {name} {example}");
    }
    let about = reword(command.summary);
    let details = (!command.details.is_empty()).then(|| reword(command.details));
    clap::Command::new(name)
        .long_about(
            details
                .map(|details| format!("{about}\n\n{details}"))
                .unwrap_or(about.clone()),
        )
        .about(about)
        .after_help(after_help)
        .args(flags((command.settings)()))
}

/// Returns a flag for each of the `settings` that a command line can give.
fn flags(settings: Vec<Setting>) -> impl Iterator<Item = Arg> {
    let offered = settings
        .into_iter()
        .filter(|setting| setting.form != Form::Observer);
    offered.map(flag)
}

fn flag(setting: Setting) -> Arg {
    let help = match &setting.default {
        Some(default) => format!("{} [default: {default}]", setting.help),
        None => setting.help.to_owned(),
    };
    let flag = Arg::new(setting.name)
        .long(setting.name.replace('_', "-"))
        .help(FrontEnd::Command.reword(&help))
        .help_heading(setting.heading)
        .required(setting.is_required);
    if setting.form == Form::Switch {
        return flag.action(ArgAction::SetTrue);
    }
    let flag = flag.value_name(setting.placeholder);
    match setting.form {
        Form::Names | Form::Assignments => flag.action(ArgAction::Append),
        Form::Path | Form::Table(_) => flag.value_parser(value_parser!(PathBuf)),
        Form::Formula => flag.allow_hyphen_values(true),
        Form::Word(words) => flag.value_parser(WordParser(words)),
        _ => flag,
    }
}

/// A flag parser that lists some words for the help and shell completions, but accepts any text.
///
/// The job checks the word, so that the command and Python accept the same spellings.
#[derive(Clone)]
struct WordParser(&'static [&'static str]);

impl TypedValueParser for WordParser {
    type Value = String;

    fn parse_ref(
        &self,
        _: &clap::Command,
        _: Option<&Arg>,
        word: &OsStr,
    ) -> Result<String, clap::Error> {
        Ok(word.to_string_lossy().into_owned())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(PossibleValue::new)))
    }
}

/// Parses a command line. A value may start with a minus sign, as a list of m does.
pub fn parse(words: impl IntoIterator<Item = OsString>) -> ArgMatches {
    program().get_matches_from(attach_negative_values(words))
}

/// Returns the value of a `setting`, if its flag was given.
pub fn value_of(setting: &Setting, flags: &ArgMatches) -> Option<Value> {
    let name = setting.name;
    Some(match setting.form {
        Form::Observer => return None,
        Form::Switch => flags.get_flag(name).then_some(Value::On)?,
        Form::Names | Form::Assignments => {
            Value::Repeated(flags.get_many(name)?.cloned().collect())
        }
        Form::Path | Form::Table(_) => Value::Path(flags.get_one(name).cloned()?),
        _ => Value::Text(flags.get_one(name).cloned()?),
    })
}

/// Collects the values that the `flags` give to the settings of a `command`.
pub fn values(command: &Command, flags: &ArgMatches) -> Values {
    let settings = (command.settings)().into_iter().chain(common_settings());
    let given = |setting: Setting| Some((setting.name.to_owned(), value_of(&setting, flags)?));
    settings.filter_map(given).collect()
}

/// Turns `--m -2:2` into `--m=-2:2`, so that the value is not taken for a flag.
fn attach_negative_values(words: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut joined: Vec<OsString> = Vec::new();
    for word in words {
        match joined.last_mut() {
            Some(flag) if is_bare_flag(flag) && starts_with_negative_number(&word) => {
                flag.push("=");
                flag.push(word);
            }
            _ => joined.push(word),
        }
    }
    joined
}

fn is_bare_flag(word: &OsStr) -> bool {
    word.to_str()
        .is_some_and(|word| word.starts_with("--") && !word.contains('='))
}

fn starts_with_negative_number(word: &OsStr) -> bool {
    let text = word.to_string_lossy().to_lowercase();
    let Some(rest) = text.strip_prefix('-') else {
        return false;
    };
    rest.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        || rest.starts_with("inf")
        || rest.starts_with("pi")
}
