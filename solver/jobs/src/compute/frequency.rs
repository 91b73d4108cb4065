//! Modes at given frequencies: the integral of g exp(i omega t) dt.

use nullcone::{Complex64, Control, Points, Potential, Solver, frequency_green, tortoise};
use rayon::prelude::*;
use serde_json::json;

use super::multipoles::Multipoles;
use crate::failure::Result;
use crate::input::list::List;
use crate::memory::ResultSize;
use crate::picture::{Panel, Picture, Style};
use crate::request::Frequency;
use crate::session::Session;
use crate::table::Table;

/// The bytes of one value, with its copies while the values from all threads are gathered.
const POINT_BYTES: f64 = 100.0;
/// The tolerance of a mode that is to be transformed. Its errors add up over a long time.
pub const TRANSFORM_TOLERANCE: f64 = 1e-12;

/// One mode at one field radius, which is wanted at every frequency.
struct Spectrum<'a> {
    potential: &'a dyn Potential,
    base_radius: f64,
    radius: f64,
}

pub fn run(session: &Session, request: &Frequency) -> Result<Table> {
    let base_radius = request.base_radius;
    let multipoles = Multipoles::new(session, &request.family)?;
    let radius_count = request.radii.as_ref().map_or(1.0, List::count);
    let control = session.reserve(ResultSize {
        points: request.frequencies.count() * radius_count * multipoles.l.len() as f64,
        repeats: 1.0,
        columns: 2,
        working_bytes: POINT_BYTES,
    })?;

    let frequencies = session.values("`omega`", &request.frequencies)?;
    let radii = match &request.radii {
        Some(radii) => session.values("`r`", radii)?,
        None => vec![base_radius],
    };
    // This refuses any radius that is not outside the horizon.
    Points::new(base_radius, radii.iter().map(|&radius| (0.0, radius)))?;

    let potentials = multipoles.potentials()?;
    let mut spectra = Vec::new();
    for potential in &potentials {
        for &radius in &radii {
            spectra.push(Spectrum {
                potential: potential.as_ref(),
                base_radius,
                radius,
            });
        }
    }
    let values = if request.time_domain {
        by_evolution(session, &spectra, &frequencies, control)?
    } else {
        by_radial_equation(session, &spectra, &frequencies, &control)?
    };

    let mut table = multipoles.start_table("frequency", base_radius);
    table.add_parameters(json!({"time_domain": request.time_domain}));
    table.add_coordinate("r", &radii);
    table.add_coordinate("omega", &frequencies);
    let axes = table.all_axes();
    table.add_real("g_real", &axes, values.iter().map(|value| value.re));
    table.add_real("g_imag", &axes, values.iter().map(|value| value.im));
    let panel = Panel::linear("transform of g", &["g_real", "g_imag"]);
    table.picture = Some(Picture::new("omega", Style::Lines, [panel]));
    Ok(table)
}

/// Evolves each mode in time, and transforms it.
fn by_evolution(
    session: &Session,
    spectra: &[Spectrum],
    frequencies: &[f64],
    control: Control,
) -> Result<Vec<Complex64>> {
    // Each transform is planned alone, but as many run at once as there are threads.
    let mut limits = *control.limits();
    limits.memory /= spectra.len().min(rayon::current_num_threads()) as f64;
    let solver = Solver::new()
        .control(&control.with_limits(limits))
        .tolerance(TRANSFORM_TOLERANCE);

    session.expect_parts("transforms", spectra.len());
    gather(
        spectra,
        |&Spectrum {
             potential,
             base_radius,
             radius,
         }| {
            let values = solver.fourier_transform(potential, base_radius, radius, frequencies)?;
            session.finish_part();
            Ok(values)
        },
    )
}

/// Integrates the radial equation of each mode at each frequency.
fn by_radial_equation(
    session: &Session,
    spectra: &[Spectrum],
    frequencies: &[f64],
    control: &Control,
) -> Result<Vec<Complex64>> {
    session.expect_parts("transforms", spectra.len() * frequencies.len());
    gather(spectra, |spectrum| {
        let x0 = tortoise(spectrum.base_radius);
        let x = tortoise(spectrum.radius);
        let mut values = Vec::with_capacity(frequencies.len());
        for &omega in frequencies {
            values.push(frequency_green(spectrum.potential, x0, x, omega, control)?);
            session.finish_part();
        }
        Ok(values)
    })
}

/// Computes the `spectra` in parallel, and joins their values in order.
fn gather(
    spectra: &[Spectrum],
    compute: impl Fn(&Spectrum) -> Result<Vec<Complex64>> + Send + Sync,
) -> Result<Vec<Complex64>> {
    let each: Vec<Vec<Complex64>> = spectra.par_iter().map(compute).collect::<Result<_>>()?;
    Ok(each.concat())
}
