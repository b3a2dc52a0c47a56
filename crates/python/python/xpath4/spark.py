"""Queries as PySpark column functions. This module needs the extra `xpath4[spark]`."""

import pickle
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any, Literal

import pandas as pd
from pyspark import cloudpickle
from pyspark.sql import Column, types
from pyspark.sql.pandas.functions import pandas_udf

import xpath4

__all__ = ["udf"]

_PARSERS = {"xml": xpath4.parse_xml, "html": xpath4.parse_html, "json": xpath4.parse_json}

# A plain cast would cut off a fraction.
_WHOLE = """if (. instance of xs:numeric and . ne floor(.))
    then error(#err:FORG0001, 'expected a whole number, found ' || .) else xs:{}(.)"""
_DECIMAL = """let $rounded := round(xs:decimal(.), {scale})
    return if (abs($rounded) lt {bound}) then xs:decimal($rounded)
    else error(#err:FOCA0001, . || ' has too many digits for the column')"""
_CASTS = {
    "string": "string(.)",
    "boolean": "xs:boolean(.)",
    "tinyint": _WHOLE.format("byte"),
    "smallint": _WHOLE.format("short"),
    "int": _WHOLE.format("int"),
    "bigint": _WHOLE.format("long"),
    "float": "xs:float(.)",
    "double": "xs:double(.)",
    "date": "xs:date(.)",
    "binary": "xs:base64Binary(.)",
}


def udf(
    query: str | xpath4.Query,
    return_type: str | types.DataType | None = "string",
    *,
    format: Literal["xml", "html", "json"] | None = "xml",
    on_error: Literal["fail", "null"] | None = "fail",
    variables: Mapping[str, object] | None = None,
) -> Callable[[Column | str], Column]:
    """Makes a function that maps a column of documents, as strings or bytes, to one of results.

    An array type takes all the items of the result, and any other type at most one. A row that
    cannot be parsed, evaluated or cast fails the job, or gives null with `on_error="null"`.
    """
    format = "xml" if format is None else format
    on_error = "fail" if on_error is None else on_error
    return_type = "string" if return_type is None else return_type
    if format not in _PARSERS:
        raise ValueError(f"expected the format xml, html or json, found {format!r}")
    if on_error not in ("fail", "null"):
        raise ValueError(f"expected on_error to be fail or null, found {on_error!r}")
    values = dict(variables or {})
    if isinstance(query, str):
        query = xpath4.compile(query, variables=list(values))
    if isinstance(return_type, str):
        return_type = types.DataType.fromDDL(return_type)
    item_type = return_type.elementType if isinstance(return_type, types.ArrayType) else return_type
    is_array = item_type is not return_type
    parts = (query, _cast(item_type), is_array, format, on_error, values)
    recipe = cloudpickle.dumps(parts)  # type: ignore[no-untyped-call]

    def evaluate_batches(batches: Iterator[pd.Series]) -> Iterator[pd.Series]:
        evaluate_row = _row_function(recipe)
        for batch in batches:
            yield pd.Series([evaluate_row(row) for row in batch], dtype=object)

    function: Callable[[Column | str], Column] = pandas_udf(evaluate_batches, return_type)  # type: ignore[call-overload]
    return function


def _cast(item_type: types.DataType) -> xpath4.Query:
    if isinstance(item_type, types.DecimalType):
        bound = 10 ** (item_type.precision - item_type.scale)
        return xpath4.compile(_DECIMAL.format(scale=item_type.scale, bound=bound))
    name = item_type.simpleString()
    if name not in _CASTS:
        raise TypeError(f"expected {', '.join(_CASTS)}, decimal or an array of one, found {name}")
    return xpath4.compile(_CASTS[name])


@lru_cache(maxsize=64)
def _row_function(recipe: bytes) -> Callable[[Any], object]:
    """Unpickles the recipe. That compiles its queries, so each worker process caches the result."""
    query, cast, is_array, format, on_error, values = pickle.loads(recipe)
    parse = _PARSERS[format]

    def evaluate_row(row: Any) -> object:
        if not isinstance(row, str | bytes | bytearray) and pd.isna(row) is True:
            return None
        try:
            items = query.evaluate(parse(row), variables=values)
            cells = [None if item is None else cast.first(item) for item in items]
            if is_array:
                return cells
            if len(cells) > 1:
                message = f"expected at most one item, found {len(cells)}; use an array type"
                raise xpath4.DynamicError("XPTY0004", message)
            return cells[0] if cells else None
        except (xpath4.XPathError, RecursionError):
            if on_error == "fail":
                raise
            return None

    return evaluate_row
