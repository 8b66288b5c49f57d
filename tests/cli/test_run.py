"""`doric run` takes a project from a failing test to its faulty line."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from program import BUILD, ROOT, doric, ranked, rows_of
from versions import write

CASES = ROOT / "tests" / "inputs" / "recording"
PYTEST = [sys.executable, "-m", "pytest", "-q"]
needs_toolkits = pytest.mark.skipif(not os.environ.get("DORIC_TEST_TOOLKITS"), reason="CI sets DORIC_TEST_TOOLKITS")

SHOP = """class Price:
    def __init__(self, cents):
        self.cents = cents

    def __repr__(self):
        return f"Price({self.cents})"


def price(count, member):
    total = 10 * count
    if member:
        total += 5
    return Price(total)
"""
SHOP_TESTS = """import pytest, shop
@pytest.mark.parametrize("count,member,total", [(1, False, 10), (2, True, 15), (3, False, 30)])
def test_price(count, member, total):
    found = shop.price(count, member)
    assert found.cents == total
@pytest.mark.skip
def test_later(): pass
"""


@pytest.fixture(autouse=True)
def outside_this_suite(monkeypatch):
    for name in [name for name in os.environ if name.startswith("PYTEST_")]:
        monkeypatch.delenv(name)


def write_shop(tests=SHOP_TESTS, name="shop.py"):
    write(Path(name), [SHOP])
    write(Path("tests/test_shop.py"), [tests])


def suspects(*command, status=1):
    found = json.loads(doric("run", "--format", "json", "--", *command, status=status).stdout)
    return [(suspect["file"], suspect["line"], suspect["function"]) for suspect in found]


def files():
    """CTest keeps its logs in Testing, with Doric or without."""
    paths = [path for path in Path().rglob("*") if path.is_file() and not {".doric", "Testing"} & {*path.parts}]
    return {str(path): path.read_bytes() for path in paths}


def test_pytest_from_a_failure_to_its_line():
    write_shop()
    before = files()
    result = doric("run", "--", *PYTEST, status=1)
    assert "  1. shop.py:12 in price\n" in result.stdout and "     >    12 |         total += 5\n" in result.stdout
    assert (
        "run by 1 of 1 failing and 0 of 2 passing tests" in result.stdout and "named like test_price" in result.stdout
    )
    assert (
        "1 failed, 2 passed" in result.stderr
        and " in Price.__repr__" not in result.stdout
        and "test_shop.py:5" not in result.stdout
    )
    assert files() == before
    assert rows_of(doric("rank", "--format", "csv"))[0]["unit"] == "shop.py:price:12"
    write(Path("fault.txt"), ["shop.py:12"])
    doric("pack", ".doric", "--faults", "fault.txt", "-o", "run.doric")
    assert rows_of(doric("eval", "run.doric", "-m", "clues", "--format", "csv"))[0]["accuracy"] == "0"


def test_a_green_suite_has_no_suspects_and_status_0():
    write_shop()
    assert suspects(*PYTEST, "-k", "False", status=0) == []


@pytest.mark.parametrize(
    ("plugin", "options"),
    [
        ("xdist", ["-n", "2"]),
        ("pytest_cov", ["--cov=shop"]),
        ("pytest", ["--tb=no"]),
        ("pytest", ["-p", "no:cacheprovider", "--strict-config"]),
    ],
)
def test_other_plugins_and_options_change_nothing(plugin, options):
    pytest.importorskip(plugin)
    write_shop()
    assert suspects(*PYTEST, *options) == suspects(*PYTEST)


def test_a_shared_fixture_counts_for_each_test_that_uses_it():
    write_shop("""import pytest, shop
@pytest.fixture(scope="module")
def bill(): return shop.price(2, True)
def test_a(bill): assert bill
def test_b(bill): assert bill.cents == 15
def test_c(): assert shop.price(1, False)""")
    suspects(*PYTEST)
    assert [ranked(".doric", "-m", "ochiai")[0][column] for column in ("unit", "ef", "ep")] == [
        "shop.py:price:12",
        "1",
        "1",
    ]


def test_a_subprocess_is_recorded_or_named_as_the_cause():
    test = """import shop, subprocess, sys
