"""Times xpath4 beside its peers, checks every answer, and prints Markdown tables."""

import argparse
import re
import subprocess
import sys
from pathlib import Path

from . import chart, peers, report
from .sections import embedding, functions, growth, processes, service, streams, workloads
from .setup import ROOT, Setup, SetupError

SECTIONS = (workloads, processes, embedding, growth, streams, service, functions)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="cargo xtask bench", description=__doc__)
    add = parser.add_argument
    add("filter", nargs="?", default="", help="a regular expression on the start of section/name")
    add("--xmark", type=Path, metavar="FILE", help="XMarkAuction.xml, to make the inputs from")
    add("--basex", type=Path, metavar="FILE", help="the jar of BaseX 13")
    add("--peers", default=",".join(peers.ALL), help="which to run (default: %(default)s)")
    add("--xpath4", type=Path, metavar="FILE", help="a built command, in place of a new build")
    add("--probe", type=Path, metavar="FILE", help="a built xpath4-probe, likewise")
    add("--profile", default="release", help="the cargo profile to build (default: %(default)s)")
    add("--smoke", action="store_true", help="few runs and small sizes, to check the harness")
    add("--work", type=Path, default=ROOT / "target/bench", metavar="DIR", help="keeps the inputs")
    add("--save", type=Path, metavar="FILE", help="add the tables to this JSON file")
    add("--load", type=Path, metavar="FILE", help="take the tables from there, and measure nothing")
    add("--chart", type=Path, metavar="FILE", help="draw the tables as SVG")
    arguments = parser.parse_args()
    arguments.peers = [name for name in arguments.peers.split(",") if name]
    if unknown := set(arguments.peers) - set(peers.ALL):
        parser.error(f"no such peer: {', '.join(sorted(unknown))}")
    try:
        arguments.filter = re.compile(arguments.filter)
    except re.error as error:
        parser.error(f"the filter is not a regular expression: {error}")
    return arguments


def measure(setup: Setup) -> list[report.Table]:
    tables = []
    for section in SECTIONS:
        for table in section.run(setup):
            if table.rows:
                table.setting = setup.describe()
                print(table.markdown(), flush=True)
                tables.append(table)
    if not tables:
        raise SetupError("nothing matches the filter; benches/README.md lists the sections")
    return tables


def main() -> int:
    arguments = parse_arguments()
    setup = Setup(arguments)
    if arguments.filter.pattern.startswith("micro"):
        return subprocess.call([setup.probe, "micro", arguments.filter.pattern], cwd=ROOT)
    if arguments.load:
        tables = report.load(arguments.load)
        print(*(table.markdown() for table in tables), sep="\n")
    else:
        tables = measure(setup)
    print(report.summary(tables))
    all_tables = report.save(arguments.save, tables) if arguments.save else tables
    if arguments.chart:
        arguments.chart.write_text(chart.draw(all_tables), encoding="utf-8")
    return int(any(row.failure for table in tables for row in table.rows))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (SetupError, OSError, ValueError, subprocess.SubprocessError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
