"""Simulated I-V curves, from pvlib, and the text of the files that instruments might write for them."""

from dataclasses import dataclass

import numpy as np
from pvlib.pvsystem import i_from_v, v_from_i

CELL = (0.0352, 2e-11, 1.5, 4000.0, 0.0308)
MODULE = (9.1, 3e-10, 0.35, 400.0, 1.6)


@dataclass
class Sweep:
    v: np.ndarray
    i: np.ndarray

    def __getitem__(self, rows):
        return Sweep(self.v[rows], self.i[rows])

    def is_read_as(self, curve, rtol=1e-6):
        assert curve.error is None, curve.error
        order = np.argsort(self.v, kind="stable")
        np.testing.assert_allclose(curve.voltage, self.v[order], rtol, rtol * self.v.max())
        np.testing.assert_allclose(curve.current, self.i[order], rtol, rtol * self.i.max())
        return True


def sweep(device=MODULE, sun=1.0, start=0.0, stop=1.02, points=40):
    """From `start` to `stop`, as shares of the open-circuit voltage."""
    parameters = (device[0] * sun, *device[1:])
    v = np.linspace(start, stop, points) * v_from_i(0.0, *parameters)
    return Sweep(v, i_from_v(v, *parameters))


def rows(*columns, separator=",", spec=".9g"):
    """Lines of text. A single value fills its column, and a short column ends in blanks."""
    count = max(len(column) for column in columns if np.ndim(column))
    columns = [list(column) + [""] * count if np.ndim(column) else [column] * count for column in columns]
    cells = [
        [cell if isinstance(cell, str) else format(cell, spec) for cell in row] for row in zip(*columns, strict=False)
    ]
    return "".join(separator.join(row) + "\n" for row in cells[:count])


def tabs(*columns):
    return rows(*columns, separator="\t")


def spaces(*columns):
    return rows(*columns, separator="  ", spec="16.8e")
