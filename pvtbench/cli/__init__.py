"""The `pvtbench` command. Each command's file imports its work inside the function, so `--help` is quick."""

import atexit
import gc
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

import pvtbench
from pvtbench.cli.console import say
from pvtbench.errors import InputError

# Each is the function `command` of the file of that name.
COMMANDS = (
    "run",
    "reproduce",
    "report",
    "compare",
    "list",
    "new",
    "check",
    "export",
    "fit",
    "datasheet",
    "simulate",
    "learn",
    "predict",
)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _name in COMMANDS:
    app.command(_name)(import_module(f"pvtbench.cli.{_name}").command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"pvtbench {pvtbench.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Benchmark optimisers on photovoltaic and PV/T problems.

    Exit status: 0 done, 1 some trials or curves failed, 2 bad input.
    """


def main() -> None:
    # Sweeping numba's and pandas's objects for garbage, as they load and at the exit, would take half a second.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # A label may hold letters that the terminal's code page lacks.
        getattr(stream, "reconfigure", dict)(errors="replace")
    warnings.showwarning = lambda message, *args, **kwargs: say(f"Warning: {message}")
    try:
        app(prog_name="pvtbench")
    except InputError as error:
        say(f"Error: {error}")
        sys.exit(2)
