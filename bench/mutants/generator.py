"""Chooses tests and mutants, and writes one library's versions."""

from __future__ import annotations

import difflib
import gc
import json
import os
import random
import re
import sys
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import compress
from pathlib import Path
from typing import Any

import pytest
from _pytest.skipping import evaluate_skip_marks, evaluate_xfail_marks
from libraries import HOME
from runner import SEED, Row, Runner, forbid_side_effects
from schemata import Mutant, Schemata

FAULT_COUNTS = (1, 2, 4, 8, 16, 32)
SLOW_SECONDS = 0.020  # CPU time above which a test is dropped
LOOP_FACTOR, LOOP_SLACK = 10, 2000  # iterations allowed: factor * clean + slack


class Generator:
    """A pytest plugin that takes over once the tests are collected."""

    def __init__(self, name: str, schemata: Schemata, versions: int, pool: int) -> None:
        self.name, self.schemata, self.versions, self.pool_size = name, schemata, versions, pool
        self.runner = Runner(schemata)
        self.units = list(schemata.units)
        self.clean: dict[int, Row] = {}
        self.names: dict[int, str] = {}
        self.dropped: dict[str, str] = {}
        self.counts: Counter[str] = Counter()
        self.log = os.fdopen(os.dup(2), "w", buffering=1)
        self.start = time.monotonic()
        self.writable = True
        self.done = False

    def say(self, message: str) -> None:
        print(f"{self.name} {time.monotonic() - self.start:4.0f}s {message}", file=self.log)

    def audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if not self.writable:
            forbid_side_effects(event, arguments)

    def save(self, path: Path, text: str) -> None:
        """Write a file so that a reader never sees part of it."""
        self.writable = True
        path.parent.mkdir(parents=True, exist_ok=True)
        Path("draft").write_text(text)
        Path("draft").replace(path)
        self.writable = False

    def keep(self, tests: Iterable[int], bad: set[int], reason: str) -> list[int]:
        self.dropped.update({self.runner.items[test].nodeid: reason for test in sorted(bad)})
        return [test for test in tests if test not in bad]

    def choose_tests(self) -> None:
        """Keep the quick tests that pass, with equal coverage forwards and backwards."""
        runner, items = self.runner, self.runner.items
        marked = {t for t, i in enumerate(items) if evaluate_skip_marks(i) or evaluate_xfail_marks(i)}
        tests = self.keep(range(len(items)), marked, "skipped")
        trial = runner.run(tests)
        tests = self.keep(tests, {t for t in tests if trial[t].stopped}, "slow")
        tests = self.keep(tests, {t for t in tests if not trial[t].passed}, "fails or skips")
        for test in tests:  # Fill lazy caches here, so that no test's row pays for them.
            runner.execute(test)
        gc.collect()
        gc.freeze()
        one, two = runner.run(tests), runner.run(reversed(tests))
        slow = {t for t in tests if min(one[t].seconds, two[t].seconds) > SLOW_SECONDS}
        tests = self.keep(tests, slow, "slow")
        flaky = {t for t in tests if not (one[t].passed and one[t].same_as(two[t]))}
        for test in self.keep(tests, flaky, "flaky"):
            self.clean[test] = one[test]
            runner.budgets[test] = LOOP_FACTOR * one[test].loops + LOOP_SLACK
            name = re.sub(r"[^!-~]", "_", items[test].nodeid)[:150]
            self.names[test] = f"{name}~{test}" if name in self.names.values() else name

    def reaching(self, faults: Sequence[Mutant]) -> list[int]:
        return [t for t, row in self.clean.items() if any(row.hits[f.unit] for f in faults)]

    def choose_mutants(self) -> list[Mutant]:
        """A uniform sample of the mutants that fail some test when alone."""
        covered = union(self.clean.values())
        candidates = [mutant for mutant in self.schemata.mutants if covered[mutant.unit]]
        random.Random(f"{SEED}/{self.name}").shuffle(candidates)
        self.counts["covered mutants"] = len(candidates)
        pool: list[Mutant] = []
        for mutant in candidates:
            self.counts["mutants tried"] += 1
            rows = self.runner.run(self.reaching([mutant]), [mutant], first=True)
            if any(not row.passed for row in rows.values()):
                pool.append(mutant)
            if len(pool) == self.pool_size:
                break
        return pool

    def execute(self, faults: list[Mutant], tests: Iterable[int]) -> dict[int, Row]:
        rows = self.runner.run(tests, faults)
        for test, row in rows.items():
            if not row.passed and not any(row.hits[fault.unit] for fault in faults):
                # An earlier test left broken state behind: run this one alone.
                rows[test] = self.runner.run([test], faults)[test]
                self.counts["rows rerun alone"] += 1
        return self.clean | rows

    def check_reuse(self, faults: list[Mutant], rows: dict[int, Row]) -> None:
        """Measure the shortcut: compare the rows with those of the whole suite."""
        full = self.runner.run(self.clean, faults)
        self.counts["rows checked"] += len(rows)
        self.counts["rows differing"] += sum(not rows[t].same_as(full[t]) for t in rows)
        self.counts["outcomes differing"] += sum(rows[t].passed != full[t].passed for t in rows)

    def tcm(self, faults: list[Mutant], rows: dict[int, Row]) -> str:
        marks = {fault.unit: f" | {number}" for number, fault in enumerate(faults)}
        kept = [u for u, hit in enumerate(union(rows.values())) if hit or u in marks]
        cells = [""] * len(self.units)
        for column, unit in enumerate(kept):
            cells[unit] = f"{column} 1"
        lines = ["#tests"]
        lines += [f"{self.names[t]} {'PASSED' if r.passed else 'FAILED'}" for t, r in rows.items()]
        lines += ["", "#uuts", *(self.units[unit] + marks.get(unit, "") for unit in kept)]
        lines += ["", "#matrix", *(" ".join(compress(cells, r.hits)) for r in rows.values())]
        return "\n".join(lines) + "\n"

    def make_version(
        self, count: int, number: int, pool: list[Mutant], seen: set[tuple[Mutant, ...]]
    ) -> dict[str, Any]:
        chance = random.Random(f"{SEED}/{self.name}/{count}/{number}")
        while True:
            faults = draw(pool, count, chance)
            if tuple(faults) in seen:
                continue
            seen.add(tuple(faults))
            rows = self.execute(faults, self.reaching(faults))
            if not all(row.passed for row in rows.values()):
                break
            self.counts["redrawn as nothing failed"] += 1
        if number == 1:
            self.check_reuse(faults, rows)
        file = f"{count}-faults-{number:02}.tcm"
        self.save(HOME / "corpus" / self.name / file, self.tcm(faults, rows))
        return {
            "file": file,
            "failing": sum(not row.passed for row in rows.values()),
            "stopped": sum(row.stopped for row in rows.values()),
            "faults": [asdict(fault) | {"unit": self.units[fault.unit]} for fault in faults],
        }

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self.runner.items = session.items
        sys.stdout.flush()
        with open(os.devnull, "r+b") as null:
            for descriptor in (0, 1, 2):
                os.dup2(null.fileno(), descriptor)
        difflib.ndiff = lambda *_, **__: iter(())  # only for failure messages
        gc.disable()
        gc.freeze()
        self.writable = False
        sys.addaudithook(self.audit)
        try:
            self.generate()
        except Exception as error:
            self.say(f"failed: {error!r}")
        self.writable = True
        return True

    def generate(self) -> None:
        self.choose_tests()
        units = sum(union(self.clean.values()))
        self.say(
            f"{len(self.clean)} tests ({sum(row.seconds for row in self.clean.values()):.2f}s), "
            f"{units} of {len(self.units)} units, dropped {dict(Counter(self.dropped.values()))}"
        )
        pool = self.choose_mutants()
        self.say(f"{len(pool)} of {self.counts['mutants tried']} mutants fail a test")
        seen: set[tuple[Mutant, ...]] = set()
        versions = [
            self.make_version(count, number, pool, seen)
            for number in range(1, self.versions + 1)
            for count in FAULT_COUNTS
        ]
        meta = {
            "tests": len(self.clean),
            "units": units,
            "statements": len(self.units),
            "pool": len(pool),
            "counts": self.counts,
            "dropped": self.dropped,
            "versions": versions,
        }
        self.save(HOME / "meta" / f"{self.name}.json", json.dumps(meta, indent=1) + "\n")
        self.say(f"{len(versions)} versions, {dict(self.counts)}")
        self.done = True


def union(rows: Iterable[Row]) -> bytes:
    bits = size = 0
    for row in rows:
        bits |= int.from_bytes(row.hits)
        size = len(row.hits)
    return bits.to_bytes(size)


def draw(pool: list[Mutant], count: int, chance: random.Random) -> list[Mutant]:
    """`count` random mutants of distinct units, in source order."""
    chosen: dict[int, Mutant] = {}
    for mutant in chance.sample(pool, len(pool)):
        chosen.setdefault(mutant.unit, mutant)
        if len(chosen) == count:
            return [chosen[unit] for unit in sorted(chosen)]
    raise ValueError(f"fewer than {count} units have a usable mutant")
