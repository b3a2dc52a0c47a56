"""What the native module calls: the parts of the binding that are simpler in Python."""

import io
import os
import warnings
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

from ._atomic import from_lexical, to_lexical
from ._callables import declaration, function_item
from ._clock import clock
from ._errors import DynamicError, InputError, InputWarning, LimitError, StaticError, Violation
from ._trees import leaf_parts, whole_tree

__all__ = [
    "DynamicError",
    "InputError",
    "InputWarning",
    "LimitError",
    "StaticError",
    "Violation",
    "clock",
    "css_to_xpath",
    "declaration",
    "from_lexical",
    "function_item",
    "leaf_parts",
    "reduction",
    "snapshot",
    "source_parts",
    "timed_out",
    "to_lexical",
    "warn",
    "warn_of_keyword",
    "whole_tree",
]

_LONGEST_CACHED_SELECTOR = 500


def snapshot(options: Mapping[str, Any] | None) -> dict[str, Any]:
    """A copy of the options of `compile` that the caller cannot change."""
    copy = {name: _copied(value) for name, value in (options or {}).items() if value is not None}
    if isinstance(copy.get("variables"), str | dict):
        raise TypeError("expected a list of names for variables; each evaluation gives the values")
    if "variables" in copy:
        copy["variables"] = list(copy["variables"])
    return copy


def _copied(value: Any) -> Any:
    if isinstance(value, Mapping) and not callable(value):
        return {key: _copied(part) for key, part in value.items()}
    return value


def reduction(
    make: Callable[..., object], options: Mapping[str, Any], *arguments: object
) -> tuple[object, ...]:
    """Returns what `__reduce__` must, so that unpickling calls `make` with these arguments."""
    return partial(make, **options), arguments


def source_parts(source: Any) -> tuple[Callable[[int], object] | None, str | None]:
    """Returns the read method and the path of a source.

    A path has no read method, and an open file may have no path.
    """
    if isinstance(source, str | os.PathLike):
        return None, os.fsdecode(source)
    if not callable(getattr(source, "read", None)):
        hint = "; wrap data in io.BytesIO" if isinstance(source, bytes | bytearray) else ""
        raise TypeError(f"expected a path or an open file, found {type(source).__name__}{hint}")
    name = getattr(source, "name", None)
    path = os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else ""
    # On a pipe, `read` would wait until it has a whole block.
    read = source.read1 if type(source) is io.BufferedReader else source.read
    return read, None if path == "" or path.startswith("<") else path


def css_to_xpath(selector: object, is_html: bool) -> str:
    """The expression that a selector stands for."""
    if not isinstance(selector, str):
        raise TypeError(f"expected a str for the selector, found {type(selector).__name__}")
    is_cached = len(selector) <= _LONGEST_CACHED_SELECTOR
    return (_translate if is_cached else _translate.__wrapped__)(selector, is_html)


@lru_cache(maxsize=512)
def _translate(selector: str, is_html: bool) -> str:
    # Most programs use no selectors, and should not wait for the import.
    from ._css import to_xpath

    return to_xpath(selector, is_html)


def timed_out(seconds: float) -> LimitError:
    """The error to raise when `records` has used up its timeout."""
    return LimitError("XPDY0130", f"the time limit of {seconds:g}s was reached", limit="timeout")


def warn(warning: InputWarning) -> None:
    """Warns about a document, at the line of the program that reads it."""
    warnings.warn(warning, stacklevel=2)


def warn_of_keyword(name: str) -> None:
    """Warns about what may be a misspelled option, at the line of the program that has it."""
    message = f"the keyword {name!r} is neither an option nor a variable of the expression"
    warnings.warn(f"{message}, and has no effect", stacklevel=2)
