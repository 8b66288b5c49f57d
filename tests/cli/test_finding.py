"""Which versions are found, what they are called, and which fault file each gets."""

import json
import os
import random
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest
from program import csv_bytes, doric, ranking, rows_of, statuses
from versions import MINMAX, WRITERS, random_version, write


def bare_version(path):
    WRITERS["gzoltar-1.6"](MINMAX, Path(path))
    Path(path, "Shop-1.buggy.lines").unlink()


def test_a_name_is_the_same_from_every_depth():
    WRITERS["gzoltar-1.7"](MINMAX, Path("corpus/Lang/1"))
    for path in (
        "corpus",
        "corpus/Lang/",
        "corpus/Lang/1",
        "corpus/Lang/1/sfl/txt",
        "corpus/Lang/1/sfl/txt/matrix.txt",
    ):
        assert statuses(path) == statuses(path, path) == {"Lang/1": "ok"}
    WRITERS["tcm"](MINMAX, Path("other/Lang/1"))
    assert list(statuses("corpus", "other", "other/Lang")) == ["corpus/Lang/1", "other/Lang/1"]
    WRITERS["csv"](MINMAX, Path("other/Lang/1"))
    assert list(statuses("other")) == ["Lang/1.csv", "Lang/1.tcm"]


def test_links_are_followed_without_looping():
    WRITERS["tcm"](MINMAX, Path("elsewhere/1"))
    Path("corpus").mkdir()
    Path("corpus/Lang").symlink_to("../elsewhere")
    Path("elsewhere/back").symlink_to("../corpus")
    Path("elsewhere/up").symlink_to("..")
    assert statuses("corpus") == {"Lang/1": "ok"}


def test_a_wide_and_uneven_tree_gives_the_same_on_any_number_of_threads():
    expected = {}
    for number in range(150):
        name = "deep/" * (number % 4) + f"P{number % 7}/{number}"
        bare_version("c/" + name)
        expected[name] = "ok" if number % 10 else "no-faults-given"
        if number % 10:
            write(Path(f"c/faults/P{number % 7}-{number}.buggy.lines"), ["shop/Cart.java#3#x"])
    for threads in (1, 2, 5):
        assert list(statuses("c", "-j", threads).items()) == sorted(expected.items())
    doric("pack", "c", "-o", "p.doric", "-j", 1)
    assert "(0 read, 150 unchanged" in doric("pack", "c", "-o", "p.doric", "-j", 5, "--update").stdout


def test_what_is_not_a_version_is_passed_over(corpus):
    before = statuses(corpus)
    doric("eval", corpus, "-o", corpus / "results")
    doric("report", corpus / "results")
    doric("pack", corpus, "-o", corpus / "all.doric")
    write(corpus / "scores.csv", ["unit,score", "a,0.5", "b,1"])
    write(corpus / "bugs.csv", ["Bug,Status,Faults,Tests", "Lang-1,ok,1,20", "Lang-2,failed,1,31"])
    write(corpus / "run.log", ["started"])
    write(corpus / "junit.csv", ["name,outcome,runtime", "a,PASS,1"])
    write(corpus / "env" / "pyvenv.cfg", ["home = /usr"])
    for clutter in ("env/lib/matrix", "__MACOSX/a/matrix", "tcm/._1.tcm"):
        write(corpus / clutter, ["junk"])
    assert statuses(corpus) == before


def test_fault_files_are_found_by_name_and_the_nearest_wins():
    for name in ("one/Lang/1", "one/x/lang_2", "one/x/Lang-3b", "one/Lang/4", "two/Lang/1"):
        bare_version(f"c/{name}")
    for name in ("Lang-1", "LANG-2", "Lang-3"):
        write(Path(f"c/one/faults/{name}.buggy.lines"), ["shop/Cart.java#3#x"])
    write(Path("c/two/faults/Lang-1.buggy.lines"), ["shop/Cart.java#1#x"])
    assert list(statuses("c").values()) == ["ok", "no-faults-given", "ok", "ok", "fault-not-executed"]
    doric("pack", "c", "-o", "p.doric")
    for path in ("c", "p.doric"):
        assert statuses(path, "--faults", "c/one/faults")["two/Lang/1"] == "ok"
    assert ranking("c/one/Lang/4", "--faults", write(Path("mine"), ["Cart.java:3"])) == MINMAX.ranking()


