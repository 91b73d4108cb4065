//! The data of the figures of arXiv:2010.15818, and of two more on questions that it left open.
//! Each figure is a table with one axis.

use nullcone::{
    Control, Estimate, Filter, Green, GreenValue, Hadamard, InitialData, Points, RedshiftSolver,
    ReggeWheeler, Solver, Stencil, frequency_green, tortoise,
};

use super::paper::{BASE_RADIUS, eccentric_orbit};
use crate::commands::frequency::TRANSFORM_TOLERANCE;
use crate::commands::green::{NAMES, components};
use crate::failure::Result;
use crate::picture::{Panel, Picture, Scale, Style};
use crate::table::Table;

/// Returns the measured order of convergence of the paper's three schemes, at each time.
pub fn convergence(control: &Control) -> Result<Table> {
    const STEPS: [f64; 3] = [0.1, 0.05, 0.025];

    let lags: Vec<f64> = (8..=200).map(|index| f64::from(index) / 2.0).collect();
    let points = Points::new(BASE_RADIUS, lags.iter().map(|&lag| (lag, BASE_RADIUS)))?;
    let potential = ReggeWheeler::new(0, 4)?;
    let mut table = Table::new("Order of the one-sided schemes, l = 4, r = r₀ = 6");
    let axes = [table.add_coordinate("t", &lags)];

    let mut names = Vec::new();
    for order in [2, 4, 6] {
        let solver = Solver::new()
            .control(control)
            .stencil(Stencil::OneSided)
            .order(order)
            .initial_data(InitialData::Hadamard);
        let runs = solver.convergence(&potential, &points, STEPS)?;
        let measured = (0..lags.len()).map(|point| runs.order(0, [point]).unwrap_or(f64::NAN));
        let name = format!("order_{order}");
        table.add_real(&name, &axes, measured);
        names.push(name);
    }
    let panel = Panel::linear("measured order", &names);
    table.picture = Some(Picture::new("t", Style::Scatter, [panel]));
    Ok(table)
}

/// Returns the Hadamard coefficient V_4 near r = r0, where its closed form suffers cancellation.
pub fn hadamard(_: &Control) -> Result<Table> {
    // The radii run from 5 to 7, and avoid r = r0 itself.
    let radii: Vec<f64> = (0..400)
        .map(|index| f64::from(10_005 + 10 * index) / 2000.0)
        .collect();
    let hadamard = Hadamard::new(&ReggeWheeler::new(0, 4)?, BASE_RADIUS)?;
    let v_4 = |coefficients: Vec<Estimate>| coefficients.get(4).copied().unwrap_or_default();
    let mut closed_form = Vec::new();
    let mut series = Vec::new();
    for &radius in &radii {
        closed_form.push(v_4(hadamard.closed_form_at(radius)?));
        series.push(v_4(hadamard.series_at(radius)?));
    }

    let mut table = Table::new("V₄ in double precision, l = 4, r₀ = 6");
    let axes = [table.add_coordinate("r", &radii)];
    for (name, estimates) in [("closed_form", &closed_form), ("series", &series)] {
        table.add_real(name, &axes, estimates.iter().map(|estimate| estimate.value));
        let errors = estimates.iter().map(|estimate| estimate.error);
        table.add_real(&format!("{name}_error"), &axes, errors);
    }
    let differences = closed_form
        .iter()
        .zip(&series)
        .map(|(one, other)| one.value - other.value);
    table.add_real("difference", &axes, differences);

    let panels = [
        Panel::log("V₄", &["closed_form", "series"]),
        Panel::log(
            "error of V₄",
            &["closed_form_error", "series_error", "difference"],
        ),
    ];
    table.picture = Some(Picture::new("r", Style::Lines, panels));
    Ok(table)
}

