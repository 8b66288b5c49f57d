"""The CUDA path on the emulator: which devices it takes, what it copies, and what a failure costs."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from program import BUILD, EXAMPLES, ROOT, csv_bytes, doric
from versions import write

needs_emulator = pytest.mark.skipif(not (BUILD / "doric-emulated").exists(), reason="needs the CUDA toolkit")


def on_device(*arguments, status=0, out="gpu", **mock):
    settings = ",".join(f"{name}={value}" for name, value in mock.items())
    environment = os.environ | {"DORIC_EMULATOR": settings}
    arguments = ["eval", *arguments, "--backend", "cuda", "-o", out]
    return doric(*arguments, program="doric-emulated", status=status, env=environment)


def counts(*arguments, **mock):
    return json.loads(on_device(*arguments, report=1, **mock).stderr.splitlines()[-1])


def assert_the_cpus_bytes(*arguments):
    doric("eval", *arguments, "--backend", "cpu", "-o", "cpu")
    assert csv_bytes(Path("gpu")) == csv_bytes(Path("cpu"))
    return json.loads(Path("gpu/run.json").read_text())["versions_scored"]


def generate(name, versions, *shape):
    doric("generate", "--versions", versions, *shape, "-o", name, program="doric-bench")
    return name


@needs_emulator
@pytest.mark.parametrize(
    ("mock", "reason"),
    [
        ({"architecture": 70}, "sm_70, and Doric needs sm_75"),
        ({"driver": 12040}, "CUDA 12.4, and Doric needs driver 580"),
        ({"driver": 0}, "no NVIDIA driver"),
        ({"cards": 0}, "no card"),
        ({"busy": 1}, "busy or unavailable"),
        ({"stub_library": 1}, "the toolkit's stub"),
        ({"old_ptx_compiler": 1}, "cannot compile its PTX"),
        ({"memory_mib": 20}, "only 20 MiB"),
    ],
)
def test_a_device_that_will_not_do_is_refused_with_the_reason(mock, reason):
    message = on_device(EXAMPLES / "calc", status=2, **mock).stderr
    assert "no usable CUDA device: " in message and reason in message and not Path("gpu").exists()


@needs_emulator
def test_a_device_that_gives_wrong_bits_is_not_used():
    assert "self-check" in on_device(EXAMPLES / "calc", status=2, wrong_bits=1).stderr


@needs_emulator
def test_a_failure_at_each_call_in_turn_gives_an_error_and_harms_nothing():
    work = [EXAMPLES / "calc", "-m", "cl,ochiai", "-j", 1]
    calls = counts(*work)["calls"]
    before, errors = csv_bytes(Path("gpu")), 0
    for call in range(1, calls + 1):
        command = [BUILD / "doric-emulated", "eval", *map(str, work), "--backend", "cuda", "-o", "gpu"]
        result = subprocess.run(
            command, env={"DORIC_EMULATOR": f"fail_call={call},report=1"}, capture_output=True, text=True, check=False
        )
        seen = json.loads(result.stderr.splitlines()[-1])
        # A call that only cleans up may fail unnoticed.
        assert result.returncode == 0 or (result.returncode == 2 and "CUDA" in result.stderr), (call, result.stderr)
        assert csv_bytes(Path("gpu")) == before and seen["frees"] == seen["allocations"], call
        errors += result.returncode == 2
    assert errors > calls / 2 and [path.name for path in Path().iterdir()] == ["gpu"]


@needs_emulator
def test_traffic_and_allocations_stay_small_at_any_size_and_thread_count():
    write(Path("formulas"), [f"own{number}=ef/(ep+{number})" for number in range(2000)])
    corpus = generate("c.doric", 300, "--units", 60, "--tests", 20)
    few = counts(EXAMPLES / "calc", "-j", 1, memory_mib=40960)
    many = counts(corpus, "-m", "cl", "--formulas", "formulas", "-j", 32, memory_mib=40960)
    assert few["allocations"] <= many["allocations"] < 48 and few["spinning_waits"] == many["spinning_waits"] == 0
    assert 8 < many["bytes_down"] / 300 / 2000 <= 12
    assert assert_the_cpus_bytes(corpus, "-m", "cl", "--formulas", "formulas") == {"cpu": 0, "cuda": 300}


@needs_emulator
def test_a_small_device_scores_in_rounds_and_leaves_a_giant_to_the_cpu():
    write(Path("formulas"), [f"own{number}=ef^2/(ep+{number})" for number in range(1500)])
    giant = generate("giant.doric", 1, "--units", 40_000, "--tests", 3000, "--failing-tests", 50)
    wide = generate("wide.doric", 2, "--units", 3000, "--tests", 1000, "--failing-tests", 40)
    work = [giant, wide, "-m", "cl", "--formulas", "formulas"]
    assert counts(*work, memory_mib=48)["device_bytes"] < 25 << 20
    assert assert_the_cpus_bytes(*work) == {"cpu": 1, "cuda": 2}


@pytest.mark.parametrize(
    "instruction", ["tex.1d.v4.f32.s32 %r1, %r2", "add.sat.s32 %r1, %r2, %r3", "mul.f64 %fd1, %fd2, %fd3"]
)
def test_an_instruction_that_the_emulator_does_not_know_is_an_error(instruction):
    write(Path("a.ptx"), [".entry k()", "{", f"{instruction};", "}"])
    command = [sys.executable, ROOT / "tests/emulator/translate_ptx.py", "a.ptx", "a.cpp"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 1 and instruction in result.stderr and not Path("a.cpp").exists()


@needs_emulator
def test_a_small_job_takes_little_of_a_large_card_and_tells_the_sanitizer_of_its_arrays():
    seen = counts(EXAMPLES / "calc", "-j", 1, memory_mib=81920)
    assert seen["device_bytes"] < 32 << 20 and seen["pinned_bytes"] < 24 << 20
    assert seen["guarded_arrays"] > 20


@needs_emulator
@pytest.mark.parametrize(("watchdog", "scored"), [(1, {"cpu": 1, "cuda": 0}), (0, {"cpu": 0, "cuda": 1})])
def test_only_a_card_with_a_watchdog_leaves_long_chains_to_the_cpu(watchdog, scored):
    work = [generate("long.doric", 1, "--units", 6000, "--tests", 230, "--failing-tests", 200), "-m", "posterior"]
    message = on_device(*work, watchdog=watchdog).stderr
    assert assert_the_cpus_bytes(*work) == scored and ("went to the CPU: 1" in message) == bool(watchdog)
