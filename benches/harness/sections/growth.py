"""Shapes that are easily made quadratic, at one size and at ten times that."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from ..engines import time_xpath4
from ..report import Row, Table, number
from ..setup import ROOT, Setup
from . import fill

# Linear growth gives 10 and quadratic growth 100. The rest is room for n log n and for caches.
MOST_GROWTH = 20


@dataclass(frozen=True)
class Shape:
    # `SIZE` stands for n.
    expression: str | Callable[[int], str]
    answer: Callable[[int], int]
    # "flat" has n siblings <a id="i" ref="2i"><b/></a>, and "deep" n nested <a id="1">.
    document: str = ""
    size: int = 20_000


def fold(start: str, step: str, measure: str) -> Shape:
    return Shape(f"{measure}(fold-left(1 to SIZE, {start}, fn($s, $i) {{ {step} }}))", lambda n: n)


def flat(expression: str, answer: Callable[[int], int] = lambda n: n - 1) -> Shape:
    return Shape(expression, answer, "flat")


SHAPES = {
    "following": flat("count(//a/following::a[@id])"),
    "preceding": flat("count(//b/preceding::a[@id])"),
    "following-sibling": flat("count(//a/following-sibling::a[@id])"),
    "preceding-sibling": flat("count(//a/preceding-sibling::a[@id])"),
    "has-following": flat("count(//a[following::b])"),
    "next-sibling": flat("count(//a/following-sibling::a[1])"),
    "previous-sibling": flat("count(//a/preceding-sibling::a[1])"),
    "previous-of-name": flat("count(//a/preceding::b[1])"),
    "nested-descendants": Shape("count(//a//a//a[@id])", lambda n: n - 2, "deep"),
    "ancestors": Shape("count(//a/ancestor::a[@id])", lambda n: n - 1, "deep"),
    "nearest-ancestor": Shape("count(//a/ancestor::a[1])", lambda n: n - 1, "deep"),
    "union": flat("count(//a[@id] | //b | //@ref)", lambda n: 3 * n),
    "intersect": flat("count(//*[@id] intersect //a[@id mod 2 = 0])", lambda n: n // 2),
    "except": flat("count(//* except //a[@id])", lambda n: n + 1),
    "predicate-join": flat("count(//a[@id = //a/@ref])", lambda n: n // 2),
    "for-join": flat("count(for $a in //a return //a[@id = $a/@ref])", lambda n: n // 2),
    "nested-for-join": flat(
        "count(for $a in //a, $b in //a return if ($a/@ref = $b/@id) then $b else ())",
        lambda n: n // 2,
    ),
    "path": flat("count(distinct-values(//a ! path(.)))", lambda n: n),
    "sequence-append": fold("()", "$s, $i", "count"),
    "sequence-prepend": fold("()", "$i, $s", "count"),
    "string-append": fold("''", "$s || $i mod 10", "string-length"),
    "string-prepend": fold("''", "$i mod 10 || $s", "string-length"),
    "array-append": fold("[]", "array:append($s, $i)", "array:size"),
    "array-prepend": fold("[]", "array:insert-before($s, 1, $i)", "array:size"),
    "map-put": fold("{}", "map:put($s, $i, $i)", "map:size"),
    "map-merge": fold("{}", "map:merge(($s, { $i: $i }))", "map:size"),
    "shared-map": Shape(
        "let $m := map:build(1 to SIZE) return sum((1 to SIZE) ! map:put($m, ., 2)(.))",
        lambda n: 2 * n,
    ),
    "head-tail": Shape(
        "let $f := fn($f, $s) { if (empty($s)) then 0 else head($s) + $f($f, tail($s)) }"
        " return $f($f, (1 to SIZE) ! (. mod 2))",
        lambda n: n // 2,
    ),
    "generated-by-position": Shape(
        "let $g := generate(1, fn { . + 1 }) return count(for $i in 1 to SIZE return $g[$i])",
        lambda n: n,
        size=2_000,
    ),
    "json-next-sibling": Shape(
        "count(array { 1 to SIZE }/*/following-sibling::*[1])", lambda n: n - 1
    ),
    "json-following": Shape("count(array { 1 to SIZE }/*/following::*)", lambda n: n - 1),
    "sort": Shape("sort((1 to SIZE) ! (. * 7919 mod SIZE))[last()]", lambda n: n - 1),
    "long-sequence": Shape(
        lambda n: f"count(({', '.join(f'/r/a[1][@id < {i + 1}]' for i in range(n))}))",
        lambda n: n,
        "flat",
        size=2_000,
    ),
    "long-sum": Shape(lambda n: " + ".join(["count(/r)"] * n), lambda n: n, "flat", size=150),
    "long-let": Shape(
        lambda n: "let $v := count(/r)" + ", $v := $v + count(/r)" * n + " return $v",
        lambda n: n + 1,
        "flat",
        size=150,
    ),
}


# Shapes as users write them. Each takes its size from `$N`, or else runs on XMark, and has its
# answers at the two sizes.
WRITTEN = {
    shape["id"]: (shape["expr"], shape["answers"])
    for shape in map(json.loads, (ROOT / "benches/growth.jsonl").read_bytes().splitlines())
}


def run(setup: Setup) -> Iterator[Table]:
    table = Table("growth", "ms to compile and evaluate", ["n", "at n", "at 10n", "growth"])
    measurements = {name: partial(_measure, setup, name) for name in SHAPES}
    measurements |= {name: partial(_measure_written, setup, name) for name in WRITTEN}
    yield fill(setup, table, measurements)


def _measure_written(setup: Setup, name: str) -> list[Row]:
    expression, answers = WRITTEN[name]
    n = 20_000 if "$N" in expression else 3

    def time_at(n: int, answer: str) -> float:
        file = None if "$N" in expression else setup.input(f"xmark-{n}.xml")
        # The first run of a process counts, since later ones find the document's indexes made.
        source = expression.replace("$N", str(n))
        return min(time_xpath4(setup, source, file, answer, 1).first for _ in range(setup.runs(3)))

    small = time_at(n, answers[0])
    return _rows(name, n, small, small if setup.is_smoke else time_at(10 * n, answers[1]))


def _measure(setup: Setup, name: str) -> list[Row]:
    shape = SHAPES[name]

    def time_at(n: int) -> float:
        source = shape.expression
        expression = source.replace("SIZE", str(n)) if isinstance(source, str) else source(n)
        file = setup.input(f"{shape.document}-{n}.xml") if shape.document else None
        return time_xpath4(setup, expression, file, str(shape.answer(n)), runs=5).warm

    n = setup.size(shape.size)
    return _rows(name, n, time_at(n), time_at(10 * n))


def _rows(name: str, n: int, small: float, large: float) -> list[Row]:
    cells = [number(n), number(small), number(large)]
    return [Row(name, cells, large / small, at_most=MOST_GROWTH)]
