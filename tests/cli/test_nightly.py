"""History, tracked throughput, and runs that must not be lost."""

import json
import os
import random
import re
import shutil
import subprocess
import sys
import xml.dom.minidom
from datetime import UTC, datetime
from pathlib import Path

import pytest
from program import BUILD, EXAMPLES, ROOT, csv_bytes, doric, rows_of
from versions import write

COMPARE_TOOL = Path("/usr/share/benchmark/compare.py")


def write_version(name, effort):
    """Under `constant`, the fault comes after this many other units."""
    units = [f"u{unit}" + (" | 0" if unit == effort else "") for unit in range(9)]
    row = " ".join(f"{unit} 1" for unit in range(9))
    write(Path(f"corpus/p/{name}.tcm"), ["#tests", "a FAILED", "b PASSED", "#uuts", *units, "#matrix", row, ""])


def three_nights():
    write_version("a", 0)
    write_version("b", 2)
    doric("eval", "corpus", "-m", "constant,cl", "--ties", "first", "--label", "<one>", "-o", "n1")
    write_version("c", 8)
    doric("eval", "corpus", "-m", "constant", "--ties", "first", "--label", "=two", "-o", "n2")
    doric("eval", "corpus", "-m", "constant", "--ties", "worst", "-o", "n3")


def test_a_run_records_when_and_where_and_its_csv_does_not():
    before = datetime.now(UTC).replace(microsecond=0)
    doric("eval", EXAMPLES, "--label", "abc", "-o", "one")
    doric("eval", EXAMPLES, "-o", "two")
    record = json.loads(Path("one/run.json").read_text())
    assert before <= datetime.fromisoformat(record["started"]) <= datetime.now(UTC)
    assert record["label"] == "abc" and record["machine"]["host"] == os.uname().nodename
    assert csv_bytes(Path("one")) == csv_bytes(Path("two"))


def test_history_is_over_the_shared_versions_and_marks_changes():
    three_nights()
    rows = rows_of(doric("history", "n1", "n2", "n3", "--format", "csv"))
    assert [(row["run"], row["method"], row["accuracy"], row["versions"], row["corpus_versions"]) for row in rows] == [
        ("n1", "cl", "1", "2", "2"),
        ("n1", "constant", "1", "2", "2"),
        ("n2", "constant", "1", "2", "3"),
        ("n3", "constant", "8", "2", "3"),
    ]
    assert [row["changes"] for row in rows[1:]] == ["", "corpus: 1 new, 0 lost", "ties: first -> worst"]
    assert rows[2]["label"] == "'=two" and float(rows[1]["mrr"]) == pytest.approx((1 + 1 / 3) / 2)
    assert len(json.loads(doric("history", "n1", "n2", "n3", "--format", "json").stdout)) == 4
    assert len(doric("history", "n1", "n2", "n3", "--format", "markdown").stdout.splitlines()) == 2 + 4
    assert "no run has" in doric("history", "n1", "-m", "d2", status=2).stderr


def test_a_bad_night_is_named_and_hides_no_other():
    three_nights()
    Path("n2/versions.csv").unlink()
    write(Path("green.tcm"), ["#tests", "a PASSED", "#uuts", "u", "#matrix", "0 1"])
    doric("eval", "green.tcm", "-o", "n4", status=2)
    result = doric("history", "n1", "n2", "n3", "n4", "-m", "constant", "--format", "csv", status=1)
    assert [row["run"] for row in rows_of(result)] == ["n1", "n3"]
    assert "n2: this is not a whole" in result.stderr and "n4: the run has no usable version" in result.stderr
    doric("history", "n2", "n4", status=2)


