"""`pvtbench report`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pvtbench.cli.console import Json, NoReport, Out, print_json, print_table, say

if TYPE_CHECKING:
    from pvtbench.experiment.results import Results


def command(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="Result folders. Several make one study.")],
    out: Out = None,
    no_report: NoReport = False,
    as_json: Json = False,
) -> None:
    """Build the report again from stored trials."""
    from pvtbench.experiment.results import load_results

    results = load_results(*folders)
    present(results, None if no_report else out or results.folder, as_json)


def present(results: "Results", report_folder: Path | None, as_json: bool) -> None:
    from pvtbench.analysis.descriptive import summarise
    from pvtbench.analysis.runs import runs_by_cell, sign_of

    signs = {label: sign_of(problem) for label, problem in results.study.problems.items()}
    rows = [(p, a, summarise(runs.losses, signs[p]).median) for (p, a), runs in runs_by_cell(results).items()]
    rows.sort(key=lambda row: (row[0], signs[row[0]] * row[2]))
    failed = results.trials[results.trials["status"] == "failed"]
    for (algorithm, cause), group in failed.groupby(["algorithm", "error"]):
        say(f"{len(group)} trials of {algorithm} failed: {cause}")
    path = None
    if report_folder:
        from pvtbench.report.study import write_report

        path = write_report(results, report_folder)
    if as_json:
        print_json({"medians": rows, "report": path})
    else:
        print_table(["problem", "algorithm", "median"], rows)
        if path:
            print(f"Report: {path}")
