#!/usr/bin/env python3
"""Times the Python package beside lxml and parsel: small queries, scraping, records and XMark.

Install them and an optimized wheel first: pip install lxml parsel ./crates/python
"""

import argparse
import tempfile
import timeit
from pathlib import Path

import jobs
import parsel
from jobs import Work
from lxml import etree

import xpath4

ORDERS = 100_000
TARGET = "at most 0.67"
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
    print(f"{our_time:12,.2f} {their_time:12,.2f} {our_time / their_time:7.2f}  {expression}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("xmark", type=Path, nargs="?", help="an XMark file of about 10 MB")
    parser.add_argument("--rounds", type=int, default=9, help="of which the best counts")
    arguments = parser.parse_args()
    if (rounds := arguments.rounds) < 1:
        parser.error("expected at least one round")
    try:
        data = arguments.xmark and arguments.xmark.read_bytes()
    except OSError as error:
        parser.error(str(error))

    versions = f"xpath4 {xpath4.__version__}, lxml {etree.__version__}, parsel {parsel.__version__}"
    print(f"{versions}; microseconds for each call")
    print(f"{'xpath4':>12} {'the other':>12} {'ratio':>7}")
    print("A compiled query on a tiny document")
    for expression, values in TINY_QUERIES:
        compare(expression, *on_tiny(expression, values), 20_000, rounds)
    for cards in (5, 100):
        text = jobs.page(cards)
        print(f"Parsing a page of {len(text) / 1e3:.0f} KB, and 20 selectors; target {TARGET}")
        for name, (ours, theirs) in jobs.scraping(text).items():
            compare(name, ours, theirs, 1000 // cards, rounds)
    print(f"Streaming {ORDERS:,} records, beside lxml's iterparse; target {TARGET}")
    with tempfile.TemporaryDirectory() as folder:
        for path in jobs.write_orders(Path(folder), ORDERS):
            compare(
                f"{path.name}, {path.stat().st_size / 1e6:.1f} MB", *jobs.streaming(path), 1, rounds
            )
    if data:
        print(f"Parsing, querying and freeing {len(data) / 1e6:.1f} MB")
        for expression in XMARK_QUERIES:
            compare(expression, *on_xmark(expression, data), 1, rounds)


if __name__ == "__main__":
    main()
