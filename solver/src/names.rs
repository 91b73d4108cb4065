//! The names by which the variants of an enum are given on the command line and in Python.

/// Implements `Display` and `FromStr` for an enum whose variants each have a name.
macro_rules! named {
    ($kind:ty, $noun:literal, $($variant:ident = $word:literal $(| $alias:literal)?),+) => {
        impl std::fmt::Display for $kind {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str(match self { $(Self::$variant => $word),+ })
            }
        }

        impl std::str::FromStr for $kind {
            type Err = $crate::error::Error;

            fn from_str(word: &str) -> $crate::error::Result<Self> {
                match word.to_lowercase().replace('_', "-").as_str() {
                    $($word $(| $alias)? => Ok(Self::$variant),)+
                    _ => Err($crate::error::Error::Invalid(format!(
                        "the {} must be one of {}, not '{word:.40}'", $noun, [$($word),+].join(", ")
                    ))),
                }
            }
        }
    };
}
pub(crate) use named;
