"""Chunks on a dask cluster."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from distributed import Client

from pvtbench.errors import InputError
from pvtbench.experiment.workers.messages import Chunk
from pvtbench.experiment.workers.supervisor import Backend, Emit, Meanwhile, run_remotely

CONNECT_SECONDS, WORKER_SECONDS = 10, 600
LEAST_SENT = 128  # chunks under way, so that workers which join later find some


def _execute(client: Any, window: int, chunks: Iterable[Chunk], emit: Emit, meanwhile: Meanwhile) -> None:
    waiting, sent, ended = iter(chunks), set[Any](), SimpleQueue[Any]()
    while True:
        for chunk in islice(waiting, window - len(sent)):
            with _reported():
                sent.add(future := client.submit(run_remotely, chunk, pure=False))
                future.add_done_callback(ended.put)
        if not sent:
            return
        with _reported():
            sent.remove(future := _next_ended(client, ended))
            messages = future.result()
        for message in messages:
            emit(message)


def _next_ended(client: Any, ended: SimpleQueue[Any]) -> Any:
    while client.status == "running":
        with suppress(Empty):  # On Windows, a wait with no limit cannot be ended by Ctrl-C.
            return ended.get(timeout=0.5)
    raise ConnectionError("the scheduler no longer answers")


@contextmanager
def _reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = getattr(error, "reason", None) or " ".join(f"{type(error).__name__}: {error}".split())
        raise InputError(
            f"the cluster gave up ({cause}). Finished trials are stored. See that the "
            "scheduler is up and that it and every worker have pvtbench, then run the same command."
        ) from None


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """A client that loses its scheduler logs tracebacks from its own thread. Our message gives the cause."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado.application")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def connect(scheduler: str, say: Callable[[str], None]) -> Iterator[Backend]:
    with _without_dasks_log():
        try:
            client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no dask scheduler answers at {scheduler} ({error}). Start one, or mend the address."
            ) from None
        try:
            with _reported():
                threads = _threads(client, scheduler, say)
            yield Backend(partial(_execute, client, max(LEAST_SENT, 2 * threads)), threads)
        finally:
            with suppress(Exception):  # It cannot take leave of a scheduler that has gone.
                client.close()


def _threads(client: Any, scheduler: str, say: Callable[[str], None]) -> int:
    if not client.nthreads():
        say(f"The scheduler has no workers yet. Waiting up to {WORKER_SECONDS} s for one.")
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"no worker joined {scheduler}. Start one: dask worker {scheduler}") from None
    return sum(client.nthreads().values())
