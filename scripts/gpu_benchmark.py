#!/usr/bin/env python3
"""The GPU against the CPU, as a table for docs/performance.md. With --emulated, counts in place of times."""

import argparse
import filecmp
import json
import os
import subprocess
import tempfile
from pathlib import Path

from timing import BUILD, DORIC, Command, formulas, generated, medians, run

CSV_FILES = ["versions.csv", "effort.csv", "summary.csv"]


def workloads(corpora: list[Path], sampled: int) -> dict[str, Command]:
    few = generated("few.doric", "--versions", 2000)
    return {
        "50,000 synthetic versions, 217 methods": [generated("many.doric", "--versions", 50_000)],
        "2,000 synthetic versions, 10,000 formulas": [few, "-m", "cl", "--formulas", formulas(10_000)],
        f"{sampled:,} synthetic versions, blend": [
            generated("sampled.doric", "--versions", sampled, "--shape", "steimann"),
            *("-m", "blend"),
        ],
        **{f"{corpus.name}, 217 methods": [corpus] for corpus in corpora},
    }


def check_bytes(*folders: str) -> None:
    for folder in folders:
        if filecmp.cmpfiles("cpu", folder, CSV_FILES, shallow=False)[0] != CSV_FILES:
            raise SystemExit(f"--backend {folder} did not write the CPU's bytes")


def time_on_gpu(name: str, work: Command) -> None:
    backends = ["cpu", "cuda", "auto"]
    cpu, cuda, auto = medians(*([DORIC, "eval", *work, "--backend", each, "-o", each] for each in backends), rounds=5)
    check_bytes("cuda", "auto")
    scored = json.loads(Path("auto/run.json").read_text())["versions_scored"]
    share = scored["cuda"] / (scored["cpu"] + scored["cuda"])
    print(f"| {name} | {cpu:.2f} s | {cuda:.2f} s | {auto:.2f} s | {share:.0%} |", flush=True)


def count_on_emulator(name: str, work: Command, threads: int) -> None:
    evaluate = [BUILD / "doric-emulated", "eval", *work, "-j", threads, "--backend"]
    run(*evaluate, "cpu", "-o", "cpu")
    environment = os.environ | {"DORIC_EMULATOR": "memory_mib=40960,report=1"}
    command = list(map(str, [*evaluate, "cuda", "-o", "cuda"]))
    counts = json.loads(
        subprocess.run(command, env=environment, capture_output=True, check=True).stderr.splitlines()[-1]
    )
    check_bytes("cuda")
    versions = json.loads(Path("cuda/run.json").read_text())["versions_scored"]["cuda"]
    print(
        f"| {name} | {threads} | {counts['bytes_down'] / versions:,.0f} | {counts['median_formula_threads']:,} "
        f"| {counts['most_sampling_warps']:,} | {counts['allocations']} |",
        flush=True,
    )


def auto_with_a_slow_device(work: Command, threads: int) -> None:
    """The emulated kernels have a core of their own, and the host has the others under both back ends."""
    device_core, *host_cores = sorted(os.sched_getaffinity(0))
    on_host = ["taskset", "--cpu-list", ",".join(map(str, host_cores))]
    evaluate = [*on_host, BUILD / "doric-emulated", "eval", *work, "-j", threads, "--backend"]
    for mock in ("start_ms=10000", "start_ms=300,launch_ms=30"):
        slow = ["env", f"DORIC_EMULATOR=memory_mib=40960,core={device_core},{mock}", *evaluate, "auto", "-o", "auto"]
        cpu, auto = medians([*evaluate, "cpu", "-o", "cpu"], slow, rounds=9)
        check_bytes("auto")
        print(f"auto on {threads} threads with {mock}: {auto / cpu:.2f} times as long as the CPU's {cpu:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="*", type=lambda text: Path(text).resolve())
    parser.add_argument("--emulated", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        if not arguments.emulated:
            print(f"\n| Work, on {len(os.sched_getaffinity(0))} threads | `cpu` | `cuda` | `auto` | Its GPU's share |")
            print("|---|--:|--:|--:|--:|")
            for name, work in workloads(arguments.corpora, 20_000).items():
                time_on_gpu(name, work)
            return
        print("| Work | Threads | Bytes down a version | Threads a launch | Most sampling warps | Allocations |")
        print("|---|--:|--:|--:|--:|--:|")
        for name, work in workloads(arguments.corpora, 3000).items():
            for threads in (8, 32):
                count_on_emulator(name, work, threads)
        long = [generated("long.doric", "--versions", 10_000), "-m", "cl", "--formulas", formulas(10_000)]
        for threads in (8, 32):
            auto_with_a_slow_device(long, threads)


if __name__ == "__main__":
    main()
