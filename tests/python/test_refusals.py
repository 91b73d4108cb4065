"""Requests that `nullcone` and `nullcone-codegen` must refuse, each with words expected in its message."""

import os
import resource

import pytest
from conftest import run

MODES = "modes --l 2 --r0 6"

REFUSALS = {
    f"{MODES} --t 1 --r 2": "greater than 2",
    "modes --l 2 --r0 -6 --t 1": "greater than 2",
    f"{MODES} --t nan": "finite",
    f"{MODES} --t -inf": "finite",
    f"{MODES} --t 1 --tolerance nan": "finite",
    "modes --l 0:1 --spin 2 --r0 6 --t 1": "at least the spin",
    "modes --l 2.5 --r0 6 --t 1": "whole number",
    "modes --l -1 --r0 6 --t 1": "negative",
    "modes --potential zerilli --l 1 --r0 6 --t 1": "l >= 2",
    f"{MODES} --potential zerilli --spin 0 --t 1": "spin 2",
    f"{MODES} --t 1 --order 7": "even",
    f"{MODES} --t 1 --order 1000": "generate",
    f"{MODES} --t 1 --step 0": "positive",
    f"{MODES} --t 1 --step -0.1": "positive",
    f"{MODES} --t 0:1:0": "positive",
    f"{MODES} --t 1:0:-1": "positive",
    f"{MODES} --t 1 --tolerance 1e-29": "1e-28",
    f"{MODES} --t 1 --derivatives t_y": "not a derivative",
    f"{MODES} --t 1 --threads 0": "--threads",
    f"{MODES} --t 1 --out missing/g.csv": "no folder",
    f"{MODES} --t 1 --out g.txt": ".csv",
    f"{MODES} --t 1 --plot g.pdf": ".svg",
    f"{MODES} --points missing.csv": "missing.csv",
    f"{MODES} --points /dev/zero": "not text",
    MODES: "--t",
    "modes --l 0:1e9 --r0 6 --t 1": "--max-l",
    f"{MODES} --t 0:1e12": "--max-points",
    f"{MODES} --t 0:5e7": "--max-memory",
    f"{MODES} --t 0:1e5 --r 3:1e5": "--max-points",
    f"{MODES} --t 1e9 --step 0.5": "--max-cells",
    f"{MODES} --t 1e14": "--max-cells",
    f"{MODES} --t 1e308": "--max-cells",
    f"{MODES} --t 100 --step 1e-300": "--max-cells",
    f"{MODES} --t 100 --strip 1e-12": "--max-cells",
    "modes --l 0:2000 --r0 1e4 --t 3e4": "--max-cells",
    "modes --l 100 --r0 6 --t 40 --stencil one-sided --order 8 --step 0.01": "unstable",
    "convergence --l 2 --r0 6 --t 0:40 --steps 0.1,0.05": "three",
    "green --p 3 --t 1": "r0 > 3",
    "green --p 6 --t 1 --l-max 1e6": "--max-l",
    "green --p 6 --t 0:1e8": "--max-points",
    "self-force --p 7 --e 0.5 --chi 0": "6 + 2e",
    "self-force --p 10 --e -0.1 --chi 0": "0 <= e < 1",
    "self-force --p 10 --e 0.1": "base point",
    "self-force --p 10 --e 0.1 --r0 10": "--moving",
    "self-force --p 10 --e 0.1 --r0 20 --moving inward": "never reaches",
    "self-force --p 10 --r0 11": "never reaches",
    "self-force --p 1e6 --method green": "--max-",
    "self-force --p 10 --e 0.99999 --chi 3.14": "--max-",
    "self-force --p 10 --e 0.1 --chi 0:6:1e-9": "--max-",
    "self-force --p 10 --method mode-sum --filter sharp": "no filter",
    "flux --r0 3 --l 2": "r0 > 3",
    "flux --r0 10 --l 2 --m 3": "|m|",
    "flux --r0 10 --l 1": "l >= 2",
    "flux --r0 1e6 --l 2 --method time": "--max-",
    "flux --r0 10": "--total",
    "flux --r0 10 --l 2 --total": "--total",
    "flux --r0 3.0001 --total": "--max-l",
    "flux --p 7 --e 0.5 --l 2": "6 + 2e",
    "flux --r0 10 --e 0.1 --l 2": "--e needs --p",
    "flux --p 10 --e 0.999999 --l 2": "--max-cells",
    "modes --observer infinity --l 2 --r0 6 --r 6 --depth 1": "--observer cannot be used with --r0",
    "modes --observer infinity --l 2 --depth 1": "add --depth and --r",
    "modes --observer horizon --potential sech(x)^2 --x 1 --depth 1": "exact tail",
    "modes --l 2 --r 6 --depth 1": "--depth needs --observer",
    "waveform --l 2 --u 0": "the orbit is missing",
    "waveform --p 10 --l 2 --u 1e10": "at most 1.000e9",
    "waveform --p 10 --l 2 --m 2 --theta 1 --u 0": "--theta cannot be used with --m",
    "waveform --energy 0.9 --angular-momentum 0 --l 2 --u 0": "past horizon",
    "radiated --energy 0.96 --angular-momentum 3.9 --l 2": "radiates for ever",
    "redshift --p 3": "r0 > 3",
    "redshift --p 10 --l-max 5": "--l-max 10",
    "redshift --p 1e7": "--max-",
    "green --r0 6 --r 7 --t 1 --keep-direct --subtract-direct": "cannot be used with",
    "green --p 6 --gamma 1 --t 1": "--gamma cannot be used with --p",
    "tail --l 0 --r0 6 --t 5": "compute the mode itself",
    "tail --expansion --l 0 --r0 6 --t 5": "far above",
    "frequency --potential -2*sech(x)^2 --x0 1 --omega 0": "diverges",
    f"{MODES} --t 1 --plot g.svg --scale steep": "log-log",
    "frequency --l 2 --r0 6 --r 1e12 --omega 5 --omega-imag=-1e-12": "--max-cells",
    "sweep --l 2 --r0 2,1 --t 1 --out s": "greater than 2",
    "sweep --l 2 --r0 6 --t 1 --out s --shard 2/2": "from 0",
    "sweep --l 2 --r0 6 --t 1": "--out",
}
CODEGEN_REFUSALS = {
    "stencil --order 7": "even",
    "stencil --order 0": "even",
    "stencil --order -2": "whole number",
    "stencil --order 1e5": "--no-limits",
    "hadamard --k 1000": "--no-limits",
    "hadamard --k 0:1e9": "limit",
    "hadamard --k 30 --terms 300": "--no-limits",
    "hadamard --k 1 --potential zerilli --spin 1": "spin 2",
    "hadamard --k 1 --l 1 --spin 2": "at least the spin",
    "evaluate --l 2 --r0 2 --r 6 --k 1": "greater than 2",
    "evaluate --l 2 --r0 nan --r 6 --k 1": "finite",
    "evaluate --l 2 --r0 6 --r 7 --k 1 --digits 1e9": "--no-limits",
    "generate": "checkout",
    "verify": "--features verify",
}


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
    # The CPU limit stops a job that is wrongly accepted. It does not test speed.
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


@pytest.mark.parametrize("words", [*REFUSALS, *CODEGEN_REFUSALS])
def test_a_refusal_names_its_rule(words):
    program, rules = ("nullcone", REFUSALS) if words in REFUSALS else ("nullcone-codegen", CODEGEN_REFUSALS)
    done = run(words, 2, program, preexec_fn=capped, env={**os.environ, "RAYON_NUM_THREADS": "2"})
    assert rules[words] in done.stderr
    assert not done.stdout
    assert not os.listdir()
