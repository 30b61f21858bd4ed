"""The `bounds` option, by which a study changes a problem's box."""

from collections.abc import Sequence
from dataclasses import replace

from pvtbench import InputError, Variable
from pvtbench.errors import suggest

Bounds = dict[str, tuple[float, float]] | None


def with_bounds(variables: Sequence[Variable], bounds: Bounds, least: float = -float("inf")) -> list[Variable]:
    by_name = {variable.name: variable for variable in variables}
    for name, (lower, upper) in (bounds or {}).items():
        if name not in by_name:
            raise InputError(f'"bounds" names "{name}", which is no variable. {suggest(name, by_name)}')
        if lower < least:
            raise InputError(f'the lower bound of "{name}" must be {least:g} or more, but is {lower:g}.')
        by_name[name] = replace(by_name[name], lower=lower, upper=upper)
    return list(by_name.values())
