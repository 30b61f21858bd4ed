"""The diode problems on a user's file."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from pvlib.pvsystem import i_from_v
from tracing import CELL, MODULE, rows, sweep

from pvtbench import InputError, get_problem

RTC = tomllib.loads((Path(__file__).parents[2] / "problems" / "standard_curves.toml").read_text("utf-8"))["rtc-france"]
DEVICES = {
    "microamp cell": (2e-6, 1e-15, 8e3, 3e7, 0.045),
    "cell": CELL,
    "triple junction": (0.012, 1e-19, 3.0, 2e5, 0.085),
    "shunted cell": (0.02, 1e-7, 8.0, 90.0, 0.07),
    "module with no shunt": (*MODULE[:3], np.inf, MODULE[4]),
    "module with no series resistance": (*MODULE[:2], 0.0, *MODULE[3:]),
    "1500 V string": (11.0, 2e-10, 12.0, 2e4, 60.0),
}


@pytest.fixture
def save(tmp_path):
    def save(text):
        (tmp_path / "mine.txt").write_text(text, "utf-8")
        return tmp_path / "mine.txt"

    return save


@pytest.mark.parametrize(
    ("name", "objective", "published"),
    [("single", "current", 7.730062690e-4), ("single", "residual", 9.860218779e-4)],
)
def test_a_standard_curve_in_a_file_has_its_published_optimum(save, name, objective, published):
    file = save("I (mA);U (V)\n" + rows(-1e3 * np.array(RTC["current"]), RTC["voltage"], separator=";"))
    problem = get_problem(f"{name}-diode", curve=file, objective=objective, cells=1, temp_cell=33)
    assert problem.optimum.value == pytest.approx(published, rel=1e-8)
    assert problem.optimum.x[2] == pytest.approx({"current": 1.477268, "residual": 1.481184}[objective], rel=1e-5)
    assert not any("taken to be" in note for note in problem.notes)


def test_two_diodes_do_at_least_as_well_as_in_the_literatures_box(save):
    file = save("V (V),I (A)\n" + rows(RTC["voltage"], RTC["current"]))
    assert 7e-4 < get_problem("double-diode", curve=file, temp_cell=33).optimum.value <= 7.419371e-4


@pytest.mark.parametrize("device", DEVICES)
def test_the_box_holds_an_optimum_no_worse_than_the_true_parameters(save, device):
    true = sweep(DEVICES[device], points=50)
    noisy = true.i + 1e-3 * true.i[0] * np.random.default_rng(0).normal(size=50)
    problem = get_problem("single-diode", curve=save("V (V),I (A)\n" + rows(true.v, noisy, spec=".17g")))
    assert problem.optimum.value < np.sqrt(np.mean((i_from_v(true.v, *DEVICES[device]) - noisy) ** 2))
    assert problem.evaluate(np.array([problem.optimum.x]))[0] == pytest.approx(problem.optimum.value, rel=1e-9)
    assert all(v.lower <= x < v.upper for v, x in zip(problem.variables[:4], problem.optimum.x, strict=False))
    assert sum("scales the ideality" in note for note in problem.notes) == 2


def test_the_files_own_cell_count_and_temperature_give_the_ideality(save):
    true = sweep()
    file = save("Cells in series: 60\nModule temperature: 40 C\nV (V),I (A)\n" + rows(true.v, true.i))
    ideality = MODULE[4] / (60 * 8.617333262e-5 * 313.15)
    assert get_problem("single-diode", curve=file).optimum.x[2] == pytest.approx(ideality, rel=1e-6)


def test_one_curve_of_several_is_selected_by_name(save):
    bright, dim = sweep(), sweep(sun=0.5)
    file = save("curve,V (V),I (A)\n" + rows("bright", bright.v, bright.i) + rows("dim", dim.v, dim.i))
    with pytest.raises(InputError, match=r'2 curves: "bright", "dim".*"select"'):
        get_problem("single-diode", curve=file)
    with pytest.raises(InputError, match='Did you mean "dim"'):
        get_problem("single-diode", curve=file, select="dimm")
    assert get_problem("single-diode", curve=file, select="dim").optimum.x[0] == pytest.approx(4.55)


def test_an_assumed_unit_is_warned_of_by_its_option_which_settles_it(save):
    true = sweep(CELL)
    file = save("V,I\n" + rows(true.v, true.i * 2e3))
    with pytest.warns(UserWarning, match='give the option "current_unit"'):
        get_problem("single-diode", curve=file)
    problem = get_problem("single-diode", curve=file, current_unit="mA/cm2", area=0.5)
    assert problem.optimum.x[0] == pytest.approx(CELL[0])


def test_a_dark_curve_is_refused(save):
    v = np.linspace(0, 0.7, 30)
    with pytest.raises(InputError, match=r"mine\.txt: this is a dark curve"):
        get_problem("single-diode", curve=save("V (V),I (A)\n" + rows(v, i_from_v(v, 0.0, *CELL[1:]))))


@pytest.mark.parametrize("curve", ["rtc-france", "simulated"])
def test_an_option_for_files_is_refused_elsewhere(curve):
    with pytest.raises(InputError, match='"area" does not apply'):
        get_problem("single-diode", curve=curve, area=2.0)
