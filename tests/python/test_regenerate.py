"""Rebuilds the solver on regenerated tables, and checks that it uses them."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT, codegen

EXPECTED = -0.0228366459695981
MANIFEST = """
[package]
name = "regenerated"
edition = "2024"

[dependencies]
nullcone = { path = "../checkout/solver" }

# Only the values matter here, so the solver is built quickly.
[profile.release.package.nullcone]
opt-level = 0

[workspace]
"""
PROGRAM = """
fn main() -> nullcone::Result<()> {
    let points = nullcone::Points::new(6.0, [(25.0, 6.0)])?;
    let solver = nullcone::Solver::new().order(42).step(0.25);
    let solution = solver.solve(&nullcone::ReggeWheeler::new(0, 4)?, &points)?;
    println!("{} {}", solution.plan().map_or(0, |plan| plan.order), solution.values()[0]);
    Ok(())
}
"""


def rebuilt():
    environment = {**os.environ, "CARGO_TARGET_DIR": str(ROOT / "target")}
    output = subprocess.check_output(["cargo", "run", "--quiet", "--release"], cwd="user", env=environment)
    return [float(word) for word in output.split()]


def change(name, old, new):
    file = Path("checkout/generated/src") / name
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def test_the_solver_runs_what_was_generated():
    shutil.copytree(ROOT, "checkout", ignore=shutil.ignore_patterns("target", ".git"))
    codegen("generate --centred-order 42 --dir checkout/generated")
    Path("user/src").mkdir(parents=True)
    Path("user/Cargo.toml").write_text(MANIFEST)
    Path("user/src/main.rs").write_text(PROGRAM)
    shutil.copy(ROOT / "Cargo.lock", "user")
    assert rebuilt() == pytest.approx([42, EXPECTED], abs=1e-10)

    # Corrupting the generated series of V_k, or the Taylor coefficients of U, must change the result. That
    # shows that the solver has no copy of its own.
    change("series.rs", "over_k: 0.5,", "over_k: 0.5005,")
    with_wrong_series = rebuilt()[1]
    assert abs(with_wrong_series - EXPECTED) > 1e-6
    change("regge_wheeler.rs", "= l + 1.0", "= l + 1.001")
    assert abs(rebuilt()[1] - with_wrong_series) > 1e-6
