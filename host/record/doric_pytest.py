"""The pytest plugin of `doric run`, which embeds it. It runs in the project's Python, which may be as old as 3.7."""

from __future__ import annotations

import faulthandler
import functools
import importlib
import os
import reprlib
import shutil
import signal
import sys
import threading
import traceback
import unittest
from collections.abc import Callable, Generator, Iterable
from contextlib import contextmanager, suppress
from fnmatch import fnmatch
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest
from doric_tracer import JOURNALS, Journal, Tracer, noting_loss

if TYPE_CHECKING:
    Hook = Generator[None, Any, None]

# These call repr() on the project's objects, but only to explain a failure, so they would point at __repr__.
EXPLAINERS = {
    "_pytest.assertion.rewrite": ["_saferepr", "_call_reprcompare", "_format_assertmsg"],
    "unittest.case": ["safe_repr", "_common_shorten_repr"],
}


def find_test_code(items: Iterable[pytest.Item], file_patterns: list[str]) -> dict[str, tuple[str, ...]]:
    """A file that is named like a test is all test code. In another, only the tests are, and a doctest has no lines."""
    starts: dict[str, set[str]] = {}
    patterns = [pattern for pattern in file_patterns if pattern != "*.py"]
    for item in items:
        if isinstance(item, pytest.Function):
            name = item.cls.__name__ if item.cls else item.name.partition("[")[0]
            starts.setdefault(item.module.__file__, set()).add(f"{name}.")
    return {
        os.path.realpath(path): ("",) if any(fnmatch(path, f"*/{pattern}") for pattern in patterns) else tuple(names)
        for path, names in starts.items()
    }


def shortened(text: str, most: int) -> str:
    """A message may be as large as the data that a test compared."""
    lines = [line if len(line) <= 2000 else line[:2000] + " ..." for line in text.split("\n", 5000)]
    return "\n".join(lines)[:most]


def failure(error: BaseException) -> dict[str, Any]:
    """Returns the fields of a test that this error failed."""
    cause = error.__cause__ if type(error).__name__ in ("CollectError", "ConftestImportFailure") else None
    error = cause or error
    said = traceback.format_exception_only(type(error), error)
    return {
        "ran": True,
        "failed": True,
        "message": shortened("".join(said[-1:] if isinstance(error, SyntaxError) else said), 2000),
        "output": shortened("".join(traceback.format_exception(type(error), error, error.__traceback__)), 200_000),
    }


def new_test(name: str, contexts: list[str]) -> dict[str, Any]:
    return {"test": name, "ran": False, "failed": False, "message": "", "output": "", "contexts": contexts}


class Subtest:
    """Wraps the context manager of one subtest. Unlike a generator, a class adds no frame to a failure's trace."""

    def __init__(self, recorder: Recorder, inner: Any, label: str) -> None:
        self._recorder, self._inner, self._label = recorder, inner, label

    def __enter__(self) -> object:
        value = self._inner.__enter__()
        self._recorder.start_subtest(self._label)
        return value

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, trace: object) -> object:
        __tracebackhide__ = True
        self._recorder.end_subtest(error)
        return self._inner.__exit__(kind, error, trace)


