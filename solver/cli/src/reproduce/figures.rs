//! The data of the paper's figures.

use nullcone::{
    Control, Filter, Green, GreenValue, Hadamard, InitialData, Points, ReggeWheeler, Solver,
    Stencil, frequency_green, tortoise,
};
use serde_json::json;

use crate::commands::green::{NAMES, component};
use crate::failure::Result;
use crate::table::{Panel, Table};

/// A table with one axis, whose coordinate has these `values`.
fn along(title: &str, name: &str, values: &[f64]) -> Table {
    let mut table = Table::new(title, json!({}));
    let axis = table.axis(name, values.len());
    table.real(name, &[axis], values.iter().copied());
    table
}

/// The measured order of the paper's three schemes, at each time.
pub fn convergence(control: &Control) -> Result<Table> {
    let lags: Vec<f64> = (8..=200).map(|index| f64::from(index) / 2.0).collect();
    let points = Points::new(6.0, lags.iter().map(|&lag| (lag, 6.0)))?;
    let mut table = along(
        "Order of the one-sided schemes, l = 4, r = r0 = 6",
        "t",
        &lags,
    );
    for order in [2, 4, 6] {
        let solver = Solver::new()
            .control(control)
            .stencil(Stencil::OneSided)
            .order(order)
            .initial_data(InitialData::Hadamard);
        let runs = solver.convergence(&ReggeWheeler::new(0, 4)?, &points, [0.1, 0.05, 0.025])?;
        table.real(
            &format!("order_{order}"),
            &[0],
            (0..lags.len()).map(|index| runs.order(0, [index]).unwrap_or(f64::NAN)),
        );
    }
    table
        .draw(
            "t",
            [Panel::linear(
                "measured order",
                &["order_2", "order_4", "order_6"],
            )],
        )
        .is_scattered = true;
    Ok(table)
}

/// V_4 near coincidence, where its closed form cancels in floating point.
pub fn hadamard(_: &Control) -> Result<Table> {
    let radii: Vec<f64> = (0..400)
        .map(|index| f64::from(10_005 + 10 * index) / 2000.0)
        .collect();
    let hadamard = Hadamard::new(&ReggeWheeler::new(0, 4)?, 6.0)?;
    let mut table = along("V_4 in double precision, l = 4, r0 = 6", "r", &radii);
    let at = |&radius: &f64| {
        Ok([
            hadamard.closed_form_at(radius)?,
            hadamard.series_at(radius)?,
        ]
        .map(|all| all.get(4).copied().unwrap_or_default()))
    };
    let values = radii.iter().map(at).collect::<Result<Vec<_>>>()?;
    for (index, name) in ["closed_form", "series"].into_iter().enumerate() {
        table.real(name, &[0], values.iter().map(|pair| pair[index].value));
        table.real(
            &format!("{name}_error"),
            &[0],
            values.iter().map(|pair| pair[index].error),
        );
    }
    table.real(
        "difference",
        &[0],
        values.iter().map(|pair| pair[0].value - pair[1].value),
    );
    let errors = ["closed_form_error", "series_error", "difference"];
    table.draw(
        "r",
        [
            Panel::log("|V_4|", &["closed_form", "series"]),
            Panel::log("error estimates", &errors),
        ],
    );
    Ok(table)
}

/// G and its gradient from the tails of l = 0 and 1, which is the paper's order.
fn late_time(value: &GreenValue) -> Result<[f64; 4]> {
    let mut sum = [0.0; 4];
    for (l, angular, turning) in [
        (0, 1.0, 0.0),
        (1, 3.0 * value.angle.cos(), -3.0 * value.angle.sin()),
    ] {
        let tail = ReggeWheeler::new(0, l)?.tail(6.0, value.lag, value.radius)?;
        let terms = [
            angular * tail.g,
            angular * tail.g_t,
            angular * (tail.g_r0 - tail.g / 6.0),
            turning * tail.g,
        ];
        sum.iter_mut()
            .zip(terms)
            .for_each(|(sum, term)| *sum += term / (6.0 * value.radius));
    }
    Ok(sum)
}

