//! Teukolsky's equation: its modes, its tail and its Green function.

use nullcone::{Control, Filter, Formula, Green, Points, Solution, Solver, Teukolsky, tortoise};
use nullcone_tests::numerics::central_difference;
use nullcone_tests::{assert_refused, derivatives, largest, reference};

fn solve(spin: i32, l: u32, points: &Points, names: &[&str]) -> Solution {
    let system = Teukolsky::new(spin, l).unwrap().into();
    Solver::new()
        .derivatives(derivatives(names))
        .solve_system(&system, points)
        .unwrap()
}

#[test]
fn the_reference_modes_hold_in_units_of_their_scale() {
    for row in reference("teukolsky-modes") {
        let points = Points::new(row.number("r0"), [(row.number("t"), row.number("r"))]).unwrap();
        let solution = solve(
            row.number("spin") as i32,
            row.number("l") as u32,
            &points,
            &["t", "x", "x0"],
        );
        let scale = solution.scale(0);
        assert!((scale / row.number("scale") - 1.0).abs() < 1e-3);
        for (found, name) in solution
            .into_columns()
            .iter()
            .zip(["g", "g_t", "g_x", "g_x0"])
        {
            let miss = (found[0] - row.number(name)).abs() / scale;
            assert!(
                miss < if name == "g" { 1e-11 } else { 1e-9 },
                "{name} misses {} by {miss:e}",
                row.text(name)
            );
        }
    }
}

#[test]
fn the_transformation_agrees_with_a_direct_evolution_at_short_times() {
    let formula = Formula::new("f*(l*(l+1)/r^2 + 2/r^3) + s^2/r^4")
        .unwrap()
        .damping("s*(r - 3)/r^2")
        .unwrap();
    let on_cone = |radius: f64| ((tortoise(radius) - tortoise(5.0)).abs() + 1e-9, radius);
    let points = Points::new(
        5.0,
        [
            (0.0, 5.0),
            on_cone(3.0),
            on_cone(9.0),
            (9.0, 4.0),
            (21.0, 8.0),
        ],
    )
    .unwrap();
    let names = ["r", "r0", "t_x0", "r_r0"];
    for spin in [-2, -1, 1, 2] {
        let system = formula
            .system(&[("l", 3.0), ("s", f64::from(spin))])
            .unwrap();
        let direct = Solver::new()
            .derivatives(derivatives(&names))
            .solve_system(&system, &points)
            .unwrap();
        for (found, expected) in solve(spin, 3, &points, &names)
            .into_columns()
            .iter()
            .zip(direct.into_columns())
        {
            let miss = largest(
                found
                    .iter()
                    .zip(expected)
                    .map(|(found, expected)| found - expected),
            );
            assert!(miss < 1e-8, "s = {spin}: {miss:e}");
        }
    }
}

#[test]
fn the_exact_tail_tends_to_the_late_time_law() {
    for (spin, l) in [(-2, 2), (2, 2), (2, 4), (-1, 1), (1, 1), (1, 3)] {
        let mode = Teukolsky::new(spin, l).unwrap();
        let exact = mode
            .exact_tail(6.0, &[(1e5, 10.0), (1e6, 10.0)], &Control::new())
            .unwrap();
        for (exact, lag) in exact.iter().zip([1e5, 1e6]) {
            let law = mode.tail(6.0, lag, 10.0).unwrap();
            for (exact, law) in [
                (exact.g, law.g),
                (exact.g_t, law.g_t),
                (exact.g_r, law.g_r),
                (exact.g_r0, law.g_r0),
            ] {
                // The next term is smaller by about 100/t.
                assert!(
                    (exact.value / law - 1.0).abs() < 300.0 / lag,
                    "s = {spin}, l = {l}: {exact:?}, {law:e}"
                );
                assert!(exact.error < 1e-8 * law.abs());
            }
        }
    }
    // For s = l = 1 the static solution is r sqrt(r (r - 2)), and the factor is -4 4! 2!/3^2.
    let law = -64.0 / 3.0 * 10.0 * 80_f64.sqrt() * 6.0 * 24_f64.sqrt() / 1e20;
    assert!(
        (Teukolsky::new(1, 1)
            .unwrap()
            .tail(6.0, 1e4, 10.0)
            .unwrap()
            .g
            / law
            - 1.0)
            .abs()
            < 1e-14
    );
}

