//! `frequency`: modes at given frequencies: the integral of g exp(i omega t) dt.

use nullcone::{Complex64, ComplexEstimate, Control, Solver};
use rayon::prelude::*;
use serde_json::json;

use crate::cases::{Cases, case_name, compute_or_split, for_each_value};
use crate::command::{Command, MODE_AXES};
use crate::compute::components::Components;
use crate::compute::growth::warn_of_growth;
use crate::compute::mode_set::{Mode, ModeSet, are_good};
use crate::failure::{Failure, Result, refuse};
use crate::input::list::List;
use crate::input::place::{Coordinate, Place};
use crate::memory::{ResultSize, shared_between};
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::forms::{group, list, list_as, settings, switch};
use crate::settings::modes::{Base, Ends, Family, Places};
use crate::settings::{Form, Group};

use crate::table::{Table, round_error_up};

pub const COMMAND: Command = Command {
    name: "frequency",
    summary: "Modes at given frequencies: the integral of g exp(i omega t) dt",
    details: "",
    columns: "g_real, g_imag and their absolute error, on the axes (l, r, omega). A system adds the \
              axes row and column",
    examples: &["--spin 2 --l 2 --r0 6 --omega 0.1:1:0.1"],
    optional_axes: MODE_AXES,
    writes_folder: false,
    settings: Frequency::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Frequency {
        family: Family = group(),
        base: Base = group(),
        places: Places = group(),
        /// Frequencies, of either sign or zero
        omega: List = list_as(Form::ComplexList).required(),
        /// The imaginary parts of `omega`: one for all, or one for each. Below the real axis the
        /// result is the analytic continuation
        omega_imag: Option<List> = list(),
        /// Transform the evolved mode, instead of integrating the radial equation
        time_domain: bool = switch().excludes(&["omega_imag", "inner", "outer"]),
        /// The columns of a system's G that are wanted
        column: Option<List> = list().by_default("all"),
        ends: Ends = group(),
    }
}

/// The columns of the result.
const REAL: &str = "g_real";
const IMAGINARY: &str = "g_imag";
const NAMES: [&str; 7] = [
    "omega",
    "omega_imag",
    "row",
    "column",
    REAL,
    IMAGINARY,
    "error",
];

/// The memory in bytes of one value, including the duplicates held while the values from all
/// threads are gathered.
const POINT_BYTES: f64 = 150.0;

/// The tolerance of a mode that is to be Fourier transformed, whose errors add up over a long time.
pub const TRANSFORM_TOLERANCE: f64 = 1e-12;

/// The transforms of one mode, by field point, and then by frequency and by entry of a system.
type Transforms = Vec<Vec<Result<ComplexEstimate>>>;

/// The points and frequencies at which every mode is wanted.
struct Grid {
    base: Place,
    places: Vec<Place>,
    frequencies: Vec<Complex64>,
    components: Components,
}

