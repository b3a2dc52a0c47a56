"""The groups of workloads.toml and queries.toml against the best peer on each, and four loops
against Lua."""

import statistics
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import Any

import tomllib

from ..engines import Conversation, Failure, Timing, time_xpath4
from ..report import Row, Table, number
from ..setup import ROOT, Setup
from . import best_in_turns, fill

EXPRESSIONS, QUERIES = (
    tomllib.loads((ROOT / "benches" / file).read_text(encoding="utf-8"))
    for file in ("workloads.toml", "queries.toml")
)
GROUPS = EXPRESSIONS | QUERIES
LUA_LOOPS = ("fibonacci", "fold", "pipeline", "doubles")
RUNS = 15
# The targets for the best peer's time over ours, in a group that has them: XPath, and XQuery.
SUMMARIES: list[tuple[str, Callable[[list[float]], float], tuple[float, float | None]]] = [
    ("geometric mean", statistics.geometric_mean, (4, 3)),
    ("median", statistics.median, (3, None)),
    ("lowest", min, (1, 1)),
]


def run(setup: Setup) -> Iterator[Table]:
    for section, group in GROUPS.items():
        names = [name for name, entry in group.items() if isinstance(entry, dict)]
        if wanted := [name for name in names if setup.wants(section, name)]:
            yield _against_peers(setup, section, group, wanted)
    table = Table("lua", "the same loops in Lua, ms", ["xpath4", "Lua", "xpath4 / Lua"])
    yield fill(setup, table, {name: partial(_against_lua, setup, name) for name in LUA_LOOPS})


def _against_peers(setup: Setup, section: str, group: dict[str, Any], names: list[str]) -> Table:
    file = setup.input(group["input"]) if "input" in group else None
    peers = {name: peer for name in group["peers"] if (peer := setup.peer(name))}
    title = f"ms to compile and evaluate{f' on {file.name}' if file else ''}, warm (first run)"
    columns = ["xpath4", *peers, "best peer / xpath4, first run", "warm"]
    has_target = group.get("has_target", False)
    table = Table(section, title, columns, is_charted=has_target and section in EXPRESSIONS)
    loads: dict[str, float] = {}
    with ExitStack() as stack:
        engines: dict[str, Callable[[str, str], Timing]] = {
            "xpath4": lambda text, answer: time_xpath4(setup, text, file, answer, RUNS)
        }
        for name, peer in peers.items():
            engines[name] = stack.enter_context(closing(Conversation(setup, peer, file))).measure
        for name in names:
            row = Row(name, at_least=1 if has_target else None)
            timings, failures = _in_turns(engines, _text_of(group[name]), group[name]["answer"])
            for engine in engines:
                if timing := timings.get(engine):
                    row.cells.append(f"{number(timing.warm)} ({number(timing.first)})")
                    loads[engine] = min(timing.load, loads.get(engine, timing.load))
                else:
                    row.cells.append(failures[engine])
            row.failure = "failed" if "xpath4" in failures else ""
            if (ours := timings.pop("xpath4", None)) and timings:
                row.cells.append(f"{number(min(t.first for t in timings.values()) / ours.first)}×")
                row.figure = min(timing.warm for timing in timings.values()) / ours.warm
            table.rows.append(row)
    if ratios := [row.figure for row in table.rows if row.figure]:
        table.rows += [
            Row(
                name,
                figure=summarize(ratios),
                at_least=targets[section in QUERIES] if has_target else None,
            )
            for name, summarize, targets in SUMMARIES
        ]
    if file:
        cells = [number(loads[engine]) if engine in loads else "" for engine in engines]
        table.rows.append(Row("loading the input", cells))
    return table


def _text_of(workload: dict[str, str]) -> str:
    if "expr" in workload:
        return workload["expr"]
    return (
        f"xquery version '3.1'; {workload.get('prolog', '')} "
        f"let $result := <result>{{ {workload['query']} }}</result> "
        "return string-join((count($result//node()), count($result//@*), string-length($result)), ' ')"
    )


def _in_turns(
    engines: dict[str, Callable[[str, str], Timing]], text: str, answer: str
) -> tuple[dict[str, Timing], dict[str, str]]:
    """Runs a workload on each engine, and returns the timings and the failures.

    xpath4 and the fastest peer make the ratio, so they get a second turn, since the speed of a
    shared machine drifts.
    """
    timings: dict[str, Timing] = {}
    failures: dict[str, str] = {}

    def take_turn(engine: str) -> None:
        try:
            timing = engines[engine](text, answer)
            earlier = timings.get(engine, timing)
            timings[engine] = replace(earlier, warm=min(earlier.warm, timing.warm))
        except Failure as failure:
            timings.pop(engine, None)
            failures[engine] = str(failure)

    for engine in engines:
        take_turn(engine)
    peers = sorted(timings.keys() - {"xpath4"}, key=lambda peer: timings[peer].warm)
    if peers and "xpath4" in timings:
        take_turn(peers[0])
        take_turn("xpath4")
    return timings, failures


def _against_lua(setup: Setup, name: str) -> list[Row]:
    if not (lua := setup.peer("lua")):
        return []
    workload = GROUPS["compute"][name]
    with closing(Conversation(setup, lua, None)) as conversation:
        ours, theirs = best_in_turns(
            setup,
            lambda: time_xpath4(setup, workload["expr"], None, workload["answer"], RUNS).warm,
            lambda: conversation.measure(name, workload["answer"]).warm,
        )
    return [Row(name, [number(ours), number(theirs)], ours / theirs, at_most=1.5)]
