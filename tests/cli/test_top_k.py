"""The Top-k protocol, and rankings as tools publish them. Expected values are worked by hand, or enumerated."""

import itertools
import json
import math
import os
import random
import re
import subprocess
import sys
from pathlib import Path
from statistics import mean

import pytest
from program import BUILD, EXAMPLES, ROOT, doric, rows_of
from versions import write

CASES = ROOT / "tests" / "inputs" / "rankings"
TOP_K = ["--protocol", "top-k"]


def board(*arguments, **options):
    return {row["method"]: row for row in rows_of(doric("eval", *arguments, "--format", "csv", **options))}


def figures(row, *names):
    return [float(row[name]) for name in names]


@pytest.mark.parametrize(
    ("case", "pattern", "accuracy"),
    [
        ("flexfl-csv", "out/{project}-{id}_method-susps.csv", 0),
        ("flexfl-json", "out/{project}-{id}.json", 0),
        ("java-method-names", "out/{project}-{id}.txt", 0),
        ("one-file-all-bugs", "pred.csv", 0.5),
        ("one-file-all-bugs", "release.json", 0.5),
    ],
)
def test_published_shapes(case, pattern, accuracy):
    found = board("corpus", "--level", "method", "-m", "user", "--ranking", f"model={pattern}", cwd=CASES / case)
    assert float(found["model"]["accuracy"]) == accuracy


@pytest.mark.parametrize("name", ["clean", "title-rows", "trailing-separator", "sep-line"])
def test_layouts_of_a_text_ranking(name):
    assert (
        board("m.csv", "-m", "user", "--ranking", f"x={name}.txt", cwd=CASES / "ranking-layouts")["x"]["accuracy"]
        == "2"
    )


def test_flitsrs_text():
    assert board("v.tcm", "--ranking", "fl=ranking.txt", cwd=CASES / "ranking-flitsr-text")["fl"]["accuracy"] == "0"


def test_a_ranking_of_which_no_name_matches_is_an_error():
    write(Path("other.txt"), ["x.c:1", "x.c:2"])
    said = doric("eval", CASES / "ranking-layouts/m.csv", "--ranking", "x=other.txt", status=2).stderr
    assert "none of the 2 names" in said


@pytest.mark.parametrize("faults", ["gt", "gt.json"])
def test_faults_named_as_methods(faults):
    found = board("corpus", "--level", "method", "-m", "ochiai", "--faults", faults, cwd=CASES / "method-faults")
    assert found["ochiai"]["versions"] == "1"


@pytest.mark.parametrize(("aggregate", "effort"), [("join", "2"), ("max", "0")])
def test_a_methods_score_is_joined_or_its_best_lines(aggregate, effort):
    options = ["--level", "method", "-m", "ochiai", "--smoothing", 0, "--aggregate", aggregate]
    assert board(CASES / "method-max/corpus", *options)["ochiai"]["accuracy"] == effort


def test_every_entry_takes_a_place_and_an_unlisted_fault_is_a_miss():
    case = CASES / "top-k-credit"
    ranking = f"llm={case}/out/{{project}}-{{id}}.txt"
    found = board(case / "corpus", "--level", "method", *TOP_K, "-m", "ochiai", "--ranking", ranking, "-o", "out")
    assert figures(found["llm"], "versions", "top1", "top3", "mrr") == pytest.approx([2, 0, 1, 1 / 6])
    assert json.loads(Path("out/run.json").read_text())["rankings"]["llm"]["unmatched"] == 2


def test_ranks_that_someone_else_worked_out():
    found = board(*TOP_K, "--ranks", f"autofl={CASES}/ranks-only/results.json")["autofl"]
    expected = [3, 1, 2, 0.5, (1 + (1 / 2 + 2 / 6) / 2) / 3, 1.5, 2.5]
    assert figures(found, "versions", "top1", "top3", "mrr", "map", "mfr", "mar") == pytest.approx(expected)


def test_listed_versions_count_though_nothing_is_known_of_them():
    write(Path("versions.txt"), ["Shop-1", "Shop-9"])
    found = board(*TOP_K, "--ranks", f"autofl={CASES}/ranks-only/results.json", "--versions", "versions.txt")
    assert figures(found["autofl"], "versions", "top1", "mrr") == [2, 1, 0.5]


