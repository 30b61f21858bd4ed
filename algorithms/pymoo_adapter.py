"""Any single-objective pymoo algorithm as one of ours, and five baselines made that way.

They run with pymoo's own defaults, which are not the textbook's: its PSO adapts its weights, and its DE
adds a mutation. So their names say whose they are.
"""

import copy
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.random import Generator

from pvtbench import Task, algorithm
from pvtbench.core.algorithm import Algorithm

from ._options import Population, Positive, Probability

# pymoo's arithmetic turns +inf into NaN, so it is told this instead. Its square is still finite.
_HUGE = 1e150


def drive(make: Callable[[], Any], task: Task, rng: Generator) -> None:
    """Spend the budget on `make()`. One that stops by itself starts again from a new seed."""
    while task.remaining:
        before = task.evaluations
        # cma takes a seed of 0 to mean the clock, and refuses 2**32.
        seed = int(rng.integers(1, 2**31))
        with _own_global_state(seed), np.errstate(all="ignore"):
            _run(copy.deepcopy(make()), seed, task)
        if task.evaluations == before:
            raise RuntimeError("the pymoo algorithm stopped before it evaluated anything.")


def _run(method: Any, seed: int, task: Task) -> None:
    from pymoo.core.individual import Individual
    from pymoo.core.population import Population as Individuals
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination

    class Refereed(Problem):
        def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            # Rounding in pymoo's normalisation can step just past a bound.
            inside = np.clip(x, task.lower, task.upper)
            points = np.where(np.abs(inside - x) <= 1e-12 * (task.upper - task.lower), inside, x)
            out["F"] = np.minimum(task.evaluate(points), _HUGE)

    problem = Refereed(n_var=task.dim, n_obj=1, xl=task.lower.copy(), xu=task.upper.copy())
    # A local search has its own test of convergence. The others would stop on a default limit.
    own = type(method.termination).__module__ == type(method).__module__
    method.setup(problem, seed=seed, termination=method.termination if own else NoTermination())
    idle = 0
    while task.remaining and method.has_next() and idle < 100:
        asked, before = method.ask(), task.evaluations
        if asked is not None:
            method.evaluator.eval(problem, Individuals.create(asked) if isinstance(asked, Individual) else asked)
        if task.remaining:  # A batch that the budget cut is never told.
            method.tell(infills=asked)
        idle = idle + 1 if task.evaluations == before else 0


@contextmanager
def _own_global_state(seed: int) -> Iterator[None]:
    """Make every source of chance that pymoo reaches for follow from `seed`, and leave each as it was found.

    cma reseeds NumPy's global generator. PatternSearch and others open new generators with no seed.
    """
    state, default_rng, seeds = np.random.get_state(), np.random.default_rng, np.random.SeedSequence(seed)  # noqa: NPY002
    np.random.default_rng = lambda seed=None: default_rng(seeds.spawn(1)[0] if seed is None else seed)
    np.random.seed(seed)  # noqa: NPY002
    try:
        yield
    finally:
        np.random.default_rng = default_rng
        np.random.set_state(state)  # noqa: NPY002


def adapt(cls: type, name: str | None) -> Algorithm | None:
    """A pymoo algorithm class as an Algorithm whose options are its named parameters; None for other classes."""
    if not any(base.__module__ == "pymoo.core.algorithm" for base in cls.__mro__):
        return None

    def search(task: Task, rng: Generator, **options: Any) -> None:
        given = {key: value for key, value in options.items() if value is not None}
        drive(lambda: cls(**given), task, rng)

    # pymoo ignores a misspelt option, so only those that the class names are let through.
    keyword, own = inspect.Parameter.KEYWORD_ONLY, inspect.signature(search).parameters
    named = [p for p in inspect.signature(cls).parameters.values() if p.kind is p.POSITIONAL_OR_KEYWORD]
    options = [
        inspect.Parameter(p.name, keyword, default=p.default if _is_plain(p.default) else None, annotation=_kind(p))
        for p in named
    ]
    search.__signature__ = inspect.Signature([own["task"], own["rng"], *options])  # type: ignore[attr-defined]
    search.__doc__ = f"pymoo's {cls.__name__}."
    return Algorithm(search, name or f"pymoo-{cls.__name__.lower()}", iteration=["pop_size"])


def _is_plain(value: Any) -> bool:
    return isinstance(value, int | str) or (isinstance(value, float) and bool(np.isfinite(value)))


def _kind(parameter: inspect.Parameter) -> Any:
    return type(parameter.default) if _is_plain(parameter.default) else Any


@algorithm
def pymoo_ga(task: Task, rng: Generator, population: Population = 100) -> None:
    """pymoo's real-coded GA, with simulated binary crossover and polynomial mutation."""
    from pymoo.algorithms.soo.nonconvex.ga import GA

    drive(lambda: GA(pop_size=population), task, rng)


@algorithm
def pymoo_de(
    task: Task,
    rng: Generator,
    population: Population = 100,
    variant: str = "DE/best/1/bin",
    f: Positive = 0.5,
    cr: Probability = 0.2,
) -> None:
    """pymoo's differential evolution, which adds polynomial mutation."""
    from pymoo.algorithms.soo.nonconvex.de import DE

    drive(lambda: DE(pop_size=population, variant=variant, F=f, CR=cr), task, rng)


@algorithm
def pymoo_pso(task: Task, rng: Generator, population: Population = 25, adaptive: bool = True) -> None:
    """pymoo's particle swarm, which adapts its weights and perturbs its best."""
    from pymoo.algorithms.soo.nonconvex.pso import PSO

    drive(lambda: PSO(pop_size=population, adaptive=adaptive), task, rng)


@algorithm
def pymoo_cmaes(task: Task, rng: Generator, sigma: Positive = 0.1) -> None:
    """pymoo's CMA-ES on the unit box, started again whenever it converges."""
    from pymoo.algorithms.soo.nonconvex.cmaes import CMAES

    drive(lambda: CMAES(sigma=sigma), task, rng)


@algorithm
def pymoo_nelder_mead(task: Task, rng: Generator) -> None:
    """pymoo's Nelder-Mead simplex, started again whenever it converges."""
    from pymoo.algorithms.soo.nonconvex.nelder import NelderMead

    drive(NelderMead, task, rng)
