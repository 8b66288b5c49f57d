"""Sampled suites, difficulty, and the report's statistics of many methods."""

import itertools
import math
import random
import statistics
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import pytest
from program import BUILD, EXAMPLES, csv_bytes, doric, rows_of
from versions import MINMAX, Version, random_version, write_tcm

SAMPLED = ["--sample-passing=0.3", "--repeats=4"]


def test_each_repeat_is_a_run_on_some_subset_of_the_passing_tests_and_all_are_as_likely():
    rng = random.Random(11)
    rows = [[int(rng.random() < 0.6) for _ in range(30)] for _ in range(26)]
    rows[0][4] = 1
    failing, passing = rows[:21], rows[21:]
    write_tcm(Version(rows, [True] * 21 + [False] * 5, [4]), Path("whole/p/1"))
    for share, kept in ((0.4, 2), (0.7, 4), (0, 0)):
        subsets = list(itertools.combinations(passing, kept))
        for number, subset in enumerate(subsets):
            write_tcm(Version([*failing, *subset], [True] * 21 + [False] * kept, [4]), Path(f"cut{kept}/p/{number}"))
        doric("eval", f"cut{kept}", "-m", "doric,sbfl,flitsr,barinel-bayes,clues", "-o", "plain")
        expected = Counter(tuple(row.values())[1:] for row in rows_of(Path("plain/effort.csv")))
        options = [f"--sample-passing={share}", "--repeats=300", "-o", "out"]
        doric("eval", "whole", "-m", "doric,sbfl,flitsr,barinel-bayes,clues", *options)
        found = Counter(tuple(row.values())[2:] for row in rows_of(Path("out/repeats.csv")))
        assert found.keys() == expected.keys()
        assert all(abs(found[row] / 300 - count / len(subsets)) < 0.1 for row, count in expected.items())


@pytest.mark.parametrize("protocol", ["effort", "top-k"])
def test_samples_are_the_same_on_every_back_end_thread_count_and_sharding(protocol):
    write_tcm(random_version(random.Random(2), 40, 1200), Path("big/1"))
    common = [EXAMPLES / "calc", "big", "-m", "cl,ochiai,flitsr", f"--protocol={protocol}", *SAMPLED]

    def tables(folder):
        return {path.name: path.read_bytes() for path in Path(folder).glob("*.csv")}

    doric("eval", *common, "-j1", "-o", "one")
    doric("pack", *common[:2], "-o", "all.doric")
    runs = [("doric", [*common, "-j3", "--backend=cpu/portable"]), ("doric", ["all.doric", *common[2:]])]
    if (BUILD / "doric-emulated").exists():
        runs.append(("doric-emulated", ["all.doric", *common[2:], "--backend=cuda"]))
    for program, arguments in runs:
        doric("eval", *arguments, "-o", "other", program=program)
        assert tables("other") == tables("one")
    for shard in range(2):
        doric("eval", *common, f"--shard={shard}/2", "-o", f"shard{shard}")
    doric("merge", "shard0", "shard1", "-o", "merged")
    assert tables("merged") == tables("one")
    doric("compare", "one", "merged")
    doric("eval", *common, "--seed=1", "-o", "other")
    assert tables("other") != tables("one")


def test_figures_are_means_over_the_repeats_and_the_report_has_their_spread():
    doric("eval", EXAMPLES, "-m", "ochiai", *SAMPLED, "-o", "out")
    doric("report", "out")
    every = rows_of(Path("out/repeats.csv"))
    for row in rows_of(Path("out/effort.csv")):
        own = [float(each["ochiai"]) for each in every if each["version"] == row["version"]]
        assert len(own) == 4 and float(row["ochiai"]) == pytest.approx(statistics.mean(own))
    means = [statistics.mean(float(each["ochiai"]) for each in every if each["repeat"] == n) for n in "1234"]
    summary = rows_of(Path("out/summary.csv"))[0]
    assert float(summary["accuracy"]) == pytest.approx(statistics.mean(means))
    assert int(summary["versions"]) == len(every) / 4
    spread = [float(rows_of(Path("out/spread.csv"))[0][name]) for name in ("deviation", "least", "greatest")]
    assert spread == pytest.approx([statistics.stdev(means), min(means), max(means)])


def test_the_whole_suite_gives_the_plain_result():
    doric("eval", EXAMPLES, "-o", "plain")
    doric("eval", EXAMPLES, "--sample-passing=0.99999", "-o", "out")
    assert csv_bytes(Path("out")) == csv_bytes(Path("plain"))


@pytest.mark.parametrize(
    "option", ["--sample-passing=1.5", "--sample-passing=-0.1", "--sample-passing=nan", "--repeats=0"]
)
def test_a_share_outside_0_to_1_is_refused(option):
    assert option.split("=")[0] in doric("eval", EXAMPLES, option, status=2).stderr


