"""The papers' convergence plots, drawn again from many runs."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from pvtbench.analysis.descriptive import quantiles
from pvtbench.analysis.runs import runs_by_cell, sign_of
from pvtbench.analysis.ties import Array
from pvtbench.experiment.results import Results
from pvtbench.report.style import add_legend, line_style, new_figure

STEPS = 100


class Plot(NamedTuple):
    """`gaps` holds, by algorithm, the quartiles (rows) of the distance from the optimum at each of `times`."""

    title: str
    time_label: str
    times: Array
    gaps: dict[str, Array]


def plots(results: Results, chosen: Mapping[str, tuple[str, Mapping[str, str]]], time_label: str) -> list[Plot]:
    """`chosen` gives, by title, a problem's label and the algorithms' labels by the names to show."""
    study, cells = results.study, runs_by_cell(results)
    found = []
    for title, (label, algorithms) in chosen.items():
        problem = study.problems[label]
        optimum = sign_of(problem) * problem.optimum.value if problem.optimum else 0.0
        shares, gaps = np.arange(1, STEPS + 1) / STEPS, {}
        for name, algorithm in algorithms.items():
            runs = cells[label, algorithm]
            gaps[name] = quantiles(runs.losses_at(np.round(shares * runs.budget)), [0.25, 0.5, 0.75]) - optimum
        found.append(Plot(title, time_label, shares * (study.iterations or runs.budget), gaps))
    return found


def draw_courses(rows: Sequence[Sequence[Plot]], gap_label: str, floor: float) -> Figure:
    """Medians with their quartile bands, on one scale. Gaps below `floor` are drawn at it."""
    columns = len(rows[0])
    figure, grid = new_figure("double", len(rows), columns, height=2.05 * len(rows))
    handles: dict[str, Artist] = {}
    for number, (axes, plot) in enumerate(zip(grid, (plot for row in rows for plot in row), strict=True)):
        for index, (name, gaps) in enumerate(plot.gaps.items()):
            lower, median, upper = np.maximum(gaps, floor)
            style = line_style(index)
            axes.fill_between(plot.times, lower, upper, color=style["color"], alpha=0.16, linewidth=0)
            handles[name] = axes.plot(plot.times, median, markersize=2.8, **style)[0]
        axes.set(title=plot.title, xlabel=plot.time_label, yscale="log", xlim=(0, plot.times[-1]))
        axes.set_xticks(np.linspace(0, plot.times[-1], 3))
        if number:
            axes.sharey(grid[0])
        if number % columns:
            axes.tick_params(labelleft=False)
        else:
            axes.set_ylabel(gap_label)
    grid[0].autoscale(axis="y")
    add_legend(figure, handles)
    return figure
