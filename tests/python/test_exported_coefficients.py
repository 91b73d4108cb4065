"""An exported Hadamard coefficient V_k must be accurate or NaN at every distance from the base point."""

import math

import mpmath
import pytest
from test_formula_exports import CHARGED, LANGUAGES, call, evaluated, generator, printed

TOLERANCE = 1e-8
INDICES = [1, 2, 4, 8, 12]


def schwarzschild(r):
    return r + 2 * mpmath.log(r - 2)


def charged(r):
    """The tortoise coordinate of Reissner-Nordstrom with M = 1 and Q = 3/5 (horizons at 9/5 and 1/5)."""
    return r + (81 * mpmath.log(5 * r - 9) - mpmath.log(5 * r - 1)) / 40


def radii(r0, horizon, steps=(1e-9, 1e-3, 0.1, 0.4, 0.8, 1.3, 2, 3, 5, 9)):
    return [r0, *(horizon + (r0 - horizon) * math.exp(sign * step) for step in steps for sign in (1, -1))]


def exported_and_exact(language, equation, name, tortoise, r0, places, values=(), fixed=""):
    """Triples of k, the exported V_k and the generator's exact V_k, for each radius and k."""
    indices = ",".join(map(str, INDICES))
    source = generator("hadamard", *equation, "--k", indices, "--format", language).stdout
    calls, exact = [], []
    with mpmath.workdps(40):
        for r in places:
            offset = tortoise(mpmath.mpf(r)) - tortoise(mpmath.mpf(r0))
            points = (r0,) if name.endswith("series") else (r, r0)
            calls += [call(language, name.format(k), *points, offset, *values) for k in INDICES]
            exact += evaluated(equation, f"{fixed} --r0 {r0:.30e} --r {r:.30e} --k {indices}")
    return list(zip(INDICES * len(places), printed(language, source, calls), exact, strict=True))


def assert_right_or_nan(results, never_nan_to):
    for k, found, exact in results:
        if k <= never_nan_to or not math.isnan(found):
            assert found == pytest.approx(exact, rel=TOLERANCE, abs=0), k


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_language_is_right_from_coincidence_to_far_away(language):
    places = [6.01, *radii(6, 2)]
    equation = ["--spin", "0", "--l", "2"]
    results = exported_and_exact(language, equation, "regge_wheeler_v{}", schwarzschild, 6, places)
    assert_right_or_nan(results, never_nan_to=8)
    assert results[2][1] == pytest.approx(-4.4e-10, rel=0.02)


@pytest.mark.parametrize("r0", [2.001, 3, 30, 1e5])
@pytest.mark.parametrize(
    ("equation", "name", "values", "fixed"),
    [
        ([], "regge_wheeler_v{}", (0, 0), "--l 0"),
        ([], "regge_wheeler_v{}", (50, 2), "--l 50 --spin 2"),
        (["--potential", "zerilli"], "zerilli_v{}", (2,), "--l 2"),
    ],
)
def test_the_built_in_potentials(equation, name, values, fixed, r0):
    results = exported_and_exact("c", equation, name, schwarzschild, r0, radii(r0, 2), values, fixed)
    assert_right_or_nan(results, never_nan_to=4)


def test_a_lapse_of_ones_own():
    places = radii(4, 1.8, steps=(1e-3, 0.5, 1.3, 3))
    fixed = "--set M=1 --set Q=0.6 --l 1"
    results = exported_and_exact("c", CHARGED, "potential_v{}", charged, 4, places, (1, 0.6, 1), fixed)
    assert_right_or_nan(results, never_nan_to=4)


def test_a_parameter_that_is_fixed_with_many_digits():
    # In V_12, the powers of this 19-digit Q have a common denominator far beyond the range of a double.
    fixed = ["--set", "M=1", "--set", "Q=0.6000000000000000001", "--l", "1"]
    results = exported_and_exact("c", CHARGED + fixed, "potential_v{}", charged, 4, [4.1, 30])
    assert_right_or_nan(results, never_nan_to=12)


def test_units_in_which_the_mass_is_far_from_one():
    source = generator("hadamard", *CHARGED, "--k", "4", "--format", "c").stdout
    (exact,) = evaluated(CHARGED, "--set M=1 --set Q=0.6 --l 2 --r0 6 --r 6.5 --k 4")
    offset = float(charged(6.5) - charged(6))
    masses = [1e-6, 1e9]
    calls = [call("c", "potential_v4", 6.5 * M, 6 * M, offset * M, M, 0.6 * M, 2) for M in masses]
    assert printed("c", source, calls) == pytest.approx([exact / M**8 for M in masses], rel=TOLERANCE, abs=0)


def test_beside_the_horizon_the_error_is_that_of_the_radius():
    r0 = 2 + 1e-9
    places = radii(r0, 2, steps=(1e-3, 1, 3, 12, 18, 24))
    places = [r for r in places if r > 2 + 1e-11]
    results = exported_and_exact(
        "c", ["--l", "50", "--spin", "2"], "regge_wheeler_v{}", schwarzschild, r0, places
    )
    assert not any(math.isnan(found) for _, found, _ in results[: 5 * len(INDICES)])
    for k, found, exact in results:
        # V_k contains up to k powers of r0 - 2, and a relative change of 1e-14 in r0 changes r0 - 2 by 2e-5.
        assert math.isnan(found) or found == pytest.approx(exact, rel=k * 2e-5, abs=0)


@pytest.mark.parametrize("language", LANGUAGES)
def test_with_no_closed_form_the_series_is_right_or_nan(language):
    equation = ["--potential", "f*(6/r^2 + 1/4)"]
    places = radii(6, 2, steps=(0.01, 0.6, 3))
    results = exported_and_exact(language, equation, "potential_v{}_series", schwarzschild, 6, places)
    assert_right_or_nan(results[: 5 * len(INDICES)], never_nan_to=12)
    assert_right_or_nan(results, never_nan_to=0)


@pytest.mark.parametrize(
    "potential", ["1 + exp(-100*(x - 3)^2)", "1 + sqrt((x - 4.2)^2 + 1e-30)", "2 + atan(1e20*(x - 4.2))"]
)
def test_a_feature_that_the_series_cannot_see_gives_nan(potential):
    source = generator("hadamard", "--potential", potential, "--k", "1", "--format", "c").stdout
    near, past = printed("c", source, [call("c", "potential_v1_series", -5, D) for D in (0.5, 10)])
    (exact,) = evaluated(["--potential", potential], "--x0 -5 --x -4.5 --k 1")
    assert near == pytest.approx(exact, rel=TOLERANCE)
    assert math.isnan(past)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_constant_potential(language):
    # g is J0(sqrt(U a b))/2, so V_k is (U/2)^k / (2 k!^2).
    source = generator("hadamard", "--potential", "6 + 0*x", "--k", "3", "--format", language).stdout
    calls = [call(language, "potential_v3", 1 + D, 1, D) for D in (0, 1e-3, -50)]
    assert printed(language, source, calls) == pytest.approx([27 / 72] * 3, rel=1e-13)
