"""Modes in double-double, through the command, Python and every file format."""

from decimal import Decimal, getcontext
from fractions import Fraction
from pathlib import Path

import nullcone
import numpy as np
import pytest
from conftest import reference, rows, run

getcontext().prec = 60
MODE = "modes --spin 2 --l 4 --r0 6 --tolerance 1e-28"
EXPECTED = [Decimal(row["g"]) for row in reference("precise-modes", l="4", r="6")[:3]]
THIRD = "6.66666666666666666666666666666666667"


def whole(result, name="g"):
    pairs = zip(np.ravel(result[name]), np.ravel(result[f"{name}_low"]), strict=True)
    return [Decimal(high) + Decimal(low) for high, low in pairs]


def printed(words, **options):
    return [Decimal(row["g"]) for row in rows(run(f"{words} --format csv", **options).stdout)]


def assert_close(found, expected, tolerance=1e-28):
    assert max(abs(one - other) for one, other in zip(found, expected, strict=True)) < tolerance


def test_text_has_32_digits_and_no_low_column():
    found = rows(run(f"{MODE} --t 5,25,60 --derivatives t --format csv").stdout)
    assert list(found[0]) == ["l", "r0", "r", "t", "g", "g_t"]
    assert {len(Decimal(row["g"]).as_tuple().digits) for row in found} == {32}
    assert_close([Decimal(row["g"]) for row in found], EXPECTED)
    aligned = run(f"{MODE} --t 5 --format table").stdout.split()[-1]
    assert_close([Decimal(aligned)], EXPECTED[:1])


@pytest.mark.parametrize("ending", ["h5", "npz", "csv", "json"])
def test_every_file_holds_every_digit(ending):
    run(f"{MODE} --r 6,20/3 --t 5,25,60 --out first.{ending} --plot mode.svg")
    nullcone.load(f"first.{ending}").save("second.csv")
    for file in (f"first.{ending}", "second.csv"):
        loaded = nullcone.load(file)
        assert_close(whole(loaded)[:3], EXPECTED)
        assert_close(whole(loaded, "r")[-1:], [Decimal(THIRD)], 2e-31)
        assert "t_low" not in loaded


def test_a_decimal_is_the_same_point_however_it_is_given():
    flags = "modes --l 2 --r0 6.1 --tolerance 1e-26"
    (expected,) = printed(f"{flags} --r {THIRD} --t 20.3")
    Path("points.csv").write_text("t,r\n20.3,20/3\n")
    result = nullcone.modes(l=2, r0=6.1, r=Fraction(20, 3), t=20.3, tolerance=1e-26)
    found = [
        *printed(f"{flags} --r 6:7:1/3 --t=-0.4:20.3:6.9")[11:12],
        *printed(f"{flags} --points points.csv"),
    ]
    assert_close([*found, *whole(result)], [expected] * 3, 1e-26)
    # The doubles nearest to these decimals are other points.
    (of_double,) = printed(f"{flags} --r {THIRD} --t {Decimal(20.3)}")  # noqa: RUF032
    assert 1e-18 < abs(of_double - expected) < 1e-15
    with pytest.raises(ValueError, match="text file"):
        nullcone.modes(l=2, r0=6, points=[(20, Fraction(20, 3))], tolerance=1e-26)


def test_a_parameter_keeps_its_digits():
    flags = "modes --x0 1 --t 10 --tolerance 1e-26"
    expected = printed(f"{flags} --potential '(1/3)/cosh(x)^2'")
    assert_close(printed(f"{flags} --potential 'V/cosh(x)^2' --set V=1/3"), expected, 1e-26)
    result = nullcone.modes(potential="V/cosh(x)^2", set={"V": Fraction(1, 3)}, x0=1, t=10, tolerance=1e-26)
    assert_close(whole(result), expected, 1e-26)
    assert result.parameters["set"]["V"].startswith("3.333333333333333333333333")


def test_a_sweep_resumes_only_with_the_same_digits():
    sweep = "sweep --spin 2 --l 4 --tolerance 1e-28 --out folder --format csv"
    run(f"{sweep} --r0 6,20/3 --t 5,25,60")
    assert_close(whole(nullcone.load("folder/r0_6.0.h5")), EXPECTED)
    assert [row["computed"] for row in rows(run(f"{sweep} --r0 20/3,7 --t 5,25,60").stdout)] == ["0", "1"]
    for other in ("--r0 6.666666666666667 --t 5,25,60", "--r0 8 --t 5,25,60.00000000000000000001"):
        assert "other parameters" in run(f"{sweep} {other}", status=2).stderr
    assert "one file" in run(f"{sweep} --r0 8,8.00000000000000000001 --t 5,25,60", status=2).stderr


def test_a_complex_system_has_low_words_for_both_parts():
    result = nullcone.modes(potential="1/cosh(x)^2", damping="I/cosh(x)", x0=0, t=[5, 9], tolerance=1e-20)
    assert list(result)[-4:] == ["g_real", "g_real_low", "g_imag", "g_imag_low"]
    assert np.all(abs(result.g_imag_low) < 1e-16 * abs(result.g_imag)) and np.all(result.g_imag_low != 0)


@pytest.mark.parametrize("command", ["green --p 6 --t 9", "modes --l 2 --observer infinity --r 6 --depth 9"])
def test_other_jobs_still_stop_at_the_round_off_of_doubles(command):
    assert "1e-13" in run(f"{command} --tolerance 1e-20", status=2).stderr
