"""`pvtbench reproduce`"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from pvtbench.cli.console import Jobs, Json, NoReport, Out, print_json, print_table, say
from pvtbench.papers import PAPERS


def command(
    paper: Annotated[
        str | None, typer.Argument(metavar="[PAPER]", help=f"One of {', '.join(PAPERS)}. [default: all]")
    ] = None,
    out: Out = None,
    jobs: Jobs = None,
    runs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Runs under each reading. [default: 50 to 150]")
    ] = None,
    summary: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write a short Markdown summary there.")
    ] = None,
    no_report: NoReport = False,
    as_json: Json = False,
) -> None:
    """Run the papers' experiments, and give a verdict on each claim."""
    from pvtbench.api.reproduce import reproduce_into
    from pvtbench.cli.progress import progress_bar
    from pvtbench.experiment.observer import Observer
    from pvtbench.folders import HOME
    from pvtbench.papers.findings import Finding, headline
    from pvtbench.report.loading import loading_aside

    @contextmanager
    def progress() -> Iterator[Observer]:
        with progress_bar() as observer, loading_aside(not no_report):
            yield observer

    def found(findings: list[Finding], drawing: bool) -> None:
        if as_json:
            print_json([{key: getattr(f, key) for key in ("paper", "claim", "verdict", "evidence")} for f in findings])
        else:
            lines = [
                [(f.paper, f.verdict, f.claim), ("", "", f"({f.depends_on})")][: 1 + bool(f.depends_on)]
                for f in findings
            ]
            print_table(["paper", "verdict", "claim"], [line for pair in lines for line in pair], headline(findings))
        sys.stdout.flush()
        if drawing:
            say("Drawing the report")

    try:
        done = reproduce_into(out or HOME / "reproduce", paper, jobs, runs, summary, not no_report, progress, found)
    except KeyboardInterrupt:
        say("Stopped. Finished trials are stored, and the same command resumes.")
        raise typer.Exit(130) from None
    for name, path in (("Report", done.report), ("Summary", done.summary)):
        if path:
            (say if as_json else print)(f"{name}: {path}")
    if done.failed_trials:
        say(f"{done.failed_trials:,} trials failed, and rank last. The same command tries them again.")
        raise typer.Exit(1)
