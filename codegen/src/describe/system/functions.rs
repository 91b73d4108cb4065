//! The Taylor coefficients of a system's matrices, from its formulas.

use nullcone_formula::{Matrix, Program, Variable};

use super::{MATRICES, Shape};
use crate::describe::equation::ParameterNames;
use crate::describe::expression::{Expr, Index, element, number, symbol};
use crate::describe::recurrence::Symbolic;
use crate::describe::routine::Statement::{Arrays, For, Set};
use crate::describe::routine::{Actual, Argument, Routine};
use crate::describe::{Sheet, notes, taylor};
use crate::model::SystemModel;

/// One entry of a real matrix, which is `sign` times one of a system's functions.
struct RealEntry {
    matrix: Matrix,
    /// The index of the entry in a matrix that is stored row by row.
    place: usize,
    function: usize,
    sign: i32,
}

/// The form of a system's real matrices.
pub fn shape(model: &SystemModel) -> Shape {
    let system = &model.system;
    Shape {
        size: system.size << u8::from(system.is_complex()),
        is_damped: system
            .entries
            .iter()
            .any(|entry| entry.matrix == Matrix::Damping),
    }
}

fn real_entries(model: &SystemModel) -> Vec<RealEntry> {
    let (system, size) = (&model.system, shape(model).size);
    let (parts, mut entries) = (size / system.size, Vec::new());
    for (entry, function) in system.entries.iter().zip(system.functions().1) {
        for part in 0..parts {
            let row = entry.row * parts + (part ^ usize::from(entry.is_imaginary));
            let sign = if entry.is_imaginary && part == 1 {
                -1
            } else {
                1
            };
            entries.push(RealEntry {
                matrix: entry.matrix,
                place: row * size + entry.column * parts + part,
                function,
                sign,
            });
        }
    }
    entries
}

/// The header lines that state a system's formulas.
pub fn notes(model: &SystemModel) -> Vec<String> {
    let (system, mut notes) = (&model.system, notes::equation(&model.first()));
    notes.extend(
        system
            .damping_text
            .iter()
            .map(|text| format!("The damping A: {text}.")),
    );
    notes.extend(
        system
            .drift_text
            .iter()
            .map(|text| format!("The drift B: {text}.")),
    );
    if system.is_complex() {
        notes.push(
            "Each complex field is two real ones: its real part, and then its imaginary part."
                .to_owned(),
        );
    }
    notes
}

/// The routines for the first `terms` Taylor coefficients of the three matrices at a radius, and
/// for the radius of the next cell.
pub fn routines(model: &SystemModel, terms: usize) -> Vec<Routine> {
    let (first, shape, entries) = (model.first(), shape(model), real_entries(model));
    let place: &[&str] = if model.system.uses_both_coordinates() {
        &["r", "x"]
    } else {
        &["r"]
    };
    let mut arguments = ParameterNames::in_routines(&first).arguments(place);
    let clear = MATRICES.map(|name| Set(name.into(), Index::counter("j"), number(0)));
    let mut body = vec![
        For("j", Index::fixed(terms * shape.entries()), clear.into()),
        Arrays(vec!["series".into()], Index::fixed(terms)),
    ];
    let mut routines = Vec::new();
    for (index, node) in model.system.functions().0.into_iter().enumerate() {
        let name = format!("system_function{}_taylor", index + 1);
        let routine = taylor::taylor_routine(&model.of_function(node), name, place, None);
        let values = arguments
            .iter()
            .map(|argument| Actual::Value(symbol(argument.name())));
        let copies = entries
            .iter()
            .filter(|entry| entry.function == index)
            .map(|entry| {
                let place = Index::counter("j")
                    .times(shape.entries())
                    .offset(entry.place as i64);
                Set(
                    MATRICES[entry.matrix as usize].into(),
                    place,
                    number(entry.sign) * element("series", Index::counter("j")),
                )
            });
        body.push(routine.call(
            None,
            values.chain([Actual::Series("series", terms)]).collect(),
        ));
        body.push(For("j", Index::fixed(terms), copies.collect()));
        routines.push(routine);
    }
    arguments.extend(MATRICES.map(|name| Argument::Output(name, terms * shape.entries())));
    routines.push(Routine {
        name: "system_taylor".to_owned(),
        summary: format!(
            "Sets matrix j of each output to its j-th derivative in x at r, divided by j!, for j < {terms}."
        ),
        arguments,
        body,
        result: None,
    });
    routines.push(Routine {
        name: "system_radius_step".to_owned(),
        ..taylor::radius_step(&first)
    });
    routines
}

/// The first `terms` Taylor coefficients about x0 of the three matrices, with the definitions that
/// they use. A matrix that is zero has none.
pub fn symbolic(model: &SystemModel, terms: usize) -> (Symbolic, [Vec<Vec<Expr>>; 3]) {
    let first = model.first();
    let naming = ParameterNames::in_formulas(&first);
    let mut symbolic = Symbolic {
        sheet: naming.sheet(),
    };
    let mut expand = |node| {
        let program = Program::new(&first.equation, node);
        let (values, tape) = (
            symbolic.values(&program, &naming, symbol("r0"), symbol("x0")),
            program.tape(),
        );
        tape.expand(&mut symbolic, values, Variable::Tortoise, terms)
            .of(tape.result)
            .to_vec()
    };
    let series = Vec::from_iter(model.system.functions().0.into_iter().map(&mut expand));
    let mut matrices: [Vec<Vec<Expr>>; 3] = Default::default();
    for entry in real_entries(model) {
        let own = &mut matrices[entry.matrix as usize];
        own.resize(terms, vec![number(0); shape(model).entries()]);
        for (matrix, term) in own.iter_mut().zip(&series[entry.function]) {
            matrix[entry.place] = number(entry.sign) * term.clone();
        }
    }
    (symbolic, matrices)
}

/// The formulas for the first `terms` Taylor coefficients of each entry of the matrices.
pub fn sheet(model: &SystemModel, terms: usize) -> Sheet {
    let ((Symbolic { mut sheet }, matrices), size) = (symbolic(model, terms), shape(model).size);
    for (matrix, series) in Matrix::ALL.into_iter().zip(matrices) {
        for (j, entries) in series.into_iter().enumerate() {
            for (place, entry) in entries.into_iter().enumerate() {
                sheet.add_result(
                    format!(
                        "{}{j}_{}_{}",
                        matrix.letter(),
                        place / size + 1,
                        place % size + 1
                    ),
                    entry,
                );
            }
        }
    }
    sheet
}
