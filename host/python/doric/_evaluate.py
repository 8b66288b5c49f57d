"""The main job."""

import os
import time
from collections.abc import Callable, Iterable, Mapping

from numpy.typing import ArrayLike

from . import _engine, _inputs
from ._calls import Bar, warn, watched
from ._corpus import Corpus, load
from ._options import EVALUATING, StrPath, definitions, engine_options, selected, takes_options
from ._result import Result
from ._version import Version

Scorer = Callable[[Version], ArrayLike]


@takes_options(*EVALUATING)
def evaluate(
    corpus: Iterable[Version] | Version | StrPath,
    methods: str | Iterable[str] | None = None,
    *,
    formulas: Mapping[str, str] | None = None,
    rankings: Mapping[str, Scorer | StrPath] | None = None,
    **options: object,
) -> Result:
    """Scores every version by every method, as `doric eval` does and with its options.

    methods: names or families. The default is all but the family `multi`; [] leaves only your own.
    formulas: measures of your own, by name, as in {"mine": "ef^2/(ep+1)"}.
    rankings: by name, a function that gives a score for each unit of a version, or a pattern of files as in
        the manual. Functions are called on this thread, once for each usable version.
    """
    reading = {option.name: options.pop(option.name) for option in selected(["reading"]) if option.name in options}
    if isinstance(corpus, str | os.PathLike):
        corpus = load(corpus, jobs=options.get("jobs"), **reading)
    elif reading:
        raise _engine.Error(f"{next(iter(reading))} says how files are read, so give it to doric.load()")
    if not isinstance(corpus, Corpus):
        corpus = Corpus([corpus] if isinstance(corpus, Version) else corpus)
    if not corpus:
        raise _engine.Error("the corpus has no version")
    definitions("rankings", {} if rankings is None else rankings)
    scorers = {name: ranking for name, ranking in (rankings or {}).items() if callable(ranking)}
    patterns = {name: ranking for name, ranking in (rankings or {}).items() if name not in scorers}
    for name, pattern in patterns.items():
        if not isinstance(pattern, str | os.PathLike):
            raise _engine.Error(f"ranking {name!r} must be a function or a pattern, not a {type(pattern).__name__}")
    lists = [] if methods is None else [methods] if isinstance(methods, str) else list(map(str, methods))
    if methods is not None and not lists:
        lists = ["user" if formulas or rankings or options.get("formula_files") else ""]
    given = engine_options({"formulas": formulas, "rankings": patterns, **options}, EVALUATING)
    run = _engine.Run(corpus._held, lists, given, list(map(str, scorers)))
    if scorers:
        ask_scorers(run, corpus, scorers)
    warn(watched(run.evaluate))
    return Result(run)


def ask_scorers(run: _engine.Run, corpus: Corpus, scorers: Mapping[str, Scorer]) -> None:
    bar, due = Bar(), time.monotonic() + 0.25
    try:
        for place in filter(run.is_usable, range(len(corpus))):
            version = corpus[place]
            for number, (name, scorer) in enumerate(scorers.items()):
                what = f"ranking {name!r} of {version.name}"
                try:
                    scores = scorer(version)
                except Exception as error:
                    error.add_note(f"in {what}")
                    raise
                run.give(number, place, _inputs.scores(scores, version._whole.units(), what))
            if time.monotonic() > due:
                bar.show(f"rankings: {place + 1} of {len(corpus)} versions")
                due = time.monotonic() + 0.25
    finally:
        bar.show("")
