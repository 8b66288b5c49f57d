import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from program import EXAMPLES, FIXTURES, csv_bytes, doric, edit, rows_of
from versions import MINMAX, WRITERS, write


@pytest.fixture
def nights():
    """With -ef as the formula, the fault of the paper's example goes from first to third."""
    for number in "12":
        WRITERS["csv"](MINMAX, Path("c/a<|", number))
    doric("eval", "c", "-m", "cl,d2", "--formula", "x=ef", "--ties", "first", "-o", "old")
    WRITERS["csv"](MINMAX, Path("c/a<|/3"))
    doric("eval", "c", "-m", "cl,d3", "--formula", "x=-ef", "--update-bound", 5, "--ties", "first", "-o", "new")


def test_compare_says_what_changed(nights):
    report = json.loads(doric("compare", "old", "new", "--format", "json", status=3).stdout)
    assert [(m["method"], m["old"], m["new"], m["verdict"]) for m in report["methods"]] == [
        ("x", 0, 2, "worse"),
        ("cl", 0, 0, "same"),
    ]
    assert (report["new_versions"], report["new_methods"], report["lost_methods"]) == (["a<|/3"], ["d3"], ["d2"])
    assert report["differences"] == ["update_bound: 20 -> 5", "formula x: ef -> -ef"]
    assert "| a&lt;\\|/3 |" in doric("compare", "old", "new", "--format", "markdown", status=3).stdout
    suite = ElementTree.fromstring(doric("compare", "old", "new", "--format", "junit", status=3).stdout)[0]
    assert suite.get("failures") == "2"
    assert {case.get("name") for case in suite.findall("testcase[failure]")} == {"x", "d2"}


def test_compare_exits_with_3_only_on_a_regression(nights):
    doric("compare", "old", "old")
    doric("compare", "old", "new", "--tolerance", 2, status=3)
    doric("compare", "old", "new", "--tolerance", 2, "--no-require-methods")
    doric("compare", "old", "new", "--tolerance", 1.99, "--no-require-methods", status=3)
    assert "no longer in the corpus" in doric("compare", "new", "old", status=3).stdout
    write(Path("c/a<|/1.faults"), ["cart.c:1"])
    doric("eval", "c", "-m", "cl", "--ties", "first", "-o", "new")
    assert "fault-not-executed" in doric("compare", "old", "new", status=3).stdout


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["c", "-m", "cl"], "ties: first -> expected"),
        (["c", "-m", "cl", "--ties=first", "--to=last"], "to: first -> last"),
        (["c", "-m", "ochiai", "--ties=first"], "no method"),
        (["c", "-m", "cl", "--ties=first", "--version-name", "a<|/3"], "no usable version"),
    ],
)
def test_compare_refuses_runs_that_say_nothing_about_each_other(nights, options, cause):
    doric("eval", *options, "-o", "other")
    assert cause in doric("compare", "old", "other", status=2).stderr


@pytest.mark.parametrize(("folder", "protocol"), [("results-1-effort", "effort"), ("results-2-top-k", "top-k")])
def test_folders_of_release_1_3_keep_their_rules(folder, protocol):
    # Release 1.3.0 wrote these from format-4.doric with `--ties expected`, which is today's `average`.
    old = shutil.copytree(FIXTURES / folder, "old")
    run = ["eval", FIXTURES / "format-4.doric", "-m", "cl,ochiai,constant", "--protocol", protocol, "--no-cover-frames"]
    doric(*run, "--ties", "average", "-o", "same")
    doric(*run, "-o", "exact")
    doric("report", old)
    assert "ties average" in Path("old/table.tex").read_text()
    compared = json.loads(doric("compare", old, "same", "--format", "json").stdout)
    assert [method["verdict"] for method in compared["methods"]] == ["same"] * 3 and compared["differences"] == []
    across = doric("compare", old, "exact", "--by", "mrr", "--format", "json")
    assert "both are read as average" in across.stderr
    assert [method["verdict"] for method in json.loads(across.stdout)["methods"]] == ["same"] * 3
    history = rows_of(doric("history", old, "exact", "-m", "cl", "--format", "csv"))
    assert history[0]["mrr"] == history[1]["mrr"]


def test_a_folder_of_format_3_opens():
    shutil.copytree(FIXTURES / "results-3", "old")
    doric("report", "old")
    doric("eval", FIXTURES / "format-5.doric", "-m", "cl,ochiai,constant", "-o", "new")
    assert "3 methods on 2 versions" in doric("compare", "old", "new").stdout


def shards(corpus, count, *options, prefix="shard"):
    folders = [f"{prefix} {index}" for index in range(count)]
    for index, folder in enumerate(folders):
        doric("eval", corpus, "--shard", f"{index}/{count}", "-o", folder, *options)
    return folders


@pytest.mark.parametrize(("count", "ties"), [(1, "first"), (3, "expected"), (18, "first")])
def test_merged_shards_equal_a_single_run(count, ties, corpus):
    WRITERS["csv"](MINMAX, corpus / '=a,"b\n' / "1")
    WRITERS["csv"](MINMAX, corpus / "unused" / "1").with_suffix(".faults").unlink()
    single = doric("eval", corpus, "--ties", ties, "-o", "single")
    merged = doric("merge", *reversed(shards(corpus, count, "--ties", ties)), "-o", "merged")
    assert csv_bytes(Path("merged")) == csv_bytes(Path("single")) and merged.stdout == single.stdout


def test_shards_are_balanced_by_size():
    for folder, versions, side in (("c/small", 30, 40), ("c/big", 1, 2000)):
        shape = ["--versions", versions, "--tests", side, "--units", side]
        doric("generate", *shape, "--as", "tcm", "-o", folder, program="doric-bench")
    assert [len(rows_of(Path(folder, "versions.csv"))) for folder in shards("c", 3, "-m", "cl")] == [1, 15, 15]


def test_merge_names_the_shards_that_are_wrong():
    def refusal(*folders):
        return doric("merge", *folders, "-o", "merged", status=2).stderr

    shutil.copytree(EXAMPLES, "c")
    first, second, third = shards("c", 3)
    assert "missing: 1/3" in refusal(first, third)
    assert "1/3 is repeated" in refusal(first, second, second, third)
    assert "'other 2'" in refusal(first, second, shards("c", 3, "--ties", "best", prefix="other")[2])
    assert "methods differ" in refusal(first, second, shards("c", 3, "-m", "cl", prefix="other")[2])
    edit(Path("c/calc/1.tcm"), "PASSED", "FAILED")
    assert "corpus" in refusal(first, second, shards("c", 3, prefix="other")[2])
    assert not Path("merged").exists()
