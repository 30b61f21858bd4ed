"""`fit_curve` against pvlib's `fit_sandia_simple`, refined by scipy."""

import time

from diode_cases import module_curves, peer, rmse, simulated_curve
from threadpoolctl import threadpool_limits

from pvtbench import InputError, fit_curve


def fitted(voltage, current):
    """None for a sweep that stops so short that it is flat within its noise."""
    try:
        return fit_curve(voltage, current)
    except InputError:
        return None


def test_the_outdoor_curves(race, public_data):
    curves = [curve[:2] for curve in module_curves(public_data)]
    race(
        "fit_curve, 69 outdoor curves: the peer's time / ours",
        lambda: [fit_curve(*curve) for curve in curves],
        lambda: [peer(*curve) for curve in curves],
        at_least=50,
    )


def test_thousands_of_simulated_curves(figure):
    fit_curve(*simulated_curve(0)[:2])
    ours = theirs = 0.0
    ratios, curves = [], [simulated_curve(seed)[:2] for seed in range(3000)]
    with threadpool_limits(1):
        for first in range(0, len(curves), 100):
            batch, start = curves[first : first + 100], time.perf_counter()
            fits, middle = [fitted(*curve) for curve in batch], time.perf_counter()
            rivals, end = [peer(*curve) for curve in batch], time.perf_counter()
            ours, theirs = ours + middle - start, theirs + end - middle
            assert all(fit or not rival for fit, rival in zip(fits, rivals, strict=True))
            ratios += [f.rmse / rmse(r, *curve) for f, r, curve in zip(fits, rivals, batch, strict=True) if r]
    detail = f"{theirs:.3g} s / {ours:.3g} s; the peer gave up on {len(curves) - len(ratios)}"
    figure("fit_curve, 3,000 simulated curves: the peer's time / ours", theirs / ours, at_least=50, detail=detail)
    figure("the same: our RMSE / the peer's, at worst", max(ratios), at_most=1 + 1e-7)
