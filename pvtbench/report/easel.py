"""A second process that loads matplotlib while a short command does its work, and then draws its figures.

Loading matplotlib takes about as long as reading and fitting a curve, and neither needs the other.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from pvtbench.report.loading import load_matplotlib

if TYPE_CHECKING:
    from pvtbench.report.gallery import Draw, Saved

_START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"
_ready: list["subprocess.Popen[bytes]"] = []
_begun: list["Draw"] = []


@contextmanager
def set_up(wanted: bool = True) -> Iterator[None]:
    """Have the process start now, for the figures that are drawn within."""
    if wanted and _cores() > 1 and "matplotlib" not in sys.modules:
        with suppress(OSError):
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
            quiet = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # Its idle threads would spin on the other core.
            _ready.append(subprocess.Popen([sys.executable, "-P", "-c", _START], env=quiet, **pipes))  # type: ignore[call-overload]
            _send(sys.path)
    try:
        yield
    finally:
        _take_down()


def begin(draw: "Draw") -> None:
    """Start on the one figure of a page that is yet to be built."""
    if _ready and not _begun:
        with suppress(OSError):
            _send([draw])
            _begun.append(draw)


def drawn_there(draws: Sequence["Draw"]) -> list["Saved"] | None:
    """None if there is no such process, or if anything failed or warned. The caller then draws them in the open."""
    from pvtbench.report.recipe import recipe_of

    if not _ready or (answers := _ready[0].stdout) is None:
        return None
    try:
        if _begun:
            early, recipe = pickle.load(answers), recipe_of(_begun.pop())
            if recipe and list(map(recipe_of, draws)) == [recipe]:
                return list(early)
        _send(list(draws))
        return list(pickle.load(answers))
    except (OSError, EOFError, pickle.PickleError, AttributeError, TypeError):
        _take_down()
        return None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _send(message: object) -> None:
    if pipe := _ready[0].stdin:
        pipe.write(pickle.dumps(message))
        pipe.flush()


def _take_down() -> None:
    _begun.clear()
    while _ready:
        process = _ready.pop()
        process.kill()
        threading.Thread(target=_bury, args=(process,), daemon=True).start()  # Freeing its memory takes a while.


def _bury(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError), process:  # Leaving it closes its pipes, and waits.
        pass


def serve() -> None:
    """The second process. It ends when its input does."""
    gc.disable()
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    load_matplotlib()
    from pvtbench.report import gallery, panels, saving  # noqa: F401

    saving.warm_up()  # while the data are not yet here
    while True:
        draws = pickle.load(sys.stdin.buffer)
        with warnings.catch_warnings(record=True) as raised:
            saved = gallery._draw_all(draws)
        answers.write(pickle.dumps(None if raised else saved))
        answers.flush()
