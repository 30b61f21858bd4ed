"""Simulated curves made by pvlib, and the peer that `fit_curve` is held against."""

import warnings

import numpy as np
import pandas as pd
from pvlib.ivtools.sde import fit_sandia_simple
from pvlib.pvsystem import i_from_v, v_from_i
from scipy.optimize import least_squares

NAMES = ("photocurrent", "saturation_current", "resistance_series", "resistance_shunt", "nNsVth")


def module_curves(public_data):
    """Voltage, current, irradiance and temperature of each outdoor curve."""
    frame = pd.read_csv(public_data / "module-curves" / "mitsubishi-69-curves.csv")
    return [
        (c.voltage_V.to_numpy(), c.current_A.to_numpy(), c.irradiance_W_m2.iloc[0], c.cell_temperature_C.iloc[0])
        for _, c in frame.groupby("curve_id")
    ]


def simulated_curve(seed):
    """A noisy sweep, whole or partial, of anything from a microamp cell to a 1,500 V string; and its parameters."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    i_sc, v_oc, steepness = spread(1e-6, 20), spread(0.4, 1500), rng.uniform(7, 40)
    rs = spread(1e-3, 0.3) * v_oc / i_sc * (rng.random() > 0.1)
    rsh = spread(3, 1e4) * v_oc / i_sc if rng.random() > 0.1 else np.inf
    true = dict(zip(NAMES, (i_sc, i_sc * np.exp(-steepness), rs, rsh, v_oc / steepness), strict=True))
    start, stop = [(0, 1), (0, 1), (-0.2, 1.05), (0, rng.uniform(0.8, 1)), (rng.uniform(0, 0.7), 1)][rng.integers(5)]
    count = int(spread(12, 400))
    shares = np.linspace(start, stop, count) if rng.random() > 0.3 else np.sort(rng.uniform(start, stop, count))
    voltage = shares * v_from_i(0.0, **true)
    return voltage, i_from_v(voltage, **true) + rng.normal(0, spread(1e-5, 1e-2) * i_sc, count), true


def rmse(parameters, voltage, current):
    return float(np.sqrt(np.mean((i_from_v(voltage, **parameters) - current) ** 2)))


def refined(start, voltage, current, **tolerances):
    """scipy's bounded least squares on pvlib's current, in ln I0 and 1 / Rsh and on the curve's own scales."""
    volts, amps = voltage.max(), current.max()
    ohms = volts / amps

    def decode(z):
        return dict(zip(NAMES, (z[0] * amps, np.exp(z[1]) * amps, z[2] * ohms, ohms / z[3], z[4] * volts), strict=True))

    iph, i0, rs, rsh, a = start
    lower = [0, -600, 0, 1e-10, 1e-3]
    first = np.maximum([iph / amps, np.log(abs(i0) / amps), rs / ohms, ohms / rsh, a / volts], lower)
    with warnings.catch_warnings(action="ignore"):
        found = least_squares(
            lambda z: (i_from_v(voltage, **decode(z)) - current) / amps,
            first,
            bounds=(lower, np.inf),
            x_scale="jac",
            **tolerances,
        )
    return decode(found.x)


def peer(voltage, current):
    """pvlib's `fit_sandia_simple`, refined by scipy at its default tolerances. None where either gives up."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return refined(fit_sandia_simple(voltage, current), voltage, current)
    except (ArithmeticError, RuntimeError, ValueError, TypeError, IndexError):
        return None


def shaded_curve(light, count=100, noise=0.002, seed=0):
    """A simulated module of three substrings with bypass diodes, each under its own share of the sun."""
    current = np.linspace(0, 9, 4000)
    voltage = sum(np.maximum(v_from_i(current, 9 * share, 1e-10, 0.1, 150, 0.52), -0.5) for share in light)
    grid = np.linspace(0, voltage[0], count)
    return grid, np.interp(grid, voltage[::-1], current[::-1]) + np.random.default_rng(seed).normal(0, 9 * noise, count)
