//! A program that uses the items that commit 3ee7d7d added to `nullcone`.

use std::f64::consts::{FRAC_PI_3, TAU};
use std::ops::RangeInclusive;

use nullcone::{
    Acceleration, Circle, Complex64, ConstantsOfMotion, Control, Covector, Derivative, Estimate,
    Event, ExactTail, Flux, FluxMethod, FluxSolver, ForceOnOrbit, Formula, FormulaPotential,
    FreeFall, Green, LateTail, ModeRadiation, Moving, NarrowFeature, Observer, Orbit, Points,
    Polarisations, Pole, Position, Potential, Redshift, RedshiftSolver, ReggeWheeler, Result,
    Ringdown, Scattering, ScatteringSolver, SelfForceSolver, Solver, Spacetime, Stage, Strain,
    Tabulated, TotalFlux, Worldline, Zerilli, growth_rate, potential,
};

/// g for a charge of 0.8 and l = 2, at r = r0 = 6 and t = 25.
const CHARGED_MODE: f64 = -0.0780492003325;

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found:e} is not within {tolerance:e} of {expected:e}"
    );
}

/// Holds an estimate to the release's value, within the errors of both.
#[track_caller]
fn assert_agrees(found: Estimate, expected: f64, error: f64) {
    assert_near(found.value, expected, found.error + error);
}

potential! {
    /// Reissner and Nordstrom's scalar field.
    pub struct Charged { lapse: "1 - 2/r + Q^2/r^2", potential: "f*(l*(l + 1)/r^2 + diff(f)/r)" }
}
potential! {
    struct Anchored { lapse: "1 - 2/r", potential: "f*E^(-x^2)", anchor: (4.0, 4.0) }
}

/// A potential with the new methods, each passed on to another.
struct Wrapped(FormulaPotential);

impl Potential for Wrapped {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        self.0.taylor(x, coefficients);
    }

    fn narrow_features(&self) -> Vec<NarrowFeature> {
        self.0.narrow_features()
    }

    fn core(&self) -> Option<RangeInclusive<f64>> {
        self.0.core()
    }

    fn check_range(&self, range: RangeInclusive<f64>) -> Result<()> {
        self.0.check_range(range)
    }

    fn spacetime(&self) -> Option<Spacetime> {
        self.0.spacetime()
    }

    fn late_tail(&self) -> Option<LateTail> {
        self.0.late_tail()
    }
}

/// The circle of radius 10 at the angular velocity 0.05, with the new methods of a worldline.
struct Held(Circle);

impl Worldline for Held {
    fn event(&self, lag: f64) -> Event {
        self.0.event(lag)
    }

    fn outermost_radius(&self) -> f64 {
        10.0
    }

    fn period(&self) -> f64 {
        TAU / 0.05
    }

    fn is_geodesic(&self) -> bool {
        false
    }

    fn acceleration(&self) -> Option<Acceleration> {
        let own = self.0.acceleration()?;
        Some(Acceleration::new(
            own.radial,
            own.angular,
            own.radial_jerk,
            own.angular_jerk,
        ))
    }

    fn breaks(&self) -> Vec<f64> {
        Vec::new()
    }

    fn alternative(&self) -> Option<&dyn Worldline> {
        None
    }
}

#[test]
fn a_formula_the_macro_and_a_wrapper_give_one_mode() -> Result<()> {
    let formula = Formula::with_lapse("1 - 2/r + Q^2/r^2", "f*(l*(l+1)/r^2 + diff(f)/r)")?;
    assert_eq!(formula.parameters(), ["Q", "l"]);
    let (formula, values) = (formula.around(6.0), [("Q", 0.8), ("l", 2.0)]);
    let (read, wrapped) = (formula.set(&values)?, Wrapped(formula.set(&values)?));
    let potentials: [&dyn Potential; 3] = [&read, &Charged { Q: 0.8, l: 2 }, &wrapped];
    for potential in potentials {
        let points = Points::for_potential(potential, 6.0, [(25.0, 6.0)])?;
        assert_near(
            Solver::new().solve(potential, &points)?.values()[0],
            CHARGED_MODE,
            2e-10,
        );
    }
    Ok(())
}

#[test]
fn anchors_and_positions() -> Result<()> {
    let formula = Formula::with_lapse("1 - 2/r", "f*E^(-x^2)")?.anchor(4.0, 4.0)?;
    let (read, compiled) = (formula.set(&[("E", 3.0)])?, Anchored { E: 3.0 });
    let spacetime: Spacetime = read.spacetime().expect("it has a lapse");
    assert_near(spacetime.tortoise(6.0)?, 6.0 + 2.0 * 2_f64.ln(), 1e-12);
    let lapse = 1.0 - 2.0 / spacetime.radius(1.0);
    assert_near(read.value(1.0), lapse / 3.0, 1e-13);
    assert_near(compiled.value(1.0), lapse / 3.0, 1e-13);

    let built_in = ReggeWheeler::new(0, 4)?;
    let base = Position::Tortoise(spacetime.tortoise(6.0)?);
    let points = Points::at_positions(&built_in, base, [(25.0, Position::Radius(6.0))])?;
    let g = Solver::new().solve(&built_in, &points)?.values()[0];
    assert_near(g, -0.0228366459695981, 2e-10);

    let feature = NarrowFeature::new(1.0, 0.01);
    assert_eq!((feature.x, feature.width), (1.0, 0.01));
    Ok(())
}

