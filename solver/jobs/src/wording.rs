//! The name that each front end gives to a setting.
//!
//! A message of this crate or of the solver does not know who will read it. So it writes a setting
//! in backticks, by a neutral name, and the front end rewords that span before showing it:
//!
//! | In the message | The command says | Python says |
//! |---|---|---|
//! | `` `Limits::l` `` | `--max-l` | `max_l` |
//! | `` `keep_direct = true` `` | `--keep-direct` | `keep_direct=True` |
//! | `` `filter = sharp, l_cut = 8` `` | `--filter sharp --l-cut 8` | `filter="sharp", l_cut=8` |
//!
//! Any other text in backticks, such as a command for the shell, stays as it is.

/// One setting or command, under each of its names.
#[derive(Clone, Copy, Debug)]
pub struct Name {
    /// What a message writes between backticks.
    pub neutral: &'static str,
    /// What a user of the command reads.
    pub command: &'static str,
    /// What a user of Python reads.
    pub python: &'static str,
}

const fn name(neutral: &'static str, command: &'static str, python: &'static str) -> Name {
    Name {
        neutral,
        command,
        python,
    }
}

/// Everything that a message may name.
pub const NAMES: &[Name] = &[
    // Modes and field points.
    name("potential", "--potential", "potential"),
    name("lapse", "--lapse", "lapse"),
    name("set", "--set", "set"),
    name("anchor", "--anchor", "anchor"),
    name("spin", "--spin", "spin"),
    name("l", "--l", "l"),
    name("m", "--m", "m"),
    name("r0", "--r0", "r0"),
    name("r", "--r", "r"),
    name("x0", "--x0", "x0"),
    name("x", "--x", "x"),
    name("t", "--t", "t"),
    name("observer", "--observer", "observer"),
    name("depth", "--depth", "depth"),
    name("u", "--u", "u"),
    name("gamma", "--gamma", "gamma"),
    name("theta", "--theta", "theta"),
    name("phi", "--phi", "phi"),
    name("omega", "--omega", "omega"),
    name("time_domain", "--time-domain", "time_domain"),
    name("exact", "--exact", "exact"),
    name("expansion", "--expansion", "expansion"),
    name("overtones", "--overtones", "overtones"),
    name("points", "--points", "points"),
    name("derivatives", "--derivatives", "derivatives"),
    name("tolerance", "--tolerance", "tolerance"),
    // Settings made by hand.
    name("stencil", "--stencil", "stencil"),
    name("order", "--order", "order"),
    name("step", "--step", "step"),
    name("steps", "--steps", "steps"),
    name("strip", "--strip", "strip"),
    name("initial_data", "--initial-data", "initial_data"),
    // Orbits.
    name("p", "--p", "p"),
    name("e", "--e", "e"),
    name("chi", "--chi", "chi"),
    name("moving", "--moving", "moving"),
    name("energy", "--energy", "energy"),
    name("angular_momentum", "--angular-momentum", "angular_momentum"),
    name("speed", "--speed", "speed"),
    name("impact", "--impact", "impact"),
    name("periapsis", "--periapsis", "periapsis"),
    name("angular_velocity", "--angular-velocity", "angular_velocity"),
    name("worldline", "--worldline", "worldline"),
    name("at", "--at", "at"),
    // The sum over l.
    name("total", "--total", "total"),
    name("method", "--method", "method"),
    name("l_max", "--l-max", "l_max"),
    name("filter", "--filter", "filter"),
    name("l_cut", "--l-cut", "l_cut"),
    name("keep_direct", "--keep-direct", "keep_direct"),
    name("subtract_direct", "--subtract-direct", "subtract_direct"),
    // Files and resources.
    name("out", "--out", "out"),
    name("plot", "--plot", "plot"),
    name("scale", "--scale", "scale"),
    name("threads", "--threads", "threads"),
    name("Limits::l", "--max-l", "max_l"),
    name("Limits::points", "--max-points", "max_points"),
    name("Limits::cells", "--max-cells", "max_cells"),
    name("Limits::memory", "--max-memory", "max_memory"),
    // Commands, which are functions in Python.
    name("modes", "`modes`", "nullcone.modes"),
    name("self_force", "`self-force`", "nullcone.self_force"),
    name("flux", "`flux`", "nullcone.flux"),
    name("radiated", "`radiated`", "nullcone.radiated"),
    name("sweep", "`nullcone sweep`", "nullcone.sweep"),
];

/// A way of using nullcone, which has its own names for the settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrontEnd {
    /// The `nullcone` command, whose settings are flags.
    Command,
    /// The Python package, whose settings are keywords.
    Python,
}

impl FrontEnd {
    /// Returns the `message` with its settings named as this front end names them.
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
                // A user's text may hold a lone backtick, so the next one may still open a span.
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
                Some((neutral, value)) => self.with_value(self.name_of(neutral)?, value),
                None => self.name_of(setting)?.to_owned(),
            });
        }
        Some(match self {
            Self::Command => settings.join(" "),
            Self::Python => settings.join(", "),
        })
    }

    fn name_of(self, neutral: &str) -> Option<&'static str> {
        let name = NAMES.iter().find(|name| name.neutral == neutral)?;
        Some(match self {
            Self::Command => name.command,
            Self::Python => name.python,
        })
    }

    /// Writes a setting with its `value`, as a user would type it.
    fn with_value(self, name: &str, value: &str) -> String {
        match (self, value) {
            (Self::Command, "true") => name.to_owned(),
            (Self::Command, "false") => format!("no {name}"),
            (Self::Command, _) => format!("{name} {value}"),
            (Self::Python, "true") => format!("{name}=True"),
            (Self::Python, "false") => format!("{name}=False"),
            (Self::Python, _) if value.parse().is_ok_and(f64::is_finite) => {
                format!("{name}={value}")
            }
            (Self::Python, _) => format!("{name}=\"{value}\""),
        }
    }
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
