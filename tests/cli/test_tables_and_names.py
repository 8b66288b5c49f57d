"""Rankings, faults, outcomes and versions as tools and people write them."""

import json
import shlex
from pathlib import Path

import pytest
from program import EXAMPLES, ROOT, doric, ranked, rows_of, statuses
from versions import write

INPUTS = ROOT / "tests" / "inputs"
BY_BUG = "--ranking=mine=out/{project}-{id}.txt"
POSITIONS = "--faults=positions.txt"


def mrr(*options, **more):
    (row,) = rows_of(doric("eval", "--protocol=top-k", "--format=csv", *options, **more))
    return float(row["mrr"])


def second_of(lines, *options, fault="shop/Cart.java:14", name="r", status=0):
    """Judges a ranking that should have the fault second."""
    Path("f.json").write_text(json.dumps({"Shop-1": [fault]}))
    write(Path(name), lines.split("\n"))
    options = ["--faults=f.json", f"--ranking=mine={name}", *options]
    return doric("eval", "--protocol=top-k", *options, status=status).stderr if status else mrr(*options) == 0.5


@pytest.mark.parametrize(
    ("case", "options", "expected"),
    [
        ("bug-id-with-colon", "--ranking=mine=out/{project}_{id}.txt", 0.5),
        ("fault-line-range", BY_BUG, 0.75),
        ("faults-table-by-bug", f"--faults=faults.csv {BY_BUG}", 0.75),
        ("positions-empty-item", POSITIONS + " --ranking=mine=out/{project}_{id}.txt", 0.75),
        ("rank-heading-other-word", "--ranking=mine=r.csv", 0.5),
        ("ranking-class-at-line", POSITIONS + " --ranking=mine=sus/{project}_{id}/Ochiai.txt", 0.5),
        ("ranking-class-line-score", "--ranking=mine=r.csv", 0.5),
        ("ranking-column-named-like-a-measure", "--ranking=Ochiai=r.json", 0.5),
        ("ranking-column-named-like-a-measure", "--ranking=mine=r.json --columns=score=ochiai", 0.5),
        ("ranking-file-line-headings", "--ranking=mine=r.csv", 0.5),
        ("ranking-grouped-locations", "--ranking=mine=r.json#/LINE/Ochiai --ties=first", 0.5),
        ("ranking-grouped-locations", "--ranking=mine=r.json#/LINE/Ochiai --ties=worst", 1 / 3),
        ("ranking-json-class-line", "--ranking=mine=r.json", 0.5),
        ("ranking-trailing-columns", "--ranking=mine=r.txt", 0.5),
        ("ranking-xlsx", "--ranking=mine=r.xlsx", 0.5),
        ("ranks-under-a-key", "--faults= --ranks=mine=r.json", 0.75),
        ("ranks-without-heading", "--ranking=mine=r.csv --columns=unit,rank", 0.5),
        ("top-k-leading-rank-column", "--ranking=mine=r.csv", 0.5),
        ("top-k-numbered-list", "--ranking=mine=r.txt", 0.5),
        ("top-k-type-variable", "--ranking=mine=r.txt", 0.5),
        (
            "line-ranking-at-method-level",
            "corpus --level=method -m user --ranking=r=corpus/{version}/ochiai.ranking.csv",
            0.5,
        ),
    ],
)
def test_published_shapes(case, options, expected):
    assert mrr("--faults=faults.json", *options.split(), cwd=INPUTS / "published-shapes" / case) == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    "lines",
    [
        "- `shop/Cart.java:15`\n- `shop/Cart.java:14`",
        "Most suspicious:\n1) **shop/Cart.java#L15**\n2) **shop/Cart.java#L14**",
        "1. shop/Cart.java:15 0.9\n2. shop/Cart.java:14 0.5",
        "| Rank | File | Line |\n|---|:--|--:|\n| 2 | shop/Cart.java | 14 |\n| 1 | shop/Cart.java | 15 |",
        "shop/Cart.java:15:9\nshop/Cart.java:14:3",
        "shop/Cart.java:1-5\nsrc/shop/Cart.java:10-20",
        "shop.Cart@14;0,5\nshop.Cart@15;0,75",
        "shop.Cart\t14\t0.5\nshop.Cart\t15\t0.75",
        "0.5,shop/Cart.java:14\n0.75,shop/Cart.java:15",
        "shop$Cart#f(int,int):14,0.5\nshop$Cart#f(int,int):15,0.75",
        "version,unit,pred\nShop-1,shop/Cart.java:14,0.5\nShop-1,shop/Cart.java:15,0.75",
        "Shop-1,shop/Cart.java:14,0.5\nShop-1,shop/Cart.java:15,0.75",
        "Shop,1,shop/Cart.java:14,0.5\nShop,1,shop/Cart.java:15,0.75",
        "SHOP:1,shop/Cart.java:15\nSHOP:1,shop/Cart.java:14",
        ",Place,Weight\n0,shop/Cart.java:14,0.5\n1,shop/Cart.java:15,0.75",
        "Statement,avg_rank\nshop/Cart.java:14,2\nshop/Cart.java:15,1",
        "Statement,Tarantula Rank,Mine Rank\nshop/Cart.java:14,1,2\nshop/Cart.java:15,2,1",
        "Tool report\n\nFile Path,Function,Line Number,Score\nshop/Cart.java,f,14,0.5\nshop/Cart.java,g,15,1",
        "file,start_line,end_line\nshop/Cart.java,1,5\nshop/Cart.java,10,20",
        '[{"file": "shop/Cart.java", "lines": [15, 14]}]',
        '{"tool": "x", "name": "run 1", "results": [{"where": "shop/Cart.java:15"}, {"where": "shop/Cart.java:14"}]}',
        '{"scores": {"shop/Cart.java:14": 0.5, "shop/Cart.java:15": 0.75}}',
        '{"bug": "Shop-1", "seconds": 3.5, "lines": ["shop/Cart.java:15", "shop/Cart.java:14"]}\n'
        '{"bug": "Shop-2", "lines": []}',
    ],
)
def test_further_shapes_of_a_ranking(lines):
    assert second_of(lines)


