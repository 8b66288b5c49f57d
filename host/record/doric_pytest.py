"""The pytest plugin of `doric run`, which embeds it."""

from __future__ import annotations

import functools
import importlib
import importlib.util
import os
import sys
from collections.abc import Callable, Generator
from contextlib import contextmanager
from typing import Any

import pytest
from doric_tracer import Tracer, write_part

Hook = Generator[None, Any, None]

# These call repr() on the project's objects, but only to explain a failure, so they would point at __repr__.
EXPLAINERS = {
    "_pytest.assertion.rewrite": ["_saferepr", "_call_reprcompare", "_format_assertmsg"],
    "unittest.case": ["safe_repr", "_common_shorten_repr"],
}


class Recorder:
    tracer: Tracer

    def __init__(self) -> None:
        self.tests: dict[str, dict[str, Any]] = {}
        self.shared_fixtures: dict[object, str] = {}
        self.contexts = 0
        self.warnings: dict[str, str] = {}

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

    def note_fork(self) -> None:
        if self.tracer.context:
            test = os.environ.get("PYTEST_CURRENT_TEST", "a test")
            self.warnings.setdefault("fork", f"{test} forked a subprocess, whose lines are not recorded")

    # It is the innermost wrapper, so that a tracer of pytest-cov's starts earlier and stops later.
    @pytest.hookimpl(hookwrapper=True, trylast=True)
    def pytest_runtestloop(self, session: pytest.Session) -> Hook:
        for module, names in EXPLAINERS.items():
            found = vars(importlib.import_module(module))
            found.update({name: self.untraced(found[name]) for name in names if name in found})
        self.tracer = Tracer()
        os.register_at_fork(before=self.note_fork)
        yield
        part = self.tracer.finish({os.path.realpath(item.path) for item in session.items}, with_imports=False)
        tests = [{**test, "name": name} for name, test in self.tests.items() if test["ran"]]
        write_part({**part, "tests": tests, "warnings": list(self.warnings.values())})

    def run_phase(self, item: pytest.Item) -> Hook:
        contexts = self.tests[item.nodeid]["contexts"]
        with self.within(contexts[0]):
            yield
        used = getattr(getattr(item, "_request", None), "_fixture_defs", {}).values()
        contexts += {self.shared_fixtures[fixture] for fixture in used if fixture in self.shared_fixtures} - {*contexts}

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_setup(self, item: pytest.Item) -> Hook:
        self.tests[item.nodeid] = {"ran": False, "failed": False, "output": "", "contexts": [self.new_context()]}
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
            self.tests[item.nodeid]["contexts"].append(context)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any, request: pytest.FixtureRequest) -> Hook:
        if fixturedef.scope == "function":
            yield
            return
        user, context = self.tracer.context, self.new_context()
        self.shared_fixtures[fixturedef] = context
        # A fixture that fails is not among its test's definitions.
        for test in list(self.tests.values())[-1:]:
            test["contexts"] += [context] if user else []
        with self.within(context):
            yield

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> Hook:
        report, test = (yield).get_result(), self.tests.get(item.nodeid)
        if test is None:
            return
        test["ran"] |= report.failed or (report.passed and report.when == "call")
        test["failed"] |= report.failed
        if report.failed:
            # The report's own text follows --tb, and may have no frames.
            test["output"] += f"{call.excinfo.getrepr(style='native') if call.excinfo else report.longrepr}\n"


def pytest_configure(config: pytest.Config) -> None:
    if os.environ.get("DORIC_CONTEXT"):
        return  # a test has started this pytest
    if importlib.util.find_spec("coverage") is None:
        error = f"coverage.py is needed to record the tests: run '{sys.executable} -m pip install coverage'"
        write_part({"error": error})
        pytest.exit("doric run needs coverage.py", 2)
    # Under xdist the workers record, and the controller runs no test.
    if hasattr(config, "workerinput") or config.getoption("dist", "no") == "no":
        config.pluginmanager.register(Recorder(), "doric")
