"""Importing a user's .py file with the helper files beside it, and leaving no trace of them in `sys.modules`."""

import importlib
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.machinery import EXTENSION_SUFFIXES, ExtensionFileLoader, FileFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from pvtbench.errors import InputError, explain
from pvtbench.sources import Sources, is_ours, sources_of


@dataclass(frozen=True)
class UserFile:
    module: ModuleType
    helpers: dict[str, ModuleType]  # by the names that the file imports them under
    sources: Sources


@contextmanager
def installed(modules: Mapping[str, ModuleType | None]) -> Iterator[None]:
    """Let `import name` find each of `modules` for a while. None hides a name's present module."""

    def put(entries: Mapping[str, ModuleType | None]) -> None:
        for name, module in entries.items():
            if module is None:
                sys.modules.pop(name, None)
            else:
                sys.modules[name] = module

    before = {name: sys.modules.get(name) for name in modules}
    put(modules)
    try:
        yield
    finally:
        put(before)


def load_user_file(path: Path) -> UserFile:
    """Run the file afresh, helpers too, so that an edit always shows."""
    if not path.is_file():
        raise InputError(f"there is no file {path}.")
    path = path.resolve()
    try:
        sources = sources_of(path)
    except OSError as error:
        raise InputError(f"{error.filename} cannot be read ({error.strerror}).") from None
    beside = [f for f in sources.files if f != path and f.is_relative_to(path.parent) and not is_ours(f)]
    dotted = [file.relative_to(path.parent).with_suffix("").parts for file in beside]
    # Every level of a name counts: a folder of helpers needs no __init__.py.
    names = sorted({".".join(p[: n + 1]) for p in dotted for n in range(len(p)) if p[n] != "__init__"})
    module = ModuleType(f"pvtbench_user_{path.stem.replace('.', '_')}")
    module.__file__ = str(path)
    with installed({module.__name__: module} | dict.fromkeys(names)), _importing_from(path.parent, beside):
        try:
            exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
        except (Exception, SystemExit) as error:
            raise InputError(explain(error)) from error
        for name in names:
            # One that is imported inside a function must travel to the workers as well.
            with suppress(Exception):
                importlib.import_module(name)
        return UserFile(module, {name: sys.modules[name] for name in names if name in sys.modules}, sources)


class _SourceOnly(SourceFileLoader):
    """Python trusts a .pyc whose source has the same size and second, which misses a quick small edit."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


@contextmanager
def _importing_from(folder: Path, files: Iterable[Path]) -> Iterator[None]:
    folders = {str(folder), *(str(file.parent) for file in files)}
    for place in folders:
        sys.path_importer_cache[place] = FileFinder(
            place, (ExtensionFileLoader, EXTENSION_SUFFIXES), (_SourceOnly, [".py"])
        )
    sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        for place in folders:
            sys.path_importer_cache.pop(place, None)