@pytest.mark.parametrize(("clean", "faulty"), list(itertools.product(range(4), range(1, 4))))
def test_tied_ranks_against_all_orders(clean, faulty):
    kinds = [True] * faulty + [False] * clean
    random.Random(clean).shuffle(kinds)
    units = [f"u{index}" + (f" | {index}" if kind else "") for index, kind in enumerate(kinds, 1)]
    tied = " ".join(f"{unit} 1" for unit in range(1, len(kinds) + 1))
    write(Path("v.tcm"), ["#tests", "a FAILED", "b PASSED", "#uuts", "top", *units, "#matrix", f"0 1 {tied}", tied])
    orders = [[place for place, kind in enumerate(order, 2) if kind] for order in itertools.permutations(kinds)]
    by_fault = list(zip(*orders, strict=True))
    expected = {"first": orders[0], "best": map(min, by_fault), "worst": map(max, by_fault)}
    for ties, ranks in {**expected, "expected": map(mean, by_fault)}.items():
        doric("eval", "v.tcm", *TOP_K, "-m", "ochiai,cl", "--ties", ties, "-o", "out")
        found = sorted(float(row["rank"]) for row in rows_of(Path("out/ranks.csv")))
        assert found == pytest.approx(sorted(2 * list(ranks))), ties


def test_shards_merge_to_the_bytes_of_one_run_and_compare_gates():
    run = ["eval", EXAMPLES, *TOP_K, "-m", "ochiai,cl,blend", "--ties", "expected"]
    doric(*run, "-o", "whole")
    for shard in range(2):
        doric(*run, "--shard", f"{shard}/2", "-o", f"part{shard}")
    doric("merge", "part0", "part1", "-o", "merged")
    for name in ("ranks.csv", "summary.csv", "versions.csv"):
        assert Path("merged", name).read_bytes() == Path("whole", name).read_bytes()
    doric("compare", "whole", "merged")
    doric(*run, "--cut", 1, "-o", "cut")
    assert "cut: 0 -> 1" in doric("compare", "whole", "cut", status=2).stderr
    for folder, formula in (("good", "x=ef/(ef+ep)"), ("bad", "x=-ef/(ef+ep)")):
        doric("eval", EXAMPLES, *TOP_K, "-m", "cl", "--formula", formula, "-o", folder)
    doric("compare", "good", "bad", "--by", "top10", status=3)
    doric("compare", "bad", "good", "--by", "top10")


def test_a_lost_method_is_named_and_fails_the_comparison():
    corpus = CASES / "compare-lost-method/corpus"
    doric("eval", corpus, "-m", "ochiai", "--formula", "mine=ef", "-o", "old")
    doric("eval", corpus, "-m", "ochiai", "-o", "new")
    assert "mine" in doric("compare", "old", "new", "--no-require-methods").stdout
    assert "<failure" in doric("compare", "old", "new", "--format", "junit", status=3).stdout


def rank_three_tools():
    chance = random.Random(3)
    hits = {name: [chance.random() < rate for _ in range(60)] for name, rate in [("a", 0.6), ("b", 0.3), ("c", 0.5)]}
    for name, found in hits.items():
        ranks = {f"P{bug % 3}-{bug}": {"f": 1 if hit else 4} for bug, hit in enumerate(found)}
        Path(f"{name}.json").write_text(json.dumps(ranks))
    doric("eval", *TOP_K, *(f"--ranks={name}={name}.json" for name in hits), "-o", "out")
    doric("report", "out", "--against", "a")
    return hits


def test_mcnemar_and_holm_agree_with_scipy():
    stats = pytest.importorskip("scipy.stats")
    hits = rank_three_tools()
    expected = {}
    for name in "bc":
        pairs = list(zip(hits[name], hits["a"], strict=True))
        wins, losses = pairs.count((True, False)), pairs.count((False, True))
        expected[name] = stats.binomtest(wins, wins + losses).pvalue
    rows = {row["method"]: row for row in rows_of(Path("out/significance.csv"))}
    assert {name: float(row["p"]) for name, row in rows.items()} == pytest.approx(expected)
    low, high = sorted(expected.values())
    assert sorted(float(row["p_holm"]) for row in rows.values()) == pytest.approx([2 * low, max(2 * low, high)])


def test_the_page_has_the_table_and_the_plot_and_nothing_is_clipped(browser):
    hits = rank_three_tools()
    browser.get(Path("out/report.html").resolve().as_uri())
    text = browser.execute_script("return document.body.innerText")
    assert json.loads(Path("out/run.json").read_text())["fingerprint"] in text
    assert str(sum(hits["a"])) in text and str(sum(hits["a"])) in Path("out/table.tex").read_text()
    assert browser.execute_script("return document.querySelectorAll('svg circle').length") > 0
    clipped = "return [...document.querySelectorAll('html, section, div')].some(e => e.scrollWidth > e.clientWidth + 1)"
    assert not browser.execute_script(clipped)