class Recorder:
    def __init__(self, tracer: Tracer) -> None:
        self.tracer = tracer
        self.test: dict[str, Any] = {}
        self.is_in_test = False
        self.failed_before: set[str] = set()
        self.shared_fixtures: dict[object, str] = {}
        self.contexts = 0
        # Subtests are split only in the test's own thread, and not where the test is expected to fail.
        self.splitting_thread: int | None = None
        self.subtests: list[dict[str, Any]] = []
        self.open_subtests: list[dict[str, Any]] = []
        self.subtest_errors: list[BaseException] = []

    def new_context(self) -> str:
        self.contexts += 1
        return f"{os.getpid()}-{self.contexts}"

    @contextmanager
    def within(self, context: str) -> Generator[None]:
        before = self.tracer.switch(context)
        try:
            yield
        finally:
            self.tracer.switch(before)

    def untraced(self, function: Callable[..., object]) -> Callable[..., object]:
        @functools.wraps(function)
        def call(*arguments: object, **options: object) -> object:
            with self.within(""):
                return function(*arguments, **options)

        return call

    def write_test(self, ended: bool) -> None:
        """The last event of a test counts. If that one has not ended, the test ended its process."""
        test, journal = self.test, self.tracer.journal
        self.is_in_test = not ended
        failed = test["failed"] or any(subtest["failed"] for subtest in self.subtests)
        is_rerun = ended and not failed and test["test"] in self.failed_before
        if ended and failed:
            self.failed_before.add(test["test"])
        # Each subtest is a row, with the lines that its test ran around it. The test keeps one if it failed itself.
        parts = [{**subtest, "contexts": test["contexts"] + subtest["contexts"]} for subtest in self.subtests]
        contexts = test["contexts"] + [subtest["contexts"][-1] for subtest in self.subtests]
        own = {**test, "ran": test["ran"] and (test["failed"] or not parts), "contexts": contexts}
        journal.write(**own, ended=ended, rerun=is_rerun, parts=[part for part in parts if part["ran"]])

    def with_subtests(self, start: Callable[..., Any], skipped_arguments: int) -> Callable[..., Any]:
        @functools.wraps(start)
        def call(*arguments: object, **options: object) -> object:
            inner = start(*arguments, **options)
            if self.splitting_thread != threading.get_ident():
                return inner
            with self.within(""):
                words = [*map(reprlib.repr, arguments[skipped_arguments:])]
                words += [f"{name}={reprlib.repr(value)}" for name, value in options.items()]
            return Subtest(self, inner, ", ".join(words))

        return call

    def start_subtest(self, label: str) -> None:
        outer = self.open_subtests[-1] if self.open_subtests else new_test(self.test["test"], [])
        name = f"{outer['test']} [{len(self.subtests) + 1}{': ' if label else ''}{label}]"
        self.subtests.append({**new_test(name, [*outer["contexts"], self.new_context()]), "ran": True})
        outer["ran"] = False
        self.open_subtests.append(self.subtests[-1])
        self.tracer.switch(self.subtests[-1]["contexts"][-1])

    def end_subtest(self, error: BaseException | None) -> None:
        subtest = self.open_subtests.pop()
        self.tracer.switch("")
        if isinstance(error, (unittest.SkipTest, pytest.skip.Exception, pytest.xfail.Exception)):
            subtest["ran"] = False
        elif error is not None and not self.is_of_a_subtest(error):
            subtest.update(failure(error))
            self.subtest_errors.append(error)
        self.tracer.switch(self.open_subtests[-1]["contexts"][-1] if self.open_subtests else self.test["contexts"][0])

    def is_of_a_subtest(self, error: BaseException) -> bool:
        return any(error is known for known in self.subtest_errors)

    def end_import(self, name: str, error: BaseException | None) -> None:
        """An import that fails is a failing test, with the lines that it ran."""
        context = self.new_context() if error else ""
        self.tracer.end_import(context)
        if error:
            test = {**new_test(name, [context]), **failure(error)}
            self.tracer.journal.write(**test, ended=True, rerun=False, parts=[], is_import=True)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Hook:
        if not isinstance(collector, pytest.File):
            yield
            return
        self.tracer.start_import()
        report = (yield).get_result()
        error = getattr(getattr(report, "call", None), "excinfo", None)
        self.end_import(collector.nodeid, error.value if error and report.failed else None)

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            Journal().write(
                warning=f"pytest could not collect {report.nodeid or 'the suite'}, so its tests did not run"
            )

    def on_terminate(self, number: int, _frame: object) -> None:
        self.tracer.flush()
        if self.is_in_test:
            self.write_test(ended=False)
        signal.signal(number, signal.SIG_DFL)
        os.kill(os.getpid(), number)

    def watch_for_the_end(self) -> None:
        """A crash leaves its frames in a file. So does SIGTERM, which a CI service sends at its time limit."""
        with noting_loss():
            crash_file = os.open(f"{self.tracer.journal.path}.crash", os.O_WRONLY | os.O_CREAT)
            if faulthandler.is_enabled():
                faulthandler.enable(crash_file, False)
            if (
                threading.current_thread() is threading.main_thread()
                and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
            ):
                signal.signal(signal.SIGTERM, self.on_terminate)
                faulthandler.register(signal.SIGTERM, crash_file, False, True)
                os.register_at_fork(after_in_child=self.stop_watching)

    def stop_watching(self) -> None:
        if signal.getsignal(signal.SIGTERM) == self.on_terminate:
            faulthandler.unregister(signal.SIGTERM)
            signal.signal(signal.SIGTERM, signal.SIG_DFL)

    # It is the innermost wrapper, so that a tracer of pytest-cov's starts earlier and stops later.
    @pytest.hookimpl(hookwrapper=True, trylast=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Hook:
        for module, names in EXPLAINERS.items():
            found = vars(importlib.import_module(module))
            found.update({name: self.untraced(found[name]) for name in names if name in found})
        unittest.TestCase.subTest = self.with_subtests(unittest.TestCase.subTest, 1)  # type: ignore[method-assign]
        self.tracer.test_code = find_test_code(getattr(session, "items", []), session.config.getini("python_files"))
        self.watch_for_the_end()
        outcome = yield
        self.tracer.finish()
        if self.is_in_test:
            # pytest.exit() and Ctrl-C leave a test without its reports. A test that is interrupted may well hang.
            error = outcome.excinfo[1] if outcome.excinfo else None
            if type(error) is KeyboardInterrupt and not self.is_of_a_subtest(error):
                self.test.update(failure(error), message="it was still running when the run was interrupted")
            self.write_test(ended=True)
        if self.failed_before and self.tracer.source.caveat():
            self.tracer.journal.write(warning=self.tracer.source.caveat())

    def run_phase(self, item: pytest.Item) -> Hook:
        contexts = self.test["contexts"]
        self.write_test(ended=False)
        with self.within(contexts[0]):
            yield
        used = getattr(getattr(item, "_request", None), "_fixture_defs", {}).values()
        contexts += {self.shared_fixtures[fixture] for fixture in used if fixture in self.shared_fixtures} - {*contexts}

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> Hook:
        self.test = new_test(item.nodeid, [self.new_context()])
        self.subtests, self.open_subtests, self.subtest_errors = [], [], []
        yield from self.run_phase(item)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Hook:
        may_fail = item.get_closest_marker("xfail") or hasattr(
            getattr(item, "obj", None), "__unittest_expecting_failure__"
        )
        self.splitting_thread = None if may_fail else threading.get_ident()
        yield from self.run_phase(item)
        self.splitting_thread = None

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_teardown(self, item: pytest.Item) -> Hook:
        """Shared fixtures end in whichever test comes last, so a teardown counts only if it fails."""
        context = self.new_context()
        with self.within(context):
            outcome = yield
        if outcome.excinfo:
            self.test["contexts"].append(context)
        if self.tracer.source.was_removed():
            lost = (
                "its own lines may be missing" if not self.tracer.source.caveat() else "lines are missing from there on"
            )
            self.tracer.journal.write(warning=f"{item.nodeid} removed the tracer, so {lost}")

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any, request: pytest.FixtureRequest) -> Hook:
        if fixturedef.scope == "function":
            outcome = yield
            if fixturedef.argname == "subtests" and not outcome.excinfo:
                with suppress(AttributeError):
                    outcome.get_result().test = self.with_subtests(outcome.get_result().test, 0)
            return
        user, context = self.tracer.context, self.new_context()
        self.shared_fixtures[fixturedef] = context
        # A fixture that fails is not among its test's definitions.
        if user:
            self.test["contexts"].append(context)
        with self.within(context):
            yield

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> Hook:
        report, test = (yield).get_result(), self.test
        if test.get("test") != item.nodeid:
            return
        error = call.excinfo.value if call.excinfo else None
        failed_subtests = self.subtest_errors and report.when == "call" and (not error or self.is_of_a_subtest(error))
        test["ran"] |= report.passed and report.when == "call"
        if report.failed and not failed_subtests:
            # A function's report follows --tb, and may have no frames. A doctest's has those of what it raised.
            said = (
                shortened(str(report.longrepr), 200_000) if not error or not isinstance(item, pytest.Function) else ""
            )
            found = failure(error) if error else {"ran": True, "failed": True, "message": said[:2000]}
            found["output"] = test["output"] + (said or found.get("output", "")) + "\n"
            test.update(found, message=test["message"] or found["message"])
            self.failed_before.add(item.nodeid)
        if report.when == "teardown":
            self.write_test(ended=True)


