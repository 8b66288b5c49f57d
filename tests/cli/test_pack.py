"""Packs: lossless, checked, updatable, and readable by every later release."""

import os
import shutil
from pathlib import Path

import pytest
from program import FIXTURES, csv_bytes, doric, edit, ranking, rows_of, statuses
from versions import MINMAX, WRITERS, write

COUNT = 2 * len(WRITERS)


def assert_scores_like_its_text(pack, corpus, status=0):
    doric("eval", corpus, "-o", "text", status=status)
    doric("eval", pack, "-o", "packed", status=status)
    assert csv_bytes(Path("packed")) == csv_bytes(Path("text"))


def test_a_pack_scores_like_its_text_even_where_that_is_unreadable(corpus):
    write(corpus / "tcm" / "3.tcm", ["#tests"])
    doric("pack", corpus, "-o", "p.doric", status=1)
    assert_scores_like_its_text("p.doric", corpus, status=1)
    assert ranking("p.doric", "--version-name", "lcov/2") == ranking(corpus / "lcov" / "2")


def test_released_formats_still_open():
    pack = FIXTURES / "format-1.doric"
    assert statuses(pack, status=1) == {"paper/broken": "unreadable", "paper/minmax": "ok"}
    assert ranking(pack, "--version-name", "paper/minmax") == MINMAX.ranking()
    assert ranking(pack, "--version-name", "paper/minmax", "--exclude-tests", "t[02]")[0] == (3, 1, 0, 0, 2, 1)
    shutil.copytree(FIXTURES / "results-1", "old")
    doric("report", "old")
    doric("eval", pack, "-m", "doric,ochiai", "--ties", "first", "-o", "new", status=1)
    assert "4 methods on 1 version" in doric("compare", "old", "new").stdout


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-1], "cut short"),
        (lambda data: data[:20], "cut short"),
        (lambda data: data + b"x", "damaged"),
        (lambda data: data[:-1] + b"?", "checksum"),
        (lambda data: data[:48] + bytes(8) + data[56:], "checksum"),
        (lambda data: data[:8] + b"\x06" + data[9:], "newer"),
        (lambda data: b"hello" + data[5:], "not a Doric pack"),
    ],
)
def test_a_damaged_pack_gets_a_clear_error(damage, message, corpus):
    doric("pack", corpus, "-o", "p.doric")
    Path("p.doric").write_bytes(damage(Path("p.doric").read_bytes()))
    assert message in doric("eval", "p.doric", status=2).stderr


def test_a_damaged_version_costs_only_itself_and_an_update_mends_it(corpus):
    doric("pack", corpus, "-o", "p.doric")
    data = bytearray(Path("p.doric").read_bytes())
    data[90] ^= 4
    Path("p.doric").write_bytes(data)
    assert list(statuses("p.doric", status=1).values()) == ["unreadable"] + ["ok"] * (COUNT - 1)
    assert f"(1 read, {COUNT - 1} unchanged, 0 dropped)" in doric("pack", corpus, "-o", "p.doric", "--update").stdout
    assert_scores_like_its_text("p.doric", corpus)


def test_an_update_reads_only_what_changed(corpus):
    def update(*options):
        return doric("pack", corpus, "-o", "p.doric", "--update", *options).stdout

    assert f"({COUNT} read, 0 unchanged, 0 dropped)" in update()
    assert f"(0 read, {COUNT} unchanged, 0 dropped)" in update()
    table = corpus / "csv" / "1.csv"
    times = table.stat()
    edit(table, "PASS", "FAIL")
    os.utime(table, ns=(times.st_atime_ns, times.st_mtime_ns))
    write(corpus / "lcov" / "1" / "faults.txt", ["cart.c:5"])
    (corpus / "tcm" / "1.tcm").unlink()
    WRITERS["tcm"](MINMAX, corpus / "new" / "1")
    assert f"(3 read, {COUNT - 3} unchanged, 1 dropped)" in update()
    assert_scores_like_its_text("p.doric", corpus)
    assert f"({COUNT} read, " in update("--exclude-tests", "t1")


def test_an_update_of_a_released_pack_equals_a_fresh_one(corpus):
    shutil.copy(FIXTURES / "format-1.doric", "p.doric")
    assert f"({COUNT} read, 0 unchanged, 2 dropped)" in doric("pack", corpus, "-o", "p.doric", "--update").stdout
    assert_scores_like_its_text("p.doric", corpus)


def test_packs_with_the_same_versions_are_told_apart(corpus):
    for name in ("a.doric", "b.doric"):
        doric("pack", corpus / "tcm", "-o", name)
    doric("eval", "a.doric", "b.doric", "-o", "out")
    assert [row["version"] for row in rows_of(Path("out/effort.csv"))] == ["a/tcm/1", "a/tcm/2", "b/tcm/1", "b/tcm/2"]


@pytest.mark.parametrize("pack", [f"format-{number}.doric" for number in range(2, 6)])
def test_later_formats_still_open(pack):
    assert ranking(FIXTURES / pack, "--version-name", "paper/minmax") == MINMAX.ranking()
