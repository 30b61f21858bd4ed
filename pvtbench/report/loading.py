"""Loading a report's libraries early. This is for commands: a user's own session keeps matplotlib as it comes."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any


def load_matplotlib() -> None:
    """Without the tables of properties that it writes into its docstrings, which take a sixth of the time."""
    artist: Any = import_module("matplotlib.artist")
    describe, artist.kwdoc = artist.kwdoc, lambda _: ""
    try:
        import_module("matplotlib.figure")
    finally:
        artist.kwdoc = describe
    import_module("matplotlib.backends.backend_pdf")


@contextmanager
def loading_aside(wanted: bool) -> Iterator[None]:
    """Load them in a thread, while this process only waits for its workers."""

    def load() -> None:
        turn = sys.getswitchinterval()
        sys.setswitchinterval(2e-4)  # A worker that has ended its chunk would wait out each turn of this thread.
        with suppress(Exception):  # The report will meet the same error, in the open.
            import_module("joblib")  # The workers wait for it, and it would load slowly beside the others.
            import_module("pandas")
            load_matplotlib()
            import_module("jinja2")
            import_module("docx")
        sys.setswitchinterval(turn)

    thread = threading.Thread(target=load if wanted else None, daemon=True)
    thread.start()
    try:
        yield
    finally:
        thread.join()
