"""Diffs as faults, and as evidence. The patches are made by git, diff and Subversion themselves."""

import csv
import json
import random
import shutil
import subprocess
from pathlib import Path

import pytest
from program import doric, ranked, rows_of
from versions import MINMAX, Version, write, write_table, write_tcm

LINES = [f"line {number}" for number in range(1, 31)]
FIX = ["--- a/cart.c", "+++ b/cart.c", "@@ -2,3 +2,3 @@", " b", "-c", "+C", " d"]


def git(*words):
    command = ["git", "-c", "user.name=t", "-c", "user.email=t@example.com", "-c", "core.autocrlf=false", *words]
    return subprocess.run(command, cwd="repo", check=True, capture_output=True).stdout


def commit(files):
    for name, lines in files.items():
        write(Path("repo", name), lines) if lines else Path("repo", name).unlink()
    git("init", "-q")
    git("add", "-A")
    git("commit", "-qm", "A step\n\n--- not a header\n- nor this")


def described(*options):
    return json.loads(doric("describe", "--format=json", "--faults", *options).stdout)["versions"]


def places(patch, *options):
    Path("Shop-1.patch").write_bytes(patch)
    return sorted(described("Shop-1.patch", *options)[0]["places"])


def edited(lines):
    """Line 3 changes, 10 and 11 go, and a line comes in before 20."""
    return [*lines[:2], "new", *lines[3:9], *lines[11:19], "-- added", *lines[19:]]


@pytest.mark.parametrize("words", [["diff"], ["diff", "--no-prefix", "-U0"], ["format-patch", "--stdout", "--binary"]])
def test_what_git_writes(words):
    odd = 'src/é "q".c'
    commit({"a b.c": LINES, odd: LINES[1:], "old.c": LINES[:25], "gone.c": ["x"], "tests/t.c": ["1"], "NEWS.md": ["1"]})
    Path("repo/logo.c").write_bytes(b"\0\1")
    Path("repo/empty.c").touch()
    changes = {"a b.c": edited(LINES), odd: LINES[2:], "old.c": None, "new.c": ["y", *LINES[1:25]], "gone.c": None}
    commit({**changes, "fresh.c": ["z"], "tests/t.c": ["2"], "NEWS.md": ["2"]})
    patch = git(*words, "HEAD~")
    expected = sorted(["a b.c:3", "a b.c:10", "a b.c:11", "a b.c:20", f"{odd}:1", "old.c:1", "gone.c:1"])
    assert places(patch) == places(patch.replace(b"\n", b"\r\n")) == expected
    said = "; ".join(described("Shop-1.patch")[0]["assumptions"])
    for words in ("the old side", "tests/t.c (a test)", "NEWS.md (not code)", "fresh.c (not on", "logo.c (not code)"):
        assert words in said
    assert places(git("diff", "-R", "HEAD~"), "--reverse-patches") == expected


def test_a_series_of_patches_counts_as_their_sum():
    rng = random.Random(1)
    steps = [LINES]
    for step in range(4):
        lines = [line for line in steps[-1] if rng.random() > 0.1]
        at = rng.randrange(len(lines))
        steps.append([*lines[:at], f"step {step}", f"more {step}", *lines[at + 1 :]])
    for lines in steps:
        commit({"cart.c": lines})
    series = git("format-patch", "--stdout", "HEAD~4")
    assert {f"cart.c:{LINES.index(line) + 1}" for line in LINES if line not in steps[-1]} <= set(places(series))
    path = write_tcm(Version([[1] * len(steps[-1])], [True], []), Path("shop/1"))
    rows = rows_of(doric("scores", path, "--changed=Shop-1.patch", "-m", "changed"))
    assert [row["changed"] == "1" for row in rows] == [line not in LINES for line in steps[-1]]


