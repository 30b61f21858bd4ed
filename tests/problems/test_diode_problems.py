import itertools

import numpy as np
import pytest
from oracles import K_OVER_Q, bracketed_double_current, exact_current
from pvlib.pvsystem import i_from_v, singlediode
from pvtbench.problems._curves import simulated, standard
from scipy.optimize import least_squares

from pvtbench import InputError, get_problem, solve

CURVES = ["rtc-france", "pwp201", "stm6-40-36", "stp6-120-36"]
EVERY = list(itertools.product(["single-diode", "double-diode"], CURVES, ["current", "residual"]))
PUBLISHED = {
    ("single-diode", "rtc-france", "current"): 7.730062690e-04,
    ("single-diode", "rtc-france", "residual"): 9.860218779e-04,
    ("single-diode", "pwp201", "residual"): 2.425074868e-03,
    ("double-diode", "rtc-france", "current"): 7.419371e-4,
    ("double-diode", "rtc-france", "residual"): 9.824849e-4,
}


def errors(x, case, objective):
    """With NumPy alone. The solved current comes from plain Newton steps, starting at the measured one."""
    thermal = case.cells * (case.temp_cell + 273.15) * K_OVER_Q
    i0, a = np.append(x[1:3], x[5:]).reshape(-1, 2).T[:, :, None] * np.array([1, thermal])[:, None, None]
    current = case.current
    for _ in range(25):
        junction = case.voltage + current * x[3]
        growth = np.exp(np.minimum(junction / a, 200))
        excess = x[0] - (i0 * (growth - 1)).sum(axis=0) - junction / x[4] - current
        if objective == "residual":
            return excess
        current = current + excess / (1 + x[3] * ((i0 * growth / a).sum(axis=0) + 1 / x[4]))
        if np.abs(excess).max() < 1e-13:
            break
    return current - case.current


@pytest.mark.parametrize(("name", "curve", "objective"), EVERY)
def test_scipy_finds_the_stated_optimum_again(name, curve, objective):
    problem, case = get_problem(name, curve=curve, objective=objective), standard(curve)
    lower, upper = problem.box[2:4]
    log = np.array(["saturation" in variable.name for variable in problem.variables])
    low, high = np.where(log, -60, lower), np.where(log, np.log(upper), upper)
    start = np.array([case.current[0], -14, 1.3, 0.02 * upper[3], 0.2 * upper[4], -22, 1.05])[: problem.dim]
    tolerances = dict.fromkeys(("xtol", "ftol", "gtol"), 1e-14)
    found = []
    for shift in [0] if problem.dim == 5 else [0, np.array([0, -1.5, 0.1, 0, 0, 7.9, 0.6])]:
        fit = least_squares(
            lambda z: errors(np.where(log, np.exp(z * log), z), case, objective),
            np.clip(start + shift, low, high),
            bounds=(low, high),
            x_scale="jac",
            max_nfev=400,
            **tolerances,
        )
        found.append(np.sqrt(np.mean(fit.fun**2)))
    assert min(found) == pytest.approx(problem.optimum.value, rel=1e-7)
    assert problem.evaluate(problem.optimum.x) == pytest.approx(problem.optimum.value, rel=1e-9)
    assert problem.optimum.value == pytest.approx(PUBLISHED.get((name, curve, objective), min(found)), rel=1e-7)


@pytest.mark.parametrize(("name", "curve", "objective"), EVERY)
def test_no_point_of_the_box_gives_nan_or_depends_on_its_batch(name, curve, objective):
    problem, rng = get_problem(name, curve=curve, objective=objective), np.random.default_rng(0)
    lower, upper = problem.box[2:4]
    shares = rng.choice([0, 1, 1e-300, 1e-9, np.nan], (3000, problem.dim))
    x = lower + np.where(np.isnan(shares), rng.random(shares.shape), shares) * (upper - lower)
    values = problem.evaluate(x)
    assert (values >= problem.optimum.value).all()
    np.testing.assert_array_equal(values[::-1], problem.evaluate(x[::-1]))
    np.testing.assert_array_equal(values[::29], [problem.evaluate(point) for point in x[::29]])


