"""A figure as PDF, SVG and PNG: laid out once, and the same bytes for the same drawing."""

import io
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogFormatter, NullFormatter, NullLocator

from pvtbench.report.lettering import letter
from pvtbench.report.style import themed

MOST_MARKERS = 25
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_OPTIONS: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"CreationDate": None, "Creator": None, "Producer": None}},
    "svg": {"metadata": {"Date": None, "Creator": None, "Format": None, "Type": None}},
    "png": {"metadata": {"Software": None}},
}


@dataclass(frozen=True)
class Saved:
    """A figure's files by suffix, and its size in inches."""

    files: dict[str, bytes]
    width: float
    height: float


def save(draw: Callable[[], Figure]) -> Saved:
    with themed():
        figure = draw()
        for axes in figure.axes:
            _thin_markers(axes)
            for axis in (axes.xaxis, axes.yaxis):
                _label_powers(axis)
        letter(figure)
        _lay_out(figure)
        files = {}
        for suffix, options in _OPTIONS.items():
            file = io.BytesIO()
            figure.savefig(file, format=suffix, **options)
            files[suffix] = file.getvalue()
    return Saved(files, figure.get_figwidth(), figure.get_figheight())


def _lay_out(figure: Figure) -> None:
    engine = figure.get_layout_engine()
    if engine is not None:
        engine.execute(figure)
    # With an engine still set, each format would be drawn twice.
    figure.set_layout_engine(None)


def _thin_markers(axes: Axes) -> None:
    """Markers on a dense line only name it, so space them out, each line's at other places."""
    for number, line in enumerate(axes.lines):
        if line.get_linestyle() != "None" and line.get_markevery() is None and len(line.get_xydata()) > MOST_MARKERS:
            line.set_markevery((0.15 * (number * 0.382 % 1), 0.15))


def _label_powers(axis: Axis) -> None:
    """Matplotlib labels a logarithmic axis in its maths language, which is switched off, and slow."""
    if not isinstance(axis.get_major_formatter(), LogFormatter):
        return
    axis.set_major_formatter(FuncFormatter(_power_of_ten))
    axis.set_minor_formatter(NullFormatter())
    axis.set_minor_locator(NullLocator())


def _power_of_ten(value: float, _position: int | None = None) -> str:
    if value == 0:
        return "0"
    exponent = math.floor(math.log10(abs(value)) + 1e-9)
    mantissa = f"{value / 10.0**exponent:g}"
    power = "10" + str(exponent).translate(_SUPERSCRIPTS)
    return {"1": power, "-1": f"\N{MINUS SIGN}{power}"}.get(mantissa, f"{mantissa}·{power}")
