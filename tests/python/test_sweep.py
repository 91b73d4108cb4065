"""Sweeps that are killed and resumed, split into shards, or distributed with Dask."""

import os
import shutil
import signal
import subprocess
import threading
import time
from pathlib import Path

import h5py
import nullcone
import numpy as np
import pytest
from conftest import NULLCONE, rows, run
from distributed import Client, LocalCluster

SWEEP = "sweep --l 0:40 --r0 6:9.5:0.5 --t 0:100:0.1"
KEYWORDS = {"l": range(41), "r0": np.arange(6, 10, 0.5), "t": "0:100:0.1"}


def contents(folder):
    return {file.name: dict(nullcone.load(file)) for file in Path(folder).iterdir()}


def wait_for_files(folder, count):
    deadline = time.monotonic() + 120
    while len(list(Path(folder).glob("r0_*.h5"))) < count:
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    run(f"{SWEEP} --out {folder}")
    assert len(os.listdir(folder)) == 8
    return contents(folder)


def test_a_killed_sweep_resumes(unbroken):
    with subprocess.Popen([NULLCONE, *f"{SWEEP} --out s".split()]) as process:
        wait_for_files("s", 2)
        process.kill()
    Path("s/.r0_9.5.h5.abc123.partial").write_text("what a kill during a write would leave")
    computed = [row["computed"] for row in rows(run(f"{SWEEP} --out s").stdout)]
    assert (computed[:2], computed[-1]) == (["0", "0"], "1")
    np.testing.assert_equal(contents("s"), unbroken)


def test_two_shards_at_once_make_the_whole(unbroken):
    shards = [
        subprocess.Popen([NULLCONE, *f"{SWEEP} --out s --shard {index}/2".split()], stdout=subprocess.PIPE)
        for index in (0, 1)
    ]
    assert [len(rows(shard.communicate()[0].decode())) for shard in shards] == [4, 4]
    assert [shard.returncode for shard in shards] == [0, 0]
    np.testing.assert_equal(contents("s"), unbroken)


def test_python_and_the_command_finish_each_others_work(unbroken):
    run(f"{SWEEP} --out first --shard 0/3")
    # NumPy's times differ from the command's in their last bits, and the sweep must still resume.
    assert len(nullcone.sweep(**{**KEYWORDS, "t": np.arange(1001) * 0.1}, out="first")) == 8
    nullcone.sweep(**KEYWORDS, out="second", shard=(1, 3))
    run(f"{SWEEP} --out second")
    np.testing.assert_equal(contents("first"), unbroken)
    np.testing.assert_equal(contents("second"), unbroken)


@pytest.mark.parametrize(
    "other",
    [
        "--l 3 --t 0:9",
        "--l 2 --t 0:8",
        "--l 2 --t 0:9 --r 8",
        "--l 2 --t 0:9 --spin 1",
        "--l 2 --t 0:9 --tolerance 1e-8",
    ],
)
def test_a_folder_with_other_parameters_is_refused(other):
    run("sweep --r0 6 --l 2 --t 0:9 --out s")
    assert "other parameters" in run(f"sweep --r0 7 {other} --out s", 2).stderr
    assert os.listdir("s") == ["r0_6.0.h5"]


def test_a_base_point_that_misses_its_tolerance_is_kept_and_marked():
    # With --l-max 12 the self-force meets the tolerance 0.03 at apoapsis, but not at periapsis.
    words = "sweep --p 8 --e 0.3 --chi 0,3 --l-max 12 --tolerance 0.03 --out s"
    assert "chi_0.0.h5" in run(f"{words} --shard 0/2", 1).stderr
    run(f"{words} --shard 1/2")
    run(f"{words} --shard 2/3")
    again = rows(run(words, 1).stdout)
    assert [(row["computed"], row["falls_short"]) for row in again] == [("0", "1"), ("0", "0")]
    short, good = nullcone.load("s/chi_0.0.h5"), nullcone.load("s/chi_3.0.h5")
    assert "tolerance" in short.shortfall and np.isfinite(short.F_r).all()
    assert good.shortfall is None


def test_a_base_point_that_fails_does_not_stop_the_others():
    done = run("sweep --l 2 --r0 6,1,7 --t 1 --out s", 1)
    assert "no result for r0 = 1" in done.stderr
    assert sorted(os.listdir("s")) == ["r0_6.0.h5", "r0_7.0.h5"]


