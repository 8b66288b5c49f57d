import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from program import EXAMPLES, csv_bytes
from program import doric as command

import doric

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_learn_gives_what_the_command_gives():
    corpus = doric.load(EXAMPLES)
    result = doric.learn(corpus, "ochiai", using=["ochiai", "cl"], folds=3, repeats=2, seed=5)
    command("learn", EXAMPLES, "-m", "ochiai", "--using=ochiai,cl", "--folds=3", "--repeats=2", "--seed=5", "-o", "out")
    pickle.loads(pickle.dumps(result)).save("saved")
    assert csv_bytes(Path("saved")) == csv_bytes(Path("out"))
    assert Path("out/model.txt").read_text().endswith(f"learned = {result.model}\n")
    assert np.allclose(result.effort, pd.read_csv("out/effort.csv", index_col=0))
    assert [weight["column"] for weight in result.learning["weights"]] == ["ochiai", "cl"]
    assert list(doric.evaluate(corpus, [], formulas={"mine": result.model}).effort) == ["mine"]


def test_a_data_frame_of_features_needs_no_coverage():
    rows = [(f"A/{version}", f"a.c:{line}", line % 3, line == 2) for version in range(4) for line in (1, 2, 3)]
    features = pd.DataFrame(rows, columns=["version", "unit", "churn", "fault"])
    assert list(doric.learn(features=features, folds=2).effort.learned) == [0] * 4


def test_a_function_is_a_column():
    corpus = doric.load(EXAMPLES / "calc")
    lines = {"lines": lambda version: np.arange(len(version.units))}
    effort = doric.evaluate(corpus, [], rankings=lines, formulas={"twice": "2*lines"}).effort
    assert list(effort.twice) == list(effort.lines)


def test_studies_give_data_frames():
    corpus = doric.load(EXAMPLES)
    result = doric.evaluate(corpus, ["cl", "ochiai"], sample_passing=0.5, repeats=3)
    command("eval", EXAMPLES, "-m", "cl,ochiai", "--sample-passing=0.5", "--repeats=3", "-o", "out")
    assert np.allclose(result.effort_by_repeat, pd.read_csv("out/repeats.csv", index_col=[0, 1]))
    report = result.report()
    assert set(report.tables) == {"summary", "significance", "mean_ranks", "hardest", "spread"}
    assert report.tables["mean_ranks"].mean_rank.sum() == pytest.approx(3)
    assert set(report.figures) == {"cactus", "spread", "critical-difference"}
    Path("difficulty.csv").write_text(command("describe", EXAMPLES, "--difficulty", "--format=csv").stdout)
    described = pd.read_csv("difficulty.csv", index_col=0)[["coincidental", "twins", "ddu"]]
    assert np.allclose(corpus.difficulty(), described, equal_nan=True)
    ranks = doric.evaluate(corpus, "cl", protocol="top-k", sample_passing=0.5, repeats=2).ranks
    assert set(ranks["repeat"]) == {1, 2}
