"""doric.Version: what it takes, what it gives back, and what it refuses."""

import io
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from program import EXAMPLES
from program import doric as command

import doric

# The paper's minmax example.
MATRIX = np.array([[0, 1, 1, 0], [0, 0, 1, 1], [0, 0, 1, 0], [1, 0, 0, 1], [1, 1, 0, 0]])
FAILED = [1, 1, 1, 0, 0]


@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        lambda cells: cells.astype(bool),
        lambda cells: cells.astype(">f4") * 0.5,
        lambda cells: (cells * 256).astype(np.uint16),
        lambda cells: np.repeat(cells, 2, axis=1)[:, ::2],
        scipy.sparse.coo_matrix,
        scipy.sparse.csc_array,
        pd.DataFrame,
        lambda cells: pd.DataFrame(cells).astype({0: bool, 1: "Int64", 2: float}),
    ],
)
def test_every_kind_of_matrix_gives_the_papers_likelihoods(form):
    version = doric.Version(form(MATRIX), FAILED, faults=[2])
    ranking = version.rank("cl")
    assert list(ranking.unit) == ["u3", "u2", "u4"] and list(ranking.fault) == [1, 0, 0]
    assert list(ranking.score) == pytest.approx([5 / 9, 1 / 6, 1 / 6])
    assert version.query("P(H3 given u3)") == Fraction(5, 9)
    assert (version.matrix == MATRIX).all() and list(version.failed) == FAILED


@pytest.mark.parametrize("units", [1, 63, 64, 65, 700])
def test_a_matrix_comes_back_at_any_width(units):
    cells = np.random.default_rng(units).random((9, units)) < 0.5
    cells[0, 0] = True
    assert (doric.Version(cells, [1] + [0] * 8).matrix == cells).all()


def test_pandas_labels_name_the_units_and_align_the_outcomes():
    frame = pd.DataFrame(MATRIX, list("vwxyz"), list("abcd"))
    version = doric.Version(frame, pd.Series(FAILED, frame.index)[::-1], faults=["c", ["a", 3]])
    assert (version.units, list(version.failed), version.faults) == (list("abcd"), FAILED, [2, [0, 3]])


@pytest.mark.parametrize(
    ("method", "options", "flags"),
    [
        ("cl-u", {"update_bound": 2, "weight": Fraction(1, 4)}, ["--update-bound", 2, "--weight", "1/4"]),
        ("ochiai", {"smoothing": 0}, ["--smoothing", 0]),
        ("blend", {"clear": [40, "u50"]}, ["--clear", "u41", "--clear", "u50"]),
        ("mine", {"formulas": {"mine": "ef-ep"}}, ["--formula", "mine=ef-ep"]),
    ],
)
def test_rank_is_the_commands(method, options, flags):
    path = EXAMPLES / "mixed" / "8-faults-01.tcm"
    expected = pd.read_csv(io.StringIO(command("rank", path, "-m", method, *flags, "--format", "csv").stdout))
    pd.testing.assert_frame_equal(doric.load(path)[0].rank(method, **options), expected, check_dtype=False, rtol=1e-9)


def test_a_fraction_may_have_any_number_of_digits():
    version = doric.Version([[1] * 20_000, [0] * 20_000], [1, 0])
    assert version.query("P(H1 given u1)") == Fraction(1, 2**20_000 - 1)
    assert version.query("P(u1)", test=2) == 0


def with_cell(value):
    cells = MATRIX.astype(object)
    cells[1, 2] = value
    return cells


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"matrix": [1, 0, 1, 0, 1]}, "its shape is (5,)"),
        ({"matrix": np.zeros((5, 0))}, "its shape is (5, 0)"),
        ({"matrix": [[1], [1, 0]]}, "array of numbers"),
        ({"matrix": with_cell(np.nan)}, "matrix[1, 2] is nan"),
        ({"matrix": with_cell(pd.NA)}, "matrix[1, 2] is nan"),
        ({"matrix": np.ma.masked_equal(with_cell(7).astype(int), 7)}, "matrix[1, 2] is nan"),
        ({"matrix": scipy.sparse.csr_matrix(with_cell(-1).astype(int))}, "matrix[1, 2] is -1"),
        ({"matrix": with_cell("0")}, "not text"),
        ({"matrix": scipy.sparse.csr_matrix((5, 10**9))}, "limit"),
        ({"failed": [1, 0]}, "each of the 5 tests"),
        ({"failed": [1, 0, 2, 0, 0]}, "failed[2] is 2"),
        ({"failed": ["pass"] * 5}, "not text"),
        ({"matrix": pd.DataFrame(MATRIX), "failed": pd.Series(FAILED, list("abcde"))}, "labels"),
        ({"matrix": pd.DataFrame({"a": FAILED, "bad": FAILED}), "failed": pd.Series(FAILED, name="bad")}, "drop"),
        ({"units": ["a"]}, "4 columns"),
        ({"faults": [4]}, "count from 0"),
        ({"faults": [-1]}, "count from 0"),
        ({"faults": ["u9"]}, "no units have that name"),
        ({"faults": [0, 0, 1, 0]}, "mask"),
        ({"faults": np.array([False, False, True, False])}, "mask"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(doric.Error, match=re.escape(message)):
        doric.Version(**{"matrix": MATRIX, "failed": FAILED} | changes)


def test_the_engines_errors_and_warnings_arrive():
    version = doric.Version(MATRIX, FAILED)
    for call, message in [
        (lambda: version.rank("ochai"), "did you mean 'ochiai'"),
        (lambda: version.rank(smoothing=float("nan")), "smoothing"),
        (lambda: version.query("P(H9)"), "character 3"),
        (lambda: doric.Version(MATRIX, [0] * 5).rank(), "no test of 'version' fails"),
    ]:
        with pytest.raises(doric.Error, match=message):
            call()
    with pytest.warns(UserWarning, match="no passing test"):
        doric.Version(MATRIX, [1] * 5)


def test_test_names_and_failures_reach_clues():
    version = doric.Version(
        [[1, 1, 1]],
        [1],
        ["shop.py:tax:2", "shop.py:tax:3", "shop.py:total:4"],
        tests=["test_shop.py::test_tax"],
        failures={"test_shop.py::test_tax": 'File "/src/shop.py", line 2, in tax'},
    )
    top = version.rank("clues", explain=True).iloc[0]
    assert top.unit == "shop.py:tax:2" and top.reason.startswith("on the stack of the failure; named like test_tax")
    assert version.tests == ["test_shop.py::test_tax"]


def test_a_rebuilt_version_keeps_its_failures():
    trace = "#0 0x1 in shop::total(int, int) src/cart.cc:3\n#1 0x2 in main src/app.cc:7\n\udcff"
    units = ["src/app.cc:main:7", "src/cart.cc:tax:1", "src/cart.cc:total:3"]
    first = doric.Version([[1, 1, 1], [0, 0, 0]], [1, 0], units, tests=["t", "u"], failures={"t": trace})
    again = doric.Version(first.matrix, first.failed, first.units, tests=first.tests, failures=first.failures)
    assert again.rank().equals(first.rank("clues")) and again.rank().unit[0] == units[2]
    assert again.rank().attrs["method"] == "clues" and again.failures == first.failures
