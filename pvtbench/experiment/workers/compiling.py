"""Sharing out a study's compiling, so that each piece is compiled once, before any trial needs it."""

import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pvtbench.compiled.cache import cache_folder
from pvtbench.compiled.stamp import is_built_in
from pvtbench.core.trial import compile_search
from pvtbench.experiment.fingerprint import environment
from pvtbench.experiment.store.record import StudyRecord
from pvtbench.experiment.study import Member
from pvtbench.experiment.workers.messages import Chunk
from pvtbench.experiment.workers.parcel import pack
from pvtbench.experiment.workers.pool import Pool
from pvtbench.experiment.workers.supervisor import Emit, send_ahead


def compile_ahead(algorithms: list[Member]) -> None:
    """Have the worker with a head start go on to the first algorithm."""
    for member in filter(_is_our_kernel, algorithms[:1]):
        send_ahead(Chunk(0, b"", pack(member), 0, None, environment()))


def compile_all(pool: Pool, blanks: Mapping[int, Chunk], record: StudyRecord, emit: Emit) -> None:
    """The workers take from the front of the queue, and this process, if it has a core, from the back.

    Neighbours in a study tend to share steps, which the two then seldom compile at the same time.
    """
    waiting, lock, is_cold = _first_uses(blanks, record), threading.Lock(), threading.Event()

    def member_of(chunk: Chunk) -> Member:
        return pool.members[record.cells[chunk.cell].algorithm]

    def from_the_front() -> Iterator[Chunk]:
        while True:
            with lock:
                if not waiting:
                    return
                chunk = waiting.pop(0)
            yield chunk

    def hear(message: Any) -> None:
        is_cold.set()
        emit(message)

    def compile_here() -> bool:
        with lock:
            ours = [chunk for chunk in waiting if not chunk.problem and _is_our_kernel(member_of(chunk))]
            if not (ours and is_cold.is_set() and _can_share()):
                return False
            waiting.remove(ours[-1])
        with suppress(Exception):  # A worker will meet the same error, and report it for each trial.
            compile_search(member_of(ours[-1]).plugin, member_of(ours[-1]).options)
        return True

    pool.execute(from_the_front(), hear, compile_here)


def _first_uses(blanks: Mapping[int, Chunk], record: StudyRecord) -> list[Chunk]:
    """An empty chunk for each algorithm and problem.

    A compiled algorithm needs no problem to compile. So one worker starts on the referee, and the others do not.
    """
    problems: dict[str, int] = {}
    algorithms: dict[str, Chunk] = {}
    for index, blank in blanks.items():
        cell, algorithm = record.cells[index], record.algorithms[record.cells[index].algorithm]
        problems.setdefault(record.problems[cell.problem].name, index)
        algorithms.setdefault(algorithm.name, replace(blank, problem=b"") if algorithm.compiled else blank)
    whole = [blanks[index] for index in problems.values()]
    rest = [chunk for chunk in algorithms.values() if chunk.cell not in problems.values()]
    return [*whole[:1], *rest[: len(rest) // 2], *whole[1:], *rest[len(rest) // 2 :]]


def _is_our_kernel(member: Member) -> bool:
    function = getattr(member.plugin.function, "py_func", None)
    return member.plugin.compiled and function is not None and is_built_in(function)


def _can_share() -> bool:
    """Machine code reaches the workers only through the cache."""
    with suppress(RuntimeError):  # There is no home folder.
        return cache_folder().is_dir() and os.access(cache_folder(), os.W_OK)
    return False
