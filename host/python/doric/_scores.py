"""Every score of every suspect, for learning to rank."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from . import _engine
from ._calls import warn, watched
from ._corpus import CorpusLike, as_corpus
from ._options import SCORING, engine_options, method_lists, takes_options

TAKEN = (*SCORING, "rankings", "jobs", "reading")


@takes_options(*TAKEN)
def scores(corpus: CorpusLike, methods: str | Iterable[str] | None = None, **options: object) -> pd.DataFrame:
    """A row for each suspect of each version, as `doric scores` writes them.

    The columns are version, column, unit, fault, ef, nf, ep and np, and then one for each method. The likelihoods
    cl and fault-likelihood are natural logarithms, since a float cannot hold them. cl-u is minus the rank.
    """
    held = as_corpus(corpus, options)._held
    given = engine_options(options, TAKEN)
    made = watched(lambda monitor: _engine.tabulate(held, method_lists(methods, options), given, monitor))
    warn(made.warnings)
    column, *counts = np.frombuffer(made.counts(), np.uint32).reshape(-1, 6).T.astype(np.int64)
    values = np.empty((len(column), len(made.methods)))
    made.move_scores(values)
    table = pd.DataFrame(values, columns=made.methods, copy=False)
    leading: dict[str, Any] = {
        "version": [name for name, rows in made.versions for _ in range(rows)],
        "column": column,
        "unit": made.units,
        **dict(zip(["fault", "ef", "nf", "ep", "np"], counts, strict=True)),
    }
    for place, (name, cells) in enumerate(leading.items()):
        table.insert(place, name, cells, allow_duplicates=True)
    return table