#[test]
fn the_evolution_runs_into_the_exact_tail() {
    for spin in [-2, 1] {
        let (l, places) = (i32::unsigned_abs(spin), [(390.0, 10.0), (3000.0, 10.0)]);
        let solution = solve(spin, l, &Points::new(6.0, places).unwrap(), &["r0"]);
        let tails = Teukolsky::new(spin, l)
            .unwrap()
            .exact_tail(6.0, &places, &Control::new())
            .unwrap();
        let columns = solution.clone().into_columns();
        assert!((columns[0][0] - tails[0].g.value).abs() < 1e-11 * solution.scale(0));
        assert!((columns[0][1] / tails[1].g.value - 1.0).abs() < 1e-10);
        assert!((columns[1][1] / tails[1].g_r0.value - 1.0).abs() < 1e-10);
    }
}

/// Along a radial light ray, the direct part of a scalar falls as 1/r. By the peeling theorem that
/// of the master function falls as r^(-2s-1), and the two agree where they leave the source.
#[test]
fn the_direct_part_has_the_scalar_one_for_its_normalisation_and_peels() {
    let (base, radius) = (6.0_f64, 9.0);
    let on_cone = [[tortoise(radius) - tortoise(base) + 0.004, radius, 0.0]];
    let spike = |green: Green| green.l_max(60).at_points(base, &on_cone).unwrap()[0].value;
    let scalar = spike(Green::new().keep_direct(true));
    for spin in [-2, -1, 1, 2] {
        let ratio = spike(Green::new().teukolsky(spin)) / scalar / (base / radius).powi(2 * spin);
        // The sum starts at l = |s|, which changes the spike by s^2 over the square of its last l.
        assert!((ratio - 1.0).abs() < 0.01, "s = {spin}: {ratio}");
    }
}

#[test]
fn the_green_function_is_causal_and_has_its_gradient() {
    for spin in [-2, 1] {
        let green = Green::new()
            .teukolsky(spin)
            .l_max(60)
            .filter(Filter::Gaussian);
        let at = |base: f64, point: [f64; 3]| green.at_points(base, &[point]).unwrap()[0];
        // The modes are not zero at the first point, but light cannot have reached its angle.
        let (outside, on_cone) = (at(6.0, [4.0, 7.0, 2.0]), at(6.0, [4.0, 7.0, 0.45]));
        assert!(
            outside.value.abs() < 1e-4 * on_cone.value.abs(),
            "{outside:?}, {on_cone:?}"
        );

        let gradient = on_cone.gradient();
        for (found, expected) in [
            (
                gradient.t,
                central_difference(1e-3, |n| at(6.0, [4.0 + n * 1e-3, 7.0, 0.45]).value),
            ),
            (
                gradient.r,
                central_difference(1e-3, |n| at(6.0 + n * 1e-3, [4.0, 7.0, 0.45]).value),
            ),
            (
                gradient.phi,
                central_difference(1e-4, |n| at(6.0, [4.0, 7.0, 0.45 + n * 1e-4]).value),
            ),
        ] {
            assert!(
                (found / expected - 1.0).abs() < 1e-4,
                "s = {spin}: {found}, {expected}"
            );
        }
    }
}

#[test]
fn what_the_transformation_cannot_give_is_refused() {
    assert_refused(Teukolsky::new(0, 2).err(), "-2, -1, 1 or 2");
    assert_refused(Teukolsky::new(-2, 1).err(), "at least |s|");
    let (system, points) = (
        Teukolsky::new(2, 2).unwrap().into(),
        Points::new(6.0, [(9.0, 6.0)]).unwrap(),
    );
    let solver = Solver::new().derivatives(derivatives(&["t_t"]));
    assert_refused(
        solver.solve_system(&system, &points).err(),
        "at most one of t, x and r",
    );
    let green = Green::new().teukolsky(2).subtract_direct(true);
    assert_refused(
        green.at_points(6.0, &[[9.0, 6.0, 0.0]]).err(),
        "always kept",
    );
}
