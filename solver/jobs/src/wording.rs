//! The name that each front end (the command line or Python) gives to a setting.
//!
//! Messages of this crate and of the solver serve both front ends. A message writes a setting's
//! name in backticks, and the front end rewords that span as its own flag or keyword:
//!
//! | In the message | The command says | Python says |
//! |---|---|---|
//! | `` `Limits::l` `` | `--max-l` | `max_l` |
//! | `` `keep_direct = true` `` | `--keep-direct` | `keep_direct=True` |
//! | `` `filter = sharp, l_cut = 8` `` | `--filter sharp --l-cut 8` | `filter="sharp", l_cut=8` |
//!
//! Any other text in backticks, such as a command for the shell, stays as it is.

/// What a name between backticks stands for. `Named::find` is beside the list of commands, from
/// which it learns the names.
pub(crate) enum Named {
    Setting,
    Command,
}

/// An interface to nullcone, which has its own names for the settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrontEnd {
    /// The `nullcone` command, whose settings are flags.
    Command,
    /// The Python package, whose settings are keywords.
    Python,
}

impl FrontEnd {
    /// Returns the `message` with its settings named as this front end (the command line or Python)
    /// names them.
    pub fn reword(self, message: &str) -> String {
        let mut reworded = String::new();
        let mut rest = message;
        while let Some((before, after)) = rest.split_once('`') {
            reworded += before;
            if let Some((span, after_span)) = after.split_once('`')
                && let Some(settings) = self.reword_span(span)
            {
                reworded += &settings;
                rest = after_span;
            } else {
                // A user's text may hold an unpaired backtick, so the next backtick may open a
                // span.
                reworded.push('`');
                rest = after;
            }
        }
        reworded + rest
    }

    /// Rewords the text between two backticks, if it holds nothing but known settings.
    fn reword_span(self, span: &str) -> Option<String> {
        let mut settings = Vec::new();
        for setting in span.split(", ") {
            settings.push(match setting.split_once(" = ") {
                Some((neutral, value)) => self.with_value(&self.name_of(neutral)?, value),
                None => self.name_of(setting)?,
            });
        }
        Some(match self {
            Self::Command => settings.join(" "),
            Self::Python => settings.join(", "),
        })
    }

    /// Returns the name that this front end (the command line or Python) has for a setting or a
    /// command, if there is one by that `name`.
    fn name_of(self, name: &str) -> Option<String> {
        // The solver's messages name a limit by its field in `Limits`, so `Limits::l` is `max_l`.
        let name = name.replace("Limits::", "max_");
        let with_hyphens = name.replace('_', "-");
        Some(match (self, Named::find(&name)?) {
            (Self::Command, Named::Setting) => format!("--{with_hyphens}"),
            (Self::Python, Named::Setting) => name,
            (Self::Command, Named::Command) => format!("`{with_hyphens}`"),
            (Self::Python, Named::Command) => format!("nullcone.{name}"),
        })
    }

    /// Writes a setting with its `value`, as a user would type it.
    fn with_value(self, name: &str, value: &str) -> String {
        match (self, value) {
            (Self::Command, "true") => name.to_owned(),
            (Self::Command, "false") => format!("no {name}"),
            (Self::Command, _) => format!("{name} {value}"),
            (Self::Python, _) if let Some((parameter, values)) = value.split_once('=') => {
                format!("{name}={{\"{parameter}\": [{values}]}}")
            }
            (Self::Python, "true") => format!("{name}=True"),
            (Self::Python, "false") => format!("{name}=False"),
            (Self::Python, _) if value.parse().is_ok_and(f64::is_finite) => {
                format!("{name}={value}")
            }
            (Self::Python, _) => format!("{name}=\"{value}\""),
        }
    }
}

/// Joins the first few `items` for a message, and counts the rest as other `things`.
pub(crate) fn listed(mut items: Vec<String>, things: &str) -> String {
    const MOST_NAMED: usize = 4;
    if items.len() > MOST_NAMED {
        let more = items.len() - MOST_NAMED;
        items.truncate(MOST_NAMED);
        items.push(format!("and {more} other {things}"));
    }
    items.join("; ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_front_end_names_settings_in_its_own_way() {
        for (message, command, python) in [
            ("raise `Limits::l`.", "raise --max-l.", "raise max_l."),
            ("`keep_direct = true`", "--keep-direct", "keep_direct=True"),
            ("`l = 0:10` or `t`", "--l 0:10 or --t", "l=\"0:10\" or t"),
            (
                "`stencil = centred, order = 8, step = 1e-1`",
                "--stencil centred --order 8 --step 1e-1",
                "stencil=\"centred\", order=8, step=1e-1",
            ),
            (
                "'6.5`x' in `points`",
                "'6.5`x' in --points",
                "'6.5`x' in points",
            ),
        ] {
            assert_eq!(FrontEnd::Command.reword(message), command);
            assert_eq!(FrontEnd::Python.reword(message), python);
        }
    }

    #[test]
    fn other_text_is_left_alone() {
        for message in [
            "see `ulimit -v`",
            "run `cargo codegen generate --centred-order 26`",
            "`order = 8, colour = red`",
            "`` and `",
        ] {
            assert_eq!(FrontEnd::Command.reword(message), message);
            assert_eq!(FrontEnd::Python.reword(message), message);
        }
    }
}
