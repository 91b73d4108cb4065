//! A program that uses every documented item of `nullcone`, as commit 2c81b22 released it, with the
//! upgrade steps of the changelog applied.

use std::f64::consts::{PI, TAU};
use std::fmt::{Debug, Display};
use std::str::FromStr;

use nullcone::{
    ClosedForm, Complex64, Control, Convergence, Derivative, DirectPart, Error, Estimate, Event,
    Filter, Flux, FluxSolver, Geodesic, Green, GreenValue, Hadamard, InitialData, Limits,
    MasterFunction, Method, Moving, Plan, Points, PoschlTeller, Potential, Radiation, ReggeWheeler,
    Result, Scheme, SelfForce, SelfForceSolver, Solution, Solver, Stencil, Tail, Worldline,
    Zerilli, centred_scheme, frequency_green, one_sided_scheme, tortoise,
};

/// g for s = 0, l = 4 at r = r0 = 6 and t = 25.
const KNOWN_MODE: f64 = -0.0228366459695981;

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found:e} is not within {tolerance:e} of {expected:e}"
    );
}

fn known_point() -> Result<Points> {
    Points::new(6.0, [(25.0, 6.0)])
}

/// A constant potential, with only the required method.
struct Mass(f64);

impl Potential for Mass {
    fn taylor(&self, _x: f64, coefficients: &mut [f64]) {
        coefficients.fill(0.0);
        coefficients[0] = self.0;
    }
}

/// A potential with every method, each passed on to a built-in one.
struct Wrapped(ReggeWheeler);

impl Potential for Wrapped {
    fn taylor(&self, x: f64, coefficients: &mut [f64]) {
        self.0.taylor(x, coefficients);
    }

    fn value(&self, x: f64) -> f64 {
        self.0.value(x)
    }

    fn is_single_barrier(&self) -> bool {
        self.0.is_single_barrier()
    }

    fn multipole(&self) -> Option<u32> {
        self.0.multipole()
    }

    fn closed_form(&self) -> Option<ClosedForm> {
        self.0.closed_form()
    }
}

/// The circular geodesic of this radius.
struct Circle(f64);

impl Worldline for Circle {
    fn event(&self, lag: f64) -> Event {
        let frequency = self.0.powf(-1.5);
        Event::new(self.0, frequency * lag, 0.0, frequency)
    }

    fn outermost_radius(&self) -> f64 {
        self.0
    }

    fn period(&self) -> f64 {
        TAU * self.0.powf(1.5)
    }
}

#[test]
fn types_keep_their_traits() {
    fn shared<T: Clone + Debug + Send + Sync + 'static>() {}
    fn copied<T: Copy + Debug + Send + Sync + 'static>() {}
    fn compared<T: Copy + Debug + PartialEq + Send + Sync>() {}
    fn equal<T: Copy + Debug + Eq + Send + Sync>() {}
    fn with_default<T: Default>() {}
    fn error<T: std::error::Error + Clone + PartialEq + Send + Sync + 'static>() {}
    fn sendable<T: Send + Sync>() {}

    shared::<(Control, Convergence, Geodesic, Green, Points)>();
    shared::<(SelfForceSolver, Solution, Solver)>();
    copied::<(ClosedForm, DirectPart, Scheme)>();
    compared::<(Estimate, Event, Flux, GreenValue, Limits, MasterFunction)>();
    compared::<(Plan, PoschlTeller, Radiation, SelfForce, Tail)>();
    equal::<(Derivative, Filter, InitialData, Method, Moving, Stencil)>();
    equal::<(ReggeWheeler, Zerilli)>();
    with_default::<(Control, DirectPart, Estimate, Green, Limits, Radiation)>();
    with_default::<(SelfForceSolver, Solver)>();
    error::<Error>();
    sendable::<Hadamard>();
}

