import json
import math
from pathlib import Path

import pytest
from program import EXAMPLES, csv_bytes, rows_of
from program import doric as command

doric = pytest.importorskip("doric")
np = pytest.importorskip("numpy")
pd = pytest.importorskip("pandas")
pd = pytest.importorskip("pandas")


def test_a_function_lists_names_where_there_is_no_coverage():
    Path("gt.json").write_text(json.dumps({"A-1": ["a.B.f(int)"], "A-2": ["a.B.g()"], "A-3": []}))
    answers = {"A/1": ["a.B.x()", "a.B.f(int)"], "A/2": None, "A/3": ["a.B.g()"]}
    result = doric.evaluate(None, protocol="top-k", faults="gt.json", rankings={"chat": lambda v: answers[v.name]})
    row = result.summary.reset_index().iloc[0]
    assert [row.versions, row.top1, row.top3, row.mrr] == pytest.approx([3, 0, 1, 1 / 6])
    assert result.ranks["rank"].dropna().tolist() == [2]


@pytest.mark.parametrize("kind", [list, iter, np.array, pd.Series, pd.Index])
def test_names_may_come_in_any_sequence(kind):
    version = doric.Version([[1, 1, 1], [1, 0, 0]], failed=[1, 0], units=["a", "b", "c"], faults=["a"])
    result = doric.evaluate([version], [], rankings={"chat": lambda _: kind(["c", "a", "b"])})
    assert result.effort.chat.tolist() == [1]


def test_python_writes_the_commands_ranks():
    doric.evaluate(doric.load(EXAMPLES), ["ochiai", "cl"], protocol="top-k", cut=10).save("python")
    command("eval", EXAMPLES, "-m", "ochiai,cl", "--protocol", "top-k", "--cut", 10, "-o", "shell")
    for folder in ("python", "shell"):
        Path(folder, "ranks.csv").rename(Path(folder, "effort.csv"))
    assert csv_bytes(Path("python")) == csv_bytes(Path("shell"))


def test_scores_are_those_of_rank_and_of_the_command():
    corpus = doric.load(EXAMPLES)
    table = doric.scores(corpus, ["ochiai", "cl", "blend"])
    for version in corpus[:4]:
        own = table[table.version == version.name].set_index("unit")
        for method, scale in [("ochiai", float), ("blend", float), ("cl", math.log)]:
            ranking = version.rank(method)
            assert own[method][ranking.unit].tolist() == pytest.approx(list(map(scale, ranking.score)))
    rows = rows_of(command("scores", EXAMPLES, "-m", "ochiai,cl,blend"))
    assert list(rows[0]) == list(table.columns)
    assert [float(row["cl"]) for row in rows] == pytest.approx(table.cl.tolist())


@pytest.mark.parametrize(
    "table",
    [
        {"Shop-1": ["a.c:2", "a.c:1"]},
        {"Shop-1": {"a.c:1": np.float32(0.5), "a.c:2": np.inf}},
        {"Shop-1": pd.Series({"a.c:1": 0.25, "a.c:2": 0.5})},
        pd.DataFrame({"bug": "Shop-1", "file": "a.c", "line": [1, 2], "pred": [0.25, 0.5]}),
        pd.DataFrame({"rank": [2, 1]}, index=["a.c:1", "a.c:2"]),
    ],
)
def test_a_ranking_may_be_a_dict_or_a_data_frame(table):
    Path("faults.json").write_text('{"Shop-1": ["a.c:1"]}')
    result = doric.evaluate(protocol="top-k", faults="faults.json", rankings={"mine": table})
    assert list(result.ranks["rank"]) == [2]
