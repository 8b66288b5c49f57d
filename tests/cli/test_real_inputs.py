"""Real tools' output, and inputs with a trap: each gives the right result, or the true cause."""

import json
import shutil
from pathlib import Path

import pytest
from program import ROOT, doric, rows_of

INPUTS = ROOT / "tests" / "inputs"
FAILING = "--outcomes failing.txt"
TABLE = "c 2 0, a 2 2"
CLAMP = "calc.c:8 1 0, calc.c:7 1 1, ..."
ONE_OF_EACH = "src/a.c:2 1 0 1, src/a.c:1 1 1 0"

# Folder, arguments, the ranking by Ochiai as "unit ef ep [np]", and words of the warning if one is due.
RANKINGS = [
    ("cases/gcovr-default-tn", f"coverage {FAILING}", CLAMP, None),
    (
        "cases/gtest-disabled",
        "coverage",
        "calc.cpp:5 1 0 1, calc.cpp:6 1 0 1, calc.cpp:2 1 1 0, calc.cpp:3 1 1 0",
        None,
    ),
    ("cases/gtest-parameterised", "coverage", "calc.cpp:6 2 0, calc.cpp:5 2 1, calc.cpp:2 2 2, calc.cpp:3 2 2", None),
    ("cases/gtest-system-headers", "coverage --exclude-units ^/usr/", "calc.cpp:6 1 0, calc.cpp:5 1 1", None),
    ("cases/gzoltar-tests-is-class-list", "Shop/1", "shop.Cart#11 1 0 2, ...", None),
    ("cases/hidden-gzoltar-folder", "proj", "shop$Cart#add(int):11 1 0 2, ...", None),
    ("cases/junit-same-name-in-suites", "coverage", "calc.c:3 1 0, calc.c:1 1 1", None),
    ("cases/junit-todo", "coverage", "calc.c:3 1 0, calc.c:1 1 1", None),
    ("cases/lcov-baseline-counted", f"cov {FAILING}", ONE_OF_EACH, "app_base"),
    ("cases/lcov-folder-per-test", f"cov {FAILING}", "src/a.c:2 1 0 2, src/a.c:1 1 2 0", None),
    ("cases/lcov-total-counted", f"cov {FAILING}", ONE_OF_EACH, "total"),
    (
        "cases/list-from-spreadsheet",
        "tests.info --outcomes outcomes.csv",
        "calc.c:3 2 0, calc.c:1 2 1, calc.c:2 1 1",
        None,
    ),
    ("cases/list-loose-match", f"coverage.json {FAILING}", "shop.py:4 1 0, shop.py:2 1 2", None),
    (
        "cases/list-pytest-summary",
        f"coverage.json {FAILING}",
        "shop.py:2 2 1, shop.py:3 1 0, shop.py:5 1 0, shop.py:4 1 1",
        None,
    ),
    ("cases/matrix-outcome-only-row", "bug", "u2 1 0 2, ...", "no cells"),
    ("cases/outcomes-defects4j-list", "cov --outcomes failing_tests", ONE_OF_EACH, None),
    ("cases/outcomes-defects4j-list", "cov --outcomes outcomes.csv", ONE_OF_EACH, None),
    ("cases/py-dynamic-context-params", "coverage.json", "...", "--cov-context=test"),
    ("cases/py-json-beside-lcov", ".", "shop.py:4 1 0, shop.py:2 1 1", None),
    ("cases/py-level-method", "coverage.json --level method --aggregate join", "fee 1 1", None),
    ("cases/py-multiline-if", "coverage.json", "shop.py:7 1 1, shop.py:2 1 2", None),
    ("cases/py-pragma-no-cover", "coverage.json", "shop.py:3 1 0, shop.py:2 1 1, shop.py:4 1 1", None),
    ("cases/py-sysmon-contexts", "ctrace.json", "shop.py:4 1 1, shop.py:2 1 2", None),
    ("cases/separate-error-vector", "bug_1 --failing 1", "cart$Cart#drop(n) 1 0 2, ...", None),
    ("cases/stale-junit", "coverage.json", "shop.py:6 1 0, shop.py:4 1 1, shop.py:2 1 2", "report.xml"),
    ("cases/table-extra-columns", "table.csv", TABLE, None),
    ("cases/table-no-outcome", "table.csv --outcomes outcomes.csv", TABLE, None),
    ("cases/table-no-outcome", "table.csv --failing 1", TABLE, None),
    ("cases/table-outcome-not-last", "table.csv --failing 1", TABLE, None),
    ("cases/table-passed-true-false", "table.csv --failing 0", TABLE, None),
    ("cases/table-skipped-row", "table.csv", "c 2 0 1, a 2 1", None),
    ("cases/table-transposed", "table.csv", TABLE, None),
    ("cases/table-transposed", "digits.csv --failing 1", TABLE, None),
    (
        "cases/table-unit-named-like-heading",
        "table.csv",
        "comment 1 0, index 1 1, parse 1 2",
        "'comment' is taken for a unit",
    ),
    ("cases/table-x-marks", "table.csv", TABLE, None),
    ("cases/xmlrunner-subtest", "coverage.json", "shop.py:3 1 0 1, shop.py:2 1 1", None),
    ("samples/cobertura", f". {FAILING}", CLAMP, None),
    ("samples/gcov-json", f". {FAILING}", CLAMP, None),
    ("samples/gcovr-json", f". {FAILING}", CLAMP, None),
    ("samples/jacoco-xml", f". {FAILING}", "Calc.java:7 1 0, Calc.java:6 1 1, ...", None),
    ("samples/coverage-sqlite", "dot-coverage", "shop.py:7 1 1, shop.py:3 1 2, ...", None),
    ("samples/coverage-sqlite", "dot-coverage-branch", "shop.py:7 1 1, ...", None),
    ("samples/xlsx", "table.xlsx", TABLE, None),
]

