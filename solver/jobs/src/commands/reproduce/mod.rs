//! `reproduce`: the tables and figures of O'Toole, Ottewill and Wardell, arXiv:2010.15818,
//! recomputed.

mod figures;
mod paper;
mod tables;

use nullcone::Control;

use crate::command::Command;
use crate::failure::Result;
use crate::output::{Destination, atomic};
use crate::session::Session;

use crate::table::Table;

pub const COMMAND: Command = Command {
    name: "reproduce",
    summary: "The tables and figures of arXiv:2010.15818, recomputed, in the folder `out`",
    details: "The files are CSV, SVG and PNG.",
    columns: "the paper's two tables beside our values, with a row for each orbit and quantity",
    examples: &["--out paper"],
    optional_axes: &[],
    writes_folder: true,
    settings: Vec::new,
    run: |session, _| run(session),
};

/// One figure, and the name of its files.
struct Figure {
    name: &'static str,
    compute: fn(&Control) -> Result<Table>,
}

const FIGURES: [Figure; 7] = [
    Figure {
        name: "convergence",
        compute: figures::convergence,
    },
    Figure {
        name: "hadamard",
        compute: figures::hadamard,
    },
    Figure {
        name: "green",
        compute: figures::green,
    },
    Figure {
        name: "tail",
        compute: figures::tail,
    },
    Figure {
        name: "frequency",
        compute: figures::frequency,
    },
    Figure {
        name: "green-spin-2",
        compute: figures::green_of_spin_2,
    },
    Figure {
        name: "redshift",
        compute: figures::redshift,
    },
];

/// The bytes of the largest figure while it is drawn.
const FIGURE_BYTES: f64 = 8e7;

/// Writes every figure and table into the job's folder, and returns the two tables combined.
fn run(session: &Session) -> Result<Table> {
    let (folder, has_comments) = (session.folder()?, !session.files().no_comments);
    let limits = session.limits().holding(FIGURE_BYTES)?;
    let control = session.control().clone().with_limits(limits);
    atomic::make_folder(folder)?;
    let file = |name: &str, ending: &str| folder.join(name).with_extension(ending);

    let write_csv = |name: &str, table: &Table| {
        Destination::data(&file(name, "csv"))?
            .with_comments(has_comments)
            .write(table)
    };

    // Progress counts one part for each figure, and one for the two tables together.
    session.expect_parts("figures and tables", FIGURES.len() + 1);
    for Figure { name, compute } in FIGURES {
        let table = compute(&control)?;
        session.finish_part();
        write_csv(name, &table)?;
        Destination::picture(&file(name, "svg"))?.write(&table)?;
        Destination::picture(&file(name, "png"))?.write(&table)?;
    }

    let forces = tables::self_forces(&control)?;
    let fluxes = tables::fluxes(&control)?;
    write_csv("self-force", &tables::tabulate(&forces))?;
    write_csv("flux", &tables::tabulate(&fluxes))?;
    Ok(tables::tabulate(&[forces, fluxes].concat()))
}
