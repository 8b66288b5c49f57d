#!/usr/bin/env python3
"""Prints the tables of docs/accuracy.md. It needs the Python package."""

import argparse
import warnings
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

import doric

Corpora = dict[str, doric.Corpus]

NAMED = ["ochiai", "cl", "flitsr", "barinel-bayes", "posterior", "blend"]
BANDS = [0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0]
WEIGHTS = ["0", "1/100", "1/4", "4"]
FOLDS = 10


def overall(corpus: Any, methods: Any, **options: Any) -> pd.DataFrame:
    summary = doric.evaluate(corpus, methods, **options).summary
    return summary[summary.group == "all"].set_index("method")


def print_table(headings: list[str], rows: Iterable[list[str]]) -> None:
    print("\n|", " | ".join(headings), "|\n|---" + "|--:" * (len(headings) - 1) + "|")
    for row in rows:
        print("|", " | ".join(row), "|")


def pair(accuracy: Any, mrr: Any) -> str:
    return f"{accuracy:.2f}, {mrr:.3f}"


def project(version: doric.Version) -> str:
    return version.name.split("/")[0]


def usable(corpus: doric.Corpus) -> list[doric.Version]:
    return [corpus[name] for name in doric.evaluate(corpus, "cl").effort.index]


def clues_left_out(corpora: Corpora, fitted: list[str]) -> dict[str, str]:
    """Each version is scored with weights that were fitted without its project, in any corpus."""
    versions = {name: usable(corpus) for name, corpus in corpora.items()}
    projects = sorted({project(version) for each in versions.values() for version in each})
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in corpora}
    for fold in range(FOLDS):
        left_out = projects[fold::FOLDS]
        # Two corpora may have a version of the same name.
        training = [
            doric.Version._of(f"{name}/{version.name}", version._held)
            for name in fitted
            for version in versions[name]
            if project(version) not in left_out
        ]
        formulas = {"weighted": doric.learn(training, folds=2).model, "hedged": "1/rank(weighted) + 0.25/rank(ochiai)"}
        for name, each in versions.items():
            if held_out := [version for version in each if project(version) in left_out]:
                parts[name].append(overall(held_out, [], formulas=formulas).loc[["hedged"]])
    folds = {name: pd.concat(each) for name, each in parts.items()}
    return {
        name: pair(*((rows[figure] * rows.versions).sum() / rows.versions.sum() for figure in ("accuracy", "mrr")))
        for name, rows in folds.items()
    }


def coverage_row(corpus: doric.Corpus) -> list[str]:
    default, named = overall(corpus, None), overall(corpus, NAMED)
    best = pair(default.accuracy.min(), default.mrr.max())
    return [str(named.versions.iloc[0]), best, *(pair(named.accuracy[name], named.mrr[name]) for name in NAMED)]


def clues_row(corpus: doric.Corpus) -> list[str]:
    rows = overall(corpus, ["ochiai", "clues"])
    return [f"{rows.n0['ochiai']:.0f}%", f"{rows.n0['clues']:.0f}%", pair(rows.accuracy["clues"], rows.mrr["clues"])]


def many_faults_rows(corpus: doric.Corpus) -> Iterable[list[str]]:
    for method in ["clues", *NAMED, "flitsr-star", None]:
        figures = (overall(corpus, method, to=to).accuracy.min() for to in ("average", "last"))
        yield [f"`{method}`" if method else "The best of the 217", *(f"{figure:.2f}" for figure in figures)]


def calibration_row(corpus: doric.Corpus) -> list[str]:
    units = pd.concat(version.rank("posterior") for version in usable(corpus))
    bands = [units[units.score.between(low, high, "right")] for low, high in pairwise(BANDS)]
    return [f"{band.score.mean():.2f}, {band.fault.mean():.2f}" for band in bands]


def weights_row(corpus: doric.Corpus) -> list[str]:
    return [f"{overall(corpus, 'cl', weight=weight).accuracy['cl']:.2f}" for weight in WEIGHTS]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fitted", nargs="+", help="the corpora that clues is fitted on; the first has many faults")
    parser.add_argument("--unseen", nargs="+", default=[], help="further corpora")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    corpora = {Path(path).name.split(".")[0]: doric.load(path) for path in [*arguments.fitted, *arguments.unseen]}
    left_out = clues_left_out(corpora, list(corpora)[: len(arguments.fitted)])

    headings = ["Corpus", "Versions", "Best of the 217", *(f"`{name}`" for name in NAMED)]
    print_table(headings, ([name, *coverage_row(corpus)] for name, corpus in corpora.items()))
    headings = ["Corpus", "First by `ochiai`", "First by `clues`", "`clues`", "`clues`, project left out"]
    print_table(headings, ([name, *clues_row(corpus), left_out[name]] for name, corpus in corpora.items()))
    print_table(["Method", "`--to average`", "`--to last`"], many_faults_rows(next(iter(corpora.values()))))
    headings = ["Corpus", *(f"{low} to {high}" for low, high in pairwise(BANDS))]
    print_table(headings, ([name, *calibration_row(corpus)] for name, corpus in corpora.items()))
    headings = ["Corpus", *(f"θ = {weight}" for weight in WEIGHTS)]
    print_table(headings, ([name, *weights_row(corpus)] for name, corpus in corpora.items()))


if __name__ == "__main__":
    main()
