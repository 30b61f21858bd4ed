"""What an algorithm is: one function of a task, a random generator and its options."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, overload

from numba.extending import is_jitted
from numpy.random import Generator

from pvtbench.compiled.kernel import kernel
from pvtbench.core.options import Plugin
from pvtbench.core.task import Task
from pvtbench.errors import InputError

Search = Callable[..., Any]


class Algorithm(Plugin):
    def __init__(
        self,
        function: Search,
        name: str | None = None,
        compiled: bool = False,
        iteration: Sequence[str] = ("population",),
    ) -> None:
        super().__init__(kernel(function) if compiled else function, name, skip=2)
        try:
            inspect.signature(function).bind_partial(None, None)
        except TypeError:
            raise InputError(f"{self.name} must take a task and a generator: def f(task, rng, ...).") from None
        self.compiled = bool(is_jitted(self.function))
        self.iteration = tuple(iteration)

    def __call__(self, task: Task, rng: Generator, **options: Any) -> None:
        """Run inside another algorithm, on its task."""
        self.run(task, rng, self.check(options))

    def run(self, task: Task, rng: Generator, checked: Mapping[str, Any]) -> None:
        if self.compiled:
            self.function(task, rng, *checked.values())
        else:
            self.function(task, rng, **checked)

    def evaluations_per_iteration(self, checked: Mapping[str, Any]) -> int | None:
        costs = [checked.get(name) for name in self.iteration]
        whole = [cost for cost in costs if isinstance(cost, int)]
        return sum(whole) if whole and whole == costs else None


@overload
def algorithm(function: Search, /) -> Algorithm: ...
@overload
def algorithm(
    *, name: str | None = None, compiled: bool = False, iteration: Sequence[str] = ...
) -> Callable[[Search], Algorithm]: ...
def algorithm(
    function: Any = None,
    /,
    *,
    name: str | None = None,
    compiled: bool = False,
    iteration: Sequence[str] = ("population",),
) -> Any:
    """Mark `function(task, rng, ...)` as an algorithm. Its keyword parameters are its options.

    `compiled` hands the source to numba. `iteration` names the options whose sum is the number of evaluations
    in one iteration, for studies that count as papers do.
    """

    def mark(function: Search) -> Algorithm:
        return Algorithm(function, name, compiled, iteration)

    return mark(function) if function else mark
