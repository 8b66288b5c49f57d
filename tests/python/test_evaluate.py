"""doric.load and doric.evaluate, against the command line."""

import gc
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from program import EXAMPLES, MUTANTS, ROOT, csv_bytes
from program import doric as command

import doric

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def examples():
    return doric.load(EXAMPLES)


@pytest.mark.parametrize(
    ("reading", "scoring", "flags"),
    [
        ({}, {}, []),
        ({"level": "file"}, {"ties": "expected", "to": 2}, ["--level", "file", "--ties", "expected", "--to", 2]),
        ({}, {"methods": "multi", "to": "last", "jobs": 3}, ["-m", "multi", "--to", "last"]),
        (
            {"exclude_units": ["roman", "dates"]},
            {"methods": ["doric"], "weight": 0.25, "formulas": {"a,b": "ef-ep"}},
            ["--exclude-units", "roman|dates", "-m", "doric", "--weight", "1/4", "--formula", "a,b=ef-ep"],
        ),
    ],
)
def test_results_are_those_of_the_command(reading, scoring, flags):
    result = doric.evaluate(doric.load(EXAMPLES, **reading), **scoring)
    result.save("ours")
    command("eval", EXAMPLES, *flags, "-o", "theirs")
    assert csv_bytes(Path("ours")) == csv_bytes(Path("theirs"))
    ours, theirs = (json.loads(Path(folder, "run.json").read_text()) for folder in ("ours", "theirs"))
    assert all(ours[key] == theirs[key] for key in ("settings", "formulas", "fingerprint", "paths"))
    for name, frame in {"effort": result.effort.reset_index(), "summary": result.summary}.items():
        pd.testing.assert_frame_equal(frame, pd.read_csv(f"theirs/{name}.csv"), check_dtype=False, rtol=1e-9)
    versions = pd.read_csv("theirs/versions.csv", keep_default_na=False)
    pd.testing.assert_frame_equal(result.versions, versions, check_dtype=False)


def test_the_main_job_from_an_archive():
    doric.evaluate(MUTANTS).save("ours")
    command("eval", MUTANTS, "-o", "theirs")
    assert csv_bytes(Path("ours")) == csv_bytes(Path("theirs"))


def test_a_corpus_outlives_its_files(examples):
    expected = doric.evaluate(examples, "doric").effort
    shutil.copytree(EXAMPLES, "copy")
    examples.save("copy.doric")
    for path, remove in (("copy", shutil.rmtree), ("copy.doric", os.remove)):
        versions = list(doric.load(path))
        remove(path)
        gc.collect()
        assert doric.evaluate(versions, "doric").effort.equals(expected)
        assert (versions[5].matrix == examples[5].matrix).all()


def test_versions_built_in_memory_are_a_corpus_and_a_pack(examples):
    rebuilt = [doric.Version(v.matrix, v.failed, v.units, v.faults, name=v.name) for v in reversed(examples)]
    doric.evaluate(rebuilt, to="average").save("memory")
    doric.Corpus(rebuilt).save("rebuilt.doric")
    for path, out in (("rebuilt.doric", "packed"), (EXAMPLES, "text")):
        command("eval", path, "--to", "average", "-o", out)
        assert csv_bytes(Path(out)) == csv_bytes(Path("memory"))


def test_unnamed_versions_keep_their_order():
    versions = [doric.Version([[1] * 12, [0] * 12], [1, 0], faults=[unit]) for unit in range(12)]
    assert list(doric.evaluate(versions, "cl", ties="first").effort.cl) == list(range(12))


