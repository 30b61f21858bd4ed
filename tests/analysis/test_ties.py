import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import rankdata

from pvtbench.analysis.ties import mid_ranks, settle, tie_levels

SAMPLES = st.lists(st.floats(-5, 5) | st.just(np.inf), min_size=1, max_size=40).map(np.array)


@given(SAMPLES)
def test_with_no_tolerance_ranks_are_scipys(values):
    assert mid_ranks(values, 0.0).tolist() == rankdata(values).tolist()


@given(SAMPLES, st.floats(1e-3, 3))
def test_tied_values_are_within_the_tolerance_and_order_is_kept(values, tolerance):
    levels = tie_levels(values, tolerance)
    assert (np.diff(levels[np.argsort(values)]) >= 0).all()
    for level in set(levels):
        tied = values[levels == level]
        assert np.isinf(tied).all() or np.ptp(tied) <= tolerance


@given(st.lists(st.integers(1, 5000), min_size=1, max_size=40))
def test_values_that_differ_in_the_last_bit_always_tie(thousandths):
    values = np.array(thousandths) / 1000
    for tolerance in (None, 1e-3, 0.01, 0.5):
        first, second = tie_levels([*values, *np.nextafter(values, 9)], tolerance).reshape(2, -1)
        assert first.tolist() == second.tolist()


def test_a_long_chain_is_cut_at_its_widest_gap():
    assert tie_levels([0, 0.2, 0.4, 1.3, 1.5], 1.0).tolist() == [0, 0, 0, 1, 1]


def test_small_values_are_not_tied_for_being_small():
    assert tie_levels([1e-30, 1e-20, 0.0]).tolist() == [1, 2, 0]


def test_successes_tie_but_a_value_beyond_the_optimum_does_not():
    assert settle(np.array([0.95, 1.09, 1.2, 0.5]), 1.0, 0.1).tolist() == [1.0, 1.0, 1.2, 0.5]
