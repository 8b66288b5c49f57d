"""Checks what a caller gives as a matrix, outcomes, faults or scores, and puts it as the engine takes it."""

import operator
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._engine import Error, check_size

CELLS_AT_ONCE = 1 << 24


def numbers(values: Any, what: str) -> NDArray[Any]:
    try:
        array = np.ma.filled(values.astype(float), np.nan) if np.ma.is_masked(values) else np.asarray(values)
        if array.dtype.kind == "O" and not any(isinstance(value, str | bytes) for value in array.flat):
            array = np.where(pd.isna(array), np.nan, array).astype(float)
    except (TypeError, ValueError) as error:
        raise Error(f"{what} must be an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise Error(f"{what} must hold numbers or truth values, not text or other objects")
    return array


def as_matrix(matrix: Any) -> Any:
    """A sparse matrix stays sparse."""
    cells = matrix.tocsr() if hasattr(matrix, "tocsr") else numbers(matrix, "matrix")
    if cells.ndim != 2 or 0 in cells.shape:
        raise Error(f"matrix needs a row for each test and a column for each unit, but its shape is {cells.shape}")
    check_size(*cells.shape)
    return cells


def packed(cells: Any) -> NDArray[np.uint64]:
    tests, units = cells.shape
    rows = np.zeros((tests, (units + 63) // 64 * 8), np.uint8)
    step = max(1, CELLS_AT_ONCE // units)
    for first in range(0, tests, step):
        part = cells[first : first + step]
        part = numbers(part.toarray(), "matrix") if hasattr(part, "toarray") else part
        if part.dtype.kind in "if" and not (valid := part >= 0).all():
            test, unit = np.argwhere(~valid)[0]
            raise Error(f"matrix[{first + test}, {unit}] is {part[test, unit]}, but a cell is 0, 1 or a count of hits")
        rows[first : first + step, : (units + 7) // 8] = np.packbits(part != 0, axis=1, bitorder="little")
    return rows.view(np.uint64)


def one_each(values: Any, what: str, count: int, things: str) -> NDArray[Any]:
    array = numbers(values, what)
    if array.shape != (count,):
        raise Error(f"{what} needs a value for each of the {count} {things}, but its shape is {array.shape}")
    return array


def outcomes(failed: Any, tests: int) -> list[int]:
    array = one_each(failed, "failed", tests, "tests")
    for test in np.flatnonzero((array != 0) & (array != 1)):
        raise Error(f"failed[{test}] is {array[test]}, but an outcome is 1 or True for a failure, and else 0 or False")
    return list(map(int, array))


def aligned(values: Any, labels: "pd.Index[Any]", what: str, things: str) -> Any:
    """A Series goes by its labels, as anywhere in pandas, unless they only number it."""
    if not isinstance(values, pd.Series) or values.index.equals(labels):
        return values
    if values.index.is_unique and len(values) == len(labels) and labels.isin(values.index).all():
        return values.reindex(labels)
    if values.index.equals(pd.RangeIndex(len(values))):
        return values
    raise Error(f"{what} is a Series whose labels are not those of the {things}")


def several(value: Any) -> Iterable[Any]:
    return value if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def unit_number(unit: Any, units: list[str], what: str) -> int:
    if isinstance(unit, str):
        if (count := units.count(unit)) != 1:
            raise Error(f"{what} names {unit!r}, but {count or 'no'} units have that name")
        return units.index(unit)
    if isinstance(unit, bool | np.bool_) or not hasattr(unit, "__index__"):
        raise Error(f"{what} lists units by number or name, not as {unit!r}; np.flatnonzero() converts a mask")
    if not 0 <= operator.index(unit) < len(units):
        raise Error(f"{what} has unit {unit}, but the {len(units)} units count from 0")
    return operator.index(unit)


def fault_units(faults: Any, units: list[str]) -> list[list[int]]:
    given = list(several(faults))
    found = [[unit_number(unit, units, "faults") for unit in several(fault)] for fault in given]
    # A mask of 0 and 1 would pass for numbers.
    for unit, count in Counter(fault for fault in given if hasattr(fault, "__index__") and np.isscalar(fault)).items():
        if count > 1:
            raise Error(f"faults has unit {unit!s} {count} times; it lists units: np.flatnonzero() converts a mask")
    return found


def names(values: Any) -> list[str] | None:
    """The values, if they are a list of names and not scores."""
    holds_text = (
        isinstance(values, np.ndarray | pd.Series | pd.Index) and values.dtype.kind in "OUT" and values.ndim == 1
    )
    if not holds_text and not isinstance(values, list | tuple | Iterator):
        return None
    listed = list(values)
    return list(map(str, listed)) if all(isinstance(value, str) for value in listed) else None


def scores(values: Any, units: list[str], what: str) -> NDArray[np.float64]:
    if isinstance(values, pd.Series):
        labels = pd.RangeIndex(len(units)) if values.index.dtype.kind in "iu" else pd.Index(units)
        values = aligned(values, labels, what, "units")
    array = np.ascontiguousarray(one_each(values, what, len(units), "units"), np.float64)
    for unit in np.flatnonzero(np.isnan(array)):
        raise Error(f"{what} is NaN for {units[unit]!r}; -inf puts a unit last")
    return array
