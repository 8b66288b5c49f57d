"""The main job."""

import os
import time
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction

from numpy.typing import ArrayLike

from . import _engine, _inputs
from ._calls import Bar, StrPath, arguments, definitions, warn, watched
from ._corpus import Corpus, load
from ._result import Result
from ._version import Version

Scorer = Callable[[Version], ArrayLike]


def evaluate(
    corpus: Iterable[Version] | Version | StrPath,
    methods: str | Iterable[str] | None = None,
    *,
    formulas: Mapping[str, str] | None = None,
    rankings: Mapping[str, Scorer | StrPath] | None = None,
    ties: str = "first",
    to: str | int = "first",
    needs: str = "one",
    smoothing: float = 0.5,
    update_bound: int = 20,
    weight: str | float | Fraction = 1,
    with_candidates: bool = False,
    backend: str = "auto",
    jobs: int | None = None,
) -> Result:
    """Scores every version by every method, as `doric eval` does and with its options.

    methods: names or families. The default is all but the family `multi`; [] leaves only your own.
    formulas: measures of your own, by name, as in {"mine": "ef^2/(ep+1)"}.
    rankings: by name, a function that gives a score for each unit of a version, or a pattern of files as for
        `--ranking`. Functions are called on this thread, once for each usable version.
    """
    if isinstance(corpus, str | os.PathLike):
        corpus = load(corpus, jobs=jobs)
    if not isinstance(corpus, Corpus):
        corpus = Corpus([corpus] if isinstance(corpus, Version) else corpus)
    if not corpus:
        raise _engine.Error("the corpus has no version")
    definitions("rankings", rankings)
    scorers = {name: ranking for name, ranking in (rankings or {}).items() if callable(ranking)}
    patterns = {name: ranking for name, ranking in (rankings or {}).items() if name not in scorers}
    for name, pattern in patterns.items():
        if not isinstance(pattern, str | os.PathLike):
            raise _engine.Error(f"ranking {name!r} must be a function or a pattern, not a {type(pattern).__name__}")
    if methods is not None and not isinstance(methods, str):
        methods = list(methods) or (["user"] if formulas or rankings else [])
    given = arguments(
        methods=methods,
        formula=definitions("formulas", formulas),
        ranking=definitions("rankings", patterns),
        ties=ties,
        to=to,
        needs=needs,
        smoothing=smoothing,
        update_bound=update_bound,
        weight=weight,
        with_candidates=bool(with_candidates),
        backend=backend,
        jobs=jobs,
    )
    run = _engine.Run(corpus._held, given, [(str(name), "ranking from Python") for name in scorers])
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
