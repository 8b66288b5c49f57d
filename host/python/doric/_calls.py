"""How the engine is called: on another thread, with progress, Ctrl-C and warnings."""

import os
import sys
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

from . import _engine

T = TypeVar("T")


def warn(texts: Iterable[str]) -> None:
    """From a public function, so that the warning points at its caller."""
    for text in texts:
        warnings.warn(text, stacklevel=3)


class Bar:
    """One line of progress, on a terminal or in a notebook."""

    def __init__(self) -> None:
        self._width = 0

    def show(self, text: str) -> None:
        if (text or self._width) and sys.stderr and (sys.stderr.isatty() or "ipykernel" in sys.modules):
            print(f"\r{text:{self._width}}", end="" if text else "\r", file=sys.stderr, flush=True)
            self._width = len(text)


@cache
def helpers() -> ThreadPoolExecutor:
    """They are kept, since a search makes thousands of short calls. A new one starts only if all are busy."""
    return ThreadPoolExecutor(1024, "doric")


os.register_at_fork(after_in_child=helpers.cache_clear)


def watched(call: Callable[[_engine.Monitor], T]) -> T:
    """Makes the call on another thread, since Python takes signals only on this one, and between calls."""
    monitor, bar = _engine.Monitor(), Bar()
    try:
        future = helpers().submit(call, monitor)
        while wait([future], timeout=0.25).not_done:
            bar.show(monitor.progress_bar())
        return future.result()
    finally:
        monitor.stop()
        bar.show("")
