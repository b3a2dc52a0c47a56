"""Iterables as inputs, and functions that read their arguments item by item."""

import itertools
import pickle
from collections import UserString, deque
from types import MappingProxyType

import numpy
import pytest

import xpath4
from xpath4 import evaluate, streaming

NATURALS = "generate(1, fn { . + 1 })"


@streaming
def second(items):
    return next(itertools.islice(items, 1, None))


@pytest.mark.parametrize(
    "make",
    [
        lambda: range(4),
        lambda: range(3, -1, -1),
        lambda: (n for n in range(4)),
        lambda: {0, 1, 2, 3},
        lambda: deque(range(4)),
        lambda: dict.fromkeys(range(4)).keys(),
        lambda: iter([0, None, (1, 2), range(3, 4)]),
    ],
)
def test_an_iterable_is_a_sequence(make):
    query = xpath4.compile("sum($r), count($r)", variables=["r"])
    assert query.evaluate(r=make()) == list(query.iter(r=make())) == [6, 4]
    assert evaluate("sum(.), sum(f())", make(), functions={"f": make}) == [6, 6]
    assert evaluate("count(?a)", {"a": make()}) == [4]


def test_an_iterable_is_read_as_far_as_needed():
    numbers = itertools.count(1)
    assert evaluate("$r[3], $r[2]", r=numbers) == [3, 2] and next(numbers) == 4
    doubled = xpath4.compile("$r ! (. * 2)", variables=["r"]).iter(r=numbers)
    assert (next(doubled), next(doubled), next(numbers)) == (10, 12, 7)
    assert evaluate("count($r), $r[last()]", r=range(10**15)) == [10**15, 10**15 - 1]
    assert evaluate("$r[2], count($none)", r=range(10**30), none=range(0)) == [1, 0]


def test_a_stream_needs_constant_memory():
    texts = ("x" * 1000 for _ in range(20_000))
    assert evaluate("sum($t ! string-length())", t=texts, max_memory=1 << 20) == [20_000_000]


@pytest.mark.parametrize(
    "make", [itertools.count, lambda: itertools.repeat(None), lambda: [itertools.repeat(None)]]
)
def test_limits_stop_an_endless_iterable(make):
    with pytest.raises(xpath4.LimitError, match="timeout"):
        evaluate("count($r)", r=make(), timeout=0.02)


def test_what_cannot_be_converted():
    with pytest.raises(xpath4.LimitError, match="max_memory"):
        evaluate("$r[1]", r=(range(10**15), 1))
    with pytest.raises(RecursionError):
        evaluate("$r", r=UserString("a"))
    with pytest.raises(ZeroDivisionError):
        evaluate("sum($r)", r=(1 // n for n in (1, 0)))


def test_the_numbers_of_numpy():
    numbers = numpy.array([1.5, "-inf", "nan", 1e20], dtype="float32")
    assert repr(evaluate("$r", r=numbers)) == repr(numbers.tolist())
    assert evaluate("sum($r)", r=numpy.arange(4)) == [6]


def test_any_mapping_is_a_map():
    assert evaluate("?a", MappingProxyType({"a": 1})) == [1]


def test_a_streaming_function_reads_on_demand():
    zipped = streaming(lambda left, right: (a + b for a, b in zip(left, right, strict=False)))
    assert evaluate(f"$f({NATURALS}, (10, 20))", f=zipped) == [11, 22]
    assert evaluate(f"$f({NATURALS}, {NATURALS})[3]", f=zipped) == [6]
    functions = {"f": second, "g": ("fn(xs:double*) as item()", second)}
    query = xpath4.compile(f"f({NATURALS}), g(1 to 3)", functions=functions)
    assert repr(pickle.loads(pickle.dumps(query)).evaluate()) == "[2, 2.0]"
    assert pickle.loads(pickle.dumps(streaming(sum)))([1, 2]) == 3


def test_an_argument_is_read_within_the_limits_of_its_query():
    count = streaming(lambda items: sum(1 for _ in items))
    long = f"$f({NATURALS}[1 to 50000])"
    assert evaluate(long, f=count, max_memory=1 << 18) == [50_000]
    with pytest.raises(xpath4.LimitError, match="timeout"):
        evaluate(f"$f({NATURALS})", f=count, timeout=0.02)
    kept = []
    evaluate(f"$f({NATURALS})", f=streaming(kept.append))
    with pytest.raises(ValueError, match="only while its query runs"):
        next(kept[0])
