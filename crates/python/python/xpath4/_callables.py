"""What the engine needs to know of a callable."""

import inspect
import sys
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, Generic, TypeVar

_MOST_VARIADIC_ARGUMENTS = 16
_Result = TypeVar("_Result")


class streaming(Generic[_Result]):
    """Marks a function whose arguments each arrive as an iterator, which may be endless.

    >>> import xpath4
    >>> @xpath4.streaming
    ... def squares(numbers):
    ...     return (number * number for number in numbers)
    >>> xpath4.evaluate("$f(generate(1, fn { . + 1 }))[3]", f=squares)
    [9]
    """

    __module__ = "xpath4"

    def __init__(self, function: Callable[..., _Result]) -> None:
        if not callable(function):
            raise TypeError(f"expected a callable, found {function!r}")
        update_wrapper(self, function, updated=())
        self._function = function

    def __call__(self, *arguments: Any) -> _Result:
        return self._function(*arguments)

    def __reduce__(self) -> str | tuple[Any, ...]:
        # As a decorator it has taken the function's name, so pickle must go by that name.
        name = getattr(self, "__qualname__", "")
        is_decorator = getattr(sys.modules.get(self.__module__), name, None) is self
        return name if is_decorator else (streaming, (self._function,))


def declaration(name: str, entry: object) -> tuple[list[str], object, bool]:
    """Takes an entry of `functions` apart: its signatures, its callable, and whether it streams."""
    match entry:
        case (str(signature), function) if callable(function):
            return [signature], function, isinstance(function, streaming)
        case _ if callable(entry):
            return list(map(_signature, _arities(entry))), entry, isinstance(entry, streaming)
    raise TypeError(f"expected a callable or (signature, callable) for {name}, found {entry!r}")


def function_item(function: Callable[..., object]) -> tuple[str, int, int, bool]:
    """Returns a callable's signature, its least and greatest arity, and whether it streams.

    The signature has the required parameters. If none is required, it has one if the callable can
    take one.
    """
    least, most = (arities := _arities(function))[0], arities[-1]
    return _signature(max(least, min(most, 1))), least, most, isinstance(function, streaming)


def _arities(function: Callable[..., object]) -> range:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return range(_MOST_VARIADIC_ARGUMENTS + 1)
    positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    required = sum(p.default is p.empty for p in positional)
    is_variadic = any(p.kind is p.VAR_POSITIONAL for p in parameters)
    return range(required, len(positional) + is_variadic * _MOST_VARIADIC_ARGUMENTS + 1)


def _signature(arity: int) -> str:
    return f"fn({', '.join(['item()*'] * arity)}) as item()*"
