"""One faulty program."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Protocol, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import _engine, _inputs
from ._calls import warn, watched
from ._options import SCORING, engine_options, takes_options

RANK_COLUMNS = ["rank", "unit", "score", "ef", "nf", "ep", "np", "tied", "fault"]


def as_text(value: object) -> str:
    """Writes a lone surrogate, which stands for a byte that was not UTF-8, as its escape."""
    return str(value).encode("utf-8", "backslashreplace").decode()


class Sparse(Protocol):
    def tocsr(self) -> object: ...


class Version:
    """One faulty program: which units each test covers, and which tests fail.

    matrix: a row for each test and a column for each unit, as an array, a SciPy sparse matrix or a DataFrame.
        A cell above 0 means covered. It is copied.
    failed: 1 or True for each test that fails.
    units: their names. The default is a DataFrame's columns, or else u1, u2 and so on.
    faults: each is a unit, by name or by number from 0, or a list of the units that it lies in.
    name: as in "Lang/1", where Lang is the project. A corpus numbers the versions that have none.
    tests: their names, for `clues`. The default is a DataFrame's index.
    failures: for `clues`, what each failing test printed, with its stack trace, by the test's name.
    """

    def __init__(
        self,
        matrix: ArrayLike | Sparse | pd.DataFrame,
        failed: ArrayLike,
        units: Iterable[object] | None = None,
        faults: Iterable[int | str | Iterable[int | str]] | None = None,
        *,
        name: str = "",
        tests: Iterable[object] | None = None,
        failures: Mapping[str, str] | None = None,
    ) -> None:
        cells = _inputs.as_matrix(matrix)
        test_count, unit_count = cells.shape
        if isinstance(matrix, pd.DataFrame):
            if isinstance(failed, pd.Series) and failed.name in matrix.columns and failed.equals(matrix[failed.name]):
                raise _engine.Error(f"the outcomes, {failed.name!r}, are also a column of the matrix: drop that first")
            failed = _inputs.aligned(failed, matrix.index, "failed", "matrix's rows")
            if tests is None and not isinstance(matrix.index, pd.RangeIndex):
                tests = matrix.index
            if units is None and not matrix.columns.equals(pd.RangeIndex(unit_count)):
                units = matrix.columns
        names = [f"u{unit + 1}" for unit in range(unit_count)] if units is None else list(map(as_text, units))
        if len(names) != unit_count:
            raise _engine.Error(f"units has {len(names)} names, but the matrix has {unit_count} columns")
        test_names = [] if tests is None else list(map(as_text, tests))
        if tests is not None and len(test_names) != test_count:
            raise _engine.Error(f"tests has {len(test_names)} names, but the matrix has {test_count} rows")
        if not isinstance(failures, Mapping | None):
            raise _engine.Error("failures must map each failing test's name to what it printed")
        outputs = [(as_text(test), as_text(output)) for test, output in (failures or {}).items()]
        outcomes = _inputs.outcomes(failed, test_count)
        in_faults = _inputs.fault_units([] if faults is None else faults, names)
        self._name = as_text(name)
        self._held, texts = _engine.build(
            self._label, _inputs.packed(cells), outcomes, names, test_names, in_faults, outputs
        )
        warn(texts)

    @classmethod
    def _of(cls, name: str, held: _engine.Held) -> Self:
        version = cls.__new__(cls)
        version._name, version._held = name, held
        return version

    @cached_property
    def _whole(self) -> _engine.Whole:
        return self._held.whole()

    @property
    def _label(self) -> str:
        return self._name or "version"

    @property
    def name(self) -> str:
        """The version's name, as in "Lang/1"."""
        return self._name

    @cached_property
    def units(self) -> list[str]:
        """The names of the units."""
        return self._whole.units()

    @cached_property
    def tests(self) -> list[str]:
        """The names of the tests; empty if the input does not name them."""
        return self._whole.tests()

    @property
    def failures(self) -> dict[str, str]:
        """The stack trace of each failing test, by its name. Only the frames are kept, in the form of Python's."""
        return dict(self._whole.failures())

    def difficulty(self, *, with_candidates: bool = False) -> dict[str, float]:
        """`coincidental`, `twins` and `ddu`, as `doric describe --difficulty` gives them, or NaN."""
        return dict(zip(["coincidental", "twins", "ddu"], self._whole.difficulty(with_candidates), strict=True))

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        """Whether each test fails. Read-only."""
        return np.frombuffer(bytes(self._whole.failed()), bool)

    @cached_property
    def matrix(self) -> NDArray[np.bool_]:
        """Whether each test, a row, covers each unit, a column. Read-only."""
        units = len(self.units)
        rows = np.frombuffer(self._whole.words(), np.uint8).reshape(len(self.failed), (units + 63) // 64 * 8)
        cells = np.unpackbits(rows, axis=1, count=units, bitorder="little").view(bool)
        cells.flags.writeable = False
        return cells

    @property
    def faults(self) -> list[int | list[int]]:
        """For each fault, the number of its unit, or a list if it does not lie in exactly one."""
        return [units[0] if len(units) == 1 else units for units in self._whole.faults()]

    @takes_options(*SCORING)
    def rank(
        self, method: str = "clues", *, clear: Iterable[str | int] = (), explain: bool = False, **options: object
    ) -> pd.DataFrame:
        """The suspects, highest first, with the columns of `doric rank`, and the method in `attrs["method"]`.

        `clear` lists units known to be innocent, by name or by number from 0. A likelihood too small for a float
        shows as 0, but the order and the ties are exact. With `explain`, `clues` adds the column `reason`.
        """
        listed = list(_inputs.several(clear))
        cleared = [_inputs.unit_number(unit, self.units, "clear") for unit in listed if not isinstance(unit, str)]
        by_name = [unit for unit in listed if isinstance(unit, str)]
        given = engine_options(options, SCORING)
        rows, reasons, texts = watched(
            lambda _: self._whole.rank(self._label, str(method), cleared, by_name, bool(explain), given)
        )
        warn(texts)
        table = pd.DataFrame(rows, columns=RANK_COLUMNS)
        table.attrs["method"] = str(method)
        return table.assign(reason=reasons) if explain else table

    def query(self, expression: str, *, test: int | None = None, weight: str | float | Fraction = 1) -> Fraction:
        """An exact probability in the paper's language, as in "P(H3 given u3)". There, and in `test`, 1 is first."""
        given = engine_options({"weight": weight}, ["weight"])
        if test is not None and int(test) < 1:
            raise _engine.Error(f"test counts from 1, so it cannot be {test}")
        text = watched(lambda _: self._whole.query(expression, None if test is None else int(test), given))
        # Fraction(text) would refuse more than 4,300 digits.
        numerator, _, denominator = text.partition("/")
        return Fraction(int(Decimal(numerator)), int(Decimal(denominator or 1)))

    def __getstate__(self) -> tuple[str, dict[str, object]]:
        return self._name, _engine.state_of(self._held)

    def __setstate__(self, state: tuple[str, dict[str, object]]) -> None:
        self._name, self._held = state[0], _engine.restore(state[1])

    def __repr__(self) -> str:
        try:
            return f"<Version {self._whole.describe(self._label)}>"
        except _engine.Error as error:
            return f"<Version {self._label}: unreadable: {error}>"
