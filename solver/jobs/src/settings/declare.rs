//! The `settings!` macro, which declares a struct whose fields are settings.

use std::fmt::Display;
use std::marker::PhantomData;

use super::{DefaultValue, Form, Setting, Value, Values};
use crate::failure::{Failure, Result};
use crate::input::Parsed;

/// A struct of settings, as `settings!` declares it.
pub trait Group: Sized {
    /// Describes each setting, including those of nested groups.
    fn settings() -> Vec<Setting>;

    /// Parses the `values` of these settings, and fills in the defaults.
    fn read(values: &Values) -> Result<Self>;

    /// Lists the names of the settings.
    fn names() -> Vec<&'static str> {
        Vec::from_iter(Self::settings().iter().map(|setting| setting.name))
    }
}

/// The right-hand side of a field in `settings!`: one setting, or a nested group.
pub trait Declaration<T> {
    fn describe(self, name: &'static str, help: &'static str) -> Vec<Setting>;
    fn read(self, name: &'static str, values: &Values) -> Result<T>;
}

/// Declares a struct of settings, and implements [`Group`] for it. A heading for the command's help
/// may follow the struct's name.
macro_rules! settings {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $group:ident $(under $heading:literal)? {
            $($(#[doc = $help:literal])* $name:ident: $type:ty = $declaration:expr,)*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Debug)]
        $visibility struct $group {
            $($(#[doc = $help])* pub $name: $type,)*
        }

        impl $crate::settings::Group for $group {
            fn settings() -> Vec<$crate::settings::Setting> {
                use $crate::settings::declare::Declaration;
                let settings = [$(
                    Declaration::<$type>::describe($declaration, stringify!($name), concat!($($help),*)),
                )*];
                let settings = settings.into_iter().flatten();
                $(let settings = settings.map(|setting| $crate::settings::Setting {
                    heading: setting.heading.or(Some($heading)),
                    ..setting
                });)?
                settings.collect()
            }

            fn read(values: &$crate::settings::Values) -> $crate::failure::Result<Self> {
                use $crate::settings::declare::Declaration;
                Ok(Self {
                    $($name: Declaration::<$type>::read($declaration, stringify!($name), values)?,)*
                })
            }
        }
    };
}
pub(crate) use settings;

/// A parser of a setting's value, or of its absence.
type Parser<T> = Box<dyn FnOnce(Option<&Value>) -> Parsed<T>>;

/// The declaration of one setting whose field has the type `T`.
pub struct One<T> {
    setting: Setting,
    parse: Parser<T>,
}

impl<T: 'static> One<Option<T>> {
    /// Declares an optional setting, whose value is read by `parse`.
    pub fn new(
        form: Form,
        placeholder: &'static str,
        parse: impl FnOnce(&Value) -> Parsed<T> + 'static,
    ) -> Self {
        Self {
            setting: Setting {
                name: "",
                form,
                placeholder,
                help: "",
                heading: None,
                default: None,
                is_required: false,
                excludes: Vec::new(),
                needs: Vec::new(),
            },
            parse: Box::new(|value| value.map(parse).transpose()),
        }
    }

    /// Gives the setting a fixed `default`, so that its field always has a value.
    pub fn or(self, default: T) -> One<T>
    where
        T: Display,
    {
        let shown = self.showing(&default);
        shown.then(|value| Ok(value.unwrap_or(default)))
    }

    /// Shows a fixed `default` in the help, but leaves the field `None` if the setting is left out.
    /// This is for a command that must know whether the setting was given.
    pub fn showing(mut self, default: &impl Display) -> Self {
        self.setting.default = Some(DefaultValue::of(default));
        self
    }

    /// Describes a default that the command works out from other settings.
    pub fn by_default(mut self, rule: &'static str) -> Self {
        self.setting.default = Some(DefaultValue::Rule(rule));
        self
    }

    /// Makes it an error to leave the setting out.
    pub fn required(mut self) -> One<T> {
        self.setting.is_required = true;
        self.then(|value| value.ok_or_else(|| "it is required; give it a value".to_owned()))
    }

    /// Makes the field empty or false if the setting is left out.
    pub(super) fn or_empty(self) -> One<T>
    where
        T: Default,
    {
        self.then(|value| Ok(value.unwrap_or_default()))
    }
}

impl<T: 'static> One<T> {
    /// Refuses the setting together with any of the `others`.
    pub fn excludes(mut self, others: &[&'static str]) -> Self {
        self.setting.excludes.extend(others);
        self
    }

    /// Refuses the setting unless at least one of the `others` is given too.
    pub fn needs(mut self, others: &'static [&'static str]) -> Self {
        self.setting.needs.push(others);
        self
    }

    /// Lists the setting under this `heading` in the command's help.
    pub fn under(mut self, heading: &'static str) -> Self {
        self.setting.heading = Some(heading);
        self
    }

    fn then<U>(self, finish: impl FnOnce(T) -> Parsed<U> + 'static) -> One<U> {
        let Self { setting, parse } = self;
        One {
            setting,
            parse: Box::new(|value| finish(parse(value)?)),
        }
    }
}

impl<T> Declaration<T> for One<T> {
    fn describe(self, name: &'static str, help: &'static str) -> Vec<Setting> {
        vec![Setting {
            name,
            help: help.trim(),
            ..self.setting
        }]
    }

    fn read(self, name: &'static str, values: &Values) -> Result<T> {
        (self.parse)(values.get(name))
            .map_err(|problem| Failure::Refused(format!("invalid value for `{name}`: {problem}")))
    }
}

/// The declaration of a nested group of settings.
pub struct Nested<G> {
    omitted: &'static [&'static str],
    group: PhantomData<G>,
}

/// Declares a field that holds another group, whose settings become those of this one too.
pub fn group<G: Group>() -> Nested<G> {
    group_without(&[])
}

/// Declares a nested group, without its `omitted` settings. A command omits a setting that it does
/// not offer, or that it declares itself with other help or rules.
pub fn group_without<G: Group>(omitted: &'static [&'static str]) -> Nested<G> {
    Nested {
        omitted,
        group: PhantomData,
    }
}

impl<G: Group> Declaration<G> for Nested<G> {
    fn describe(self, _: &'static str, _: &'static str) -> Vec<Setting> {
        let mut settings = G::settings();
        settings.retain(|setting| !self.omitted.contains(&setting.name));
        settings
    }

    fn read(self, _: &'static str, values: &Values) -> Result<G> {
        G::read(values)
    }
}
