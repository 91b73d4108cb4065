"""Runs every code block of the manual, and every example.

A block is skipped only if its fence has a tag: ``install``, ``slurm``, ``benchmark`` or ``tests``.
Rust is run by rustdoc. A block ``text output`` must be what the block before it prints. A block
``text table`` must have the same columns and rows as that, and values that agree within their errors.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import BINARIES, ROOT, columns, rows

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]

# The aliases `cargo codegen` and `cargo verify` would recompile every dependency with other features, so the
# tests build with this command instead. It runs again after `verify`, since other tests expect programs built
# without that feature.
BUILD = "command cargo build --quiet --release --workspace --bins"
# A shell function that stands in for cargo, since the manual's code blocks run in a scratch folder that only
# imitates the top of the checkout.
CARGO = f"""
cargo() {{
    case $1 in
        codegen) shift; nullcone-codegen "$@" ;;
        verify) (
            cd {ROOT}
            trap '{BUILD}' EXIT
            {BUILD} --features nullcone-tests/verify && nullcone-codegen "$@"
        ) ;;
        *) command cargo "$1" --quiet --manifest-path {ROOT}/Cargo.toml "${{@:2}}" ;;
    esac
}}
"""
ENVIRONMENT = {**os.environ, "PATH": f"{BINARIES}:{Path(sys.executable).parent}:{os.environ['PATH']}"}


def run_in_shell(block):
    """Runs a shell block of the manual and returns its output. LAPSE and POTENTIAL carry over to the next."""
    script = (
        f"{CARGO}\nsource .variables\n{block}\ndeclare -p LAPSE POTENTIAL > .variables 2>/dev/null || true"
    )
    return subprocess.check_output(["bash", "-euc", script], env=ENVIRONMENT, text=True)


def check_table(block, printed):
    """Checks a table shown in the manual against the CSV that its command printed."""
    shown = {}
    for part in block.split("\n\n"):
        names, *cells = (line.split() for line in part.splitlines())
        shown.update(zip(names, np.array(cells, dtype=float).T, strict=True))
    found = columns(printed)
    assert list(shown) and set(shown) == set(found)
    for name, values in shown.items():
        assert len(values) == len(found[name])
        error = "error" if name.startswith("omega_") else f"{name}_error"
        if error in shown:
            assert (abs(values - found[name]) <= shown[error] + found[error]).all(), name
        elif not name.endswith("error"):
            assert values.tolist() == found[name].tolist(), name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_blocks_of_a_page_run_in_order(page):
    subprocess.run(["cp", "-r", ROOT / "generated", ROOT / "codegen", "."], check=True)
    os.symlink(ROOT / "solver", "solver")
    Path(".variables").touch()
    printed = ""
    for fence, block in re.findall(r"^```(.*?)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        if fence == "sh":
            printed = run_in_shell(block)
        elif fence == "python":
            subprocess.run([sys.executable, "-c", block], check=True)
        elif fence == "text output":
            for piece in block.split("...\n"):
                assert piece in printed
        elif fence == "text table":
            check_table(block, printed)
        elif fence == "rust":
            assert f'/{page.name}")]' in (ROOT / "tests/src/lib.rs").read_text()
        else:
            assert fence in ("text", "math", "sh install", "sh slurm", "sh benchmark", "sh tests")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text()
    for page in PAGES[1:]:
        assert f"({page.relative_to(ROOT)})" in readme


def run_slurm_tasks(indices):
    """The files that each Slurm array task would write, from a dry run of `docs/sweep.sbatch`."""
    script = f'nullcone() {{ command nullcone "$@" --dry-run; }}; source {ROOT}/docs/sweep.sbatch'
    tasks = {}
    for index in indices:
        slurm = {
            "ARRAY_TASK_ID": index,
            "ARRAY_TASK_MIN": min(indices),
            "ARRAY_TASK_COUNT": len(indices),
            "CPUS_PER_TASK": 2,
        }
        environment = {**ENVIRONMENT, **{f"SLURM_{name}": str(value) for name, value in slurm.items()}}
        listing = subprocess.check_output(["bash", "-c", script], env=environment, text=True)
        tasks[index] = [row["file"] for row in rows(listing)]
    return tasks


def test_the_slurm_script_covers_the_sweep_and_any_task_can_be_sent_again():
    whole = run_slurm_tasks(range(16))
    files = [file for task in whole.values() for file in task]
    assert len(files) == len(set(files)) == 321
    assert run_slurm_tasks([3, 7]) == {3: whole[3], 7: whole[7]}
    assert run_slurm_tasks([16]) == {16: whole[0]}
