"""The commands that solve the radial equation, as a user meets them."""

import nullcone
import numpy as np
import pytest
from conftest import columns, run

SCALAR = "f*(l*(l+1)/r^2+diff(f)/r)"


def test_the_default_finds_every_overtone_and_states_its_range():
    done = run("ringdown --spin 2 --l 2 --overtones 8")
    found = columns(done.stdout)
    assert found["n"].tolist() == list(range(9)) and found["error"].max() < 1e-12
    assert "radial equation; the count is complete for" in done.stdout and done.stderr == ""
    plan = nullcone.ringdown(spin=2, l=2, overtones=8).plan[0]
    assert plan["method"] == "radial" and plan["complete_from"] < 0.02 and plan["complete_to"] > 2.31


def test_the_fit_takes_over_where_there_is_no_path_and_says_so():
    words = "ringdown --potential f*(6/r^2+0.001*sech(x-20)^2)"
    done = run(words)
    assert "method: fit" in done.stdout and "come from a fit" in done.stderr
    assert "in r alone" in run(f"{words} --method radial", 2).stderr
    assert "leave out --method" in run("ringdown --l 2 --method fit --up-to 1", 2).stderr
    assert "--r0" in run("ringdown --l 2 --residues", 2).stderr


def test_a_scan_says_where_the_horizon_is_lost():
    done = run(f"ringdown --lapse 1-2*r^2/(r^3+2*h^2) --potential {SCALAR} --set h=0.7,0.8 --l 2")
    assert "no horizon for h = 0.8." in done.stderr
    assert columns(done.stdout)["h"].tolist() == [0.7] * 3 + [0.8] * 3


def test_residues_walls_and_quasi_bound_states_reach_python():
    wall = nullcone.ringdown(spin=2, l=2, inner="reflectivity=0.5@2.001", overtones=0, residues=True, r0=3)
    assert wall.omega_real == pytest.approx([0.33873374811218054], abs=1e-12)
    assert wall.residue_real == pytest.approx([5.0023778192847e-03], rel=1e-9)
    bound = nullcone.ringdown(lapse="1-2/r", potential=f"{SCALAR}+0.09*f", l=1, quasi_bound=True, overtones=0)
    assert bound.omega_imag == pytest.approx([-9.455651669997994e-06], rel=1e-10)


def test_greybody_has_its_columns_for_one_l_and_in_total():
    each = nullcone.greybody(spin=1, l=range(1, 9), omega=[0.1, 0.5])
    assert list(columns(run("greybody --l 0 --omega 0.1").stdout)) == [
        "l", "omega", "transmission", "reflection", "error",
    ]  # fmt: skip
    total = columns(run("greybody --spin 1 --total --omega 0.1,0.5").stdout)
    assert list(total) == ["omega", "cross_section", "power", "error"]
    summed = (2 * np.arange(1, 9) + 1) @ each.transmission
    assert total["cross_section"] == pytest.approx(np.pi * summed / total["omega"] ** 2, rel=1e-12)
    thermal = total["omega"] / np.expm1(8 * np.pi * total["omega"]) / (2 * np.pi)
    assert total["power"] == pytest.approx(summed * thermal, rel=1e-12)


def test_frequency_takes_a_complex_omega_and_states_its_error():
    found = nullcone.frequency(potential="0*x", x0=0, x=3, omega=[0.5 + 0.2j, -1 - 0.3j])
    omega = found.omega + 1j * found.omega_imag
    miss = abs(found.g_real + 1j * found.g_imag - 0.5j * np.exp(3j * omega) / omega)
    assert (miss < found.error).all() and found.error.max() < 1e-13
    assert "as many as" in run("frequency --l 2 --r0 6 --omega 1,2,3 --omega-imag 1,2", 2).stderr


def test_a_closed_end_asks_for_a_width():
    words = f"modes --lapse 1-2/r+r^2 --potential {SCALAR} --l 1 --r0 1.1 --r 4 --t 0.8"
    assert "--width" in run(words, 2).stderr
    assert columns(run(f"{words} --width 0.08").stdout)["g"] == pytest.approx([0.12606367672425], abs=1e-11)
    assert "--width" in run("modes --l 2 --r0 6 --t 9 --inner dirichlet@3", 2).stderr
