"""Effort to every fault, the multi-fault techniques, and other tools' rankings."""

import itertools
import math
import random
import shutil
from pathlib import Path

import pytest
from program import EXAMPLES, FIXTURES, csv_bytes, doric, ranked, rows_of
from versions import MINMAX, WRITERS, Version, random_version, write, write_tcm


def efforts(*arguments, status=0):
    doric("eval", *arguments, "-o", "out", status=status)
    return {row.pop("version"): [float(value) for value in row.values()] for row in rows_of(Path("out/effort.csv"))}


def scores(version, method):
    rows = ranked(write_tcm(version, Path("a/1")), "-m", method)
    return {int(row["unit"].split(":")[-1]) - 1: float(row["score"]) for row in rows}


@pytest.mark.parametrize(
    ("to", "needs", "effort"), [("first", "one", 0), ("last", "one", 1), ("first", "all", 1), ("average", "all", 1.5)]
)
@pytest.mark.parametrize("pack", [f"format-{number}.doric" for number in range(2, 6)])
def test_packs_from_format_2_on_know_which_units_form_a_fault(pack, to, needs, effort):
    # In column order: u1 is in one fault, u3 in both, u5 in the other.
    options = ["--version-name", "paper/two-faults", "-m", "constant", "--ties", "first", "--to", to, "--needs", needs]
    assert efforts(FIXTURES / pack, *options) == {"paper/two-faults": [effort]}


def test_a_pack_of_format_1_is_not_guessed_at():
    pack = FIXTURES / "format-1-two-faults.doric"
    assert efforts(pack, "-m", "constant", "--ties", "first") == {"paper/two-faults": [0]}
    assert efforts(pack, "-m", "constant", "--ties", "first", "--to", "last", "--needs", "all") == {
        "paper/two-faults": [2]
    }
    assert "doric pack --update" in doric("eval", pack, "--to", "last", status=2).stderr


def test_faults_stay_apart_when_units_are_joined():
    # Methods hold three lines each. Two faults lie in the first, and one in the third.
    path = WRITERS["gzoltar-1.7"](Version([[1] * 9], [True], [0, 1, 8]), Path("a/1"))
    options = ["-m", "constant", "--level", "method", "--ties", "first", "--to", "average"]
    assert efforts(path, *options)["a/1"] == [pytest.approx(1 / 3)]


def test_the_target_is_a_setting_of_the_run():
    for name, target in {"old": "first", "new": "average"}.items():
        doric("eval", EXAMPLES, "-m", "cl", "--to", target, "--shard", f"{int(name == 'new')}/2", "-o", name)
    assert "to: first -> average" in doric("merge", "old", "new", "-o", "both", status=2).stderr
    doric("report", "new")
    assert "the average over its faults" in Path("new/report.html").read_text()
    assert "did you mean 'last'" in doric("eval", EXAMPLES, "--to", "lasst", status=2).stderr


def test_multi_runs_only_when_named():
    def columns(*options):
        doric("eval", EXAMPLES / "calc", *options, "-o", "out")
        return Path("out/effort.csv").read_text().split("\n")[0].split(",")[1:]

    assert len(columns()) == 217 and "flitsr-star" in columns("-m", "all")
    assert columns("-m", "flitsr:mine,FLITSR:Wong-II", "--formula", "mine=ef") == [
        "flitsr:wong-2",
        "flitsr:mine",
        "mine",
    ]
    assert "no formula" in doric("eval", EXAMPLES, "-m", "flitsr:cl", status=2).stderr


def test_barinel_gives_its_papers_values():
    version = Version([[1, 1, 0], [0, 1, 1], [1, 0, 0], [1, 0, 1]], [True, True, True, False], [0])
    assert scores(version, "barinel-bayes") == pytest.approx({0: 1, 1: 27 / 31, 2: 4 / 31}, rel=1e-8)


@pytest.mark.parametrize("failing", [63, 64, 65, 128])
def test_barinel_counts_failures_that_fill_whole_words(failing):
    version = Version([[1, 1]] * (failing + 1) + [[1, 0]] * 3, [True] * failing + [False] * 4, [1])
    # Each unit is a diagnosis alone, whose best health is the share of its tests that pass.
    weights = [(ep / (failing + ep)) ** ep * (failing / (failing + ep)) ** failing for ep in (4, 1)]
    expected = {unit: weight / sum(weights) for unit, weight in enumerate(weights)}
    assert scores(version, "barinel-bayes") == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("seed", range(6))
