"""Whole processes: time and peak memory."""

import statistics
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from ..engines import Conversation, check, execute, time_process
from ..report import Row, Table, number
from ..setup import Setup
from . import fill
from .workloads import GROUPS

RUNS = 5

# The number and the value of the larger paid sales in each city. Half a cent keeps the order of
# the additions from showing in the whole amount.
SALES = """
map:build(?*[?status = 'paid' and ?quantity >= 3], fn { ?city }, fn { ?price })
=> map:for-each(fn($city, $all) { `{$city} {count($all)} {xs:integer(sum($all) + 0.005)}` })
=> sort() => string-join('; ')
"""
SALES_IN_SQL = """
SELECT string_agg(line, '; ' ORDER BY line) FROM (
    SELECT concat_ws(' ', city, count(*), trunc(sum(price) + 0.005)::BIGINT) AS line
    FROM input WHERE status = 'paid' AND quantity >= 3 GROUP BY city
)
"""


def run(setup: Setup) -> Iterator[Table]:
    table = Table("process", "the whole process", ["xpath4", "against", "result"])
    measurements = {
        "xml": _xml,
        "html": _html,
        "json": _json,
        "csv": _csv,
        "lookup": _lookup,
        "start-up": _start_up,
        "records": _records,
        "xsd-document": _large_document,
        "xsd-schema": _large_schema,
    }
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
        rows.insert(0, _speed("xml", ours.milliseconds, "pugixml's load alone", theirs, 2))
    return rows


def _html(setup: Setup) -> list[Row]:
    products = setup.size(35_000)
    file, runs = str(setup.input(f"shop-{products}.html")), setup.runs(RUNS)
    query, answer = "count(//div[contains(@class, 'sale')]//a)", str(len(range(0, products, 7)))
    ours = time_process([setup.xpath4, query, file], answer, runs).milliseconds
    rows = []
    for name, options in {"xmllint": ["--html", "--xpath"], "lxml": ["--once"]}.items():
        if peer := setup.peer(name):
            theirs = time_process([*peer.command, *options, query, file], answer, runs)
            rows.append(_speed(f"html, {name}", ours, name, theirs.milliseconds, 1.5))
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
        _speed("json", ours.milliseconds, "jq", theirs.milliseconds, 6),
        Row("json: memory", cells, ours.megabytes / theirs.megabytes, at_most=0.5),
    ]


def _csv(setup: Setup) -> list[Row]:
    if not (duckdb := setup.peer("duckdb")):
        return []
    file, runs = str(setup.input(f"sales-{setup.size(1_000_000)}.csv")), setup.runs(RUNS)
    command = [*duckdb.command, "--once", SALES_IN_SQL, file]
    answer = execute(command).stdout.strip()
    ours = time_process([setup.xpath4, SALES, file], answer, runs)
    theirs = time_process(command, answer, runs)
    with closing(Conversation(setup, duckdb, Path(file))) as conversation:
        query_alone = conversation.measure(" ".join(SALES_IN_SQL.split()), answer).warm
    cells = [f"{number(ours.megabytes)} MB", f"duckdb, {number(theirs.megabytes)} MB"]
    return [
        _speed("csv", ours.milliseconds, "duckdb", theirs.milliseconds, 1),
        _speed("csv, to a warm peer", ours.milliseconds, "duckdb's query alone", query_alone, None),
        Row("csv: memory", cells, ours.megabytes / theirs.megabytes),
    ]


def _lookup(setup: Setup) -> list[Row]:
    """Checks that a lookup table is indexed once: if it were searched, its size would show."""
    lines = setup.size(100_000)
    file = str(setup.input(f"events-{lines}.jsonl"))
    query = "let $user := ?user return $users[?id = $user]?team"
    answer = "\n".join(str(line * 37 % 100 % 7) for line in range(lines))

    def with_table(size: int) -> float:
        table = f"json-doc('{setup.input(f'users-{size}.json').as_uri()}')?*"
        command = [setup.xpath4, "--var", "users", table, query, file]
        return time_process(command, answer, setup.runs(3)).milliseconds

    small, large = with_table(200), with_table(2_000)
    cells = [f"{number(large)} ms", f"a tenth of the table, {number(small)} ms"]
    return [Row("lookup: growth", cells, large / small, at_most=2)]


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


def _large_document(setup: Setup) -> list[Row]:
    file = setup.input(f"xmark-{3 if setup.is_smoke else 30}.xml")
    schema = Path(__file__).parents[2] / "xmark.xsd"
    return _validation(setup, "xsd-document", schema, file, setup.runs(RUNS), 3)


def _large_schema(setup: Setup) -> list[Row]:
    document = "".join(f"<e{i}><value>7</value>" for i in range(8))
    document += "".join(f"</e{i}>" for i in reversed(range(8)))
    schema, file = setup.input("types-2000.xsd"), setup.write("typed.xml", document)
    return _validation(setup, "xsd-schema", schema, file, setup.runs(41), 1)


def _validation(
    setup: Setup, name: str, schema: Path, file: Path, runs: int, target: float
) -> list[Row]:
    if not (xmllint := setup.peer("xmllint")):
        return []
    arguments = ["--schema", str(schema)]
    ours = time_process([setup.xpath4, *arguments, "()", str(file)], "", runs)
    theirs = time_process([*xmllint.command, "--noout", *arguments, str(file)], "", runs)
    cells = [f"{number(ours.megabytes)} MB", f"xmllint, {number(theirs.megabytes)} MB"]
    return [
        _speed(name, ours.milliseconds, "xmllint", theirs.milliseconds, target),
        Row(f"{name}: memory", cells, ours.megabytes / theirs.megabytes),
    ]


def _speed(name: str, ours: float, peer: str, theirs: float, target: float | None) -> Row:
    cells = [f"{number(ours)} ms", f"{peer}, {number(theirs)} ms"]
    return Row(f"{name}: speed", cells, theirs / ours, at_least=target)
