"""Writing files: whole or not at all, and never over a file that is somebody else's."""

import os
import re
import unicodedata
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from pvtbench.errors import InputError

LEDGER = ".pvtbench-files"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a full disk or an unwritable folder into a plain message."""
    try:
        yield
    except OSError as error:
        cause = "a file has that name" if isinstance(error, FileExistsError) else error.strerror or error
        raise InputError(
            f"{path}: cannot write here ({cause}). "
            "Free some space, mend the permissions or choose another --out folder."
        ) from None


def write_atomically(path: Path, content: bytes, durable: bool = False) -> None:
    """Readers see the old file or the new one. `durable` makes that hold through a power cut too."""
    # Parquet readers pass over names that start with a dot.
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                file.write(content)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
            partial.replace(path)
        finally:
            with suppress(OSError):
                partial.unlink(missing_ok=True)


def slug(text: str) -> str:
    """A user's label as a piece of a file name that is safe everywhere. Two labels may share one."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    return re.sub(r"[^a-z0-9]+", "-", plain).strip("-")[:60] or "unnamed"


class Output:
    """An `--out` folder. A ledger in it lists the files that we wrote, and only those are replaced."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        self._ledger = self.folder / LEDGER
        self._written: set[str] = set()
        with writing(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            self._ledger.touch()
            self._ours = set(self._ledger.read_text("utf-8", "replace").splitlines())

    def write(self, name: str, content: str | bytes) -> Path:
        """Write `name`, such as "tables/fits.csv", and return its path: a numbered one if that is taken."""
        wanted = Path(name)
        numbered = (wanted.with_stem(f"{wanted.stem}-{n}") if n else wanted for n in count())
        free = next(p for p in numbered if p.as_posix() in self._ours or not os.path.lexists(self.folder / p))
        if free != wanted:
            warnings.warn(f"{self.folder / name} is not ours, so it stays; see {free}.", stacklevel=2)
        if free.as_posix() not in self._ours:
            with writing(self.folder), self._ledger.open("a", encoding="utf-8") as ledger:
                ledger.write(f"{free.as_posix()}\n")
            self._ours.add(free.as_posix())
        write_atomically(self.folder / free, content.encode() if isinstance(content, str) else content)
        self._written.add(free.as_posix())
        return self.folder / free

    def discard(self, pattern: str) -> None:
        """Delete our files whose names start with `pattern` and that an earlier run wrote, lest they pass for new."""
        inside = self.folder.resolve()
        earlier = (name for name in self._ours - self._written if re.match(pattern, name))
        gone = {name for name in earlier if (self.folder / name).resolve().is_relative_to(inside)}
        with writing(self.folder):
            for name in gone:
                (self.folder / name).unlink(missing_ok=True)
        self._ours -= gone
        write_atomically(self._ledger, "".join(f"{name}\n" for name in sorted(self._ours)).encode())
