#!/usr/bin/env python3
"""gpu_search.py CORPUS [BACKEND...]: times a formula search on each back end, and compares the efforts."""

import statistics
import sys
import time
import warnings

import doric

CALLS = 8


def main() -> None:
    warnings.simplefilter("ignore")
    corpus = doric.load(sys.argv[1])
    expected: dict[int, bytes] = {}
    print("\n| A search, 5,000 formulas a call | First call | Later calls |\n|---|--:|--:|")
    for backend in sys.argv[2:] or ["cpu", "cuda", "auto"]:
        seconds = []
        for call in range(CALLS):
            formulas = {f"own{n}": f"ef^2/(ep+{call + 1}*nf+{n}/log(np+2))" for n in range(5000)}
            start = time.perf_counter()
            efforts = doric.evaluate(corpus, [], formulas=formulas, backend=backend).effort.to_numpy().tobytes()
            seconds.append(time.perf_counter() - start)
            if expected.setdefault(call, efforts) != efforts:
                sys.exit(f"{backend} gave other efforts in call {call + 1}")
        print(f"| `{backend}` | {seconds[0]:.3f} s | {statistics.median(seconds[1:]):.3f} s |")


if __name__ == "__main__":
    main()
