"""A study's report."""

from pathlib import Path

from pvtbench.experiment.results import Results
from pvtbench.output import Output


def write_report(results: Results, folder: Path) -> Path:
    table = results.trials.groupby(["problem", "algorithm"], sort=False)["best"].describe()
    return Output(folder).write("report.html", table.to_html())
