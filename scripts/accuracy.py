#!/usr/bin/env python3
"""accuracy.py CORPUS...: the tables of docs/posterior.md. It needs the Python package."""

import sys
import warnings
from itertools import pairwise
from pathlib import Path

import pandas as pd

import doric

NAMED = ["cl", "flitsr", "barinel-bayes", "posterior", "blend"]
BANDS = [0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0]


def accuracy_row(corpus: doric.Corpus) -> list[str]:
    result = doric.evaluate(corpus, "all")
    overall = result.summary[result.summary.group == "all"].set_index("method")
    effort, accuracy, mrr = result.effort, overall.accuracy, overall.mrr
    default = doric.evaluate(corpus).effort.columns
    figures = [(accuracy[default].min(), mrr[default].max()), *((accuracy[name], mrr[name]) for name in NAMED)]
    return [str(len(effort)), *(f"{first:.2f}, {second:.3f}" for first, second in figures)]


def calibration_row(corpus: doric.Corpus) -> list[str]:
    usable = doric.evaluate(corpus, "cl").effort.index
    units = pd.concat(corpus[name].rank("posterior") for name in usable)
    bands = [units[units.score.between(low, high, "right")] for low, high in pairwise(BANDS)]
    return [f"{band.score.mean():.2f}, {band.fault.mean():.2f}" for band in [*bands, units[units.score >= 0.3]]]


def main() -> None:
    warnings.simplefilter("ignore")
    corpora = {Path(path).name.split(".")[0]: doric.load(path) for path in sys.argv[1:]}
    for headings, row in (
        (["Versions", "Best of the 217", *(f"`{name}`" for name in NAMED)], accuracy_row),
        ([*(f"{low} to {high}" for low, high in pairwise(BANDS)), "All from 0.3"], calibration_row),
    ):
        print("\n| Corpus |", " | ".join(headings), "|\n|---" + "|--:" * len(headings) + "|")
        for name, corpus in corpora.items():
            print(f"| {name} |", " | ".join(row(corpus)), "|")


if __name__ == "__main__":
    main()