#[test]
fn choices_keep_their_words_and_defaults() {
    fn named<T: FromStr<Err = Error> + Display + PartialEq + Debug>(choice: T, word: &str) {
        assert_eq!(choice.to_string(), word);
        assert_eq!(word.parse(), Ok(choice));
    }
    named(Stencil::Centred, "centred");
    named(Stencil::OneSided, "one-sided");
    named(InitialData::Auto, "auto");
    named(InitialData::Hadamard, "hadamard");
    named(InitialData::Collocation, "collocation");
    named(Filter::Sharp, "sharp");
    named(Filter::Gaussian, "gaussian");
    named(Method::ModeSum, "mode-sum");
    named(Method::DirectSubtraction, "direct-subtraction");
    for moving in [Moving::Outward, Moving::Inward] {
        match moving {
            Moving::Outward => named(moving, "outward"),
            Moving::Inward => named(moving, "inward"),
        }
    }
    assert_eq!("Centered".parse(), Ok(Stencil::Centred));
    assert_eq!("one_sided".parse(), Ok(Stencil::OneSided));
    assert_eq!(Stencil::default(), Stencil::Centred);
    assert_eq!(InitialData::default(), InitialData::Auto);
    assert_eq!(Filter::default(), Filter::Sharp);
    assert_eq!(Filter::Sharp.default_cut(100), 60.0);
    assert_eq!(Filter::Gaussian.default_cut(100), 20.0);
    assert_eq!(Solver::DEFAULT_TOLERANCE, 1e-10);
    assert_eq!(SelfForceSolver::DEFAULT_TOLERANCE, 1e-6);
}

#[test]
fn modes_and_their_derivatives() -> Result<()> {
    let points = Points::new(6.0, vec![(25.0, 6.0), (1.0, 30.0), (0.0, 6.0)])?;
    assert_eq!((points.len(), points.is_empty()), (3, false));
    let (in_time, mixed): (Derivative, Derivative) = ("t".parse()?, "t_x0".parse()?);
    assert_eq!(mixed.to_string(), "t_x0");
    let solver = Solver::new().tolerance(1e-11).derivatives([in_time, mixed]);
    let potentials = [ReggeWheeler::new(0, 4)?, ReggeWheeler::new(2, 2)?];
    let cells: f64 = solver.estimate(&potentials, &points)?;
    assert!(cells > 0.0);

    let solutions: Vec<Solution> = solver.solve_all(&potentials, &points)?;
    let values: &[f64] = solutions[0].values();
    assert_near(values[0], KNOWN_MODE, 1e-11);
    assert_eq!(values[1..], [0.0, 0.5]);
    assert!(solutions[0].error() <= 1e-11);
    assert_eq!(solutions[0].derivative("x".parse()?), None);
    let columns: Vec<Vec<f64>> = solutions[0].clone().into_columns();
    assert_eq!(solutions[0].derivative(mixed), Some(&columns[2][..]));
    assert_near(columns[1][0], 0.043864113886524, 1e-11);
    assert_near(columns[2][0], -0.0047950838918662, 1e-11);

    let boxed: Vec<Box<dyn Potential>> = vec![Box::new(Zerilli::new(2)?)];
    let zerilli = Solver::new().solve_all(&boxed, &points)?;
    assert_near(zerilli[0].values()[0], 0.050080800017445, 1e-10);
    Ok(())
}

#[test]
fn potentials_of_our_own() -> Result<()> {
    let first_zero_of_j0 = 2.404825557695773;
    let points = Points::on_line(0.0, [(first_zero_of_j0, 0.0)])?;
    let solution = Solver::new().solve(&Mass(1.0), &points)?;
    assert_near(solution.values()[0], 0.0, 1e-10);
    assert_eq!(Mass(1.0).value(3.0), 1.0);
    assert!(!Mass(1.0).is_single_barrier());
    assert!(Mass(1.0).multipole().is_none() && Mass(1.0).closed_form().is_none());

    // A potential of our own may be given radii, which are then Schwarzschild's.
    let points = Points::new(6.0, [(first_zero_of_j0, 6.0)])?;
    let solution = Solver::new().solve(&Mass(1.0), &points)?;
    assert_near(solution.values()[0], 0.0, 1e-10);

    let wrapped = Wrapped(ReggeWheeler::new(0, 4)?);
    assert!(wrapped.is_single_barrier() && wrapped.closed_form().is_some());
    assert_eq!(wrapped.multipole(), Some(4));
    let solution = Solver::new().solve(&wrapped, &known_point()?)?;
    assert_near(solution.values()[0], KNOWN_MODE, 1e-10);

    // For U = -2 / cosh(x)^2, g = 1/2 + sinh(t/2)^2 at x = x0 = 0.
    let points = Points::on_line(0.0, [(2.0, 0.0)])?;
    let solution = Solver::new().solve(&PoschlTeller::new(-2.0)?, &points)?;
    assert_near(solution.values()[0], 0.5 + 1_f64.sinh().powi(2), 1e-10);
    Ok(())
}

