"""Many versions, in memory."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from typing import overload

import pandas as pd

from . import _engine
from ._calls import warn, watched
from ._options import READING, StrPath, engine_options, path_bytes, selected, takes_options
from ._version import Version


class Corpus(Sequence[Version]):
    """Versions in order of name, each read and counted once. Index it by place, slice or name."""

    def __init__(self, versions: Iterable[Version]) -> None:
        listed = list(versions)
        for version in listed:
            if not isinstance(version, Version):
                raise _engine.Error(f"a corpus holds doric.Version objects, not {type(version).__name__}")
        digits = len(str(len(listed)))
        # The engine's versions alone, so that a matrix that was once asked for does not stay unpacked.
        self._held = sorted(
            ((version.name or f"versions/{place:0{digits}}", version._held) for place, version in enumerate(listed)),
            key=lambda named: named[0],
        )
        for (name, _), (following, _) in pairwise(self._held):
            if name == following:
                raise _engine.Error(f"two versions are named {name!r}")

    def __len__(self) -> int:
        return len(self._held)

    @overload
    def __getitem__(self, key: int | str) -> Version: ...
    @overload
    def __getitem__(self, key: slice) -> "Corpus": ...
    def __getitem__(self, key: int | str | slice) -> "Version | Corpus":
        if isinstance(key, slice):
            return Corpus(Version._of(*named) for named in self._held[key])
        return Version._of(key, self._by_name[key]) if isinstance(key, str) else Version._of(*self._held[key])

    def __contains__(self, item: object) -> bool:
        if isinstance(item, Version):
            return id(item._held) in self._identities
        return isinstance(item, str) and item in self._by_name

    @cached_property
    def _by_name(self) -> dict[str, _engine.Held]:
        return dict(self._held)

    @cached_property
    def _identities(self) -> set[int]:
        return {id(held) for _, held in self._held}

    def __reduce__(self) -> tuple[type["Corpus"], tuple[list[Version]]]:
        return type(self), (list(self),)

    def __repr__(self) -> str:
        return f"<Corpus of {len(self)} version{'s' * (len(self) != 1)}>"

    def difficulty(self, *, with_candidates: bool = False) -> pd.DataFrame:
        """`Version.difficulty` of each readable version."""
        rows = {}
        for version in self:
            with suppress(_engine.Error):
                rows[version.name] = version.difficulty(with_candidates=with_candidates)
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("version")

    def save(self, path: StrPath) -> None:
        """Writes a pack, which `load` and every command read."""
        if not self:
            raise _engine.Error("the corpus has no version, so no pack was written")
        watched(lambda monitor: _engine.save_pack(self._held, path_bytes(path), monitor))


@takes_options(*READING)
def load(paths: StrPath | Iterable[StrPath], **options: object) -> Corpus:
    """Reads every version under the paths: anything that `doric eval` reads, with its options.

    An unreadable version gives a warning and a row in `Result.versions`. If none is readable, this raises.
    """
    given = engine_options(options, READING)
    listed = [path_bytes(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    held, texts = watched(lambda monitor: _engine.load(listed, given, monitor))
    warn(texts)
    return Corpus(Version._of(*named) for named in held)


CorpusLike = Iterable[Version] | Version | StrPath


def as_corpus(corpus: CorpusLike, options: dict[str, object]) -> Corpus:
    """Takes the options for reading out of `options`, and loads a path with them."""
    reading = {option.name: options.pop(option.name) for option in selected(["reading"]) if option.name in options}
    # These two also say how rankings are read.
    shared = {name: reading[name] for name in ("columns", "encoding") if name in reading}
    options.update(shared)
    if isinstance(corpus, str | os.PathLike):
        return load(corpus, jobs=options.get("jobs"), **reading)
    if reading.keys() - shared:
        raise _engine.Error(f"{min(reading.keys() - shared)} says how files are read, so give it to doric.load()")
    versions = corpus if isinstance(corpus, Corpus) else Corpus([corpus] if isinstance(corpus, Version) else corpus)
    if not versions:
        raise _engine.Error("the corpus has no version")
    return versions
