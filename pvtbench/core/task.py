"""The referee of a trial, and all that an algorithm sees. One Task serves compiled and plain algorithms."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload_attribute, overload_method
from numpy.typing import ArrayLike, NDArray

import pvtbench.compiled.random  # noqa: F401  (lets compiled algorithms sample a box)
from pvtbench.arrays import Array
from pvtbench.compiled.kernel import inline, kernel
from pvtbench.compiled.objective import call_objective
from pvtbench.core.problem import Problem, check_one_point

# The places in Ledger.counts.
SPENT, TRACED, OUTSIDE, NOT_FINITE, LATE_CALLS, BUDGET, ADDRESS, SIGN, ANY_LOG = range(9)
# An algorithm that ignores the budget gets +inf this many times, and is then stopped.
PATIENCE = 1000


class BudgetSpent(Exception):
    """Ends an algorithm that goes on long after its budget."""


class Ledger(NamedTuple):
    """The referee's own state. Values in it are in the minimised sense."""

    counts: NDArray[np.int64]
    box: Array  # as Problem.box
    data: Array
    best: Array  # the best value, then its point in the variables' units
    trace: Array  # a row of (evaluation, value) for each improvement


class Task(NamedTuple):
    """A problem as an algorithm sees it: a box, a budget, and an objective that it always minimises."""

    lower: Array
    upper: Array
    dim: int
    budget: int
    ledger: Ledger

    @property
    def evaluations(self) -> int:
        return int(self.ledger.counts[SPENT])

    @property
    def remaining(self) -> int:
        return self.budget - self.evaluations

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        return self.evaluations / self.budget

    def evaluate(self, x: ArrayLike) -> Any:
        """The values of (n, dim) points, or a float for one point. Lower is better.

        A point gets +inf if it is outside the box or past the budget, or if its value is not finite.
        """
        points = np.ascontiguousarray(x, np.float64)
        if points.ndim == 2 and points.shape[1] == self.dim:
            return _referee(self.ledger, points)
        check_one_point(points, self.dim)
        return float(_referee(self.ledger, points[None])[0])


def open_task(problem: Problem, budget: int, address: int, data: Array) -> Task:
    """A fresh task on `problem`, whose objective is the function at `address`."""
    box = problem.box
    sign = 1 if problem.sense == "minimise" else -1
    counts = np.array([0, 0, 0, 0, 0, budget, address, sign, any(v.log for v in problem.variables)])
    best = np.full(problem.dim + 1, math.nan)
    best[0] = math.inf
    ledger = Ledger(counts, box, data, best, np.empty((budget, 2)))
    return Task(box[0].copy(), box[1].copy(), problem.dim, budget, ledger)


@inline
def _inside(x: Array, row: int, box: Array) -> bool:
    inside = True
    for j in range(x.shape[1]):
        inside &= (box[0, j] <= x[row, j]) & (x[row, j] <= box[1, j])
    return inside


@inline
def _admitted(x: Array, paid: int, box: Array) -> Array:
    """The first `paid` points, less those outside the box, in the variables' units."""
    points = np.empty((paid, x.shape[1]))
    kept = 0
    for row in range(paid):
        if _inside(x, row, box):
            for j in range(x.shape[1]):
                points[kept, j] = min(max(10.0 ** x[row, j], box[2, j]), box[3, j]) if box[4, j] else x[row, j]
            kept += 1
    return points[:kept]


@kernel
def _referee(ledger: Ledger, x: Array) -> Array:
    counts, box, data, best, trace = ledger
    if x.shape[1] != box.shape[1]:
        raise ValueError("evaluate takes an array with one column for each variable.")
    paid = min(len(x), counts[BUDGET] - counts[SPENT])
    if counts[SPENT] == counts[BUDGET]:
        counts[LATE_CALLS] += 1
        if counts[LATE_CALLS] > PATIENCE:
            raise BudgetSpent
    outside = 0
    for row in range(paid):
        outside += not _inside(x, row, box)
    points = _admitted(x, paid, box) if outside or counts[ANY_LOG] else x[:paid]
    found = call_objective(counts[ADDRESS], points, data) if len(points) else np.empty(0)
    if len(found) != len(points):
        raise ValueError("the objective must return one value for each row.")

    values = np.empty(len(x))
    k = 0
    for row in range(len(x)):
        value = math.inf
        if row < paid and (not outside or _inside(x, row, box)):
            if math.isfinite(found[k]):
                value = counts[SIGN] * found[k]
            else:
                counts[NOT_FINITE] += 1
            k += 1
        values[row] = value
        if value < best[0] or (row == 0 and paid and not counts[SPENT]):
            trace[counts[TRACED], 0], trace[counts[TRACED], 1] = counts[SPENT] + row + 1, value
            counts[TRACED] += 1
        if value < best[0]:
            best[0] = value
            for j in range(x.shape[1]):
                best[j + 1] = points[k - 1, j]
    counts[SPENT] += paid
    counts[OUTSIDE] += outside
    return values


def _if_task(task: Any, implementation: Any) -> Any:
    return implementation if task.instance_class is Task else None


@overload_attribute(types.NamedTuple, "evaluations")
def _evaluations(task):  # type: ignore[no-untyped-def]  # numba compares these signatures, annotations too.
    return _if_task(task, lambda task: task.ledger.counts[SPENT])


@overload_attribute(types.NamedTuple, "remaining")
def _remaining(task):  # type: ignore[no-untyped-def]
    return _if_task(task, lambda task: task.budget - task.ledger.counts[SPENT])


@overload_attribute(types.NamedTuple, "progress")
def _progress(task):  # type: ignore[no-untyped-def]
    return _if_task(task, lambda task: task.ledger.counts[SPENT] / task.budget)


@overload_method(types.NamedTuple, "evaluate")
def _evaluate(task, x):  # type: ignore[no-untyped-def]
    if x == types.float64[:, ::1]:
        return _if_task(task, lambda task, x: _referee(task.ledger, x))
    if x.ndim == 1:
        return _if_task(task, lambda task, x: _referee(task.ledger, x.astype(np.float64).reshape(1, -1))[0])
    return _if_task(task, lambda task, x: _referee(task.ledger, np.ascontiguousarray(x.astype(np.float64))))