/// Returns the Green function G and its gradient from the late-time tails of l = 0 and 1, the modes
/// that the paper uses.
///
/// G is the sum over l of (2l + 1) P_l(cos gamma) g / (r r0), with the mode g and
/// gamma = phi0 - phi.
fn late_time(point: &GreenValue) -> Result<[f64; 4]> {
    let mut sums = [0.0; 4];
    for l in [0, 1] {
        // The weight is (2l + 1) P_l(cos gamma), and `weight_slope` is its derivative in the angle
        // gamma between the points.
        let (weight, weight_slope) = match l {
            0 => (1.0, 0.0),
            _ => (3.0 * point.angle.cos(), -3.0 * point.angle.sin()),
        };
        let tail = ReggeWheeler::new(0, l)?.tail(BASE_RADIUS, point.lag, point.radius)?;
        let terms = [
            weight * tail.g,
            weight * tail.g_t,
            weight * (tail.g_r0 - tail.g / BASE_RADIUS),
            weight_slope * tail.g,
        ];
        for (sum, term) in sums.iter_mut().zip(terms) {
            *sum += term / (BASE_RADIUS * point.radius);
        }
    }
    Ok(sums)
}

/// Returns the Green function under the paper's filter, with and without the direct part.
pub fn green(control: &Control) -> Result<Table> {
    /// The earliest lag (time before the base point) at which the late-time tail is drawn.
    const FIRST_LAG_OF_TAIL: f64 = 100.0;

    let lags: Vec<f64> = (0..=2400).map(|index| f64::from(index) / 10.0).collect();
    let orbit = eccentric_orbit()?;
    let green = Green::new()
        .filter(Filter::Gaussian)
        .solver(Solver::new().control(control));
    let subtracted = green.along(&orbit, &lags)?;
    let whole = green.keep_direct(true).along(&orbit, &lags)?;
    let mut tails = Vec::new();
    for point in &subtracted {
        tails.push(if point.lag < FIRST_LAG_OF_TAIL {
            [f64::NAN; 4]
        } else {
            late_time(point)?
        });
    }

    let mut table = Table::new("Scalar Green function on the orbit p = 7.2, e = 0.5, r₀ = 6");
    let axes = [table.add_coordinate("t", &lags)];
    let mut panels = Vec::new();
    for (index, name) in NAMES.into_iter().enumerate() {
        let component = |value: &GreenValue| components(value)[index];
        let whole_name = format!("{name}_with_direct");
        let tail_name = format!("{name}_tail");
        table.add_real(name, &axes, subtracted.iter().map(component));
        table.add_real(&whole_name, &axes, whole.iter().map(component));
        table.add_real(&tail_name, &axes, tails.iter().map(|tail| tail[index]));
        panels.push(Panel::log(name, &[&whole_name, name, &tail_name]));
    }
    table.picture = Some(Picture::new("t", Style::Lines, panels));
    Ok(table)
}

/// Returns the spin-2 Green function on the paper's eccentric orbit, with and without its direct
/// part.
pub fn green_of_spin_2(control: &Control) -> Result<Table> {
    let lags: Vec<f64> = (0..=1200).map(|index| f64::from(index) / 10.0).collect();
    let orbit = eccentric_orbit()?;
    let green = Green::new()
        .spin(2)
        .filter(Filter::Gaussian)
        .solver(Solver::new().control(control));
    let subtracted = green.along(&orbit, &lags)?;
    let whole = green.keep_direct(true).along(&orbit, &lags)?;

    let mut table = Table::new("Green function of spin 2 on the orbit p = 7.2, e = 0.5, r₀ = 6");
    let axes = [table.add_coordinate("t", &lags)];
    table.add_real("G", &axes, subtracted.iter().map(|point| point.value));
    table.add_real(
        "G_with_direct",
        &axes,
        whole.iter().map(|point| point.value),
    );
    let panel = Panel::log("G", &["G_with_direct", "G"]);
    table.picture = Some(Picture::new("t", Style::Lines, [panel]));
    Ok(table)
}

/// Returns the redshift of circular orbits, beside the values of Dolan et al. (arXiv:1406.4890).
pub fn redshift(control: &Control) -> Result<Table> {
    /// The pairs of orbital radius r0 and redshift correction Delta U from Dolan et al.
    const PUBLISHED: [(f64, f64); 5] = [
        (5.0, -0.4666523741995578),
        (6.0, -0.29602750929001453),
        (8.0, -0.17771974355359243),
        (10.0, -0.12912227439204946),
        (20.0, -0.05582771860249385),
    ];

    let (solver, mut ours) = (RedshiftSolver::new().control(control), Vec::new());
    for (radius, _) in PUBLISHED {
        ours.push([solver.solve(radius, 0.0)?.delta_u]);
    }
    let mut table =
        Table::new("Redshift of circular orbits, beside Dolan et al. (arXiv:1406.4890)");
    let axes = [table.add_coordinate("r0", &PUBLISHED.map(|(radius, _)| radius))];
    let published = PUBLISHED.map(|(_, value)| value);
    table.add_real("published", &axes, published);
    table.add_estimates(["Delta_U"], &ours);
    let differences = ours
        .iter()
        .zip(published)
        .map(|([own], other)| (own.value - other).abs());
    table.add_real("difference", &axes, differences);
    let panels = [
        Panel::linear("Delta_U", &["published", "Delta_U"]),
        Panel::log("error and difference", &["Delta_U_error", "difference"]),
    ];
    table.picture = Some(Picture::new("r0", Style::Scatter, panels));
    Ok(table)
}

