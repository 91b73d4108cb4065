//! The words by which choices are given on the command line and in Python.

/// Gives each variant of an enum a word: implements `Display` and `FromStr`, and adds `WORDS`.
#[doc(hidden)]
#[macro_export]
macro_rules! named {
    ($kind:ty, $noun:literal, $($variant:ident = $word:literal $(| $alias:literal)?),+) => {
        impl $kind {
            /// The word for each choice, as the command and Python take it.
            pub const WORDS: &[&str] = &[$($word),+];
        }

        impl std::fmt::Display for $kind {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str(match self { $(Self::$variant => $word),+ })
            }
        }

        impl std::str::FromStr for $kind {
            type Err = $crate::Error;

            fn from_str(word: &str) -> $crate::Result<Self> {
                match word.to_lowercase().replace('_', "-").as_str() {
                    $($word $(| $alias)? => Ok(Self::$variant),)+
                    _ => Err($crate::Error::Invalid(format!(
                        "the {} must be one of {}, not '{word:.40}'", $noun, Self::WORDS.join(", ")
                    ))),
                }
            }
        }
    };
}
pub(crate) use named;
