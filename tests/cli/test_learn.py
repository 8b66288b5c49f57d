"""doric learn."""

import json
import random
from pathlib import Path

import pytest
from program import BUILD, EXAMPLES, csv_bytes, doric, rows_of
from versions import write

TABLES = "--features=f/{version}.csv"
QUICK = ["--population=60", "--generations=12"]
MODELS = [["--model=linear"], ["--model=formula", *QUICK]]


def write_tables(versions, fault_of, columns=3, units=20, projects="A", seed=1):
    """Returns each version's rows of random features, and its faulty row."""
    rng = random.Random(seed)
    made = {}
    for number in range(versions):
        rows = [[round(rng.random(), 4) for _ in range(columns)] for _ in range(units)]
        name, fault = f"{projects[number % len(projects)]}/{number}", fault_of(rows, rng)
        lines = [",".join(map(str, [f"a.c:{unit + 1}", *row, int(unit == fault)])) for unit, row in enumerate(rows)]
        write(Path(f"f/{name}.csv"), [",".join(["unit", *(f"x{c}" for c in range(columns)), "fault"]), *lines])
        made[name] = rows, fault
    return made


def highest_difference(rows, _):
    return max(range(len(rows)), key=lambda unit: rows[unit][0] - rows[unit][1])


def learn(*arguments, out="out", **options):
    rows = rows_of(doric("learn", *arguments, "-o", out, "--format=csv", **options))
    return {row["method"]: row for row in rows}, json.loads(Path(out, "run.json").read_text())["learning"]


@pytest.mark.parametrize("model", MODELS)
def test_a_planted_rule_is_found_and_the_model_is_a_formula(model):
    write_tables(40, highest_difference)
    board, record = learn(TABLES, "-m", "x0", *model)
    assert float(board["learned"]["accuracy"]) < 0.5 < 2 < float(board["x0"]["accuracy"])
    assert record["held_out"][-1] == pytest.approx(float(board["learned"]["accuracy"]))
    again = rows_of(doric("eval", TABLES, "--formulas=out/model.txt", "-m", "learned", "--format=csv"))
    assert float(again[0]["accuracy"]) < 0.5


@pytest.mark.parametrize("model", MODELS)
def test_pure_noise_learns_nothing(model):
    """Chance reads 9.5 of 20 units, with a standard error of 0.75 over 60 versions."""
    write_tables(60, lambda rows, rng: rng.randrange(len(rows)), columns=40)
    board, record = learn(TABLES, *model)
    assert float(board["learned"]["accuracy"]) > 7.5 > record["training"][-1]


@pytest.mark.parametrize("model", MODELS)
def test_a_version_has_no_say_in_the_model_that_scores_it(model):
    write_tables(12, highest_difference, projects="ABC")
    _, before = learn(TABLES, *model)
    assert [{name[0] for name in fold["held_out"]} for fold in before["fold_models"]] == [{"A"}, {"B"}, {"C"}]
    write(Path("f/A/0.csv"), ["unit,x0,x1,x2,fault", "a.c:1,-900,50,,1", "a.c:2,70,inf,3,0"])
    _, after = learn(TABLES, *model)
    assert after["fold_models"][0] == before["fold_models"][0]
    fold = after["fold_models"][1]
    doric("eval", TABLES, f"--formula=own={fold['formula']}", "-o", "plain")
    plain, learned = ({row["version"]: row for row in rows_of(Path(out, "effort.csv"))} for out in ("plain", "out"))
    assert all(plain[name]["own"] == learned[name]["learned"] for name in fold["held_out"])


def test_the_linear_weights_are_those_that_scipy_finds():
    optimize, np = pytest.importorskip("scipy.optimize"), pytest.importorskip("numpy")
    made = write_tables(30, lambda rows, rng: max(range(20), key=lambda unit: rows[unit][0] + rng.random()))
    tables = np.array([rows for rows, _ in made.values()])
    tables /= np.sqrt(tables.var(axis=1).mean(axis=0))
    faults = [fault for _, fault in made.values()]

    def loss(weights):
        scores = tables @ weights
        return (np.log(np.exp(scores).sum(axis=1)) - scores[range(30), faults]).sum() + 3 * weights @ weights

    weights = [each["weight"] for each in learn(TABLES)[1]["weights"]]
    assert weights == pytest.approx(optimize.minimize(loss, np.zeros(3)).x, abs=1e-3)


@pytest.mark.parametrize("model", [["--model=linear"], ["--model=formula", "--population=10", "--generations=3"]])
def test_one_seed_gives_the_same_bytes_everywhere(model):
    common = [EXAMPLES, "--using=counts,cl,max(ochiai, 0.5)", "--folds=3", "--repeats=2", *model]
    learn(*common, "-j1", out="one")
    runs = [("doric", ["-j3"]), ("doric", ["--backend=cpu/portable"])]
    if (BUILD / "doric-emulated").exists():
        runs.append(("doric-emulated", ["--backend=cuda"]))
    for program, options in runs:
        record = learn(*common, *options, program=program)[1]
        assert csv_bytes(Path("out")) == csv_bytes(Path("one"))
        assert Path("out/model.txt").read_text() == Path("one/model.txt").read_text()
        assert ("cuda" in record["backend"]) == (program != "doric" and "--model=formula" in model)
    assert learn(*common, "--seed=1")[1]["fold_models"] != record["fold_models"]


def test_a_model_of_the_terms_ranks_a_version_and_a_later_run_takes_the_model_away():
    _, record = learn(EXAMPLES, "--protocol=top-k", "--level=file")
    assert record["using"][:2] == ["cover", "near"] and record["folds_are_projects"]
    assert "Ranked by learned" in doric("rank", EXAMPLES / "calc/1.tcm", "--formulas=out/model.txt").stderr
    assert "model.txt" in doric("eval", EXAMPLES, "--formulas=out/model.txt", "-o", "out", status=2).stderr
    doric("eval", EXAMPLES, "-o", "out")
    assert not Path("out/model.txt").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "10 folds need as many versions"),
        (["--folds=project"], "two projects"),
        (["--folds=1"], "--folds takes"),
        (["--using=x9"], "unknown name 'x9'"),
        (["--using=fault"], "never be named"),
        (["--model=forest"], "--model"),
        (["--by=map"], "--by"),
        (["--formula=learned=x0"], "taken"),
    ],
)
def test_wrong_usage_is_refused(options, message):
    write_tables(4, highest_difference)
    assert message in doric("learn", TABLES, *options, "-o", "out", status=2).stderr
    assert not Path("out").exists()


def test_the_bench_times_the_search():
    rows = rows_of(
        doric("search", EXAMPLES, "--backend=cpu", "--folds=4", "--format=csv", *QUICK, program="doric-bench")
    )
    assert 60 * 5 <= int(rows[0]["formulas"]) <= 60 * 12 * 5
