#!/usr/bin/env python3
"""Times xpath4 beside lxml: compiled queries on a tiny document, and parsing and querying XMark.

Install lxml and an optimized wheel first: pip install lxml ./crates/python
"""

import argparse
import timeit
from collections.abc import Callable
from pathlib import Path

from lxml import etree

import xpath4

TINY = b"<shop><p id='a' price='3'>Pears</p><p id='b' price='5'>Plums</p></shop>"
TINY_QUERIES: list[tuple[str, dict[str, str]]] = [
    ("count(//p)", {}),
    ("/shop/p", {}),
    ("//p[@price > 4]/@id", {}),
    ("string(//p[@id = $id])", {"id": "b"}),
]
XMARK_QUERIES = [
    "count(//keyword[contains(., 'e')])",
    "/site/people/person[address and (phone or homepage)]/name/text()",
    "//item[contains(description, 'gold')]",
]

Work = Callable[[], object]


def on_tiny(expression: str, values: dict[str, str]) -> tuple[Work, Work]:
    ours, document = xpath4.compile(expression, variables=list(values)), xpath4.parse_xml(TINY)
    theirs, tree = etree.XPath(expression, smart_strings=False), etree.fromstring(TINY)
    if values:
        return lambda: ours.evaluate(document, **values), lambda: theirs(tree, **values)
    return lambda: ours.evaluate(document), lambda: theirs(tree)


def on_xmark(expression: str, data: bytes) -> tuple[Work, Work]:
    ours, theirs = xpath4.compile(expression), etree.XPath(expression, smart_strings=False)
    return lambda: ours.evaluate(xpath4.parse_xml(data)), lambda: theirs(etree.fromstring(data))


def comparable(result: object) -> object:
    match result:
        case list():
            return [comparable(item) for item in result]
        case xpath4.Node():
            return result.text
        case etree._Element():
            return "".join(result.itertext())
    return result


def compare(expression: str, ours: Work, theirs: Work, calls: int, rounds: int) -> None:
    """Prints the best time of each. They take turns, so that both meet the same noise."""
    expected = theirs()
    if comparable(ours()) != comparable(expected if isinstance(expected, list) else [expected]):
        raise SystemExit(f"the answers differ for {expression}")
    del expected
    times = [[timeit.timeit(work, number=calls) for work in (ours, theirs)] for _ in range(rounds)]
    our_time, their_time = (min(column) / calls * 1e6 for column in zip(*times, strict=True))
    print(f"{our_time:12,.2f} {their_time:12,.2f} {their_time / our_time:7.2f}  {expression}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("xmark", type=Path, help="an XMark file of about 10 MB")
    parser.add_argument("--rounds", type=int, default=9, help="of which the best counts")
    arguments = parser.parse_args()
    if arguments.rounds < 1:
        parser.error("expected at least one round")
    try:
        data = arguments.xmark.read_bytes()
    except OSError as error:
        parser.error(str(error))

    print(f"xpath4 {xpath4.__version__}, lxml {etree.__version__}; microseconds for each call")
    print(f"{'xpath4':>12} {'lxml':>12} {'speedup':>7}")
    print("A compiled query on a tiny document")
    for expression, values in TINY_QUERIES:
        compare(expression, *on_tiny(expression, values), 20_000, arguments.rounds)
    print(f"Parsing, querying and freeing {len(data) / 1e6:.1f} MB")
    for expression in XMARK_QUERIES:
        compare(expression, *on_xmark(expression, data), 1, arguments.rounds)


if __name__ == "__main__":
    main()