#[test]
fn frequencies_poles_and_growth() -> Result<()> {
    let control = Control::new();
    let barrier = Formula::new("V/cosh(x)^2")?;
    let (stable, unstable) = (barrier.set(&[("V", 2.0)])?, barrier.set(&[("V", -2.0)])?);
    assert_eq!(growth_rate(&stable, &control)?, None);
    assert_near(
        growth_rate(&unstable, &control)?.unwrap_or(f64::NAN),
        1.0,
        1e-6,
    );
    let transform: Vec<Complex64> =
        Solver::new().fourier_transform_on_line(&stable, 1.0, 3.0, &[0.7])?;
    assert_near(
        (transform[0] - Complex64::new(-0.07528413387439782, 0.6320385244255851)).norm(),
        0.0,
        1e-7,
    );

    let ringdown = Ringdown::new(&stable, &control)?;
    let pole: &Pole = &ringdown.poles()[0];
    let exact = Complex64::new(1.75_f64.sqrt(), -0.5);
    assert_near((pole.frequency - exact).norm(), 0.0, pole.error);
    assert!(pole.amplitude.norm() > 0.0 && !ringdown.may_have_passed_over(pole));
    assert!(ringdown.x().is_some());

    let times: Vec<f64> = (0..600).map(|n| 0.1 * f64::from(n)).collect();
    let wave = |t: f64| (-0.1 * t).exp() * (0.7 * t).cos();
    let fit = Ringdown::of_series(&times, &Vec::from_iter(times.iter().map(|&t| wave(t))))?;
    assert_near(fit.fitted(30.0), wave(30.0), 1e-9);
    assert_near(fit.values()[7], wave(fit.times()[7]), 1e-12);

    let Stage { name, progress, .. } = control.stage();
    assert!((0.0..=1.0).contains(&progress), "{name}");
    Ok(())
}

#[test]
fn exact_tails_and_differences() -> Result<()> {
    let (control, point) = (Control::new(), [(2000.0, 6.0)]);
    let tail: ExactTail = ReggeWheeler::new(2, 2)?.exact_tail(6.0, &point, &control)?[0];
    assert_agrees(tail.g, -4.681132991079938e-18, 2.3e-30);
    assert_agrees(tail.g_t, 1.6391269807001096e-20, 6.8e-33);
    assert_agrees(tail.g_r, -2.3406730066619772e-18, 1.1e-30);
    assert_agrees(tail.g_r0, -2.3406730066619772e-18, 1.1e-30);
    assert_agrees(
        Zerilli::new(2)?.exact_tail(6.0, &point, &control)?[0].g,
        -6.493589130968971e-18,
        3.1e-30,
    );

    let points = Points::new(6.0, (0..=40).map(|lag| (f64::from(lag), 6.0)))?;
    let runs = Solver::new().order(6).convergence(
        &ReggeWheeler::new(0, 4)?,
        &points,
        [0.25, 0.125, 0.0625],
    )?;
    let [coarse, fine] = runs.differences(0, 0..points.len()).expect("column 0 is g");
    assert_near((coarse / fine).log2(), 6.0, 0.5);
    Ok(())
}

#[test]
fn worldlines_and_named_components() -> Result<()> {
    let constants = ConstantsOfMotion::incoming(0.2, 21.0)?;
    assert_near(constants.energy(), 0.96_f64.sqrt().recip(), 1e-15);
    assert_near(
        constants.angular_momentum(),
        4.2 * constants.energy(),
        1e-14,
    );
    let passing = FreeFall::through(constants, 10.0, Moving::Inward)?;
    assert_near(passing.time()?, -38.3635443645, 1e-9);
    let closest = FreeFall::at_periapsis(ConstantsOfMotion::new(0.97, 4.0)?)?;
    assert_near(closest.base_radius(), 7.605640776891, 1e-11);

    let solver = SelfForceSolver::new().tolerance(1e-2);
    solver.check_tolerance()?;
    let force: Covector<Estimate> = solver.solve(&Held(Circle::new(10.0, 0.05)?))?.force();
    assert_agrees(force.t, 4.322989135e-4, 3.8e-6);
    assert_agrees(force.r, 1.501996252e-5, 3.1e-6);
    assert_agrees(force.phi, -8.645978270e-3, 7.5e-5);

    let rows: Vec<[f64; 3]> = (-40..10)
        .map(f64::from)
        .map(|t| [t, 10.0, 0.05 * t])
        .collect();
    let table = Tabulated::new(&rows)?.at(0.0)?;
    assert_eq!(table.time(), 0.0);
    let green = Green::new().l_max(10).subtract_direct(true);
    let gradient: Covector = green.along(&table, &[30.0])?[0].gradient();
    for (found, expected) in [gradient.t, gradient.r, gradient.phi].into_iter().zip([
        0.00021462243018369214,
        -0.0002841557922511602,
        -0.0014971808779098887,
    ]) {
        assert_near(found, expected, 1e-8);
    }
    Ok(())
}