def test_a_dry_run_writes_nothing():
    listing = rows(run("sweep --l 2 --r0 6,7 --t 1 --out a/b --dry-run").stdout)
    assert [row["finished"] for row in listing] == ["0", "0"]
    assert not os.listdir()
    run("sweep --l 2 --r0 6 --t 1 --out s")
    before = os.stat("s").st_mtime_ns
    run("sweep --l 2 --r0 6,7 --t 1 --out s --dry-run")
    assert os.stat("s").st_mtime_ns == before
    run("sweep --l 2 --r0 6 --t 1 --out s/r0_6.0.h5/deeper --dry-run", 2)


@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.99])
@pytest.mark.parametrize("name", ["r0_6.0.h5", "r0_7.0.h5"])
def test_a_truncated_file_is_named_with_its_remedy(name, share):
    words = "sweep --l 2 --r0 6,7 --t 0:50:0.01 --out s"
    run(words)
    os.truncate(f"s/{name}", int(share * os.path.getsize(f"s/{name}")))
    message = run(words, 2).stderr
    assert name in message and "damaged" in message and "Move it out" in message
    os.remove(f"s/{name}")
    run(words)


def test_a_file_whose_numbers_have_changed_is_named():
    words = "sweep --l 2 --r0 6,7 --t 0:50:0.01 --out s"
    run(words)
    with h5py.File("s/r0_7.0.h5") as file:
        start = file["g"].id.get_offset()
    with open("s/r0_7.0.h5", "r+b") as file:
        file.seek(start + 8000)
        file.write(bytes(512))
    message = run(words, 2).stderr
    assert "r0_7.0.h5" in message and "damaged" in message
    with pytest.raises(ValueError, match="checksum"):
        nullcone.load("s/r0_7.0.h5")


@pytest.mark.parametrize(
    "words",
    [
        "--l 2 --r0 6,7 --t 1",
        "--p 10 --chi 0,1 --tolerance 0.1",
        "--angular-velocity 0.03 --r0 9,10 --tolerance 0.1",
    ],
)
def test_a_file_that_was_copied_over_another_is_named(words):
    first, second = (row["file"] for row in rows(run(f"sweep {words} --out s").stdout))
    shutil.copy(f"s/{first}", f"s/{second}")
    message = run(f"sweep {words} --out s", 2).stderr
    assert second in message and "copied over" in message


def test_points_that_contradict_a_sweep_are_refused_even_once_it_has_begun():
    Path("plain.csv").write_text("t,r\n9,6\n")
    Path("points.csv").write_text("t,r,r0\n9,6,12\n")
    run("sweep --l 2 --r0 6 --points plain.csv --out s")
    assert "remove that column" in run("sweep --l 2 --r0 6,7 --points points.csv --out s", 2).stderr


@pytest.fixture
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(processes=True, **options) as cluster, Client(cluster) as client:
        yield client


def test_dask_survives_the_loss_of_a_worker(unbroken, client):
    victim = next(iter(client.run(os.getpid).values()))
    finished_before = []

    def kill():
        wait_for_files("s", 2)
        os.kill(victim, signal.SIGKILL)
        finished_before.append(len(list(Path("s").glob("*.h5"))))

    killer = threading.Thread(target=kill)
    killer.start()
    files = nullcone.sweep(**KEYWORDS, out="s", client=client)
    killer.join()
    assert finished_before[0] < 8
    np.testing.assert_equal({file.name: dict(nullcone.load(file)) for file in files}, unbroken)


def test_dask_sweeps_the_self_force_as_the_command_does(client):
    run("sweep --p 10 --e 0.2 --chi 0,4 --tolerance 1e-3 --out command")
    files = nullcone.sweep(p=10, e=0.2, chi=[0, 4], tolerance=1e-3, out="dask", client=client)
    np.testing.assert_equal(contents("dask"), contents("command"))
    assert nullcone.load(files[1]).F_t == pytest.approx([1.544864e-5], rel=1e-3)


def test_dask_sends_a_table_of_points_to_its_workers(client):
    keywords = {"l": 2, "r0": np.array([6.0, 7.0]), "points": np.array([[10.0, 7.0], [20.0, 8.0]])}
    nullcone.sweep(**keywords, out="here")
    nullcone.sweep(**keywords, out="dask", client=client)
    np.testing.assert_equal(contents("dask"), contents("here"))
