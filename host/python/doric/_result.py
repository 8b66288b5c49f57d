"""What an evaluation found."""

import html
import io
import json
import re
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from . import _engine
from ._calls import warn, watched
from ._options import StrPath, path_bytes


def read_table(text: str) -> pd.DataFrame:
    """Names stay text, and lose the apostrophe that keeps a spreadsheet from running them."""
    names = dict.fromkeys(
        ["group", "method", "against", "version"], lambda name: re.sub(r"^'(?=[-=+@'\t\r])", "", name)
    )
    return pd.read_csv(io.StringIO(text), converters=names)


@dataclass(frozen=True)
class Report:
    """What `doric report` writes. A notebook shows the page inline."""

    files: Mapping[str, str] = field(repr=False)

    @property
    def html(self) -> str:
        """The text of the page."""
        return self.files["report.html"]

    @property
    def figures(self) -> dict[str, str]:
        """The text of each SVG file, by a name such as "cactus"."""
        return {Path(name).stem: text for name, text in self.files.items() if name.endswith(".svg")}

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables by name: "summary", "significance" and "mean_ranks", and for some runs "hardest" and "spread"."""
        return {
            Path(name).stem.replace("-", "_"): read_table(text)
            for name, text in self.files.items()
            if name.endswith(".csv")
        }

    def save(self, folder: StrPath) -> None:
        """Writes the page, the tables and the figures into a folder, which must not hold such files yet."""
        target = Path(folder).expanduser()
        if taken := [name for name in self.files if (target / name).exists()]:
            raise _engine.Error(f"{target / taken[0]} exists already")
        target.mkdir(parents=True, exist_ok=True)
        for name, text in self.files.items():
            (target / name).write_text(text, encoding="utf-8")

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 80vh; border: 0"
        attributes = f'title="Doric report" sandbox="allow-scripts allow-downloads" style="{style}"'
        return f'<iframe {attributes} srcdoc="{html.escape(self.html)}"></iframe>'


class Result:
    """What `evaluate` returns: the tables of a result folder."""

    def __init__(self, run: _engine.Run) -> None:
        self._run = run

    @cached_property
    def effort(self) -> pd.DataFrame:
        """Clean suspects read before the target, with a row for each usable version and a column for each method."""
        if self._run.is_top_k():
            raise _engine.Error("under top-k there are no efforts; see `ranks`")
        methods = self._run.methods()
        if self._run.repeats() > 1:
            return self.effort_by_repeat.groupby("version", sort=False).mean()
        names = pd.Index(self._run.usable(), name="version")
        return pd.DataFrame(np.frombuffer(self._run.efforts()).reshape(-1, len(methods)), names, methods, copy=False)

    @cached_property
    def effort_by_repeat(self) -> pd.DataFrame:
        """The efforts whose means are in `effort`, by version and repeat, as in repeats.csv."""
        if self._run.is_top_k():
            raise _engine.Error("under top-k there are no efforts; see `ranks`")
        methods = self._run.methods()
        rows = pd.MultiIndex.from_product(
            [self._run.usable(), range(1, self._run.repeats() + 1)], names=["version", "repeat"]
        )
        return pd.DataFrame(np.frombuffer(self._run.efforts()).reshape(-1, len(methods)), rows, methods, copy=False)

    @property
    def model(self) -> str:
        """The formula that `learn` fitted on all versions."""
        if not self._run.model():
            raise _engine.Error("only doric.learn makes a model")
        return self._run.model().splitlines()[-1].partition(" = ")[2]

    @cached_property
    def learning(self) -> dict[str, Any]:
        """After `learn`: the weights, the training and held-out figures, and each fold's model, as in run.json."""
        return dict(json.loads(self._run.learning() or "{}"))

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """Each method's rank of each faulty unit, or NaN, as in ranks.csv under top-k."""
        if not self._run.is_top_k():
            raise _engine.Error('ranks need protocol="top-k"; see `effort`')
        ranks = pd.DataFrame(self._run.ranks(), columns=[*_engine.RANKS_HEADER.split(","), "repeat"])
        return ranks if self._run.repeats() > 1 else ranks.drop(columns="repeat")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Each method's figures over all versions, by project and by number of faults, as in summary.csv."""
        methods, figures = self._run.methods(), self._run.figures()
        groups, counts, numbers = zip(*self._run.summary(), strict=True)
        columns = np.frombuffer(b"".join(numbers)).reshape(-1, len(figures)).T
        return pd.DataFrame(
            {
                "group": [name for name in groups for _ in methods],
                "method": methods * len(groups),
                "versions": np.repeat(counts, len(methods)),
                **{
                    name: column.astype(int) if is_whole else column
                    for (name, is_whole), column in zip(figures, columns, strict=True)
                },
            }
        )

    @property
    def rules(self) -> str:
        """The protocol, ties, smoothing and level, in one line to publish with the figures."""
        return self._run.rules()

    @cached_property
    def versions(self) -> pd.DataFrame:
        """The size of each version, and why it was left out if it was, as in versions.csv."""
        return pd.DataFrame(self._run.versions(), columns=_engine.VERSIONS_HEADER.split(","))

    def save(self, path: StrPath) -> None:
        """Writes the result folder of `doric eval`."""
        self._run.save(path_bytes(path))

    def report(self, against: str | None = None, methods: str | Iterable[str] = ()) -> Report:
        """The page, tables and figures of `doric report`. `methods` are those to plot."""
        plotted = [methods] if isinstance(methods, str) else list(methods)
        with tempfile.TemporaryDirectory() as folder:
            self.save(f"{folder}/result")
            files, texts = watched(lambda _: _engine.report(f"{folder}/result", against or "", plotted))
            summary = Path(folder, "result/summary.csv").read_text(encoding="utf-8")
        warn(texts)
        return Report({**dict(files), "summary.csv": summary})

    def __getstate__(self) -> dict[str, bytes]:
        with tempfile.TemporaryDirectory() as folder:
            self.save(f"{folder}/result")
            return {file.name: file.read_bytes() for file in Path(folder, "result").iterdir()}

    def __setstate__(self, files: dict[str, bytes]) -> None:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in files.items():
                Path(folder, name).write_bytes(content)
            self._run = _engine.Run.read(folder)

    def __repr__(self) -> str:
        usable, methods = len(self._run.usable()), len(self._run.methods())
        return f"<Result: {usable} of {len(self.versions)} versions usable, {methods} methods>"
