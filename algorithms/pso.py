"""Particle swarm optimisation (Kennedy and Eberhart, 1995), with Shi and Eberhart's falling inertia."""

from typing import Literal

import numpy as np
from numpy.random import Generator

from pvtbench import Task, algorithm, kernel

from ._options import Population, Positive, Weight
from ._steps import Array, clip, fill_uniform, interpolate, lowest, sample_box
from ._swarm import Swarm, remember_best, start_swarm


@algorithm(compiled=True)
def pso(
    task: Task,
    rng: Generator,
    population: Population = 50,
    inertia_start: Weight = 0.9,
    inertia_end: Weight = 0.4,
    c1: Weight = 2.0,
    c2: Weight = 2.0,
    velocity_limit: Positive = 0.2,
    at_bounds: Literal["reflect", "stop"] = "reflect",
) -> None:
    """Global-best particle swarm with linearly falling inertia."""
    swarm = start_swarm(sample_box(task, population, rng))
    velocities, inertia = np.zeros((population, task.dim)), np.empty(population)
    reflect = at_bounds == "reflect"
    while task.remaining:
        remember_best(swarm, task.evaluate(swarm.positions))
        inertia.fill(interpolate(inertia_start, inertia_end, task.progress))
        fly(swarm, velocities, inertia, c1, c2, velocity_limit, reflect, task, rng)


@kernel
def fly(
    swarm: Swarm,
    velocities: Array,
    inertia: Array,
    c1: float,
    c2: float,
    limit: float,
    reflect: bool,
    task: Task,
    rng: Generator,
) -> None:
    """v <- w v + c1 r1 (personal - x) + c2 r2 (global - x), held to `limit` of the range; then x <- x + v.

    A particle that crosses a bound bounces back from it, or stops on it.
    """
    positions, personal, leader = swarm.positions, swarm.personal, lowest(swarm.personal_values)
    r1, r2 = np.empty(positions.shape), np.empty(positions.shape)
    fill_uniform(r1, rng)
    fill_uniform(r2, rng)
    for j in range(task.dim):
        lower, upper, best = task.lower[j], task.upper[j], personal[leader, j]
        fastest = limit * (upper - lower)
        for i in range(len(positions)):
            x = positions[i, j]
            pull = c1 * r1[i, j] * (personal[i, j] - x) + c2 * r2[i, j] * (best - x)
            v = clip(inertia[i] * velocities[i, j] + pull, -fastest, fastest)
            x += v
            if x < lower or x > upper:
                wall = clip(x, lower, upper)
                x, v = (clip(2.0 * wall - x, lower, upper), -v) if reflect else (wall, 0.0)
            positions[i, j], velocities[i, j] = x, v
