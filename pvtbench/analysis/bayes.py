"""The Bayesian signed-rank test of Benavoli, Corani, Mangili, Zaffalon and Ruggeri (2014)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pvtbench.analysis.ties import ROUNDING
from pvtbench.arrays import Array

PRIOR = 0.5  # the weight of one imagined problem on which the two are equal
MOST_SAMPLES, FEWEST_SAMPLES, MOST_WEIGHTS = 10_000, 2_000, 1_000_000


class Belief(NamedTuple):
    """The posterior probability that each outcome is the likeliest."""

    a_better: float
    equivalent: float
    b_better: float


def bayesian_signed_rank(differences: Array, rope: float) -> Belief:
    """A positive difference favours `a`. Differences within `rope` of 0 are too small to matter."""
    ordered = np.sort(differences)
    prior, weights, running = _posterior(len(ordered))
    edge = rope * (1 + ROUNDING)
    # The weight of the pairs of problems whose mean difference lies beyond each edge of the region.
    up_to = running[np.searchsorted(ordered, 2 * edge - np.append(ordered, 0.0), "right")]
    under = running[np.searchsorted(ordered, -2 * edge - np.append(ordered, 0.0), "left")]
    above, below = (
        np.einsum("ij,ij->j", weights, partners[:-1]) + 2 * prior * partners[-1]
        for partners in (running[-1] - up_to, under)
    )
    likeliest = np.argmax([above, 1 - above - below, below], axis=0)
    return Belief(*(np.bincount(likeliest, minlength=3) / len(prior)).tolist())


def samples_for(problems: int) -> int:
    return max(FEWEST_SAMPLES, min(MOST_SAMPLES, MOST_WEIGHTS // problems))


@lru_cache(maxsize=1)
def _posterior(problems: int) -> tuple[Array, Array, Array]:
    """Dirichlet weights, a column for each sample: the prior's, the problems', and the running sums of these."""
    drawn = np.random.default_rng(0).dirichlet([PRIOR, *[1.0] * problems], samples_for(problems)).T.copy()
    return drawn[0], drawn[1:], np.vstack([np.zeros(drawn.shape[1]), drawn[1:].cumsum(axis=0)])