def test_absolute_paths_match_in_a_large_version():
    names = [f"pkg/m{unit // 400}.py:{unit % 400 + 1}" for unit in range(200_000)]
    write(Path("v.tcm"), ["#tests", "t FAILED", "#uuts", names[0] + " | 0", *names[1:], "#matrix", "0 1 1 1"])
    write(Path("x.csv"), [f"/home/me/{name},{score}" for score, name in enumerate(names)])
    assert board("v.tcm", "-m", "user", "--ranking", "x=x.csv")["x"]["accuracy"] == "1"


def test_scores_of_the_papers_example():
    rows = rows_of(doric("scores", ROOT / "docs/minmax.csv", "-m", "cl,ochiai", "--smoothing", 0))
    assert [(row["column"], row["fault"], row["ef"], row["ep"]) for row in rows] == [
        ("2", "0", "1", "1"),
        ("3", "1", "3", "0"),
        ("4", "0", "1", "1"),
    ]
    assert figures(rows[1], "cl", "ochiai") == pytest.approx([math.log(5 / 9), 1])
    assert float(rows[0]["ochiai"]) == pytest.approx(6**-0.5)
    lines = doric("scores", ROOT / "docs/minmax.csv", "-m", "ochiai", "--smoothing", 0, "--format", "svmrank").stdout
    assert [line.split()[:2] for line in lines.splitlines() if line[0] != "#"] == [[fault, "qid:1"] for fault in "010"]


def test_the_manuals_commands_run_as_printed():
    Path("examples").symlink_to(ROOT / "examples")
    page = (ROOT / "docs" / "compare-your-technique.md").read_text()
    script = "".join(re.findall(r"```sh\n(.*?)```", page, re.S))
    path = os.pathsep.join([str(BUILD), str(Path(sys.executable).parent), os.environ["PATH"]])
    result = subprocess.run(["bash", "-ec", script], capture_output=True, text=True, env={"PATH": path}, check=False)
    assert result.returncode == 0, result.stderr
    assert re.search(r"```text\n(.*?)```", page, re.S)[1] in result.stdout


def test_scores_in_quotes_and_blank_rows():
    Path("x.json").write_text(json.dumps([{"unit": "u2", "score": "0.1"}, {"unit": "u3", "score": "0.9"}]))
    write(Path("x.csv"), ["unit,score", "u2,0.1", "  ", "u3,0.9"])
    for name in ("x.json", "x.csv"):
        assert board(ROOT / "docs/minmax.csv", "-m", "user", "--ranking", f"x={name}")["x"]["accuracy"] == "0"


@pytest.mark.parametrize(
    ("scores", "accuracy"),
    [
        ({"u2": 1e300, "u3": math.inf, "u4": math.nan}, "0"),
        ({"u2": -math.inf, "u3": math.nan, "u4": 0, 'a "NaN" \\': 1}, "2"),
    ],
)
def test_infinite_and_undefined_scores_as_python_writes_them(scores, accuracy):
    Path("x.json").write_text(json.dumps(scores))
    assert board(ROOT / "docs/minmax.csv", "-m", "user", "--ranking", "x=x.json")["x"]["accuracy"] == accuracy


def test_an_infinite_rank_is_a_miss():
    Path("x.json").write_text(json.dumps({"a-1": {"f()": 2}, "a-2": {"g()": math.inf}}))
    write(Path("x.csv"), ["version,unit,rank", "a-1,f(),2", "a-2,g(),inf"])
    for name in ("x.json", "x.csv"):
        row = board(*TOP_K, "--ranks", f"x={name}")["x"]
        assert figures(row, "versions", "ranked", "mfr", "mrr") == [2, 1, 2, 0.25]


@pytest.mark.parametrize(
    ("row", "message"), [(",g(),1", "x.csv:3: the row names no version"), ("A_1,g(),1", "two lists for the version")]
)
def test_no_row_of_a_file_for_all_versions_is_lost(row, message):
    write(Path("x.csv"), ["version,unit,rank", "a-1,f(),2", row])
    assert message in doric("eval", *TOP_K, "--ranks", "x=x.csv", status=2).stderr


