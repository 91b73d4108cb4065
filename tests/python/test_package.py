"""The Python interface."""

import _thread
import os
import pickle
import subprocess
import threading
import time
import warnings
from fractions import Fraction
from pathlib import Path

import nullcone
import numpy as np
import pytest
from conftest import ROOT, columns, run


def test_modes_match_the_command_and_follow_the_shapes_of_the_arguments():
    expected = columns(run("modes --l 2,3 --r0 6 --r 5,7 --t 0:20:10 --derivatives t_x0").stdout)
    result = nullcone.modes(
        l=np.arange(2, 4), r0=np.float32(6), r=(5, 7.0), t=range(0, 21, 10), derivatives=["t_x0"]
    )
    assert result.dimensions["g"] == ("l", "r", "t")
    assert result.g_t_x0.ravel().tolist() == expected["g_t_x0"].tolist()
    assert nullcone.modes(l=np.int8(2), r0=6, t=np.arange(10.0)[::3]).g.shape == (4,)
    assert nullcone.modes(l=[2.0], r0=6, points=[[9, 6], [1, 30]]).g.shape == (1, 2)
    assert nullcone.modes(l=4, r0=6, t=25).g == pytest.approx(-0.0228366459695981, abs=1e-10)
    np.testing.assert_equal(dict(pickle.loads(pickle.dumps(result))), dict(result))


def test_green_self_force_and_flux_have_their_reference_values():
    green = nullcone.green(r0=6, points=np.array([[26, 6, 1.8]]), l_max=40, filter="gaussian")
    assert green.G_phi0 == pytest.approx([2.719029351e-02], abs=1e-9)
    force = nullcone.self_force(p=7.2, e=0.5, r0=6, moving="outward", tolerance=1e-4)
    assert abs(force.F_t - 6.65342e-4) < force.F_t_error + 1e-9
    assert nullcone.flux(r0=10, l=2, m=2).energy_horizon == pytest.approx(5.654138734537e-09, rel=1e-8)


def test_a_total_flux_is_the_sum_of_its_modes_with_both_signs_of_m():
    total = nullcone.flux(r0=[10, 20], total=True, tolerance=1e-11)
    modes = nullcone.flux(r0=20, l=range(2, 20))
    assert total.energy_infinity[1] == pytest.approx(2 * modes.energy_infinity.sum(), rel=1e-11, abs=0)
    assert total.l_max[0] > total.l_max[1]
    assert nullcone.flux(r0=20, total=True).energy_horizon.shape == ()


def test_every_form_of_a_value_gives_the_same_result():
    plain = {"potential": "regge-wheeler", "l": 2, "r0": 6, "t": [30, 20, 10], "order": 8}
    expected = nullcone.modes(**plain, stencil="centred").g.tolist()
    # The doubles of a packed record are not aligned in memory.
    records = np.array([(0, 30), (0, 20), (0, 10)], dtype=[("mark", "i1"), ("t", "f8")])
    for keywords in (
        {"t": "30,2e1,10."},
        {"t": range(30, 0, -10)},
        {"t": np.array([10.0, 20.0, 30.0])[::-1]},
        {"t": np.array([30, 20, 10], dtype=">f8")},
        {"t": records["t"]},
        {"t": [Fraction(30), 20, np.float16(10)]},
        {"r0": "6", "order": "8."},
        {"r0": np.array([6]), "order": 8.0},
        {"r0": range(6, 7), "order": [8]},
        {"potential": "Regge_Wheeler", "stencil": "CENTERED"},
        {"derivatives": "", "portable": 0, "threads": None},
    ):
        assert nullcone.modes(**{**plain, "stencil": "centred", **keywords}).g.tolist() == expected
    by_record = nullcone.modes(l=2, r0=6, order=8, stencil="centred", points={"t": records["t"], "r": 6})
    assert by_record.g.tolist() == expected


def test_the_package_is_built_without_the_parser_of_flags():
    command = ["cargo", "tree", "--locked", "-p", "nullcone-python", "-e", "normal", "--prefix", "none"]
    lines = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    crates = {line.split()[0] for line in lines}
    assert "nullcone-jobs" in crates
    assert not crates & {"clap", "clap_builder", "indicatif", "nullcone-cli"}


def test_what_is_not_a_list_of_real_numbers_is_refused():
    for times in (
        [],
        [[1, 2], [3, 4]],
        1j,
        [1, None],
        [True],
        np.ma.array([1, 2], mask=[0, 1]),
        range(10**12),
        range(10**12, 0, -1),
        range(10**400),
    ):
        with pytest.raises(ValueError):
            nullcone.modes(l=2, r0=6, t=times)
    with pytest.raises(ValueError, match="True or False"):
        nullcone.modes(l=2, r0=6, t=1, portable="no")
    with pytest.raises(ValueError, match="rows"):
        nullcone.modes(l=2, r0=6, points=[1, 2, 3])
    with pytest.raises(TypeError):
        nullcone.modes(2, r0=6, t=1)
    with pytest.raises(TypeError):
        nullcone.modes(l=2, r0=6, t=1, tolerence=1e-3)