@pytest.mark.parametrize("words", [["-ruN", "buggy", "fixed"], ["-u", "buggy/src/a.c.orig", "buggy/src/a.c"]])
def test_what_diff_writes_with_no_last_newline(words):
    if "-u" in words:
        write(Path("buggy/src/a.c.orig"), LINES)
    for folder, lines in (("buggy", LINES if "-ruN" in words else edited(LINES)), ("fixed", edited(LINES))):
        write(Path(folder, "src/a.c"), []).write_text("\n".join(lines) + "\n" * (lines is LINES))
    found = places(subprocess.run(["diff", *words], capture_output=True, check=False).stdout)
    assert {place.removeprefix("buggy/") for place in found} == {f"src/a.c:{line}" for line in (3, 10, 11, 20, 30)}


@pytest.mark.skipif(not shutil.which("svn"), reason="needs Subversion")
@pytest.mark.parametrize("options", [[], ["--git"]])
def test_what_subversion_writes(options):
    def svn(*words):
        return subprocess.run(["svn", *words], cwd="work", check=True, capture_output=True).stdout

    subprocess.run(["svnadmin", "create", "store"], check=True)
    write(Path("work/a.c"), LINES)
    write(Path("work/only-property.c"), ["x"])
    svn("checkout", Path("store").resolve().as_uri(), ".")
    svn("add", "a.c", "only-property.c")
    svn("commit", "-m", "")
    write(Path("work/a.c"), edited(LINES))
    write(Path("work/new.c"), ["x"])
    Path("work/empty.c").touch()
    Path("work/logo.c").write_bytes(b"\0\1")
    svn("add", "new.c", "logo.c", "empty.c")
    svn("propset", "note", "x", "a.c", "only-property.c")
    assert places(svn("diff", *options)) == ["a.c:10", "a.c:11", "a.c:20", "a.c:3"]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (FIX[:-1], "fix.patch:6: the diff is cut short"),
        (FIX[:2], "fix.patch:2: the diff is cut short"),
        (["diff --git a/a.c b/a.c", "index 1..2"], "fix.patch:2: the diff is cut short"),
        ([*FIX, "+more"], "fix.patch:8: the hunk has more lines"),
        ([*FIX[:4], "c", *FIX[5:]], "fix.patch:5: 'c' does not fit"),
        ([*FIX[:2], "@@ -x +2 @@"], "fix.patch:3: expected a hunk's header"),
        (FIX[2:], "fix.patch:1: the hunk has no lines"),
        ([*FIX, *FIX[2:]], "fix.patch:8: the hunk starts"),
        (["3c3", "< c", "---", "> C"], "no unified diff"),
        (["diff --cc a.c"], "combined diff"),
    ],
)
def test_a_cut_or_malformed_diff_is_an_error_with_its_line(lines, message):
    path = write_tcm(MINMAX, Path("shop/1"))
    write(Path("fix.patch"), lines)
    for option in ("--faults", "--changed"):
        assert message in doric("rank", path, option, "fix.patch", status=2).stderr


