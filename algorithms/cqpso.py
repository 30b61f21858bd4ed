"""Chaotic quantum-behaved particle swarm optimisation, as the `identification` paper proposes it.

The paper starts QPSO from a logistic sequence and "chaotically processes" the local best, without saying how.
Both readings of that step are our reconstruction.
"""

from typing import Literal

import numpy as np
from numpy.random import Generator

from pvtbench import Task, algorithm, kernel

from ._chaos import chaotic_point, search_around_best, shrinking, start_chaos
from ._options import Count, Population, Positive
from ._steps import Array, copy_row, interpolate, lowest
from ._swarm import Swarm, remember_best, start_swarm
from .qpso import sample_wells


@algorithm(compiled=True, iteration=["population", "chaos_steps"])
def cqpso(
    task: Task,
    rng: Generator,
    population: Population = 50,
    beta_start: Positive = 1.0,
    beta_end: Positive = 0.5,
    chaos_on: Literal["best", "stagnant"] = "best",
    chaos_steps: Count = 10,
    radius_start: Positive = 0.1,
    radius_end: Positive = 1e-4,
    at_bounds: Literal["reflect", "stop"] = "reflect",
) -> None:
    """QPSO with a chaotic start, and a chaotic search about the swarm's best or the stagnant personal bests."""
    chaos = start_chaos(task.dim, rng)
    swarm = start_swarm(logistic_positions(population, chaos, task, rng))
    improved_at = np.zeros(population)
    on_best, reflect = chaos_on == "best", at_bounds == "reflect"
    while task.remaining:
        values = task.evaluate(swarm.positions)
        for i in range(population):
            if values[i] < swarm.personal_values[i]:
                improved_at[i] = task.evaluations
        remember_best(swarm, values)
        if not task.remaining:
            return
        radius = shrinking(radius_start, radius_end, task.progress)
        if on_best:
            search_around_best(swarm, chaos_steps, radius, chaos, task, rng)
        else:
            stir_stagnant(swarm, improved_at, chaos_steps, radius, chaos, task, rng)
        sample_wells(swarm, interpolate(beta_start, beta_end, task.progress), reflect, task, rng)


@kernel
def logistic_positions(population: int, chaos: Array, task: Task, rng: Generator) -> Array:
    positions = np.empty((population, task.dim))
    for i in range(population):
        chaotic_point(positions[i], task.lower, 1.0, chaos, task, rng)
    return positions


@kernel
def stir_stagnant(
    swarm: Swarm, improved_at: Array, steps: int, radius: float, chaos: Array, task: Task, rng: Generator
) -> None:
    """One chaotic step on each of the `steps` personal bests that have waited longest. Improvements stay."""
    points, stirred = np.empty((steps, task.dim)), np.empty(steps, np.int64)
    for k in range(steps):
        stirred[k] = i = lowest(improved_at)
        improved_at[i] = task.evaluations + k + 1  # It has had its turn.
        chaotic_point(points[k], swarm.personal[i], radius, chaos, task, rng)
    values = task.evaluate(points)
    for k in range(steps):
        if values[k] < swarm.personal_values[stirred[k]]:
            swarm.personal_values[stirred[k]] = values[k]
            copy_row(swarm.personal, stirred[k], points, k)
