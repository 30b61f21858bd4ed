"""Chaotic particle swarm optimisation (Liu, Wang, Jin, Tang and Huang, 2005).

Published versions differ. In ours the box of the chaotic search shrinks, and no particle restarts.
"""

import math
from typing import Literal

import numpy as np
from numpy.random import Generator

from pvtbench import Task, algorithm, kernel

from ._chaos import search_around_best, shrinking, start_chaos
from ._options import Count, Population, Positive, Weight
from ._steps import Array, interpolate, sample_box
from ._swarm import remember_best, start_swarm
from .pso import fly


@algorithm(compiled=True, iteration=["population", "chaos_steps"])
def cpso(
    task: Task,
    rng: Generator,
    population: Population = 50,
    inertia_min: Weight = 0.4,
    inertia_max: Weight = 0.9,
    c1: Weight = 2.0,
    c2: Weight = 2.0,
    velocity_limit: Positive = 0.2,
    chaos_steps: Count = 10,
    radius_start: Positive = 0.1,
    radius_end: Positive = 1e-4,
    at_bounds: Literal["reflect", "stop"] = "reflect",
) -> None:
    """Particle swarm with adaptive inertia, and a chaotic search about the swarm's best."""
    chaos = start_chaos(task.dim, rng)
    swarm = start_swarm(sample_box(task, population, rng))
    velocities = np.zeros((population, task.dim))
    reflect = at_bounds == "reflect"
    while task.remaining:
        values = task.evaluate(swarm.positions)
        remember_best(swarm, values)
        if not task.remaining:
            return
        radius = shrinking(radius_start, radius_end, task.progress)
        search_around_best(swarm, chaos_steps, radius, chaos, task, rng)
        inertia = adaptive_inertia(values, inertia_min, inertia_max)
        fly(swarm, velocities, inertia, c1, c2, velocity_limit, reflect, task, rng)


@kernel
def adaptive_inertia(values: Array, least: float, most: float) -> Array:
    """w_min + (w_max - w_min) (f - f_min) / (f_mean - f_min) at or below the mean, and w_max above it."""
    best, total, count = math.inf, 0.0, 0
    for value in values:
        if value < math.inf:  # The mean is of the finite values.
            best, total, count = min(best, value), total + value, count + 1
    spread = total / count - best
    inertia = np.empty(len(values))
    for i in range(len(values)):
        if values[i] == best < math.inf:  # This covers a swarm whose mean is its best.
            inertia[i] = least
        else:
            share = (values[i] - best) / spread
            inertia[i] = interpolate(least, most, share) if 0.0 <= share < 1.0 else most
    return inertia