def test_difficulty_follows_its_definitions():
    rng = random.Random(4)
    versions = {f"p/{number}": random_version(rng, rng.choice([3, 70]), rng.choice([1, 4, 9])) for number in range(20)}
    versions["p/none"] = Version(MINMAX.rows, MINMAX.failed, [])
    for name, version in versions.items():
        write_tcm(version, Path("all", name))
    for row in rows_of(doric("describe", "all", "--difficulty", "--format=csv")):
        version = versions[row["version"]]
        tests, columns = len(version.rows), list(zip(*version.rows, strict=True))
        density = sum(map(sum, columns)) / tests / len(columns)
        pairs = sum(n * (n - 1) for n in Counter(map(tuple, version.rows)).values())
        diversity = 1 - pairs / (tests * (tests - 1)) if tests > 1 else 0
        ddu = (1 - abs(1 - 2 * density)) * diversity * len(set(columns)) / len(columns)
        assert float(row["ddu"]) == pytest.approx(ddu)
        if not version.faulty:
            assert row["coincidental"] == row["twins"] == ""
            continue
        covering = [failed for _, cells, failed in version.tests if any(cells[unit] for unit in version.faulty)]
        assert float(row["coincidental"]) == pytest.approx(covering.count(False) / len(covering))
        innocent = [column for unit, column in enumerate(columns) if unit not in version.faulty]
        suspects = [unit for unit in version.faulty if any(itertools.compress(columns[unit], version.failed))]
        assert int(row["twins"]) == min(innocent.count(columns[unit]) for unit in suspects)


@pytest.mark.parametrize("names", [["cl", "ochiai", "constant"], ["cl", "ochiai", "wong-1", "tarantula"]])
def test_mean_ranks_friedman_and_nemenyi_agree_with_scipy(names):
    stats = pytest.importorskip("scipy.stats")
    doric("eval", EXAMPLES, "-m", "doric,sbfl,constant,wong-1", "-o", "out")
    doric("report", "out", "-m", ",".join(names))
    efforts = [{name: float(row[name]) for name in list(row)[1:]} for row in rows_of(Path("out/effort.csv"))]
    ranks = stats.rankdata([list(row.values()) for row in efforts], axis=1).mean(axis=0)
    assert [float(row["mean_rank"]) for row in rows_of(Path("out/mean-ranks.csv"))] == pytest.approx(list(ranks))
    page = Path("out/report.html").read_text()
    for chosen in (names, list(efforts[0])):
        statistic, p = stats.friedmanchisquare(*([row[name] for row in efforts] for name in chosen))
        assert f"χ² = {statistic:.2f} with {len(chosen) - 1} degrees of freedom, p = {p:.3g}" in page
    k = len(names)
    difference = stats.studentized_range.ppf(0.95, k, math.inf) * math.sqrt(k * (k + 1) / 12 / len(efforts))
    assert f"which is {difference:.3f} at" in page


def test_top_k_has_an_effect_size_on_the_ranks():
    stats = pytest.importorskip("scipy.stats")
    doric("eval", EXAMPLES, "-m", "cl,wong-1", "--protocol=top-k", "--cut=10", "--ties=average", "-o", "out")
    doric("report", "out")
    best = {"cl": {}, "wong-1": {}}
    for row in rows_of(Path("out/ranks.csv")):
        own = best[row["method"]]
        own[row["version"]] = min(own.get(row["version"], 99), float(row["rank"] or 99))
    wins = stats.mannwhitneyu(list(best["wong-1"].values()), list(best["cl"].values())).statistic
    assert float(rows_of(Path("out/significance.csv"))[0]["a12"]) == pytest.approx(wins / len(best["cl"]) ** 2)


def test_the_hardest_versions_and_the_figures_are_written_beside_the_page():
    doric("eval", EXAMPLES, "-m", "cl", "--formula=<b>&=ef", "-o", "out")
    doric("report", "out")
    efforts = sorted(((float(row["cl"]), row["version"]) for row in rows_of(Path("out/effort.csv"))), reverse=True)
    hardest = [row for row in rows_of(Path("out/hardest.csv")) if row["method"] == "cl"]
    assert (efforts[0][0], hardest[0]["version"]) in efforts
    share = sum(effort for effort, _ in efforts[:5]) / sum(effort for effort, _ in efforts)
    assert sum(float(row["share"]) for row in hardest) == pytest.approx(share)
    for name in ("cactus.svg", "critical-difference.svg"):
        texts = [node.text for node in ElementTree.parse(Path("out", name)).iter("{http://www.w3.org/2000/svg}text")]
        assert any(text.startswith("<b>&") for text in texts) and "var(" not in Path("out", name).read_text()
    doric("report", "out", "-m", "cl")
    assert not Path("out/critical-difference.svg").exists()
    doric("eval", EXAMPLES, "-m", "cl", "-o", "out")
    assert not list(Path("out").glob("*.svg"))
