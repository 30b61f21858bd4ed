from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pvtbench.analysis.comparison import compare_scores


def wide(table, **options):
    frame = pd.DataFrame(table).rename(index=str).rename_axis("problem").reset_index()
    return compare_scores(frame.melt("problem", var_name="algorithm"), **options)


def runs(samples, **options):
    rows = [("p", name, value) for name, values in samples.items() for value in values]
    return compare_scores(pd.DataFrame(rows, columns=["problem", "algorithm", "value"]), **options).contests["p"]


def graded(seed, problems=20, algorithms=5):
    noise = np.random.default_rng(seed).normal(size=(problems, algorithms))
    return pd.DataFrame(20 + noise + 0.5 * np.arange(algorithms), columns=list("abcdefg"[:algorithms]))


def test_a_third_algorithm_changes_no_raw_p():
    scores = graded(0)
    assert wide(scores).overall.pair("a", "b").p == wide(scores[["a", "b"]]).overall.pair("a", "b").p


def test_a_problems_unit_changes_no_relative_test():
    scores = graded(1)
    rescaled = wide(scores.mul(10.0 ** np.arange(20), axis=0)).overall
    assert rescaled.scale == "relative"
    assert [pair.p for pair in rescaled.pairs] == [pair.p for pair in wide(scores, scale="relative").overall.pairs]


def test_on_one_scale_the_test_is_scipys_on_raw_differences():
    scores = graded(2)
    overall = wide(scores).overall
    assert overall.scale == "shared"
    assert overall.pair("a", "c").p == pytest.approx(stats.wilcoxon(scores["a"], scores["c"]).pvalue)


def test_maximising_the_negatives_gives_the_same_findings():
    low, high = wide(graded(3)).overall, wide(-graded(3), maximise=True).overall
    assert (low.mean_ranks, low.pairs) == (high.mean_ranks, high.pairs)


@pytest.mark.parametrize("seed", range(6))
def test_bars_are_exactly_the_longest_stretches_with_no_difference(seed):
    overall = wide(graded(seed, algorithms=7)).overall
    order = list(overall.mean_ranks)
    stretches = [order[i : j + 1] for i, j in combinations(range(7), 2)]
    level = [s for s in stretches if not any(overall.pair(a, b).better for a, b in combinations(s, 2))]
    assert overall.cliques == [s for s in level if not any(set(s) < set(other) for other in level)]


def test_a_failure_loses_by_more_than_any_score():
    overall = wide({"a": [np.inf, 1, 1, np.inf], "b": [5, 9, 2, np.inf]}).overall
    assert overall.pair("a", "b").rank_sums == (3 + 2 + 0.5, 4 + 0.5)


def test_a_problem_that_one_algorithm_lacks_is_left_out_of_mean_ranks_only():
    rows = [("p", "a", 1), ("p", "b", 2), ("q", "b", 0), ("r", "a", 1), ("r", "b", 3)]
    comparison = compare_scores(pd.DataFrame(rows, columns=["problem", "algorithm", "value"]))
    assert (comparison.incomplete, comparison.overall.mean_ranks) == (["q"], {"a": 1, "b": 2})
    assert comparison.tally("a", "b") == (2, 0, 0)
    assert comparison.contests["q"].standings[0].summary.median == 0


def test_holms_family_is_the_pairs_of_one_problem():
    contest = runs({"worst": range(200, 210), "best": range(10), "middle": range(100, 110)})
    raw = stats.mannwhitneyu(range(10), range(100, 110)).pvalue
    assert [pair.p_holm for pair in contest.pairs] == pytest.approx([3 * raw] * 3)
    assert [pair.better for pair in contest.pairs] == ["best", "middle", "best"]
    assert (contest.pair("best", "worst").a12, contest.pair("worst", "best").a12) == (1, 0)


def test_medians_within_the_tolerance_share_a_rank():
    contest = runs({"c": [2.0], "a": [1.0], "b": [1.05]}, tolerance=0.1)
    assert [(s.algorithm, s.rank) for s in contest.standings] == [("a", 1), ("b", 1), ("c", 3)]


def test_tests_say_when_they_cannot_reject():
    assert runs({"a": [1, 2, 3], "b": [4, 5, 6]}).too_few_runs
    assert not runs({"a": [1, 2, 3, 9], "b": [4, 5, 6, 7]}).too_few_runs
    assert wide(graded(0, 5, 2)).overall.too_few_problems
    assert not wide(graded(0, 6, 2)).overall.too_few_problems
