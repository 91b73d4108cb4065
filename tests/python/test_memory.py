"""Memory limits: the command's --max-memory, and the operating system's."""

import os
import resource
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import NULLCONE, run

# A script that measures a command's peak memory. A child's peak includes its parent's memory at the fork, so
# the command is started from this small process and not from pytest.
MEASURE = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(os.waitstatus_to_exitcode(status), usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
"""


def status_and_peak(words):
    command = [sys.executable, "-S", "-c", MEASURE, NULLCONE, *words.split(), "--threads=2"]
    return tuple(map(int, subprocess.check_output(command).split()))


@pytest.mark.parametrize(
    "words",
    [
        "tail --expansion --l 1:4 --r0 6 --t 200:1000199",
        "tail --l 1:4 --r0 6 --t 200:300199 --out g.h5",
        "tail --l 1 --r0 6 --t 200:200199 --out g.json --plot g.png",
        "tail --l 1 --r0 6 --points p.csv --out g.npz --plot g.svg",
        "direct --l 0:3 --r0 6 --t 100:500100 --out g.npz",
        "modes --l 2 --r0 6 --t 0:20:2e-5 --out g.npz",
        "modes --l 2:5 --r0 6 --t 0:20:1e-4 --derivatives t,x0,x_x --out g.h5",
        "modes --l 2,3 --r0 6 --t 60 --r 5:25:0.001",
        "modes --l 2 --r0 6 --points p.csv --format table",
        "convergence --l 2,3 --r0 6 --t 10:20:5e-5 --order 4 --steps 0.2,0.1,0.05 --pointwise",
        "green --p 8 --e 0.1 --chi 0,1 --t 40:60:2e-4 --l-max 8",
        "self-force --p 10 --e 0.1 --chi 1,-1 --method green --tolerance 1e-7",
        "flux --r0 6 --l 2:12 --method time",
        "waveform --p 9 --e 0.3 --l 2 --u 0:1000:0.005",
        "waveform --speed 0.3 --impact 20 --l 2 --theta 1 --u -100:100:0.002",
        "frequency --l 2,3 --r0 6 --omega 0.05,300 --time-domain",
        "sweep --l 2:5 --r0 6 --t 0:20:5e-5 --out s",
    ],
)
def test_a_job_keeps_to_a_limit_below_its_peak_or_is_refused(words):
    Path("p.csv").write_text("t,r\n" + "".join(f"{20 + index % 70},7\n" for index in range(300_000)))
    # With --method time the weakest fluxes are below the noise, so the command writes its table and exits 1.
    done = 1 if "--method time" in words else 0
    status, peak = status_and_peak(words)
    assert status == done
    limit = 0.98 * peak
    status, peak = status_and_peak(f"{words} --max-memory {limit}".replace("--out s ", "--out again "))
    assert status in (done, 2)
    assert peak <= limit


def limit_address_space():
    resource.setrlimit(resource.RLIMIT_AS, (2_048_000_000, 2_048_000_000))


def output_with_little_memory(program):
    """What a Python `program` prints when its address space is limited."""
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.check_output(
        [sys.executable, "-c", program], preexec_fn=limit_address_space, env=environment
    )


def test_a_job_that_the_system_would_not_grant_is_refused():
    for words in ("modes --l 2 --r0 6 --t 0:20:1e-6", "tail --l 1:2 --r0 6 --t 200:2e7"):
        assert "will not grant" in run(f"{words} --out big.npz", 2, preexec_fn=limit_address_space).stderr
    assert not os.listdir()
    run("modes --l 2 --r0 6 --t 0:20:1e-5 --out small.npz --threads 2", preexec_fn=limit_address_space)


@pytest.mark.parametrize("times", ["'0:20:1e-6'", "numpy.linspace(0, 20, 20_000_001)"])
def test_python_survives_a_job_that_the_system_would_not_grant(times):
    program = f"""
import nullcone, numpy
try:
    nullcone.modes(l=2, r0=6, t={times})
except (ValueError, MemoryError):
    print("survived")
"""
    assert output_with_little_memory(program) == b"survived\n"


@pytest.mark.parametrize("keywords", ["t=huge", "points={'t': huge, 'r': huge}"])
def test_python_survives_an_array_that_cannot_be_copied(keywords):
    # The array takes more than half of the address space. Its pages are never touched.
    program = f"""
import nullcone, numpy
huge = numpy.zeros(150_000_000)
try:
    nullcone.modes(l=2, r0=6, {keywords})
except MemoryError as error:
    print(error)
"""
    assert b"no memory for a copy" in output_with_little_memory(program)
