"""What a signal or a closed pipe does to a running command."""

import contextlib
import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
from conftest import NULLCONE, run

LONG = "--l 100:400 --r0 6 --t 0:240"
# The return code that `subprocess` reports for a process killed by Ctrl-C.
INTERRUPTED = -signal.SIGINT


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
        "self-force --p 3000 --method green --out f.csv",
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
    words = "tail --expansion --l 1 --r0 6 --t 200:2e6 --out g.csv"
    with subprocess.Popen([NULLCONE, *words.split()]) as process:
        size = 0
        while not size:
            assert process.poll() is None, "the run ended before it was interrupted"
            # The command first creates and deletes a file to test the path, which may vanish mid-scan.
            with contextlib.suppress(FileNotFoundError):
                size = sum(entry.stat().st_size for entry in os.scandir())
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=10) == INTERRUPTED
    assert not os.listdir()


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("disposition", [signal.SIG_IGN, signal.SIG_DFL])
def test_a_signal_ends_the_run_unless_it_is_ignored_as_under_nohup(number, disposition):
    # The range 0:0.1:9 causes a warning, which tells the test that the run has begun.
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
        (0, ["g.csv"]) if disposition == signal.SIG_IGN else (-number, [])
    )


def test_ctrl_c_ends_a_loop_in_the_shell():
    # The range 0:0.1:9 causes a warning, which tells the test that a run has begun.
    loop = f"for i in 1 2; do echo $i; {NULLCONE} modes --l 100:400 --r0 6 --t 0:0.1:9,240 --out g.h5; done"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(["bash", "-c", loop], start_new_session=True, **pipes) as shell:
        shell.stderr.readline()
        os.killpg(shell.pid, signal.SIGINT)
        assert shell.communicate()[0] == b"1\n"


def test_a_limit_on_the_size_of_files_leaves_nothing():
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    assert "cannot write" in run("modes --l 2 --r0 6 --t 0:50:0.001 --out g.csv", 1, preexec_fn=limit).stderr
    assert not os.listdir()
