"""Plots as plain data. A problem describes its solution with them, the store keeps them, a report draws them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np


def _as_lists(holder: Any, *names: str) -> None:
    for name in names:
        object.__setattr__(holder, name, np.asarray(getattr(holder, name), dtype=float).tolist())


@dataclass(frozen=True)
class Series:
    """One curve or set of points. `marker` singles out a few points, such as the optimum."""

    label: str
    x: Any
    y: Any
    style: Literal["line", "steps", "points", "marker"] = "line"

    def __post_init__(self) -> None:
        _as_lists(self, "x", "y")


@dataclass(frozen=True)
class Surface:
    """Filled contours of z, which has a row for each y and a column for each x."""

    label: str
    x: Any
    y: Any
    z: Any

    def __post_init__(self) -> None:
        _as_lists(self, "x", "y", "z")


@dataclass(frozen=True)
class Panel:
    """One pair of axes. Labels carry their units, as in "Voltage (V)"."""

    x_label: str
    y_label: str
    series: Sequence[Series] = ()
    surface: Surface | None = None
    title: str = ""