def test_a_pointer_works_on_json_lines():
    line = json.dumps({"bug": "Shop-1", "a": ["x.c:1"], "b": {"top": ["shop.Cart#15", "shop.Cart#14"]}})
    write(Path("r.jsonl"), [line, line.replace("Shop-1", "Shop-2")])
    Path("f.json").write_text('{"Shop-1": ["shop/Cart.java:14"]}')
    assert mrr("--faults=f.json", "--ranking=mine=r.jsonl#/b/top") == 0.5


@pytest.mark.parametrize(
    "lines",
    [
        "shop/Cart.java:15,1\nshop/Cart.java:14,2\nshop/Cart.java:5,3",
        "shop/Cart.java:14,2\nshop/Cart.java:5,3\nshop/Cart.java:15,1",
        '{"shop/Cart.java:15": 1, "shop/Cart.java:14": 2, "shop/Cart.java:5": 3}',
        "unit,a,b\nshop/Cart.java:15,0.9,0.1\nshop/Cart.java:14,0.5,0.5",
    ],
)
def test_a_doubtful_file_is_refused_with_the_option_that_settles_it(lines):
    said = second_of(lines, status=2)
    assert "unit=1" in said and second_of(lines, *shlex.split(said.split(": give ")[1])[:2])


def test_a_misreading_is_never_a_miss():
    said = second_of("shop.Cart,15\nshop.Cart,14", status=2)
    assert "was read as 'shop.Cart'" in said and "unit=1, score=2" in said
    assert second_of("shop.Cart,15\nshop.Cart,14", "--columns=class,line")


def test_dorics_own_scores_read_back():
    doric("scores", EXAMPLES, "-m", "ochiai,tarantula", "-o", "s.csv")
    doric("eval", EXAMPLES, "-m", "ochiai", "--ranking=back=s.csv", "--columns=back:score=ochiai", "-o", "out")
    assert all(row["back"] == row["ochiai"] for row in rows_of(Path("out/effort.csv")))


def java_version():
    units = ["shop$Cart#f(int):3", "shop$Cart#f(int):4", "shop$Cart#g():7", "shop$Tax#h():9"]
    return write(Path("Shop/1.tcm"), ["#tests", "t FAILED", "#uuts", *units, "#matrix", "0 1 1 1 2 1 3 1"])


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("shop.Cart.f(int)", [3, 4]),
        ("shop.Cart::g", [7]),
        ("shop.Cart@7", [7]),
        ("src/shop/Cart.java:4-8", [4, 7]),
        ("Cart.java:7:12", [7]),
        ("shop/Tax.java#L9", [9]),
    ],
)
def test_what_works_as_a_fault_works_everywhere(name, lines):
    def lines_of(rows):
        return sorted(int(row["unit"].rpartition(":")[2]) for row in rows)

    path = java_version()
    listed = write(Path("list.txt"), [name])
    assert lines_of(row for row in ranked(path, "--faults", listed) if row["fault"] == "1") == lines
    assert lines_of(ranked(path, "--ranking", f"r={listed}")[: len(lines)]) == lines
    assert lines_of(ranked(path, "--clear", name)) == sorted({3, 4, 7, 9} - set(lines))
    assert len(lines) > 1 or doric("query", path, f'P(H("{name}"))').stdout.startswith("1/15")


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (["bug,file,lines", 'Shop-1,shop/Cart.java,"4,,7,"'], []),
        (["Project;ID;Class;Line", "shop;1;shop.Cart;4", "shop;1;shop.Cart;7"], []),
        (["Shop_1,shop/Cart.java,4", "Shop_1,shop/Cart.java,7"], []),
        (["unit,faulty", "Cart.java:3,0", "Cart.java:4,1", "Cart.java:7,1"], []),
        (["a,b,c", "x,4,shop.Cart", "y,7,shop.Cart"], ["--columns=faults:-,line,class"]),
    ],
)
def test_tables_of_faults(lines, options):
    rows = ranked(java_version(), "--faults", write(Path("faults.csv"), lines), *options)
    assert sorted(row["unit"][-1] for row in rows if row["fault"] == "1") == ["4", "7"]


