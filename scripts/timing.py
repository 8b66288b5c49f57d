"""What the benchmarks share: running the programs, timing them in turn, and making synthetic work."""

import os
import random
import statistics
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

BUILD = Path(__file__).resolve().parent.parent / "build"
DORIC, BENCH = BUILD / "doric", BUILD / "doric-bench"
Command = Sequence[object]


def run(*command: object) -> str:
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True).stdout


def medians(*commands: Command, rounds: int = 15, check: bool = True) -> list[float]:
    """Seconds for each whole process. They take turns, so that a busy machine slows them all alike."""
    os.sync()  # or writing back the inputs that were just made would stall the runs
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(rounds):
        for command, taken in zip(commands, times, strict=True):
            start = time.perf_counter()
            subprocess.run(list(map(str, command)), check=check, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def generated(name: str, *options: object) -> Path:
    if not Path(name).exists():
        run(BENCH, "generate", "-o", name, *options)
    return Path(name)


def random_formulas(count: int, seed: int) -> dict[str, str]:
    chooser = random.Random(seed)

    def expression(depth: int) -> str:
        if depth == 0:
            return chooser.choice(["ef", "nf", "ep", "np", "F", "P", "N", "2"])
        text = f"({expression(depth - 1)}{chooser.choice('+-*/')}{expression(chooser.randrange(depth))})"
        return f"sqrt{text}" if chooser.random() < 0.1 else text

    return {f"own{number}": expression(4) for number in range(count)}


def formulas(count: int) -> Path:
    Path(f"{count}.txt").write_text("".join(f"{name}={text}\n" for name, text in random_formulas(count, count).items()))
    return Path(f"{count}.txt")
