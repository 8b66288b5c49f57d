"""The main job."""

import json
import os
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from . import _engine, _inputs
from ._calls import Bar, warn, watched
from ._corpus import CorpusLike, as_corpus
from ._options import EVALUATING, LEARNING, StrPath, definitions, engine_options, method_lists, takes_options
from ._result import Result
from ._version import Version

Scorer = Callable[[Version], ArrayLike | Iterable[str] | None]
Table = pd.DataFrame | Mapping[str, object]


@takes_options(*EVALUATING)
def evaluate(
    corpus: CorpusLike | None = None,
    methods: str | Iterable[str] | None = None,
    *,
    formulas: Mapping[str, str] | None = None,
    rankings: Mapping[str, Scorer | StrPath | Table] | None = None,
    **options: object,
) -> Result:
    """Scores every version by every method, as `doric eval` does and with its options.

    corpus: versions, or a path. With protocol="top-k" it may be None: `faults` or `ranks` then names the versions.
    methods: names or families. The default is all but the family `multi`; [] leaves only your own.
    formulas: measures of your own, by name, as in {"mine": "ef^2/(ep+1)"}.
    rankings: by name, a pattern of files; a DataFrame or a dict, in any shape that a file could have; or a function.
        That is called on this thread for each usable version. It
        gives a score for each unit, or a list of units' names with the best first, or under top-k None for nothing.
    features: a DataFrame of units by named numbers will do too.
    """
    found, texts = run_engine(corpus, methods, {"formulas": formulas, **options}, rankings, learns=False)
    warn(texts)
    return Result(found)


@takes_options(*LEARNING)
def learn(
    corpus: CorpusLike | None = None,
    methods: str | Iterable[str] | None = None,
    *,
    formulas: Mapping[str, str] | None = None,
    rankings: Mapping[str, Scorer | StrPath | Table] | None = None,
    **options: object,
) -> Result:
    """Fits a model by cross-validation, as `doric learn` does. It takes all that `evaluate` takes.

    The result has the method `learned`, beside any `methods`. Its `model` is a formula for `evaluate` and `rank`.
    """
    found, texts = run_engine(corpus, methods or "user", {"formulas": formulas, **options}, rankings, learns=True)
    warn(texts)
    return Result(found)


def run_engine(
    corpus: CorpusLike | None,
    methods: str | Iterable[str] | None,
    options: dict[str, object],
    rankings: Mapping[str, Scorer | StrPath | Table] | None,
    *,
    learns: bool,
) -> tuple[_engine.Run, list[str]]:
    if corpus is None and options.get("protocol") != "top-k" and options.get("features") is None:
        raise _engine.Error('give a corpus; only protocol="top-k" and features can do without one')
    held = [] if corpus is None else as_corpus(corpus, options)._held
    definitions("rankings", {} if rankings is None else rankings)
    scorers = {name: ranking for name, ranking in (rankings or {}).items() if callable(ranking)}
    tables = {
        name: ranking for name, ranking in (rankings or {}).items() if isinstance(ranking, pd.DataFrame | Mapping)
    }
    patterns = {
        name: ranking for name, ranking in (rankings or {}).items() if name not in scorers and name not in tables
    }
    for name, pattern in patterns.items():
        if not isinstance(pattern, str | os.PathLike):
            raise _engine.Error(
                f"ranking {name!r} must be a function, a table or a pattern, not a {type(pattern).__name__}"
            )
    texts = [(str(name), as_text(table)) for name, table in tables.items()]
    if "" in map(str, tables):
        raise _engine.Error("a ranking needs a name")
    if isinstance(features := options.get("features"), pd.DataFrame):
        texts.append(("", as_text(features)))
        options["features"] = None
    lists = method_lists(methods, {"rankings": rankings, **options})
    given = engine_options({"rankings": patterns, **options}, LEARNING if learns else EVALUATING)
    run = _engine.Evaluation(held, lists, given, list(map(str, scorers)), texts, learns)
    if scorers:
        ask_scorers(run, scorers)
    return watched(run.evaluate)


def as_text(table: Table) -> str:
    """Returns CSV or JSON, which the engine reads as it would a file."""
    if isinstance(table, pd.DataFrame):
        return table.to_csv(index=any(table.index.names) or table.index.inferred_type == "string")

    def plain(value: Any) -> object:
        if isinstance(value, pd.DataFrame):
            return value.to_dict("records")
        return (
            value.to_dict()
            if isinstance(value, pd.Series)
            else value.tolist()
            if hasattr(value, "tolist")
            else list(value)
        )

    return json.dumps(dict(table), default=plain)


def ask_scorers(run: _engine.Evaluation, scorers: Mapping[str, Scorer]) -> None:
    corpus = run.corpus()
    bar, due = Bar(), time.monotonic() + 0.25
    try:
        for place in filter(run.is_usable, range(len(corpus))):
            version = Version._of(*corpus[place])
            for number, (name, scorer) in enumerate(scorers.items()):
                what = f"ranking {name!r} of {version.name}"
                try:
                    scores = scorer(version)
                except Exception as error:
                    error.add_note(f"in {what}")
                    raise
                if (names := _inputs.names(scores)) is not None:
                    run.give_names(number, place, names)
                elif scores is not None or not run.is_top_k():
                    run.give_scores(number, place, _inputs.scores(scores, version._whole.units(), what))
            if time.monotonic() > due:
                bar.show(f"rankings: {place + 1} of {len(corpus)} versions")
                due = time.monotonic() + 0.25
    finally:
        bar.show("")
