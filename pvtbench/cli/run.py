"""`pvtbench run`"""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from pvtbench.cli.check import CallLine, Points
from pvtbench.cli.console import Jobs, Json, NoReport, Out, say
from pvtbench.cli.reading import Encoding


def command(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A TOML file, or a built-in study's name.")],
    out: Out = None,
    jobs: Jobs = None,
    runs: Annotated[int | None, typer.Option(metavar="N", help="Runs of each algorithm on each problem.")] = None,
    add: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE|NAME", help="One more algorithm or problem: .py, .m, a name, or module:name. May repeat."
        ),
    ] = None,
    no_report: NoReport = False,
    backend: Annotated[str, typer.Option(metavar="local|dask", help="Where trials run.")] = "local",
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="The dask scheduler.")] = None,
    prune: Annotated[bool, typer.Option("--prune", help="Delete stored trials that the study does not name.")] = False,
    focus: Annotated[
        str | None, typer.Option(metavar="LABEL", help="The algorithm that the report is about. [default: one added]")
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="PROBLEM", help="Run this problem alone for now. May repeat.")
    ] = None,
    tune: Annotated[bool, typer.Option("--tune", help="Tune every algorithm first, with equal effort.")] = False,
    call: CallLine = None,
    points: Points = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Run a study, reuse its stored trials, and write the report."""
    from pvtbench.experiment.workers.supervisor import head_start
    from pvtbench.folders import HOME, file_name

    is_new = not (out or HOME / file_name(Path(study).stem)).exists()
    # What the user's files print is not the result.
    with head_start(jobs if backend == "local" and (is_new or add) else 0), redirect_stdout(sys.stderr):
        from pvtbench.api.run_study import run_loaded
        from pvtbench.cli.progress import progress_bar
        from pvtbench.cli.replay import present_once
        from pvtbench.experiment.study import load_study
        from pvtbench.experiment.workers.compiling import compile_ahead
        from pvtbench.report.loading import loading_aside

        loaded = load_study(
            study,
            runs,
            add or (),
            focus=focus,
            only=only or (),
            encoding=encoding,
            tune=tune,
            call=call,
            points=points,
            ahead=compile_ahead,
        )
        try:
            with progress_bar() as observer, loading_aside(is_new and not no_report):
                results = run_loaded(
                    loaded,
                    out,
                    not no_report,
                    observer,
                    jobs=jobs,
                    backend=backend,
                    scheduler=scheduler,
                    prune=prune,
                )
        except KeyboardInterrupt:
            say("Stopped. Finished trials are stored, and the same command resumes.")
            raise typer.Exit(130) from None
    present_once(results, not no_report, as_json)
    raise typer.Exit(int((results.trials["status"] == "failed").any()))
