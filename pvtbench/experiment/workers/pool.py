"""Workers, and a study's code packed for them."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from pvtbench.compiled.stamp import is_built_in
from pvtbench.core.trial import compile_search
from pvtbench.experiment.fingerprint import environment
from pvtbench.experiment.store.record import Cell, StudyRecord
from pvtbench.experiment.study import Member, Study
from pvtbench.experiment.workers import backends
from pvtbench.experiment.workers.messages import Chunk
from pvtbench.experiment.workers.parcel import pack
from pvtbench.experiment.workers.supervisor import Backend, Emit, Meanwhile, send_ahead

CHUNK_SECONDS = 0.25  # long enough to hide the cost of sending it, short enough to keep every core busy
MAX_CHUNK = 2_000


def chunk_size(trial_seconds: float | None) -> int:
    return 1 if trial_seconds is None else max(1, min(int(CHUNK_SECONDS / (trial_seconds + 1e-4)), MAX_CHUNK))


def compile_ahead(algorithms: list[Member]) -> None:
    """Have the worker with a head start go on to the first algorithm, if that is a compiled one of ours."""
    for member in algorithms[:1]:
        if member.plugin.compiled and is_built_in(getattr(member.plugin.function, "py_func", member.plugin.function)):
            send_ahead(Chunk(0, b"", pack(member), 0, None, environment()))


class Workers(ExitStack):
    """They start when there is first something to run, and may serve several studies."""

    def __init__(
        self, jobs: int | None, scheduler: str | None, say: Callable[[str], None], is_brief: bool = False
    ) -> None:
        super().__init__()
        self._jobs, self._scheduler, self._say, self._is_brief = jobs, scheduler, say, is_brief

    @cached_property
    def backend(self) -> Backend:
        if self._scheduler:
            return self.enter_context(backends.cluster(self._scheduler, self._say))
        return self.enter_context(backends.local(self._jobs, self._is_brief))


class Pool:
    def __init__(self, study: Study, workers: Workers) -> None:
        self._workers, self._timeout = workers, study.settings.timeout
        self._problems = {member.label: pack(member, study.built[member.label]) for member in study.problems}
        self._algorithms: dict[str, bytes] = {}
        self._members: dict[str, Member] = {}
        self.admit(study)

    def admit(self, study: Study) -> None:
        """Pack the study's algorithms that are new."""
        self._algorithms |= {each.label: pack(each) for each in study.algorithms if each.label not in self._algorithms}
        self._members |= {each.label: each for each in study.algorithms}

    def blank(self, index: int, cell: Cell) -> Chunk:
        """A chunk with no runs yet. Its outcomes come back under `index`."""
        parcels = self._problems[cell.problem], self._algorithms[cell.algorithm]
        return Chunk(index, *parcels, cell.budget, self._timeout, self._environment)

    def compile(self, cells: Mapping[int, Cell], record: StudyRecord, emit: Emit) -> None:
        """Have the code of these cells compiled, each piece once, before any trial needs it.

        A compiled algorithm needs no problem to compile. So one worker starts on the referee, and the others do not.
        This process, if it has a core, compiles built-in algorithms into the cache. It takes them from the far end,
        since neighbours in a study tend to share steps.
        """
        problems: dict[str, int] = {}
        algorithms: dict[str, int] = {}
        for index, cell in cells.items():
            problems.setdefault(record.problems[cell.problem].name, index)
            algorithms.setdefault(record.algorithms[cell.algorithm].name, index)
        whole = [*problems.values()]
        rest = [index for index in algorithms.values() if index not in whole]
        waiting = [*whole[:1], *rest[: len(rest) // 2], *whole[1:], *rest[len(rest) // 2 :]]
        alone = {index for index in rest if record.algorithms[cells[index].algorithm].compiled}
        ours = {index for index in alone if record.algorithms[cells[index].algorithm].built_in}
        lock, is_cold = threading.Lock(), threading.Event()

        def take(wanted: Callable[[list[int]], Iterable[int]]) -> int | None:
            with lock:
                if (index := next(iter(wanted(waiting)), None)) is not None:
                    waiting.remove(index)
                return index

        def chunks() -> Iterator[Chunk]:
            while (index := take(iter)) is not None:
                blank = self.blank(index, cells[index])
                yield replace(blank, problem=b"") if index in alone else blank

        def hear(message: Any) -> None:
            is_cold.set()
            emit(message)

        def compile_here() -> bool:
            index = take(lambda left: filter(ours.__contains__, left[::-1])) if is_cold.is_set() else None
            if index is not None:
                member = self._members[cells[index].algorithm]
                with suppress(Exception):  # A worker will meet the same error, and report it for each trial.
                    compile_search(member.plugin, member.options)
            return index is not None

        self.execute(chunks(), hear, compile_here)

    def execute(self, chunks: Iterable[Chunk], emit: Emit, meanwhile: Meanwhile = lambda: False) -> None:
        try:
            self._workers.backend.execute(chunks, emit, meanwhile)
        except BaseException:
            self._workers.close()  # No outcome may come after the caller has stored its last.
            raise

    @property
    def slots(self) -> int:
        return self._workers.backend.slots

    @cached_property
    def _environment(self) -> dict[str, str]:
        return environment()