def test_a_callback_scores_as_the_same_formula_does(examples):
    threads = set()

    def difference(version):
        threads.add(threading.current_thread())
        return version.matrix[version.failed].sum(axis=0) - version.matrix[~version.failed].sum(axis=0)

    def by_name(version):
        return pd.Series(difference(version), version.units).sort_values()

    rankings = {"plain": difference, "labelled": by_name}
    effort = doric.evaluate(examples, "wong-2", rankings=rankings, ties="expected", to="last").effort
    assert effort.plain.equals(effort["wong-2"]) and effort.labelled.equals(effort.plain)
    assert threads == {threading.main_thread()}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rankings": {"m": lambda version: [1.0]}}, "ranking 'm' of calc/"),
        ({"rankings": {"m": lambda version: None}}, "shape"),
        ({"rankings": {"m": lambda version: np.full(len(version.units), np.nan)}}, "is NaN for"),
        ({"rankings": {"m": [1, 2]}}, "a table or a pattern"),
        ({"rankings": {"cl": len}}, "is taken"),
        ({"formulas": {"m": "ef+"}}, "character 4"),
        ({"formulas": {"k=2": "ef"}}, "may not hold"),
        ({"formulas": ["ef"]}, "takes a dict"),
        ({"methods": []}, "names no method"),
        ({"ties": "expcted"}, "expected"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_bad_options_and_scores_are_named(examples, options, message):
    with pytest.raises(doric.Error, match=message):
        doric.evaluate(examples, **options)


def test_a_callbacks_own_exception_comes_through(examples):
    with pytest.raises(ZeroDivisionError) as caught:
        doric.evaluate(examples, rankings={"m": lambda version: 1 / 0})
    assert caught.value.__notes__ == [f"in ranking 'm' of {examples[0].name}"]


def test_bad_corpora_are_named(examples):
    for call, message in [
        (lambda: doric.load(os.fsdecode(b"missing\xff")), "missing"),
        (lambda: doric.load([]), "no version"),
        (lambda: doric.evaluate([]), "no version"),
        (lambda: doric.evaluate([examples[0], examples[0]]), "two versions are named"),
        (lambda: doric.evaluate([np.ones((2, 2))]), "not ndarray"),
        (lambda: doric.evaluate(doric.Version([[1], [0]], [1, 0])), "no version is usable"),
    ]:
        with pytest.raises(doric.Error, match=message):
            call()


def test_an_unreadable_version_costs_no_other():
    shutil.copytree(EXAMPLES / "calc", "c/calc")
    Path("c/calc/broken.tcm").write_text("#tests\na\n")
    with pytest.warns(UserWarning, match="broken.tcm:2"):
        corpus = doric.load("c")
    with pytest.raises(doric.Error, match="broken.tcm:2"):
        corpus["calc/broken"].rank()
    doric.evaluate(corpus).save("ours")
    command("eval", "c", "-o", "theirs", status=1)
    assert csv_bytes(Path("ours")) == csv_bytes(Path("theirs"))


def test_ctrl_c_stops_a_long_call_and_python_goes_on():
    # The call would take minutes. Its bar can only show if the GIL is free.
    script = f"""if True:
        import signal, sys, doric
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
        sys.modules["ipykernel"] = sys
        one = doric.load({str(MUTANTS)!r}, version_name="mistune/32-faults-01")[0]
        many = [doric.Version._of(f"a/{{number}}", one._held) for number in range(100_000)]
        try:
            doric.evaluate(many, "blend", backend="cpu", jobs=1)
        except KeyboardInterrupt:
            print(len(doric.evaluate(one, "cl").effort))"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        try:
            shown = b""
            while b"of 100000 versions" not in shown:
                shown += (more := child.stderr.read1())
                assert more, shown
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == b"1\n" and child.returncode == 0
        finally:
            child.kill()


def test_the_report_works_inside_a_notebooks_page(examples, browser):
    report = doric.evaluate(examples, "doric", formulas={'"><marquee>': "ef"}).report()
    Path("notebook.html").write_text(f"<!doctype html><meta charset=utf-8>{report._repr_html_()}")
    browser.get(Path("notebook.html").resolve().as_uri())
    browser.switch_to.frame(0)
    assert '"><marquee>' in browser.find_element("tag name", "body").text
    assert browser.find_elements("css selector", "svg path") and not browser.find_elements("tag name", "marquee")
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []


def test_the_manuals_examples_run():
    Path("examples").symlink_to(ROOT / "examples")
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / "README.md").read_text() + (ROOT / "docs/python-and-cpp.md").read_text(), re.S
    )
    exec("\n".join(blocks), {})
    assert len(blocks) == 4 and Path("out/effort.csv").exists()
