"""Usage: python_peer.py ENGINE SECONDS FILE|-     speaks the protocol of harness/engines.py
       python_peer.py ENGINE --once EXPR FILE  prints the result, for timing the whole process

ENGINE is lxml, lxml-compile, saxonc or duckdb.
"""

import os
import statistics
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

Engine = Callable[[str], object]


def lxml(file: str) -> Engine:
    etree = import_module("lxml.etree")
    document = etree.parse(file, etree.HTMLParser() if file.endswith(".html") else None)
    return lambda expression: document.xpath(f"string({expression})")


def lxml_compile(_file: str) -> Engine:
    compile_only: Engine = import_module("lxml.etree").XPath
    return compile_only


def saxonc(file: str) -> Engine:
    saxon = import_module("saxonche").PySaxonProcessor(license=False)
    xpath = saxon.new_xpath_processor()
    for prefix in ("map", "array", "math"):
        xpath.declare_namespace(prefix, f"http://www.w3.org/2005/xpath-functions/{prefix}")
    if file.endswith(".json"):
        xpath.set_context(xdm_item=xpath.evaluate_single(f"json-doc('{Path(file).as_uri()}')"))
    elif file != "-":
        xpath.set_context(xdm_item=saxon.parse_xml(xml_file_name=file))
    return lambda expression: xpath.evaluate_single(expression).string_value


def duckdb(file: str) -> Engine:
    """Each query reads the file anew, as the table `input`."""
    connection = import_module("duckdb").connect()
    table = "WITH input AS (FROM read_csv('{}'))".format(file.replace("'", "''"))
    return lambda query: connection.execute(f"{table} {query}").fetchone()[0]


def measure(engine: Engine, expression: str, seconds: float) -> str:
    times: list[float] = []
    begun = time.perf_counter()
    while not times or time.perf_counter() - begun < seconds:
        start = time.perf_counter()
        result = engine(expression)
        times.append((time.perf_counter() - start) * 1e3)
    return f"{times[0]} {statistics.median(times)} {result}"


def main() -> None:
    name, seconds, *expression, file = sys.argv[1:]
    import_module({"saxonc": "saxonche", "duckdb": "duckdb"}.get(name, "lxml.etree"))
    engines = {"lxml": lxml, "lxml-compile": lxml_compile, "saxonc": saxonc, "duckdb": duckdb}
    start = time.perf_counter()
    engine = engines[name](file)
    if seconds == "--once":
        print(engine(*expression), flush=True)
        # Freeing the tree is no part of the work, and the command does not do it either.
        os._exit(0)
    print((time.perf_counter() - start) * 1e3, flush=True)
    for line in sys.stdin:
        print(measure(engine, line.strip(), float(seconds)), flush=True)


if __name__ == "__main__":
    main()
