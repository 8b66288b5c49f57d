"""Any version, in any format, saved in any ordinary way, reads back equal."""

import bz2
import gzip
import json
import lzma
import random
from pathlib import Path

import pytest
from program import doric, edit, ranked, ranking, rows_of
from versions import MINMAX, WRITERS, matrix_lines, random_version, write, write_junit

SAVED_AS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "trailing spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "no last newline": lambda text: text[:-1].encode(),
    "empty rows at the end": lambda text: (text + "\n\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
}


@pytest.mark.parametrize("name", WRITERS)
def test_any_version_reads_back_equal_and_from_a_pack(name, tmp_path):
    rng = random.Random(name)
    for units in (1, 2, 63, 64, 65, 511, 513):
        version = random_version(rng, units, rng.choice([1, 2, 5, 70]))
        path = WRITERS[name](version, tmp_path / "été à l'eau" / str(units))
        assert ranking(path) == version.ranking()
        doric("pack", path, "-o", "p.doric")
        assert ranking("p.doric") == version.ranking()


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("name", WRITERS)
def test_ordinary_files_read_like_clean_ones(name, saved_as, tmp_path):
    path = WRITERS[name](MINMAX, tmp_path / "a" / "1")
    for file in [file for file in tmp_path.rglob("*") if file.is_file()]:
        file.write_bytes(SAVED_AS[saved_as](file.read_bytes().decode()))
    encoding = {"utf-16": "utf-16", "utf-16 with no mark": "utf-16be"}.get(saved_as, "")
    assert ranking(path, f"--encoding={encoding}") == MINMAX.ranking()
    assert not encoding or "--encoding utf-16" in doric("rank", path, status=2).stderr


@pytest.mark.parametrize(
    "text",
    [
        "0,1,1,0,-\n0,0,1,1,-\n0,0,1,0,-\n1,0,0,1,+\n1,1,0,0,+\n",
        "0 1 1 0 -\r0 0 1 1 -\r0 0 1 0 -\r1 0 0 1 +\r1 1 0 0 +\r",
        "a,0,1,1,0,error\nb,0,0,1,1,Failed\nc,0,0,1,0,fail\nd,1,0,0,1,PASSED\ne,1,1,0,0,pass\n",
        "Nightly;;;;\n\nu1;u2;u3;u4;Verdict\n0,0;1,5;2;;FAIL\n;;;;\n;;1;1;FAIL\n;;1;;FAIL\n1;;;1;PASS\n1;1;;;PASS\n",
        ",u1,u2,u3,u4,error\n0,0,1,1,0,1\n1,0,0,1,1,1\n2,0,0,1,0,1\n3,1,0,0,1,0\n4,1,1,0,0,0\n",
        "Status,u1,u2,u3,u4\nfail,False,True,True,False\nfail,,,TRUE,1\nfail,0,0,1.0,0\npass,1,0,0,1\npass,1,1,0,0\n",
        "u1,u2,u3,u4,result,test,notes\n0,1,1,0,-,a,slow\n0,0,1,1,-,b,\n0,0,1,0,-,c,\n1,0,0,1,+,d,\n1,1,0,0,+,e,\n",
        'sep=;\n"u1";"u2";"u3";"u4";"ok?"\n0;1;1;0;-\n0;0;1;1;-\n0;0;1;0;-\n1;0;0;1;+\n1;1;0;0;+\n',
    ],
)
@pytest.mark.parametrize("file_name", ["t.csv", "matrix.csv"])
def test_tables_as_people_make_them(text, file_name, tmp_path):
    write(tmp_path / "a" / "faults.txt", ["u3"])
    (tmp_path / "a" / file_name).write_bytes(text.encode())
    assert ranking(tmp_path / "a") == MINMAX.ranking()


