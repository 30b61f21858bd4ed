"""How good one sample of runs is. Less is better, and a failed run is +inf."""

import math
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pvtbench.analysis.significance import ALPHA
from pvtbench.arrays import Array

RESAMPLES = 9_999
FEWEST_FOR_INTERVAL = 6  # Even the whole range of five runs covers the median less than 95 % of the time.
_Z = NormalDist().inv_cdf(1 - ALPHA / 2)


@dataclass(frozen=True)
class Summary:
    """In the problem's own sense. A figure that falls on a failed run is infinite; one that is undefined is None."""

    runs: int
    failed: int
    median: float
    interval: tuple[float, float] | None  # of the median
    quartiles: tuple[float, float]
    best: float
    worst: float
    mean: float | None  # of the runs that finished
    deviation: float | None


def summarise(losses: Array, sign: int = 1) -> Summary:
    """`sign` is -1 where the losses are the negatives of values to maximise."""
    best, lower, median, upper, worst = (sign * quantiles(losses, [0, 0.25, 0.5, 0.75, 1]) + 0.0).tolist()
    interval = median_interval(losses)
    finished = np.sort(losses[np.isfinite(losses)])
    mean, deviation = _moments(sign * finished)
    return Summary(
        runs=len(losses),
        failed=len(losses) - len(finished),
        median=median,
        interval=_ordered(sign * interval[0], sign * interval[1]) if interval else None,
        quartiles=_ordered(lower, upper),
        best=best,
        worst=worst,
        mean=mean,
        deviation=deviation,
    )


def quantiles(losses: Array, shares: ArrayLike) -> Array:
    """NumPy's default quantiles along the first axis, but +inf where NumPy would give NaN beside an infinity."""
    ordered = np.sort(losses, axis=0)
    places = np.asarray(shares, dtype=float) * (len(ordered) - 1)
    below, above = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
    return _between(below, above, (places % 1).reshape(-1, *[1] * (ordered.ndim - 1)))


def median_interval(losses: Array) -> tuple[float, float] | None:
    """The 95 % percentile bootstrap interval of the median."""
    if len(losses) < FEWEST_FOR_INTERVAL:
        return None
    lower, upper = np.sort(losses)[_resampled_middles(len(losses))]
    low, high = quantiles(_between(lower, upper, 0.5), [ALPHA / 2, 1 - ALPHA / 2]).tolist()
    return low, high


def wilson(successes: int, runs: int) -> tuple[float, float]:
    """The 95 % Wilson interval of a success rate."""
    centre = successes + _Z**2 / 2
    half = _Z * math.sqrt(successes * (runs - successes) / max(runs, 1) + _Z**2 / 4)
    low, high = (centre - half) / (runs + _Z**2), (centre + half) / (runs + _Z**2)
    return (low if successes else 0.0), (high if successes < runs else 1.0)


@lru_cache(maxsize=16)
def _resampled_middles(size: int) -> NDArray[np.intp]:
    """Where the two middle values of each resample lie in the sorted sample.

    The k-th least of n uniform draws has a beta distribution, so a resample costs the same whatever its size.
    """
    rng, middle = np.random.default_rng(0), (size + 1) // 2
    lower = rng.beta(middle, size - middle + 1, RESAMPLES)
    upper = lower if size % 2 else lower + (1 - lower) * rng.beta(1, size - middle, RESAMPLES)
    return np.minimum(np.array([lower, upper]) * size, size - 1).astype(np.intp)


def _between(below: Array, above: Array, share: Array | float) -> Array:
    with np.errstate(invalid="ignore"):
        return np.where(below == above, below, below * (1 - share) + above * share)


def _moments(values: Array) -> tuple[float | None, float | None]:
    if not len(values):
        return None, None
    # A power of two scales exactly, and keeps the squares of values such as 1e200 finite.
    scale = math.ldexp(0.5, math.frexp(abs(values).max())[1])
    offsets = values / scale - values[0] / scale
    deviation = scale * float(offsets.std(ddof=1)) if len(values) > 1 else None
    return scale * float(values[0] / scale + offsets.mean()), deviation


def _ordered(one: float, other: float) -> tuple[float, float]:
    return min(one, other) + 0.0, max(one, other) + 0.0