# In each, the fault is first for Lang-1 and second for Math-1.
@pytest.mark.parametrize(
    "lines",
    [
        ['{"bug": "Lang-1", "methods": ["a.B.f()"]}', '{"bug": "Math-1", "methods": ["a.B.f()", "a.C.g()"]}'],
        ['{"Lang-1": ["a.B.f()"]}', '{"Math-1": ["a.B.f()", "a.C.g()"]}'],
        ['{"Lang": {"1": ["a.B.f()"]}, "Math": {"1": ["a.B.f()", "a.C.g()"]}}'],
        [
            '[{"project": "Lang", "bug_id": "1", "methods": ["a.B.f()"]},',
            '{"project": "Math", "bug_id": 1, "methods": ["a.B.f()", "a.C.g()"]}]',
        ],
        [
            '{"project": "Lang", "bug": 1, "class_name": "a.B", "method_name": "f", "p": 0.5}',
            '{"project": "Math", "bug": 1, "class_name": "a.C", "method_name": "a.C.g()", "p": 0.25}',
            '{"project": "Math", "bug": 1, "class_name": "a.B", "method_name": "f", "p": 0.5}',
        ],
        [
            '[{"bug": "Lang-1", "name": "a.B.f"}, {"bug": "Math-1", "name": "a.B.f"},',
            '{"bug": "Math-1", "name": "a.C.g"}]',
        ],
        ["bug,class,method,rank", "Lang-1,a.B,f,1", "Math-1,a.C,g,2", "Math-1,a.B,f,1"],
    ],
)
@pytest.mark.parametrize("name", ["out", "out.jsonl"])
def test_shapes_of_one_file_for_several_projects(lines, name):
    write(Path("faults.json"), ['{"Lang-1": ["a.B.f()"], "Math-1": ["a.C.g()"]}'])
    write(Path(name), lines)
    row = board("--protocol", "top-k", "--faults", "faults.json", "--ranking", f"m={name}")["m"]
    assert figures(row, "top1", "top3", "mrr") == [1, 2, 0.75]


def test_one_projects_numbers_do_not_serve_another():
    write(Path("faults.json"), ['{"Lang-1": ["a.B.f()"], "Math-1": ["a.B.f()"]}'])
    write(Path("out.json"), ['{"Lang": {"1": ["a.B.f()"]}}'])
    assert figures(board("--protocol", "top-k", "--faults", "faults.json", "--ranking", "m=out.json")["m"], "top1") == [
        1
    ]


def test_numbers_below_a_version_are_units():
    write(Path("faults.json"), ['{"Lang-1": ["8"]}'])
    write(Path("out.json"), ['{"Lang-1": {"7": {"m": 2}, "8": {"m": 1}}}'])
    row = board("--protocol", "top-k", "--faults", "faults.json", "--ranking", "m=out.json")["m"]
    assert figures(row, "mrr") == [0.5]


def test_json_lines_for_each_version():
    write(Path("faults.json"), ['{"Lang-1": ["a.B.f()"], "Math-1": ["a.C.g()"]}'])
    write(Path("Lang-1.jsonl"), ['{"method": "a.B.f()"}'])
    write(Path("Math-1.jsonl"), ['{"method": "a.B.f()"}', '{"method": "a.C.g()"}'])
    row = board("--protocol", "top-k", "--faults", "faults.json", "--ranking", "m={project}-{id}.jsonl")["m"]
    assert figures(row, "top1", "top3", "mrr") == [1, 2, 0.75]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (['{"Lang-1": ["a$B#f():12"]}'], "none of the 1 name"),
        (['{"bug": "Lang-1", "methods": []}', '{"bug": "Lang-1", "methods": []}'], "out:2: it has two lists"),
        (['{"bug": "Lang-1", "methods": []}', '{"methods": ["a.B.f()"]}'], "out:2: some rows name a version"),
        (['[{"method": "a.B.f()"}, {"bug": "Lang-1", "method": "a.B.f()"}]'], "some rows name a version"),
        ([], "the file is empty"),
    ],
)
def test_lines_against_faulty_methods_and_rows_that_would_be_lost_are_errors(lines, message):
    write(Path("faults.json"), ['{"Lang-1": ["a.B.f()"]}'])
    write(Path("out"), lines)
    assert (
        message
        in doric("eval", "--protocol", "top-k", "--faults", "faults.json", "--ranking", "m=out", status=2).stderr
    )


def test_a_row_of_a_no_break_space_is_blank():
    Path("x.csv").write_text("\u00a0\nunit,score\nu2,1\n\u00a0\nu3,2\n\u00a0", encoding="utf-8")
    assert board(ROOT / "docs/minmax.csv", "-m", "user", "--ranking", "x=x.csv")["x"]["accuracy"] == "0"
