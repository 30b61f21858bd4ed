"""How fast algorithms get there. A run that misses a target is censored: it stays in every count."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pvtbench.analysis.descriptive import quantiles
from pvtbench.analysis.runs import Runs
from pvtbench.analysis.within import Contest
from pvtbench.arrays import Array

TARGETS = 51
MILESTONES = 3  # besides the hardest target
CHECKPOINTS = 120


class Arrival(NamedTuple):
    """At one target. The times are in evaluations, and +inf where too few runs arrived to tell."""

    gap: float
    reached: int
    runs: int
    expected_time: float
    median_time: float


@dataclass(frozen=True, eq=False)
class Course:
    """One algorithm's way through one problem."""

    budget: int
    evaluations: Array  # the study's checkpoints, up to the budget
    quartiles: Array  # rows: the lower quartile, median and upper quartile of the loss at each of them
    ecdf: Array  # the share of (run, target) pairs reached at each of the study's checkpoints
    area: float
    arrivals: list[Arrival]  # one for each milestone
    common_median: float  # the median loss at the problem's smallest budget


@dataclass(frozen=True, eq=False)
class Race:
    """All algorithms on one problem. Targets are gaps to the contest's reference, easiest first."""

    targets: Array
    milestones: list[float]  # a few round targets for tables; the last is the hardest target
    common_budget: int
    courses: dict[str, Course]

    def fastest(self) -> list[tuple[str, Arrival]]:
        """Quickest first, at the hardest milestone that half the runs of some algorithm reached."""
        for place in reversed(range(len(self.milestones))):
            arrivals = [(name, course.arrivals[place]) for name, course in self.courses.items()]
            if any(2 * arrival.reached >= arrival.runs for _, arrival in arrivals):
                return sorted(arrivals, key=lambda named: named[1].expected_time)
        return []


@dataclass(frozen=True, eq=False)
class Ecdf:
    """One algorithm's ECDF over all problems, each with the same weight."""

    evaluations: Array
    shares: Array
    area: float


def checkpoints(budgets: Sequence[int]) -> Array:
    return np.union1d(np.geomspace(1, max(budgets, default=1), CHECKPOINTS).round(), budgets)


def expected_running_time(times: Array, spent: Array) -> float:
    """All evaluations made until the target was reached, or in vain, for each run that reached it."""
    reached = int(np.isfinite(times).sum())
    return float(np.minimum(times, spent).sum() / reached) if reached else math.inf


def ecdf_area(times: Array, budget: int) -> float:
    """The mean height of the ECDF over a logarithmic axis of evaluations: 1 if all is reached at the first."""
    return float((1 - np.log(np.minimum(times, budget + 1)) / np.log(budget + 1.0)).mean())


def race(cells: Mapping[str, Runs], contest: Contest, at: Array) -> Race:
    targets = _targets(cells, contest)
    milestones = _milestones(targets, min(contest.scores.values()) - contest.reference)
    common = min(runs.budget for runs in cells.values())
    courses = {}
    for name, runs in cells.items():
        times = runs.evaluations_to(contest.reference + targets)
        evaluations = at[at <= runs.budget]
        quartiles = quantiles(runs.losses_at(evaluations), [0.25, 0.5, 0.75])
        courses[name] = Course(
            budget=runs.budget,
            evaluations=evaluations,
            quartiles=quartiles,
            ecdf=np.searchsorted(np.sort(times, axis=None), at, "right") / times.size,
            area=ecdf_area(times, common),
            arrivals=_arrivals(runs, contest.reference, milestones),
            common_median=float(quartiles[1, np.searchsorted(evaluations, common)]),
        )
    return Race(targets, milestones, common, courses)


def pooled_ecdf(courses: Sequence[Course], at: Array) -> Ecdf:
    within = at <= max(course.budget for course in courses)
    shares = np.mean([course.ecdf for course in courses], axis=0)
    return Ecdf(at[within], shares[within], float(np.mean([course.area for course in courses])))


def _arrivals(runs: Runs, reference: float, gaps: list[float]) -> list[Arrival]:
    times = runs.evaluations_to(reference + np.array(gaps))
    return [
        Arrival(gap, int(np.isfinite(each).sum()), len(each), expected_running_time(each, runs.spent), median)
        for gap, each, median in zip(gaps, times.T, quantiles(times, [0.5])[0].tolist(), strict=True)
    ]


def _targets(cells: Mapping[str, Runs], contest: Contest) -> Array:
    """From the gap of a typical first point, rounded up to a power of ten, down to the tolerance."""
    firsts = np.concatenate([_first_finite(runs) for runs in cells.values()])
    start = float(np.median(firsts)) - contest.reference if len(firsts) else 0.0
    easiest = _power_of_ten_above(start) if start > 0 else 0.0
    hardest = contest.tolerance or 1e-6 * _power_of_ten_above(max(abs(contest.reference), easiest / 100) or 1.0)
    if not contest.tolerance and easiest:
        hardest = min(hardest, easiest / 1000)
    return np.geomspace(max(easiest, 10 * hardest), hardest, TARGETS)


def _first_finite(runs: Runs) -> Array:
    finite = np.isfinite(runs.improved)
    return runs.improved[finite][np.diff(runs.owner[finite], prepend=-1) > 0]


def _power_of_ten_above(value: float) -> float:
    return float(f"1e{min(math.ceil(math.log10(value)), 308)}")


def _milestones(targets: Array, best_gap: float) -> list[float]:
    """Powers of ten, spread evenly down to the last that the best median reached, and then the hardest target."""
    hardest = float(targets[-1])
    powers = [float(f"1e{n}") for n in range(round(math.log10(targets[0])) - 1, math.floor(math.log10(hardest)), -1)]
    reached = [gap for gap in powers if gap >= max(best_gap, 2 * hardest)]
    steps = MILESTONES + (best_gap <= hardest)
    places = sorted({math.ceil(len(reached) * step / steps) - 1 for step in range(1, MILESTONES + 1)})
    return [*(reached[place] for place in places if reached), hardest]
