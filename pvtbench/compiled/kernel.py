"""`@kernel`: numba, with the settings and the cache that all our compiled code shares."""

import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import types
from numba.core.registry import CPUDispatcher

from pvtbench.compiled.cache import DiskCache
from pvtbench.sources import is_ours, our_sources

F = TypeVar("F", bound=Callable[..., Any])


class Kernel(CPUDispatcher):
    """A function that compiles on first use."""

    def __init__(self, function: Callable[..., Any], inline: bool, stamp: str | None) -> None:
        # No fastmath: a value must not depend on how the optimiser chose to order a loop.
        options = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        if inline:
            options |= {"forceinline": True, "no_cpython_wrapper": True}
        super().__init__(function, locals={}, targetoptions=options)
        self._recipe = (function, inline, stamp)
        if stamp:
            self._cache = DiskCache(function, stamp)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Compile once for all integer constants, where numba would compile for each."""
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)

    def add_overload(self, result: Any) -> None:
        if self.targetoptions.get("no_cpython_wrapper"):  # It has no entry point that Python could call.
            self.overloads[result.signature.args] = result
        else:
            super().add_overload(result)

    def _compile_for_args(self, *args: Any, **kws: Any) -> Any:
        if self.targetoptions.get("no_cpython_wrapper"):
            raise TypeError(f"{self.py_func.__name__} is inline, so only a kernel can call it.")
        return super()._compile_for_args(*args, **kws)

    def __reduce__(self) -> tuple[Any, ...]:
        """Ours travel to workers by name. The user's travel whole, since a worker may lack the file."""
        function = self.py_func
        if function.__module__.startswith("pvtbench.") and hasattr(
            sys.modules[function.__module__], function.__qualname__
        ):
            return _imported, (function.__module__, function.__qualname__)
        return Kernel, self._recipe


def kernel(function: F) -> F:
    """Compile `function` with numba on first use. The built-in ones keep their machine code on disk.

    Division by zero gives inf or NaN, as in NumPy.
    """
    return cast(F, Kernel(function, False, _stamp(function)))


def inline(function: F) -> F:
    """A kernel that is merged into its callers, and that only other kernels can call."""
    return cast(F, Kernel(function, True, _stamp(function)))


def cached(dispatcher: Any) -> Any:
    """Give our disk cache to a function of ours that needs numba's own decorator."""
    dispatcher._cache = DiskCache(dispatcher.py_func, _stamp(dispatcher.py_func) or "")
    return dispatcher


def _imported(module: str, name: str) -> Any:
    found = getattr(import_module(module), name)
    return found if isinstance(found, Kernel) else found.function  # A compiled algorithm wraps its kernel.


def _stamp(function: Any) -> str | None:
    """The digest of the sources behind a function of ours, else None, which turns the cache off.

    numba freezes globals into the code, and a user's globals may come from data that no digest covers.
    """
    file = Path(function.__code__.co_filename).resolve()
    if function.__closure__ or not is_ours(file):
        return None
    return our_sources(file).digest
