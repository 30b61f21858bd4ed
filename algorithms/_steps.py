"""Steps that algorithms of every family share.

They are plain loops because numba compiles those many times sooner than array expressions.
"""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pvtbench import Task, kernel

Array = NDArray[np.float64]


@kernel
def interpolate(start: float, end: float, progress: float) -> float:
    return start + (end - start) * progress


@kernel
def clip(x: float, lower: float, upper: float) -> float:
    return min(max(x, lower), upper)


@kernel
def scale(share: float, lower: float, upper: float) -> float:
    """The point a `share` of the way from lower to upper, which rounding cannot push outside."""
    return min(lower + share * (upper - lower), upper)


@kernel
def sample_box(task: Task, count: int, rng: Generator) -> Array:
    points = np.empty((count, task.dim))
    for i in range(count):
        for j in range(task.dim):
            points[i, j] = scale(rng.random(), task.lower[j], task.upper[j])
    return points


@kernel
def fill_uniform(table: Array, rng: Generator) -> None:
    """Uniform numbers in [0, 1) on a grid of 2**-26, two from each draw: drawing is most of a step's cost."""
    flat = table.reshape(table.size)
    for k in range(0, len(flat), 2):
        draw = rng.random() * 2.0**26
        whole = np.floor(draw)
        flat[k] = whole * 2.0**-26
        flat[min(k + 1, len(flat) - 1)] = draw - whole


@kernel
def pick(count: int, rng: Generator) -> int:
    """A uniform index below `count`."""
    return int(rng.random() * count)


@kernel
def lowest(values: Array) -> int:
    """The index of the first lowest value."""
    best = 0
    for i in range(1, len(values)):
        if values[i] < values[best]:
            best = i
    return best


@kernel
def copy_row(target: NDArray[Any], i: int, source: NDArray[Any], k: int) -> None:
    for j in range(target.shape[1]):
        target[i, j] = source[k, j]


@kernel
def order(values: Array) -> NDArray[np.int64]:
    """Indices from the lowest value to the highest, ties in their own order: a Shell sort."""
    indices = np.empty(len(values), np.int64)
    for i in range(len(values)):
        indices[i] = i
    gap = len(values)
    while gap > 1:
        gap = gap // 3 + 1
        for i in range(gap, len(values)):
            moving, k = indices[i], i
            while k >= gap and (values[indices[k - gap]], indices[k - gap]) > (values[moving], moving):
                indices[k] = indices[k - gap]
                k -= gap
            indices[k] = moving
    return indices
