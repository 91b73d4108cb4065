//! `waveform`: gravitational waveforms at infinity: single modes, or both polarisations in one
//! direction.

use nullcone::Observer;
use serde_json::json;

use crate::command::Command;
use crate::compute::mode_set::are_good;
use crate::compute::wave_modes::add_l_and_m;
use crate::compute::whole_orbit::WholeOrbits;
use crate::failure::{Result, refuse};
use crate::input::list::List;
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::session::Session;
use crate::settings::Group;
use crate::settings::forms::{group, group_without, kept_observer, list, real, settings};
use crate::settings::orbit::{WaveModes, WholeOrbit};

use crate::table::{Table, round_error_up};

pub const COMMAND: Command = Command {
    name: "waveform",
    summary: "Gravitational waveforms at infinity from any geodesic, with mu/r scaled out",
    details: "t = phi = 0 at periapsis, or for a plunge at r = 3. `plot` draws the signed waveform.",
    columns: "l, m, u, h_real, h_imaginary and error, on the axes (mode, u). With `theta` they are u, h_plus, \
              h_cross and error",
    examples: &[
        "--p 7.2 --e 0.5 --l 2 --m 2 --u 0:400",
        "--energy 1 --angular-momentum 3 --l 2 --theta 1 --u -50:50",
    ],
    optional_axes: &[("u", &["u"]), ("mode", &["l", "m"])],
    writes_folder: false,
    settings: Waveform::settings,
    run: |session, values| run(session, &values.read()?),
};

settings! {
    struct Waveform {
        modes: WaveModes = group_without(&["total"]),
        /// The observer's times, u = t - x
        u: List = list().required(),
        /// Give h_plus and h_cross at this polar angle, summed over `l` and every m
        theta: Option<f64> = real("ANGLE").excludes(&["m"]),
        /// The azimuth that goes with `theta`
        phi: f64 = real("ANGLE").or(0.0).needs(&["theta"]),
        /// The absolute error allowed
        tolerance: f64 = real("E").or(Observer::DEFAULT_WAVEFORM_TOLERANCE),
        /// An observer that keeps its Green functions for the next call
        observer: Option<Observer> = kept_observer(),
        orbit: WholeOrbit = group(),
    }
}

/// The number of result columns of a waveform: two values and their shared error.
const COLUMNS: usize = 3;

/// One sample of a complex waveform, with its error.
struct Row {
    /// The real part of a mode, or the polarisation h_plus.
    first: f64,
    /// The imaginary part of a mode, or the polarisation h_cross.
    second: f64,
    error: f64,
}

/// The inputs from which the waveforms of a request are computed.
struct Waves<'a> {
    session: &'a Session,
    observer: Observer,
    orbits: WholeOrbits,
    multipoles: Vec<u32>,
    times: Vec<f64>,
}

fn run(session: &Session, request: &Waveform) -> Result<Table> {
    let tolerance = request.tolerance;
    let waves = Waves::new(session, request, tolerance)?;

    let mut table = waves.orbits.start_table("waveform");
    table.add_parameters(json!({"tolerance": tolerance}));
    table.method =
        "Regge-Wheeler and Zerilli Green functions of an observer at infinity".to_owned();
    table.plan = vec![json!({"method": table.method})];

    if let Some(theta) = request.theta {
        waves.add_polarisations(&mut table, theta, request.phi)?;
    } else {
        let modes = request.modes.pairs(session, &waves.multipoles, 0)?;
        waves.add_modes(&mut table, &modes)?;
    }
    Ok(table)
}

impl<'a> Waves<'a> {
    /// Lists the orbits, modes and times of a `request`, if its result fits within the limits.
    fn new(session: &'a Session, request: &Waveform, tolerance: f64) -> Result<Self> {
        if request.modes.l.is_none() {
            refuse!("the modes are missing: add `l`, such as `l = 2`");
        }
        let orbits = WholeOrbits::new(session, &request.orbit)?;
        let multipoles = request.modes.multipoles(session, 2)?;
        let modes_in_table = if request.theta.is_some() {
            1.0
        } else {
            request.modes.count()?
        };
        let repeats = orbits.count() as f64 * modes_in_table;
        let control = session.reserve(ResultSize {
            points: request.u.count(),
            repeats,
            columns: COLUMNS,
            working_bytes: repeats * size_of::<Row>() as f64,
        })?;

        let observer = request.observer.clone();
        let observer = observer.unwrap_or_else(Observer::at_infinity);
        Ok(Self {
            session,
            observer: observer.control(&control).tolerance(tolerance),
            orbits,
            multipoles,
            times: session.values("`u`", &request.u)?,
        })
    }

    /// Finishes a `table` with the sum of the multipoles, in the direction of `theta` and `phi`.
    fn add_polarisations(&self, table: &mut Table, theta: f64, phi: f64) -> Result<()> {
        let Self {
            observer,
            multipoles,
            times,
            ..
        } = self;
        table.add_parameters(json!({"l": multipoles, "theta": theta, "phi": phi}));
        let rows = self.orbits.for_each(self.session, |orbit| {
            let waves = observer.polarisations(orbit, multipoles, (theta, phi), times)?;
            Ok(Vec::from_iter(waves.iter().map(|wave| Row {
                first: wave.plus,
                second: wave.cross,
                error: wave.error,
            })))
        })?;
        self.add_rows(table, "h_plus", "h_cross", &rows);
        Ok(())
    }

    /// Finishes a `table` with each of these `modes`.
    fn add_modes(&self, table: &mut Table, modes: &[(u32, i32)]) -> Result<()> {
        let axis = table.add_axis("mode", modes.len());
        add_l_and_m(table, axis, modes);
        let rows = self.orbits.for_each(self.session, |orbit| {
            let mut rows = Vec::new();
            for strains in self.observer.waveform(orbit, modes, &self.times)? {
                rows.extend(strains.iter().map(|strain| Row {
                    first: strain.value.re,
                    second: strain.value.im,
                    error: strain.error,
                }));
            }
            Ok(rows)
        })?;
        self.add_rows(table, "h_real", "h_imaginary", &rows);
        Ok(())
    }

    /// Adds the column u, the waveforms of the `orbits` as the columns `first` and `second`, their
    /// error, and a plot.
    fn add_rows(&self, table: &mut Table, first: &str, second: &str, orbits: &[Option<Vec<Row>>]) {
        table.add_coordinate("u", &self.times);
        let (axes, rows_of_each) = (table.all_axes(), table.rows() / orbits.len());
        let column = |part: fn(&Row) -> f64| {
            orbits.iter().flat_map(move |rows| {
                (0..rows_of_each)
                    .map(move |index| rows.as_ref().map_or(f64::NAN, |rows| part(&rows[index])))
            })
        };
        table.add_real(first, &axes, column(|row| row.first));
        table.add_real(second, &axes, column(|row| row.second));
        table.add_real("error", &axes, column(|row| round_error_up(row.error)));
        table.drop_failed(&are_good(orbits));
        let panels = [first, second].map(|name| Panel::linear(name, &[name]));
        table.picture = Some(Picture::new("u", Style::Lines, panels));
    }
}
