"""Computes the l = 2 Zerilli mode with its time derivative, and the (2, 2) flux of a circular orbit."""

import nullcone
import numpy as np

t = np.linspace(0, 100, 201)
mode = nullcone.modes(potential="zerilli", l=2, r0=10, t=t, derivatives=["t"])
print(f"g crosses zero {np.count_nonzero(np.diff(np.sign(mode.g)))} times, and g(100) = {mode.g[-1]:.10f}")

flux = nullcone.flux(r0=10, l=2, m=2)
print(f"dE/dt = {flux.energy_infinity:.9e} +- {flux.energy_infinity_error:.0e}")