@pytest.mark.parametrize("file_name", ["t.csv", "matrix"])
def test_digits_as_outcomes_are_never_guessed(file_name):
    write(Path("a", file_name), ["0,1,1,0,1", "0,0,1,1,1", "0,0,1,0,1", "1,0,0,1,0", "1,1,0,0,0"])
    assert "--failing 1" in doric("rank", "a", status=2).stderr
    doric("pack", "a", "--failing", 1, "-o", "p.doric")
    for path in ("a", "p.doric"):
        assert [row["unit"] for row in ranked(path, "--failing", 1)] == ["u3", "u2", "u4"]
        assert [row["unit"] for row in ranked(path, "--failing", 0)] == ["u1", "u2", "u4"]


def test_gzoltar_16_with_its_default_scores_and_latin_1_names():
    write(Path("a/matrix"), [line.replace(" ", "\t") for line in matrix_lines(MINMAX)])
    names = [f"shop[Café.java<shop.Café{{add(I)V#{line}" for line in range(1, 5)]
    lines = ["Coverage of Shop", "Exported at 10:30", "COMPONENT,OCHIAI", *(f"{name},0,577350" for name in names)]
    Path("a/spectra").write_bytes("\n".join(lines).encode("latin-1"))
    Path("a/a.buggy.lines").write_bytes("shop/Café.java#3#FAULT_OF_OMISSION\r\n".encode("latin-1"))
    assert ranking("a") == MINMAX.ranking()
    assert ranked("a", "-m", "cl", "--encoding", "latin1")[0]["unit"] == names[2]


def test_fault_marks_count_distinct_faults():
    tests = ["#tests", "t FAILED", "u ERROR class java.lang.Error", "", "#uuts"]
    units = ["a | 0 | 3", "b|3", "c | OPERATOR | 3 | negated", "operator|(int)", "", "#groups", "0 1", "", "#matrix"]
    write(Path("c/tcm/1"), [*tests, *units, "0 1 1 1 2 1 3 1", ""])
    write(Path("c/gz/1/matrix"), ["1 1 1 1 -"])
    write(Path("c/gz/1/spectra"), ["name", "a$B#m():1:1", "a$B#m():2:yes", "$C#n():3:1:4", "a$B:4"])
    doric("eval", "c", "-o", "out")
    found = [(row["faults"], row["faulty_suspects"], row["failing"]) for row in rows_of(Path("out/versions.csv"))]
    assert found == [("3", "3", "1"), ("3", "3", "2")]


def test_candidates_count_only_when_asked_for(tmp_path):
    path = WRITERS["gzoltar-1.6"](MINMAX, tmp_path / "Shop" / "1")
    write(path / "Shop-1.candidates", ["shop/Cart.java#3#,shop/Cart.java#4"])
    doric("pack", path, "-o", "p.doric")
    for source in (path, "p.doric"):
        assert [row["fault"] for row in ranked(source)] == ["1", "0", "0"]
        assert [row["fault"] for row in ranked(source, "--with-candidates")] == ["1", "0", "1"]


def test_lcov_quirks():
    records = [
        "TN:neg_case_1_a_b_,diff",
        "KF:a.c",
        "VER:2",
        "DA:2,1,sum",
        "BRDA:2,e0,a>b,-",
        "DA:1,-4",
        "end_of_record",
    ]
    records += ["TN:ok", "SF:a.c", "DA:2,0", "end_of_record", "SF:a.c", "DA:2,5", "DA:9,0", "end_of_record"]
    write(Path("v/all.info"), [*records, "TN:stray", "SF:b.c", "DA:1,1", "end_of_record"])
    output = "<flakyFailure/><system-out><![CDATA[<failure/>]]></system-out>"
    cases = [("T", "neg case-1[a,b]", ""), ("T", "neg case-1[a,b]", "<error/>"), ("T", "ok", output), ("T", "lone", "")]
    write_junit(Path("v/TEST-a.xml"), cases)
    write(Path("v/lone.info"), [])
    result = doric("rank", "v", "--format", "csv")
    assert [(r["unit"], r["ef"], r["ep"], r["np"]) for r in rows_of(result)] == [("a.c:2", "1", "1", "0")]
    assert "'stray'" in result.stderr and "'T.lone'" in result.stderr and "all.info:6" in result.stderr
    assert ranked("v", "--outcomes", write(Path("failing"), ["stray"]))[0]["unit"] == "b.c:1"


