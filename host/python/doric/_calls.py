"""How the engine is called: options as the command line would give them, progress, Ctrl-C and warnings."""

import os
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

from . import _engine

T = TypeVar("T")
StrPath = str | os.PathLike[str]


def path_bytes(path: StrPath) -> bytes:
    text = os.fsencode(os.path.expanduser(path))
    if not text or b"\0" in text:
        raise _engine.Error(f"{path!r} is not a path")
    return text


def arguments(paths: Iterable[StrPath] = (), **options: object) -> _engine.Arguments:
    """None and False leave an option out, and a collection repeats it."""
    given = {}
    for name, value in options.items():
        if value is not None and value is not False:
            repeated = value if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]
            given[name.replace("_", "-")] = [
                each if isinstance(each, bytes) else str(each).encode("utf-8", "surrogateescape") for each in repeated
            ]
    return _engine.Arguments([path_bytes(path) for path in paths], given)


def definitions(option: str, named: Mapping[str, object] | None) -> list[str]:
    if named is not None and not isinstance(named, Mapping):
        raise _engine.Error(f"{option} takes a dict by name, not a {type(named).__name__}")
    if "=" in "".join(map(str, named or {})):
        name = next(name for name in named or {} if "=" in str(name))
        raise _engine.Error(f"a name in {option} may not hold '=', as {name!r} does")
    return [f"{name}={value}" for name, value in (named or {}).items()]


def warn(texts: Iterable[str]) -> None:
    """From a public function, so that the warning points at its caller."""
    for text in texts:
        warnings.warn(text, stacklevel=3)


class Bar:
    """One line of progress, on a terminal or in a notebook."""

    def __init__(self) -> None:
        self._width = 0

    def show(self, text: str) -> None:
        if (text or self._width) and sys.stderr and (sys.stderr.isatty() or "ipykernel" in sys.modules):
            print(f"\r{text:{self._width}}", end="" if text else "\r", file=sys.stderr, flush=True)
            self._width = len(text)


@cache
def helpers() -> ThreadPoolExecutor:
    """They are kept, since a search makes thousands of short calls. A new one starts only if all are busy."""
    return ThreadPoolExecutor(1024, "doric")


os.register_at_fork(after_in_child=helpers.cache_clear)


def watched(call: Callable[[_engine.Watch], T]) -> T:
    """Makes the call on another thread, since Python takes signals only on this one, and between calls."""
    watch, bar = _engine.Watch(), Bar()
    try:
        future = helpers().submit(call, watch)
        while wait([future], timeout=0.25).not_done:
            bar.show(watch.bar())
        return future.result()
    finally:
        watch.stop()
        bar.show("")
