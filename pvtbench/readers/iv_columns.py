"""Which columns of a table are voltages and currents, and which go together."""

import itertools
import re
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pvtbench.errors import InputError
from pvtbench.readers.cells import NUMBER, Array
from pvtbench.readers.iv_names import AMPS, Meaning, meaning
from pvtbench.readers.iv_shape import MIN_POINTS, shape_of
from pvtbench.readers.table import Column, Table

BOTH_FLAGS = "--voltage-column and --current-column"


@dataclass(frozen=True, eq=False)
class Series:
    """A column, and what its name says it is."""

    column: Column
    meaning: Meaning

    @cached_property
    def values(self) -> Array:
        return self.column.numbers(strict=False)

    @cached_property
    def finite(self) -> Array:
        return self.values[np.abs(self.values) < 1e30]

    @property
    def position(self) -> int:
        return self.column.position

    @property
    def varies(self) -> bool:
        return len(self.finite) > 1 and bool(np.ptp(self.finite) > 0)

    @property
    def is_counter(self) -> bool:
        steps = np.diff(self.finite)
        return self.finite[0] in (0, 1) and bool(np.all((steps == 1) | (self.finite[1:] == self.finite[0])))

    def __str__(self) -> str:
        name = self.column.name
        return name if name == f"column {self.position + 1}" else f'"{name}" (column {self.position + 1})'


@dataclass(frozen=True)
class Pair:
    voltage: Series
    current: Series
    density: Series | None = None  # the same current, for each unit of area
    warnings: list[str] = field(default_factory=list)


def series_of(table: Table) -> list[Series]:
    lettered = any(re.search(r"[ _-][Bb]$", name) for name in table.names)
    return [
        Series(
            column, meaning(column.name, _unit_apart(column), lettered) if named else Meaning("unknown", column.unit)
        )
        for column in table.columns
        for named in [table.header.names[column.position] or column.stated_unit or column.unit]
    ]


def _unit_apart(column: Column) -> str:
    return column.unit if column.stated_unit or column.stem == column.name else ""


def find_pairs(series: list[Series], voltage: str | None, current: str | None) -> list[Pair]:
    """The curves' columns: those asked for, those so named, or else those so shaped."""
    from pvtbench.readers.iv_guess import guess_pairs

    numeric = [one for one in series if one.column.is_numeric or (one.column.kinds == NUMBER).sum() >= MIN_POINTS]
    volts, amps = _asked(series, voltage), _asked(series, current)
    if (voltage and not volts) or (current and not amps):
        return []
    if volts and volts == amps:
        raise InputError(f"{BOTH_FLAGS} both name {volts[0]}. Name two columns.")
    free = [one for one in numeric if one not in volts + amps]
    volts = volts or _named(free, "voltage")
    amps = amps or _named(free, "current", "density")
    unknown = [one for one in free if one.meaning.role in ("unknown", "identity") and one.varies]
    if volts and amps:
        return _merge_twins(pair_up(volts, amps))
    return guess_pairs(unknown, volts, amps)


def _asked(series: list[Series], wanted: str | None) -> list[Series]:
    found = [one for one in series if wanted and one.column.answers_to(wanted)]
    numbered = [one for one in found if str(one.position + 1) == wanted]
    return [one for one in found if one.column.name == wanted] or numbered or found


def _named(series: list[Series], *roles: str) -> list[Series]:
    named = [one for one in series if one.meaning.role in roles]
    # A constant is a setting, and a column "i" that counts the rows is no current.
    swept = [one for one in named if one.varies]
    return [one for one in swept if one.column.name != "i" or not one.is_counter] or swept or named


