"""Every figure under expected ties, against the mean over all orders of the tied units."""

import random
from fractions import Fraction
from itertools import permutations
from pathlib import Path
from statistics import mean

import pytest
from program import doric, rows_of
from versions import Version, random_version, write, write_tcm

FEWEST_PASSES = ["--formula", "mine=-ep", "-m", "mine,cl"]


def figures_over_all_orders(scores, faulty, cut=100):
    """`scores` has the ranked units. `faulty` may have others too."""
    seen = []
    for shuffled in permutations(scores):
        order = sorted(shuffled, key=scores.get, reverse=True)
        ranks = [rank for rank, unit in enumerate(order, 1) if unit in faulty and rank <= cut]
        best = min(ranks, default=1000)
        seen.append(
            {
                "accuracy": best - 1,
                "mrr": 1 / best if ranks else 0,
                "map": sum(found / rank for found, rank in enumerate(ranks, 1)) / len(faulty),
                **{f"top{k}": best <= k for k in (1, 3, 5, 10)},
                **{f"n{n}": 100 * (best <= n + 1) for n in range(11)},
            }
        )
    return {name: sum(each[name] for each in seen) / len(seen) for name in seen[0]}


def scores_by(method, version):
    scores = {}
    for unit in version.units:
        failing = [row for _, row, failed in version.tests if failed and row[unit]]
        covering = sum(row[unit] for row in version.rows)
        if failing and method == "cl":
            scores[unit] = sum(Fraction(1, 2 ** sum(row) - 1) for row in failing) / covering
        elif failing:
            scores[unit] = len(failing) - covering
    return scores


def summary(*arguments):
    doric("eval", *arguments, "-o", "out")
    return {(row["group"], row["method"]): row for row in rows_of(Path("out/summary.csv"))}


def assert_figures(row, expected):
    shared = [name for name in expected if name in row]
    assert len(shared) >= 6
    assert {name: float(row[name]) for name in shared} == pytest.approx({name: expected[name] for name in shared})


@pytest.fixture
def small_versions():
    rng = random.Random(1)
    versions = {}
    for number in range(30):
        version = random_version(rng, rng.randint(3, 6), rng.randint(1, 4))
        version.rows[0] = [max(cell, int(rng.random() < 0.8)) for cell in version.rows[0]]
        version.faulty = sorted({version.faulty[0], *rng.sample(version.units, rng.randint(0, 2))})
        versions[f"p{number}"] = version
        write_tcm(version, Path(f"corpus/p{number}/1"))
        scores = scores_by("mine", version)
        write(Path(f"ranked/p{number}.csv"), ["unit,score", *(f"cart.c:add:{u + 1},{s}" for u, s in scores.items())])
    return versions


@pytest.mark.parametrize("cut", [None, 0, 2, 4])
def test_each_figure_is_the_mean_over_all_orders(small_versions, cut):
    options = [] if cut is None else ["--protocol", "top-k", *(["--cut", cut] if cut else [])]
    rows = summary("corpus", *FEWEST_PASSES, "--ranking", "theirs=ranked/{project}.csv", *options)
    for project, version in small_versions.items():
        for method in ["mine", "cl", "theirs"]:
            expected = figures_over_all_orders(scores_by(method, version), version.faulty, cut or 100)
            assert_figures(rows[f"project={project}", method], expected)


@pytest.mark.parametrize("protocol", ["effort", "top-k"])
def test_a_coarser_unit_stands_where_its_best_line_does(small_versions, protocol):
    for path in [*Path("corpus").glob("*/1.tcm"), *Path("ranked").iterdir()]:
        text = path.read_text()
        for line in range(1, 7):
            text = text.replace(f"cart.c:add:{line}", f"cart.c:f{(line - 1) // 2}:{line}")
        path.write_text(text)
    options = ["--ranking", "theirs=ranked/{project}.csv", "--level", "method", "--protocol", protocol]
    rows = summary("corpus", *FEWEST_PASSES, *options)
    for project, version in small_versions.items():
        for method in ["mine", "cl", "theirs"]:
            by_line = sorted(scores_by(method, version).items(), key=lambda item: item[1])
            best = {unit // 2: score for unit, score in by_line}
            expected = figures_over_all_orders(best, {unit // 2 for unit in version.faulty})
            assert_figures(rows[f"project={project}", method], expected)


@pytest.mark.parametrize(
    ("tied", "faulty", "expected"), [(3, [1], [1 / 3, 11 / 18, 11 / 18]), (4, [0, 3], [1 / 2, 13 / 18, 49 / 72])]
)
def test_a_tie_at_the_top_by_hand(tied, faulty, expected):
    path = write_tcm(Version([[1] * tied], [True], faulty), Path("p/1"))
    for row in summary(path, "--protocol", "top-k", "-m", "cl,cl-u,ochiai,flitsr").values():
        assert [float(row[name]) for name in ["top1", "mrr", "map"]] == pytest.approx(expected)


def test_average_ties_take_the_mean_rank_first():
    path = write_tcm(Version([[1, 1, 1]], [True], [0]), Path("p/1"))
    row = summary(path, "-m", "cl", "--ties", "average")["all", "cl"]
    assert [float(row[name]) for name in ["accuracy", "n0", "n1", "mrr"]] == [1, 0, 100, 0.5]


def test_the_order_of_columns_changes_no_figure(small_versions):
    before = summary("corpus", "--protocol", "top-k")
    for project, version in small_versions.items():
        last = len(version.units) - 1
        mirrored = Version([row[::-1] for row in version.rows], version.failed, [last - u for u in version.faulty])
        write_tcm(mirrored, Path(f"corpus/{project}/1"))
    after = summary("corpus", "--protocol", "top-k")
    # cl-u reads a tie of innocent units in the order of the columns.
    assert {key: row for key, row in after.items() if key[1] != "cl-u"}.items() <= before.items()


@pytest.mark.parametrize("protocol", ["effort", "top-k"])
def test_the_summary_of_merged_shards_is_that_of_one_run(small_versions, protocol):
    doric("eval", "corpus", "--protocol", protocol, "-o", "whole")
    for index in range(3):
        doric("eval", "corpus", "--protocol", protocol, "--shard", f"{index}/3", "-o", index)
    doric("merge", 0, 1, 2, "-o", "merged")
    for path in Path("whole").glob("*.csv"):
        assert Path("merged", path.name).read_bytes() == path.read_bytes()
    top = rows_of(Path("whole/summary.csv"))[0]
    expected = mean(figures_over_all_orders(scores_by("cl", v), v.faulty)["mrr"] for v in small_versions.values())
    assert float(top["mrr"]) == pytest.approx(expected)


@pytest.mark.parametrize("protocol", ["effort", "top-k"])
@pytest.mark.usefixtures("small_versions")
def test_every_table_states_its_rules(protocol):
    rules = f"Protocol {protocol}; ties expected; smoothing 0.5; level method, by max."
    assert rules in doric("eval", "corpus", "--protocol", protocol, "--level", "method", "-o", "out").stdout
    doric("report", "out")
    doric("history", "out", "-o", "history.html")
    for name in ["out/report.html", "out/table.tex", "history.html"]:
        assert rules in Path(name).read_text()
