"""Times the (2, 2) flux of two eccentric orbits beside pybhpt, on one thread each.

pybhpt is Z. Nasipak's frequency-domain Teukolsky code. It is given the fewest harmonics that reach the
tolerance, and for each harmonic the fewest samples that are right. Finding those is not timed.
"""

import time
from collections.abc import Callable
from typing import Literal

import nullcone
from pybhpt.flux import FluxMode
from pybhpt.geo import KerrGeodesic
from pybhpt.teuk import TeukolskyMode

TOLERANCE = 1e-9
# Each is p, e, and a range of harmonics that holds all that count.
ORBITS = [(7.2, 0.5, range(-15, 45)), (10.0, 0.9, range(-90, 380))]
FEWEST_SAMPLES = 64
MOST_SAMPLES = 16384


class Teukolsky:
    """The harmonics of one orbit, by pybhpt."""

    def __init__(self, p: float, e: float) -> None:
        self.orbit = (0.0, p, e, 1.0)
        self.geodesics: dict[int, KerrGeodesic] = {}

    def flux(self, n: int, samples: int) -> float:
        """Returns the energy flux to infinity of harmonic ``n``."""
        if samples not in self.geodesics:
            self.geodesics[samples] = KerrGeodesic(*self.orbit, samples)
        mode = TeukolskyMode(-2, 2, 2, 0, n, self.geodesics[samples])
        mode.solve(self.geodesics[samples], nsamples=samples)
        return float(FluxMode(self.geodesics[samples], mode).energy["I"])

    def plan(self, harmonics: range, allowed: float) -> dict[int, int]:
        """Returns the samples of each harmonic that is needed, for this ``allowed`` error in the sum."""
        samples, fluxes = {}, {}
        for n in harmonics:
            count, flux = FEWEST_SAMPLES, self.flux(n, FEWEST_SAMPLES)
            while count < MOST_SAMPLES:
                finer = self.flux(n, 2 * count)
                if abs(finer - flux) < allowed / len(harmonics):
                    break
                count, flux = 2 * count, finer
            samples[n], fluxes[n] = count, flux
        for n in sorted(fluxes, key=fluxes.__getitem__):
            allowed -= fluxes[n]
            if allowed > 0:
                del samples[n]
        return samples


def timed(job: Callable[[], float], repeats: int) -> tuple[float, float]:
    """Returns the result of a ``job``, and the least seconds that it takes."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        seconds.append(time.perf_counter() - start)
    return result, min(seconds)


def compare(p: float, e: float, harmonics: range) -> None:
    def ours(method: Literal["frequency", "time"]) -> tuple[float, float]:
        return timed(
            lambda: float(nullcone.flux(p=p, e=e, l=2, m=2, method=method, threads=1).energy_infinity), 3
        )

    results = {"frequency": ours("frequency"), "time": ours("time")}
    theirs = Teukolsky(p, e)
    plan = theirs.plan(harmonics, TOLERANCE * results["frequency"][0] / 2)
    flux, seconds = timed(lambda: sum(theirs.flux(n, samples) for n, samples in plan.items()), 2)
    print(f"p = {p}, e = {e}: pybhpt takes {seconds:.3f} s for {len(plan)} harmonics")
    for method, (own_flux, own_seconds) in results.items():
        ratio, difference = seconds / own_seconds, abs(own_flux / flux - 1)
        print(f"  {method}: {own_seconds:.3f} s, {ratio:.2f} times as fast, {difference:.0e} apart")


if __name__ == "__main__":
    for orbit in ORBITS:
        compare(*orbit)
