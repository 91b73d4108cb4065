"""Runs every code block of the manual, and every example.

A block is left out only if its fence says why: ``install``, ``slurm``, ``benchmark`` or ``tests``.
Rust blocks are run by rustdoc.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import BINARIES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# The blocks run in a scratch folder that looks like the top of the checkout.
CARGO = f"""
cargo() {{
    case $1 in
        codegen) shift; nullcone-codegen "$@" ;;
        verify) (cd {ROOT}; command cargo "$@") ;;
        *) command cargo "$1" --quiet --manifest-path {ROOT}/Cargo.toml "${{@:2}}" ;;
    esac
}}
"""
ENVIRONMENT = {**os.environ, "PATH": f"{BINARIES}:{Path(sys.executable).parent}:{os.environ['PATH']}"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_blocks_of_a_page_run_in_order(page):
    subprocess.run(["cp", "-r", ROOT / "generated", ROOT / "codegen", "."], check=True)
    os.symlink(ROOT / "solver", "solver")
    for fence, block in re.findall(r"^```(.*?)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if fence == "sh":
            subprocess.run(
                ["bash", "-euc", CARGO + block], check=True, env=ENVIRONMENT, stdout=subprocess.DEVNULL
            )
        elif fence == "python":
            subprocess.run([sys.executable, "-c", block], check=True)
        else:
            assert fence in ("text", "rust", "sh install", "sh slurm", "sh benchmark", "sh tests")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_the_slurm_script_runs_one_shard():
    slurm = {"ARRAY_TASK_ID": "41", "ARRAY_TASK_MIN": "1", "ARRAY_TASK_COUNT": "1000", "CPUS_PER_TASK": "2"}
    environment = {**ENVIRONMENT, **{f"SLURM_{name}": value for name, value in slurm.items()}}
    subprocess.run(["bash", ROOT / "docs" / "sweep.sbatch"], check=True, env=environment)
    assert os.listdir("sweep-slurm") == ["r0_6.0.h5"]
