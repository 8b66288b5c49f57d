"""How the engine is called: on another thread, with progress, Ctrl-C and warnings."""

import atexit
import os
import queue
import sys
import threading
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from functools import cache
from typing import Any, TypeVar

from . import _engine

T = TypeVar("T")


def warn(texts: Iterable[str]) -> None:
    """Call this from a public function, so that the warning points at its caller."""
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


class Helpers:
    """Threads that are kept, since a search makes thousands of short calls. A new one starts only if all are busy.

    ThreadPoolExecutor would not do: at exit it waits for its threads, so one Ctrl-C would not end a script.
    """

    def __init__(self) -> None:
        self._calls: queue.SimpleQueue[tuple[Callable[[], object], Future[Any]]] = queue.SimpleQueue()
        self._idle = threading.Semaphore(0)
        self.running: set[Future[Any]] = set()

    def submit(self, call: Callable[[], T]) -> Future[T]:
        future: Future[T] = Future()
        if not self._idle.acquire(blocking=False):
            threading.Thread(target=self._serve, name="doric", daemon=True).start()
        self.running.add(future)
        self._calls.put((call, future))
        return future

    def _serve(self) -> None:
        while True:
            self._make(*self._calls.get())
            self._idle.release()

    def _make(self, call: Callable[[], object], future: Future[Any]) -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)
        self.running.discard(future)


@cache
def helpers() -> Helpers:
    return Helpers()


@atexit.register
def leave_abandoned_calls() -> None:
    """Most calls stop within a moment of Ctrl-C, and must do so before the interpreter goes."""
    if wait(helpers().running.copy(), timeout=0.5).not_done:
        _engine.skip_destructors_at_exit()


os.register_at_fork(after_in_child=helpers.cache_clear)


def watched(call: Callable[[_engine.Monitor], T]) -> T:
    """Makes the call on another thread, since Python takes signals only on this one, and between calls."""
    monitor, bar = _engine.Monitor(), Bar()
    try:
        future = helpers().submit(lambda: call(monitor))
        while wait([future], timeout=0.25).not_done:
            bar.show(monitor.progress_bar())
        return future.result()
    finally:
        monitor.stop()
        bar.show("")