@pytest.mark.parametrize("kind", ["gztar", "xztar", "zip", "zst"])
def test_an_archive_gives_what_its_folder_gives(kind, corpus):
    WRITERS["tcm"](MINMAX, corpus / "café" / "1")
    archive = shutil.make_archive("download", kind.replace("zst", "tar"), corpus.parent, "corpus")
    if kind == "zst":
        subprocess.run(["zstd", "-q", archive], check=True)
        archive += ".zst"
    doric("eval", corpus, "-o", "plain")
    doric("eval", archive, "-o", "packed")
    assert csv_bytes(Path("packed")) == csv_bytes(Path("plain"))


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--level", "method", "--to", "last", "--ties", "expected"],
        ["--exclude-tests", "t[12]$", "--exclude-units", ":3$", "-m", "flitsr,blend"],
        ["--faults", "given"],
        ["--ranking", "none=none/{version}.txt"],
        ["--version-name", "a/2"],
        ["--shard", "0/1"],
    ],
)
def test_tcm_files_read_as_an_archive_passes_give_what_their_folder_gives(options):
    rng = random.Random(1)
    for number in range(1, 6):
        WRITERS["tcm"](random_version(rng, 70, 90), Path(f"c/a/{number}"))
        write(Path(f"none/a/{number}.txt"), ["cart.c:add:9", "cart.c:add:2"])
    write(Path("given/a-1.buggy.lines"), ["cart.c#7#x"])
    unmarked, broken, idle = (Path(f"c/a/{number}.tcm") for number in (3, 4, 5))
    unmarked.write_text(re.sub(r" \| \d+", "", unmarked.read_text()))
    write(Path("c/a/3.faults"), ["cart.c:add:5", "cart.c:add:6", "cart.c:add:8"])
    broken.write_text(broken.read_text() + "0 1\n")
    idle.write_text(idle.read_text().replace("#matrix\n", "#matrix\n0 0 "))
    os.link("c/a/1.tcm", "c/a/6.tcm")
    write(Path("none/a/6.txt"), ["cart.c:add:9"])
    shutil.make_archive("c", "tar", ".", "c")

    def results(path):
        done = doric("eval", path, *options, "-o", "out", status=0 if "a/2" in options else 1)
        files = [Path("out", name).read_text() for name in ("versions.csv", "effort.csv", "summary.csv")]
        fingerprint = json.loads(Path("out/run.json").read_text())["fingerprint"]
        return [text.replace("c.tar/", "") for text in (done.stderr, fingerprint, *files)]

    assert results("c.tar") == results("c")
    assert rows_of(Path("out/effort.csv"))[0]["version"] == ("a/2" if "a/2" in options else "a/1")
    if not options:
        assert list(statuses("c.tar", status=1).values()) == ["ok", "ok", "ok", "unreadable", "ok", "ok"]


def test_one_archive_for_each_version_and_a_cut_one():
    Path("c").mkdir()
    for number in "123":
        WRITERS["gzoltar-1.6"](MINMAX, Path("gzoltars/Time", number))
        with tarfile.open(f"c/Time-{number}-files.tar.gz", "w:gz") as archive:
            archive.add(f"gzoltars/Time/{number}")
    cut = Path("c/Time-3-files.tar.gz")
    cut.write_bytes(cut.read_bytes()[:-90])
    assert statuses("c", status=1) == {"Time/1": "ok", "Time/2": "ok", "c/Time-3-files": "unreadable"}
    assert "cut short" in rows_of(Path("statuses/versions.csv"))[2]["detail"]


def test_a_gzip_file_with_a_wrong_checksum_is_not_used(corpus):
    archive = Path(shutil.make_archive("download", "gztar", corpus))
    data = bytearray(archive.read_bytes())
    data[-6] ^= 1
    archive.write_bytes(data)
    assert "damaged" in doric("eval", archive, status=2).stderr
