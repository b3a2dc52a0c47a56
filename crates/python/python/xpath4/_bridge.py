"""What the native module calls: the parts of the binding that are simpler in Python."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ._atomic import from_lexical, to_lexical
from ._errors import DynamicError, InputError, InputWarning, LimitError, StaticError

__all__ = [
    "DynamicError",
    "InputError",
    "LimitError",
    "StaticError",
    "declaration",
    "from_lexical",
    "item_signature",
    "reduction",
    "snapshot",
    "to_lexical",
    "warn",
]

_MOST_VARIADIC_ARGUMENTS = 16


def declaration(name: str, entry: object) -> tuple[list[str], object]:
    """The signatures and the callable of an entry of `functions`."""
    match entry:
        case (str(signature), function) if callable(function):
            return [signature], function
        case _ if callable(entry):
            arities = _arities(entry) or range(_MOST_VARIADIC_ARGUMENTS + 1)
            return [_signature(arity) for arity in arities], entry
    raise TypeError(f"expected a callable or (signature, callable) for {name}, found {entry!r}")


def item_signature(function: Callable[..., object]) -> str:
    """The signature of a callable that is passed as a value, and so has just one arity."""
    arities = _arities(function) or range(1, 2)
    return _signature(max(arities[0], min(arities[-1], 1)))


def snapshot(options: Mapping[str, Any] | None) -> dict[str, Any]:
    """A copy of the options of `compile` that the caller cannot change."""
    copy = {
        name: dict(value) if isinstance(value, Mapping) else value
        for name, value in (options or {}).items()
        if value is not None
    }
    if isinstance(copy.get("variables"), str | dict):
        raise TypeError("expected a list of names for variables; each evaluation gives the values")
    if "variables" in copy:
        copy["variables"] = list(copy["variables"])
    return copy


def reduction(
    make: Callable[..., object], options: Mapping[str, Any], *arguments: object
) -> tuple[object, ...]:
    """The result of a `__reduce__` that calls `make` again."""
    return partial(make, **options), arguments


def _arities(function: Callable[..., object]) -> range | None:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    required = sum(p.default is p.empty for p in positional)
    is_variadic = any(p.kind is p.VAR_POSITIONAL for p in parameters)
    return range(required, len(positional) + is_variadic * _MOST_VARIADIC_ARGUMENTS + 1)


def _signature(arity: int) -> str:
    return f"fn({', '.join(['item()*'] * arity)}) as item()*"


def warn(message: str, count: int, line: int | None, column: int | None) -> None:
    """Warns about a document, at the line of the program that reads it."""
    warnings.warn(InputWarning(message, count, line, column), stacklevel=2)
