"""What a signal or a closed pipe does to a running command."""

import contextlib
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from conftest import NULLCONE

LONG = "--l 100:400 --r0 6 --t 0:240"
# A shell gives this status, 128 + SIGINT, to a command that Ctrl-C ends.
INTERRUPTED = 130


def test_a_closed_pipe_ends_the_run_quietly():
    words = "modes --l 2 --r0 6 --t 0:50:0.001"
    with subprocess.Popen(
        [NULLCONE, *words.split()], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (0, b"")


@pytest.mark.parametrize(
    "words",
    [
        f"modes {LONG} --out g.h5",
        "self-force --p 3000 --out f.csv",
        f"sweep {LONG} --out .",
        "flux --r0 1000 --l 2 --method time",
        "flux --r0 3.02 --total --out f.csv",
    ],
)
def test_ctrl_c_leaves_no_file(words):
    with subprocess.Popen([NULLCONE, *words.split()]) as process:
        time.sleep(0.5)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=10) == INTERRUPTED
    assert not os.listdir()


def test_ctrl_c_during_a_write_leaves_no_file():
    with subprocess.Popen([NULLCONE, "tail", "--l=1", "--r0=6", "--t=200:2e6", "--out=g.csv"]) as process:
        size = 0
        while not size:
            assert process.poll() is None, "the run ended before it was interrupted"
            # The file that tests the path comes and goes first.
            with contextlib.suppress(FileNotFoundError):
                size = sum(entry.stat().st_size for entry in os.scandir())
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=10) == INTERRUPTED
    assert not os.listdir()


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("disposition", [signal.SIG_IGN, signal.SIG_DFL])
def test_a_signal_ends_the_run_unless_it_is_ignored_as_under_nohup(number, disposition):
    # The warning about the range shows that the run has begun.
    words = "modes --l 0:200 --r0 6 --t 0:0.1:9,240 --out g.csv"
    with subprocess.Popen(
        [NULLCONE, *words.split()],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, disposition),
    ) as process:
        process.stderr.readline()
        assert not Path("g.csv").exists()
        process.send_signal(number)
        process.communicate()
    assert (process.returncode, os.listdir()) == (
        (0, ["g.csv"]) if disposition == signal.SIG_IGN else (INTERRUPTED, [])
    )
