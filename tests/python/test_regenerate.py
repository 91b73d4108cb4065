"""The solver, rebuilt on tables that were generated anew."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT, codegen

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
    let solver = nullcone::Solver::new().order(26).step(0.25);
    let solution = solver.solve(&nullcone::ReggeWheeler::new(0, 4)?, &points)?;
    println!("{} {}", solution.plan().map_or(0, |plan| plan.order), solution.values()[0]);
    Ok(())
}
"""


def test_an_order_that_is_generated_anew_is_offered_after_a_rebuild():
    shutil.copytree(ROOT, "checkout", ignore=shutil.ignore_patterns("target", ".git"))
    codegen("generate --centred-order 26 --dir checkout/generated")
    Path("user/src").mkdir(parents=True)
    Path("user/Cargo.toml").write_text(MANIFEST)
    Path("user/src/main.rs").write_text(PROGRAM)
    shutil.copy(ROOT / "Cargo.lock", "user")
    environment = {**os.environ, "CARGO_TARGET_DIR": str(ROOT / "target")}
    output = subprocess.check_output(["cargo", "run", "--quiet", "--release"], cwd="user", env=environment)
    assert [float(word) for word in output.split()] == pytest.approx([26, -0.0228366459695981], abs=1e-10)
