"""Turns keyword arguments into the engine's options. The engine's table says which there are, and of what type."""

import difflib
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

from . import _engine

StrPath = str | os.PathLike[str]
Function = TypeVar("Function", bound=Callable[..., Any])


class Option(NamedTuple):
    name: str
    group: str
    type: str
    placeholder: str
    default: object
    help: str


TABLE = {row[0]: (place, Option(*row)) for place, row in enumerate(_engine.OPTIONS)}
READING = ("reading", "jobs")
SCORING = ("formulas", "features", "scoring", "backend")
EVALUATING = ("formulas", "rankings", "judging", "scoring", "sampling", "running", "reading", "recording")
LEARNING = ("learning", *EVALUATING)


def selected(groups_or_names: Iterable[str]) -> list[Option]:
    return list(
        {
            option.name: option for wanted in groups_or_names for _, option in TABLE.values() if wanted in option[:2]
        }.values()
    )


def takes_options(*groups_or_names: str) -> Callable[[Function], Function]:
    """Lists the options that a function takes through `**options`, in its signature and its help."""

    def document(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        options = [option for option in selected(groups_or_names) if option.name not in signature.parameters]
        for option in options:
            default = option.default if option.default or option.type == "switch" else None
            own.append(inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=default))
        function.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
        lines = [f"{option.name}: {option.help}" for option in options]
        function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", *lines])
        return function

    return document


def path_bytes(path: StrPath) -> bytes:
    text = os.fsencode(os.path.expanduser(path))
    if not text or b"\0" in text:
        raise _engine.Error(f"{path!r} is not a path")
    return text


def definitions(option: str, named: object) -> list[str]:
    """The items of a dict, as NAME=VALUE."""
    if not isinstance(named, Mapping):
        raise _engine.Error(f"{option} takes a dict by name, not a {type(named).__name__}")
    if "=" in "".join(map(str, named)):
        name = next(name for name in named if "=" in str(name))
        raise _engine.Error(f"a name in {option} may not hold '=', as {name!r} does")
    return [f"{name}={value}" for name, value in named.items()]


def method_lists(methods: str | Iterable[str] | None, options: Mapping[str, object]) -> list[str]:
    """None leaves the default methods, and an empty list only the caller's own."""
    if methods is None:
        return []
    has_own = any(options.get(option.name) for option in selected(["formulas", "rankings"]))
    return [methods] if isinstance(methods, str) else list(map(str, methods)) or ["user" if has_own else ""]


def converted(option: Option, value: Any) -> bool | int | float | bytes:
    if option.type == "switch":
        return bool(value)
    if option.placeholder in ("PATH", "FILE", "DIR", "[NAME=]PATTERN"):
        return path_bytes(value)
    if option.type in ("text", "list"):
        return value if isinstance(value, bytes) else str(value).encode("utf-8", "surrogateescape")
    try:
        if option.type == "number":
            return float(value)
        if int(value) == float(value) and abs(int(value)) < 2**63:
            return int(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise _engine.Error(f"{option.name} takes a {'whole ' * (option.type == 'integer')}number, not {value!r}")


def engine_options(given: Mapping[str, object], groups_or_names: Iterable[str]) -> _engine.Options:
    """None leaves an option at its default."""
    known = [option.name for option in selected(groups_or_names)]
    options = _engine.Options()
    for name, value in given.items():
        if name not in known:
            hints = "".join(f"; did you mean {near!r}?" for near in difflib.get_close_matches(name, known, 1))
            raise TypeError(f"unexpected keyword argument {name!r}{hints}")
        if value is None:
            continue
        place, option = TABLE[name]
        if option.placeholder.startswith("NAME=") or (name == "features" and isinstance(value, Mapping)):
            value = definitions(name, value)
        repeated = option.type == "list" and isinstance(value, Iterable) and not isinstance(value, str | bytes)
        for each in value if repeated and isinstance(value, Iterable) else [value]:
            options.set(place, converted(option, each))
    return options