/// Returns the Green function minus its late-time expansion, on the paper's eccentric orbit.
pub fn tail(control: &Control) -> Result<Table> {
    /// The column of 1000 ln(t)/t^6, which has the form of the next term of the late-time
    /// expansion.
    const GUIDE: &str = "1000_ln_t_over_t6";

    let lags: Vec<f64> = (100..=1000).map(|index| f64::from(2 * index)).collect();
    // Only the lowest modes matter at late times, so the filter is too wide to affect them.
    let solver = Solver::new().control(control).tolerance(1e-13);
    let green = Green::new().l_max(6).l_cut(1e3).solver(solver);
    let values = green.along(&eccentric_orbit()?, &lags)?;
    let tails = values.iter().map(late_time).collect::<Result<Vec<_>>>()?;

    let mut table = Table::new("Green function less its tail, p = 7.2, e = 0.5, r₀ = 6");
    let axes = [table.add_coordinate("t", &lags)];
    let mut panels = Vec::new();
    for (index, name) in NAMES.into_iter().enumerate() {
        let component = |value: &GreenValue| components(value)[index];
        let residual_name = format!("{name}_residual");
        let residuals = values
            .iter()
            .zip(&tails)
            .map(|(value, tail)| component(value) - tail[index]);
        table.add_real(name, &axes, values.iter().map(component));
        table.add_real(&residual_name, &axes, residuals);
        panels.push(Panel::log(name, &[name, &residual_name]));
    }
    table.add_real(
        GUIDE,
        &axes,
        lags.iter().map(|lag| 1e3 * lag.ln() / lag.powi(6)),
    );
    panels[0].columns.push(GUIDE.to_owned());
    table.picture = Some(Picture::new("t", Style::Lines, panels).with_scale(Scale::Log));
    Ok(table)
}

/// Returns the Fourier transform of the evolved mode s = l = 2, beside the radial equation's
/// solution.
pub fn frequency(control: &Control) -> Result<Table> {
    let frequencies: Vec<f64> = (5..=200).map(|index| f64::from(index) / 100.0).collect();
    let potential = ReggeWheeler::new(2, 2)?;
    let solver = Solver::new()
        .control(control)
        .tolerance(TRANSFORM_TOLERANCE);
    let evolved = solver.fourier_transform(&potential, BASE_RADIUS, BASE_RADIUS, &frequencies)?;
    let x0 = tortoise(BASE_RADIUS);
    let mut radial = Vec::new();
    for &omega in &frequencies {
        radial.push(frequency_green(&potential, x0, x0, omega, control)?);
    }

    let mut table = Table::new("Time against frequency domain, s = l = 2, r = r₀ = 6");
    let axes = [table.add_coordinate("omega", &frequencies)];
    for (name, values) in [("time_domain", &evolved), ("frequency_domain", &radial)] {
        table.add_real(
            &format!("{name}_real"),
            &axes,
            values.iter().map(|value| value.re),
        );
        table.add_real(
            &format!("{name}_imag"),
            &axes,
            values.iter().map(|value| value.im),
        );
    }
    let differences = evolved
        .iter()
        .zip(&radial)
        .map(|(one, other)| (one / other - 1.0).norm());
    table.add_real("relative_difference", &axes, differences);

    let panels = [
        Panel::linear("transform of g", &["time_domain_real", "time_domain_imag"]),
        Panel::log("error, by the radial equation", &["relative_difference"]),
    ];
    table.picture = Some(Picture::new("omega", Style::Lines, panels));
    Ok(table)
}