def test_a_shortfall_raises_and_a_caveat_warns():
    with pytest.raises(RuntimeError, match="misses") as caught:
        nullcone.self_force(p=6, l_max=12)
    assert caught.value.result.F_r_error > 1e-9
    with pytest.warns(UserWarning, match="the error is"):
        nullcone.modes(l=2, r0=6, t=40, order=2, step=0.05)


@pytest.mark.parametrize(
    "call",
    [
        lambda: nullcone.modes(l=range(500, 1500), r0=6, t=200, out="g.npz"),
        lambda: nullcone.self_force(p=3000, method="green", out="g.npz"),
        lambda: nullcone.flux(r0=1000, l=[2, 3], method="time", out="g.npz"),
    ],
)
def test_a_long_call_releases_the_gil_and_stops_at_ctrl_c(call):
    work_at_the_request = []

    def interrupt():
        work_at_the_request.append(time.process_time())
        _thread.interrupt_main()

    # The timer's thread can run only if the GIL is free.
    threading.Timer(0.5, interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        call()
    # Bounds the CPU time used after the interrupt. Uninterrupted, each call would take minutes of CPU time,
    # and then write its file.
    assert time.process_time() - work_at_the_request[0] < 10
    assert not os.listdir()


def test_a_sweep_begins_no_file_after_ctrl_c():
    files_at_the_request = []

    def interrupt():
        while not list(Path("s").glob("*.h5")):
            time.sleep(0.002)
        _thread.interrupt_main()
        files_at_the_request.append(len(list(Path("s").glob("*.h5"))))

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        nullcone.sweep(l=range(80), r0=range(6, 26), t="0:200:0.1", out="s")
    assert len(os.listdir("s")) <= files_at_the_request[0] + 1


def test_a_bad_number_in_a_long_array_gets_a_short_message_with_its_index():
    good, bad = np.linspace(3, 4, 100_001), np.linspace(3, 4, 100_001)
    bad[70_000] = np.nan
    inside = np.where(np.isnan(bad), 1.5, good)
    for keywords in (
        {"t": bad},
        {"t": 1, "r": bad},
        {"t": ",".join(map(str, bad))},
        {"points": np.column_stack([bad, good])},
        {"points": {"t": good, "r": inside}},
    ):
        with pytest.raises(ValueError, match="index 70000") as caught:
            nullcone.modes(l=2, r0=6, **keywords)
        assert len(str(caught.value)) < 200


def test_several_orbits_add_an_axis():
    result = nullcone.self_force(p=[6, 7], tolerance=1e-4)
    assert (next(iter(result)), result.dimensions["F_t"]) == ("p", ("p",))
    # The published values are good to one unit of their last digit.
    assert all(abs(result.F_t - [3.60907254e-4, 1.76732019e-4]) < result.F_t_error + 1e-12)


def test_a_tolerance_that_is_out_of_reach_warns_before_the_work():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(UserWarning, match="out of reach"):
            nullcone.self_force(p=6, method="green", tolerance=1e-12, out="f.csv")
    assert not os.listdir()


def test_stencil_weights_are_exact():
    assert nullcone.stencil_weights(family="one-sided", order=4)[0, 0] == Fraction(1, 12)
    assert sum(nullcone.stencil_weights(order=np.int64(24))[m, 1, 0] for m in range(24)) == -4
    with pytest.raises(ValueError, match="even"):
        nullcone.stencil_weights(order=5)


def test_the_exact_tail_is_the_same_in_the_command_and_in_python():
    table = columns(run("tail --exact --l 0,1 --r0 6 --r 10,4 --t 1000,1e6").stdout)
    names = ["g", "g_t", "g_r", "g_r0"]
    assert list(table) == ["l", "r0", "r", "t", *names, *(f"{name}_error" for name in names)]
    assert table["g"][0] == pytest.approx(-4.8706657000274e-07, rel=1e-11, abs=0)
    result = nullcone.tail(l=[0, 1], r0=6, r=[10, 4], t=[1000, 1e6], exact=True)
    assert result.g_r.ravel().tolist() == table["g_r"].tolist()
    assert nullcone.tail(l=0, r0=6, r=10, t=1e6).g == pytest.approx(table["g"][1], rel=1e-9, abs=0)
    with pytest.warns(UserWarning, match="still has a ring-down"):
        nullcone.tail(l=0, r0=6, t=200, exact=True)
