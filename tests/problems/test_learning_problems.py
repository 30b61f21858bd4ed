import numpy as np
import pytest
from collector_logs import AREA, TRUE, saved, simulated
from scipy.optimize import least_squares
from scipy.special import expit

import pvtbench
from pvtbench.errors import InputError


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    frame = simulated().head(150)
    frame.loc[::7, "electricity"] = np.nan
    return frame, saved(frame, tmp_path_factory.mktemp("log") / "log.csv")


@pytest.fixture(scope="module")
def calibration():
    return pvtbench.get_problem("collector-calibration")


def test_the_true_coefficients_of_a_users_log_leave_its_noise(log):
    problem = pvtbench.get_problem("collector-calibration", log=log[1], area=AREA)
    at_truth = problem.evaluate([TRUE[variable.name] for variable in problem.variables])
    assert at_truth == pytest.approx(3, rel=0.2)
    assert 0.85 * at_truth < problem.optimum.value < at_truth


def test_scipy_cannot_improve_on_the_calibrations_reference(calibration):
    lower, upper = calibration.box[:2]
    start = np.clip((calibration.optimum.x - lower) / (upper - lower), 1e-9, 1 - 1e-9)
    polished = least_squares(lambda z: calibration.evaluate(lower + z * (upper - lower)), start, bounds=(0, 1))
    assert polished.fun[0] == pytest.approx(calibration.optimum.value, rel=1e-7)
    assert calibration.optimum.value == pytest.approx(5, rel=3 / (2 * 288) ** 0.5)  # the stated noise
    assert "simulated" in calibration.notes[0]


def test_a_registered_algorithm_reaches_levenberg_marquardts_result(calibration):
    trial = pvtbench.solve(calibration, "lshade", budget=15_000, seed=1)
    assert trial.best == pytest.approx(calibration.optimum.value, abs=calibration.tolerance)


def test_the_networks_objective_is_the_rmse_of_its_formula(log):
    frame, path = log
    problem = pvtbench.get_problem("network-training", log=path, area=AREA, hidden=[3, 2])
    frame = frame.assign(hour=frame["time"].dt.hour + frame["time"].dt.minute / 60)
    inputs = frame[["temp_air", "temp_in", "poa_global", "hour"]]
    targets = frame[["heat", "electricity"]].div(frame["poa_global"], axis=0)
    inputs, targets = (((part - part.mean()) / part.std(ddof=0)).to_numpy() for part in (inputs, targets))
    points = np.random.default_rng(0).uniform(-5, 5, (3, problem.dim))
    for x, value in zip(points, problem.evaluate(points), strict=True):
        first, second, last = x[:15].reshape(3, 5), x[15:23].reshape(2, 4), x[23:].reshape(2, 3)
        hidden = expit(expit(inputs @ first[:, :4].T + first[:, 4]) @ second[:, :3].T + second[:, 3])
        assert value == pytest.approx(np.nanmean((hidden @ last[:, :2].T + last[:, 2] - targets) ** 2) ** 0.5)
    assert np.abs(problem.optimum.x).max() <= 5
    assert problem.evaluate(problem.optimum.x) == problem.optimum.value < 0.7  # The mean alone gives 1.


def test_the_default_network_is_the_papers_on_simulated_data():
    problem = pvtbench.get_problem("network-training")
    assert (problem.dim, problem.compiled) == (92, True)
    assert problem.description.startswith("6-10-2")
    assert "simulated" in problem.notes[0]
    assert len(problem.picture(np.array(problem.optimum.x), None)) == 2


@pytest.mark.parametrize("name", ["collector-calibration", "network-training"])
def test_a_log_needs_an_area_and_an_area_a_log(name, log):
    with pytest.raises(InputError, match='needs "area"'):
        pvtbench.get_problem(name, log=log[1])
    with pytest.raises(InputError, match="no effect on simulated data"):
        pvtbench.get_problem(name, area=2.0)
