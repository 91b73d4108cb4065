"""The command as a process: its output, its help, and its exit status."""

import json
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import columns, run

MODES = "modes --l 2 --r0 6"


def test_the_three_formats_hold_the_same_numbers():
    words = "modes --l 2,3. --r0 6 --r 6,1e1 --t -1,0:20:10 --derivatives t,x0"
    found = columns(run(words).stdout)
    assert list(found) == ["l", "r0", "r", "t", "g", "g_t", "g_x0"]
    assert found["t"][:5].tolist() == [-1, 0, 10, 20, -1]
    objects = json.loads(run(f"{words} --format json").stdout)
    header, *table = (line.split() for line in run(f"{words} --format table").stdout.splitlines())
    for place, name in enumerate(header):
        assert [row[name] for row in objects] == found[name].tolist()
        # The `table` format rounds each value to the digits that the tolerance justifies.
        assert [float(row[place]) for row in table] == pytest.approx(found[name], rel=0, abs=1e-11)


def test_output_does_not_depend_on_the_threads():
    for words in (
        "modes --l 0:20 --r0 6 --t 0:99:0.3",
        "green --p 6 --t 0:30 --l-max 12",
        "flux --r0 6 --l 2",
        "flux --p 9 --e 0.3 --l 2",
        "waveform --speed 0.3 --impact 20 --l 2 --m 2 --u -40:40",
    ):
        assert run(f"{words} --threads 1").stdout == run(f"{words} --threads 3").stdout


def test_our_own_output_is_a_file_of_points():
    for words, again in [
        (f"{MODES} --r 5,9 --t 0:30:5", MODES),
        ("green --p 8 --e 0.3 --r0 7 --moving inward --t 0:30:5 --l-max 8", "green --r0 7 --l-max 8"),
    ]:
        run(f"{words} --out first.csv")
        first, second = (
            columns(Path("first.csv").read_text()),
            columns(run(f"{again} --points first.csv").stdout),
        )
        np.testing.assert_equal(first, second)


def test_the_setting_that_an_error_names_works():
    words = "modes --l 100 --r0 6 --t 0:40"
    for flags, status in [("--stencil one-sided --order 8 --step 0.01", 2), ("--order 2 --step 0.07", 1)]:
        failed = run(f"{words} {flags}", status)
        assert not failed.stdout
        advice = failed.stderr.split("Use ")[1].split(",")[0]
        advised = run(f"{words} {advice}")
        np.testing.assert_allclose(
            columns(advised.stdout)["g"], columns(run(words).stdout)["g"], rtol=0, atol=1e-10
        )


def test_the_file_of_points_is_not_overwritten():
    Path("points.csv").write_text("t,r\n9,6\n")
    run(f"{MODES} --points points.csv --out ./points.csv", 2)
    assert Path("points.csv").read_text() == "t,r\n9,6\n"


def test_likely_slips_bring_a_warning():
    assert "START:STOP:STEP" in run(f"{MODES} --t 0:0.1:100").stderr
    assert "not filtered" in run("green --p 6 --t 9 --l-max 10 --l-cut 100").stderr
    assert "no part of the tail" in run("tail --expansion --l 2 --r0 6 --t 13").stderr


def test_a_step_set_by_hand_reports_its_error():
    assert "the error is" in run(f"{MODES} --t 0:40 --order 2 --step 0.1").stderr


def test_a_missed_self_force_tolerance_prints_the_result_and_fails():
    done = run("self-force --p 6 --l-max 12", 1)
    found = columns(done.stdout)
    assert abs(found["F_r"] - 1.677283e-4) < found["F_r_error"]
    assert "misses the tolerance" in done.stderr


def test_flux_skips_pairs_and_gives_zero_for_m_0():
    found = columns(run("flux --r0 6 --l 2 --m -3:3").stdout)
    assert found["m"].tolist() == [-2, -1, 0, 1, 2]
    assert found["energy_infinity"].tolist() == found["energy_infinity"][::-1].tolist()
    assert found["energy_infinity"][2] == 0


def test_every_command_has_an_example_and_completions():
    quick = ["modes", "convergence", "green", "self-force", "flux", "direct", "tail", "frequency", "sweep"]
    quick += ["waveform", "radiated", "redshift", "ringdown", "potential", "greybody", "horizons"]
    # The help examples of these commands are too slow to run here. Other tests run the commands.
    slow = ["scattering", "reproduce", "inspiral"]
    script = run("completions bash").stdout
    for command in quick + slow:
        assert command in script
        examples = run(f"{command} --help").stdout.split("Example:")[1].strip().splitlines()
        assert examples
        for example in map(shlex.split, examples):
            assert example[:2] == ["nullcone", command]
            plot = [] if command == "sweep" else ["--plot", f"{command}.svg"]
            if command in quick:
                run(example[1:] + plot)
    subprocess.run(["bash", "-n"], input=script, text=True, check=True)
