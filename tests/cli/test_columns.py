"""Formulas over methods, terms, rankings and features."""

import math
from pathlib import Path

import pytest
from program import EXAMPLES, doric, ranked, rows_of
from versions import MINMAX, write, write_tcm


@pytest.fixture
def version():
    """Lines 2, 3 and 4 are the suspects, and 3 is faulty."""
    return write_tcm(MINMAX, Path("shop/1"))


def scores(version, formula, *options):
    rows = ranked(version, "--formula", f"own={formula}", *options)
    return [float(row["score"]) for row in sorted(rows, key=lambda row: row["unit"])]


def board(*arguments):
    return {row["method"]: row for row in rows_of(doric("eval", *arguments, "--format", "csv"))}


def test_a_formula_may_name_methods_and_a_likelihood_gives_its_logarithm(version):
    assert scores(version, "exp(cl)") == pytest.approx([1 / 6, 5 / 9, 1 / 6])
    assert scores(version, "exp(fault_likelihood)") == pytest.approx([2 / 3, 1, 2 / 3])
    assert scores(version, "cl_u") == [-2, -1, -3]
    assert scores(version, "2*ochiai") == pytest.approx(scores(version, "2*ef/sqrt(F*(ef+ep))"))
    assert ranked(version, "--formula=first=ef", "--formula=second=first+1", "-m", "second")[0]["score"] == "4.5"


def test_scaled_and_rank_go_over_the_candidates(version):
    write(Path("r"), ["unit,score", "cart.c:2,10", "cart.c:4,30"])
    assert scores(version, "scaled(r)", "--ranking=r=r") == [0, 0, 1]
    assert scores(version, "rank(r)", "--ranking=r=r") == [2, 3, 1]
    assert math.isnan(scores(version, "r+1", "--ranking=r=r")[1])
    assert scores(version, "rank(ef)") == [2.5, 1, 2.5]
    assert scores(version, "scaled(F)") == [0, 0, 0]
    write(Path("list"), ["cart.c:4", "cart.c:2", "cart.c:3"])
    assert scores(version, "r", "--ranking=r=list") == pytest.approx([1 / 2, 1 / 3, 1])
    write(Path("wide"), ["unit,score", "cart.c:2,1", "cart.c:3,inf", "cart.c:4,3"])
    assert scores(version, "scaled(r)", "--ranking=r=wide") == [0, 1, 1]


def test_every_technique_ranks_as_its_column_does():
    names = ["flitsr", "barinel-bayes", "posterior", "blend", "clues", "ochiai"]
    formulas = [f"--formula=of_{name}=0-rank({name.replace('-', '_')})" for name in names]
    for options in ([], ["--protocol=top-k"], ["--level=file"]):
        rows = board(EXAMPLES, "-m", ",".join(names), *formulas, *options)
        assert all(rows[name]["mrr"] == rows[f"of_{name}"]["mrr"] for name in names)


def test_scores_exports_the_terms_that_explain_shows():
    path = EXAMPLES / "calc/1.tcm"
    explained = {row["unit"]: row for row in ranked(path, "--explain")}
    for row in rows_of(doric("scores", path, "-m", "terms")):
        for term in ("cover", "near", "end"):
            assert float(row[term]) == pytest.approx(float(explained[row["unit"]][term]))


def test_features_beside_coverage_and_a_heading_that_is_taken(version):
    write(Path("f/shop-1.csv"), ["file,line,Lines changed,author", "cart.c,2,5,ann", "cart.c,3,NA,bo", "cart.c,4,1,cy"])
    assert scores(version, "scaled(lines_changed)", "--features=f/{version}.csv") == [1, 0, 0]
    assert board("shop", "--features=f/{version}.csv", "-m", "lines_changed")["Lines_changed"]["accuracy"] == "2"
    write(Path("all.csv"), ["version,unit,ochiai", "shop/1,cart.c:3,2", "shop/1,cart.c:2,1"])
    assert "NAME_ochiai" in doric("eval", "shop", "--features=all.csv", status=2).stderr
    assert scores(version, "scaled(their_ochiai)", "--features=their=all.csv") == [0, 1, 0]


def test_with_no_coverage_a_pattern_finds_the_versions_and_the_marks_are_no_column():
    write(Path("f/A_1.csv"), ["method,ochiai,lines,fault", "a.B.f(),0.5,3,0", "a.B.f(),0.2,9,1", "a.B.g(),0.9,4,0"])
    write(Path("f/A_2.csv"), ["method,lines,ochiai,fault", "a.B.f(),1,0.5,2", "a.B.g(),,0.1,0"])
    for pattern in ("f/{version}.csv", "f/{project}_{id}.csv"):
        rows = board("--features", pattern, "--formula=both=ochiai*lines")
        assert {name: row["accuracy"] for name, row in rows.items()} == {"ochiai": "1", "lines": "0", "both": "0.5"}
    assert board("--features=f/{version}.csv", "--protocol=top-k")["ochiai"]["top1"] == "1"
    assert "never be named" in doric("eval", "--features=f/{version}.csv", "--formula=x=fault", status=2).stderr


def test_with_no_coverage_the_candidates_are_all_that_any_ranking_lists_in_any_spelling():
    write(Path("faults.json"), ['{"A-1": ["p/B.java:3"]}'])
    write(Path("a"), ["unit,score", "p/B.java:1,0.9", "p/B.java:3,0.8", "p/B.java:7,0"])
    write(Path("b"), ["unit,score", "p.B:2,9", "p.B:3,8", "p.B:9,0"])
    options = ["--protocol=top-k", "--faults=faults.json", "--ranking=a=a", "--ranking=b=b"]
    rows = board(*options, "--formula=sum=scaled(a)+scaled(b)", "--formula=flat=0*scaled(a)")
    assert [rows[name]["mfr"] for name in ("a", "b", "sum", "flat")] == ["2", "2", "1", "3"]


@pytest.mark.parametrize(
    ("lines", "formula", "message"),
    [
        (["unit,churn", "cart.c:2,1", "cart.c:3,lots"], "churn", "f.csv:3: expected a number under 'churn'"),
        (["unit,churn", "cart.c:2,1"], "chrun", "did you mean 'churn'"),
        (["unit,note", "cart.c:2,new"], "ef", "a column of numbers"),
        (["unit,a,a", "cart.c:2,1,2"], "a", "two columns headed 'a'"),
        (["unit,churn", "other.c:2,1"], "churn", "none of the 1 name"),
        (["unit,churn", "cart.c:2,1"], "own+1", "unknown name 'own'"),
    ],
)
def test_bad_tables_and_names_are_refused(version, lines, formula, message):
    write(Path("f.csv"), lines)
    assert message in doric("rank", version, "--features=f.csv", f"--formula=own={formula}", status=2).stderr


@pytest.mark.parametrize(("cells", "is_clear"), [("1,200 3 5", False), ("1.200 2,5 3", False), ("1,200 2,5 3", True)])
def test_a_number_that_may_have_a_separator_of_thousands_is_refused(version, cells, is_clear):
    write(Path("f.csv"), ["unit;bytes", *(f"cart.c:{line};{cell}" for line, cell in enumerate(cells.split(), 2))])
    if is_clear:
        assert scores(version, "bytes", "--features=f.csv") == [1.2, 2.5, 3]
    else:
        assert "f.csv:2: '1" in doric("rank", version, "--features=f.csv", "-m", "bytes", status=2).stderr