@pytest.mark.parametrize("curve", CURVES)
def test_the_objective_matches_mpmath_across_the_box(curve):
    problem, case = get_problem("single-diode", curve=curve), standard(curve)
    thermal = case.cells * (case.temp_cell + 273.15) * K_OVER_Q
    for iph, i0, n, rs, rsh in np.random.default_rng(1).uniform(*problem.box[2:4], (6, 5)):
        exact = [exact_current(v, iph, i0, rs, rsh, n * thermal) for v in case.voltage]
        assert problem.evaluate([iph, i0, n, rs, rsh]) == pytest.approx(
            np.sqrt(np.mean((exact - case.current) ** 2)), rel=1e-12
        )


def test_the_double_objective_matches_a_bracketed_root():
    problem, case, thermal = get_problem("double-diode"), standard("rtc-france"), 306.15 * K_OVER_Q
    for x in np.random.default_rng(2).uniform(*problem.box[2:4], (10, 7)):
        exact = [bracketed_double_current(v, *x[[0, 1, 5, 3, 4]], *(x[[2, 6]] * thermal)) for v in case.voltage]
        assert problem.evaluate(x) == pytest.approx(np.sqrt(np.mean((exact - case.current) ** 2)), rel=1e-11)


def test_the_simulated_module_has_the_papers_datasheet():
    iph, i0, n, rs, rsh = get_problem("single-diode", curve="simulated").optimum.x
    points = singlediode(iph, i0, rs, rsh, n * 72 * 298.15 * K_OVER_Q)
    assert [points[key] for key in ("i_sc", "v_oc", "i_mp", "v_mp")] == pytest.approx([5.2, 44.2, 4.95, 35.2], rel=1e-5)
    engineering = simulated("engineering", 1000.0, 25.0, 2000)
    assert np.interp([0, 35.2, 44.2], engineering.voltage, engineering.current) == pytest.approx(
        [5.2, 4.95, 0], abs=1e-4
    )


@pytest.mark.parametrize(("poa_global", "temp_cell"), [(1000, 25), (200, 75), (1400, -40), (1e-17, 25)])
@pytest.mark.parametrize("scale", ["linear", "log"])
def test_the_simulated_modules_box_holds_its_optimum(poa_global, temp_cell, scale):
    problem = get_problem("single-diode", curve="simulated", poa_global=poa_global, temp_cell=temp_cell, scale=scale)
    assert (problem.optimum.value, problem.optimum.source) == (0, "analytic")
    assert all(v.lower <= at <= v.upper for v, at in zip(problem.variables, problem.optimum.x, strict=True))
    assert problem.evaluate(problem.optimum.x) < 1e-12 * problem.optimum.x[0]


def test_a_long_curve_counts_every_point_once():
    case, x = simulated("diode", 1000.0, 25.0, 97), [5.0, 1e-9, 1.1, 0.5, 400.0]
    model = i_from_v(case.voltage, 5.0, 1e-9, 0.5, 400.0, 1.1 * 72 * 298.15 * K_OVER_Q)
    found = get_problem("single-diode", curve="simulated", points=97).evaluate(x)
    assert found == pytest.approx(np.sqrt(np.mean((model - case.current) ** 2)), rel=1e-10)


@pytest.mark.parametrize(
    "options",
    [{"bounds": {"ideality": [1.0, 1.3]}}, {"curve": "simulated", "simulator": "engineering", "scale": "log"}],
)
def test_an_optimum_that_is_worked_out_agrees_with_a_long_search(options):
    problem = get_problem("single-diode", **options)
    assert solve(problem, "lshade", budget=150_000).best == pytest.approx(problem.optimum.value, rel=1e-7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"curve": "rtc_france"}, 'Did you mean "rtc-france"'),
        ({"objective": "residuals"}, 'Did you mean "residual"'),
        ({"bounds": {"idealty": [1, 2]}}, 'Did you mean "ideality"'),
        ({"bounds": {"ideality": [2, 1]}}, "reversed"),
        ({"bounds": {"resistance_series": [-1, 1]}}, "0 or more"),
        ({"poa_global": 500}, "does not apply"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        get_problem("single-diode", **options)
