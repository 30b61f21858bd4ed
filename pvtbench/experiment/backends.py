"""Where chunks run, through joblib: on this machine's cores, or on a dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from joblib import Parallel, cpu_count, delayed, parallel_config

from pvtbench.errors import InputError, suggest
from pvtbench.experiment.messages import Chunk
from pvtbench.experiment.supervisor import Emit, Supervisor, run_remotely

Execute = Callable[[Iterable[Chunk], Emit], None]
# Chunks are sized from the trials before them, so they are drawn as late as joblib allows.
_LAZY = {"return_as": "generator_unordered", "batch_size": 1, "pre_dispatch": "2*n_jobs"}
_CONNECT_SECONDS, _WORKER_SECONDS = 10, 600


def check_backend(backend: str, scheduler: str | None, jobs: int | None) -> None:
    if backend not in ("local", "dask"):
        raise InputError(f'there is no back end "{backend}". {suggest(backend, ["local", "dask"])}')
    if (backend == "dask") != bool(scheduler):
        raise InputError("--backend dask and --scheduler ADDRESS go together. Give both or neither.")
    if jobs is not None and (not isinstance(jobs, int) or not (1 <= jobs <= 1024 or jobs == -1)):
        raise InputError(f"--jobs must be 1 to 1024, but is {jobs}. Leave it out to use every core.")


@contextmanager
def local(jobs: int | None, most: int) -> Iterator[Execute]:
    """joblib's threads each look after one worker process, which streams its trials back."""
    supervisor, count = Supervisor(), min(cpu_count() if jobs in (None, -1) else jobs, most)  # type: ignore[type-var]
    with Parallel(count, backend="threading", **_LAZY) as parallel:

        def execute(chunks: Iterable[Chunk], emit: Emit) -> None:
            for _ in parallel(delayed(supervisor.run)(chunk, emit) for chunk in chunks):
                pass

        try:
            yield execute
        finally:
            supervisor.close()


@contextmanager
def cluster(scheduler: str, say: Callable[[str], None]) -> Iterator[Execute]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--backend dask needs the cluster extra: pip install ".[cluster]" in a clone.') from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no dask scheduler answers at {scheduler} ({error}). Start one, or mend the address."
        ) from None

    def execute(chunks: Iterable[Chunk], emit: Emit) -> None:
        for messages in Parallel(-1, **_LAZY)(delayed(run_remotely)(chunk) for chunk in chunks):
            for message in messages:
                emit(message)

    with client:
        if not client.nthreads():
            say(f"The scheduler has no workers yet. Waiting up to {_WORKER_SECONDS} s for one.")
            try:
                client.wait_for_workers(1, timeout=_WORKER_SECONDS)
            except TimeoutError:
                raise InputError(f"no worker joined {scheduler}. Start one: dask worker {scheduler}") from None
        with parallel_config("dask", client=client):
            yield execute
