"""The rules of docs/formats.md, on the inputs that release 1.2.0 misread and on others of their kinds."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
from program import ROOT, csv_bytes, doric, ranked, rows_of, statuses
from versions import write

INPUTS = ROOT / "tests" / "inputs"
OCHIAI = ["-m", "ochiai", "--smoothing", "0", "--format", "csv"]


def enter(case):
    shutil.copytree(INPUTS / case if "/" in case else INPUTS / "cases" / case, "case", copy_function=shutil.copyfile)
    os.chdir("case")


def top_of(*arguments):
    """The first suspect as "unit ef nf ep np", and what was said on standard error."""
    result = doric("rank", *arguments, *OCHIAI)
    row = rows_of(result)[0]
    return " ".join(row[column] for column in ("unit", "ef", "nf", "ep", "np")), result.stderr


def names_in(*paths):
    return [row["version"] for row in rows_of(doric("describe", *paths, "--format", "csv"))]


def lcov(path, *hits, source="a.c"):
    write(Path(path), [f"SF:{source}", *(f"DA:{line + 1},{hit}" for line, hit in enumerate(hits)), "end_of_record"])


@pytest.mark.parametrize(
    ("case", "arguments", "top", "said"),
    [
        ("baseline-beside-matrix", "Sum/1", "u2 1 0 0 2", "Sum/1: "),
        ("cargo-test-output", "cov --outcomes cargo.txt", "src/lib.rs:2 1 0 0 2", ""),
        ("cobertura-istanbul-methods", "coverage --outcomes failing.txt --level method", "cart.js:drop()V 1 0 0 1", ""),
        ("coveragepy-file-per-test", "cov --outcomes failing.txt", "shop.py:2 1 0 0 2", ""),
        ("ctest-crash-and-names", "coverage --outcomes junit.xml", " 1 0 0 2", "failing, with no coverage ('zero')"),
        ("ctest-crash-and-names", "coverage --outcomes LastTestsFailed.log", " 1 0 0 2", "failing test that is left"),
        ("gcov-json-stdout", "coverage --outcomes failing.txt", "rem.c:3 1 0 0 2", ""),
        ("gcov-same-name-two-folders", "coverage --outcomes failing.txt", "disk/util.c:1 1 0 0 1", "4 units"),
        ("go-log-read-as-all-passing", "coverage --outcomes go-test-v.txt", " 1 0 0 2", ""),
        ("gzip-named-zip", "cov", "cart.c:2 1 0 0 2", ""),
        ("junit-class-failure-no-name", "cov --outcomes reports", "Cart.java:2 1 0 0 2", "'demo.DbTest'"),
        ("outcome-vector-other-name", "v1", "u2 2 0 0 4", "error.txt"),
        ("outcome-vector-other-name", "v1 --failing 1", "u2 2 0 0 4", "5 units"),
        ("path-roots-differ", "cov", "src/price.c:3 1 0 0 2", "end alike"),
        ("same-file-name-merged", "cov", "billing/Util.java:6 1 0 0 2", "4 units"),
        ("surefire-brace-parameters", "cov", "Cart.java:3 2 0 0 2", ""),
        ("tcm-name-with-spaces", "v.tcm", "shop.py:total:6 1 0 0 2", ""),
        ("transposed-unit-heading", "bug1.csv --outcomes list.txt", "g(int n)#7 1 0 0 3", ""),
        ("unittest-log-read-as-all-passing", ".coverage --outcomes unittest.txt", "shop.py:6 1 0 0 1", ""),
        ("unittest-log-read-as-all-passing", ".coverage --outcomes unittest-v.txt", "shop.py:6 1 0 0 1", ""),
        ("xlsx-date-column", "table.xlsx", "", "2 units"),
        ("xlsx-uncomputed-formulas", "table.xlsx", "", "open the workbook and save it"),
        ("zstd-variants", "parallel.tcm.zst", "a.c:2 1 0 0 1", ""),
        ("samples/go-coverprofile", "coverage --outcomes failing.txt", "example.com/toy/toy.go:5 2 0 0 2", "TestPanic"),
    ],
)
def test_each_case_gives_its_top_suspect(case, arguments, top, said):
    enter(case)
    found, stderr = top_of(*arguments.split())
    assert found.endswith(top) and said in stderr and "3.14" not in stderr


@pytest.mark.parametrize(
    ("case", "arguments", "said", "not_said"),
    [
        ("dash-cells-as-outcomes", "trace.csv", "--outcome-column", "--failing"),
        ("go-profile-read-as-table", "TestNegative.out --failing 1", "holds one test", "--failing"),
        ("hidden-folder-blamed", "proj", "docs/formats.md lists", "hidden"),
        ("outcomes-folder-first-file", "cov --version-name cov/shop_2_buggy --outcomes failed", "{id}", "--outcomes"),
        ("pytest-subprocess-message", ".coverage", "subprocess", "--failing"),
        ("transposed-unit-heading", "bug1.csv", "--outcomes", "--failing"),
        ("transposed-unit-heading", "bug1.csv --failing 1", "--outcomes", "--failing"),
        ("old-junit", ".coverage --level method", "coverage json", "--outcomes"),
        ("zstd-variants", "long.tar.zst", "unpack it first", "damaged"),
    ],
)
def test_a_refusal_gives_the_true_cause(case, arguments, said, not_said):
    enter(case)
    stderr = doric("rank", *arguments.split(), status=2).stderr
    assert said in stderr and not_said not in stderr


@pytest.mark.parametrize(
    ("log", "failing", "passing", "not_run"),
    [
        ("ctest.txt", ["negative", "zero"], ["odd", "even"], []),
        ("ctest.xml", ["negative", "zero"], ["odd", "even"], []),
        ("LastTestsFailed.log", ["negative", "zero"], ["odd", "even"], []),
        ("cargo.txt", ["tests::minus_two"], ["tests::minus_one", "tests::positive"], ["tests::later"]),
        ("go-test.json", ["TestNegative", "TestTable", "TestPanic"], ["TestZero", "TestPositive"], ["TestSkip"]),
        ("node.tap", ["reads 1.5s", "reads 0.5m"], ["reads 1s", "rejects s"], []),
        ("unittest.txt", ["test_shop.T.test_double"], ["test_shop.T.test_add"], []),
        ("unittest-v.txt", ["test_shop.T.test_double"], ["test_shop.T.test_add"], []),
        ("unittest-v-3.8.txt", ["test_b", "test_c", "test_e"], ["test_a"], ["test_d", "test_f"]),
        ("pytest-rs.txt", ["test_b", "test_c", "test_e"], ["test_a"], []),
        ("pytest-v-rN.txt", ["test_b", "test_c", "test_e"], ["test_a"], ["test_d", "test_f"]),
        ("pytest-v-s.txt", ["test_b", "test_c", "test_e"], ["test_a"], ["test_d", "test_f"]),
        ("cargo-nocapture.txt", ["test_b", "test_c", "test_e"], ["test_a"], ["test_d"]),
        ("googletest-brief.txt", ["test_b", "test_c", "test_e"], ["test_a"], []),
        ("ctest-repeat.txt", ["test_b", "test_c", "test_e"], ["test_a"], ["test_d"]),
        ("ctest-not-started.xml", ["test_b", "test_c", "test_e"], ["test_a"], ["test_d"]),
        ("go-no-line-end.txt", ["TestB", "TestC", "TestE"], ["TestA"], []),
        ("go-no-line-end-v.txt", ["TestB", "TestC", "TestE"], ["TestA"], ["TestD"]),
        ("go-no-line-end.json", ["TestB", "TestC", "TestE"], ["TestA"], ["TestD"]),
    ],
)
def test_real_logs_give_each_test_its_outcome(log, failing, passing, not_run):
    rows = [f"{test},1,{int(test in failing)}" for test in failing + passing + not_run]
    write(Path("t.csv"), ["test,all,failing_only", *rows])
    top, stderr = top_of("t.csv", "--outcomes", INPUTS / "logs" / log)
    assert top == f"failing_only {len(failing)} 0 0 {len(passing)}" and "failing test that is left" not in stderr


@pytest.mark.parametrize(
    "lines",
    [
        ["=== RUN   a", "--- PASS: a (0.00s)", "=== RUN   b", "panic: test timed out", "FAIL\tx\t1.0s"],
        ["--- FAIL: b (0.00s)", "FAIL", "FAIL\tx\t0.1s"],
        ["running 2 tests", "test a ... ok", "test b ... "],
        ["running 2 tests", ".F", "failures:", "", "failures:", "    b", "test result: FAILED. 1 passed; 1 failed"],
        ["1..3", "ok 1 - a", "not ok 2 - b", "not ok 3 - c # TODO later"],
        ["[ RUN      ] a", "[       OK ] a (0 ms)", "[ RUN      ] b"],
        ["\x1b[31mFAILED\x1b[0m t.py::b - assert 0", "=== 1 failed, 1 passed in 0.1s ==="],
        [".F [100%]", "=== FAILURES ===", "___ b ___", "E  assert 0", "1 failed, 1 passed in 0.1s"],
        ["---\u00a0FAIL:\u00a0b (0.00s)", "FAIL"],
        ["=== FAILURES ===", "___ b ___", "db::a FAILED", "FAILED t.py::b", "=== 1 failed, 1 passed in 0.1s ==="],
        ["2026-01-31T08:00:00.1234567Z --- FAIL: b (0.00s)", "2026-01-31T08:00:00.2345678Z FAIL"],
        [
            "=== RUN   a",
            "--- PASS: a (0.00s)",
            "=== RUN   b",
            "--- FAIL: b (0.00s)",
            "=== RUN   b",
            "--- PASS: b (0.00s)",
        ],
        ["[ RUN      ] a", "[       OK ] a", "[ RUN      ] b", "[  FAILED  ] b", "[ RUN      ] b", "[       OK ] b"],
        ["F.", "=" * 70, "FAIL: b (shop)", "Doctest: shop.b", "Ran 2 tests in 0.1s", "FAILED (failures=1)"],
    ],
)
def test_crashes_and_quiet_logs_name_the_failure(lines):
    write(Path("t.csv"), ["test,x,y", "a,1,0", "b,1,1"])
    write(Path("log"), lines)
    assert top_of("t.csv", "--outcomes", "log")[0] == "y 1 0 0 1"


@pytest.mark.parametrize(
    "lines",
    [
        [],
        ["# nothing"],
        ["<testsuite/>"],
        ["FAIL\tx [build failed]", "FAIL"],
        ["t.py::a PASSED [ 50%]", "=== 1 failed, 1 passed in 0.1s ==="],
        ["PASS src/a.test.js", "FAIL src/b.test.js", "b"],
    ],
)
def test_outcomes_that_yield_nothing_are_an_error(lines):
    write(Path("t.csv"), ["test,x,y", "a,1,0", "b,1,1"])
    write(Path("log"), lines)
    assert doric("rank", "t.csv", "--outcomes", "log", status=2).stderr.startswith("doric: log")


def test_a_log_that_names_fewer_failures_than_it_counts_is_an_error():
    write(Path("t.csv"), ["test,x,y", "test_a,1,0", "test_b,1,1"])
    said = doric("rank", "t.csv", "--outcomes", INPUTS / "logs/pytest-v-rN-tb-no.txt", status=2).stderr
    assert "pytest counts 3 failures, but this log names 2" in said


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("results.csv", ["name,status", "a,passed", "b,failed"]),
        ("verdicts", ["a PASS", "b FAIL"]),
        ("run.log", ["--- FAIL: b (0.00s)", "FAIL"]),
    ],
)
@pytest.mark.parametrize("table", [["test,one,two", "a,1,0", "b,1,1"], ["unit,a,b", "one,1,1", "two,0,1"]])
def test_outcomes_of_any_name_beside_a_table_come_before_its_last_column(name, lines, table):
    write(Path("v/t.csv"), table)
    write(Path("v", name), lines)
    write(Path("v/notes.txt"), ["The tests were run twice."])
    for arguments in ["v"], ["v/t.csv"], ["v", "--failing", "0"]:
        assert top_of(*arguments)[0] == "two 1 0 0 1"


def test_a_numbered_log_serves_only_the_table_of_its_name():
    for number in 1, 2:
        write(Path(f"v/{number}.csv"), ["test,x,y", "a,1,0", "b,1,1"])
    write(Path("v/1.log"), ["--- FAIL: b (0.00s)", "FAIL"])
    assert top_of("v/1.csv")[0] == "y 1 0 0 1"
    assert "--outcomes" in doric("rank", "v/2.csv", status=2).stderr


def test_two_digits_are_outcomes_if_failing_is_given():
    write(Path("m.txt"), ["1 0", "1 1"])
    write(Path("e.txt"), ["0", "1"])
    assert top_of("m.txt", "--outcomes", "e.txt", "--failing", "1")[0] == "u2 1 0 0 1"


@pytest.mark.parametrize("outcomes", ["lists", "lists/{project}-{id}.txt", "lists/{version}.txt"])
def test_a_table_in_a_bugs_folder_takes_that_bugs_outcomes(outcomes):
    write(Path("Shop/1/table.csv"), ["test,x,y", "a,1,0", "b,1,1"])
    write(Path("lists/Shop-1.txt"), ["b"])
    write(Path("lists/Shop-2.txt"), ["a"])
    assert top_of("Shop", "--outcomes", outcomes)[0] == "y 1 0 0 1"


def test_patterns_give_each_version_its_own_outcomes_and_faults():
    for number, failing in ((1, "x"), (2, "y"), (3, None)):
        lcov(f"c/Shop/{number}/x.info", 1, 0)
        lcov(f"c/Shop/{number}/y.info", 0, 1)
        write(Path(f"truth/{number}.of.Shop"), [f"a.c:{number}"])
        if failing:
            write(Path(f"failed/list#{number}"), [failing])
    options = ["c", "--outcomes", "failed/list#{id}", "--faults", "truth/{id}.of.{project}"]
    assert statuses(*options, status=1) == {"Shop/1": "ok", "Shop/2": "ok", "Shop/3": "unreadable"}
    doric("pack", *options, "-o", "p.doric", status=1)
    write(Path("failed/list#1"), ["y"])
    doric("pack", *options, "-o", "p.doric", "--update", status=1)
    assert statuses("p.doric", status=1)["Shop/1"] == "fault-not-executed"
    stderr = doric("eval", *options[:3], "--faults", "none/{id}", status=2).stderr
    assert "none/1: --faults has nothing for any version" in stderr


def test_a_tables_layout_can_be_said():
    write(Path("t.csv"), ["test,broke,a,status", "t1,1,0,1", "t2,0,1,1"])
    assert top_of("t.csv", "--outcome-column", "broke", "--failing", "1")[0] == "status 1 0 1 0"
    assert top_of("t.csv", "--outcome-column", "2", "--failing", "0")[0] == "a 1 0 0 1"
    assert "did you mean 'broke'" in doric("rank", "t.csv", "--outcome-column", "brok", status=2).stderr
    write(Path("u.csv"), ["thing,p,q,r", "one,1,1,0", "two,1,0,0", "broke,1,0,0"])
    assert top_of("u.csv", "--rows", "units", "--outcome-column", "broke", "--failing", "1")[0] == "two 1 0 0 2"


def test_outcomes_beside_a_table_come_before_its_last_column():
    write(Path("v/t.csv"), ["test,a,b", *(f"t{number},1,{int(number == 40)}" for number in range(50))])
    write(Path("v/failing.txt"), ["t40"])
    assert top_of("v", "--failing", "1")[0] == "b 1 0 0 49"


def test_an_old_report_gets_a_warning_unless_it_is_named():
    enter("old-junit")
    assert "older" not in top_of(".coverage")[1]
    os.utime("junit.xml", (0, os.stat(".coverage").st_mtime - 3 * 86400))
    assert "3 days earlier" in top_of(".coverage")[1]
    assert "older" not in top_of(".coverage", "--outcomes", "junit.xml")[1]


def test_a_passing_test_that_runs_no_measured_code_is_no_warning():
    report = {"files": {"a.py": {"executed_lines": [1], "missing_lines": [], "contexts": {"1": ["a", "b"]}}}}
    Path("coverage.json").write_text(json.dumps(report))
    write(Path("outcomes.csv"), ["a,fail", "b,pass", "c,pass"])
    top, stderr = top_of("coverage.json")
    assert top == "a.py:1 1 0 1 1" and "warning" not in stderr


def test_a_fault_on_a_line_that_python_never_traces():
    source = ["def f(x):", "    if x == 0:", "        return '('", "    elif (  # )", "        x > 5", "    ):"]
    write(Path("shop.py"), [*source, "        return 1", "    return 2"])
    write(Path("test_shop.py"), ["from shop import f", "def test_a(): assert f(0)", "def test_b(): assert f(5) == 1"])
    write(Path("faults.txt"), ["shop.py:4"])
    options = ["--cov=shop", "--cov-context=test", "--junitxml=junit.xml"]
    assert subprocess.run([sys.executable, "-m", "pytest", *options], capture_output=True).returncode == 1
    rows = rows_of(doric("rank", ".coverage", "--format", "csv"))
    assert [row["unit"][-9:] for row in rows if row["fault"] == "1"] in (["shop.py:4"], ["shop.py:5"])


def test_spellings_of_one_path_are_one_file_and_like_names_are_not():
    lcov("v/x.info", 1, 1, source="/p/build/../src/./a.c")
    lcov("v/y.info", 1, 0, source="/p/src/a.c")
    lcov("v/z.info", 1, 1, 1, source="/p/lib/a.c")
    write(Path("v/failing.txt"), ["x"])
    top, stderr = top_of("v")
    assert top == "/p/src/a.c:2 1 0 0 2" and "5 units" in stderr and "warning" not in stderr


def test_methods_of_two_receivers_stay_apart():
    for test, hits in (("x", (1, 0)), ("y", (0, 1))):
        lines = [f'<lines><line number="{line + 1}" hits="{hit}"/></lines>' for line, hit in enumerate(hits)]
        classes = "".join(
            f'<class name="{name}" filename="m/a.go"><methods><method name="Len">{own}</method></methods>{own}</class>'
            for name, own in zip("AB", lines, strict=True)
        )
        package = f'<package name="m"><classes>{classes}</classes></package>'
        write(Path(f"v/{test}.xml"), [f"<coverage><packages>{package}</packages></coverage>"])
    write(Path("v/failing.txt"), ["y"])
    assert top_of("v", "--level", "method")[0] == "m/a.go:B.Len 1 0 0 1"


@pytest.mark.parametrize(
    ("case", "ways", "names"),
    [
        ("archive-folder-link", ["c.tar"], ["p/1", "q/1", "r/1"]),
        ("archive-names", ["c", "c.tar"], ["p/1.tcm", "p/1.tcm.gz", "q/1"]),
        ("name-depends-on-path", ["corpus", "corpus/shop"], ["shop/a1", "shop/b2"]),
        ("stray-text-as-lcov", ["."], ["Shop/1"]),
        ("tool-folder-hides-bug-name", ["data"], ["data/Shop_1", "data/Shop_2"]),
        ("zip-suffix-loses-project", ["data/Shop.zip"], ["Shop/1", "Shop/1/methods", "Shop/2", "Shop/2/methods"]),
    ],
)
def test_a_version_has_one_name(case, ways, names):
    enter(case)
    assert [names_in(way) for way in ways] == [names] * len(ways)


def test_faults_are_found_past_a_tools_folders_and_from_an_archive():
    enter("tool-folder-hides-bug-name")
    with tarfile.open("data.tar", "w") as archive:
        archive.add("data")
    for path in ("data", "data.tar"):
        doric("eval", path, "--faults", "lines", "-m", "ochiai", "-o", f"{path}.out")
    assert [row["ochiai"] for row in rows_of(Path("data.out/effort.csv"))] == ["0", "0"]
    assert csv_bytes(Path("data.out")) == csv_bytes(Path("data.tar.out"))
    assert top_of("data", "--version-name", "data/Shop_2")[0].endswith("price(int):5 1 0 0 2")


@pytest.mark.parametrize("old", ["Shop_{}/gzoltar", "data/Shop_{}/coverage"])
def test_results_under_earlier_names_still_pair_up(old):
    enter("tool-folder-hides-bug-name")
    for folder in ("old", "new"):
        doric("eval", "data", "--faults", "lines", "-m", "ochiai", "--ties", "first", "-o", folder)
    record = json.loads(Path("old/run.json").read_text())
    del record["checksums"]
    Path("old/run.json").write_text(json.dumps({**record, "format_version": 2}, indent=2))
    for path in (Path("old/versions.csv"), Path("old/effort.csv")):
        path.write_text(path.read_text().replace("data/Shop_1", old.format(1)).replace("data/Shop_2", old.format(2)))
    if not old.startswith("data"):  # each version is then a project of its own
        summary = Path("old/summary.csv").read_text().splitlines(keepends=True)
        projects = [summary[2].replace("data,ochiai,2", f"Shop_{number},ochiai,1") for number in (1, 2)]
        Path("old/summary.csv").write_text("".join([*summary[:2], *projects, *summary[3:]]))
    assert json.loads(doric("compare", "old", "new", "--format", "json").stdout)["paired_versions"] == 2


@pytest.mark.parametrize("level", ["line", "method", "class", "file"])
def test_what_rank_prints_can_be_given_as_a_fault(level):
    enter("method-fault-name-unmatched")
    doric("pack", "Shop", "-o", "p.doric")
    for unit in [row["unit"] for row in rows_of(doric("rank", "Shop", "--level", level, *OCHIAI))]:
        write(Path("list"), [unit])
        for path in ("Shop", "p.doric"):
            rows = rows_of(doric("rank", path, "--level", level, "--faults", "list", *OCHIAI))
            assert [row["unit"] for row in rows if row["fault"] == "1"] == [unit]


def test_files_joined_across_roots_survive_a_pack():
    # The copies together have more lines than one word of bits holds, and one copy has fewer.
    for test, first in enumerate((1, 11, 21)):
        hits = (f"DA:{line},{int(first <= line <= first + 19)}" for line in range(1, 41))
        write(Path(f"c/a/1/t{test}.info"), [f"SF:/ci/job-{test}/src/a.c", *hits, "end_of_record"])
    write(Path("c/a/1/failing_tests"), ["t1"])
    doric("pack", "c", "-o", "c.doric")
    for path in ("c", "c.doric"):
        found = {row["unit"]: (row["ef"], row["ep"]) for row in ranked(path)}
        assert found == {f"src/a.c:{line}": ("1", "1") for line in range(11, 31)}
