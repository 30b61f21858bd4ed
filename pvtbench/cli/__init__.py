"""The `pvtbench` command. Each command's file imports its work inside the function, so `--help` is quick."""

import atexit
import gc
import os
import sys
import warnings

from pvtbench.cli.streams import steady_streams
from pvtbench.report import easel

# Each command is the function `command` of the file of that name.
JOBS = {
    "Benchmark optimisers": ("run", "report", "compare", "export"),
    "Add an algorithm or a problem": ("list", "new", "check"),
    "Check published results": ("prove", "audit", "reproduce"),
    "Model a PV module or a PV/T collector": ("fit", "datasheet", "simulate", "learn", "predict"),
}
COMMANDS = tuple(name for names in JOBS.values() for name in names)
_ONE_FIGURE = {"fit", "datasheet", "predict"}  # Loading matplotlib is much of their time.


def main() -> None:
    # Sweeping numba's and pandas's objects for garbage, as they load and at the exit, would take half a second.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    # Its idle threads would spin on the cores that we share out.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    # Loading the parser takes a tenth of a fit's time, so the easel does not wait for it.
    first_word = "".join(sys.argv[1:2])
    draws = first_word in _ONE_FIGURE and {"--no-report", "--help"}.isdisjoint(sys.argv)
    with steady_streams(), easel.set_up(draws):
        from pvtbench.cli.console import say
        from pvtbench.cli.parser import parser
        from pvtbench.errors import InputError

        warnings.showwarning = lambda message, *args, **kwargs: say(f"Warning: {message}")
        try:
            parser(first_word)(prog_name="pvtbench")
        except InputError as error:
            say(f"Error: {error}")
            sys.exit(2)
