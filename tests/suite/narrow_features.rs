//! A thin Gaussian bump on the Regge-Wheeler potential, which long Taylor steps could jump over.

use nullcone::{
    Control, Hadamard, InitialData, NarrowFeature, Points, Potential, ReggeWheeler, Solver,
    frequency_green, tortoise,
};
use nullcone_tests::TWO_TOLERANCES;

const HEIGHT: f64 = 1e-3;

/// The potential of s = 0 and l = 2, plus `HEIGHT f exp(-((r - centre)/width)^2)`, with the lapse
/// f.
#[derive(Clone, Copy, Debug)]
struct Bump {
    centre: f64,
    width: f64,
    /// Whether the potential declares the bump to the solver, in `narrow_features`.
    is_named: bool,
}

/// Coefficient `j` of the product of two power series.
fn product_term(first: &[f64], second: &[f64], j: usize) -> f64 {
    (0..=j).map(|i| first[i] * second[j - i]).sum()
}

impl Bump {
    fn named(width: f64) -> Self {
        Self {
            centre: 20.0,
            width,
            is_named: true,
        }
    }

    /// The integral of the bump over the tortoise coordinate x.
    fn area(&self) -> f64 {
        HEIGHT * self.width * std::f64::consts::PI.sqrt()
    }

    /// The Taylor series of r - centre and of the lapse f about `x`, from `dr/dx = f` and
    /// `r (1 - f) = 2`.
    fn geometry(&self, x: f64, length: usize) -> (Vec<f64>, Vec<f64>) {
        let mut radius = self.centre;
        for _ in 0..8 {
            radius -= (tortoise(radius) - x) * (1.0 - 2.0 / radius);
        }
        let (mut r, mut f) = (vec![radius; length], vec![0.0; length]);
        f[0] = 1.0 - 2.0 / radius;
        for j in 1..length {
            r[j] = f[j - 1] / j as f64;
            f[j] = (r[j] - product_term(&r, &f, j)) / radius;
        }
        r[0] -= self.centre;
        (r, f)
    }
}

impl Potential for Bump {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        ReggeWheeler::new(0, 2).unwrap().taylor(x, coefficients);
        // Beyond 35 widths from its centre, the Gaussian underflows.
        if (x - tortoise(self.centre)).abs() > 35.0 * self.width {
            return;
        }
        let length = coefficients.len();
        let (offset, f) = self.geometry(x, length);
        let exponent: Vec<f64> = (0..length)
            .map(|j| -product_term(&offset, &offset, j) / self.width.powi(2))
            .collect();
        let mut gaussian = vec![HEIGHT * exponent[0].exp(); length];
        for j in 1..length {
            gaussian[j] = (1..=j)
                .map(|i| i as f64 * exponent[i] * gaussian[j - i])
                .sum::<f64>()
                / j as f64;
        }
        for (j, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient += product_term(&f, &gaussian, j);
        }
    }

    fn narrow_features(&self) -> Vec<NarrowFeature> {
        let feature = NarrowFeature::new(
            tortoise(self.centre),
            self.width / (1.0 - 2.0 / self.centre),
        );
        if self.is_named {
            vec![feature]
        } else {
            Vec::new()
        }
    }

    fn multipole(&self) -> Option<u32> {
        Some(2)
    }
}

fn mode(solver: &Solver, potential: &dyn Potential, base_radius: f64, lag: f64) -> f64 {
    let points = Points::new(base_radius, [(lag, base_radius)]).unwrap();
    solver.solve(potential, &points).unwrap().values()[0]
}

/// The change that the `bump` makes in the mode g, at r = r0 = 6 and t = 40.
fn change(bump: Bump) -> f64 {
    let solver = Solver::new();
    mode(&solver, &bump, 6.0, 40.0) - mode(&solver, &ReggeWheeler::new(0, 2).unwrap(), 6.0, 40.0)
}