def use_copy_of_cache(cache: Any) -> None:
    """With a copy, --last-failed works and the project stays as it is."""
    copy = Path(JOURNALS, "cache")
    with suppress(OSError):  # there is no cache yet, or another process has made the copy
        shutil.copytree(cache._cachedir, copy)
    cache._cachedir = copy
    cache.set = noting_loss()(cache.set)


def start_recorder() -> Recorder | None:
    """Tracing starts before any of the project is imported, since a thread that starts earlier would go unseen."""
    if os.environ.get("DORIC_CONTEXT"):
        return None  # a test has started this pytest
    try:
        return Recorder(Tracer())
    except ImportError:
        Journal().write(
            error=f"coverage.py is needed to record the tests: run '{sys.executable} -m pip install coverage'"
        )
        return None


RECORDER = start_recorder()


@pytest.hookimpl(hookwrapper=True, trylast=True)
def pytest_load_initial_conftests() -> Hook:
    recorder = None if os.environ.get("DORIC_CONTEXT") else RECORDER
    if recorder:
        recorder.tracer.start_import()
    outcome = yield
    if recorder:
        error = outcome.excinfo[1] if outcome.excinfo else None
        recorder.end_import("conftest.py", error if type(error).__name__ == "ConftestImportFailure" else None)


def pytest_configure(config: pytest.Config) -> None:
    if os.environ.get("DORIC_CONTEXT") or not RECORDER:
        return
    if getattr(config, "cache", None):
        use_copy_of_cache(config.cache)
    config.pluginmanager.register(RECORDER, "doric")