#[test]
fn settings_made_by_hand() -> Result<()> {
    const CENTRED: Scheme = centred_scheme!(26);
    let one_sided: Scheme = one_sided_scheme!(4, no_limits);
    assert_eq!((CENTRED.stencil(), CENTRED.order()), (Stencil::Centred, 26));
    assert_eq!(one_sided.stencil(), Stencil::OneSided);
    let highest: Option<Scheme> = Scheme::generated(Stencil::Centred).next_back();
    assert!(highest.is_some_and(|scheme| scheme.order() >= 24_usize));
    assert!(Scheme::generated(Stencil::OneSided).any(|scheme| scheme.order() == 12));

    let (potential, point) = (ReggeWheeler::new(0, 4)?, known_point()?);
    let solution = Solver::new().scheme(CENTRED).solve(&potential, &point)?;
    assert_near(solution.values()[0], KNOWN_MODE, 1e-10);

    let solver = Solver::new()
        .stencil(Stencil::OneSided)
        .order(6)
        .step(0.05)
        .strip(0.25)
        .initial_data(InitialData::Hadamard);
    let solution = solver.solve(&potential, &point)?;
    assert_near(solution.values()[0], KNOWN_MODE, solution.error() + 1e-10);
    // A plan holds what was set by hand. The rest of it is the solver's own choice.
    let plan: Plan = solution.plan().expect("a step was set");
    let _: (f64, u32, f64) = (plan.strip, plan.interpolation_width, plan.cells);
    assert_eq!((plan.stencil, plan.order), (Stencil::OneSided, 6_u32));
    assert_eq!(plan.step, 0.05);
    assert_eq!(plan.initial_data, InitialData::Hadamard);
    assert!(!plan.to_string().is_empty());
    Ok(())
}

#[test]
fn the_order_of_convergence() -> Result<()> {
    let points = Points::new(6.0, (0..=40).map(|lag| (f64::from(lag), 6.0)))?;
    let potential = ReggeWheeler::new(0, 4)?;
    let solver = Solver::new().order(6);
    let runs: Convergence = solver.convergence(&potential, &points, [0.25, 0.125, 0.0625])?;
    let order: Option<f64> = runs.order(0, 0..points.len());
    assert_near(order.unwrap_or(f64::NAN), 6.0, 0.5);
    assert_eq!(runs.order(1, [40]), None);
    assert_eq!(runs.plan().map(|plan| plan.order), Some(6));
    Ok(())
}

#[test]
fn limits_progress_and_errors() -> Result<()> {
    let mut limits = Limits::default();
    assert_eq!((limits.l, limits.points), (2000_u32, 1e8));
    assert_eq!((limits.cells, limits.memory), (1e12, 4e9));
    limits.l = 3;
    limits.check_l(3)?;
    limits.check_points(10.0, 2.0)?;
    assert!(limits.check_points(1e8, 2.0).is_err());

    let (potential, point) = (ReggeWheeler::new(0, 4)?, known_point()?);
    let solve = |solver: Solver| solver.solve(&potential, &point);
    let limited = Control::new().with_limits(limits);
    assert_eq!(limited.limits(), &limits);
    let too_large = solve(Solver::new().control(&limited)).unwrap_err();
    assert!(matches!(&too_large, Error::TooLarge(text) if !text.is_empty()));
    assert!(too_large.is_refusal());
    assert!(matches!(Zerilli::new(1), Err(Error::Invalid(_))));
    assert!(matches!(Points::new(2.0, []), Err(Error::Invalid(_))));
    let long = Points::new(6.0, [(200.0, 6.0)])?;
    let unstable = Solver::new().step(3.0).solve(&potential, &long);
    assert!(matches!(unstable, Err(Error::Unstable(_))));
    let inaccurate = solve(Solver::new().order(2).step(0.05).tolerance(1e-10)).unwrap_err();
    assert!(matches!(inaccurate, Error::Inaccurate(_)) && !inaccurate.is_refusal());
    assert_eq!(Error::Invalid(String::from("ours")).to_string(), "ours");

    let control = Control::new().portable(true);
    assert_eq!(control.progress(), 0.0);
    let solution = solve(Solver::new().control(&control))?;
    assert_near(solution.values()[0], KNOWN_MODE, 1e-10);
    assert!(control.progress() > 0.0 && control.progress() <= 1.0);
    control.check()?;
    control.clone().cancel();
    assert_eq!(control.check(), Err(Error::Cancelled));
    let cancelled = solve(Solver::new().control(&control));
    assert!(matches!(cancelled, Err(Error::Cancelled)));
    Ok(())
}

