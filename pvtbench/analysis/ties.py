"""Which values count as equal. Every rank in the package starts here."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pvtbench.arrays import Array

ROUNDING = 1e-9  # the tolerance, as a share of the value, where none is stated


def tie_levels(values: ArrayLike, tolerance: float | None = None) -> NDArray[np.intp]:
    """0 for the least values, 1 for the next and so on, with one level for values within `tolerance`.

    A chain of near values that is wider than the tolerance is cut at its widest gaps. Rounding to a grid would
    instead part two values that differ in the last bit, whenever a grid line fell between them.
    """
    distinct, places = np.unique(np.asarray(values, dtype=float), return_inverse=True)
    if len(distinct) < 2:
        return places
    finite = np.isfinite(distinct)
    allowed = np.full(len(distinct), tolerance or 0.0)
    if tolerance is None:
        allowed[finite] = ROUNDING * abs(distinct[finite])
    with np.errstate(over="ignore", invalid="ignore"):
        gaps = np.diff(distinct)
        cuts = gaps > allowed[1:]
        while True:
            levels = np.concatenate([[0], np.cumsum(cuts)])
            first = np.flatnonzero(np.concatenate([[True], cuts]))
            too_wide = np.maximum.reduceat(distinct, first) - distinct[first] > allowed[first]
            if not too_wide.any():
                return levels[places]
            widest = np.maximum.reduceat(np.append(np.where(cuts, 0.0, gaps), 0.0), first)
            # Cutting all gaps above half the widest bounds the number of rounds.
            cuts |= too_wide[levels[:-1]] & (2 * gaps > widest[levels[:-1]])


def mid_ranks(values: ArrayLike, tolerance: float | None = None) -> Array:
    """Ranks from 1 for the least. Tied values share the mean of their ranks."""
    levels = tie_levels(values, tolerance)
    counts = np.bincount(levels)
    return (np.cumsum(counts) - (counts - 1) / 2)[levels]


def settle(losses: Array, optimum: float | None, tolerance: float | None) -> Array:
    """Put every success at the optimum, so that no two successes differ in rank."""
    if optimum is None or tolerance is None:
        return losses
    return np.where((optimum - tolerance <= losses) & (losses <= optimum + tolerance), optimum, losses)
