"""The ways to learn which lines run. `doric run` embeds this. It runs in the project's Python, from 3.7 on.

A line source hands the lines that have run since its last flush to a function, by path.
"""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Collection, Mapping
from types import CodeType
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

if TYPE_CHECKING:
    Sink = Callable[[Mapping[str, Collection[int]]], None]

ROOT = os.environ.get("DORIC_ROOT", "")
INSTALLED = ["/site-packages/", "/dist-packages/"] if "-packages" not in ROOT else []


class MonitoredLines:
    """From Python 3.12 on, sys.monitoring sees all threads and greenlets, and disturbs no other tracer."""

    def __init__(self, sink: Sink) -> None:
        self._sink = sink
        self._hits: deque[tuple[CodeType, int]] = deque()
        self._paths: dict[str, str] = {}
        monitoring = self._monitoring = vars(sys)["monitoring"]
        self._tool = next(tool for tool in (4, 3, 5, 2, 0) if monitoring.get_tool(tool) is None)
        monitoring.use_tool_id(self._tool, "doric")
        monitoring.register_callback(self._tool, monitoring.events.PY_START, self._on_start)
        monitoring.register_callback(self._tool, monitoring.events.LINE, self._on_line)
        monitoring.set_events(self._tool, monitoring.events.PY_START)

    def _on_start(self, code: CodeType, _offset: int) -> object:
        name = code.co_filename
        if name not in self._paths:
            self._paths[name] = source_path(name)
        if self._paths[name]:
            self._monitoring.set_local_events(self._tool, code, self._monitoring.events.LINE)
        return self._monitoring.DISABLE

    def _on_line(self, code: CodeType, line: int) -> object:
        """A line is reported once, and again only after the next flush, so a loop runs at full speed."""
        self._hits.append((code, line))
        return self._monitoring.DISABLE

    def flush(self) -> None:
        lines: dict[str, set[int]] = {}
        # Code objects of different files may be equal, so they are told apart by identity.
        codes = {}
        for code, line in (self._hits.popleft() for _ in range(len(self._hits))):
            lines.setdefault(self._paths[code.co_filename], set()).add(line)
            codes[id(code)] = code
        for code in codes.values():
            self._monitoring.set_local_events(self._tool, code, 0)
            self._monitoring.set_local_events(self._tool, code, self._monitoring.events.LINE)
        self._sink(lines)

    def was_removed(self) -> bool:
        return False

    def caveat(self) -> str:
        return ""


def source_path(name: str) -> str:
    """Returns the real path of a file below the root, or nothing. A test's mocks must not make it fail."""
    try:
        path = "" if name.startswith("<") else os.path.realpath(name)
        return path if path.startswith(ROOT + "/") and not any(folder in path for folder in INSTALLED) else ""
    except Exception:
        return ""


def trace_anew() -> None:
    """Gives the running thread or greenlet a tracer of its own, as coverage.py does for each new thread."""
    sys.settrace(vars(threading)["_trace_hook"])


class GreenletTracers(threading.local):
    """Keeps a tracer for each greenlet, since a tracer follows one stack.

    coverage.py's own way asks which greenlet runs at every call, which makes a suite that uses none much slower.
    """

    def __init__(self) -> None:
        self._paused: WeakKeyDictionary[object, Any] = WeakKeyDictionary()
        self._spare: list[Any] = []

    def on_switch(self, _event: str, greenlets: tuple[Any, Any]) -> None:
        origin, target = greenlets
        if origin.dead:
            self._spare.append(sys.gettrace())
        else:
            self._paused[origin] = sys.gettrace()
        if target in self._paused:
            sys.settrace(self._paused.pop(target))
        elif self._spare:
            sys.settrace(self._spare.pop())
        else:
            trace_anew()


class TracedLines:
    """Before Python 3.12 a thread has one tracer. If the project runs coverage.py's itself, its lines are shared."""

    def __init__(self, sink: Sink) -> None:
        self._sink = sink
        self._coverage = importlib.import_module("coverage")
        self._own = None if self._coverage.Coverage.current() else self._start_own()
        self._followed: list[Any] = []
        self._tracer = sys.gettrace()
        self._is_sharing = False

    def _start_own(self) -> Any:
        # A pattern has no way to quote its special characters, but ? stands for any one.
        include = ["".join("?" if letter in "[]*" else letter for letter in ROOT) + "/*"]
        core = os.environ.pop("COVERAGE_CORE", None)  # another core may report each line only once
        own = self._coverage.Coverage(
            data_file=None,
            config_file=False,
            include=include,
            omit=[f"*{folder}*" for folder in INSTALLED],
        )
        own.set_option("run:disable_warnings", ["no-data-collected"])
        own.start()
        if core is not None:
            os.environ["COVERAGE_CORE"] = core
        if importlib.util.find_spec("greenlet"):
            importlib.import_module("greenlet").settrace(GreenletTracers().on_switch)
        # At each switch of context, coverage.py hands the new lines to this method, which would store them in SQLite.
        own.get_data().add_lines = self._sink
        return own

    def _follow(self, theirs: Any) -> None:
        """No public call gives the new lines without changing what the project's own report says."""
        data = theirs._collector.covdata
        add_lines, add_arcs = data.add_lines, data.add_arcs

        def on_lines(lines: Mapping[str, Collection[int]]) -> None:
            self._sink(lines)
            add_lines(lines)

        def on_arcs(arcs: Mapping[str, Collection[tuple[int, int]]]) -> None:
            self._sink({path: {end for _, end in own} for path, own in arcs.items()})
            add_arcs(arcs)

        data.add_lines, data.add_arcs = on_lines, on_arcs
        self._followed.append(theirs)
        self._tracer = sys.gettrace()

    def flush(self) -> None:
        current = self._coverage.Coverage.current()
        self._is_sharing = current is not None and current is not self._own
        if self._own is not None:
            self._own._collector.flush_data() if self._is_sharing else self._own.switch_context("")
        if self._is_sharing:
            if current not in self._followed:
                self._follow(current)
            current._collector.flush_data()

    def was_removed(self) -> bool:
        """Returns whether tracing has stopped since the last call. Doric's own tracer is then started again."""
        before, self._tracer = self._tracer, sys.gettrace()
        if before is None or "Tracer" in repr(self._tracer):
            return False
        if not self._is_sharing:
            trace_anew()
            self._tracer = before
        return True

    def caveat(self) -> str:
        shared = "the project runs coverage.py itself, so only the files that it measures are recorded"
        return shared if self._is_sharing else ""


def start_line_source(sink: Sink) -> MonitoredLines | TracedLines:
    """Raises ImportError if coverage.py is needed and missing."""
    return MonitoredLines(sink) if hasattr(sys, "monitoring") else TracedLines(sink)
