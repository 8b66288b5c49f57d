"""Records the lines that each context runs, in pytest's process or a subprocess of a test. `doric run` embeds it."""

from __future__ import annotations

import atexit
import functools
import importlib
import os
import sys
import warnings
from collections.abc import Callable, Collection, Generator, Mapping
from contextlib import contextmanager, suppress

# These names are bound now, since the journal is written while a test's mocks of files and modules are in force.
from io import FileIO
from json import dumps
from os import unlink, urandom
from typing import Any

from doric_lines import start_line_source

JOURNALS = os.environ.get("DORIC_JOURNALS", "")
CONTEXT_WIDTH = 32  # a context is padded to this, so that it overwrites the last one in its file


@contextmanager
def noting_loss() -> Generator[None]:
    """A full disk must not fail a test. Deleting a file needs no room, and tells Doric that the record is not whole."""
    try:
        yield
    except OSError:
        with suppress(OSError):
            unlink(f"{JOURNALS}/whole")


class Journal:
    """One process's events, each a line of JSON that is written at once, so that a crash loses no earlier one."""

    def __init__(self) -> None:
        self.path = f"{JOURNALS}/{urandom(8).hex()}.jsonl"
        self.numbers: dict[tuple[str, int], int] = {}

    def write(self, **event: object) -> None:
        with noting_loss(), FileIO(self.path, "a") as file:
            rest = (dumps(event, ensure_ascii=False) + "\n").encode(errors="replace")
            while rest:
                rest = rest[file.write(rest) :]


def functions_by_line(path: str) -> dict[int, str]:
    """A function has the lines of its body. Its `def` runs in the scope around it."""
    import ast

    names: dict[int, str] = {}

    def visit(node: ast.AST, prefix: str) -> None:
        for child in ast.iter_child_nodes(node):
            if isinstance(child, (ast.FunctionDef, ast.AsyncFunctionDef)):
                # Python 3.7 does not say where a node ends.
                last = getattr(child, "end_lineno", 0) or max(getattr(part, "lineno", 0) for part in ast.walk(child))
                lines = range(child.body[0].lineno, last + 1)
                names.update(dict.fromkeys(lines, prefix + child.name))
            if isinstance(child, (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)):
                visit(child, f"{prefix}{child.name}.")
            elif isinstance(child, ast.Lambda):
                names.setdefault(child.body.lineno, prefix + "lambda")
            else:
                visit(child, prefix)

    with suppress(OSError, SyntaxError, ValueError, RecursionError), FileIO(path) as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        visit(ast.parse(file.readall()), "")
    return names


def preceded_by(step: Callable[[], None], function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*arguments: object, **options: object) -> Any:
        with suppress(Exception):  # the test must behave as it does without Doric
            step()
        return function(*arguments, **options)

    return call


class Tracer:
    """Writes to a journal the lines that each context runs. A subprocess is given its parent's `context`.

    `test_code` maps a file to the prefixes of the functions that are tests, and so no suspects. "" is the whole file.
    A module runs once, in whichever test imports it first, so its own lines count only if it is the process's script,
    or if the import fails.
    """

    def __init__(self, context: str = "") -> None:
        self.context = context
        self.journal = Journal()
        self.test_code: Mapping[str, tuple[str, ...]] = {}
        self._script = os.path.realpath(sys.argv[0]) if context else ""
        # This file holds the context that pytest is in now, for workers that serve several tests.
        if not context:
            os.environ["DORIC_CONTEXT_FILE"] = f"{self.journal.path}.context"
            with noting_loss():
                FileIO(os.environ["DORIC_CONTEXT_FILE"], "x").close()
        self._context_file = os.environ.get("DORIC_CONTEXT_FILE", "")
        self._functions: dict[str, dict[int, str]] = {}
        self._imported: dict[str, set[int]] | None = None
        self._running = True
        self.source = start_line_source(self._take_lines)
        self.source.flush()
        # A forked child ends with os._exit, which runs no handler.
        os._exit = preceded_by(self.flush, os._exit)
        os.register_at_fork(after_in_child=self._follow_fork)

    def switch(self, context: str) -> str:
        """Returns the context before. Lines that run in the context "" count for no test."""
        self.flush()
        before, self.context = self.context, context
        os.environ["DORIC_CONTEXT"] = context
        with noting_loss(), FileIO(self._context_file, "r+") as file:
            file.write(context.encode().ljust(CONTEXT_WIDTH))
        return before

    def start_import(self) -> None:
        """Holds the lines from now on back, until it is known whether the import fails."""
        self.flush()
        self._imported = {}

    def end_import(self, context: str) -> None:
        """Writes the import's lines for the context, or drops them if that is ""."""
        self.flush()
        lines, self._imported = self._imported, None
        if context and lines:
            self._write_lines(context, lines, is_import=True)

    def finish(self) -> None:
        self.flush()
        self._running = False

    def flush(self) -> None:
        if self._running:
            self.source.flush()

    def _take_current_context(self) -> None:
        with suppress(OSError), FileIO(self._context_file) as file:
            self.context = file.readall().decode().strip()

    def _follow_fork(self) -> None:
        self.journal = Journal()
        self._take_current_context()
        if "multiprocessing" in sys.modules:
            self.flush_before_results()

    def flush_before_results(self) -> None:
        """A pool may kill a worker as soon as it has that worker's results, which go through a SimpleQueue."""
        queue = importlib.import_module("multiprocessing.queues").SimpleQueue
        queue.put = preceded_by(self._take_current_context, preceded_by(self.flush, queue.put))

    def _is_unit(self, path: str, function: str, is_import: bool) -> bool:
        if function:
            return not f"{function}.".startswith(self.test_code.get(path, ()))
        # With -m, the first argument names the script only once that runs.
        return is_import or (bool(self._script) and path in (self._script, *sys.argv[:1]))

    def _take_lines(self, lines_by_path: Mapping[str, Collection[int]]) -> None:
        if self._imported is not None:
            for path, lines in lines_by_path.items():
                self._imported.setdefault(path, set()).update(lines)
        elif self.context:
            self._write_lines(self.context, lines_by_path, is_import=False)

    def _write_lines(self, context: str, lines_by_path: Mapping[str, Collection[int]], is_import: bool) -> None:
        numbers, new, found = self.journal.numbers, [], []
        for path, lines in lines_by_path.items():
            if lines and path not in self._functions:
                self._functions[path] = functions_by_line(path)
            for line in lines:
                function = self._functions[path].get(line, "")
                is_new = (path, line) not in numbers
                if (is_new or not function) and (line < 1 or not self._is_unit(path, function, is_import)):
                    continue
                if is_new:
                    numbers[path, line] = len(numbers)
                    new.append({"path": path, "line": line, "function": function})
                found.append(numbers[path, line])
        if found:
            self.journal.write(context=context, new=new, lines=found)


def on_start_up() -> None:
    """Every Python of the run calls this in place of its own sitecustomize, which is then run too."""
    context = os.environ.get("DORIC_CONTEXT")
    if context:
        try:
            tracer = Tracer(context)
            if "--multiprocessing-fork" in sys.argv:
                tracer.flush_before_results()
            atexit.register(tracer.finish)
        except ImportError:
            Journal().write(
                warning=f"a test started {sys.executable}, which lacks coverage.py, so that subprocess was not recorded"
            )
    own, path = sys.modules.pop("sitecustomize"), sys.path[:]
    sys.path[:] = [folder for folder in path if folder != os.path.dirname(__file__)]
    try:
        importlib.import_module("sitecustomize")
    except ImportError:
        sys.modules["sitecustomize"] = own
    sys.path.insert(0, os.path.dirname(__file__))
