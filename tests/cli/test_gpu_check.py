"""Rehearses every branch of gpu-check on the emulator, in a folder laid out as the portable archive is."""

import os
import shlex
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest
from program import BUILD, EXAMPLES, ROOT

pytestmark = pytest.mark.skipif(not (BUILD / "doric-emulated").exists(), reason="needs the CUDA toolkit")
BASH = shutil.which("bash")
EMULATED = shlex.quote(str(BUILD / "doric-emulated"))
TESTS = shlex.quote(str(BUILD / "doric-emulated-tests"))


def script(path, body):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!{BASH}\n{body}\n")
    path.chmod(0o755)


@pytest.fixture(autouse=True)
def unpacked_archive():
    """Two small versions stand for the mutants, and small numbers for large ones, since the emulator is slow."""
    Path("a b/examples").mkdir(parents=True)
    Path("tmp").mkdir()
    shutil.copy(ROOT / "packaging/gpu-check", "a b")
    with tarfile.open("a b/examples/mutants.tar.xz", "w:xz") as archive:
        for name in ("calc/1.tcm", "calc/2.tcm"):
            archive.add(EXAMPLES / name, name)
    wrap_doric("")
    script("a b/bin/doric-bench", f'exec {shlex.quote(str(BUILD / "doric-bench"))} "$@" --units 20')
    script("a b/libexec/doric-gpu-tests", f"exec {TESTS} \"$@\" --gtest_filter='*TheForcedBackEnd*/cuda'")


def wrap_doric(first):
    """The copies for timing are empty folders after the first, so that each run stays short."""
    script(
        "a b/bin/doric",
        f"""{first}
[[ $1 == pack && $4 == */copies/[1-9]* ]] && exec {shutil.which("mkdir")} "$4"
words=()
for word; do
  [[ $word != */many ]] || word=${{word%many}}some
  [[ $word != method ]] || word=file
  [[ $word != *blend && $word != *posterior ]] || word=cl
  [[ $word != 10 && $word != 40 && $word != 1000 ]] || word=2
  words+=("$word")
done
exec {EMULATED} "${{words[@]}}" """,
    )


def check(*arguments, status, mock=""):
    """The PATH has no program but those that a test puts there."""
    environment = {"PATH": os.path.abspath("tools"), "TMPDIR": os.path.abspath("tmp"), "DORIC_EMULATOR": mock}
    result = subprocess.run(
        [BASH, "a b/gpu-check", *arguments], env=environment, capture_output=True, text=True, timeout=200, check=False
    )
    assert result.returncode == status and (status == 2 or result.stderr == ""), result.stdout + result.stderr
    return result.stdout


def failed_steps(output):
    return [line.removeprefix("FAILED").strip() for line in output.splitlines() if line.startswith("FAILED")]


def test_a_sound_device_passes_every_step_and_gets_a_table():
    script("tools/compute-sanitizer", 'shift 4; exec "$@"')
    Path("tools/rm").symlink_to(shutil.which("rm"))
    output = check(EXAMPLES / "roman", status=0)
    for step in (
        "1 GPU tests",
        "the same bytes: blend",
        "the same bytes: evolved formulas",
        f"the same bytes: {EXAMPLES}",
        "compute-sanitizer's synccheck",
    ):
        assert f"ok      {step}" in output
    assert "| 1,000 sampled suites | 2 |" in output and "| Evolving 11 times 1,000 formulas | 2 |" in output
    assert "| 10,000 formulas | 2 |" in output and "the emulator, so these times say nothing" in output
    assert not list(Path("tmp").iterdir())


@pytest.mark.parametrize(("mock", "cause"), [("cards=0", "no card"), ("wrong_bits=1", "self-check")])
def test_without_a_usable_gpu_it_says_why_and_fails(mock, cause):
    output = check(status=1, mock=mock)
    assert "nothing was checked" in output and cause in output


def test_failed_steps_do_not_stop_the_others():
    script("a b/libexec/doric-gpu-tests", f'DORIC_EMULATOR=cards=0 exec {TESTS} "$@"')
    script("tools/compute-sanitizer", '[[ $2 != racecheck ]] || { echo "Race reported"; exit 9; }')
    wrap_doric(
        '[[ $* != *"-m blend -o"*cuda* ]] || echo "versions that went to the CPU: 1"\n'
        '[[ $* != *copies*blend*cuda* ]] || set -- "$@" -m ochiai\n'
        '[[ $* != *"--ties first"*cuda* ]] || exit 2\n'
        '[[ $* != *"--to last"*cuda* ]] || set -- "$@" --smoothing 99 -m ochiai'
    )
    output = check(status=1)
    assert failed_steps(output) == [
        "a GPU test was skipped",
        "the mutants from text, in column order, with --backend cuda",
        "600 formulas, to the last fault: the GPU's effort.csv is not the CPU's",
        "blend: work fell back to the CPU",
        "`blend`: the GPU's leaderboard is not the CPU's",
        "compute-sanitizer's racecheck",
    ]
    assert "| 217 methods |" in output and "ok      compute-sanitizer's synccheck" in output


def test_a_step_that_hangs_is_stopped_and_a_sanitizer_that_refuses_the_device_is_no_failure():
    script("a b/libexec/doric-gpu-tests", f"exec {shutil.which('sleep')} 1000")
    script("tools/compute-sanitizer", 'echo "========= Error: Device not supported."; exit 9')
    output = check("--seconds", "30", status=1)
    assert failed_steps(output)[0] == "the GPU tests" and "its time was up" in output
    assert "note    compute-sanitizer does not work on this device" in output


def test_a_device_that_fails_to_open_fails_the_gpu_tests():
    script("a b/libexec/doric-gpu-tests", f'DORIC_EMULATOR=busy=1 exec {TESTS} "$@"')
    output = check(status=1)
    assert failed_steps(output) == ["the GPU tests"] and "compute-sanitizer is not on the PATH" in output


@pytest.mark.parametrize("arguments", [["--seconds"], ["--seconds", "x"], ["--fast"]])
def test_wrong_usage_is_refused(arguments):
    assert check(*arguments, status=2) == ""
