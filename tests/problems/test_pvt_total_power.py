import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pvtbench import InputError, get_problem


@pytest.mark.parametrize(("form", "value"), [("text", 546.4727654708), ("printed", 457.0614401359)])
def test_the_optimum_matches_the_check_values(form, value):
    optimum = get_problem("pvt-total-power", form=form).optimum
    assert (optimum.value, *optimum.x) == pytest.approx((value, 20, 46.0533024513), abs=1e-9)


def test_an_inner_point_matches_its_check_value():
    assert get_problem("pvt-total-power").evaluate([[50, 35]]) == pytest.approx([502.4221571498], abs=1e-9)


@given(
    a=st.floats(-0.01, 0.01).map(lambda value: round(value, 5)),
    c=st.floats(-0.01, 0.01).map(lambda value: round(value, 5)),
    temp_out=st.floats(30, 36),
    pump_power=st.integers(0, 500),
    poa_global=st.floats(0, 1200),
)
def test_no_grid_point_beats_the_closed_form_on_any_rig(**options):
    problem = get_problem("pvt-total-power", **options)
    grid = np.stack(np.meshgrid(np.linspace(20, 80, 121), np.linspace(20, 50, 121)), axis=-1).reshape(-1, 2)
    assert -1e-9 <= problem.optimum.value - problem.evaluate(grid).max() < 0.1


def test_the_printed_form_is_refused_where_its_logarithm_has_no_value():
    with pytest.raises(InputError, match="has no value"):
        get_problem("pvt-total-power", form="printed", poa_global=300)
