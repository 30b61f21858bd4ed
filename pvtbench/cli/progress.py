"""The progress bar of a run."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

from pvtbench.cli.console import say
from pvtbench.experiment.runner import Observer


class _Bar(Observer):
    def __init__(self, progress: Progress) -> None:
        self._progress, self._task = progress, TaskID(0)

    def say(self, sentence: str) -> None:
        say(sentence)

    def begin(self, trials: int) -> None:
        for earlier in self._progress.task_ids:
            self._progress.remove_task(earlier)
        self._task = self._progress.add_task("Starting workers", total=trials)

    def compiling(self, name: str) -> None:
        self._progress.update(self._task, description=f"Compiling {name}")
        if self._progress.disable:
            say(f"Compiling {name}")

    def advance(self, trials: int) -> None:
        if not self._progress.disable:
            self._progress.update(self._task, description="Running trials", advance=trials)


@contextmanager
def progress_bar() -> Iterator[Observer]:
    """A bar on a terminal, and plain lines in a log."""
    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    ) as progress:
        yield _Bar(progress)