def test_plain(): assert shop.price(1, False)
CHECK = "import shop; assert shop.price(2, True).cents == 15"
def test_member(): subprocess.run([sys.executable, "-c", CHECK], check=True{})"""
    write_shop(test.format(""))
    assert ("shop.py", 12, "price") in suspects(*PYTEST)
    write_shop(test.format(", env={'PYTHONDONTWRITEBYTECODE': '1'}"))
    assert "subprocess" in doric("run", "--", *PYTEST, status=1).stderr.split("warning:")[1]


def counts():
    return {row["unit"]: (int(row["ef"]), int(row["ep"])) for row in ranked(".doric")}


def test_last_failed_reads_the_projects_cache_and_leaves_it():
    write_shop()
    subprocess.run([sys.executable, "-B", *PYTEST[1:]], check=False)
    before = files()
    assert "Recorded 1 test" in doric("run", "--", *PYTEST, "--last-failed", status=1).stderr
    assert files() == before


def test_a_source_file_stays_one_if_it_holds_doctests_or_tests():
    write_shop()
    write(Path("shop.py"), [SHOP, "def test_here():", '    """>>> price(1, False).cents', '10"""', "    assert 0"])
    suspects(*PYTEST, "--doctest-modules", "-o", "python_files=*.py")
    assert counts()["shop.py:price:10"] == (1, 3) and not any("test_here" in unit for unit in counts())


def test_a_file_that_is_named_like_a_test_is_no_source():
    write(Path("shop.py"), [SHOP])
    write(
        Path("check_it.py"),
        ["import shop", "def bill():", "  return shop.price(1, 1)", "def test(): assert not bill()"],
    )
    assert {file for file, _, _ in suspects(*PYTEST, "-o", "python_files=check_*.py")} == {"shop.py"}


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
@pytest.mark.parametrize("scope", ["function", "module"])
def test_a_pools_work_counts_for_the_test_that_asked_for_it(method, scope):
    write_shop(f"""import multiprocessing, pytest, shop
@pytest.fixture(scope="{scope}")
def pool():
    with multiprocessing.get_context("{method}").Pool(1) as pool: yield pool
def test_plain(pool): assert pool.apply(shop.price, (1, False)).cents == 10
def test_member(pool): assert pool.apply(shop.price, (2, True)).cents == 15""")
    suspects(*PYTEST)
    both = {f"shop.py:{place}": (1, 1) for place in ("Price.__init__:3", "price:10", "price:11", "price:13")}
    assert counts() == {"shop.py:price:12": (1, 0), **both}


@pytest.mark.parametrize("words", ["'main.py'", "'-m', 'main'"])
def test_of_a_subprocesss_modules_only_the_script_has_lines_outside_functions(words):
    write_shop(f"import subprocess, sys\ndef test_it(): subprocess.run([sys.executable, {words}], check=True)")
    write(Path("main.py"), ["import shop", "assert not shop.Price(1)"])
    suspects(*PYTEST)
    assert set(counts()) == {"main.py:1", "main.py:2", "shop.py:Price.__init__:3"}


@pytest.mark.parametrize(("options", "status"), [([], 128 + signal.SIGSEGV), (["-n", "1"], 1)])
def test_a_crash_is_a_failure_with_its_frames_and_loses_no_other_test(options, status):
    pytest.importorskip("xdist" if options else "pytest")
    write(Path("peek.py"), ["import ctypes", "def peek(at):", "    return ctypes.string_at(at, 1 if at else -1)"])
    tests = "import peek\ndef test_good(): peek.peek(id(1))\ndef test_null(): peek.peek(0)"
    write(Path("tests/test_peek.py"), [tests])
    said = doric("run", "--", *PYTEST, *options, status=status).stderr
    assert "Segmentation fault" in said and "test_null' ended pytest's process" in said and "installed" not in said
    assert counts() == {"peek.py:peek:3": (1, 1)}


@pytest.mark.parametrize(
    ("call", "status", "found"), [("os._exit(1)", 1, (2, 2)), ("pytest.exit('enough')", 2, (1, 2))]
)
def test_a_test_that_ends_its_process_fails_unless_it_asks_pytest_to(call, status, found):
    write_shop(SHOP_TESTS + f"import os\ndef test_end(): shop.price(1, False); {call}")
    suspects(*PYTEST, status=status)
    assert counts()["shop.py:price:10"] == found


def test_a_file_that_cannot_be_collected_is_named():
    write_shop()
    write(Path("tests/test_broken.py"), ["import absent"])
    for options, status in ([], 2), (["--continue-on-collection-errors"], 1):
        assert "could not collect tests/test_broken.py" in doric("run", "--", *PYTEST, *options, status=status).stderr


def test_mocks_do_not_disturb_the_recording():
    write_shop("""import builtins, json, os, pytest, shop
