"""Answers from outside the code under test."""

import mpmath
import numpy as np
from scipy.optimize import brentq

K_OVER_Q = 1.380649e-23 / 1.602176634e-19


def exact_current(voltage, iph, i0, rs, rsh, a):
    """The single-diode current by Lambert's W, in 80 digits."""
    with mpmath.workdps(80):
        v, iph, i0, rs, rsh, a = (mpmath.mpf(float(value)) for value in (voltage, iph, i0, rs, rsh, a))
        if rsh == 0:
            return float(-v / rs)
        if rs == 0:
            return float(iph - i0 * mpmath.expm1(v / a) - v / rsh)
        g = 1 / (1 + rs / rsh)
        w = mpmath.lambertw(g * rs * i0 / a * mpmath.exp(g * (v + rs * (iph + i0)) / a)).real
        return float(mpmath.chop(g * (iph + i0 - v / rsh) - a / rs * w, 1e-70))


def bracketed_double_current(voltage, iph, i01, i02, rs, rsh, a1, a2):
    def excess(current):
        junction = voltage + current * rs
        with np.errstate(over="ignore"):
            diodes = i01 * np.expm1(min(junction / a1, 700)) + i02 * np.expm1(min(junction / a2, 700))
        return iph - diodes - junction / rsh - current

    reach = 1 + iph + abs(voltage) / rs
    return brentq(excess, -reach, reach, xtol=1e-15, rtol=1e-15, maxiter=2000)
