#!/usr/bin/env python3
"""Makes the example corpus: injects faults into examples/program and records each test's coverage with gcov.

Needs gcc and gcov. The choice of faults is seeded, so the corpus changes only with the compiler.
"""

import json
import random
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROGRAM = HERE / "program"
MODULES = ["calc.c", "dates.c", "roman.c", "wildcard.c"]
MIXED_VERSIONS = {2: 12, 4: 12, 8: 12}


@dataclass(frozen=True)
class Fault:
    file: str
    correct: str
    faulty: str

    def line(self) -> int:
        lines = (PROGRAM / self.file).read_text().splitlines()
        (number,) = (number for number, text in enumerate(lines, 1) if self.correct in text)
        return number


@dataclass(frozen=True)
class Run:
    name: str
    failed: bool
    hits: dict[tuple[str, int], int]


def read_rows(name: str) -> list[list[str]]:
    return [line.split("\t") for line in (PROGRAM / name).read_text().splitlines()[1:]]


def output_of(folder: Path, *command: str) -> str:
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True, timeout=60).stdout


def run_tests(faults: list[Fault]) -> list[Run]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(PROGRAM, Path(scratch, "program")))
        for fault in faults:
            source = folder / fault.file
            source.write_text(source.read_text().replace(fault.correct, fault.faulty))
        output_of(folder, "gcc", "--coverage", "-O0", "-c", *MODULES)
        output_of(folder, "gcc", "main.c", *(module.replace(".c", ".o") for module in MODULES), "-lgcov")
        runs = []
        for number, (expected, *arguments) in enumerate(read_rows("tests.tsv"), 1):
            for counters in folder.glob("*.gcda"):
                counters.unlink()
            failed = output_of(folder, "./a.out", *arguments).strip() != expected
            reports = output_of(folder, "gcov", "--json-format", "--stdout", *MODULES).splitlines()
            files = [file for report in reports for file in json.loads(report)["files"]]
            hits = {(file["file"], line["line_number"]): line["count"] for file in files for line in file["lines"]}
            runs.append(Run(f"{arguments[0]}_{number}", failed, hits))
        return runs


def write_tcm(path: Path, faults: list[Fault]) -> None:
    runs = run_tests(faults)
    if not any(run.failed for run in runs):
        raise SystemExit(f"no test notices {faults}")
    units = sorted(runs[0].hits)
    marks = {(fault.file, fault.line()): f" | {number}" for number, fault in enumerate(faults)}
    lines = ["#tests", *(f"{run.name} {'FAILED' if run.failed else 'PASSED'}" for run in runs)]
    lines += ["", "#uuts", *(f"{file}:{line}{marks.get((file, line), '')}" for file, line in units), "", "#matrix"]
    for run in runs:
        lines.append(" ".join(f"{index} {run.hits[unit]}" for index, unit in enumerate(units) if run.hits[unit]))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(lines) + "\n")


def main() -> None:
    if any(run.failed for run in run_tests([])):
        raise SystemExit("the program fails its tests before any fault is injected")
    faults = [Fault(*row) for row in read_rows("faults.tsv")]
    for old in HERE.glob("*/*.tcm"):
        old.unlink()
    for module in MODULES:
        for number, fault in enumerate((fault for fault in faults if fault.file == module), 1):
            write_tcm(HERE / Path(module).stem / f"{number}.tcm", [fault])
    chooser = random.Random(2018)
    for size, versions in MIXED_VERSIONS.items():
        for number in range(1, versions + 1):
            write_tcm(HERE / "mixed" / f"{size}-faults-{number:02}.tcm", chooser.sample(faults, size))


if __name__ == "__main__":
    main()
