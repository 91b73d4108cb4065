"""Times the (2, 2) flux of two eccentric orbits beside pybhpt, on one thread each.

pybhpt is Z. Nasipak's frequency-domain Teukolsky code. It is given the fewest harmonics that reach the
tolerance, and for each harmonic the fewest samples that converge. That search is not timed.
"""

import time
from collections.abc import Callable
from typing import Literal, NamedTuple

import nullcone
from pybhpt.flux import FluxMode
from pybhpt.geo import KerrGeodesic
from pybhpt.teuk import TeukolskyMode

TOLERANCE = 1e-9
# Each orbit is p, e, and a range of radial harmonics n that includes all the significant ones.
ORBITS = [(7.2, 0.5, range(-15, 45)), (10.0, 0.9, range(-90, 380))]
FEWEST_SAMPLES = 64
MOST_SAMPLES = 16384

L = 2
M = 2
# pybhpt handles any Kerr orbit. These constants select an equatorial Schwarzschild orbit, and psi_4.
HOLE_SPIN = 0.0
COS_INCLINATION = 1.0
POLAR_HARMONIC = 0
SPIN_WEIGHT = -2


class Teukolsky:
    """The harmonics of one orbit, by pybhpt."""

    def __init__(self, p: float, e: float) -> None:
        self.p = p
        self.e = e
        self.geodesics: dict[int, KerrGeodesic] = {}

    def flux(self, n: int, samples: int) -> float:
        """Returns the energy flux to infinity of harmonic ``n``."""
        if samples not in self.geodesics:
            self.geodesics[samples] = KerrGeodesic(HOLE_SPIN, self.p, self.e, COS_INCLINATION, samples)
        mode = TeukolskyMode(SPIN_WEIGHT, L, M, POLAR_HARMONIC, n, self.geodesics[samples])
        mode.solve(self.geodesics[samples], nsamples=samples)
        return float(FluxMode(self.geodesics[samples], mode).energy["I"])

    def plan(self, harmonics: range, allowed: float) -> dict[int, int]:
        """Returns the sample count of each harmonic needed for this ``allowed`` error in the flux."""
        samples, fluxes = {}, {}
        for n in harmonics:
            count, flux = FEWEST_SAMPLES, self.flux(n, FEWEST_SAMPLES)
            while count < MOST_SAMPLES:
                finer = self.flux(n, 2 * count)
                if abs(finer - flux) < allowed / len(harmonics):
                    break
                count, flux = 2 * count, finer
            samples[n], fluxes[n] = count, flux

        # The weakest harmonics are left out, as long as their total flux is within the allowed error.
        for n in sorted(fluxes, key=fluxes.__getitem__):
            allowed -= fluxes[n]
            if allowed > 0:
                del samples[n]
        return samples


class Timing(NamedTuple):
    """A flux, and the shortest time taken to compute it."""

    flux: float
    seconds: float


def timed(job: Callable[[], float], repeats: int) -> Timing:
    """Runs a ``job`` that computes a flux, ``repeats`` times."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        flux = job()
        seconds.append(time.perf_counter() - start)
    return Timing(flux, min(seconds))


def time_ours(p: float, e: float, method: Literal["frequency", "time"]) -> Timing:
    def flux() -> float:
        return float(nullcone.flux(p=p, e=e, l=L, m=M, method=method, threads=1).energy_infinity)

    return timed(flux, repeats=3)


def compare(p: float, e: float, harmonics: range) -> None:
    ours = {"frequency": time_ours(p, e, "frequency"), "time": time_ours(p, e, "time")}

    teukolsky = Teukolsky(p, e)
    plan = teukolsky.plan(harmonics, TOLERANCE * ours["frequency"].flux / 2)
    theirs = timed(lambda: sum(teukolsky.flux(n, samples) for n, samples in plan.items()), repeats=2)

    print(f"p = {p}, e = {e}: pybhpt takes {theirs.seconds:.3f} s for {len(plan)} harmonics")
    for method, own in ours.items():
        ratio = theirs.seconds / own.seconds
        difference = abs(own.flux / theirs.flux - 1)
        print(f"  {method}: {own.seconds:.3f} s, {ratio:.2f} times as fast, {difference:.0e} apart")


if __name__ == "__main__":
    for orbit in ORBITS:
        compare(*orbit)
