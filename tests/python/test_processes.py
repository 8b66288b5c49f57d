"""Versions and results travel between processes, and no signal or changed file takes a process down."""

import copy
import pickle
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from program import EXAMPLES, ROOT, csv_bytes
from program import doric as command

doric = pytest.importorskip("doric")


@pytest.mark.parametrize("options", [{}, {"level": "file", "aggregate": "max"}])
def test_a_pickled_corpus_scores_the_same(options):
    corpus = doric.load(EXAMPLES, **options)
    doric.evaluate(corpus, "cl,ochiai,clues").save("first")
    doric.evaluate(pickle.loads(pickle.dumps(corpus)), "cl,ochiai,clues").save("second")
    assert csv_bytes(Path("first")) == csv_bytes(Path("second"))
    assert command("compare", "first", "second").stderr == ""
    assert copy.deepcopy(corpus[0]).rank().equals(corpus[0].rank())


@pytest.mark.parametrize(("protocol", "table"), [("effort", "effort"), ("top-k", "ranks")])
def test_a_pickled_result_is_whole(protocol, table):
    result = doric.evaluate(EXAMPLES, "cl,ochiai", protocol=protocol, ties="expected")
    again = pickle.loads(pickle.dumps(result))
    for name in (table, "summary", "versions"):
        assert getattr(again, name).equals(getattr(result, name))
    assert again.report().html == result.report().html


def test_joblib_carries_versions_there_and_results_back():
    joblib = pytest.importorskip("joblib")
    corpus = doric.load(EXAMPLES)
    halves = joblib.Parallel(2)(joblib.delayed(doric.evaluate)(half, "cl") for half in (corpus[:9], corpus[9:]))
    assert [*halves[0].effort.cl, *halves[1].effort.cl] == list(doric.evaluate(corpus, "cl").effort.cl)


@pytest.mark.parametrize("size", [0, 100_000])
def test_a_pack_that_is_overwritten_in_use(size):
    command("pack", EXAMPLES, "-o", "live.doric")
    corpus = doric.load("live.doric")
    expected = doric.evaluate(corpus, "cl").effort
    Path("live.doric").write_bytes(b"x" * size)
    assert doric.evaluate(corpus, "cl").effort.equals(expected)
    with pytest.raises(doric.Error, match="changed while it was in use"):
        corpus[0].rank()


def test_a_pack_that_is_replaced_in_use_still_serves():
    command("pack", EXAMPLES, "-o", "live.doric")
    shutil.copy("live.doric", "same.doric")
    corpus = doric.load("live.doric")
    command("pack", ROOT / "docs/minmax.csv", "-o", "live.doric")
    assert corpus[0].rank().equals(doric.load("same.doric")[0].rank())


def test_one_ctrl_c_ends_a_script_whose_call_never_returns():
    script = """if True:
        import signal, threading
        from doric._calls import watched
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
        watched(lambda _: (print("begun", flush=True), threading.Event().wait()))"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        try:
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.kill()
