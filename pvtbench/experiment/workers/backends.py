"""Where chunks run: on this machine's cores, or on a dask cluster."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, closing, contextmanager
from importlib.util import find_spec

from pvtbench.errors import InputError, suggest
from pvtbench.experiment.workers.messages import Chunk
from pvtbench.experiment.workers.supervisor import Backend, Emit, Meanwhile, Supervisor

BRIEF_SECONDS = 1.5


def check_backend(backend: str, scheduler: str | None, jobs: int | None) -> None:
    if backend not in ("local", "dask"):
        raise InputError(f'there is no back end "{backend}". {suggest(backend, ["local", "dask"])}')
    if (backend == "dask") != bool(scheduler):
        raise InputError("--backend dask and --scheduler ADDRESS go together. Give both or neither.")
    if jobs is not None and (not isinstance(jobs, int) or not (1 <= jobs <= 1024 or jobs == -1)):
        raise InputError(f"--jobs must be 1 to 1024, but is {jobs}. Leave it out to use every core.")


@contextmanager
def local(jobs: int | None, is_brief: bool = False) -> Iterator[Backend]:
    """Each thread looks after one worker process, which streams its trials back.

    Work that should be brief leaves a core to this process, since one more worker would not pay for its start. That
    worker joins if the work drags on, and this process has nothing to do `meanwhile`.
    """
    from joblib import cpu_count  # It heeds the limits of a container or a batch job.

    count, drawing = cpu_count() if jobs is None or jobs == -1 else jobs, threading.Lock()
    holds_back = is_brief and jobs is None and count > 1
    with (
        ThreadPoolExecutor(max(1, count - 1)) as others,
        ThreadPoolExecutor(1) as last,
        closing(Supervisor()) as supervisor,
    ):

        def serve(chunks: Iterator[Chunk], emit: Emit) -> None:
            while not supervisor.closed:
                with drawing:  # Chunks are sized from the trials before them, so each is drawn as late as it can be.
                    chunk = next(chunks, None)
                if chunk is None:
                    return
                supervisor.run(chunk, emit)

        def execute(chunks: Iterable[Chunk], emit: Emit, meanwhile: Meanwhile) -> None:
            nonlocal holds_back
            shared, deadline = iter(chunks), time.monotonic() + BRIEF_SECONDS
            busy = {others.submit(serve, shared, emit) for _ in range(count - 1)}
            while holds_back and (busy := _still_busy(busy, 0.05)):
                if meanwhile():
                    deadline = time.monotonic() + BRIEF_SECONDS
                holds_back = time.monotonic() < deadline
            if not holds_back:
                busy.add(last.submit(serve, shared, emit))
            while busy:  # On Windows, a wait with no limit cannot be ended by Ctrl-C.
                busy = _still_busy(busy, 0.5)

        yield Backend(execute, count)


def _still_busy(busy: set[Future[None]], seconds: float) -> set[Future[None]]:
    ended, busy = wait(busy, seconds, FIRST_EXCEPTION)
    for each in ended:
        each.result()
    return busy


def cluster(scheduler: str, say: Callable[[str], None]) -> AbstractContextManager[Backend]:
    if find_spec("distributed") is None:
        raise InputError('--backend dask needs the cluster extra: pip install ".[cluster]" in a clone.')
    from pvtbench.experiment.workers.cluster import connect

    return connect(scheduler, say)