#[test]
fn observers_and_waveforms() -> Result<()> {
    let observer = Observer::at_infinity()
        .tolerance(1e-5)
        .control(&Control::new());
    let strain: Strain = observer.waveform(&Orbit::bound(7.2, 0.5)?, &[(2, 2)], &[0.0])?[0][0];
    let expected = Complex64::new(-1.307324185413, 0.3661767668939);
    assert_near((strain.value - expected).norm(), 0.0, strain.error + 2.7e-8);
    assert!(observer.evolutions() > 0);

    let plunge = Orbit::with_constants(ConstantsOfMotion::new(1.0, 3.5)?)?;
    let wave: Polarisations = observer.polarisations(&plunge, &[2], (FRAC_PI_3, 1.0), &[-20.0])?[0];
    assert_near(wave.plus, -0.05847658446393, wave.error + 1.1e-6);
    assert_near(wave.cross, -0.2497586592875, wave.error + 1.1e-6);

    let point = [(20.0, Position::Radius(6.0))];
    let mode = Observer::on_horizon().mode(&Zerilli::new(2)?, &point, &[] as &[Derivative])?;
    assert_near(mode.values()[0], -0.03604878165733629, 2e-10);
    Ok(())
}

#[test]
fn fluxes_and_what_an_encounter_radiates() -> Result<()> {
    let solver = FluxSolver::new().tolerance(1e-3).control(&Control::new());
    for method in [FluxMethod::Time, FluxMethod::Frequency] {
        let flux: Flux = solver.clone().method(method).solve(&[(10.0, 2, 2)])?[0];
        assert_agrees(flux.infinity.energy, 2.684397739551e-5, 1e-17);
    }
    let total: TotalFlux = solver.total(10.0)?;
    assert_agrees(total.infinity.energy, 6.150372566798e-5, 2.9e-11);
    assert!(total.l_max > 2_u32);
    let mean = solver.averaged_total(&Orbit::bound(20.0, 0.1)?)?;
    assert_agrees(mean.horizon.energy, 1.885338604541e-11, 3.4e-19);
    let mode: ModeRadiation = solver.averaged(&Orbit::bound(10.0, 0.3)?, &[(2, 0)])?[0];
    assert_eq!((mode.l, mode.m), (2_u32, 0_i32));
    assert_agrees(mode.horizon.energy, 4.159453146609e-10, 4.8e-20);

    let fall = FreeFall::through(ConstantsOfMotion::new(1.0, 0.0)?, 10.0, Moving::Inward)?;
    let radiated: ModeRadiation = solver.radiated(&Orbit::along(&fall)?, &[(2, 0)])?[0];
    assert_agrees(radiated.infinity.energy, 2.284281846683e-3, 1.3e-8);
    assert!(solver.radiated_total(&Orbit::bound(10.0, 0.0)?).is_err());
    Ok(())
}

#[test]
fn the_redshift() -> Result<()> {
    let solver = RedshiftSolver::new()
        .tolerance(1e-3)
        .control(&Control::new());
    let redshift: Redshift = solver.solve(6.0, 0.0)?;
    assert_agrees(redshift.delta_u, -0.2960275388655, 2.7e-7);
    assert_agrees(redshift.z_1, 0.1480137694327, 1.3e-7);
    assert!(redshift.relative_error() <= 1e-3 && redshift.radii >= 1_usize);

    let short = solver.l_max(10).tolerance(1e-10);
    let reached = short.best_effort(6.0, 0.0)?;
    assert_eq!((reached.l_max, reached.h_uu.len()), (10, 11));
    assert!(short.check(&reached).is_err());
    Ok(())
}

/// A scattering takes seconds, so its values are pinned through the command, and its names here.
#[test]
fn the_names_of_a_scattering() {
    let solver = ScatteringSolver::new()
        .tolerance(0.1)
        .control(&Control::new());
    let read = |result: Scattering| {
        let point: &ForceOnOrbit = &result.forces[0];
        let changes = [result.angle_change, result.conservative, result.dissipative];
        let losses = [
            result.energy,
            result.angular_momentum,
            point.force.force().t,
        ];
        let numbers = [result.angle, result.relative_error, point.time, point.angle];
        (changes, losses, numbers, solver.check(&result))
    };
    assert!(solver.solve(2.0, 21.0).map(read).is_err());
    assert!(solver.best_effort(2.0, 21.0).is_err());
}

#[test]
fn the_default_tolerances() {
    assert_eq!(FluxSolver::DEFAULT_TOLERANCE, 1e-9);
    assert_eq!(FluxSolver::DEFAULT_RADIATED_TOLERANCE, 1e-6);
    assert_eq!(RedshiftSolver::DEFAULT_TOLERANCE, 1e-9);
    assert_eq!(ScatteringSolver::DEFAULT_TOLERANCE, 1e-4);
    assert_eq!(Observer::DEFAULT_WAVEFORM_TOLERANCE, 1e-8);
}
