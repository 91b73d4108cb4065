"""The command's warnings, advice and progress messages."""

import os
import re
import subprocess

import numpy as np
import pytest
from conftest import NULLCONE, columns, run


@pytest.mark.parametrize(
    "words",
    [
        "modes --l 2:2:10 --r0 6 --t 1",
        "modes --l 2 --r0 6 --t 0:0.1:0.5",
        "modes --l 2 --r0 6 --t 5,0:0.5",
        "modes --l 2 --r0 6 --t 1 --r 3:3:9",
        "convergence --l 2 --r0 6 --t 20 --order 2 --steps 0.04,0.02,0.01:0.01:0.02",
        "green --p 6 --t 0:1:9 --l-max 2",
        "green --p 8 --e 0.1 --chi 0:0.5:3 --t 1 --l-max 2",
        "green --p 6:6:18 --t 1 --l-max 2",
        "flux --r0 6:6:12 --l 2",
        "flux --r0 6 --l 2:2:4",
        "flux --r0 6 --l 2 --m 1:1:2",
        "frequency --l 2 --r0 6 --omega 0.1:0.1:1",
        "frequency --l 2 --r0 6 --omega 1 --r 3:3:9",
        "sweep --l 2 --t 1 --r0 3:3:9 --out s",
    ],
)
def test_a_range_whose_step_passes_its_end_brings_one_warning(words):
    assert run(words).stderr.count("START:STOP:STEP") == 1


def test_ranges_that_mean_what_they_say_bring_none():
    assert run("modes --l 2:2 --r0 6 --t 0:1:0.6").stderr == ""


def test_a_refused_range_and_the_generator_name_the_form_of_a_range_too():
    assert "START:STOP:STEP" in run("modes --l 10:2:20 --r0 6 --t 1", 2).stderr
    assert "START:STOP:STEP" in run("hadamard --k 2:2:4", program="nullcone-codegen").stderr


def test_round_off_gives_no_order_and_the_steps_that_are_named_give_one():
    words = "convergence --l 10 --r0 6 --t 0:40:0.5 --order 20 --strip 6"
    assert columns(run(f"{words} --steps 0.25,0.125,0.0625").stdout)["order"] > 19
    done = run(f"{words} --steps 0.05,0.04,0.03")
    found = columns(done.stdout)
    assert np.isnan(found["order"]).all()
    assert 0 < found["coarse_difference"] < 1e-26 and 0 < found["fine_difference"] < 1e-26
    advised = re.search(r"^warning: .*round-off.*(--steps [\d.,]+),", done.stderr)[1]
    assert columns(run(f"{words} {advised}").stdout)["order"] > 16


def test_several_orbits_get_a_first_column_p():
    found = columns(run("self-force --p 6,7,8").stdout)
    assert list(found)[:3] == ["p", "chi", "r0"]
    assert all(abs(found["F_t"] - [3.60907254e-4, 1.76732019e-4, 9.77204485e-5]) < found["F_t_error"] + 1e-12)
    both = columns(run("green --p 8,9 --e 0.1 --chi 0,1 --t 5,9 --l-max 4").stdout)
    last = columns(run("green --p 9 --e 0.1 --chi 1 --t 5,9 --l-max 4").stdout)
    assert next(iter(both)) == "p"
    assert both["p"][3:5].tolist() == [8, 9]
    assert both["G"][-2:].tolist() == last["G"].tolist()


def test_sweep_is_advised_only_where_it_helps():
    assert "sweep" in run("modes --l 2 --r0 6,7 --t 1", 2).stderr
    for words in (
        "waveform --p 9 --e 0.1,0.2 --l 2 --u 0",
        "tail --l 2 --r0 6,7 --t 500",
        "modes --l 2 --r0 6 --t 1 --step 1,2",
    ):
        assert "sweep" not in run(words, 2).stderr
    assert "`self-force` takes a list" in run("sweep --p 6,7 --out s", 2).stderr


def test_the_noise_warning_names_the_modes_and_the_side():
    done = run("flux --r0 6 --l 20 --m 1:20 --method time", 1)
    found = columns(done.stdout)
    for side, phrase in [("infinity", "to infinity"), ("horizon", "into the horizon")]:
        noisy = found["m"][found[f"energy_{side}_error"] > 0.12 * abs(found[f"energy_{side}"])]
        named = set()
        for line in (line for line in done.stderr.splitlines() if f"{phrase} is below the noise" in line):
            for first, last in re.findall(r"l = 20, m = (\d+)(?: to (\d+))?", line):
                named |= set(range(int(first), int(last or first) + 1))
        assert noisy.size > 0 and set(noisy) <= named
        assert side == "horizon" or 20 not in named


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        ("modes --l 2 --r0 6 --t 1 --out g.csv --format json", "--format"),
        ("completions bash --out script", "--out"),
        ("completions bash --plot g.svg", "--plot"),
        ("convergence --l 2 --r0 6 --t 20 --order 4 --steps 0.2,0.1,0.05 --tolerance 1e-6", "--tolerance"),
    ],
)
def test_a_flag_that_is_ignored_brings_a_warning(words, flag):
    assert f"warning: {flag} is ignored" in run(words).stderr


def first_message(words):
    with subprocess.Popen(
        [NULLCONE, *words.split()], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        line = process.stderr.readline()
        process.kill()
    return line


def test_a_log_gets_a_line_with_the_time_left():
    line = first_message("modes --l 0 --r0 6 --t 1e5 --step 0.5")
    assert re.fullmatch(r"progress: after \d+ s, \d+%, about [\d.]+ (s|min|h) left\n", line)


def test_a_tolerance_that_is_out_of_reach_is_the_first_thing_said():
    assert re.match(
        "warning: .*out of reach", first_message("self-force --p 6 --method green --tolerance 1e-12")
    )
    assert "out of reach" in run("sweep --p 6 --method green --tolerance 1e-12 --out s", 1).stderr
    assert len(os.listdir("s")) >= 1
