"""`doric run` leaves a suite's result as it is, and loses no line in silence."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from program import BUILD, ROOT, doric
from test_run import PYTEST, counts, go_caches, needs_toolkits, outside_this_suite, suspects  # noqa: F401
from versions import write


def case(name):
    shutil.copytree(ROOT / "tests/inputs/recording" / name, ".", dirs_exist_ok=True)


def run(*command, options=(), status=1):
    return doric("run", *options, "--", *command, status=status)


def git(*words):
    subprocess.run(["git", "-c", "user.name=Doric", "-c", "user.email=doric@example.com", *words], check=True)


def test_the_projects_own_coverage_is_whole():
    pytest.importorskip("pytest_cov")
    case("pytest-cov-in-addopts")
    assert "Recorded 3 tests" in run(*PYTEST, status=0).stderr
    assert 'line-rate="1"' in Path("coverage.xml").read_text().split("<sources>")[0]


def test_dist_without_workers_is_a_plain_run():
    pytest.importorskip("xdist")
    case("pytest-dist-without-workers")
    assert "Recorded 4 tests" in run(*PYTEST, status=0).stderr


def test_a_thread_that_starts_on_import_is_recorded():
    case("pytest-thread-started-on-import")
    assert len(suspects(*PYTEST)) == 5
    assert [(unit.split(":")[-1], found) for unit, found in counts().items() if found[1] == 0] == [("4", (1, 0))]


def test_tests_after_one_that_removes_the_tracer_are_recorded():
    case("pytest-test-removes-tracer")
    suspects(*PYTEST)
    assert counts() == {"shop.py:price:4": (1, 2), **{f"shop.py:price:{line}": (1, 4) for line in (2, 3, 5)}}


def test_the_core_that_coverage_is_told_to_use_changes_nothing(monkeypatch):
    case("pytest-sysmon")
    plain = suspects(*PYTEST)
    monkeypatch.setenv("COVERAGE_CORE", "sysmon")
    assert suspects(*PYTEST) == plain and len(plain) == 8


def test_greenlets_keep_their_lines():
    pytest.importorskip("greenlet")
    write(Path("other.py"), ["import greenlet", *[""] * 6, "def work(back):", "    back.switch()", "    return 1"])
    shop = ["import greenlet, other", "def price():", "    worker = greenlet.greenlet(other.work)"]
    shop += ["    worker.switch(greenlet.getcurrent())", "    total = 5", "    return total + worker.switch()"]
    write(Path("shop.py"), [*shop, "def never_called():", "    x = 0", "    x = 1", "    x = 2"])
    write(Path("test_shop.py"), ["import shop", "def test_it(): assert shop.price() == 5"])
    found = {(file, line) for file, line, _ in suspects(*PYTEST)}
    assert found == {("other.py", 9), ("other.py", 10), *(("shop.py", line) for line in (3, 4, 5, 6))}


def test_a_fault_at_import_has_suspects():
    case("pytest-import-error-no-suspects")
    results = json.loads(run(*PYTEST, options=["--format", "sarif"], status=2).stdout)["runs"][0]["results"]
    lines = [result["locations"][0]["physicalLocation"]["region"]["startLine"] for result in results]
    assert lines[0] == 9 and 4 in lines


def test_each_subtest_is_a_row():
    if pytest.version_tuple < (9,):
        pytest.importorskip("pytest_subtests")
    case("pytest-subtests-one-row")
    assert [line for _, line, _ in suspects(*PYTEST)] == [6, 5]


def test_a_test_that_passes_on_a_rerun_is_named():
    pytest.importorskip("pytest_rerunfailures")
    write(Path("shop.py"), ["calls = []", "def is_warm():", "    calls.append(1)", "    return len(calls) > 1"])
    write(Path("test_shop.py"), ["import shop", "def test_warm(): assert shop.is_warm()"])
    assert "passed only on a rerun:\n  - test_shop.py::test_warm" in run(*PYTEST, "--reruns", "1", status=0).stdout


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_keeps_the_test_that_hung(number):
    case("interrupt-records-nothing")
    marks = "import pathlib, threading; threading.Timer(0.3, pathlib.Path('hangs').touch).start(); assert shop.steps(0)"
    Path("test_shop.py").write_text(Path("test_shop.py").read_text().replace("assert shop.steps(0)", marks))
    with subprocess.Popen([BUILD / "doric", "run", "--", *PYTEST]) as process:
        while process.poll() is None and not Path("hangs").exists():
            time.sleep(0.02)
        process.send_signal(number)
        assert process.wait(60) == 128 + number
    assert counts() == {f"shop.py:steps:{line}": (1, 1) for line in (2, 3, 4, 5)}


def test_a_huge_message_is_cut():
    write(Path("lib.py"), ["def one():", "    return 1"])
    write(Path("test_lib.py"), ["import lib", "def test_big(): raise ValueError('x' * (lib.one() << 24))"])
    shown = run(*PYTEST, "--tb=no", "-rN").stdout
    assert "lib.py:2 in one" in shown and len(shown) < 2000
    assert sum(file.stat().st_size for file in Path(".doric").iterdir()) < 1 << 20


def test_a_full_scratch_disk_keeps_the_old_recording_and_the_status():
    if subprocess.run(["unshare", "-rm", "true"], check=False).returncode != 0:
        pytest.skip("this needs a mount namespace")
    write(Path("lib.py"), [f"def f{n}(x):\n" + "    x += 1\n" * 40 + "    return x" for n in range(200)])
    write(Path("test_lib.py"), ["import lib", *(f"def test_{n}(): assert lib.f{n}(0) == 40" for n in range(200))])
    run(*PYTEST, "-k", "test_199", status=0)
    before = Path(".doric/coverage.tcm").read_bytes()
    script = 'mkdir small && mount -t tmpfs -o size=100k none small && TMPDIR=$PWD/small exec "$@"'
    command = ["unshare", "-rm", "sh", "-c", script, "sh", BUILD / "doric", "run", "--", *PYTEST, "-s"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0 and "is full" in result.stderr and "200 passed" in result.stderr
    assert Path(".doric/coverage.tcm").read_bytes() == before


def test_only_a_folder_that_doric_made_is_hidden_from_git():
    case("stale-recording")
    write(Path(".github/ci.yml"), ["x"])
    write(Path("out/.gitignore"), [])
    for folder in ".github", "out", ".doric", ".doric/":
        run(*PYTEST, options=["-o", folder])
    assert not Path(".github/.gitignore").exists() and Path("out/.gitignore").read_text() == ""
    assert Path(".doric/.gitignore").read_text().endswith("*\n")


def test_one_excerpt_for_each_function_with_its_gaps():
    case("blocks-split-and-joined")
    lines = run(*PYTEST, options=["-m", "ochiai", "--top", "0"]).stdout.splitlines()
    assert lines[0] == "1 test failed:" and lines[1] == "  - test_shop.py::test_a: AssertionError: assert 6 == 8"
    assert [line for line in lines if " in " in line[:22]] == [
        "  1. shop.py:4 in price",
        "  2. shop.py:16 in round_down_to_whole_cents_for_the_receipt",
    ]
    assert "".join(line[5] for line in lines[4:16]) == " **>**** * *"
    shown = doric("rank", "--format", "text", "--top", "4").stdout
    assert [int(line[7:12]) for line in shown.splitlines() if "|" in line] == [3, 4, 5, 6, 7, 8]


def test_a_gap_is_marked_and_a_common_reason_is_said_once():
    body = ["def price(n):", "    n += 1", "    if n > 9:", *["        n = 0"] * 5, "    return tax(n)"]
    write(Path("shop.py"), [*body, "def tax(n):", "    return n"])
    write(Path("test_shop.py"), ["import shop", "def test_it(): assert shop.price(1) == 1"])
    shown = run(*PYTEST).stdout
    assert "4 |         n = 0\n         ... |\n           8 |" in shown
    assert shown.count("run by 1 of 1 failing") == 1 and "For every entry: run by" in shown


def test_rank_shows_what_run_showed_and_a_function_has_its_lines():
    case("rank-differs-from-run")
    for options in ["-m", "cl", "--exclude-units", ":7$"], []:
        assert run(*PYTEST, options=options).stdout == doric("rank", "--format", "text").stdout
    shown = doric("rank", "-m", "clues", "--level", "method", "--format", "text").stdout
    assert "  1. shop.py:8 in price\n" in shown and ">     8 |     return 100 // n" in shown


def test_after_an_edit_the_recorded_text_is_shown_with_a_warning():
    case("stale-recording")
    shown = run(*PYTEST)
    assert "changed since" not in shown.stderr
    Path("shop.py").write_text("# new\n" * 5 + Path("shop.py").read_text())
    assert doric("rank", "--format", "text").stdout == shown.stdout
    for command in "rank", "inspect":
        assert "'shop.py' changed since the recording" in doric(command, input="q\n").stderr


def test_changed_lines_are_marked_and_favoured():
    def shop(amount):
        write(
            Path("shop.py"),
            [
                "def price(n):",
                "    a = n * 1",
                f"    b = n * {amount}",
                "    c = n * 3 + 0 + 0",
                "    return a + b + c",
            ],
        )

    write(Path("test_shop.py"), ["import shop", "def test_it(): assert shop.price(1) == 6"])
    shop(2)
    git("init", "-q")
    git("add", ".")
    git("commit", "-qm", "Start")
    shop(9)
    assert ">     3 +     b = n * 9" in run(*PYTEST).stdout
    assert "ranked lower: shop.py:3 (rank 2)" in doric("rank", "-m", "ochiai", "--format", "text", "--top", "1").stdout
    git("commit", "-qam", "Break")
    assert "  3 +" not in run(*PYTEST).stdout
    assert ">     3 +" in run(*PYTEST, options=["--since", "HEAD~"]).stdout
    assert "--output=x" in run(*PYTEST, options=["--since=--output=x"], status=2).stderr and not Path("x").exists()


def test_one_run_writes_every_document_with_paths_from_the_repositorys_root(monkeypatch):
    git("init", "-q")
    Path("service").mkdir()
    monkeypatch.chdir("service")
    case("stale-recording")
    options = ["--sarif", "a.sarif", "--markdown", "a.md", "--html", "a.html"]

    def results():
        return json.loads(Path("a.sarif").read_text())["runs"][0]["results"]

    assert "1. shop.py:6 in price" in run(*PYTEST, options=options).stdout
    assert "### 1. shop.py:6 in price" in Path("a.md").read_text() and "Trace" in Path("a.html").read_text()
    first = results()[0]
    assert first["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] == "service/shop.py"
    Path("shop.py").write_text("# new\n" + Path("shop.py").read_text())
    run(*PYTEST, options=options)
    assert results()[0]["partialFingerprints"] == first["partialFingerprints"] != results()[1]["partialFingerprints"]
    for selection, status in ("test_one", 0), ("nothing", 5):
        said = run(*PYTEST, "-k", selection, options=options, status=status).stderr
        assert results() == [] and "shop.py" not in Path("a.md").read_text() + Path("a.html").read_text()
    assert "from an earlier run" in said


def test_a_command_that_cannot_be_driven_gets_the_way_that_works():
    assert "doric run -- python -m pytest" in run(sys.executable, "-m", "unittest", status=2).stderr


def build(*options, source="."):
    flags = ["-DCMAKE_C_FLAGS=--coverage -g", "-DCMAKE_C_COMPILER=gcc", *options]
    subprocess.run(["cmake", "-S", source, "-B", Path(source, "build"), "-G", "Ninja", *flags], check=True)
    subprocess.run(["cmake", "--build", Path(source, "build")], check=True)


def test_ctest_puts_a_crash_in_the_included_file():
    case("ctest-crash-in-included-source")
    build()
    assert suspects("ctest", "--test-dir", "build", status=8)[0] == ("src/list.c", 6, "first_letter")
    assert "src/list.c:6" in Path(".doric/junit.xml").read_text()


def test_ctest_names_a_failed_fixture_and_keeps_its_log():
    case("ctest-links-and-names")
    build()
    said = run("ctest", "--test-dir", "build", "-E", "hang", status=8).stderr
    assert any("needs1" in line and "fixture" in line for line in said.splitlines() if line.startswith("warning"))
    assert Path(said.split("Output from these tests are in: ")[1].splitlines()[0]).exists()


def test_ctest_through_a_link_with_two_tests_of_one_name(monkeypatch):
    shutil.copytree(ROOT / "tests/inputs/recording/ctest-links-and-names", "real")
    link = Path("link").absolute()
    link.symlink_to("real")
    monkeypatch.chdir(link)
    monkeypatch.setenv("PWD", str(link))
    build("-DDUP=ON", source=link)
    assert "Recorded 2 tests in .doric, of which 1 failed" in run("ctest", "--test-dir", "build", status=8).stderr
    assert counts()["src/lib.c:f:5"] == (1, 0)


@needs_toolkits
@pytest.mark.usefixtures("go_caches")
def test_go_has_the_status_of_the_plain_command():
    case("go-red-suite-exits-0")
    for package, status in (".", 1), ("./reverse", 0):
        assert "alone" in run("go", "test", package, status=status).stderr


@needs_toolkits
@pytest.mark.usefixtures("go_caches")
def test_go_takes_every_kind_of_flag_and_has_a_row_for_each_subtest():
    case("go-flags")
    status = subprocess.run(["go", "test", "./other"], check=False).returncode
    assert status != 0 and "wrong type" in run("go", "test", "./other", status=status).stderr
    for words in [], ["-update"], ["-run", "TestAdd/x|TestPrice/member"], ["-coverprofile=c.out"]:
        found = suspects("go", "test", "./calc", *words)
        assert {function for _, _, function in found} == {"Price"}
    assert found[0][1] == 10 and Path("c.out").read_text().startswith("mode:")
    assert '"Action":"fail"' in run("go", "test", "-json", "./calc").stderr


@needs_toolkits
@pytest.mark.usefixtures("go_caches")
@pytest.mark.parametrize("has_workspace", [False, True])
def test_go_passes_over_a_package_that_the_tests_do_not_need(has_workspace):
    case("go-unrelated-package")
    if has_workspace:
        write(Path("go.work"), ["go 1.19", "use ."])
    assert suspects("go", "test", "./calc")[0] == ("calc/calc.go", 10, "Price")


@pytest.mark.parametrize("python", os.environ.get("DORIC_TEST_PYTHONS", "").split())
@pytest.mark.parametrize(
    ("name", "line"),
    [("pytest-thread-started-on-import", 4), ("stale-recording", 6), ("pytest-import-error-no-suspects", 9)],
)
def test_the_oldest_and_newest_pytest(python, name, line):
    case(name)
    suspects(python, "-m", "pytest", status=2 if "error" in name else 1)
    assert [found for unit, found in counts().items() if unit.endswith(f":{line}")] == [(1, 0)]


def test_a_recording_of_release_1_3_0_opens_and_is_replaced():
    shutil.copytree(ROOT / "examples/shop", ".", dirs_exist_ok=True)
    shutil.copytree(ROOT / "tests/fixtures/recording-1.3.0", ".doric")
    old = counts()
    assert old["shop.py:price:7"] == (1, 0) and len(old) == 5
    assert "total += member_discount(count)" in doric("rank", "--format", "text").stdout
    run(*PYTEST)
    assert counts() == old
