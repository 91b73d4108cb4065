"""Observers, gravitational waves and the redshift, through the command and the package."""

from pathlib import Path

import nullcone
import numpy as np
import pytest
from conftest import columns, run

FLUXES = ["energy_infinity", "energy_horizon", "angular_momentum_infinity", "angular_momentum_horizon"]
WITH_ERRORS = [*FLUXES, *(f"{name}_error" for name in FLUXES)]


@pytest.mark.parametrize(
    ("words", "names"),
    [
        ("modes --observer horizon --l 2 --r 6 --depth 1,5 --derivatives t", "l r depth g g_t"),
        ("waveform --p 10 --l 2 --u 0", "l m u h_real h_imaginary error"),
        ("waveform --p 9,10 --l 2 --theta 1 --u 0", "p u h_plus h_cross error"),
        ("flux --p 10 --e 0.1 --l 2", " ".join(["p e l m", *WITH_ERRORS])),
        ("flux --p 30 --e 0.1 --total", " ".join(["p e", *WITH_ERRORS, "l_max"])),
        ("radiated --speed 0.2 --impact 40 --l 2 --m 2 --tolerance 1e-3", " ".join(["l m", *WITH_ERRORS])),
        ("redshift --p 10 --tolerance 1e-6", "p e Delta_U z_1 Delta_U_error z_1_error l_max"),
        ("green --r0 6 --r 7,8 --gamma 0,1 --t 3,4 --l-max 4", "t r gamma G G_t0 G_r0 G_phi0"),
    ],
)
def test_each_result_has_its_columns_in_every_file_and_a_plot(words, names):
    run(f"{words} --out result.h5 --plot result.svg")
    assert list(nullcone.load("result.h5")) == names.split()


def test_one_observer_serves_many_orbits():
    observer = nullcone.Observer()
    for p in (9, 7.2):
        h = nullcone.waveform(p=p, e=0.5, l=2, m=2, u=[0, 20], observer=observer)
    assert observer.evolutions == 1
    assert h.h_real == pytest.approx([-1.307324185396, 0.8199816842285], abs=1e-8)
    with pytest.raises(ValueError, match=r"must be a nullcone\.Observer"):
        nullcone.waveform(p=9, l=2, u=0, observer="infinity")


def test_the_plot_of_a_waveform_names_a_mode_by_its_l_and_m():
    nullcone.waveform(r0=10, l=[2, 3], m=[1, 2], u="0:200", plot="h.svg")
    assert "ℓ = 2, m = 1" in Path("h.svg").read_text()


def test_a_plunge_has_nothing_for_the_horizon():
    found = nullcone.radiated(energy=1, angular_momentum=3.5, l=2, m=2, tolerance=1e-4)
    assert abs(found.energy_infinity - 6.44494899e-2) < found.energy_infinity_error + 1e-9
    assert np.isnan(found.energy_horizon)


def test_an_observer_takes_lists_or_a_table():
    on_grid = nullcone.modes(observer="infinity", potential="zerilli", l=2, r=6, depth=[1, 5])
    in_rows = nullcone.modes(observer="infinity", potential="zerilli", l=2, points=[[1, 6], [5, 6]])
    assert on_grid.g.tolist() == in_rows.g.tolist() == pytest.approx([0.30011889648711, -0.16156803037948])


def test_zerillis_sum_warns_that_it_is_not_causal():
    done = run("green --potential zerilli --subtract-direct --r0 6 --gamma 0.7 --t 10")
    assert "not causal" in done.stderr
    assert columns(done.stdout)["G"] == pytest.approx(-0.0135206040, abs=1e-8)


def test_a_missed_redshift_tolerance_still_gives_the_result():
    with pytest.raises(RuntimeError, match="leave out l_max") as caught:
        nullcone.redshift(p=6, l_max=12)
    reached = caught.value.result
    assert abs(reached.Delta_U + 0.29602750929001453) < reached.Delta_U_error