/// The Born approximation to the change in the mode g at r = r0 = 6 and t = 40, from a bump of zero
/// width and area A: `-A integral g(t - s) g(s) ds`, where g propagates between r = 6 and the bump.
fn born_change(bump: Bump) -> f64 {
    const INTERVALS: usize = 2000;
    let arrival = tortoise(bump.centre) - tortoise(6.0);
    let spacing = (40.0 - 2.0 * arrival) / INTERVALS as f64;
    let places = (0..INTERVALS).map(|i| (arrival + spacing * (i as f64 + 0.5), bump.centre));
    let solution = Solver::new()
        .solve(
            &ReggeWheeler::new(0, 2).unwrap(),
            &Points::new(6.0, places).unwrap(),
        )
        .unwrap();
    -bump.area() * spacing * product_term(solution.values(), solution.values(), INTERVALS - 1)
}

#[test]
fn a_named_bump_changes_g_as_first_order_scattering_says() {
    for width in [0.1, 0.05, 0.02] {
        let ratio = change(Bump::named(width)) / born_change(Bump::named(width));
        // The Born approximation omits relative corrections of order width^2 and of order the area.
        assert!((ratio - 1.0).abs() < 0.01, "{ratio} at the width {width}");
    }
}

#[test]
fn a_bump_that_is_not_named_is_found_wherever_it_lies() {
    for (centre, width) in [
        (20.0, 0.1),
        (20.0, 0.05),
        (20.0, 0.02),
        (19.37, 0.02),
        (13.1, 0.02),
        (4.2, 0.02),
    ] {
        let [named, found] = [true, false].map(|is_named| {
            change(Bump {
                centre,
                width,
                is_named,
            })
        });
        assert!(named.abs() > 1e-7, "{named} at r = {centre}");
        assert!(
            (named - found).abs() < TWO_TOLERANCES,
            "{named} against {found} at r = {centre}"
        );
    }
}

#[test]
fn a_named_bump_is_resolved_however_narrow() {
    // For a thin bump of area A at the base point, the mode is 1/2 - A t/4 at small t.
    let bump = Bump::named(1e-4);
    let plain = mode(
        &Solver::new(),
        &ReggeWheeler::new(0, 2).unwrap(),
        20.001,
        0.05,
    );
    let found = mode(&Solver::new().tolerance(1e-12), &bump, 20.001, 0.05) - plain;
    let delay = 2.0 * (tortoise(20.001) - tortoise(20.0));
    let expected = -bump.area() * (0.05 - delay) / 4.0;
    assert!(
        (found / expected - 1.0).abs() < 0.01,
        "{found} against {expected}"
    );
}

#[test]
fn the_radial_equation_sees_the_bump_too() {
    let (plain, base, far) = (
        ReggeWheeler::new(0, 2).unwrap(),
        tortoise(6.0),
        tortoise(20.0),
    );
    let transform = |potential: &dyn Potential, x: f64| {
        frequency_green(potential, base, x, 0.5, &Control::new()).unwrap()
    };
    let expected = -Bump::named(0.02).area() * transform(&plain, far).powi(2);
    for is_named in [true, false] {
        let found = transform(
            &Bump {
                is_named,
                ..Bump::named(0.02)
            },
            base,
        ) - transform(&plain, base);
        assert!(
            (found / expected - 1.0).norm() < 0.01,
            "{found} against {expected}"
        );
    }
}

#[test]
fn hadamard_series_are_not_trusted_past_the_bump() {
    let bump = Bump::named(0.02);
    let hadamard = Hadamard::new(&bump, 19.0).unwrap();
    assert!(hadamard.at(19.5).unwrap()[1].error < 1e-15);
    assert_eq!(hadamard.at(21.0).unwrap()[1].error, f64::INFINITY);

    let solver = Solver::new().order(8).tolerance(1e-8);
    let collocated = mode(
        &solver.clone().initial_data(InitialData::Collocation),
        &bump,
        19.0,
        4.0,
    );
    assert!((mode(&solver, &bump, 19.0, 4.0) - collocated).abs() < 2e-8);
    let points = Points::new(19.0, [(4.0, 19.0)]).unwrap();
    assert!(
        solver
            .initial_data(InitialData::Hadamard)
            .solve(&bump, &points)
            .unwrap_err()
            .is_refusal()
    );
}
