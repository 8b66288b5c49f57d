"""`clues` and its evidence. Expected terms are worked out from the definitions in docs/blend-and-clues.md."""

import math
import shutil
import tarfile
from pathlib import Path

import pytest
from program import BUILD, EXAMPLES, ROOT, csv_bytes, doric, ranked
from versions import write

TRACE = "shop.py:7: in total\n    tax()\nshop.py:3: in tax\nE   ZeroDivisionError"
UNITS = ["shop.py:tax:2", "shop.py:tax:3", "shop.py:total:6", "shop.py:total:7 | 0", "util.py:pad:1"]


def write_shop(folder, report=True):
    tests = ["test_shop.py::test_total FAILED", "test_shop.py::test_other PASSED"]
    write(Path(folder, "coverage.tcm"), ["#tests", *tests, "#uuts", *UNITS, "#matrix", "0 1 1 1 2 1 3 1 4 1", "4 1"])
    case = f'<testcase classname="test_shop" name="test_total"><failure>{TRACE}</failure></testcase>'
    if report:
        write(Path(folder, "junit.xml"), [f"<testsuite>{case}</testsuite>"])


def explained(path, *options):
    return {row["unit"]: row for row in ranked(path, "-m", "clues", "--explain", *options)}


def terms(rows, name):
    return [float(rows[unit.split(" ")[0]][name]) for unit in UNITS]


def test_each_term_is_as_defined():
    write_shop("v")
    write(Path("src/shop.py"), ["", "  x", "    " + "y" * 60, "", "", "z" * 300, "w" * 30])
    rows = explained("v", "--source", "src")
    assert terms(rows, "suite") == [1, 1, 1, 1, 0]
    assert terms(rows, "case") == [0, 0, 1, 1, 0]
    assert terms(rows, "stack") == [1, 1, 1, 1, 0]
    assert terms(rows, "frame") == [0, 1, 0, 0.5, 0]
    assert terms(rows, "end") == [0, 1, 0, 1, 1]
    assert terms(rows, "length") == pytest.approx([math.log(n / 30) for n in (5, 60, 100, 30, 30)])
    assert rows["shop.py:total:7"]["reason"].startswith("on the stack of the failure; named like test_total")
    assert rows["shop.py:total:7"]["rank"] == "1"


def test_near_is_the_weighted_mean_of_blend_over_the_file():
    path = EXAMPLES / "calc" / "1.tcm"
    blend = {row["unit"]: float(row["score"]) for row in ranked(path, "-m", "blend")}
    line = {unit: int(unit.rsplit(":", 1)[1]) for unit in blend}
    for unit, row in explained(path).items():
        weights = {other: math.exp(-abs(line[other] - line[unit]) / 5) for other in blend}
        around = sum(blend[other] * weight for other, weight in weights.items()) / sum(weights.values())
        trust = (int(row["ef"]) + int(row["nf"])) ** 0.25
        assert [float(row["cover"]), float(row["near"])] == pytest.approx(
            [trust * math.log(x) for x in (blend[unit], around)]
        )


def test_with_no_evidence_the_order_is_blends():
    path = ROOT / "docs" / "minmax.csv"
    assert ranked(path, "-m", "clues") == ranked(path, "-m", "blend")


@pytest.mark.parametrize(
    ("tool", "file", "depths"),
    [
        ("unittest", "shop.py", [1, 0.5]),
        ("pytest", "shop.py", [1, 0.5]),
        ("node", "shop.js", [1, 0.5]),
        ("node-tap", "shop.js", [1, 0.5]),
        ("go", "shop.go", [1, 0.5]),
        ("rust", "shop.rs", [1, 0.5]),
        ("java", "Shop.java", [1, 0.5]),
        ("asan", "shop.c", [1, 0.5]),
        ("ubsan", "shop.c", [1, 0.5]),
        ("googletest", "shop.cpp", [1, 0]),
    ],
)
def test_real_traces(tool, file, depths):
    """Each program fails on line 3, which line 7 called."""
    units = [f"{file}:{line}" for line in (2, 3, 4, 6, 7, 8)]
    write(Path("v.tcm"), ["#tests", "t FAILED", "#uuts", *units, "#matrix", "0 1 1 1 2 1 3 1 4 1 5 1"])
    write(Path("failing.txt"), ["--- a.B::c", (ROOT / "tests/inputs/traces" / f"{tool}.txt").read_text()])
    rows = explained("v.tcm", "--failures", "failing.txt")
    assert [float(rows[unit]["frame"]) for unit in units[:5]] == [0, depths[0], 0, 0, depths[1]]


