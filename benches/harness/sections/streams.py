"""Long stretches of endless sequences: constant memory, and little cost over a range."""

from collections.abc import Iterator
from functools import partial

from ..engines import time_process, time_xpath4
from ..report import Row, Table, number
from ..setup import Setup
from . import Measurement, best_in_turns, fill

ITEMS = 30_000_000
NATURALS = "generate(1, fn { . + 1 })"
# Each is the sum of 2i over the even i up to SIZE.
LOOP = "[. mod 2 eq 0] ! (. * 2)"
PIPELINES = {
    "fused": f"sum({NATURALS}[position() le SIZE]{LOOP})",
    "zip": f"sum(for-each-pair(generate(2, fn {{ . + 2 }}), {NATURALS}, op('-'))"
    f"[position() le SIZE]{LOOP})",
    # The optimizer cannot know which function the clock picks.
    "dynamic-call": f"let $f := (fn($s) {{ $s[position() le SIZE]{LOOP} }}, reverse#1)"
    f"[if (year-from-date(current-date()) gt 1) then 1 else 2] return sum($f({NATURALS}))",
}


def run(setup: Setup) -> Iterator[Table]:
    size = setup.size(ITEMS)
    answer = str(size * (size // 2 + 1))

    def memory(name: str) -> list[Row]:
        expression = PIPELINES[name].replace("SIZE", str(size))
        usage = time_process([setup.xpath4, "-n", expression], answer, runs=1)
        cells = [number(usage.milliseconds)]
        return [Row(f"{name}: memory", cells, usage.megabytes, " MB", at_most=30)]

    def warm(expression: str) -> float:
        return time_xpath4(setup, expression.replace("SIZE", str(size)), None, answer, runs=1).warm

    def against_range() -> list[Row]:
        generated, counted = best_in_turns(
            setup, partial(warm, PIPELINES["fused"]), partial(warm, f"sum((1 to SIZE){LOOP})")
        )
        cells = [f"{number(generated)} against {number(counted)}"]
        return [Row("against-range", cells, generated / counted, at_most=1.5)]

    measurements: dict[str, Measurement] = {name: partial(memory, name) for name in PIPELINES}
    measurements["against-range"] = against_range
    yield fill(setup, Table("streams", f"{size:,} items", ["ms", "result"]), measurements)