fn run(session: &Session, request: &Frequency) -> Result<Table> {
    let (base, ends) = (request.base.place()?, request.ends);
    let set = ModeSet::new(session, &request.family, Some(base))?;
    let components = Components::new(session, &set, request.column.as_ref())?;
    let given = request.places.given();
    let place_count = given.map_or(1.0, |(_, places)| places.count());
    let control = session.reserve(ResultSize {
        points: request.omega.count() * place_count * set.count() as f64,
        repeats: components.entries() as f64,
        columns: NAMES.len(),
        working_bytes: POINT_BYTES * (set.backgrounds[0].systems[0].size() as f64).powi(2),
    })?;
    let frequencies = frequencies(session, request)?;
    let (coordinate, places) = match given {
        Some((coordinate, list)) => (coordinate, session.values(coordinate.setting(), list)?),
        None => (base.coordinate, vec![base.value]),
    };
    if coordinate == Coordinate::Tortoise {
        set.equation.check_has_x()?;
    }
    let check_place = |value: f64| set.check_field_place(coordinate.at(value));
    let (places, _) = for_each_value(session, coordinate.name(), &places, check_place)?;
    let grid = Grid {
        base,
        places: places.iter().map(|&value| coordinate.at(value)).collect(),
        frequencies,
        components,
    };

    let modes = set.modes();
    if request.time_domain || !ends.are_natural() {
        modes[0].potential()?;
    }
    ends.warn_of_lost_horizon(session, &set);
    let consequence = "The integral over t diverges, so this is its analytic continuation";
    let rates = warn_of_growth(session, &modes, ends, consequence);
    if request.time_domain && rates.iter().any(Option::is_some) {
        refuse!("a mode that grows cannot be transformed; leave out `time_domain`");
    }
    let control = shared_between(&control, modes.len());
    session.expect_parts("modes", modes.len());
    let transform = |&mode: &Mode| {
        let mut transforms = grid.by_radial_equation(mode, ends, &control);
        if request.time_domain {
            grid.replace_by_evolution(mode, &mut transforms, &control);
        }
        session.finish_part();
        transforms
    };
    let values = grid.arrange(session, &set, modes.par_iter().map(transform).collect())?;

    let mut table = set.start_table("frequency", base, &NAMES);
    table.add_parameters(json!({"time_domain": request.time_domain}));
    table.add_parameters(ends.record());
    table.add_coordinate(coordinate.name(), &places);
    let axis = table.add_coordinate(
        "omega",
        &Vec::from_iter(grid.frequencies.iter().map(|omega| omega.re)),
    );
    if request.omega_imag.is_some() {
        table.add_real(
            "omega_imag",
            &[axis],
            grid.frequencies.iter().map(|omega| omega.im),
        );
    }
    grid.components.add_axes(&mut table);
    let axes = table.all_axes();
    let part =
        |of: fn(ComplexEstimate) -> f64| values.iter().map(move |value| value.map_or(f64::NAN, of));
    table.add_real(REAL, &axes, part(|estimate| estimate.value.re));
    table.add_real(IMAGINARY, &axes, part(|estimate| estimate.value.im));
    table.add_real(
        "error",
        &axes,
        part(|estimate| round_error_up(estimate.error)),
    );
    table.drop_failed(&are_good(&values));
    let panel = Panel::linear("transform of g", &[REAL, IMAGINARY]);
    table.picture = Some(Picture::new("omega", Style::Lines, [panel]));
    Ok(table)
}

/// Returns the complex frequencies of a `request`.
fn frequencies(session: &Session, request: &Frequency) -> Result<Vec<Complex64>> {
    let Some(imaginary) = &request.omega_imag else {
        return Ok(session
            .values("`omega`", &request.omega)?
            .into_iter()
            .map(Complex64::from)
            .collect());
    };
    let (real, imaginary) = (
        request.omega.values(session.limits())?,
        imaginary.values(session.limits())?,
    );
    if imaginary.len() != 1 && imaginary.len() != real.len() {
        refuse!("`omega_imag` must have one value, or as many as `omega`");
    }
    Ok(real
        .into_iter()
        .zip(imaginary.into_iter().cycle())
        .map(|(re, im)| Complex64::new(re, im))
        .collect())
}

