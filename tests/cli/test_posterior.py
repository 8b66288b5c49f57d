"""The posterior and blend as users meet them."""

from pathlib import Path

import pytest
from program import BUILD, EXAMPLES, csv_bytes, doric, ranked, rows_of
from versions import Version, write_tcm

# The first two failing tests share only line 1, and the other two only line 4.
ROWS = [[1, 1, 0, 0, 0], [1, 0, 1, 0, 0], [0, 0, 0, 1, 1], [0, 0, 0, 1, 0], *[[0, 1, 1, 0, 1]] * 9]
TWO_FAULTS = Version(ROWS, [True] * 4 + [False] * 9, [0, 3])


def test_rank_says_how_many_faults_there_probably_are():
    path = write_tcm(TWO_FAULTS, Path("a/1"))
    assert "about 2 faults" in doric("rank", path, "-m", "posterior").stderr
    assert [row["fault"] for row in ranked(path, "-m", "blend")] == ["1", "1", "0", "0", "0"]


def test_inspect_goes_on_until_every_failure_is_explained():
    path = write_tcm(TWO_FAULTS, Path("a/1"))
    before, after = doric("inspect", path, "-m", "blend", input="f\nf\n").stdout.split(
        "Still unexplained: 2 failing tests."
    )
    assert "probability" in before and "cart.c:add:4" in before
    assert "failing: t0" in after and "t3" not in after and "Every failing test runs a fault" in after
    assert "Still unexplained" in doric("inspect", path, input="f\n").stdout


def test_an_answer_changes_the_probability_and_can_be_taken_back():
    path = write_tcm(Version([[1, 1]], [True], [1]), Path("a/1"))
    lines = doric("inspect", path, "-m", "blend", input="i\nu\n").stdout.splitlines()
    first, second, third = [float(line.split()[1].strip(",;")) for line in lines if line.startswith("  probability")]
    assert 0.5 < first == third < 0.9 and second == 1


def test_blend_leads_every_method_that_sees_only_coverage_on_the_mutants(mutants):
    for target in ("first", "average"):
        leaders = rows_of(doric("eval", mutants, "-m", "all", "--ties", "expected", "--to", target, "--format", "csv"))
        assert next(row["method"] for row in leaders if row["method"] != "clues") == "blend"


def test_threads_and_shards_give_the_same_bytes():
    work = [EXAMPLES, "-m", "multi", "--to", "average"]
    doric("eval", *work, "-j", 1, "-o", "one")
    for shard in "01":
        doric("eval", *work, "-j", 3, "--shard", f"{shard}/2", "-o", shard)
    doric("merge", "0", "1", "-o", "merged")
    assert csv_bytes(Path("merged")) == csv_bytes(Path("one"))


@pytest.mark.skipif(not (BUILD / "doric-emulated").exists(), reason="needs the CUDA toolkit")
def test_the_emulated_gpu_gives_the_cpus_probabilities():
    work = ["rank", EXAMPLES / "mixed" / "8-faults-01.tcm", "-m", "posterior", "--format", "json", "--backend"]
    assert doric(*work, "cuda", program="doric-emulated").stdout == doric(*work, "cpu").stdout
