#!/usr/bin/env python3
"""Fits the constants of `clues`, and judges them on projects that were left out of the fit.

    fit_clues.py DORIC CORPUS...

Each corpus is best a pack, made with any --failures and --source that it needs. All corpora count alike. The weights
maximise the chance of a faulty unit under a softmax of the terms. The hedge then minimises the logarithm of mean effort
over MRR. Figures are to the first fault, with expected ties.
"""

import csv
import io
import math
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
HEDGES = [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7]
FOLDS = 10


@dataclass
class Version:
    corpus: str
    project: str
    names: list[str]
    terms: Floats  # suspects by terms
    faulty: NDArray[np.bool_]
    ochiai_ranks: Floats


def mid_ranks(scores: Floats) -> Floats:
    ordered = np.sort(-scores)
    return (np.searchsorted(ordered, -scores, "left") + np.searchsorted(ordered, -scores, "right") + 1) / 2.0


def read_version(doric: str, corpus: str, name: str, project: str) -> Version:
    command = [doric, "rank", corpus, f"--version-name={name}", "-m", "clues", "--explain", "--format", "csv"]
    rows = list(csv.DictReader(io.StringIO(subprocess.run(command, capture_output=True, text=True, check=True).stdout)))
    names = list(rows[0])[list(rows[0]).index("reason") + 1 :]
    table = np.array([[float(row[column]) for column in ["fault", "ef", "ep", *names]] for row in rows])
    ef, ep = table[:, 1] + 0.5, table[:, 2] + 0.5
    return Version(Path(corpus).stem, project, names, table[:, 3:], table[:, 0] > 0, mid_ranks(ef * ef / (ef + ep)))


def read_corpus(doric: str, corpus: str) -> list[Version]:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([doric, "eval", corpus, "-m", "cl", "-o", f"{folder}/out"], capture_output=True, check=True)
        rows = list(csv.DictReader(io.StringIO(Path(folder, "out/versions.csv").read_text())))
    with ThreadPoolExecutor() as pool:
        usable = [row for row in rows if row["status"] == "ok"]
        return list(pool.map(lambda row: read_version(doric, corpus, row["version"], row["project"]), usable))


def by_corpus(versions: list[Version]) -> dict[str, list[Version]]:
    return {corpus: [v for v in versions if v.corpus == corpus] for corpus in dict.fromkeys(v.corpus for v in versions)}


def softmax(scores: Floats) -> Floats:
    odds: Floats = np.exp(scores - scores.max())
    return odds / float(odds.sum())


def fit_weights(versions: list[Version]) -> Floats:
    """Newton's method, with a little damping so that a term that no version has stays 0."""
    weights = np.zeros(len(versions[0].names))
    for _ in range(12):
        slope, curvature = np.zeros(len(weights)), 1e-3 * np.eye(len(weights))
        for members in by_corpus(versions).values():
            for version in members:
                chances, faults = softmax(version.terms @ weights), version.terms[version.faulty]
                centred = version.terms - chances @ version.terms
                slope += softmax(faults @ weights) @ centred[version.faulty] / len(members)
                curvature += (centred.T * chances) @ centred / len(members)
        step = np.linalg.solve(curvature, slope)
        weights += step / max(1.0, float(np.abs(step).max()))
    return weights


def efforts(version: Version, weights: Floats) -> Floats:
    """Returns the expected effort and reciprocal rank, for each hedge."""
    ranks = mid_ranks(np.round(version.terms @ weights, 7))
    found = []
    for hedge in HEDGES:
        scores = 1 / ranks + hedge / version.ochiai_ranks
        best = scores[version.faulty].max()
        tie = version.faulty[scores == best]
        above, faulty, clean = int((scores > best).sum()), int(tie.sum()), int((~tie).sum())
        orders = math.comb(clean + faulty, faulty)
        chances = [math.comb(clean - read + faulty - 1, faulty - 1) / orders for read in range(clean + 1)]
        found.append((above + clean / (faulty + 1), sum(p / (above + read + 1) for read, p in enumerate(chances))))
    return np.array(found)


def fit(versions: list[Version]) -> tuple[Floats, int]:
    """The weights, and the place of the hedge in HEDGES."""
    weights = fit_weights(versions)
    tables = [np.array([efforts(version, weights) for version in members]) for members in by_corpus(versions).values()]
    return weights, int(np.argmin(sum(np.log(table[..., 0].mean(0) / table[..., 1].mean(0)) for table in tables)))


def figures(found: Floats) -> str:
    return f"{found[:, 0].mean():.2f}, {found[:, 1].mean():.3f}"


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    versions = [version for corpus in sys.argv[2:] for version in read_corpus(sys.argv[1], corpus)]
    weights, hedge = fit(versions)
    for name, weight in [*zip(versions[0].names, weights, strict=True), ("hedge", HEDGES[hedge])]:
        print(f"{name:8}{weight:6.2f}")

    # A project is left out of every corpus that has it.
    projects = sorted({version.project for version in versions})
    if len(projects) < 2:
        sys.exit("there is only one project, so none can be left out")
    unseen: dict[str, list[tuple[Floats, Floats]]] = {corpus: [] for corpus in by_corpus(versions)}
    for fold in range(min(FOLDS, len(projects))):
        left_out = set(projects[fold::FOLDS])
        fold_weights, fold_hedge = fit([version for version in versions if version.project not in left_out])
        for version in (version for version in versions if version.project in left_out):
            found = efforts(version, fold_weights)
            unseen[version.corpus].append((found[fold_hedge], found[0]))
    print("\n| Corpus | Fitted on all | Left out | Left out, with no hedge |\n|---|--:|--:|--:|")
    for corpus, members in by_corpus(versions).items():
        seen = np.array([efforts(version, weights)[hedge] for version in members])
        print(f"| {corpus} |", " | ".join(map(figures, [seen, *np.array(unseen[corpus]).swapaxes(0, 1)])), "|")


if __name__ == "__main__":
    main()
