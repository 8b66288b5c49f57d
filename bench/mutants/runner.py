"""Runs tests with some mutants switched on, and records what each covers."""

from __future__ import annotations

import builtins
import gc
import mmap
import os
import pickle
import random
import re
import resource
import signal
import sys
import time
import unittest
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, BinaryIO, NoReturn

from schemata import Mutant, Schemata

SEED = 2013
SOFT_SECONDS = 0.25  # CPU time after which a test is interrupted
HARD_SECONDS = 0.6  # CPU time after which its process dies (a loop inside C)
WALL_SECONDS = 60.0  # the same for a test that blocks
MEMORY_BYTES = 400 << 20


class Stopped(BaseException):
    """A test used up its loop iterations or its CPU time."""


class QuietResult(unittest.TestResult):
    def _exc_info_to_string(self, *_: object) -> str:
        return ""


@dataclass(frozen=True)
class Row:
    """One execution of one test. `hits` has a byte for each unit."""

    passed: bool
    hits: bytes
    stopped: bool = False
    seconds: float = 0.0
    loops: int = 0

    def same_as(self, other: Row) -> bool:
        return self.passed == other.passed and self.hits == other.hits


FORBIDDEN = re.compile(
    r"socket\.(connect|bind|send|get)|subprocess\.|shutil\.|tempfile\."
    r"|os\.(remove|rename|rmdir|mkdir|system|exec|posix_spawn|kill|link|symlink|truncate|ch)"
)


def forbid_side_effects(event: str, arguments: tuple[Any, ...]) -> None:
    """An audit hook: no test may write a file, use a socket or start a program."""
    if event == "open" and isinstance(arguments[0], int):
        return
    if (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)) or FORBIDDEN.match(event):
        raise PermissionError(f"tests may not use {event}")


class Runner:
    """Runs collected pytest items, without pytest's reporting, in forked children."""

    def __init__(self, schemata: Schemata) -> None:
        self.items: list[Any] = []
        self.budgets: dict[int, int] = {}
        self.hits = mmap.mmap(-1, len(schemata.units))  # shared, so it outlives a child
        self.blank = bytes(len(schemata.units))
        self.switches = [False] * len(schemata.mutants)
        self.loops = 0
        self.budget = sys.maxsize
        self.stopped = False
        vars(builtins).update(__hit__=self.hits, __on__=self.switches, __tick__=self.tick)

    def tick(self) -> None:
        self.loops += 1
        if self.loops > self.budget:
            self.stop()

    def stop(self, *_: object) -> NoReturn:
        self.stopped = True
        raise Stopped

    def call(self, item: Any) -> bool:
        """Set up, run and tear down one test; fixtures of every scope are made anew."""
        state = item.session._setupstate
        try:
            item._initrequest()
            state.setup(item)
            if item.cls and issubclass(item.cls, unittest.TestCase):
                result = QuietResult()
                item.instance.run(result)
                return result.wasSuccessful() and not result.skipped
            item.runtest()
            return True
        finally:
            state.teardown_exact(None)

    def execute(self, test: int) -> Row:
        random.seed(SEED)
        self.hits[:] = self.blank
        self.loops, self.stopped = 0, False
        self.budget = self.budgets.get(test, sys.maxsize)
        start = time.thread_time()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                passed = self.call(self.items[test])
        except BaseException:
            passed = False
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        seconds = time.thread_time() - start
        row = Row(passed and not self.stopped, self.hits[:], self.stopped, seconds, self.loops)
        self.budget = sys.maxsize
        gc.collect(0)
        return row

    def serve(self, tests: list[int], faults: Iterable[Mutant], first: bool, out: BinaryIO) -> None:
        """The child's work. It leaves after a timer has struck, as its state may be torn."""
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGVTALRM, self.stop)
        for fault in faults:
            self.switches[fault.switch] = True
        for test in tests:
            signal.setitimer(signal.ITIMER_REAL, WALL_SECONDS)
            signal.setitimer(signal.ITIMER_PROF, HARD_SECONDS)
            signal.setitimer(signal.ITIMER_VIRTUAL, SOFT_SECONDS)
            row = self.execute(test)
            pickle.dump(row, out)
            out.flush()
            if (first and not row.passed) or (row.stopped and row.seconds > SOFT_SECONDS / 2):
                return

    def run(self, tests: Iterable[int], faults: Sequence[Mutant] = (), first: bool = False) -> dict[int, Row]:
        """Run `tests` in order with `faults` on; with `first`, only up to a failure."""
        rows: dict[int, Row] = {}
        pending = list(tests)
        while pending and not (first and any(not row.passed for row in rows.values())):
            reader, writer = os.pipe()
            child = os.fork()
            if child == 0:
                try:
                    os.close(reader)
                    self.serve(pending, faults, first, os.fdopen(writer, "wb"))
                    os._exit(0)
                finally:
                    os._exit(1)
            os.close(writer)
            with os.fdopen(reader, "rb") as stream:
                data = pickled_rows(stream)
            if os.waitpid(child, 0)[1] != 0:
                data.append(Row(False, self.hits[:], stopped=True))
            rows.update(zip(pending, data, strict=False))
            pending = pending[len(data) :]
        return rows


def pickled_rows(stream: BinaryIO) -> list[Row]:
    rows: list[Row] = []
    try:
        while True:
            rows.append(pickle.load(stream))
    except (EOFError, pickle.UnpicklingError):
        return rows
