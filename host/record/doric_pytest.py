"""The pytest plugin of `doric run`, which embeds it. It runs in the project's Python, which may be as old as 3.7."""

from __future__ import annotations

import faulthandler
import functools
import importlib
import importlib.util
import os
import shutil
import sys
from collections.abc import Callable, Generator, Iterable
from contextlib import contextmanager, suppress
from fnmatch import fnmatch
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest
from doric_tracer import JOURNALS, Journal, Tracer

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


class Recorder:
    tracer: Tracer

    def __init__(self) -> None:
        self.test: dict[str, Any] = {}
        self.shared_fixtures: dict[object, str] = {}
        self.contexts = 0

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
        self.tracer.journal.write(**self.test, ended=ended)

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            Journal().write(warning=f"pytest could not collect {report.nodeid or 'the suite'}, which is left out")

    # It is the innermost wrapper, so that a tracer of pytest-cov's starts earlier and stops later.
    @pytest.hookimpl(hookwrapper=True, trylast=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Hook:
        for module, names in EXPLAINERS.items():
            found = vars(importlib.import_module(module))
            found.update({name: self.untraced(found[name]) for name in names if name in found})
        self.tracer = Tracer(find_test_code(session.items, session.config.getini("python_files")))
        if faulthandler.is_enabled():
            faulthandler.enable(os.open(f"{self.tracer.journal.path}.crash", os.O_WRONLY | os.O_CREAT), False)
        yield
        self.tracer.finish()
        if self.test:
            self.write_test(ended=True)  # pytest.exit() leaves a test without its reports

    def run_phase(self, item: pytest.Item) -> Hook:
        contexts = self.test["contexts"]
        self.write_test(ended=False)
        with self.within(contexts[0]):
            yield
        used = getattr(getattr(item, "_request", None), "_fixture_defs", {}).values()
        contexts += {self.shared_fixtures[fixture] for fixture in used if fixture in self.shared_fixtures} - {*contexts}

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> Hook:
        self.test = {"test": item.nodeid, "ran": False, "failed": False, "output": "", "contexts": [self.new_context()]}
        yield from self.run_phase(item)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Hook:
        yield from self.run_phase(item)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_teardown(self, item: pytest.Item) -> Hook:
        """Shared fixtures end in whichever test comes last, so a teardown counts only if it fails."""
        context = self.new_context()
        with self.within(context):
            outcome = yield
        if outcome.excinfo:
            self.test["contexts"].append(context)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any, request: pytest.FixtureRequest) -> Hook:
        if fixturedef.scope == "function":
            yield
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
        test["ran"] |= report.failed or (report.passed and report.when == "call")
        test["failed"] |= report.failed
        if report.failed:
            # A function's report follows --tb, and may have no frames. A doctest's has those of what it raised.
            error = call.excinfo if isinstance(item, pytest.Function) else None
            test["output"] += f"{error.getrepr(style='native') if error else report.longrepr}\n"
        if report.when == "teardown":
            self.write_test(ended=True)


def use_copy_of_cache(cache: Any) -> None:
    """With a copy, --last-failed works and the project stays as it is."""
    copy = Path(JOURNALS, "cache")
    with suppress(OSError):  # there is no cache yet, or another process has made the copy
        shutil.copytree(cache._cachedir, copy)
    cache._cachedir = copy


def pytest_configure(config: pytest.Config) -> None:
    if os.environ.get("DORIC_CONTEXT"):
        return  # a test has started this pytest
    if getattr(config, "cache", None):
        use_copy_of_cache(config.cache)
    if importlib.util.find_spec("coverage") is None:
        error = f"coverage.py is needed to record the tests: run '{sys.executable} -m pip install coverage'"
        Journal().write(error=error)
        pytest.exit("doric run needs coverage.py", 2)
    # Under xdist the workers record, and the controller runs no test.
    if hasattr(config, "workerinput") or config.getoption("dist", "no") == "no":
        config.pluginmanager.register(Recorder(), "doric")
