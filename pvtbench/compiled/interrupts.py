"""Ctrl-C while compiling. Inside LLVM's calls it would be lost, or crash the process."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class _Holder:
    def __init__(self, handler: Callable[..., Any]) -> None:
        self._handler, self._is_pressed = handler, False

    def __call__(self, *details: Any) -> None:
        self.release()  # A second press does not wait.
        self._is_pressed = True

    def release(self) -> None:
        if self._is_pressed:
            self._is_pressed = False
            self._handler(signal.SIGINT, None)


@contextmanager
def holding_ctrl_c() -> Iterator[None]:
    """It takes effect at the end of this block, or of one within it."""
    before = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(before):
        yield
        return
    holder = before if isinstance(before, _Holder) else _Holder(before)
    signal.signal(signal.SIGINT, holder)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
        holder.release()