impl Grid {
    /// Solves the radial equation of one `mode`. Field points and frequencies that fail are
    /// separated from the rest.
    fn by_radial_equation(&self, mode: Mode, ends: Ends, control: &Control) -> Transforms {
        let (entries, size) = (self.components.entries(), mode.system.size());
        let all_failed = |failure: Failure| vec![Err(failure); self.frequencies.len() * entries];
        let solver = match mode
            .system
            .as_potential()
            .map(|_| ends.solver(mode, control))
            .transpose()
        {
            Ok(solver) => solver,
            Err(failure) => return vec![all_failed(failure); self.places.len()],
        };
        let green = |places: &[Place], frequencies: &[Complex64]| {
            let (base, places) = (
                self.base.position(),
                Vec::from_iter(places.iter().map(|place| place.position())),
            );
            match &solver {
                Some(solver) => solver.green(base, &places, frequencies),
                None => mode.system.green(base, &places, frequencies, control),
            }
        };
        if let Ok(rows) = green(&self.places, &self.frequencies) {
            let at_place = |place: usize| {
                let matrices = rows
                    .iter()
                    .map(|row| &row[place * size * size..][..size * size]);
                matrices
                    .flat_map(|matrix| self.components.chosen(matrix))
                    .map(Ok)
                    .collect()
            };
            return (0..self.places.len()).map(at_place).collect();
        }
        let flatten = |matrix: Result<Vec<ComplexEstimate>>| match matrix {
            Ok(matrix) => self.components.chosen(&matrix).map(Ok).collect(),
            Err(failure) => vec![Err(failure); entries],
        };
        let at_place = |place: &[Place]| -> Result<Vec<_>> {
            let mut matrices = compute_or_split(&self.frequencies, &|some| green(place, some))?;
            // The good frequencies share their paths again, so that a bad one changes no digit.
            let pairs = self.frequencies.iter().zip(&matrices);
            let good = Vec::from_iter(
                pairs
                    .filter(|(_, matrix)| matrix.is_ok())
                    .map(|(&omega, _)| omega),
            );
            for (matrix, again) in matrices
                .iter_mut()
                .flatten()
                .zip(green(place, &good).unwrap_or_default())
            {
                *matrix = again;
            }
            Ok(matrices.into_iter().flat_map(flatten).collect())
        };
        self.places
            .chunks(1)
            .map(|place| at_place(place).unwrap_or_else(all_failed))
            .collect()
    }

    /// Replaces the `transforms` by those of the evolved `mode`. The error of each is its distance
    /// from the radial equation's value, plus the error of that.
    fn replace_by_evolution(&self, mode: Mode, transforms: &mut Transforms, control: &Control) {
        let solver = Solver::new()
            .control(&shared_between(control, self.places.len()))
            .tolerance(TRANSFORM_TOLERANCE);
        let (base, frequencies) = (
            self.base,
            Vec::from_iter(self.frequencies.iter().map(|omega| omega.re)),
        );
        let evolve = |field: Place| {
            let (x0, x) = (mode.background.x_of(base)?, mode.background.x_of(field)?);
            let potential = mode.potential()?;
            compute_or_split(
                &frequencies,
                &|some| match [base.coordinate, field.coordinate] {
                    [Coordinate::Radius, Coordinate::Radius] => {
                        solver.fourier_transform(potential, base.value, field.value, some)
                    }
                    _ => solver.fourier_transform_on_line(potential, x0, x, some),
                },
            )
        };
        transforms
            .par_iter_mut()
            .zip(&self.places)
            .for_each(|(estimates, &field)| {
                let values =
                    evolve(field).unwrap_or_else(|failure| vec![Err(failure); frequencies.len()]);
                for (estimate, value) in estimates.iter_mut().zip(values) {
                    *estimate = value.and_then(|value| {
                        let mut estimate = estimate.clone()?;
                        (estimate.error, estimate.value) =
                            (estimate.error + (value - estimate.value).norm(), value);
                        Ok(estimate)
                    });
                }
            });
    }

    /// Arranges the `results` of each mode of a `set` in the layout of a table. A failed result
    /// gives `None`, and is reported to the session.
    fn arrange(
        &self,
        session: &Session,
        set: &ModeSet,
        results: Vec<Transforms>,
    ) -> Result<Vec<Option<ComplexEstimate>>> {
        let for_each_mode = self.places.len() * self.frequencies.len() * self.components.entries();
        let (mut cases, mut entries) =
            (Cases::new(session), vec![None; set.count() * for_each_mode]);
        for (mode, transforms) in set.modes().into_iter().zip(results) {
            let points = self
                .places
                .iter()
                .flat_map(|place| self.frequencies.iter().map(move |omega| (place, omega)))
                .flat_map(|point| std::iter::repeat_n(point, self.components.entries()));
            let entries = entries[mode.index * for_each_mode..].iter_mut();
            for ((entry, (place, omega)), result) in
                entries.zip(points).zip(transforms.into_iter().flatten())
            {
                *entry = cases.add(result, || {
                    let place = case_name(place.coordinate.name(), place.value);
                    [mode.label(), place, case_name("omega", omega.re)].join(", ")
                })?;
            }
        }
        cases.finish()?;
        Ok(entries)
    }
}
