"""Machine code kept on disk between runs.

numba's own cache goes stale in silence when a callee in another file changes, shares an index between
processes without a lock, and raises where no folder is writable. This one has a file for each function,
signature and CPU, stamped with all the sources behind it, and does without where it cannot write.
"""

import os
import pickle
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from llvmlite import ir
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import _nrt_python
from numba.core.serialize import dumps

from pvtbench.compiled.pipelines import rebuild_unbuilt, reduce_unbuilt
from pvtbench.errors import InputError
from pvtbench.output import write_atomically
from pvtbench.sources import digest


def cache_folder() -> Path:
    if chosen := os.environ.get("PVTBENCH_CACHE"):
        return Path(chosen)
    for variable in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        if base := os.environ.get(variable):
            return Path(base, "pvtbench")
    return Path.home() / ".cache" / "pvtbench"


class DiskCache(NullCache):
    def __init__(self, function: Any, stamp: str) -> None:
        self._name = function.__name__
        self._place = (function.__module__, function.__qualname__, function.__code__.co_filename, type(self).__name__)
        self._stamp = stamp

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        try:
            header, _, payload = self._file(signature, context.codegen()).read_bytes().partition(b"\n")
        except (OSError, RuntimeError):  # RuntimeError: there is no home folder.
            return None
        if header != self._header(payload):
            return None
        return self._rebuild(context, *pickle.loads(payload))

    def save_overload(self, signature: Any, result: CompileResult) -> None:
        if result.library.has_dynamic_globals or not all(block.can_cache for block in result.lifted):
            return
        payload = dumps(self._reduce(result))
        with suppress(InputError, RuntimeError):
            write_atomically(self._file(signature, result.codegen), self._header(payload) + b"\n" + payload)

    def _reduce(self, result: CompileResult) -> tuple[Any, ...]:
        """Each callee's link to Python would import its module on loading. Few are ever read."""
        *rest, links = result._reduce()
        code = result.library.get_llvm_str()
        return *rest, tuple(link for link in links if code.count(link.env_name) > 1)

    def _rebuild(self, context: Any, *reduced: Any) -> CompileResult:
        _offer_the_runtime()
        return CompileResult._rebuild(context, *reduced)

    def _header(self, payload: bytes) -> bytes:
        return f"{self._stamp} {digest(payload)}".encode()

    def _file(self, signature: Any, codegen: Any) -> Path:
        versions = (sys.version, numba.__version__, np.__version__, numba.config.BOUNDSCHECK)
        key = repr((self._place, str(signature), codegen.magic_tuple(), versions))
        return cache_folder() / f"{self._name}-{digest(key.encode())}.bin"


class OuterCache(DiskCache):
    """For a kernel that no other will copy. Of LLVM's code, which is slow to read, it keeps only the names."""

    def _reduce(self, result: CompileResult) -> tuple[Any, ...]:
        (name, kind, (machine_code, _)), *rest = super()._reduce(result)
        names = ir.Module()
        for function in result.library.get_defined_functions():
            ir.GlobalVariable(names, ir.IntType(8), function.name).initializer = ir.IntType(8)(0)
        return (name, kind, (machine_code, llvm.parse_assembly(str(names)).as_bitcode())), *rest


class InnerCache(DiskCache):
    def save_overload(self, signature: Any, result: CompileResult) -> None:
        if not result.library.is_built:
            super().save_overload(signature, result)

    def _reduce(self, result: CompileResult) -> tuple[Any, ...]:
        return reduce_unbuilt(result)

    def _rebuild(self, context: Any, *reduced: Any) -> CompileResult:
        return rebuild_unbuilt(context, *reduced)


@cache
def _offer_the_runtime() -> None:
    """numba would load all its compilers, for half a second. Machine code needs only the runtime's C functions."""
    for name, address in _nrt_python.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)
