"""Computes the mean of h_uu for the lowest l of an eccentric orbit in the frequency domain.

The script checks the time-domain redshift, with which it shares no evolution and no quadrature in chi. Let
R_in and R_up be the radial solutions, with the Wronskian W. Just outside the particle, the master function is

    Psi = sum_n C_n R_up exp(-i omega t)        omega = m Omega_phi + n Omega_r
    C_n = the mean over t of (-s_1 R_in + s_2 dR_in/dx) exp(i omega t) / W

The sources and H_l are those of solver/src/observables. The arguments are p, e, the last l, and a number
of steps. The script also prints the error in Delta U of the trapezoid rule in chi with that number of steps
on half an orbit. Past about l = 5, cancellation among the harmonics makes that error unreliable.
"""

import sys

import nullcone
import numpy as np
from numpy.polynomial import chebyshev, legendre

SAMPLES = 512
RADIAL_NODES = 40
HARMONICS = np.arange(-30, 60)


def running_integral(rate, chi):
    """The integral from 0 of a periodic, even `rate`."""
    terms = np.fft.rfft(rate).real / len(rate)
    k = np.arange(1, len(terms) - 1)
    return terms[0] * chi + 2 * np.sin(np.outer(chi, k)) @ (terms[k] / k)


class Orbit:
    """A bound geodesic, sampled at equal steps in chi. `weights` are those of a time average."""

    def __init__(self, p, e):
        chi = 2 * np.pi * np.arange(SAMPLES) / SAMPLES
        c = e * np.cos(chi)
        self.r = p / (1 + c)
        self.f = 1 - 2 / self.r
        self.energy = np.sqrt(((p - 2) ** 2 - 4 * e * e) / (p * (p - 3 - e * e)))
        self.momentum = p / np.sqrt(p - 3 - e * e)
        angle_rate = np.sqrt(p / (p - 6 - 2 * c))
        proper_rate = angle_rate * self.r**2 / self.momentum
        time_rate = proper_rate * self.energy / self.f
        self.radial_speed = self.r**2 * e * np.sin(chi) / (p * proper_rate)
        self.t, self.phi = running_integral(time_rate, chi), running_integral(angle_rate, chi)
        self.weights = time_rate / time_rate.sum()
        self.u_0 = time_rate.sum() / proper_rate.sum()
        self.radial_frequency = 1 / time_rate.mean()
        self.angular_frequency = angle_rate.mean() / time_rate.mean()


def harmonic(l, m):
    """Y_lm on the equator if l + m is even, and otherwise its derivative in theta, up to a sign."""
    norm = np.sqrt((2 * l + 1) / (4 * np.pi) / np.prod(np.arange(l - m + 1.0, l + m + 1)))
    return norm * legendre.Legendre.basis(l).deriv(m + (l + m) % 2)(0.0)


def sources(orbit, l, m):
    """The sources s_1 and s_2 along the orbit: Zerilli's if l + m is even, or else Regge-Wheeler's."""
    r, f, w, energy, momentum = orbit.r, orbit.f, orbit.radial_speed, orbit.energy, orbit.momentum
    lam, n = (l - 1) * (l + 2) / 2, 1 + momentum**2 / r**2
    if (l + m) % 2 == 0:
        z = lam + 3 / r
        a_2 = momentum**2 / r**3
        a_0 = lam * (n * (lam * (lam + 1) * r + 4 * lam + 6 - 3 / r) - 6 * energy**2) / (r * z) ** 2
        a_0 += a_2 * (lam + 1 - lam * f / z)
        a_1, b = -2 * lam * momentum * w / (r**2 * z), lam * n / z
    else:
        a_0 = momentum * (2 * energy**2 + f - n * (2 - 5 / r)) / (energy * r**2)
        a_1, a_2, b = -(momentum**2) * w / (energy * r**3), 0, momentum * n / (energy * r)
    common = 8 * np.pi * f / (energy * lam * (lam + 1)) * harmonic(l, m) * np.exp(-1j * m * orbit.phi)
    return -common * (a_0 - 1j * m * a_1 - m * m * a_2), common * b


def of_order(orbit, l, m):
    """The contribution of the mode (l, m) to the time average of H_l, at each sample of the orbit."""
    omega = m * orbit.angular_frequency + HARMONICS * orbit.radial_frequency
    inner, outer = 0.98 * orbit.r.min(), 1.02 * orbit.r.max()
    nodes, half = chebyshev.chebpts1(RADIAL_NODES), np.log(outer / inner) / 2
    potential = {"potential": "zerilli"} if (l + m) % 2 == 0 else {"spin": 2}

    def mode(r0, r):
        result = nullcone.frequency(**potential, l=l, r0=r0, r=r, omega=omega)
        return result.g_real + 1j * result.g_imag

    def radial(r0):
        """The radial solution and its x derivative on the orbit: R_in if `r0` is outside, else R_up."""
        series = chebyshev.chebfit(nodes, mode(r0, inner * np.exp(half * (nodes + 1))), RADIAL_NODES - 1)
        place = np.log(orbit.r / inner) / half - 1
        slope = chebyshev.chebval(place, chebyshev.chebder(series)) * orbit.f / (half * orbit.r)
        return chebyshev.chebval(place, series), slope

    s_1, s_2 = sources(orbit, l, m)
    waves = np.exp(1j * np.outer(omega, orbit.t))
    value, slope = radial(outer)
    amplitudes = (orbit.weights * waves * (s_2 * slope - s_1 * value)).sum(axis=1) / mode(outer, inner)
    psi, psi_x = (amplitudes @ (part / waves) for part in radial(inner))
    outside = (s_2.conj() * psi_x - s_1.conj() * psi).real * orbit.weights

    # The limit at the particle from outside is H_l minus the time derivative of `local`.
    local = abs(s_2 / (1 - orbit.radial_speed / orbit.energy)) ** 2 / 4
    in_chi = np.fft.irfft(1j * np.arange(SAMPLES // 2 + 1) * np.fft.rfft(local))
    return outside + in_chi * orbit.radial_frequency / SAMPLES


def limit(orbit):
    """Each orbit sample's contribution to the proper-time average of H_inf, the limit of H_l at large l."""
    # The loop finds the arithmetic-geometric mean of r and sqrt(r^2 + L^2).
    a, b = orbit.r, np.hypot(orbit.r, orbit.momentum)
    for _ in range(10):
        a, b = (a + b) / 2, np.sqrt(a * b)
    return 2 / a * orbit.weights * orbit.u_0 * orbit.f / orbit.energy


def main(p, e, l_max, steps):
    orbit, stride = Orbit(p, e), SAMPLES // (2 * steps)
    assert stride * 2 * steps == SAMPLES, "the steps must be a power of 2"
    print("p,e,l,even,odd,h_uu,error_of_rule")
    for l in range(2, l_max + 1):
        lam = (l - 1) * (l + 2) / 2
        factor = orbit.u_0 * lam * (lam + 1) / (8 * np.pi)
        orders = [factor * (2 if m else 1) * of_order(orbit, l, m) for m in range(l, -1, -1)]
        even, odd = sum(orders[0::2]), sum(orders[1::2])
        regular = even + odd - limit(orbit)
        error = orbit.u_0 / 2 * (stride * regular[::stride].sum() - regular.sum())
        print(f"{p},{e},{l},{even.sum():.14f},{odd.sum():.14f},{(even + odd).sum():.14f},{error:.2e}")


if __name__ == "__main__":
    main(float(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]))
