"""Broken input gets file, line and cause, costs the batch nothing, and past a limit is refused cheaply."""

import gzip
import resource
import tarfile
from pathlib import Path

import pytest
from program import doric, edit, rows_of
from versions import MINMAX, WRITERS, write


@pytest.mark.parametrize(
    ("name", "file", "old", "new", "place", "cause"),
    [
        ("gzoltar-1.6", "matrix", "0 0 1 1 -", "0 0 1 -", "matrix:2", "3 cells, but spectra names 4"),
        ("gzoltar-1.6", "matrix", "0 0 1 1 -", "0 0 x 1 -", "matrix:2", "column 3, but found 'x'"),
        ("gzoltar-1.6", "matrix", "0 1 1 0 -", "2 1 1 0 -", "matrix:1", "found '2'"),
        ("gzoltar-1.6", "matrix", "0 0 1 1 -", "0 0 1 1 1", "matrix:2", "not written like"),
        ("gzoltar-1.6", "matrix", "1 1 0 0 +\n", "1 1", "matrix:5", "no + or -"),
        ("gzoltar-1.6", "matrix", "0 0 1 1 -\n", "", "tests:6", "5 tests, but matrix has 4 rows"),
        ("gzoltar-1.6", "spectra", "shop.Cart$Item#4\n", "", "matrix:1", "spectra names 3 units"),
        ("gzoltar-1.6", "tests", "t3,PASS", "t3,FAIL", "tests:5", "passes in row 4"),
        ("gzoltar-1.6", "tests", "t3,PASS", "t3,MAYBE", "tests:5", "expected name,PASS"),
        ("gzoltar-1.6", "Shop-1.buggy.lines", "#3#", "#x#", "Shop-1.buggy.lines:1", "path#line#text"),
        ("tcm", "1.tcm", "2 3 3 4", "2 3 4 4", "1.tcm:19", "out of range"),
        ("tcm", "1.tcm", "2 3 3 4", "2 3 3", "1.tcm:19", "no hit count"),
        ("tcm", "1.tcm", "2 3 3 4\n", "", "1.tcm:21", "after 4 rows"),
        ("tcm", "1.tcm", "2 3 3 4\n", "2 3 3 4\n\n", "1.tcm:23", "more rows"),
        ("tcm", "1.tcm", "t3 PASSED", "t3", "1.tcm:8", "PASSED"),
        ("lcov", "t1.info", "DA:2,0", "DA:2", "t1.info:5", "DA:line,count"),
        ("lcov", "t1.info", "end_of_record\n", "", "t1.info:8", "end_of_record"),
        ("lcov", "junit.xml", "</testsuite>", "", "junit.xml:8", "broken XML"),
        ("coverage.py", "coverage.json", '"files": {', '"files" {', "coverage.json:5", "broken JSON"),
        ("coverage.py", "coverage.json", '"contexts"', '"other"', "coverage.json:6", "--show-contexts"),
        ("csv", "1.csv", "t1,0,0,1,1", "t1,0,0,1", "1.csv:3", "5 fields"),
        ("csv", "1.csv", "t0,0,1", "t0,0,?", "1.csv:2", "found '?'"),
        ("csv", "1.csv", "t0,0,1,1,0,FAIL", "t0,0,1,1,0,fail.", "1.csv:2", "found 'fail.'"),
        ("csv", "1.csv", "t1,0,0,1,1,FAIL", "t1,0,0,1,1,FIAL", "1.csv:3", "found 'FIAL'"),
        ("csv", "1.csv", "t1,", '"t1,', "1.csv:3", "never closed"),
    ],
)
def test_a_broken_version_is_named_and_the_rest_is_scored(name, file, old, new, place, cause, tmp_path):
    WRITERS[name](MINMAX, tmp_path / "c" / "bad" / "1")
    WRITERS[name](MINMAX, tmp_path / "c" / "good" / "1")
    edit(next(Path("c/bad").rglob(file)), old, new)
    result = doric("eval", "c", "-o", "out", status=1)
    bad, good = rows_of(Path("out/versions.csv"))
    assert (bad["status"], good["status"]) == ("unreadable", "ok")
    assert f"/{place}: " in bad["detail"] and cause in bad["detail"] and place in result.stderr
    assert [row["version"] for row in rows_of(Path("out/effort.csv"))] == ["good/1"]


@pytest.mark.parametrize("file", ["matrix", "spectra"])
def test_a_file_that_cannot_be_opened(file, tmp_path):
    path = WRITERS["gzoltar-1.6"](MINMAX, tmp_path / "a" / "1")
    (path / file).unlink()
    (path / file).symlink_to("nowhere")
    assert f"{file}: cannot be opened" in doric("rank", path, status=2).stderr


def test_with_no_usable_version_the_reason_is_still_written(tmp_path):
    WRITERS["csv"](MINMAX, tmp_path / "a" / "1").with_suffix(".faults").unlink()
    assert "no-faults-given" in doric("eval", "a", "-o", "out", status=2).stderr
    assert rows_of(Path("out/versions.csv"))[0]["status"] == "no-faults-given"


def gzip_bomb(path, block, times):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(block, 1) * times)


def tar_with_a_huge_member():
    member = tarfile.TarInfo("a/1/matrix")
    member.size = 1 << 40
    Path("v/a.tar").write_bytes(member.tobuf(tarfile.GNU_FORMAT) + bytes(4096))


def nested_archives():
    inner = write(Path("matrix"), ["1 -"])
    for depth in range(6):
        with tarfile.open(f"{depth}.tar", "w") as archive:
            archive.add(inner, inner.name)
        inner = Path(f"{depth}.tar")
    inner.rename("v/a.tar")


def sparse_matrix():
    with Path("v/matrix").open("wb") as file:
        file.truncate(1 << 36)


def deep_junit():
    write(Path("v/a.info"), ["TN:a", "SF:a.c", "DA:1,1", "end_of_record"])
    write(Path("v/a.xml"), ["<testsuite>" * 1_000_000 + "</testsuite>" * 1_000_000])


PAST_A_LIMIT = {
    "cells": lambda: write(Path("v/a.tcm"), ["#tests", *["t FAILED"] * 200_000, "#uuts", *["u"] * 200_000, "#matrix"]),
    "tests": lambda: gzip_bomb(Path("v/matrix.gz"), b"1 -\n" * 1_000_000, 50),
    "units": lambda: write(Path("v/matrix"), ["0 " * 10_000_001 + "-"]),
    "line": lambda: gzip_bomb(Path("v/matrix.gz"), b"0 " * (1 << 22), 500),
    "file": sparse_matrix,
    "whole file": lambda: gzip_bomb(Path("v/coverage.json.gz"), b'{"show_contexts":' + b"\n" * (1 << 23), 500),
    "json nesting": lambda: write(Path("v/coverage.json"), ['{"show_contexts":' + "[" * 1_000_000]),
    "xml nesting": deep_junit,
    "archive nesting": nested_archives,
    "archive expansion": tar_with_a_huge_member,
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_past_a_limit_input_is_refused_under_a_cap_on_memory_and_time(limit):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (512 << 20, 512 << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    Path("v").mkdir()
    PAST_A_LIMIT[limit]()
    assert "past the limit" in doric("eval", "v", "-j", 1, status=2, preexec_fn=cap).stderr
