"""Killed, out of disk or run twice at once, no command leaves half of anything or harms what was there."""

import fcntl
import resource
import subprocess
import time
from pathlib import Path

import pytest
from program import BUILD, CSV_FILES, EXAMPLES, csv_bytes, doric, start
from versions import write

NEW_OPTIONS = {"eval": ["--ties", "worst"], "pack": ["--exclude-tests", "test1$"]}


@pytest.fixture(scope="module")
def big(tmp_path_factory):
    path = tmp_path_factory.mktemp("big") / "big.doric"
    doric("generate", "--versions", 300, "-o", path, program="doric-bench")
    return path


def contents(path):
    return csv_bytes(Path(path)) if Path(path).is_dir() else Path(path).read_bytes()


def old_and_new(command, big):
    began = time.monotonic()
    doric(command, big, "-o", "reference/new", *NEW_OPTIONS[command])
    seconds = time.monotonic() - began
    doric(command, big, "-o", "home/out")
    return contents("home/out"), contents("reference/new"), seconds


@pytest.mark.parametrize("command", NEW_OPTIONS)
def test_killed_at_any_moment(command, big):
    old, new, seconds = old_and_new(command, big)
    killed = 0
    for step in range(20):
        process = start(command, big, "-o", "home/out", *NEW_OPTIONS[command])
        time.sleep(seconds * step / 18)
        process.kill()
        killed += process.wait() != 0
        assert contents("home/out") in (old, new)
    assert killed > 0
    doric(command, big, "-o", "home/out")
    assert [path.name for path in Path("home").iterdir()] == ["out"]


def test_a_pack_that_a_killed_run_did_not_rename_is_removed_and_one_in_use_is_not():
    abandoned, in_use, other = (Path(f"home/.out.doric-{end}") for end in ("0" * 16, "1" * 16, "notes"))
    for path in (abandoned, in_use, other):
        write(path, ["half"])
    with in_use.open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        doric("pack", EXAMPLES, "-o", "home/out")
    assert set(Path("home").iterdir()) == {Path("home/out"), in_use, other}


@pytest.mark.parametrize("command", NEW_OPTIONS)
def test_run_several_times_at_once(command, big):
    old, new, _ = old_and_new(command, big)
    for _ in range(3):
        processes = [start(command, big, "-o", "home/out", *options) for options in [[], NEW_OPTIONS[command]] * 2]
        assert [process.wait() for process in processes] == [0] * 4
        assert contents("home/out") in (old, new)
    assert [path.name for path in Path("home").iterdir()] == ["out"]


@pytest.mark.parametrize("command", NEW_OPTIONS)
def test_a_write_that_fails(command, big):
    old, _, _ = old_and_new(command, big)

    def cap():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    result = doric(command, big, "-o", "home/out", *NEW_OPTIONS[command], status=2, preexec_fn=cap)
    assert "cannot be written" in result.stderr
    assert contents("home/out") == old and len(list(Path("home").iterdir())) == 1


@pytest.mark.parametrize("command", NEW_OPTIONS)
def test_a_disk_that_is_really_full(command, big):
    Path("disk").mkdir()
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if subprocess.run([*private, "mount -t tmpfs none disk"], capture_output=True, check=False).returncode != 0:
        pytest.skip("this user may not mount a small file system")
    script = """mount -t tmpfs -o size=600k none disk && "$0" "$1" "$2" -o disk/out && cp -r disk before &&
                ! "$0" "$1" "$3" -o disk/out && diff -r disk before"""
    result = subprocess.run(
        [*private, script, BUILD / "doric", command, EXAMPLES, big], capture_output=True, text=True, check=False
    )
    assert result.returncode == 0 and "No space left" in result.stderr


@pytest.mark.parametrize("inside", [False, True])
def test_only_dorics_own_files_are_removed(inside):
    doric("eval", EXAMPLES, "-o", "out")
    doric("report", "out")
    for name in ("notes.txt", "plots/a.svg", "table.tex"):
        write(Path("out", name), ["mine"])
    doric("eval", EXAMPLES, "-m", "cl", "-o", "." if inside else "out", cwd="out" if inside else ".")
    kept = {"notes.txt", "plots", "a.svg", "table.tex", "run.json", "ties.csv", *CSV_FILES}
    assert {path.name for path in Path("out").rglob("*")} == kept
    assert Path("out/effort.csv").read_text().startswith("version,cl\n")
    assert "will not replace" in doric("report", "out", status=2).stderr


def test_a_lock_of_someone_elses_on_the_parent_folder_is_no_deadlock():
    subprocess.run(["flock", ".", BUILD / "doric", "eval", EXAMPLES, "-o", "out"], check=True, timeout=60)
    assert Path("out/run.json").exists()


@pytest.mark.parametrize("name", ["effort.csv", "run.json"])
def test_a_file_of_someone_elses_is_never_overwritten(name):
    mine = write(Path("mine", name), ["version,my own"])
    doric("eval", EXAMPLES, "-o", "mine", status=2)
    doric("eval", EXAMPLES, "-o", mine, status=2)
    doric("pack", EXAMPLES, "-o", mine, status=2)
    assert mine.read_text() == "version,my own\n" and len(list(Path().rglob("*"))) == 2
