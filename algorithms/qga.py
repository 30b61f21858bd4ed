"""The quantum genetic algorithm of the `total-power` paper (Li, Zhang and Tang), equations 19 to 21.

The paper leaves out the angle and the rule for its sign. Ours are common practice.
"""

import math
from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

from pvtbench import Task, algorithm, kernel

from ._binary import Genes, decode
from ._options import Bits, Population
from ._steps import Array, clip, copy_row, lowest


@algorithm(compiled=True)
def qga(
    task: Task,
    rng: Generator,
    population: Population = 20,
    angle: Annotated[float, Field(gt=0, le=0.5)] = 0.01,
    margin: Annotated[float, Field(ge=0, lt=0.5)] = 0.0,
    bits: Bits = 20,
) -> None:
    """Quantum genetic algorithm: qubits turned by a rotation gate towards the best individual.

    `angle` is in units of pi. `margin` keeps the probability of each bit that far from 0 and 1.
    """
    # Equation 19. A qubit (alpha, beta) is (cos theta, sin theta); theta = pi / 4 is an even chance.
    theta, chance = np.empty((population, task.dim, bits)), np.empty((population, task.dim, bits))
    theta.fill(math.pi / 4)
    chance.fill(0.5)
    best, best_value = np.empty((1, task.dim), np.int64), math.inf
    while task.remaining:
        genes = observe(chance, rng)
        values = task.evaluate(decode(genes, bits, task))
        fittest = lowest(values)
        if values[fittest] <= best_value:
            best_value = values[fittest]
            copy_row(best, 0, genes, fittest)
        rotate(theta, chance, genes, best, angle * math.pi, math.asin(math.sqrt(margin)))


@kernel
def observe(chance: Array, rng: Generator) -> Genes:
    """Each qubit shows 1 with probability beta^2."""
    population, dim, bits = chance.shape
    genes = np.empty((population, dim), np.int64)
    for i in range(population):
        for j in range(dim):
            gene = 0
            for bit in range(bits):
                gene |= int(rng.random() < chance[i, j, bit]) << bit
            genes[i, j] = gene
    return genes


@kernel
def rotate(theta: Array, chance: Array, genes: Genes, best: Genes, angle: float, limit: float) -> None:
    """Equations 20 and 21: where an observed bit differs from the best individual's, turn towards the latter."""
    for i in range(len(genes)):
        for j in range(genes.shape[1]):
            differing, bit = genes[i, j] ^ best[0, j], 0
            while differing >> bit:
                if differing >> bit & 1:
                    turn = angle if best[0, j] >> bit & 1 else -angle
                    theta[i, j, bit] = clip(theta[i, j, bit] + turn, limit, math.pi / 2 - limit)
                    chance[i, j, bit] = math.sin(theta[i, j, bit]) ** 2
                bit += 1
