"""What an evaluation found."""

import html
import tempfile
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from . import _engine
from ._calls import warn, watched
from ._options import StrPath, path_bytes


@dataclass(frozen=True)
class Report:
    """A whole page, which a notebook shows inline."""

    html: str = field(repr=False)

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
        names = pd.Index(self._run.usable(), name="version")
        return pd.DataFrame(np.frombuffer(self._run.efforts()).reshape(-1, len(methods)), names, methods, copy=False)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """As ranks.csv, under top-k: each method's rank of each faulty unit, or NaN."""
        if not self._run.is_top_k():
            raise _engine.Error('ranks need protocol="top-k"; see `effort`')
        return pd.DataFrame(self._run.ranks(), columns=_engine.RANKS_HEADER.split(","))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """As summary.csv: each method's figures over all versions, by project and by number of faults."""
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
        """As versions.csv: the size of each version, and why it was left out if it was."""
        return pd.DataFrame(self._run.versions(), columns=_engine.VERSIONS_HEADER.split(","))

    def save(self, path: StrPath) -> None:
        """Writes the result folder of `doric eval`."""
        self._run.save(path_bytes(path))

    def report(self, against: str | None = None) -> Report:
        """The page of `doric report`. A notebook shows it inline, and its `html` is the text."""
        with tempfile.TemporaryDirectory() as folder:
            self.save(f"{folder}/result")
            page, texts = watched(lambda _: _engine.report(f"{folder}/result", against or ""))
        warn(texts)
        return Report(page)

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