def test_history_goes_by_the_start_and_takes_older_folders():
    three_nights()
    for night in ("1", "2", "3"):
        path = Path(f"n{night}/run.json")
        path.write_text(json.dumps({**json.loads(path.read_text()), "started": f"2026-01-0{night}T00:00:00Z"}))
    rows = rows_of(doric("history", "n3", "n1", "n2", "-m", "constant", "--format", "csv"))
    assert [row["run"] for row in rows] == ["n1", "n2", "n3"]
    old = ROOT / "tests/fixtures/results-1"
    assert {row["started"] for row in rows_of(doric("history", old, old, "--format", "csv"))} == {""}


def test_the_history_page(browser):
    three_nights()
    doric("history", "n1", "n2", "n3", "-o", "history.html")
    browser.get(Path("history.html").resolve().as_uri())
    dots = "return [...document.querySelectorAll('svg')].map(svg => svg.querySelectorAll('circle').length)"
    assert browser.execute_script(dots) == [3, 3, 3]
    assert "<one>" in browser.execute_script("return document.body.innerText")


def test_compare_gates_on_top_1_where_accuracy_sees_nothing():
    write_version("a", 0)
    write_version("b", 2)
    doric("eval", "corpus", "-m", "constant", "--ties", "first", "-o", "old")
    write_version("a", 1)
    write_version("b", 1)
    doric("eval", "corpus", "-m", "constant", "--ties", "first", "-o", "new")
    doric("compare", "old", "new")
    for figure in ("top1", "mrr"):
        doric("compare", "old", "new", "--by", figure, status=3)


def benchmark(output):
    options = ["--versions", 5, "--seconds", 0, "-m", "cl,ochiai", "--backend", "cpu", "--instruction-set", "portable"]
    return doric(*options, "--format", output, program="doric-bench")


def test_the_benchmarks_csv_has_the_measures_and_their_spread():
    rows = rows_of(benchmark("csv"))
    assert [row["measure"] or row["stage"] for row in rows] == ["read", "count", "score", "rank", "cl", "ochiai"]
    assert all(int(row["repeats"]) >= 5 and float(row["spread"]) >= 0 and row["processor"] for row in rows)


@pytest.mark.skipif(not COMPARE_TOOL.exists(), reason="Google Benchmark's tools are not installed")
def test_google_benchmarks_own_tool_reads_the_json():
    report = json.loads(benchmark("google-benchmark").stdout)
    Path("old.json").write_text(json.dumps(report))
    for entry in report["benchmarks"]:
        entry["real_time"] *= 2
    Path("new.json").write_text(json.dumps(report))
    command = [sys.executable, "-B", COMPARE_TOOL, "--no-color", "benchmarks", "old.json", "new.json"]
    assert re.search(r"cpu/portable/measure/ochiai_median +\+1\.0000", subprocess.check_output(command, text=True))


def test_the_nightly_job_runs_as_printed_and_stays_red():
    shutil.copytree(EXAMPLES / "calc", "examples/calc")
    job, accept = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/nightly.md").read_text(), re.S)[:2]
    environment = {"PATH": f"{BUILD}:{os.environ['PATH']}", "COMMIT": "abc"}

    def status(*scripts):
        return [subprocess.run(["bash", "-c", s], env=environment, capture_output=True).returncode for s in scripts]

    assert status(job, accept, job) == [2, 0, 0]
    assert len(list(Path("nightly/runs").iterdir())) == 2 and Path("nightly/history.html").exists()
    assert xml.dom.minidom.parse("nightly/comparison.xml").getElementsByTagName("testcase")
    Path("examples/calc/1.tcm").unlink()
    assert status(job, job, accept, job) == [3, 3, 0, 0]
    shutil.rmtree("examples")
    assert status(job) == [2] and not Path("nightly/comparison.xml").exists()