#[test]
fn hadamard_coefficients() -> Result<()> {
    let hadamard = Hadamard::new(&Wrapped(ReggeWheeler::new(0, 0)?), 6.0)?;
    let forms: [Vec<Estimate>; 3] = [
        hadamard.at(6.001)?,
        hadamard.series_at(6.001)?,
        hadamard.closed_form_at(6.001)?,
    ];
    for coefficients in forms {
        assert!(coefficients.len() >= 13);
        let Estimate { value, error, .. } = coefficients[1];
        assert_near(value, 1.542888436095775e-3, error + 1e-18);
    }
    let of_mass = Hadamard::new(&Mass(1.0), 6.0)?;
    assert_near(of_mass.at(7.0)?[1].value, 0.25, 1e-15);
    assert!(of_mass.closed_form_at(7.0).is_err());
    Ok(())
}

#[test]
fn geodesics() -> Result<()> {
    assert_eq!(tortoise(4.0), 4.0);
    let orbit = Geodesic::through(7.2, 0.5, 6.0, Moving::Outward)?;
    assert_near(orbit.chi(), 1.1592794807274085, 1e-14);
    assert_eq!(orbit.base_radius(), 6.0);
    assert_near(orbit.outermost_radius(), 14.4, 1e-13);
    assert_near(orbit.event(orbit.period()).radius, 6.0, 1e-11);
    assert!(orbit.event(0.0).radial_velocity > 0.0);
    assert_near(Geodesic::new(10.0, 0.5, PI)?.base_radius(), 20.0, 1e-13);

    let event: Event = Geodesic::circular(9.0)?.event(27.0);
    assert_eq!((event.radius, event.radial_velocity), (9.0, 0.0));
    assert_near(event.angle, 1.0, 1e-14);
    assert_near(event.angular_velocity, 1.0 / 27.0, 1e-16);
    assert_near(event.proper_rate(), (2.0_f64 / 3.0).sqrt(), 1e-15);
    Ok(())
}

#[test]
fn the_summed_green_function() -> Result<()> {
    let green = Green::new()
        .spin(0)
        .l_max(40)
        .filter(Filter::Gaussian)
        .l_cut(8.0)
        .keep_direct(false)
        .solver(Solver::new().tolerance(1e-11));
    let values: Vec<GreenValue> = green.at_points(6.0, &[[26.0, 6.0, 1.8]])?;
    let found = values[0];
    assert_eq!((found.lag, found.radius, found.angle), (26.0, 6.0, 1.8));
    assert_near(found.value, 6.258401305e-3, 1e-9);
    let gradient = found.gradient();
    let [in_time, in_radius, in_angle]: [f64; 3] = [gradient.t, gradient.r, gradient.phi];
    assert_near(in_time, 4.421356715e-3, 1e-9);
    assert_near(in_radius, -5.274597085e-3, 1e-9);
    assert_near(in_angle, 2.719029351e-2, 1e-9);

    let along = green.along(&Circle(6.0), &[26.0])?;
    let at_point = green.at_points(6.0, &[[26.0, 6.0, along[0].angle]])?;
    assert_near(along[0].value, at_point[0].value, 1e-9);
    Ok(())
}

#[test]
fn the_direct_part_and_tails() -> Result<()> {
    let parts: Vec<DirectPart> = DirectPart::at_points(6.0, &[(10.0, 6.0)], &Control::new())?;
    for part in [DirectPart::new(6.0, 10.0, 6.0)?, parts[0]] {
        let [value, in_time, in_radius]: [f64; 3] = part.mode(2);
        assert_near(value, -0.188621103463, 1e-11);
        assert_near(in_time, -0.0218418792415, 1e-11);
        assert_near(in_radius, 0.0103382468622, 1e-11);
    }

    let tail: Tail = ReggeWheeler::new(0, 0)?.tail(6.0, 1000.0, 10.0)?;
    assert_near(tail.g, -4.870755157958e-7, 1e-18);
    assert!(tail.g_t > 0.0 && tail.g_r < 0.0 && tail.g_r0 < 0.0);
    let tail: Tail = Zerilli::new(2)?.tail(6.0, 500.0, 6.0)?;
    assert_near(tail.g / -1.06036199424e-13, 1.0, 1e-12);
    Ok(())
}

