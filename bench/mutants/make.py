#!/usr/bin/env python3
"""Makes the corpus of examples/mutants.tar.xz again. examples/README.md has the method.

It needs CPython 3.11 on Linux, with the packages of requirements.txt. It writes
build-mutants/corpus/LIBRARY/K-faults-NN.tcm, and build-mutants/meta/LIBRARY.json,
which says what each fault is and which tests were dropped.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from statistics import mean

import pytest
from generator import FAULT_COUNTS, Generator
from libraries import HOME, LIBRARIES, UNSEEN, fetch
from schemata import Schemata


def build(name: str, versions: int, pool: int) -> bool:
    """Make one library's versions. This changes the interpreter for good."""
    library, folder = LIBRARIES[name], fetch(name)
    package, tests = folder / library.package, folder / library.tests

    def wanted(files: Iterable[Path]) -> list[Path]:
        return sorted(f for f in files if not re.search(library.skip, str(f.relative_to(folder))))

    schemata = Schemata()
    for file in wanted(package.rglob("*.py")):
        if "tests" not in file.relative_to(package).parts:
            schemata.add(file, package.parent)
    sys.meta_path.insert(0, schemata)
    sys.path[:0] = [str(package.parent), str(folder)]
    generator = Generator(name, schemata, versions, pool)
    options = ["-qq", "-s", "--assert=plain", "-c", os.devnull, f"--rootdir={folder}"]
    options += [f"--confcutdir={folder}", "-pno:cacheprovider", "-pno:faulthandler"]
    options += library.pytest_options
    (HOME / "scratch").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=HOME / "scratch") as scratch:
        os.chdir(scratch)
        pytest.main([*options, *map(str, wanted(tests.glob("test_*.py")))], [generator])
    return generator.done


def print_table() -> None:
    heads = ["Library", "Version", "Licence", "Tests", "Units", "Versions"]
    print("|", " | ".join(heads + [f"k={count}" for count in FAULT_COUNTS]), "|")
    print("|---" * 3 + "|--:" * (3 + len(FAULT_COUNTS)) + "|")
    for path in sorted((HOME / "meta").glob("*.json")):
        library, meta = LIBRARIES[path.stem], json.loads(path.read_text())
        made = meta["versions"]
        cells = [path.stem, library.version, library.licence, meta["tests"], meta["units"], len(made)]
        for count in FAULT_COUNTS:
            cells.append(f"{mean(v['failing'] for v in made if len(v['faults']) == count):.0f}")
        print("|", " | ".join(map(str, cells)), "|")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("libraries", nargs="*", metavar="LIBRARY", help=", ".join(LIBRARIES))
    parser.add_argument("--versions", type=int, default=20, help="for each fault count")
    parser.add_argument("--pool", type=int, default=200, help="failing mutants to draw from")
    parser.add_argument("--table", action="store_true", help="print the README's table")
    arguments = parser.parse_args()
    names = arguments.libraries or [name for name in LIBRARIES if name not in UNSEEN]
    if unknown := set(names) - set(LIBRARIES):
        parser.error(f"unknown library: {', '.join(sorted(unknown))}")
    if arguments.versions > arguments.pool // 2:
        parser.error("--pool must be at least twice --versions")
    if arguments.table:
        print_table()
        return 0
    settings = {
        "PYTHONHASHSEED": "0",
        "PYTHONDONTWRITEBYTECODE": "1",
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    }
    if len(names) == 1 and all(os.environ.get(key) == value for key, value in settings.items()):
        return 0 if build(names[0], arguments.versions, arguments.pool) else 1
    command = [sys.executable, __file__, f"--versions={arguments.versions}"]
    command.append(f"--pool={arguments.pool}")
    runs = [subprocess.run([*command, name], env=os.environ | settings) for name in names]
    return int(any(run.returncode for run in runs))


if __name__ == "__main__":
    sys.exit(main())