def test_the_nightly_job_gives_reading_options_to_the_pack():
    write(Path("corpus/p/1.csv"), ["test,a.c:1,a.c:2,outcome", "t1,1,1,0", "t2,1,0,1"])
    write(Path("truth/1.txt"), ["a.c:2"])
    options = ["--failing", 0, "--no-cover-frames", "-m", "cl", "--faults=truth/{id}.txt", "--level", "line"]
    assert "no baseline" in doric("corpus", "n", *options, program="doric-nightly", status=2).stderr
    settings = json.loads(Path("n/latest/run.json").read_text())["settings"]
    assert [settings[name] for name in ("failing", "cover_frames", "level")] == [0, False, "line"]


def test_a_version_past_a_limit_costs_only_itself():
    shutil.copytree(ROOT / "tests/inputs/cases/tangled-tie", "corpus")
    shutil.copy("corpus/p/plain.tcm", "corpus/p/u.tcm")
    doric("eval", "corpus", "-m", "ochiai", "--ties", "expected", "--to", "last", "-j", 1, "-o", "out", status=1)
    assert [row["status"] for row in rows_of(Path("out/versions.csv"))] == ["ok", "unreadable", "ok"]
    assert [list(row.values()) for row in rows_of(Path("out/effort.csv"))] == [["p/plain", "0"], ["p/u", "0"]]


@pytest.mark.parametrize("character", ["\ufffe", "\uffff"])
def test_junit_stays_well_formed(character):
    doric("eval", ROOT / "docs/minmax.csv", "--formula", f"own{character}=ef", "-o", "out")
    cases = xml.dom.minidom.parseString(doric("compare", "out", "out", "--format", "junit").stdout)
    assert f"own\\u{ord(character):x}" in [case.getAttribute("name") for case in cases.getElementsByTagName("testcase")]


def test_flitsr_star_bounds_its_rounds_and_says_so():
    chance, units = random.Random(1), 30_000
    tests = [f"t{test} {'FAILED' if test < 200 else 'PASSED'}" for test in range(400)]
    rows = [" ".join(f"{unit} 1" for unit in sorted(chance.sample(range(units), units // 50))) for _ in tests]
    write(Path("v.tcm"), ["#tests", *tests, "#uuts", *(f"u{unit}" for unit in range(units)), "#matrix", *rows])
    result = doric("rank", "v.tcm", "-m", "flitsr-star", "--format", "csv")
    assert "reached their bound" in result.stderr
    assert len(rows_of(result)) == len({unit for row in rows[:200] for unit in row.split()[::2]} | {"1"})


def submit_to_mock(sbatch, squeue, *options, status=0):
    for name, body in {"sbatch": f'cat >>jobs.txt; echo "$*" >>asked.txt\n{sbatch}', "squeue": squeue}.items():
        write(Path("bin", name), ["#!/bin/sh", body]).chmod(0o755)
    environment = {"PATH": f"{Path('bin').resolve()}:{os.environ['PATH']}"}
    doric(EXAMPLES, "-o", "out", "-n", 2, *options, program="doric-slurm", env=environment, status=status)
    return Path("asked.txt").read_text().splitlines()


@pytest.mark.parametrize("gpu", ["--gres=gpu:1", "--tres-per-task=gres/gpu:1"])
def test_the_merge_asks_for_a_gpu_only_where_the_partition_demands_one(gpu):
    asked = submit_to_mock('case "$*" in *gpu:1*) echo 41;; *) exit 1;; esac', "", gpu)
    assert [("doric-merge" in line, gpu in line) for line in asked] == [(False, True), (True, False), (True, True)]


def test_a_job_on_another_cluster_is_waited_for():
    # The first question fails, the second finds the job pending, and by the third it has ended.
    squeue = """echo "$*" >>squeue.txt
        case $(wc -l <squeue.txt) in 1) exit 1;; 2) echo "41 PD";;
        *) echo 0 | tee out.shards/merge.log >out.shards/merge-status;; esac"""
    asked = submit_to_mock('echo "41;far"', squeue, "--clusters=far", "--wait")
    assert "--dependency=afterany:41 " in asked[1]
    assert Path("squeue.txt").read_text().splitlines() == ["-h --clusters=far -j 41"] * 3
