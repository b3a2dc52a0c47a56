"""XPath 4.0 and XQuery 4.0 on XML, HTML, JSON and CSV.

>>> evaluate("count(//p)", parse_xml("<a><p/><p/></a>"))
[2]
"""

# This package knows the engine only through `_native`, the module that is written in Rust. That
# module calls back into `_bridge`, which gathers the helpers in the other private modules. The
# package must not import lxml, pandas or PySpark: only `spark` needs the last two.

import os
from dataclasses import dataclass

from . import _native
from ._atomic import Atomic
from ._callables import streaming
from ._errors import (
    DynamicError,
    InputError,
    InputWarning,
    LimitError,
    StaticError,
    Violation,
    XPathError,
)
from ._native import (
    Document,
    Function,
    Node,
    Query,
    Records,
    Sandbox,
    Schema,
    TreeBuilder,
    cache_clear,
    compile,
    evaluate,
    from_tree,
    load,
    parse_csv,
    parse_html,
    parse_json,
    parse_xml,
    records,
    serialize,
)

__all__ = [
    "Atomic",
    "CacheInfo",
    "Document",
    "DynamicError",
    "Function",
    "InputError",
    "InputWarning",
    "LimitError",
    "Node",
    "Query",
    "Records",
    "Sandbox",
    "Schema",
    "StaticError",
    "TreeBuilder",
    "Violation",
    "XPathError",
    "cache_clear",
    "cache_info",
    "compile",
    "evaluate",
    "from_tree",
    "load",
    "parse_csv",
    "parse_html",
    "parse_json",
    "parse_xml",
    "records",
    "serialize",
    "streaming",
]
__version__: str = _native.VERSION


@dataclass(frozen=True)
class CacheInfo:
    """What the cache of compiled queries has done, and what it holds."""

    hits: int
    misses: int
    evictions: int
    entries: int
    bytes: int


def cache_info() -> CacheInfo:
    """The counts of the cache of compiled queries."""
    return CacheInfo(*_native.cache_counts())


def _start_child() -> None:
    _native.after_fork(is_child=True)
    _native.renew_cache()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_native.before_fork,
        after_in_parent=lambda: _native.after_fork(is_child=False),
        after_in_child=_start_child,
    )
