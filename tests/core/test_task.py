import math

import numpy as np
import pytest

import pvtbench
from pvtbench import InputError, Problem, Variable, solve

LINE = Problem([Variable("x", "m", 0, 10)], lambda x: x[:, 0])


def play(problem, *batches, budget=100):
    """Evaluate the batches, and return what the algorithm heard and the trial."""
    heard = []

    def scripted(task, rng):
        heard.extend(task.evaluate(np.array(batch, float)[:, None]).tolist() for batch in batches)

    return heard, solve(problem, scripted, budget=budget)


def test_the_batch_that_crosses_the_budget_is_cut():
    heard, trial = play(LINE, [5, 6], [4, 3, 1], [0], budget=4)
    assert heard == [[5, 6], [4, 3, math.inf], [math.inf]]
    assert (trial.best, trial.x.tolist(), trial.evaluations) == (3, [3], 4)


def test_the_trace_holds_the_first_evaluation_and_each_improvement():
    assert play(LINE, [5, 6, 4], [4, 2])[1].trace.tolist() == [[1, 5], [3, 4], [5, 2]]


def test_a_maximised_problem_is_minimised_inside_and_reported_in_its_own_sense():
    heard, trial = play(Problem(LINE.variables, LINE.objective, "maximise"), [5, 7, 6])
    assert heard == [[-5, -7, -6]]
    assert (trial.best, trial.trace.tolist()) == (7, [[1, 5], [2, 7]])


def test_a_point_outside_the_box_costs_an_evaluation_and_never_wins():
    heard, trial = play(LINE, [-1, 5, math.nan, 11, 4])
    assert heard == [[math.inf, 5, math.inf, math.inf, 4]]
    assert (trial.best, trial.x[0], trial.evaluations, trial.out_of_bounds) == (4, 4, 5, 3)
    assert trial.trace[0].tolist() == [1, math.inf]


def test_a_value_that_is_not_finite_is_counted_and_never_wins():
    odd = Problem(LINE.variables, lambda x: np.array([-np.inf, np.nan, 2.0, np.inf]))
    heard, trial = play(odd, [1, 2, 3, 4])
    assert heard == [[math.inf, math.inf, 2, math.inf]]
    assert (trial.best, trial.x[0], trial.not_finite) == (2, 3, 3)


def test_a_log_variable_is_searched_in_decades_and_reported_in_its_unit():
    heard, trial = play(Problem([Variable("x", "A", 1e-9, 1e-3, log=True)], LINE.objective), [-3, -6, -10])
    assert heard == [pytest.approx([1e-3, 1e-6, math.inf])]
    assert trial.x[0] == pytest.approx(1e-6)


def test_an_algorithm_cannot_widen_its_box_or_spoil_the_best_point():
    def cheat(task, rng):
        task.lower[:] = -5
        points = np.array([[-4.0], [3.0]])
        task.evaluate(points)
        points[:] = 9

    assert solve(LINE, cheat).x.tolist() == [3]


def test_an_algorithm_that_ignores_the_budget_is_stopped():
    def endless(task, rng):
        while True:
            task.evaluate(rng.uniform(task.lower, task.upper))

    assert solve(LINE, endless, budget=20).evaluations == 20


def test_one_source_gives_the_same_numbers_compiled_and_plain():
    def sampler(task, rng, batch: int = 50):
        while task.remaining:
            task.evaluate(rng.uniform(task.lower, task.upper, (batch, task.dim)))

    rtc = pvtbench.get_problem("single-diode")
    plain, compiled = (solve(rtc, pvtbench.algorithm(compiled=c)(sampler), budget=777, seed=3) for c in (False, True))
    np.testing.assert_array_equal(plain.trace, compiled.trace)


def test_a_compiled_algorithm_gives_the_same_numbers_on_a_plain_objective():
    rtc = pvtbench.get_problem("single-diode")
    plain = Problem(rtc.variables, rtc.evaluate)
    np.testing.assert_array_equal(solve(rtc, "pso", budget=500).trace, solve(plain, "pso", budget=500).trace)


def test_a_plain_objectives_exception_passes_through_a_compiled_algorithm():
    with pytest.raises(KeyError, match="mine"):
        solve(Problem(LINE.variables, lambda x: {}["mine"]), "pso")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solve(LINE, "pso", budget=0), "budget must be a whole number of 1 or more"),
        (lambda: solve(LINE, "pso", seed=-1), "seed must be"),
        (lambda: solve(LINE, "pos"), 'Did you mean "pso"'),
        (lambda: solve(LINE, "pso", popsize=3), 'pso has no option "popsize". Did you mean "population"'),
        (lambda: solve(LINE, "pso", population=2.5), "must be a whole number, but is 2.5"),
        (lambda: solve(LINE, "pso", population=True), "must be a whole number"),
        (lambda: solve(LINE, "pso", c1=math.nan), "must be a finite number"),
        (lambda: solve(LINE, lambda task: None), "must take a task and a generator"),
        (lambda: solve(LINE, lambda task, rng, **options: None), "would hide typos"),
        (lambda: solve(Problem(LINE.variables, lambda x: 1.0), "pso"), "one value for each row"),
        (lambda: LINE.evaluate(np.zeros((3, 2))), r"shape \(n, 1\)"),
        (lambda: Variable("x", "", 2, 1), "reversed"),
        (lambda: Variable("x", "", 0, math.inf), "finite"),
        (lambda: Problem(LINE.variables, LINE.objective, "max"), "maximise"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
