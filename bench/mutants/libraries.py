"""The libraries that are mutated, and where their sources and the results go."""

from __future__ import annotations

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

HOME = Path(__file__).resolve().parents[2] / "build-mutants"


@dataclass(frozen=True)
class Library:
    """A pinned sdist. `skip` matches the source and test files that are left out."""

    version: str
    licence: str
    package: str
    tests: str = "tests"
    skip: str = "^$"
    pytest_options: tuple[str, ...] = ()


LIBRARIES = {
    "cachetools": Library("5.5.2", "MIT", "src/cachetools"),
    "tabulate": Library("0.9.0", "MIT", "tabulate", "test", r"test_cli"),
    "mistune": Library("3.1.3", "BSD-3-Clause", "src/mistune", skip=r"__main__|include\.py"),
    "more-itertools": Library(
        "10.5.0",
        "MIT",
        "more_itertools",
        pytest_options=("-k", "not CallbackIterTests"),  # threads, which mutants deadlock
    ),
    "boltons": Library(
        "24.1.0",
        "BSD-3-Clause",
        "boltons",
        skip=r"(debug|eco|file|gc|io|json|mbox|socket|tb)utils",
        pytest_options=("--noconftest",),  # its one hook is too old for pytest 9
    ),
    "semver": Library("3.0.4", "BSD-3-Clause", "src/semver", skip=r"cli\.py|__main__"),
    "toolz": Library(
        "1.0.0", "BSD-3-Clause", "toolz", "toolz/tests", r"_version|sandbox|test_(inspect_args|signatures)"
    ),
    "sqlparse": Library("0.5.3", "BSD-3-Clause", "sqlparse", skip=r"cli\.py|__main__"),
    "isodate": Library("0.7.2", "BSD-3-Clause", "src/isodate"),
}
# Made only when named. No method's constants were chosen on these.
UNSEEN = {"toolz", "sqlparse", "isodate"}


def fetch(name: str) -> Path:
    """The unpacked sdist, downloaded if need be."""
    version = LIBRARIES[name].version
    folder = HOME / "src" / f"{name}-{version}"
    if not folder.exists():
        pip = [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "--no-build-isolation"]
        pip += ["--no-binary", name, "-d", str(HOME / "sdists"), f"{name}=={version}"]
        subprocess.run(pip, check=True)
        folder.parent.mkdir(exist_ok=True)
        subprocess.run(["tar", "-xf", HOME / "sdists" / f"{folder.name}.tar.gz", "-C", folder.parent], check=True)
    return folder
