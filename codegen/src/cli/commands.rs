//! Runs each command from its parsed flags, and returns the text to print.

use nullcone_codegen::evaluate::{self, EvaluationRequest};
use nullcone_codegen::export::{self, DEFAULT_TERMS, Export, Output};
use nullcone_codegen::export_system;
use nullcone_codegen::generate::{self, Extent};
use nullcone_codegen::request::{Error, Limit, Limits};

use crate::arguments::{Command, Form, OutputArguments, PlaceArguments, TableArguments};
use crate::equation::EquationArguments;

/// The highest orders and the highest k that `verify` checks by default.
const VERIFIED: Extent = Extent {
    centred: 32,
    one_sided: 32,
    k: 12,
};
/// The smallest value of `--bits` that `verify` accepts.
const FEWEST_BITS: u32 = 256;

pub fn run(command: Command, limits: Limits) -> Result<String, Error> {
    match command {
        Command::Stencil {
            scheme,
            equation,
            format,
            real,
        } => {
            let output = OutputArguments::plain(format, real).output()?;
            if let Some(system) = equation.system(real)? {
                return export_system::stencil(scheme.scheme(), &system, output, limits);
            }
            let model = equation.model_if_given()?.map(|model| model.in_type(real));
            export::stencil(scheme.scheme(), model.as_ref(), output, limits)
        }
        Command::Program {
            scheme,
            equation,
            anchor,
            format,
            real,
        } => {
            let output = OutputArguments::plain(format, real).output()?;
            let model = equation.model()?.in_type(real);
            export::program(scheme.scheme(), &model, anchor, output, limits)
        }
        Command::Hadamard {
            equation,
            k,
            form,
            terms,
            output,
        } => hadamard(&equation, &k.0, form, terms, output.output()?, limits),
        Command::Taylor {
            equation,
            terms,
            output,
        } => {
            let output = output.output()?;
            if let Some(system) = equation.system(output.real)? {
                return export_system::taylor(&system, terms, output, limits);
            }
            export::taylor(
                &equation.model()?.in_type(output.real),
                terms,
                output,
                limits,
            )
        }
        Command::Evaluate {
            equation,
            k,
            places,
            digits,
        } => evaluate(&equation, &k.0, places, digits, limits),
        Command::Generate { check, tables } => generate(&tables, check, limits),
        Command::Verify {
            bits,
            seed,
            equation,
            tables,
        } => verify(&equation, &tables, bits, seed, limits),
    }
}

fn verify(
    equation: &EquationArguments,
    tables: &TableArguments,
    bits: u32,
    seed: u32,
    limits: Limits,
) -> Result<String, Error> {
    let extent = tables.extent(VERIFIED, limits)?;
    limits.check(Limit::BITS, bits.into())?;
    if bits < FEWEST_BITS {
        return Err(Error::Refused(format!(
            "--bits must be at least {FEWEST_BITS}, not {bits}"
        )));
    }
    match equation.model_if_given()? {
        #[cfg(feature = "verify")]
        Some(model) => nullcone_codegen::verify::equation(&model, extent.k, bits, seed, limits),
        #[cfg(feature = "verify")]
        None => nullcone_codegen::verify::verify(&tables.dir, extent, bits, seed),
        #[cfg(not(feature = "verify"))]
        _ => without_rug(extent, seed),
    }
}

#[cfg(not(feature = "verify"))]
fn without_rug(_: Extent, _seed: u32) -> Result<String, Error> {
    Err(Error::Refused(
        "this build has no rug. Install m4, then run `cargo verify` in a checkout, or build with \
         `--features verify`"
            .to_owned(),
    ))
}

fn hadamard(
    equation: &EquationArguments,
    indices: &[u32],
    form: Option<Form>,
    terms: Option<u32>,
    output: Output,
    limits: Limits,
) -> Result<String, Error> {
    let must_be_closed = form == Some(Form::Closed);
    if must_be_closed && terms.is_some() {
        return Err(Error::Refused(
            "--terms is for --form series; leave one out".to_owned(),
        ));
    }
    if let Some(system) = equation.system(output.real)? {
        if must_be_closed {
            return Err(Error::Refused(
                "a system has only the series; leave --form out".to_owned(),
            ));
        }
        return export_system::hadamard(
            &system,
            indices,
            terms.unwrap_or(DEFAULT_TERMS),
            output,
            limits,
        );
    }
    if equation.is_general()? {
        if must_be_closed {
            return Err(Error::Refused(
                "a general potential has only the series; leave --form out".to_owned(),
            ));
        }
        return export::general(indices, terms.unwrap_or(DEFAULT_TERMS), output, limits);
    }
    let form = match (form, terms) {
        (_, Some(terms)) => export::Form::Series(terms),
        (Some(Form::Series), None) => export::Form::Series(DEFAULT_TERMS),
        _ => export::Form::Closed,
    };
    let Export {
        text,
        no_closed_form,
    } = export::hadamard(
        &equation.model()?.in_type(output.real),
        indices,
        form,
        output,
        limits,
    )?;
    if let Some(reason) = no_closed_form {
        if must_be_closed {
            return Err(Error::Refused(format!("{reason}; use --form series")));
        }
        let consequence = if output.is_code() {
            "the functions sum a series, and return NaN where it has not converged"
        } else {
            "this is the series at coincidence, and --terms sets its length"
        };
        eprintln!("warning: {reason}; {consequence}");
    }
    Ok(text)
}

fn evaluate(
    equation: &EquationArguments,
    indices: &[u32],
    places: PlaceArguments,
    digits: u32,
    limits: Limits,
) -> Result<String, Error> {
    let model = equation.model_for_values()?;
    let question = EvaluationRequest {
        model: &model,
        places: places.places()?,
        anchor: places.anchor,
        indices,
        digits,
    };
    let values = evaluate::evaluate(&question, limits)?;
    let mut text = "k,V\n".to_owned();
    for (k, value) in indices.iter().zip(values) {
        text += &format!("{k},{value}\n");
    }
    Ok(text)
}

fn generate(tables: &TableArguments, check: bool, limits: Limits) -> Result<String, Error> {
    let extent = tables.extent(
        Extent::recorded(&tables.dir).unwrap_or(Extent::RELEASED),
        limits,
    )?;
    Ok(
        match generate::generate(&tables.dir, extent, check)?.as_slice() {
            [] => format!("{} is up to date\n", tables.dir.display()),
            changed => format!("updated {}\n", changed.join(", ")),
        },
    )
}