def pair_up(volts: list[Series], amps: list[Series]) -> list[Pair]:
    if len(volts) == len(amps) > 1:
        by_label = {one.meaning.label: one for one in volts}
        if len(by_label) == len(volts) and set(by_label) == {one.meaning.label for one in amps}:
            return [Pair(by_label[one.meaning.label], one) for one in amps]
    ordered = sorted(volts + amps, key=lambda one: one.position)
    runs = [list(run) for _, run in itertools.groupby(ordered, lambda one: one in volts)]
    if len(runs) % 2:  # The last columns have no partners of their own, so they join the earlier ones of their kind.
        runs[-3:] = [runs[-3] + runs[-1], runs[-2]]
    pairs = []
    for left, right in zip(runs[::2], runs[1::2], strict=True):
        pairs += _within_group(*((left, right) if left[0] in volts else (right, left)))
    return pairs


def _within_group(volts: list[Series], amps: list[Series]) -> list[Pair]:
    volts, amps = _measured(volts), _measured(amps)
    if len(volts) == len(amps) and not (len(amps) == 2 and _proportional(*amps) and _are_twins(*amps)):
        return [Pair(*both) for both in zip(volts, amps, strict=True)]
    fitting = [one for one in volts if shape_of(one.values, amps[0].values)] or volts
    chosen = next((one for one in fitting if one.meaning.says("meas[a-z]*|sense[d]?|dut|actual|read")), None)
    if chosen or all(_proportional(fitting[0], other) and _are_twins(fitting[0], other) for other in fitting[1:]):
        return [Pair(chosen or fitting[0], one) for one in amps]
    doubt = f"{' and '.join(map(str, fitting))} could each be the voltage"
    if not all(np.allclose(one.values, fitting[0].values, 0, 0.05 * np.ptp(one.finite), True) for one in fitting):
        raise InputError(f"{doubt}. Choose one with --voltage-column.")
    return [
        Pair(fitting[-1], one, None, [f"{doubt}. The last was taken: choose with --voltage-column."]) for one in amps
    ]


def _measured(series: list[Series]) -> list[Series]:
    """What was read back goes before what the source was told."""
    asked = "set|setpoint|src|source[d]?|applied|target|programmed|command[a-z]*|control|force[d]?"
    return [one for one in series if not one.meaning.says(asked)] or series


def ratio(one: Series, other: Series) -> float:
    both = np.isfinite(one.values * other.values) & (np.abs(other.values) < 1e30)
    return float(one.values[both] @ other.values[both] / max(other.values[both] @ other.values[both], 1e-300))


def _proportional(one: Series, other: Series) -> bool:
    """Whether they differ by a factor and rounding only. A column of absolute values counts too."""
    both = (np.abs(one.values) < 1e30) & (np.abs(other.values) < 1e30)
    first, second = np.abs(one.values[both]), np.abs(other.values[both])
    if not (first.any() and second.any()):
        return False
    return bool(np.abs(first / first.sum() - second / second.sum()).sum() < 0.005)


def _are_twins(one: Series, other: Series) -> bool:
    """Whether the names allow two proportional columns to be one quantity, written in two ways."""
    written = [(each.meaning.role, each.meaning.unit, each.meaning.says("abs[a-z]*")) for each in (one, other)]
    return written[0] != written[1]


def _merge_twins(pairs: list[Pair]) -> list[Pair]:
    kept: list[Pair] = []
    for pair in sorted(pairs, key=lambda pair: (pair.current.meaning.role == "density", not _has_unit(pair.current))):
        twins = [
            at
            for at, other in enumerate(kept)
            if other.voltage is pair.voltage
            and _are_twins(other.current, pair.current)
            and (_proportional(other.current, pair.current) or _same_device(other, pair, pairs))
        ]
        if not twins:
            kept.append(pair)
        elif pair.current.meaning.role == "density":
            kept[twins[0]] = replace(kept[twins[0]], density=pair.current)
    return sorted(kept, key=lambda pair: pair.current.position)


def _same_device(one: Pair, other: Pair, pairs: list[Pair]) -> bool:
    """A lone current beside a lone density: in a long table the area, and so their ratio, may change."""
    roles = {pair.current.meaning.role for pair in pairs}
    return len(pairs) == len(roles) == 2 and one.current.meaning.label == other.current.meaning.label


def _has_unit(series: Series) -> bool:
    return bool(AMPS.fullmatch(series.meaning.unit))
