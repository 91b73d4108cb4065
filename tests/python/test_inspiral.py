"""The surrogate, the inspiral, and the self-force on bound orbits, through the command and Python."""

import signal
import subprocess
import time

import nullcone
import numpy as np
import pytest
from conftest import BINARIES, columns, rows, run


def test_one_surrogate_serves_an_inspiral_and_the_forces_along_it():
    surrogate = nullcone.Surrogate(r_max=16)
    with pytest.warns(UserWarning, match=r"reaches r = 3 at t = 274\.8"):
        fall = surrogate.inspiral(p=7, q2=0.1, t="-60:300", out="fall.csv", plot="fall.svg")
    assert list(fall) == ["t", "r", "phi", "E", "L", "m", "F_t", "F_r", "F_phi", "r_error", "phi_error"]
    assert fall.t[-1] == 274 and abs(fall.r[fall.t == 150] - 6.402694777) < 1e-6

    times = [100, 101, 150, 200]
    for again in (
        surrogate.self_force(worldline="fall.csv", at=times),
        nullcone.self_force(worldline="fall.csv", at=times[:1], tolerance=1e-4),
    ):
        chosen = np.isin(fall.t, again.t)
        assert again.F_phi == pytest.approx(fall.F_phi[chosen], rel=1e-4)
    with pytest.raises(ValueError, match="reaches r = 20"):
        surrogate.self_force(p=20)


def test_a_stopped_inspiral_keeps_its_rows():
    words = ["inspiral", "--p", "12", "--q2", "0.001", "--t", "0:1e5:10", "--out", "part.csv"]
    with subprocess.Popen([BINARIES / "nullcone", *words], stderr=subprocess.PIPE, text=True) as job:
        assert any("the inspiral" in line for line in job.stderr)
        time.sleep(2)
        job.send_signal(signal.SIGINT)
        assert "it was stopped" in job.stderr.read()
    assert job.returncode == -signal.SIGINT
    assert len(nullcone.load("part.csv").t) > 1


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("inspiral --p 7 --q2 0.5 --t 10", "from 0 to 0.1"),
        ("inspiral --p 50 --e 0.5 --q2 0.01 --t 10", "must start within"),
        ("inspiral --p 7 --q2 0.01 --t 1e12", "--max-"),
        ("self-force --p 100 --method surrogate", "reaches r = 100"),
        ("self-force --speed 0.2 --impact 21 --periapsis --method surrogate", "whole past"),
        ("self-force --p 9 --r-max 20", "--method surrogate"),
        ("self-force --spin 2 --r0 9 --angular-velocity 0", "bound geodesic"),
        ("self-force --spin 1 --p 9", "0 or 2"),
        ("flux --spin 0 --r0 9 --l 1 --method time", "radial equation"),
        ("modes --potential lorenz-even --l 0:2 --r0 6 --t 1", "different fields"),
        ("green --potential lorenz-odd --p 6 --t 1", "is a system"),
    ],
)
def test_a_refusal_names_its_remedy(words, remedy):
    assert remedy in run(words, 2).stderr


def test_a_list_of_e_is_an_axis_and_the_parts_add_up():
    force = nullcone.self_force(p=[10, 12], e=[0, 0.1], chi=[1, -1], parts=True, tolerance=1e-4)
    assert force.dimensions["F_r"] == ("p", "e", "chi")
    for name, parity in (("F_t", -1), ("F_r", 1), ("F_phi", -1)):
        conservative, dissipative = force[f"{name}_conservative"], force[f"{name}_dissipative"]
        assert conservative + dissipative == pytest.approx(force[name], rel=1e-13)
        assert conservative[..., 0] == pytest.approx(parity * conservative[..., 1], abs=1e-14)
    assert np.all(force.F_t_conservative[:, 0] == 0) and np.all(force.F_t_conservative[:, 1] != 0)


def test_the_scalar_flux_of_a_circle_is_the_work_of_its_force():
    flux, force = columns(run("flux --spin 0 --r0 10 --total").stdout), nullcone.self_force(p=10)
    assert flux["energy_infinity"] + flux["energy_horizon"] == pytest.approx(force.F_t * 0.7**0.5, rel=1e-8)
    modes = nullcone.flux(spin=0, r0=10, l=[1, 2])
    assert (modes.energy_infinity > 0).tolist() == [True, False, True]


def test_a_mass_has_h_uu_and_the_lorenz_gauge_numbers_its_fields():
    force = nullcone.self_force(spin=2, p=10)
    assert abs(force.h_uu + 4.8925800174299e-01) < force.h_uu_error + 1e-13
    for words in ("modes --t 10", "frequency --omega 0.3"):
        found = rows(run(f"{words} --potential lorenz-odd --l 2 --r0 6 --column 5").stdout)
        assert [(row["row"], row["column"]) for row in found] == [("4", "5"), ("5", "5"), ("6", "5")]