@pytest.fixture
def mocked(monkeypatch):
    shop.price(1, False)
    for module, name in (builtins, "open"), (json, "dumps"), (os, "urandom"): monkeypatch.setattr(module, name, None)
def test_plain(mocked): pass
def test_member(): assert not shop.price(2, True)""")
    suspects(*PYTEST)
    assert counts()["shop.py:price:10"] == (1, 1)


def test_what_is_missing_is_said():
    write_shop()
    write(
        Path("hide.py"),
        ["import sys, pytest", "sys.modules['coverage'] = None", "sys.exit(pytest.main(['-p', 'no:pytest_cov']))"],
    )
    assert "-m pip install coverage" in doric("run", "--", sys.executable, "hide.py", "pytest", status=1).stderr
    assert "'ctest --test-dir build'" in doric("run", "--", "make", "check", status=2).stderr
    assert "doric run -- pytest" in doric("rank", status=2).stderr
    write(Path("build/CTestTestfile.cmake"), [])
    assert "-DCMAKE_CXX_FLAGS=--coverage" in doric("run", "--", "ctest", "--test-dir", "build").stderr


def test_ctrl_c_leaves_no_process_behind():
    write_shop("""import pathlib, subprocess, time
def test_long():
    child = subprocess.Popen(["sleep", "100"], start_new_session=True)
    pathlib.Path("partial").write_text(str(child.pid))
    pathlib.Path("partial").rename("child")
    time.sleep(100)""")
    with subprocess.Popen([BUILD / "doric", "run", "--", *PYTEST], stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not Path("child").exists():
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    assert not Path("/proc", Path("child").read_text()).exists()


def test_output_for_tools_keeps_names_as_text():
    write_shop(SHOP_TESTS.replace("import pytest, shop", "import pytest; shop = __import__('a*<b> c')"), "a*<b> c.py")
    assert doric("run", "--format", "gnu", "--", *PYTEST, status=1).stdout.startswith(
        "a*<b> c.py:12: suspect 1, in price: run by"
    )
    assert "### 1. a\\*&lt;b&gt; c.py:12 in price" in doric("rank", "--format", "markdown").stdout
    place = json.loads(doric("rank", "--format", "sarif").stdout)["runs"][0]["results"][0]["locations"][0]
    assert place["physicalLocation"] == {"artifactLocation": {"uri": "a%2A%3Cb%3E%20c.py"}, "region": {"startLine": 12}}


@pytest.mark.skipif(not os.environ.get("DORIC_SARIF_SCHEMA"), reason="CI fetches the schema")
def test_sarif_fits_its_schema():
    jsonschema = pytest.importorskip("jsonschema")
    report = json.loads(doric("rank", ROOT / "examples/calc/1.tcm", "-m", "clues", "--format", "sarif").stdout)
    assert report["runs"][0]["results"]
    jsonschema.validate(report, json.loads(Path(os.environ["DORIC_SARIF_SCHEMA"]).read_text()))


def test_inspect_clears_a_block_or_a_function_as_one_answer():
    write_shop()
    suspects(*PYTEST)
    said = doric("inspect", "-m", "cl", input="function\nu\ni\nb\nq\n").stdout
    assert [line for line in said.splitlines() if line.startswith("Cleared")] == [
        "Cleared 4 suspects.",
        "Cleared 1 suspect.",
    ]
    assert "certain" not in said


LOOP = """#include <signal.h>
#include <stdlib.h>
int main(int count, char** words) {
  if (atoi(words[1]) == 2)
    for (;;) TIMER;
  return atoi(words[1]);
}"""


def ctest_version():
    return tuple(map(int, subprocess.check_output(["ctest", "--version"], text=True).split()[2].split(".")[:2]))


def build_with_ctest(*tests):
    """Before 3.27, CTest sends no signal at a timeout, so there the program sends it."""
    write(Path("loop.c"), [LOOP.replace("TIMER", "count++" if ctest_version() >= (3, 27) else "raise(SIGUSR2)")])
    project = [
        "cmake_minimum_required(VERSION 3.22)",
        "project(Loop C)",
        "include(CTest)",
        "add_executable(loop loop.c)",
    ]
    write(Path("CMakeLists.txt"), [*project, *(f"add_test(NAME {name} COMMAND {words})" for name, words in tests)])
    variables = {"CMAKE_C_FLAGS": "--coverage -g", "CMAKE_C_COMPILER": "gcc", "DART_TESTING_TIMEOUT": "3"}
    configure = {"name": "cover", "generator": "Ninja", "binaryDir": "out/cover", "cacheVariables": variables}
    test = {"name": "some", "configurePreset": "cover", "filter": {"include": {"name": "bad"}}}
    presets = {"version": 3, "configurePresets": [configure], "testPresets": [test]}
    write(Path("CMakePresets.json"), [json.dumps(presets)])
    subprocess.run(["cmake", "--preset", "cover"], check=True)
    subprocess.run(["cmake", "--build", "out/cover"], check=True)


def test_ctest_records_a_test_that_passes_the_projects_timeout():
    build_with_ctest(("good", "loop 0"), ("endless", "loop 2"))
    assert "Timeout" in doric("run", "--", "ctest", "--test-dir", "out/cover", status=8).stderr
    assert counts()["loop.c:main:5"] == (1, 0) and counts()["loop.c:main:4"] == (1, 1)


def test_ctest_chooses_its_tests_as_it_does_alone_and_one_that_cannot_start_is_named():
    build_with_ctest(("good", "loop 0"), ("bad", "loop 1"), ("lost", "no-such-program"))
    ctest = ["ctest", "--test-dir", "out/cover"]
    said = doric("run", "--", *ctest, status=8).stderr
    assert (
        "the failing test 'lost' wrote no counters" in said and "Recorded 3 tests in .doric, of which 2 failed" in said
    )
    subprocess.run([*ctest, "-R", "bad"], check=False)
    assert "Recorded 1 test " in doric("run", "--", *ctest, "--rerun-failed", status=8).stderr
    words = "Recorded 1 test " if ctest_version() >= (3, 30) else "ctest --test-dir out/cover"
    assert words in doric("run", "--", "ctest", "--preset", "some", status=8).stderr


def test_ctest_with_googletest_and_a_crash():
    source = ["int share(int total, int parts) {", "  if (parts > 9)", "    parts = 0;", "  return total / parts;", "}"]
    write(Path("src/share.cpp"), source)
    tests = """#include <gtest/gtest.h>
        int share(int total, int parts);
        TEST(Share, Half) { EXPECT_EQ(share(4, 2), 2); }
        TEST(Share, DISABLED_Later) {}
        struct Parts : testing::TestWithParam<int> {};
        TEST_P(Parts, AreEqual) { EXPECT_EQ(share(GetParam(), GetParam()), 1); }
        INSTANTIATE_TEST_SUITE_P(Some, Parts, testing::Values(3, 12));"""
    write(Path("tests/check.cpp"), [tests])
    project = ["cmake_minimum_required(VERSION 3.22)", "project(Share CXX)", "enable_testing()", "include(GoogleTest)"]
    program = ["add_executable(check src/share.cpp tests/check.cpp)", "target_link_libraries(check gtest_main gtest)"]
    write(Path("CMakeLists.txt"), [*project, *program, "gtest_discover_tests(check)"])
    flags = ["-DCMAKE_CXX_FLAGS=--coverage -g", "-DCMAKE_CXX_COMPILER=g++"]
    subprocess.run(["cmake", "-B", "build", "-G", "Ninja", *flags], check=True)
    subprocess.run(["cmake", "--build", "build"], check=True)
    before = files()
    found = suspects("ctest", "--test-dir", "build", "-j", "2", status=8)
    assert set(found[:2]) == {("src/share.cpp", 3, "share"), ("src/share.cpp", 4, "share")}
    assert {file for file, _, _ in found} == {"src/share.cpp"} and files() == before
    assert "1 failing, 2 passing" in doric("describe", ".doric").stdout
    assert "src/share.cpp:4" in Path(".doric/junit.xml").read_text()


@pytest.fixture
def go_caches(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("GOCACHE", str(tmp_path_factory.getbasetemp() / "go-cache"))
    monkeypatch.setenv("GOPATH", str(tmp_path_factory.getbasetemp() / "go-path"))


@pytest.fixture
def go_module(go_caches):
    write(Path("go.mod"), ["module example.com/shop", "go 1.19"])


@needs_toolkits
@pytest.mark.usefixtures("go_module")
def test_go_keeps_the_coverage_of_every_form_of_test_and_names_a_file_that_does_not_build():
    write(Path("half.go"), ["package shop", "func Half(", "\tn int,", ") int {", "\tn -= 2", "\treturn 4 / n", "}"])
    tests = ["func TestBlank(_ *testing.T) { Half(2) }", "func TestBare(*testing.T) { Half(2) }"]
    tests += ["func FuzzHalf(f *testing.F) {", "f.Add(2)", "f.Fuzz(func(t *testing.T, n int) { Half(n) })", "}"]
    tests += ["func TestText(t *testing.T) {", "if len(`t.Run(func(t *testing.T) {`) != 26 { t.Fail() }", "Half(3) }"]
    write(Path("half_test.go"), ["package shop", 'import "testing"', "var debug = false", *tests])
    write(Path("bad/bad_test.go"), ["package bad", "var x = absent"])
    status = subprocess.run(["go", "test", "./..."], check=False).returncode
    assert "bad/bad_test.go:2:" in doric("run", "--", "go", "test", "./...", status=status).stderr
    assert counts() == {"half.go:Half:5": (3, 1), "half.go:Half:6": (3, 1)}


@needs_toolkits
@pytest.mark.usefixtures("go_module")
@pytest.mark.parametrize("fault", ["parts = 0", "parts = 1"])
def test_go_with_a_panic_or_a_wrong_value(fault):
    source = ["package share", "", "func Share(total, parts int) int {", "\tif parts > 9 {", f"\t\t{fault}", "\t}"]
    write(Path("share/share.go"), [*source, "\treturn total / parts", "}"])
    test = 'func Test{}(t *testing.T) {{\n\tt.Run("sub", func(t *testing.T) {{\n'
    test += "\t\tif Share({n}, {n}) != 1 {{ t.Fail() }}\n\t}})\n}}"
    tests = [test.format("Few", n=3), test.format("Many", n=12), "func TestLater(t *testing.T) { t.Skip() }"]
    write(Path("share/share_test.go"), ["package share", 'import "testing"', *tests])
    write(Path("main.go"), ["package main", "func main() {}"])
    before = files()
    assert ("share/share.go", 5, "Share") in suspects("go", "test", "./...")[:2]
    assert ranked(".doric", "-m", "ochiai")[0]["unit"] == "share/share.go:Share:5" and files() == before
    assert "1 failing, 1 passing" in doric("describe", ".doric").stdout
    assert suspects("go", "test", "-run", "Few", "./share", status=0) == []


def test_frames_count_as_covered_unless_turned_off():
    case = CASES / "jacoco-throwing-line"
    options = [case / "coverage", "--outcomes", case / "junit.xml"]
    assert "Text.java:4" not in [row["unit"] for row in ranked(*options, "--no-cover-frames")]
    assert ranked(*options)[0]["unit"] == "Text.java:4"
    assert "certain" not in doric("inspect", *options, input="q\n").stdout


def test_a_crash_that_left_no_report_is_named():
    said = doric("rank", CASES / "gtest-crash-vanishes/coverage", status=2).stderr
    assert "'Errors.ModZero' probably crashed" in said and "1 left out" in said


def test_rusts_tests_are_no_suspects_and_its_names_are_plain():
    shutil.copytree(CASES / "rust-tests-and-mangled-names", ".", dirs_exist_ok=True)
    assert ranked("coverage", "--outcomes", "failing.txt")[0]["unit"] == "lib.rs:3"
    assert [row["unit"] for row in ranked("coverage", "--outcomes", "failing.txt", "--level", "method")] == [
        "lib.rs:toy::sign"
    ]
