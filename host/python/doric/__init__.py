"""Doric's engine for NumPy and pandas: rank the units of faulty programs, and score the rankings.

>>> version = doric.Version(matrix, failed=[1, 1, 1, 0, 0], faults=[2])
>>> version.rank("cl")
>>> doric.evaluate(doric.load("mutants.tar.xz"), methods=["cl", "blend"]).summary
"""

from . import _engine
from ._corpus import Corpus, load
from ._engine import Error
from ._evaluate import evaluate, learn
from ._result import Result
from ._scores import scores
from ._version import Version

__all__ = ["Corpus", "Error", "Result", "Version", "evaluate", "learn", "load", "scores"]
__version__: str = _engine.VERSION
