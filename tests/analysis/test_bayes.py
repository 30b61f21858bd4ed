import numpy as np
import pytest

from pvtbench.analysis.bayes import bayesian_signed_rank


def by_definition(differences, rope):
    """The double sum over pairs of observations, with the prior's own at zero."""
    z = np.append(0.0, differences)
    weights = np.random.default_rng(5).dirichlet([0.5, *[1] * len(differences)], 40_000)
    means = (z[:, None] + z) / 2
    thetas = [((weights @ region) * weights).sum(1) for region in (means > rope, abs(means) <= rope, means < -rope)]
    return np.bincount(np.argmax(thetas, axis=0), minlength=3) / len(weights)


@pytest.mark.parametrize(("size", "rope"), [(3, 0.3), (12, 0.0), (12, 0.4), (40, 0.3)])
def test_the_probabilities_are_those_of_the_definition(size, rope):
    differences = np.random.default_rng(size).normal(0.2, 1, size)
    assert bayesian_signed_rank(differences, rope) == pytest.approx(by_definition(differences, rope), abs=0.02)


def test_equal_results_are_surely_equivalent():
    assert bayesian_signed_rank(np.zeros(10), 0.0) == (0, 1, 0)


def test_a_steady_but_tiny_lead_is_equivalence():
    assert bayesian_signed_rank(np.full(20, 0.001), 0.01) == (0, 1, 0)
    assert bayesian_signed_rank(np.full(20, -0.1), 0.01).b_better > 0.999