@pytest.mark.parametrize(
    ("frame", "file"),
    [
        ("my src/shop.py:3: ZeroDivisionError", "my src/shop.py"),
        (
            'Stack (most recent call first):\n  File "shop.py", line 3 in tax\n  File "shop.py", line 7 in total',
            "shop.py",
        ),
        ("    at Cart.render (/app/src/Cart.tsx:3:9)", "src/Cart.tsx"),
        (" \u276f tax src/shop.ts:3:9", "src/shop.ts"),
        ("\tat app//a.ShopKt.tax(Shop.kt:3)", "a/Shop.kt"),
        ("\tat a.Helper.tax(Shop.java:3)", "a/Shop.java"),
    ],
)
def test_other_spellings_of_the_innermost_frame(frame, file):
    units = [f"{file}:{line}" for line in (2, 3, 7)]
    write(Path("v.tcm"), ["#tests", "t FAILED", "#uuts", *units, "#matrix", "0 1 1 1 2 1"])
    write(Path("failing.txt"), ["--- a.B::c", frame])
    rows = explained("v.tcm", "--failures", "failing.txt")
    assert [float(rows[unit]["frame"]) for unit in units[:2]] == [0, 1]


def test_traces_in_gzoltars_list_and_in_tcm():
    trace = "java.lang.Error: 1,2 at a.Cart.tax(Cart.java:4) at a.CartTest.adds(CartTest.java:9)"
    units = ["a$Cart#tax():3", "a$Cart#tax():4"]
    write(Path("g/spectra.csv"), ["name", *units])
    write(Path("g/matrix.txt"), ["1 1 -"])
    write(Path("g/tests.csv"), ["name,outcome,runtime,stacktrace", f"a.CartTest#adds,FAIL,12,{trace}"])
    write(Path("v.tcm"), ["#tests", f"a.CartTest#adds FAILED 12 {trace}", "#uuts", *units, "#matrix", "0 1 1 1"])
    for path in ("g", "v.tcm"):
        assert [explained(path)[unit]["frame"] for unit in units] == ["0", "1"]
        assert "1, with 2 stack frames" in doric("describe", path).stdout


def test_the_same_bytes_from_text_an_archive_and_a_pack():
    shutil.copytree(EXAMPLES, "corpus")
    write_shop("corpus/shop/1")
    with tarfile.open("corpus.tar.gz", "w:gz") as archive:
        archive.add("corpus")
    doric("pack", "corpus", "-o", "corpus.doric")
    doric("eval", "corpus", "-m", "clues", "-j", 1, "-o", "text")
    runs = [("doric", "corpus.tar.gz", "cpu"), ("doric", "corpus.doric", "cpu"), ("doric-emulated", "corpus", "cuda")]
    for program, path, backend in (run for run in runs if (BUILD / run[0]).exists()):
        doric("eval", path, "-m", "clues", "-j", 3, "--backend", backend, "-o", "other", program=program)
        assert csv_bytes(Path("other")) == csv_bytes(Path("text"))
    assert explained("corpus.doric", "--version-name", "shop/1") == explained("corpus/shop/1")


def test_a_frame_on_a_cleared_unit_does_not_fall_on_its_neighbour():
    write_shop("v")
    rows = explained("v", "--clear", "shop.py:tax:3")
    assert "shop.py:tax:3" not in rows and rows["shop.py:tax:2"]["frame"] == "0"
    assert "why: on the stack of the failure" in doric("inspect", "v", "-m", "clues", input="i\nq\n").stdout


def test_failures_that_are_missing_or_broken_are_reported():
    write_shop("corpus/a/1", report=False)
    write_shop("corpus/a/2", report=False)
    assert "traces/a-1.txt" in doric("eval", "corpus", "--failures", "traces/{project}-{id}.txt", status=2).stderr
    write(Path("traces/a-1.txt"), ["--- a.B::c"])
    assert "a/2" in doric("eval", "corpus", "-m", "clues", "--failures", "traces").stderr
    write(Path("corpus/a/1/junit.xml"), ["<testsuite><testcase"])
    assert "stack traces are lost" in doric("rank", "corpus/a/1", "-m", "clues").stderr
    assert "for the method clues" in doric("rank", "corpus/a/1", "-m", "cl", "--explain", status=2).stderr


def test_clues_leads_blend_on_the_mutants(mutants):
    assert "1  clues" in doric("eval", mutants, "-m", "blend,clues", "--ties", "expected").stdout
