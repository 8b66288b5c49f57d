#!/usr/bin/env python3
"""search_benchmark.py CORPUS: doric.evaluate() with 1,000 new formulas a call, against NumPy."""

import statistics
import sys
import time
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from timing import random_formulas

import doric

Counted = tuple[dict[str, Any], NDArray[np.bool_]]


def count(version: doric.Version) -> Counted:
    """The peer too counts once, and scores only suspects."""
    suspects = np.flatnonzero(version.matrix[version.failed].any(axis=0))
    ef, ep = (version.matrix[rows][:, suspects].sum(axis=0) + 0.5 for rows in (version.failed, ~version.failed))
    f, p = version.failed.sum() + 1.0, (~version.failed).sum() + 1.0
    faulty = [unit for fault in version.faults for unit in (fault if isinstance(fault, list) else [fault])]
    return {"ef": ef, "nf": f - ef, "ep": ep, "np": p - ep, "F": f, "P": p, "N": f + p}, np.isin(suspects, faulty)


def efforts_by_numpy(versions: list[Counted], formulas: list[str]) -> NDArray[np.int64]:
    programs = [compile(formula.replace("2", "two"), "", "eval") for formula in formulas]
    names = {"sqrt": np.sqrt, "two": np.float64(2)}
    return np.array(
        [
            [
                faulty[np.argsort(-np.broadcast_to(eval(program, names, counts), faulty.shape), kind="stable")].argmax()
                for program in programs
            ]
            for counts, faulty in versions
        ]
    )


def main() -> None:
    warnings.simplefilter("ignore")
    corpus = doric.load(sys.argv[1])
    counted = [each for each in map(count, corpus) if each[1].any()]
    ratios: dict[int | None, list[float]] = {None: [], 1: []}
    for turn in range(9):
        ours: dict[int | None, list[float]] = {jobs: [] for jobs in ratios}
        for call in range(21):
            formulas = random_formulas(1000, 100 * turn + call)
            for jobs, times in ours.items():
                start = time.perf_counter()
                effort = doric.evaluate(corpus, [], formulas=formulas, ties="first", jobs=jobs).effort
                times.append(time.perf_counter() - start)
        start = time.perf_counter()
        theirs = efforts_by_numpy(counted, list(formulas.values()))
        peer = time.perf_counter() - start
        for jobs, times in ours.items():
            ratios[jobs].append(peer / statistics.median(times))
            print(f"jobs={jobs}: {1000 * statistics.median(times):.1f} ms; ", end="")
        # NumPy's rounding noise breaks some ties.
        print(f"NumPy {peer:.2f} s; {np.mean(effort.to_numpy() == theirs):.1%} of efforts equal")
    for jobs, found in ratios.items():
        print(f"jobs={jobs}: {statistics.median(found):.0f} times as fast, from {min(found):.0f} to {max(found):.0f}")


if __name__ == "__main__":
    main()