def test_coverage_py_quirks():
    contexts = {
        "1": ["", "ci|d/test_a.py::K::t[x|y::z]|setup"],
        "2": ["ci|d/test_a.py::K::t[x|y::z]|run", "d/test_a.py::xfail|run", "test_a.merged"],
        "3": ["d/test_a.py::K::t[x|y::z]|run"],
    }
    report = {"executed_lines": [2, 1], "missing_lines": [4], "contexts": contexts}
    write(Path("v/cov.json"), [json.dumps({"files": {"a.py": report}})])
    cases = [("d.test_a.K", "t[x|y::z]", "<failure/>"), ("d.test_a", "xfail", "<skipped/>"), ("d.test_a", "idle", "")]
    write_junit(Path("v/j.xml"), [*cases, ("d.test_a", "merged[1]", ""), ("d.test_a", "merged[2]", "")])
    assert ranking("v/cov.json") == [(1, 1, 0, 0, 2, 0), (2, 1, 0, 1, 1, 0)]


@pytest.mark.parametrize("packed", [False, True])
def test_tests_can_be_dropped_and_units_joined(packed, tmp_path):
    path = WRITERS["gzoltar-1.7"](MINMAX, tmp_path / "a" / "1")
    if packed:
        doric("pack", path, "-o", "p.doric")
        path = "p.doric"
    assert ranking(path, "--exclude-tests", r"#t[02]\[") == [(3, 1, 0, 0, 2, 1), (4, 1, 0, 1, 1, 0)]
    methods = ranked(path, "--level", "method", "--aggregate", "join")
    joined = [(row["unit"], row["ef"], row["ep"], row["fault"]) for row in methods]
    assert joined == [("shop$Cart#m0(int,a.B)", "3", "2", "1"), ("shop$Cart#m1(int,a.B)", "1", "1", "0")]
    assert [ranked(path, "--level", level)[0]["unit"] for level in ("class", "file")] == ["shop$Cart", "shop/Cart.java"]


def test_a_level_that_names_do_not_carry_is_said_to_be_that(tmp_path):
    path = WRITERS["gzoltar-1.6"](MINMAX, tmp_path / "a" / "1")
    assert "carry their method" in doric("rank", path, "--level", "method", status=2).stderr


def test_suspicious_input_is_warned_of_once(tmp_path):
    for number in "123":
        path = WRITERS["csv"](MINMAX, tmp_path / "a" / number)
        edit(path, "t3,1,0,0,1,PASS\nt4,1,1,0,0,PASS", "t1,0,0,0,0,FAIL")
        write(path.with_suffix(".faults"), ["cart.c:3", "cart.c:99"])
    warnings = [line for line in doric("eval", "a").stderr.splitlines() if line.startswith("warning")]
    assert len(warnings) == 4 and all("3 versions" in line for line in warnings)
    for words in ("no passing test", "covers nothing", "repeated test names", "'cart.c:99'"):
        assert any(words in line for line in warnings)


@pytest.mark.parametrize("options", [[], ["--exclude-tests", "none-is-named-so"]], ids=["columns", "rows"])
def test_tcm_is_warned_of_alike_whether_or_not_its_rows_are_needed(tmp_path, options):
    tests = ["#tests", "twin FAILED", "twin FAILED", "idle FAILED"]
    units = ["#uuts", "unrun", "unrun", "same", "same|0"]
    write(tmp_path / "a" / "1.tcm", [*tests, *units, "#matrix", "2 1 3 1", "1 0 2 1", ""])
    warnings = [line for line in doric("eval", "a", *options).stderr.splitlines() if line.startswith("warning")]
    assert len(warnings) == 5
    for words in ("no passing test", "idle", "'twin'", "'same'", "1.tcm:12"):
        assert any(words in line for line in warnings)
