"""Lists in which some values fail: the good rows are written, the failures named, and the exit status 1."""

import nullcone
import numpy as np
import pytest
from conftest import columns, rows, run

SCALAR = "f*(l*(l+1)/r^2 + diff(f)/r)"
CHARGED = f"--lapse '1-2/r+Q^2/r^2' --potential '{SCALAR}'"
HAYWARD = f"--lapse '1-2*r^2/(r^3+2*g^2)' --potential '{SCALAR}'"


@pytest.mark.parametrize(
    ("words", "whole", "good", "named"),
    [
        (f"ringdown {CHARGED} --l 2 --set Q=", "0.7:1.3:0.2", "0.7,0.9", ["Q = 1.1", "Q = 1.3"]),
        (f"modes {HAYWARD} --l 1,2 --r0 6 --t 0:30:10 --set g=", "0,0.9,0.4", "0,0.4", ["g = 0.9"]),
        (f"frequency {CHARGED} --l 2 --r0 6 --omega 0.5 --set Q=", "1.2,0,0.4", "0,0.4", ["Q = 1.2"]),
        (
            f"convergence {HAYWARD} --l 2 --r0 6 --t 30 --order 4 --steps 0.2,0.1,0.05 --set g=",
            "0,0.9,0.4",
            "0,0.4",
            ["g = 0.9"],
        ),
        ("modes --spin 2 --r0 6 --t 20 --l ", "1:3", "2:3", ["l = 1"]),
        ("modes --r0 6 --t 20 --step 0.25 --l ", "2,100,3", "2,3", ["l = 100"]),
        ("modes --l 2 --r0 6 --t 20 --r ", "7,1,8", "7,8", ["r = 1"]),
        ("modes --l 2 --observer infinity --depth 9 --r ", "7,1,8", "7,8", ["r = 1"]),
        ("frequency --l 0,1 --r0 6 --omega ", "0.1,1e-30,0.2", "0.1,0.2", ["omega = 1e-30"]),
        ("tail --l 0,1 --r0 6 --t ", "5,500,600", "500,600", ["t = 5"]),
        ("tail --expansion --l 0,1 --r0 6 --t ", "5,500,600", "500,600", ["t = 5"]),
        ("direct --l 2 --r0 6 --t 9 --r ", "7,1,8", "7,8", ["r = 1"]),
        ("green --t 5,9 --l-max 4 --p ", "6,2,7", "6,7", ["p = 2"]),
        ("green --t 5,9 --l-max 4 --r0 6 --r ", "7,1,8", "7,8", ["r = 1"]),
        ("self-force --tolerance 0.01 --e 0.3 --chi 0,2 --p ", "6,10,11", "10,11", ["p = 6"]),
        ("self-force --tolerance 0.01 --angular-velocity 0.05 --r0 ", "9,30,10", "9,10", ["r0 = 30"]),
        ("flux --l 2 --r0 ", "6,2,10", "6,10", ["r0 = 2"]),
        ("flux --total --e 0.1 --tolerance 1e-3 --p ", "6,10,11", "10,11", ["p = 6"]),
        ("waveform --l 2 --m 2 --u 0,9 --e 0.1 --p ", "10,6,11", "10,11", ["p = 6"]),
        ("radiated --l 2 --m 2 --e 1 --tolerance 0.01 --p ", "10,7,11", "10,11", ["p = 7"]),
        ("redshift --tolerance 1e-4 --p ", "6,2,7", "6,7", ["p = 2"]),
    ],
)
def test_the_good_rows_are_those_of_the_good_cases_alone(words, whole, good, named):
    done = run(words + whole, 1)
    assert rows(done.stdout) == rows(run(words + good).stdout)
    errors = [line for line in done.stderr.splitlines() if line.startswith("error: no result for")]
    assert all(any(name in line for line in errors) for name in named)


def test_a_failed_pair_of_two_lists_is_nan():
    lapse = "1 - 2*M/r + Q^2/r^2"
    with pytest.raises(RuntimeError, match=r"no result for M = 1, Q = 1\.5, l = 2") as caught:
        nullcone.frequency(
            lapse=lapse, potential=SCALAR, set={"M": [1, 2], "Q": [0.5, 1.5]}, l=2, r0=9, omega=0.5
        )
    assert np.isnan(caught.value.result.g_real).reshape(2, 2).tolist() == [[False, True], [False, False]]


@pytest.mark.parametrize("ending", ["csv", "h5", "npz"])
def test_a_file_says_what_it_lacks(ending):
    run(f"flux --l 2 --r0 2,10 --out f.{ending}", 1)
    assert "no result for r0 = 2" in nullcone.load(f"f.{ending}").shortfall
    run(f"flux --l 2 --r0 10 --out f.{ending}")
    assert nullcone.load(f"f.{ending}").shortfall is None


def test_a_list_with_no_good_case_is_refused():
    done = run("flux --l 2 --r0 1,2", 2)
    assert not done.stdout and "r0 > 3" in done.stderr


def test_a_parameter_may_have_the_name_of_a_column():
    found = columns(run(f"modes {HAYWARD} --set g=0,0.4 --l 2 --r0 6 --t 20").stdout)
    assert list(found["parameter_g"]) == [0, 0.4]
    assert found["g"][0] == pytest.approx(nullcone.modes(l=2, r0=6, t=20).g, abs=2e-10)
    result = nullcone.ringdown(potential="n/cosh(x)^2", set={"n": [2, 3]}, overtones=0)
    assert list(result.parameter_n) == [2, 3] and list(result.n) == [0, 0]


def test_a_fraction_is_a_number_wherever_one_is_read():
    words = "modes --potential 'f*6/r^(3*w+4)' --set w={} --r0 {} --t {} --no-comments"
    assert run(words.format("-2/3", "20/3", "1/3")).stdout == run(words.format(-2 / 3, 20 / 3, 1 / 3)).stdout
    in_file = run("modes --l 2 --r0 6 --points -", input="t,r\n28/3,20/3\n")
    assert columns(in_file.stdout)["g"] == nullcone.modes(l=2, r0=6, t="28/3", r=20 / 3).g
    assert columns(run("flux --p 20/3 --l 2").stdout)["p"][0] == 20 / 3