def test_patterns_take_any_letter_case():
    write(Path("Truth/SHOP_1.txt"), ["Cart.java:4"])
    assert statuses(java_version(), "--faults", "Truth/{version}.txt") == {"Shop/1": "ok"}


def test_versions_may_be_a_table():
    write(Path("v.csv"), ["project,bug_id,note", "Shop,1,x", "Shop,2,y"])
    Path("f.json").write_text('{"Shop-1": ["a.c:1"], "Shop-2": ["a.c:2"], "Shop-3": ["a.c:1"]}')
    write(Path("r.txt"), ["a.c:1"])
    assert mrr("--faults=f.json", "--ranking=r=r.txt", "--versions=v.csv") == 0.5


@pytest.mark.parametrize(
    ("case", "outcomes", "unit"),
    [
        ("defects4j-test-output", "failed.txt", "shop/Cart.java:2"),
        ("gcov-folders-mirror-source", "failing.txt", "core/core.c:2"),
        ("surefire-nested-short-class", "TEST-shop.CartTest.xml", "shop/Cart.java:2"),
    ],
)
def test_spellings_of_tests(case, outcomes, unit):
    folder = INPUTS / "cases" / case
    top = ranked(folder / "cov", "--outcomes", folder / outcomes, "-m", "ochiai")[0]
    assert [top[column] for column in ("unit", "tied", "ef", "nf", "ep", "np")] == [unit, "1", "1", "0", "0", "2"]


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (["bulk(shop.CartTest)"], []),
        (["Time,Which,How", "3,bulk,fail", "1,small,pass", "2,free,pass"], []),
        (["7,bulk,1", "1,small,0", "0,free,0"], ["--columns=-,test,outcome", "--failing=1"]),
        (['{"shop.CartTest#bulk": "failed", "shop.CartTest#small": "passed", "shop.CartTest#free": "passed"}'], []),
    ],
)
def test_shapes_of_outcomes(lines, options):
    coverage = INPUTS / "cases" / "defects4j-test-output" / "cov"
    top = ranked(coverage, "--outcomes", write(Path("o.txt"), lines), "-m", "ochiai", *options)[0]
    assert (top["unit"], top["ef"], top["np"]) == ("shop/Cart.java:2", "1", "2")


def test_columns_overrule_a_table_of_coverage():
    path = write(Path("p/1.csv"), ["a,b,c,d", "1,1,1,0", "0,0,1,1"])
    rows = ranked(path, "--columns=outcome=a,test=b", "--failing=1")
    assert [(row["unit"], row["ep"]) for row in rows] == [("c", "1")]


def test_describe_shows_the_roles():
    write(Path("f.csv"), ["bug,file,line", "Shop-1,Cart.java,4"])
    write(Path("r.csv"), ["Statement,Ochiai Rank", "Cart.java:4,1"])
    text = doric("describe", java_version(), "--faults=f.csv", "--ranking=r=r.csv").stdout
    assert "version=1 'bug', file=2 'file', line=3 'line'" in text and "rank=2 'Ochiai Rank'" in text


def test_a_wide_list_may_lie_beside_plain_coverage():
    Path("failing.txt").write_bytes("shop.CartTest::bulk\r\n".encode("utf-16"))
    options = [INPUTS / "cases" / "defects4j-test-output" / "cov", "--outcomes=failing.txt"]
    assert "--encoding utf-16" in doric("rank", *options, status=2).stderr
    assert ranked(*options, "--encoding=utf-16")[0]["ef"] == "1"
    assert "iconv -l" in doric("rank", *options, "--encoding=klingon", status=2).stderr
