//! Settings, each declared once.
//!
//! A declaration gives a setting's name, type, help, default and exclusions. The command's flags,
//! Python's keywords and signatures, and the names in messages are all built from it.
//!
//! ```ignore
//! settings! {
//!     /// The settings of `flux`.
//!     pub struct Flux {
//!         /// The eccentricity of each orbit
//!         e: f64 = real("E").or(0.0).needs(&["p"]),
//!         modes: WaveModes = group(),
//!     }
//! }
//! ```
//!
//! The field's name is the setting's name, and its doc comment is the help. Help and messages write
//! another setting in backticks, and each front end [rewords](crate::wording) that.
//!
//! | Module | Its job |
//! |---|---|
//! | `setting` | What a front end needs to know of one setting |
//! | `values` | What the user gave, before it is parsed |
//! | `declare` | The `settings!` macro, and the methods that add defaults and exclusions |
//! | `forms` | One function for each form of value: `real`, `list`, `switch` and so on |
//! | `common`, `modes`, `orbit` | The groups of settings that several commands share |

mod common;
pub(crate) mod declare;
pub(crate) mod forms;
pub(crate) mod modes;
pub(crate) mod orbit;
mod setting;
mod values;

pub use self::common::{Files, Resources, common_settings};
pub use self::declare::Group;
pub use self::setting::{DefaultValue, Form, Setting};
pub(crate) use self::values::refuse_together;
pub use self::values::{Value, Values};
