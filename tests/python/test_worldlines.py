"""Worldlines that are not bound geodesics, through the command and the package."""

import os
from pathlib import Path

import nullcone
import numpy as np
import pytest
from conftest import columns, run

LOOSE = "--tolerance 1e-3"


def write_circle(angular_velocity=0.05):
    t = np.arange(0.0, 2001.0)
    rows = np.column_stack([t, np.full_like(t, 10), angular_velocity * t])
    np.savetxt("w.csv", rows, delimiter=",", header="t,r,phi", comments="")
    return rows


def test_a_geodesic_has_the_time_of_each_base_point_in_place_of_chi():
    found = columns(run(f"self-force --speed 0.2 --impact 21 --r0 10,12 --moving inward {LOOSE}").stdout)
    assert list(found)[:3] == ["t", "r0", "Phi"]
    assert found["t"][1] < found["t"][0] < 0
    assert abs(found["F_r"][0] + 8.013854e-05) < found["F_r_error"][0]
    closest = nullcone.self_force(speed=0.2, impact=21, periapsis=True, tolerance=1e-3)
    assert closest.t == 0
    assert abs(closest.F_t - 4.709095604e-04) < closest.F_t_error


def test_a_table_comes_from_a_file_or_from_arrays():
    rows = write_circle()
    in_file = columns(run(f"self-force --worldline w.csv --at 1900,2000 {LOOSE}").stdout)
    in_arrays = nullcone.self_force(worldline=rows, tolerance=1e-3)
    assert list(in_file["t"]) == [1900, 2000]
    assert abs(in_arrays.F_t - 4.30620935e-4) < in_arrays.F_t_error + 1e-9
    assert in_file["F_t"] == pytest.approx(in_arrays.F_t, rel=1e-3)
    assert "would replace" in run("self-force --worldline w.csv --out w.csv", 2).stderr


def test_green_is_the_same_on_a_circle_and_on_its_table():
    write_circle()
    on_table, on_circle = (
        columns(run(f"green {orbit} --t 0:60:7.5 --l-max 10").stdout)
        for orbit in ("--worldline w.csv", "--r0 10 --angular-velocity 0.05")
    )
    assert on_table["G"] == pytest.approx(on_circle["G"], abs=1e-11)
    several = nullcone.green(energy=1, angular_momentum=0, r0=[5, 6], moving="inward", t=[-1, 9], l_max=4)
    assert several.G.shape == (2, 2)
    assert several.r[0, 0] < 5 < several.r[0, 1]


def test_a_sweep_knows_its_worldline_again():
    run(f"sweep --energy 1 --angular-momentum 0 --r0 8,10 --moving inward {LOOSE} --out fall")
    assert sorted(os.listdir("fall")) == ["r0_10.0.h5", "r0_8.0.h5"]
    other = f"sweep --energy 1.1 --angular-momentum 0 --r0 9 --moving inward {LOOSE} --out fall"
    assert "its energy differs" in run(other, 2).stderr

    write_circle()
    assert nullcone.sweep(worldline="w.csv", at=2000, tolerance=1e-3, out="s") == [
        Path("s/t0_2000.0.h5").absolute()
    ]
    write_circle(0.04)
    assert "its worldline differs" in run(f"sweep --worldline w.csv {LOOSE} --out s", 2).stderr


def test_scattering_has_its_columns_and_its_plot():
    result = nullcone.scattering(speed=0.2, impact=21, tolerance=0.03, plot="s.svg", out="s.h5")
    assert abs(result.angle_change - 0.8017) < result.angle_change_error
    assert "r cos φ" in Path("s.svg").read_text()
    assert nullcone.load("s.h5").energy == [result.energy]


@pytest.mark.parametrize(
    ("words", "rule"),
    [
        ("self-force --energy 1 --r0 6 --moving inward", "--energy needs --angular-momentum"),
        ("self-force --speed 0.2 --impact 21", "--periapsis"),
        ("self-force --speed 0.2 --impact 21 --p 6", "--p cannot be used with --speed"),
        ("self-force --speed 0.2 --impact 5 --periapsis", "falls into the black hole"),
        ("self-force --r0 10 --angular-velocity 0.1", "light circles at"),
        ("self-force --p 6 --at 3", "--at needs --worldline"),
        ("self-force --energy 0.9 --angular-momentum 0 --r0 6 --moving inward --method mode-sum", "break"),
        ("green --energy 0.9 --angular-momentum 0 --r0 6 --moving inward --t 500", "too near the horizon"),
        ("scattering --speed 0.2 --impact 5", "falls into the black hole"),
    ],
)
def test_a_refusal_names_its_rule(words, rule):
    assert rule in run(words, 2).stderr
