"""Running chunks in worker processes, and turning a worker's death into one failed trial."""

import os
import pickle
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from pvtbench.errors import InputError, user_place
from pvtbench.experiment.workers.messages import DONE, REFEREE_FIRST, UNANSWERED, Chunk, Mismatch, Outcome
from pvtbench.output import patiently

Emit = Callable[[Any], None]
Meanwhile = Callable[[], bool]  # does a piece of the work in this process, if it can


class Backend(NamedTuple):
    execute: Callable[[Iterable[Chunk], Emit, Meanwhile], None]
    slots: int  # chunks that run at once


# Trials fill the cores already, and the thread count of BLAS can change the last bit of a sum.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Imports leave no garbage, and sweeping for it takes a quarter of their time.
_START = "import gc; gc.disable(); from pvtbench.experiment.workers.worker import main; main()"
_ONE_ORDER = {"PYTHONHASHSEED": "0"}  # of a loop over a set of strings
_NAP = 0.008  # seconds
_NEW_PROCESS_GROUP = 0x200  # of Windows, which has no sessions
_WINDOWS_FAULTS = {0xC0000005: "access violation", 0xC00000FD: "stack overflow", 0xC0000409: "aborted"}


class _Worker:
    def __init__(self, *flags: str) -> None:
        handle, name = tempfile.mkstemp(prefix="pvtbench-", suffix=".log")
        os.close(handle)
        self._last_words = Path(name)
        # Ctrl-C is for the runner, which then ends its workers.
        apart: Any = {"creationflags": _NEW_PROCESS_GROUP} if sys.platform == "win32" else {"start_new_session": True}
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, name, str(os.getpid()), *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | _ONE_ORDER | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            **apart,
        )

    def send(self, chunk: Chunk) -> None:
        with suppress(OSError):  # A dead worker's pipe is broken, or on Windows an invalid argument.
            self.process.stdin.write(pickle.dumps(chunk))
            self.process.stdin.flush()

    def run(self, chunk: Chunk, emit: Emit) -> int | None:
        """None if the chunk was finished, else how many of its trials were before the worker died."""
        finished, heard = 0, 0.0
        self.send(chunk)
        while True:
            try:
                message = pickle.load(self.process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                return finished
            if message is DONE:
                return None
            if isinstance(message, Mismatch):
                differing = [k for k, v in chunk.environment.items() if message.environment.get(k) != v]
                raise InputError(
                    f"a worker has another version of {' and '.join(differing)}, which could change the numbers. "
                    "Install the same versions everywhere."
                )
            emit(message)
            if isinstance(message, Outcome):
                finished, heard = finished + 1, heard + message.seconds
                # Waking this thread for each short trial would slow the worker, so let a few gather in the pipe.
                if heard > _NAP and message.seconds * (len(chunk.runs) - finished) > 3 * _NAP:
                    time.sleep(_NAP)
                    heard = 0.0

    def kill(self) -> None:
        """With whatever the user's code started. macOS refuses to signal a group that has only just died."""
        with suppress(OSError):
            if self.process.returncode is None and sys.platform == "win32":
                subprocess.run(["taskkill", "/F", "/T", "/PID", str(self.process.pid)], capture_output=True)
            elif self.process.returncode is None:
                os.killpg(self.process.pid, signal.SIGKILL)
        with suppress(OSError):
            self.process.kill()

    def bury(self, timeout: float | None = None) -> str:
        """End the worker, and say what it had died of."""
        self.kill()
        status = self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                pipe.close()
        words = ""
        with suppress(OSError):  # On Windows the log stays open until all that inherited it have died.
            words = self._last_words.read_text("ascii", "replace")
            patiently(self._last_words.unlink)
        frames = [(_unescaped(file), int(line)) for file, line in re.findall(r'File "(.*)", line (\d+)', words)]
        if words.startswith("Timeout"):
            cause = f"the trial was still running at its timeout of {timeout:g} s."
        else:
            how = signal.strsignal(-status) if status < 0 else _WINDOWS_FAULTS.get(status, f"exit status {status}")
            cause = f"the trial crashed its worker ({how})."
        return user_place(frames[::-1]) + cause


def _unescaped(file: str) -> str:
    """faulthandler writes letters beyond ASCII by their numbers."""
    return re.sub(r"\\(?:x[89a-f][0-9a-f]|u[0-9a-f]{4}|U000[0-9a-f]{5})", lambda code: chr(int(code[0][2:], 16)), file)


_spare: list[_Worker] = []


@contextmanager
def head_start(jobs: int | None) -> Iterator[None]:
    """Have up to two of the `jobs` workers load their libraries, while this process loads its own.

    The first goes on to the referee, which every study needs. Unless `jobs` is given, a core is left to this process.
    """
    if (others := (os.cpu_count() or 1) - 1) and jobs != 0:
        _spare.extend(_Worker(*flags) for flags in [[REFEREE_FIRST], []][: 1 if (jobs or others) == 1 else 2])
    try:
        yield
    finally:
        while _spare:
            _spare.pop().bury()


def send_ahead(chunk: Chunk) -> None:
    """To the worker with a head start, if there is one."""
    if _spare:
        _spare[0].send(replace(chunk, cell=UNANSWERED))


class Supervisor:
    """Keeps a worker for each thread that asks for one."""

    def __init__(self) -> None:
        self._workers: dict[int, _Worker] = {}
        self._idle = threading.Condition()
        self._busy = 0
        self.closed = False

    def run(self, chunk: Chunk, emit: Emit) -> None:
        with self._idle:
            self._busy += 1
        try:
            self._run(chunk, emit)
        finally:
            with self._idle:
                self._busy -= 1
                self._idle.notify_all()

    def _run(self, chunk: Chunk, emit: Emit) -> None:
        while worker := self._own_worker():
            try:
                finished = worker.run(chunk, emit)
            except BaseException:
                self._retire()
                raise
            if finished is None:
                return
            cause, rest = self._retire(chunk.timeout), chunk.runs[finished:]
            if rest and not self.closed:
                emit(Outcome(chunk.cell, *rest[0], cause))
            if len(rest) <= 1:
                return
            chunk = replace(chunk, runs=rest[1:])

    def _own_worker(self) -> _Worker | None:
        thread = threading.get_ident()
        with self._idle:
            if thread in self._workers and self._workers[thread].process.poll() is not None:
                self._retire()
            if not self.closed and thread not in self._workers:
                self._workers[thread] = _spare.pop(0) if _spare else _Worker()
            return None if self.closed else self._workers[thread]

    def _retire(self, timeout: float | None = None) -> str:
        with self._idle:
            worker = self._workers.pop(threading.get_ident())
        return worker.bury(timeout)

    def close(self) -> None:
        """End every worker now. A trial that is cut short is not recorded."""
        with self._idle:
            self.closed = True
            for worker in self._workers.values():
                worker.kill()
            self._idle.wait_for(lambda: not self._busy, timeout=10)
            while self._workers and not self._busy:
                self._workers.popitem()[1].bury()


_on_this_node = Supervisor()


def run_remotely(chunk: Chunk) -> list[Any]:
    """A cluster's task. Its workers live as long as the cluster's own."""
    messages: list[Any] = []
    _on_this_node.run(chunk, messages.append)
    return messages
