#!/usr/bin/env python3
"""deap_benchmark.py FOLDER: `doric learn --model formula` against the same search in DEAP with NumPy, on one core.

FOLDER has a table for each version, with the unit first, then the features, and last the column `fault`.
"""

import csv
import io
import operator
import random
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from deap import algorithms, base, creator, gp, tools  # type: ignore[import-not-found]
from timing import BENCH, run

POPULATION, GENERATIONS, FOLDS = 200, 30, 10


class Peer:
    """Scores all the training versions in one call of NumPy for each operator, and sorts nothing."""

    def __init__(self, tables: list[pd.DataFrame]) -> None:
        rows = pd.concat(tables)
        self.sizes = np.array([len(table) for table in tables])
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.faulty = rows.pop("fault").to_numpy() > 0
        self.columns = [rows[name].to_numpy(float) for name in rows]
        self.grammar = gp.PrimitiveSet("formula", len(self.columns))
        for function in (np.add, np.subtract, np.multiply):
            self.grammar.addPrimitive(function, 2)
        self.grammar.addPrimitive(lambda a, b: a / (b + 1e-9), 2, name="divide")
        self.grammar.addPrimitive(lambda a: np.sqrt(np.abs(a)), 1, name="root")
        for constant in (0.1, 0.5, 1.0, 2.0, 10.0):
            self.grammar.addTerminal(constant)
        self.measured = 0

    def effort(self, tree: Any) -> tuple[float]:
        self.measured += 1
        scores = np.broadcast_to(gp.compile(tree, self.grammar)(*self.columns), self.faulty.shape)
        best = np.fmax.reduceat(np.where(self.faulty, scores, -np.inf), self.starts)
        read = np.count_nonzero((scores >= np.repeat(best, self.sizes)) & ~self.faulty)
        return (read / len(self.sizes) * (1 + 0.003 * len(tree)),)

    def evolve(self) -> None:
        box = base.Toolbox()
        box.register("evaluate", self.effort)
        box.register("select", tools.selTournament, tournsize=4)
        box.register("mate", gp.cxOnePoint)
        box.register("mutate", gp.mutUniform, expr=lambda pset, type_: gp.genGrow(pset, 0, 2), pset=self.grammar)
        for change in ("mate", "mutate"):
            box.decorate(change, gp.staticLimit(operator.attrgetter("height"), 8), gp.staticLimit(len, 63))
        trees = [creator.Tree(gp.genHalfAndHalf(self.grammar, 1, 3)) for _ in range(POPULATION)]
        algorithms.eaSimple(trees, box, 0.6, 0.4, GENERATIONS - 1, verbose=False)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    np.seterr(all="ignore")
    creator.create("Effort", base.Fitness, weights=(-1,))
    creator.create("Tree", gp.PrimitiveTree, fitness=creator.Effort)
    tables = [pd.read_csv(path, index_col=0) for path in sorted(Path(sys.argv[1]).glob("*.csv"))]
    ratios = []
    for fold in range(3):
        options = ["--ties=worst", "--backend=cpu", "--jobs=1", f"--folds={FOLDS}", f"--seed={fold}", "--format=csv"]
        options += [f"--population={POPULATION}", f"--generations={GENERATIONS}"]
        (ours,) = csv.DictReader(
            io.StringIO(run(BENCH, "search", "--features", f"{sys.argv[1]}/{{version}}.csv", *options))
        )
        random.seed(fold)
        peer = Peer([table for number, table in enumerate(tables) if number % FOLDS != fold])
        start = time.perf_counter()
        peer.evolve()
        theirs = peer.measured / (time.perf_counter() - start)
        ratios.append(float(ours["formulas_per_s"]) / theirs)
        print(f"formulas a second: Doric {float(ours['formulas_per_s']):.0f}, DEAP {theirs:.0f}")
    print(f"{statistics.median(ratios):.1f} times as fast, from {min(ratios):.1f} to {max(ratios):.1f}")


if __name__ == "__main__":
    main()
