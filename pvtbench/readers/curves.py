"""I-V curves from the files that instruments write."""

from pathlib import Path

import numpy as np

from pvtbench.readers.curve import Curve
from pvtbench.readers.table import read_table

__all__ = ["Curve", "read_curves"]


def read_curves(
    path: Path | str,
    *,
    current_unit: str | None = None,
    voltage_unit: str | None = None,
    area: float | None = None,
    voltage_column: str | None = None,
    current_column: str | None = None,
    sheet: str | None = None,
) -> list[Curve]:
    """Every curve in the file. Each keyword settles an ambiguity, and messages name it as a flag: `--current-unit`.

    `area` is in cm2. A column is given by its name, or by its number from 1.
    """
    table = read_table(path, sheet=sheet)
    voltage = table.require(voltage_column or "voltage", "v").numbers()
    current = table.require(current_column or "current", "i").numbers()
    group, light, heat = table.find("curve", "curve_id"), table.find("irradiance"), table.find("cell_temperature")
    names = np.array(group.text() if group else ["1"] * len(table))
    curves = []
    for name in dict.fromkeys(names.tolist()):
        rows = np.flatnonzero(names == name)
        rows = rows[np.argsort(voltage[rows], kind="stable")]
        poa, temp = (float(column.numbers()[rows[0]]) if column else None for column in (light, heat))
        curves.append(Curve(name, voltage[rows], current[rows], poa, temp))
    return curves
