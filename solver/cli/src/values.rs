//! Lets clap read the values of flags by the rules of `nullcone-jobs`.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use nullcone_jobs::input::equation::PotentialName;
use nullcone_jobs::input::number::{Given, Rule};
use nullcone_jobs::wording::FrontEnd;

/// Returns a parser of a value that obeys this `rule`.
pub fn by<T>(rule: Rule<T>) -> impl Fn(&str) -> Result<T, String> + Clone {
    move |text| rule(Given::Text(text)).map_err(|problem| FrontEnd::Command.reword(&problem))
}

/// Returns a parser of a potential's name, which also gives the names to help and completions.
pub fn potential() -> impl TypedValueParser<Value = PotentialName> {
    let names = [
        PossibleValue::new("regge-wheeler").alias("regge_wheeler"),
        PossibleValue::new("zerilli"),
    ];
    PossibleValuesParser::new(names).try_map(|name| name.parse::<PotentialName>())
}