# Folder, arguments, and words of the message.
REFUSALS = [
    ("cases/crash-only-failure", f"coverage {FAILING}", ["seven", "__gcov_dump"]),
    ("cases/coverage-inherited-test", "coverage.json", ["--cov-context=test"]),
    ("cases/gcovr-json-message", "summary.json", ["gcovr"]),
    ("cases/py-sysmon-contexts", "coverage.json", ["COVERAGE_CORE=ctrace"]),
    ("cases/score-table-message", "ochiai.ranking.csv", ["scores", "coverage"]),
    ("samples/llvm-cov-json", f". {FAILING}", ["llvm-cov", "-format=lcov"]),
    ("samples/v8-coverage", f". {FAILING}", ["V8", "--test-reporter=lcov"]),
]

# Folder, arguments, and each version with its effort under cl.
EVALUATIONS = [
    ("duplicate-lines", "Shop", {"Shop/1": 2}),
    ("duplicate-lines", "Shop --level line", {"Shop/1": 1}),
    ("fault-positions-one-file", "Shop --faults positions.txt", {"Shop/1": 0}),
    ("method-spectra-line-faults", ". --lift-faults", {"Shop/1": 0, "Shop/2": 1}),
    ("project-is-wrapper-folder", "repo", {"Bank/1": 0, "Shop/1": 0}),
    ("stray-files-as-versions", "repo", {"Shop/1": 0}),
    ("zip-project-name-lost", "repo --faults faults", {"Bank/2": 0, "Shop/1": 0}),
]


def run(command, folder, arguments, *more, status=0):
    return doric(command, *arguments.split(), *more, cwd=INPUTS / folder, status=status)


def evaluated(case, arguments, table="versions.csv"):
    run("eval", f"cases/{case}", arguments, "-m", "cl", "-o", Path("out").resolve())
    return rows_of(Path("out", table))


@pytest.mark.parametrize(("folder", "arguments", "expected", "warning"), RANKINGS)
def test_the_ranking_is_right(folder, arguments, expected, warning):
    result = run("rank", folder, arguments, "-m", "ochiai", "--format", "csv")
    rows, wanted = rows_of(result), [entry.split() for entry in expected.split(", ") if entry != "..."]
    assert len(rows) >= len(wanted) if expected.endswith("...") else len(rows) == len(wanted)
    for row, (unit, *counts) in zip(rows, wanted, strict=False):
        assert row["unit"].endswith(unit) and [row["ef"], row["ep"], row["np"]][: len(counts)] == counts
    warnings = "".join(line for line in result.stderr.splitlines() if line.startswith("warning"))
    assert warning in warnings if warning else warnings == ""


@pytest.mark.parametrize(("folder", "arguments", "words"), REFUSALS)
def test_the_cause_is_true(folder, arguments, words):
    message = run("rank", folder, arguments, status=2).stderr
    assert all(word in message for word in words) and "no test fails" not in message, message


@pytest.mark.parametrize(("case", "arguments", "efforts"), EVALUATIONS)
def test_every_version_is_found_and_no_other(case, arguments, efforts):
    assert {row["version"]: int(row["cl"]) for row in evaluated(case, arguments, "effort.csv")} == efforts
    assert [row["project"] for row in rows_of(Path("out/versions.csv"))] == [name.split("/")[0] for name in efforts]


def test_a_compressed_version_is_not_passed_over():
    assert [row["status"] for row in evaluated("xz-file-in-corpus", "corpus")] == ["ok", "ok"]


def test_what_would_help_is_said():
    assert "--level line" in run("eval", "cases/duplicate-lines", "Shop").stderr
    assert "no fault line matches" in evaluated("method-spectra-line-faults", ".")[1]["detail"]


def test_describe_says_what_was_understood():
    (version,) = json.loads(run("describe", "cases/gtest-disabled", "coverage --format json").stdout)["versions"]
    assert (version["format"], version["failing"], version["passing"], version["left_out"]) == ("lcov", 1, 1, 1)
    assert "log/run.txt" in run("describe", "cases/stray-files-as-versions", "repo").stdout


def test_the_fingerprint_follows_what_was_read_and_not_where_it_lay():
    def fingerprint(path):
        doric("eval", path, "-m", "cl", "-o", "out")
        return json.loads(Path("out/run.json").read_text())["fingerprint"]

    source = INPUTS / "cases/project-is-wrapper-folder/repo"
    shutil.copytree(source, "copy")
    doric("pack", source, "-o", "p.doric")
    assert fingerprint(source) == fingerprint("copy") == fingerprint("p.doric")
    matrix = Path("copy/results/Shop/1/matrix.txt")
    matrix.write_text(matrix.read_text() + "1 1 1 +\n")
    assert fingerprint("copy") != fingerprint(source)
