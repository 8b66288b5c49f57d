"""Python has the engine's options, by its own names."""

import errno
import inspect
import re
import resource
import signal

import pytest
from program import EXAMPLES
from program import doric as command

import doric


def test_every_option_of_eval_is_a_keyword():
    flags = set(re.findall(r"^ +(?:-\w, +)?--([\w-]+)", command("eval", "--help").stdout, re.M))
    renamed = {"formula": "formulas", "formulas": "formula_files", "ranking": "rankings"}
    wanted = {renamed.get(flag, flag.replace("-", "_")) for flag in flags - {"out", "shard", "top", "format", "help"}}
    assert len(wanted) > 20 and wanted <= set(inspect.signature(doric.evaluate).parameters)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ties": "--ties"}, "^ties .* '--ties'"),
        ({"update_bound": -1}, "^update_bound takes a whole number"),
        ({"update_bound": 1.5}, "^update_bound takes a whole number"),
        ({"smoothing": "much"}, "^smoothing takes a number"),
        ({"level": "class"}, ": level=class needs"),
        ({"exclude_tests": "("}, "^exclude_tests is not a regular expression"),
    ],
)
def test_errors_use_the_keywords(options, message):
    with pytest.raises(doric.Error, match=message):
        doric.evaluate(EXAMPLES / "calc", "cl", **options)


def test_a_mistyped_keyword_gets_a_suggestion():
    with pytest.raises(TypeError, match="did you mean 'outcomes'"):
        doric.load(EXAMPLES, outcome="x")


def test_a_failed_write_is_an_os_error_too():
    result = doric.evaluate(EXAMPLES / "calc")
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(OSError, match="cannot be written") as caught:
            result.save("out")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert isinstance(caught.value, doric.Error) and caught.value.errno == errno.EFBIG
