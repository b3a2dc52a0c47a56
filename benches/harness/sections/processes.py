"""Whole processes: time and peak memory."""

import statistics
import subprocess
import time
from collections.abc import Iterator
from functools import partial

from ..engines import check, execute, time_process
from ..report import Row, Table, number
from ..setup import Setup
from . import fill
from .workloads import GROUPS

RUNS = 5


def run(setup: Setup) -> Iterator[Table]:
    table = Table("process", "the whole process", ["xpath4", "against", "result"])
    measurements = {"xml": _xml, "json": _json, "start-up": _start_up, "records": _records}
    yield fill(setup, table, {name: partial(each, setup) for name, each in measurements.items()})


def _xml(setup: Setup) -> list[Row]:
    copies = 3 if setup.is_smoke else 30
    file, runs = setup.input(f"xmark-{copies}.xml"), setup.runs(RUNS)
    query = "count(//closed_auction[price >= 40])"
    ours = time_process([setup.xpath4, query, str(file)], str(200 * copies), runs)
    size = file.stat().st_size / 1e6
    cells = [f"{number(ours.megabytes)} MB", f"the file, {number(size)} MB"]
    rows = [Row("xml: memory", cells, ours.megabytes / size, at_most=2)]
    if pugixml := setup.peer("pugixml"):
        theirs = time_process([*pugixml.command, "0", str(file)], None, runs).milliseconds
        rows.insert(0, _speed("xml", ours.milliseconds, "pugixml's load alone", theirs, 1.5))
    return rows


def _json(setup: Setup) -> list[Row]:
    if not (jq := setup.peer("jq")):
        return []
    file, runs = str(setup.input("orders.json")), setup.runs(RUNS)
    answer = GROUPS["json"]["sum"]["answer"]
    ours = time_process([setup.xpath4, "sum(?orders?*?lines?*?quantity)", file], answer, runs)
    theirs = time_process([*jq.command, "[.orders[].lines[].quantity] | add", file], answer, runs)
    cells = [f"{number(ours.megabytes)} MB", f"jq, {number(theirs.megabytes)} MB"]
    return [
        _speed("json", ours.milliseconds, "jq", theirs.milliseconds, 4),
        Row("json: memory", cells, ours.megabytes / theirs.megabytes, at_most=0.5),
    ]


def _start_up(setup: Setup) -> list[Row]:
    if not (xmllint := setup.peer("xmllint")):
        return []
    arguments = ["count(//b)", str(setup.write("tiny.xml", "<a><b/><b/></a>"))]
    commands = [[setup.xpath4, *arguments], [*xmllint.command, "--xpath", *arguments]]
    for command in commands:
        check(execute(command).stdout, "2")

    def once(command: list[str]) -> float:
        start = time.perf_counter()
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        return (time.perf_counter() - start) * 1e3

    pairs = [[once(command) for command in commands] for _ in range(setup.size(500))]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    return [_speed("start-up", ours, "xmllint", theirs, 1)]


def _records(setup: Setup) -> list[Row]:
    copies = 3 if setup.is_smoke else 30
    file = setup.input(f"xmark-{copies}.xml")
    command = [setup.xpath4, "--records", "closed_auction", ".[price >= 40] ! 1", str(file)]
    usage = time_process(command, "\n".join("1" * 200 * copies), setup.runs(3))
    cells = [f"{number(usage.milliseconds)} ms"]
    return [Row("records: memory", cells, usage.megabytes, " MB", at_most=40)]


def _speed(name: str, ours: float, peer: str, theirs: float, target: float) -> Row:
    cells = [f"{number(ours)} ms", f"{peer}, {number(theirs)} ms"]
    return Row(f"{name}: speed", cells, theirs / ours, at_least=target)
