"""Records the lines that each context runs, in pytest's process or a subprocess of a test. `doric run` embeds it."""

from __future__ import annotations

import atexit
import importlib
import json
import os
import sys
from typing import Any


def write_part(part: dict[str, Any]) -> None:
    """The file gets its name once it is whole, since a subprocess may be killed at any time."""
    path = os.path.join(os.environ["DORIC_PARTS"], os.urandom(8).hex())
    with open(path, "wb") as file:
        file.write(json.dumps(part, ensure_ascii=False).encode(errors="replace"))
    os.rename(path, path + ".json")


def functions_by_line(path: str) -> dict[int, str]:
    """A function has the lines of its body. Its `def` runs in the scope around it."""
    import ast

    names: dict[int, str] = {}

    def visit(node: ast.AST, prefix: str) -> None:
        for child in ast.iter_child_nodes(node):
            if isinstance(child, (ast.FunctionDef, ast.AsyncFunctionDef)):
                lines = range(child.body[0].lineno, (child.end_lineno or child.lineno) + 1)
                names.update(dict.fromkeys(lines, prefix + child.name))
            if isinstance(child, (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)):
                visit(child, f"{prefix}{child.name}.")
            elif isinstance(child, ast.Lambda):
                names.setdefault(child.body.lineno, prefix + "lambda")
            else:
                visit(child, prefix)

    try:
        with open(path, "rb") as file:
            visit(ast.parse(file.read()), "")
    except (OSError, SyntaxError, ValueError, RecursionError):
        pass  # its lines then have no function
    return names


class Tracer:
    def __init__(self) -> None:
        # The default tracer of Python 3.14 would credit a line only to the first context that runs it.
        os.environ.setdefault("COVERAGE_CORE", "ctrace")
        root = os.environ["DORIC_ROOT"]
        omit = ["*/site-packages/*", "*/dist-packages/*"] if "-packages" not in root else []
        # A pattern has no way to quote its special characters, but ? stands for any one.
        include = ["".join("?" if letter in "[]*" else letter for letter in root) + "/*"]
        coverage = importlib.import_module("coverage")
        self._coverage = coverage.Coverage(data_file=None, config_file=False, include=include, omit=omit)
        self._coverage.set_option("run:disable_warnings", ["no-data-collected"])
        self._coverage.start()
        self.context = ""

    def switch(self, context: str) -> str:
        """Returns the context before. Lines that run in the context "" count for no test."""
        before, self.context = self.context, context
        self._coverage.switch_context(context)
        os.environ["DORIC_CONTEXT"] = context
        return before

    def finish(self, test_files: set[str], with_imports: bool) -> dict[str, Any]:
        """A module runs once, in whichever test imports it first, so its own lines count only if asked for."""
        self._coverage.stop()
        data = self._coverage.get_data()
        numbers: dict[str, int] = {}
        files = {}
        for path in data.measured_files() - test_files:
            functions, rows = functions_by_line(path), []
            for line, contexts in data.contexts_by_lineno(path).items():
                found = [numbers.setdefault(context, len(numbers)) for context in contexts if context]
                if found and line > 0 and (with_imports or line in functions):
                    rows.append({"line": line, "function": functions.get(line, ""), "contexts": found})
            files[path] = rows
        return {"contexts": list(numbers), "files": files, "tests": [], "warnings": []}


def on_start_up() -> None:
    """Every Python of the run calls this in place of its own sitecustomize, which is then run too."""
    if context := os.environ.get("DORIC_CONTEXT"):
        try:
            tracer = Tracer()
            tracer.switch(context)
            atexit.register(lambda: write_part(tracer.finish(set(), with_imports=True)))
        except ImportError:
            warning = f"a test started {sys.executable}, which lacks coverage.py, so that subprocess was not recorded"
            write_part({"contexts": [], "files": {}, "tests": [], "warnings": [warning]})
    own, path = sys.modules.pop("sitecustomize"), sys.path[:]
    sys.path[:] = [folder for folder in path if folder != os.path.dirname(__file__)]
    try:
        importlib.import_module("sitecustomize")
    except ImportError:
        sys.modules["sitecustomize"] = own
    sys.path.insert(0, os.path.dirname(__file__))