#[test]
fn the_frequency_domain() -> Result<()> {
    let (potential, x) = (ReggeWheeler::new(2, 2)?, tortoise(6.0));
    let expected = Complex64::new(-0.14168797619429, 1.1810237358454);
    let radial: Complex64 = frequency_green(&potential, x, x, 0.5, &Control::new())?;
    assert_near((radial - expected).norm(), 0.0, 1e-11);
    let evolved: Vec<Complex64> = Solver::new().fourier_transform(&potential, 6.0, 6.0, &[0.5])?;
    assert_near((evolved[0] - expected).norm(), 0.0, 1e-8);
    Ok(())
}

#[test]
fn self_forces() -> Result<()> {
    let solver = SelfForceSolver::new()
        .tolerance(1e-5)
        .control(&Control::new());
    let geodesic = Geodesic::circular(6.0)?;
    let worldlines: [&dyn Worldline; 2] = [&Circle(6.0), &geodesic];
    assert!(solver.estimate(&worldlines)? > 0.0);
    let mut results: Vec<SelfForce> = solver.solve_all(&worldlines)?;
    results.push(solver.clone().method(Method::ModeSum).solve(&Circle(6.0))?);
    solver.check(&results)?;
    for result in &results {
        assert_eq!(result.base_radius, 6.0);
        assert!(result.relative_error() <= 1e-5);
        assert_near(result.field.value, -5.454828e-3, result.field.error + 1e-9);
        let force = result.force();
        let [time, radial, angular]: [Estimate; 3] = [force.t, force.r, force.phi];
        assert_near(time.value, 3.60907254e-4, time.error + 1e-12);
        assert_near(radial.value, 1.677283e-4, radial.error + 1e-10);
        assert_near(angular.value, -5.3042317e-3, angular.error + 1e-10);
    }
    assert_eq!(results[2].method, Method::ModeSum);

    let rough = solver.l_max(30).filter(Filter::Gaussian).l_cut(6.0);
    let results = rough.best_effort(&worldlines[..1])?;
    assert_eq!(results[0].l_max, 30_u32);
    assert_eq!(results[0].method, Method::DirectSubtraction);
    let radial = results[0].force().r;
    assert_near(radial.value, 1.677283e-4, radial.error);
    assert!(matches!(rough.check(&results), Err(Error::Inaccurate(_))));
    Ok(())
}

#[test]
fn fluxes_and_master_functions() -> Result<()> {
    let found: Vec<Flux> = FluxSolver::new().solve(&[(10.0, 2, 2), (10.0, 2, 0)])?;
    let flux = found[0];
    assert_eq!((flux.base_radius, flux.l, flux.m), (10.0, 2_u32, 2_i32));
    let sides: [(Radiation, f64, f64); 2] = [
        (flux.infinity, 1.0, 2.684397739551e-5),
        (flux.horizon, -1.0, 5.654138734537e-9),
    ];
    let frequency = 10_f64.powf(-1.5);
    for (radiation, side, expected) in sides {
        let (energy, angular) = (radiation.energy, radiation.angular_momentum);
        assert_near(energy.value, expected, energy.error + 1e-12 * expected);
        let allowed = angular.error + 1e-12 * angular.value;
        assert_near(angular.value, expected / frequency, allowed);

        let function: MasterFunction = radiation.master_function.expect("m is not 0");
        let [value_error, slope_error]: [f64; 2] = function.errors;
        assert!(value_error < 1e-8 && slope_error < 1e-8);
        let current = (function.value.conj() * function.slope).im;
        let carried = side * 24.0 / (64.0 * PI) * 2.0 * frequency * current;
        assert_near(carried, expected, 1e-12);
    }
    assert_eq!(found[1].infinity.energy.value, 0.0);
    assert_eq!(found[1].infinity.master_function, None);
    Ok(())
}
