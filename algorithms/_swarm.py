"""A swarm and its memory, for the four particle-swarm methods."""

import math
from typing import NamedTuple

import numpy as np

from pvtbench import kernel

from ._steps import Array, copy_row


class Swarm(NamedTuple):
    positions: Array
    personal: Array  # each particle's best position
    personal_values: Array


@kernel
def start_swarm(positions: Array) -> Swarm:
    personal, values = np.empty(positions.shape), np.empty(len(positions))
    for i in range(len(positions)):
        copy_row(personal, i, positions, i)
        values[i] = math.inf
    return Swarm(positions, personal, values)


@kernel
def remember_best(swarm: Swarm, values: Array) -> None:
    for i in range(len(values)):
        if values[i] < swarm.personal_values[i]:
            swarm.personal_values[i] = values[i]
            copy_row(swarm.personal, i, swarm.positions, i)
