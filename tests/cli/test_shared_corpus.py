"""Real Defects4J versions against an independent exact reference. The data may not be shipped, so CI supplies it."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from program import BUILD, EXAMPLES, ROOT, csv_bytes, doric, rows_of

pytestmark = pytest.mark.skipif(not os.environ.get("DORIC_SHARED"), reason="DORIC_SHARED names no reference data")
SHARED = Path(os.environ.get("DORIC_SHARED", ""))
ARCHIVE = SHARED / "data" / "defects4j.tar.xz"
EXPECTED = {
    "default": ["--ties", "first"],
    "ties-expected": [],
    "with-candidates": ["--ties", "first", "--with-candidates"],
    "unsmoothed": ["--ties", "first", "--smoothing", "0"],
}


@pytest.fixture(scope="module")
def defects4j(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shared")
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(folder)
    doric("pack", folder / "defects4j", "-o", folder / "defects4j.doric")
    return folder / "defects4j"


def assert_no_cell_differs(expected, out):
    subprocess.run([sys.executable, "-B", SHARED / "tools" / "check.py", expected, out], check=True)


@pytest.mark.parametrize("name", EXPECTED)
def test_every_cell_is_the_expected_one_on_every_path(name, defects4j):
    doric("eval", defects4j, "-o", "out", "-j", 1, *EXPECTED[name])
    assert_no_cell_differs(SHARED / "expected" / name, "out")
    runs = [("doric", [defects4j, "-j", 3]), ("doric", [defects4j.with_suffix(".doric")])]
    if (BUILD / "doric-emulated").exists():
        runs.append(("doric-emulated", [defects4j, "--backend", "cuda"]))
    for program, arguments in runs:
        doric("eval", *arguments, "-o", "other", *EXPECTED[name], program=program)
        assert csv_bytes(Path("other")) == csv_bytes(Path("out"))


@pytest.mark.skipif(not (BUILD / "doric-emulated").exists(), reason="needs the CUDA toolkit")
@pytest.mark.parametrize("ties", ["first", "best", "worst", "expected"])
def test_the_emulated_gpu_writes_the_cpus_bytes_on_the_mutants(ties, mutants):
    doric("eval", mutants, "--ties", ties, "--backend", "cpu", "-o", "cpu")
    doric("eval", mutants, "--ties", ties, "--backend", "cuda", "-o", "gpu", program="doric-emulated")
    assert csv_bytes(Path("gpu")) == csv_bytes(Path("cpu"))
    assert json.loads(Path("gpu/run.json").read_text())["versions_scored"]["cpu"] == 0


def test_the_archive_is_read_in_place_and_reported():
    leaders = doric("eval", ARCHIVE, "--ties", "first", "-o", "out").stdout.splitlines()[1:3]
    assert [line.split()[1:3] for line in leaders] == [["cl", "67.57"], ["cl-u", "68.61"]]
    assert_no_cell_differs(SHARED / "expected" / "default", "out")
    doric("report", "out")
    tests = {row["method"]: row for row in rows_of(Path("out/significance.csv"))}
    assert (tests["ochiai"]["wins"], tests["ochiai"]["losses"]) == ("8", "21")
    assert [float(tests[name]["p"]) for name in ("ochiai", "d3")] == pytest.approx([0.000676778, 0.0241223], rel=1e-5)


@pytest.mark.parametrize("ties", ["first", "best", "worst", "expected"])
def test_the_examples_agree_with_the_reference(ties):
    corpus = Path(shutil.copytree(EXAMPLES, "examples"))
    methods = [] if ties == "first" else ["-m", "cl,cl-u,fault-likelihood,ochiai,binary"]
    reference = [sys.executable, "-B", SHARED / "tools" / "reference.py", corpus, "-o", "expected", "--ties", ties]
    subprocess.run([*reference, *methods], check=True)
    doric("eval", corpus, "-o", "out", "--ties", ties)
    assert_no_cell_differs("expected", "out")


def test_the_catalogue_is_the_published_list():
    assert (ROOT / "host/methods/measures.tsv").read_text() == (SHARED / "measures.tsv").read_text()


def test_a_query_equals_the_ranking_on_a_large_version(defects4j):
    top = rows_of(doric("rank", defects4j / "Time" / "2", "-m", "cl", "--format", "csv"))[0]
    query = f'P(H("{top["unit"]}") given u("{top["unit"]}"))'
    answer = json.loads(doric("query", defects4j / "Time" / "2", query, "--format", "json").stdout)
    assert float(answer["value"]) == pytest.approx(float(top["score"]), rel=1e-9, abs=0)


@pytest.mark.parametrize("target", ["first", "average", "last"])
def test_flitsrs_own_efforts_are_matched(target, mutants):
    options = ["--smoothing", 0, "--ties", "expected", "--to", target]
    doric("eval", mutants, "-m", "ochiai,flitsr,flitsr-star", *options, "-o", "out")
    efforts = {row["version"]: row for row in rows_of(Path("out/effort.csv"))}
    expected = rows_of(SHARED / "expected" / "flitsr.csv")
    assert len(expected) == 168
    found = [float(efforts[row["version"]][row["method"]]) for row in expected]
    assert found == pytest.approx([float(row[target]) for row in expected], abs=1e-4)


@pytest.mark.parametrize("ties", ["first", "expected"])
def test_gzoltars_own_ranking_scores_as_ochiai(ties, defects4j):
    ranking = f"gz={defects4j}/{{version}}/ochiai.ranking.csv"
    doric(
        "eval",
        defects4j / "Math",
        "--faults",
        defects4j / "faults",
        "-m",
        "ochiai",
        "--ranking",
        ranking,
        "--smoothing",
        0,
        "--ties",
        ties,
        "-o",
        "out",
    )
    rows = rows_of(Path("out/effort.csv"))
    assert len(rows) > 30 and [row["version"] for row in rows if row["gz"] != row["ochiai"]] == []


def test_flexfls_published_table():
    with tarfile.open(SHARED / "data" / "flexfl.tar.xz") as archive:
        archive.extractall()
    rankings = ["--ranking=flexfl=flexfl/{project}-{id}.json", "--ranking=sbir=sbir/{project}-{id}_method-susps.csv"]
    rules = ["--protocol=top-k", "--cut=5", "--ties=first"]
    result = doric("eval", *rules, "--faults=gt.json", *rankings, "--format=csv", cwd="flexfl")
    columns = ["versions", "top1", "top3", "top5", "mrr", "map", "ranked", "mfr", "mar"]
    assert {row["method"]: [round(float(row[column]), 5) for column in columns] for row in rows_of(result)} == {
        "flexfl": [835, 350, 478, 529, 0.50072, 0.43807, 529, 1.65974, 1.79616],
        "sbir": [835, 222, 377, 433, 0.36248, 0.30935, 433, 1.92841, 2.04426],
    }


@pytest.mark.parametrize(
    ("corpus", "ties", "top1", "mrr"),
    [
        ("python-bugs", "expected", 22.0, 0.316),
        ("defects4j", "expected", 14.7, 0.202),
        ("mutants", "expected", 196.4, 0.427),
        ("python-bugs", "average", 15, 0.293),
        ("defects4j", "average", 5, 0.171),
        ("mutants", "average", 117, 0.374),
    ],
)
def test_ochiais_figures_under_ties_are_those_of_the_specification(corpus, ties, top1, mrr):
    options = ["--protocol=top-k", "-m", "ochiai", "--ties", ties, "--format=csv"]
    (row,) = rows_of(doric("eval", SHARED / "data" / f"{corpus}.tar.xz", *options))
    assert (round(float(row["top1"]), 1), round(float(row["mrr"]), 3)) == (top1, mrr)


def test_map_is_the_same_with_coverage_and_without(defects4j):
    options = ["--protocol=top-k", "--faults", defects4j / "faults", "--format=csv"]
    options += ["--ranking", f"gz={defects4j}/{{version}}/ochiai.ranking.csv"]
    covered = rows_of(doric("eval", defects4j / "Math", "-m", "ochiai", *options, "-o", "out"))
    Path("versions").write_text("".join(row["version"] + "\n" for row in rows_of(Path("out/versions.csv"))))
    (alone,) = rows_of(doric("eval", "--versions", "versions", *options))
    (beside,) = [row for row in covered if row["method"] == "gz"]
    assert float(alone["map"]) > 0 and float(alone["map"]) == pytest.approx(float(beside["map"]))