def test_barinel_equals_an_enumeration_with_another_optimiser(seed):
    optimize = pytest.importorskip("scipy.optimize")
    version = random_version(random.Random(seed), 7, 14)
    failing = [row for _, row, failed in version.tests if failed and any(row)]
    weights = {}
    for size in range(1, 8):
        for units in itertools.combinations(version.units, size):
            if any(set(less) < set(units) for less in weights) or not all(
                any(row[u] for u in units) for row in failing
            ):
                continue

            def cost(logs, units=units):
                sums = [
                    (sum(x for x, u in zip(logs, units, strict=True) if row[u]), failed)
                    for _, row, failed in version.tests
                ]
                return -sum(math.log(-math.expm1(x)) if failed else x for x, failed in sums if x < 0)

            fit = optimize.minimize(cost, [-0.5] * size, bounds=[(-40, -1e-9)] * size, tol=1e-13)
            weights[units] = math.exp(-fit.fun) / 99**size
    for unit, score in scores(version, "barinel-bayes").items():
        assert score == pytest.approx(
            sum(w for units, w in weights.items() if unit in units) / sum(weights.values()), rel=1e-4
        )


# Each puts the suspects of MINMAX in the order 4, 3, 2, so that one innocent unit comes before the fault.
RANKING_FILES = [
    "name;suspiciousness_value\ncart.c:add:2;0.1\ncart.c:add:3;0.5\ncart.c:add:4;1.0\ncart.c:add:1;9\n",
    "Statement,Suspiciousness\r\ncart.c#4,Infinity\r\ncart.c#3,-1e-3\r\ncart.c#2,NaN\r\n\r\n",
    "\ufeffcart.c:4;0,75\ncart.c:3;0,5\n;\n",
    '"cart.c:4","0,75"\n"cart.c:3","0,5"\n',
    "cart.c:4\t2\ncart.c:3\t1\ncart.c:2\t0\ncart.c:4\t-1\n",
    "# best first\ncart.c:4\ncart.c:3",
    "unit,rank\ncart.c:2,3\ncart.c:3,2\ncart.c:4,1\n",
    "rank,unit,score,ef\n1,cart.c:4,0.5,1\n2,cart.c:3,0.25,3\n3,cart.c:2,,1\n",
]


@pytest.mark.parametrize("text", RANKING_FILES)
def test_rankings_as_tools_and_people_write_them(text):
    doric("pack", write_tcm(MINMAX, Path("shop/1")), "-o", "p.doric")
    Path("shop-1.txt").write_bytes(text.encode())
    for source in ("shop", "p.doric"):
        result = doric(
            "eval", source, "-m", "cl", "--ranking", "mine={project}-{id}.txt", "--ties", "worst", "-o", "out"
        )
        assert rows_of(Path("out/effort.csv"))[0]["mine"] == "1" and "warning" not in result.stderr


def test_missing_files_stray_names_and_broken_files_are_reported():
    for number in "1234":
        write_tcm(MINMAX, Path("shop", number))
    write(Path("r/shop/1"), ["cart.c:3,1", "other.c:3,5", "other.c:4,5"])
    write(Path("r/shop/2"), ["cart.c:3,1", "cart.c:4,high"])
    result = doric(
        "eval", "shop", "-m", "cl", "--ranking", "r=r/{version}", "--ties", "expected", "-o", "out", status=1
    )
    assert [row["r"] for row in rows_of(Path("out/effort.csv"))] == ["0", "1", "1"]
    for words in ("files that are missing: 2", "names that match no unit: 2", "r/shop/2:2: expected a score"):
        assert words in result.stderr
    assert "did you mean 'version'" in doric("eval", "shop", "--ranking", "r={verson}", status=2).stderr


def test_a_ranking_of_lines_is_joined_with_the_units():
    path = WRITERS["gzoltar-1.7"](MINMAX, Path("a/1"))
    write(Path("r"), ["shop/Cart.java:2,0.5", "shop/Cart.java:4,3", "shop/Cart.java:3,2"])
    assert [row["score"] for row in ranked(path, "--ranking", "r=r", "--level", "method")] == ["3", "2"]


def test_dorics_own_ranking_scores_as_its_method_does_also_in_shards():
    shutil.copytree(EXAMPLES / "mixed", "mixed", ignore=shutil.ignore_patterns("*-0*"))
    for file in Path("mixed").iterdir():
        write(Path("r", file.stem), [doric("rank", file, "-m", "flitsr", "--format", "csv").stdout])
    options = ["mixed", "-m", "flitsr", "--ranking", "r=r/{id}", "--to", "median", "--ties", "expected"]
    assert all(own == outside for own, outside in efforts(*options).values())
    for shard in "01":
        doric("eval", *options, "--shard", f"{shard}/2", "-o", shard)
    doric("merge", "0", "1", "-o", "merged")
    assert csv_bytes(Path("merged")) == csv_bytes(Path("out"))