/// The Green function on the eccentric orbit with the paper's filter, with and without the direct part.
pub fn green(control: &Control) -> Result<Table> {
    let lags: Vec<f64> = (0..=2400).map(|index| f64::from(index) / 10.0).collect();
    let green = Green::new()
        .filter(Filter::Gaussian)
        .solver(Solver::new().control(control));
    let (orbit, mut panels) = (super::eccentric()?, Vec::new());
    let (regular, whole) = (
        green.along(&orbit, &lags)?,
        green.keep_direct(true).along(&orbit, &lags)?,
    );
    let tails = regular.iter().map(|value| {
        if value.lag < 100.0 {
            Ok([f64::NAN; 4])
        } else {
            late_time(value)
        }
    });
    let tails = tails.collect::<Result<Vec<_>>>()?;
    let mut table = along(
        "Scalar Green function on the orbit p = 7.2, e = 0.5, r0 = 6",
        "t",
        &lags,
    );
    for (column, name) in NAMES.into_iter().enumerate() {
        let (with_direct, tail) = (format!("{name}_with_direct"), format!("{name}_tail"));
        table.real(
            name,
            &[0],
            regular.iter().map(|value| component(value, column)),
        );
        table.real(
            &with_direct,
            &[0],
            whole.iter().map(|value| component(value, column)),
        );
        table.real(&tail, &[0], tails.iter().map(|tail| tail[column]));
        panels.push(Panel::log(
            &format!("|{name}|"),
            &[&with_direct, name, &tail],
        ));
    }
    table.draw("t", panels);
    Ok(table)
}

/// What the late-time expansion leaves, on the same orbit.
pub fn tail(control: &Control) -> Result<Table> {
    let lags: Vec<f64> = (100..=1000).map(|index| f64::from(2 * index)).collect();
    // No filter is needed this late, when only the lowest modes are left.
    let green = Green::new()
        .l_max(6)
        .l_cut(1e3)
        .solver(Solver::new().control(control).tolerance(1e-13));
    let values = green.along(&super::eccentric()?, &lags)?;
    let tails = values.iter().map(late_time).collect::<Result<Vec<_>>>()?;
    let (mut table, mut panels) = (
        along(
            "Green function less its tail, p = 7.2, e = 0.5, r0 = 6",
            "t",
            &lags,
        ),
        Vec::new(),
    );
    for (column, name) in NAMES.into_iter().enumerate() {
        let residual = format!("{name}_residual");
        table.real(
            name,
            &[0],
            values.iter().map(|value| component(value, column)),
        );
        table.real(
            &residual,
            &[0],
            values
                .iter()
                .zip(&tails)
                .map(|(value, tail)| component(value, column) - tail[column]),
        );
        panels.push(Panel::log(&format!("|{name}|"), &[name, &residual]));
    }
    table.real(
        "1000_ln_t_over_t6",
        &[0],
        lags.iter().map(|lag| 1e3 * lag.ln() / lag.powi(6)),
    );
    panels[0].variables.push("1000_ln_t_over_t6".to_owned());
    table.draw("t", panels).is_log = true;
    Ok(table)
}

/// The evolved mode s = l = 2, transformed, against the radial equation.
pub fn frequency(control: &Control) -> Result<Table> {
    let frequencies: Vec<f64> = (5..=200).map(|index| f64::from(index) / 100.0).collect();
    let (potential, base) = (ReggeWheeler::new(2, 2)?, tortoise(6.0));
    let evolved = Solver::new()
        .control(control)
        .tolerance(1e-12)
        .fourier_transform(&potential, 6.0, 6.0, &frequencies)?;
    let radial = frequencies
        .iter()
        .map(|&omega| frequency_green(&potential, base, base, omega, control));
    let radial = radial.collect::<nullcone::Result<Vec<_>>>()?;
    let mut table = along(
        "Time against frequency domain, s = l = 2, r = r0 = 6",
        "omega",
        &frequencies,
    );
    for (name, values) in [("time_domain", &evolved), ("frequency_domain", &radial)] {
        table.real(
            &format!("{name}_real"),
            &[0],
            values.iter().map(|value| value.re),
        );
        table.real(
            &format!("{name}_imag"),
            &[0],
            values.iter().map(|value| value.im),
        );
    }
    table.real(
        "relative_difference",
        &[0],
        evolved
            .iter()
            .zip(&radial)
            .map(|(ours, theirs)| (ours / theirs - 1.0).norm()),
    );
    let both = Panel::linear("transform of g", &["time_domain_real", "time_domain_imag"]);
    table.draw(
        "omega",
        [
            both,
            Panel::log(
                "difference from the radial equation",
                &["relative_difference"],
            ),
        ],
    );
    Ok(table)
}