def test_patches_by_pattern_in_defects4js_folders_and_in_tables():
    write_tcm(Version(MINMAX.rows, MINMAX.failed, []), Path("corpus/Shop/1"))
    patch = "".join(f"{line}\n" for line in [*FIX[:-1], " "])
    write(Path("fixes/Shop-1.txt"), [patch])
    write(Path("projects/Shop/patches/1.src.patch"), ["--- a/cart.c", "+++ b/cart.c", "@@ -9 +3 @@", "-C", "+c"])
    write(Path("projects/Shop/patches/1.test.patch"), ["--- a/cart.c", "+++ b/cart.c", "@@ -2 +2 @@", "-C", "+c"])
    write(
        Path("all.jsonl"), [json.dumps({"version": "4.3", "instance_id": "Shop-1", "patch": patch, "test_patch": ""})]
    )
    with Path("all.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["project", "bug", "patch"], ["Shop", 1, patch.strip()]])
    for faults in ("fixes/{version}.txt", "projects", "projects/Shop/patches", "all.jsonl", "all.csv"):
        assert [row["unit"] for row in ranked("corpus", "--faults", faults) if row["fault"] == "1"] == ["cart.c:add:3"]
        assert [(each["version"], each["places"]) for each in described(faults)] == [("Shop/1", ["cart.c:3"])]


def test_an_omission_has_a_candidate_and_a_method_holds_its_lines():
    write(Path("fix.diff"), ["--- cart.c", "+++ cart.c", "@@ -3,0 +4 @@", "+guard"])
    path = write_tcm(MINMAX, Path("shop/1"))
    for options, lines in (([], {"4"}), (["--with-candidates"], {"3", "4"})):
        assert {row["unit"][-1] for row in ranked(path, "--faults=fix.diff", *options) if row["fault"] == "1"} == lines
    methods = write_table(MINMAX, Path("m/1"), names=["cart.c:a:1-2", "cart.c:all:1-9", "cart.c:b:3-5", "cart.c:c:6-9"])
    assert [row["unit"] for row in ranked(methods, "--faults=fix.diff") if row["fault"] == "1"] == ["cart.c:b:3-5"]
    write(Path("r.csv"), ["file,function,start,end", "cart.c,a,1,2", "cart.c,b,3,5"])
    options = ["--protocol=top-k", "--faults=fix.diff", "--ranking=r=r.csv", "--format=csv"]
    assert rows_of(doric("eval", *options))[0]["mfr"] == "2"


def test_needs_all_counts_the_versions_with_every_place_among_the_first_k():
    def patch(*files):
        return "".join(f"--- a/{file}\n+++ b/{file}\n@@ -1 +1 @@\n-a\n+b\n" for file in files)

    fixes = {"o__p-1": patch("a.py", "c.py"), "o__p-2": patch("a.py"), "o__q-3": patch("a.py", "z.py"), "o__q-4": ""}
    write(Path("fixes.jsonl"), [json.dumps({"instance_id": name, "patch": text}) for name, text in fixes.items()])
    write(Path("r.json"), [json.dumps({name: ["a.py", "b.py", "c.py"] for name in fixes})])
    options = ["--protocol=top-k", "--faults=fixes.jsonl", "--level=file", "--ranking=r=r.json", "-o", "out"]
    for needs, expected in (("one", ["3", "3"]), ("all", ["1", "2"])):
        (row,) = rows_of(doric("eval", *options, f"--needs={needs}", "--format=csv"))
        assert [row["top1"], row["top3"], row["mrr"]] == [*expected, "0.75"]
    assert {row["project"] for row in rows_of(Path("out/versions.csv"))} == {"o__p", "o__q"}
    doric("report", "out")


def test_clues_divides_a_changed_lines_rank_by_5():
    rows = [[1] * 12, *([int(unit >= test) for unit in range(12)] for test in range(1, 12))]
    path = write_tcm(Version(rows, [True] + [False] * 11, []), Path("shop/1"))
    before = [row["unit"] for row in ranked(path)]
    line = before[8].split(":")[-1]
    write(Path("shop-1.diff"), ["--- a/cart.c", "+++ b/cart.c", f"@@ -{line} +{line} @@", "-a", "+b"])
    doric("pack", path, "--changed={version}.diff", "-o", "p.doric")
    for arguments in ([path, "--changed=shop-1.diff"], ["p.doric"]):
        after = ranked(*arguments, "--explain")
        assert [row["unit"] for row in after] == [before[0], before[8], *before[1:8], *before[9:]]
        assert after[1]["reason"] == "changed" and float(after[1]["score"]) == pytest.approx(5 / 9)
    write(Path("other.diff"), ["--- a/other.c", "+++ b/other.c", "@@ -1 +1 @@", "-a", "+b"])
    result = doric("rank", path, "--changed=other.diff", "--format=csv")
    assert rows_of(result) == ranked(path) and "no unit among the lines" in result.stderr


def test_trailing_spaces_are_no_part_of_a_path():
    write_tcm(MINMAX, Path("shop/1"))
    write(Path("fix.patch"), [f"{line}  " for line in FIX])
    assert [row["unit"] for row in ranked("shop", "--faults=fix.patch") if row["fault"] == "1"] == ["cart.c:add:3"]
